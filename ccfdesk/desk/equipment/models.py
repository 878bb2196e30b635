"""The project's device models. A change here applies to every device of the model."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.dialogs.library import DEVICE_FILES, LibraryDialog
from ccfdesk.desk.equipment.effects import Effects
from ccfdesk.desk.forms.fields import Action, Field, Remark, Section, Text, declared_field
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.inspector.panel import settle
from ccfdesk.desk.inspector.sil_fields import caveat_fields
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.widgets import button, column, label, row, scrolled
from ccfdesk.desk.state import library
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content
from ccfdesk.desk.views.table import matches
from ccfdesk.formats.device_files import read_devices
from ccfdesk.model.basics.errors import InputError, count, name_list, one_line, quote
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.editing import devices
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.requirements import (
    DEVICE_FIGURES,
    DEVICE_HABITS,
    DEVICE_RATINGS,
    Device,
    with_caveat,
)

_ABOUT = FIELDS | declared(Device)
_CERTIFIED = ("source", *DEVICE_FIGURES, *DEVICE_RATINGS, *DEVICE_HABITS)
_BLANK = Device("")


class ModelPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._place, self._wanted = editor, 0, ""
        self.names, self.form, self.news = QListWidget(), Form(), label(look="caption", wrap=True)
        self.names.setAccessibleName("Device models")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.currentRowChanged.connect(self._choose)
        self._delete, self._outdated = button("Delete", self._remove), dict[str, Device]()
        self.form.setMaximumWidth(640)
        buttons = row(
            button("Library…", lambda: LibraryDialog(editor).open(), "primary"),
            *(button("New", self._add), button("Import…", self._import), self._delete),
        )
        halves = row(column(self.names, buttons, self.news), self.form, spacing=18)
        halves.setStretch(0, 1)
        halves.setStretch(1, 2)
        self.effects = Effects(editor)
        self.setLayout(column(self.effects, halves))
        editor.changed.connect(self._follow)
        editor.settling.connect(partial(settle, self.form, editor))
        editor.replaced.connect(self.news.clear)
        self._follow()

    @property
    def _document(self) -> Document:
        return self._editor.project

    @property
    def _device(self) -> Device | None:
        return next(iter(self._document.devices[self._place :]), None)

    def bring_forward(self, name: str) -> None:
        names = [device.name for device in self._document.devices]
        if name in names:
            self.names.setCurrentRow(names.index(name))

    def filter(self, wanted: str) -> None:
        self._wanted = wanted
        self._follow()

    def set_on_view(self, is_on_view: bool) -> None:
        if is_on_view:
            self._outdated = library.changed_entries(self._document)
            self._follow()

    def _keep(self, device: Device) -> None:
        library.keep([device])
        self.news.setText(f"{quote(device.name)} is kept in {library.path()}.")
        self.set_on_view(True)

    def _take(self, entry: Device) -> None:
        edit = partial(devices.replaced, name=entry.name, entry=entry)
        self.effects.change("Take the library's data", edit)

    def _add(self) -> None:
        device = Device(free_name("Model 1", {device.name for device in self._document.devices}))
        self._editor.apply_to_project("Add a model", partial(devices.add, device=device))
        self.bring_forward(device.name)

    def _remove(self) -> None:
        if self._device is not None:
            self._editor.apply_to_project(
                "Delete a model", partial(devices.delete, name=self._device.name)
            )

    def _import(self) -> None:
        path = prompts.file_to_open(self, "Import devices", DEVICE_FILES)
        if path is None:
            return
        try:
            other = prompts.wait_for(self, "Reading…", partial(read_devices, path))
        except InputError as error:
            self._editor.refused.emit(str(error))
            return
        if other is not None:
            (found, unread), before = other, len(self._document.devices)
            document, names = devices.imported(self._document, found)
            self._editor.apply_to_project("Import devices", lambda _: document)
            self.bring_forward(next(iter(names.values()), ""))
            news = (
                f"{count(len(document.devices) - before, 'new device')} of {len(found):,} in "
                "that file."
            )
            news += f" Not read: {name_list(unread)}." if unread else ""
            if clashes := [new for old, new in names.items() if old != new]:
                news += f" As the name was taken by other data: {name_list(clashes, 3)}."
            self.news.setText(news)

    def _set(self, field: str, value: Any) -> None:
        assert self._device is not None
        name, change = self._device.name, {field: _or_blank(field, value)}
        self.effects.change("Edit a model", lambda now: devices.update(now, name, **change))

    def _follow(self) -> None:
        """The rows are kept, since the list may be in the midst of a click."""
        library, names = self._document.devices, self.names
        names.blockSignals(True)
        while names.count() > len(library):
            names.takeItem(names.count() - 1)
        names.addItems([""] * (len(library) - names.count()))
        for at, device in enumerate(library):
            names.item(at).setText(one_line(device.name))
            names.item(at).setSizeHint(QSize(0, 26))
            names.item(at).setHidden(not matches(self._wanted, device.name, *_texts(device)))
        self._place = max(0, min(self._place, len(library) - 1))
        names.setCurrentRow(self._place)
        names.blockSignals(False)
        self._delete.setEnabled(bool(library))
        self.say(count(len(library), "model") if library else "None yet")
        self.form.show_sections(list(self._sections()), self._place)

    def _choose(self, place: int) -> None:
        settle(self.form, self._editor)
        self._place = max(0, place)
        self._follow()

    def _sections(self) -> Iterator[Section]:
        if (device := self._device) is None:
            hint = "No models yet. Take one from the library, or save a channel's data as one."
            yield Section("", [Remark(hint)])
            return
        yield Section("", list(self._fields(device)))
        details = _declared(device, ("role", "family", "price"), self._set)
        yield Section("For the advice", list(details), folds=True)

    def _fields(self, device: Device) -> Iterator[Field]:
        entry = self._outdated.get(device.name, device)
        if changes := devices.differences(device, entry):
            told = (f"{_ABOUT[f].label} {_shown(entry, f)}" for f in changes)
            yield Remark(f"Your library's entry differs. It has: {', '.join(told)}.", "warning")
            yield Action("Take the library's data", partial(self._take, entry))
        yield Text("Name", "It must be unique.", device.name, partial(self._set, "name"))
        yield from _declared(device, ("maker", "designation", *_CERTIFIED), self._set)
        for caveat in device.caveats:
            others = with_caveat(device.caveats, caveat, holds=False)
            yield from caveat_fields(caveat, partial(self._set, "caveats", others))
        revise = partial(_revise, self._editor, self.effects, device)
        yield Action("Enter a new revision…", revise, "All of a new certificate, as one edit.")
        yield Action(
            "Keep it in my library", partial(self._keep, device), "For use in other drawings."
        )
        users = devices.users(self._document, device.name)
        yield Remark(
            f"A change applies to {name_list(users)}." if users else "Nothing uses it yet."
        )


class RevisionDialog(Dialog):
    """Nothing changes until all of the new certificate is in, so no mixed state is ever judged."""

    def __init__(self, editor: Editor, effects: Effects, model: Device) -> None:
        super().__init__(editor.window, f"New revision of {one_line(model.name)}", "Apply")
        self._effects, self._old, self._new = effects, model, model
        self.form = Form(margin=4)
        self._show()
        self.fill(scrolled(self.form), 520, 520)

    def typed(self) -> object:
        return self._new

    def _set(self, field: str, value: Any) -> None:
        self._new = replace(self._new, **{field: _or_blank(field, value)})
        self._show()

    def _show(self) -> None:
        changed = devices.differences(self._old, self._new)
        told = "; ".join(f"{_ABOUT[f].label} was {_shown(self._old, f)}" for f in changed)
        fields = [*_declared(self._new, _CERTIFIED, self._set), Remark(told)]
        self.form.show_sections([Section("", fields)])

    def apply(self) -> None:
        edit = partial(devices.revised, name=self._old.name, revision=self._new)
        self._effects.change("Enter a new revision", edit)


def _revise(editor: Editor, effects: Effects, model: Device) -> None:
    editor.settling.emit()
    current = next((d for d in editor.project.devices if d.name == model.name), model)
    RevisionDialog(editor, effects, current).open()


def _declared(
    model: Device, names: Iterable[str], commit: Callable[[str, Any], None]
) -> Iterator[Field]:
    for name in names:
        about, value, is_rate = _ABOUT[name], getattr(model, name), name in DEVICE_FIGURES
        if is_rate:
            value = value or None
        elif not (about.quantity or about.options):
            value = value or ""
        empty = "0" if is_rate else "not given" * bool(about.quantity)
        yield declared_field(about, value, partial(commit, name), empty=empty)


def _or_blank(field: str, value: Any) -> Any:
    """An emptied field holds its default. A coverage of 0 is not empty."""
    return getattr(_BLANK, field) if value in (None, "") else value


def _shown(model: Device, field: str) -> str:
    return "not given" if (value := getattr(model, field)) is None else _ABOUT[field].show(value)


def _texts(model: Device) -> list[str]:
    return [model.maker, model.designation, model.source]
