"""The drawing's devices. A change here applies to every channel that uses the device."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QMenu

from ccfdesk.desk import prompts
from ccfdesk.desk.docks.panel import Content
from ccfdesk.desk.docks.table import matches
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Field, Remark, Section, Text, field_of
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.inspector.panel import settle
from ccfdesk.desk.widgets import add_item, button, column, label, pop_up, row, scrolled
from ccfdesk.formats import native
from ccfdesk.model import devices
from ccfdesk.model.document import Document
from ccfdesk.model.edits import free_name
from ccfdesk.model.errors import InputError, count, name_list, one_line
from ccfdesk.model.requirements import DEVICE_FIGURES, DEVICE_RATINGS, ILLUSTRATIVE, Device


class DevicePanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._place, self._wanted = editor, 0, ""
        self.names, self.form, self.news = QListWidget(), Form(), label(look="caption", wrap=True)
        self.names.setAccessibleName("Devices")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.currentRowChanged.connect(self._choose)
        self._add, self._delete = button("Add…", self._offer), button("Delete", self._remove)
        self.form.setMaximumWidth(520)
        buttons = row(self._add, button("Import…", self._import), self._delete)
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
        return self._editor.document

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

    def _offer(self) -> None:
        menu, taken = QMenu(self), {device.name for device in self._document.devices}
        add_item(menu, "New device", partial(self._take_in, Device(free_name("Device 1", taken))))
        menu.addSeparator()
        for device in devices.GENERIC:
            action = add_item(menu, f"{device.name} (illustrative)", partial(self._take_in, device))
            action.setEnabled(device.name not in taken)
        pop_up(menu, self._add.mapToGlobal(self._add.rect().bottomLeft()))

    def _take_in(self, device: Device) -> None:
        self._editor.apply("Add a device", partial(devices.add, device=device))
        self.bring_forward(device.name)

    def _remove(self) -> None:
        if self._device is not None:
            self._editor.apply("Delete a device", partial(devices.delete, name=self._device.name))

    def _import(self) -> None:
        path = prompts.file_to_open(self, "Import devices", {"ccfdesk drawings": "*.ccfdesk"})
        if path is None:
            return
        try:
            other = prompts.wait_for(self, "Reading…", partial(native.load, path))
        except InputError as error:
            self._editor.refused.emit(str(error))
            return
        if other is not None:
            document, names = devices.imported(self._document, other.devices)
            self._editor.apply("Import devices", lambda _: document)
            self.bring_forward(next(iter(names.values()), ""))
            news = f"{count(len(names), 'new device')} of {len(other.devices):,} in that file."
            if clashes := [new for old, new in names.items() if old != new]:
                news += f" As the name was taken by other data: {name_list(clashes, 3)}."
            self.news.setText(news)

    def _set(self, field: str, empty: object, value: Any) -> None:
        assert self._device is not None
        name, change = self._device.name, {field: value or empty}
        self._editor.change("Edit a device", lambda now: devices.update(now, name, **change))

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
            yield Remark("No devices yet. Add one, or name a channel's data in the inspector.")
            return
        yield Text("Name", "It must be unique.", device.name, partial(self._set, "name", ""))
        yield field_of("source", device.source, partial(self._set, "source", ""))
        for name in DEVICE_FIGURES:
            commit = partial(self._set, name, 0.0)
            yield field_of(name, getattr(device, name) or None, commit, empty="0")
        for name in DEVICE_RATINGS:
            yield field_of(name, getattr(device, name), partial(self._set, name, None))
        if device.source == ILLUSTRATIVE:
            yield Remark("This data counts as assumed until it has another source.", "warning")
        users = devices.users(self._document, device.name)
        yield Remark(
            f"A change applies to {name_list(users)}." if users else "Nothing uses it yet."
        )
