"""The drawing's devices. A change here applies to every channel that uses the device."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import msgspec
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget

from ccfdesk.desk.dialogs.library import DEVICE_FILES, LibraryDialog
from ccfdesk.desk.forms.fields import Action, Field, Remark, Section, Text, field_of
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
from ccfdesk.model.editing import devices
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.requirements import DEVICE_FIGURES, DEVICE_RATINGS, Device, with_caveat


class DevicePanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._place, self._wanted = editor, 0, ""
        self.names, self.form, self.news = QListWidget(), Form(), label(look="caption", wrap=True)
        self.names.setAccessibleName("Devices")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.currentRowChanged.connect(self._choose)
        self._delete, self._outdated = button("Delete", self._remove), dict[str, Device]()
        self.form.setMaximumWidth(520)
        buttons = row(
            button("Library…", lambda: LibraryDialog(editor).open(), "primary"),
            *(button("New", self._add), button("Import…", self._import), self._delete),
        )
        left = column(self.names, buttons, self.news)
        self.setLayout(halves := row(left, scrolled(self.form), margin=12, spacing=18))
        halves.setStretch(0, 1)
        halves.setStretch(1, 2)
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
        fields = msgspec.structs.asdict(entry)
        del fields["name"]

        def edit(document: Document) -> Document:
            # Twice, since new figures under the same source would mark that as edited.
            return devices.update(
                devices.update(document, entry.name, **fields), entry.name, **fields
            )

        self._editor.change_project("Take the library's data", edit)

    def _add(self) -> None:
        device = Device(free_name("Device 1", {device.name for device in self._document.devices}))
        self._editor.apply_to_project("Add a device", partial(devices.add, device=device))
        self.bring_forward(device.name)

    def _remove(self) -> None:
        if self._device is not None:
            self._editor.apply_to_project(
                "Delete a device", partial(devices.delete, name=self._device.name)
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

    def _set(self, field: str, empty: object, value: Any) -> None:
        assert self._device is not None
        name, change = self._device.name, {field: value or empty}
        self._editor.change_project(
            "Edit a device", lambda now: devices.update(now, name, **change)
        )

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
            names.item(at).setHidden(not matches(self._wanted, device.name, device.source))
        self._place = max(0, min(self._place, len(library) - 1))
        names.setCurrentRow(self._place)
        names.blockSignals(False)
        self._delete.setEnabled(bool(library))
        self.form.show_sections([Section("", list(self._fields()))], self._place)

    def _choose(self, place: int) -> None:
        settle(self.form, self._editor)
        self._place = max(0, place)
        self._follow()

    def _fields(self) -> Iterator[Field]:
        if (device := self._device) is None:
            yield Remark(
                "No devices yet. Take one from the library, or name a channel's data in the "
                "inspector."
            )
            return
        entry = self._outdated.get(device.name, device)
        if changes := devices.differences(device, entry):
            told = (f"{FIELDS[f].label} {FIELDS[f].show(getattr(entry, f))}" for f in changes)
            yield Remark(f"Your library's entry differs. It has: {', '.join(told)}.", "warning")
            yield Action("Take the library's data", partial(self._take, entry))
        yield Text("Name", "It must be unique.", device.name, partial(self._set, "name", ""))
        yield field_of("source", device.source, partial(self._set, "source", ""))
        for name in DEVICE_FIGURES:
            commit = partial(self._set, name, 0.0)
            yield field_of(name, getattr(device, name) or None, commit, empty="0")
        for name in DEVICE_RATINGS:
            yield field_of(name, getattr(device, name), partial(self._set, name, None))
        for caveat in device.caveats:
            others = with_caveat(device.caveats, caveat, holds=False)
            yield from caveat_fields(caveat, partial(self._set, "caveats", (), others))
        yield Action(
            "Keep it in my library", partial(self._keep, device), "For use in other drawings."
        )
        users = devices.users(self._document, device.name)
        yield Remark(
            f"A change applies to {name_list(users)}." if users else "Nothing uses it yet."
        )
