"""The document's devices. All that is done here becomes one undo step, or none."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QMenu, QScrollArea

from ccfdesk.desk import prompts
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Field, Remark, Section, Text, field_of
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.widgets import add_item, button, column, label, pop_up, row
from ccfdesk.formats import native
from ccfdesk.model import devices
from ccfdesk.model.document import Document
from ccfdesk.model.edits import free_name
from ccfdesk.model.errors import InputError, count, name_list, one_line
from ccfdesk.model.requirements import DEVICE_FIGURES, DEVICE_RATINGS, ILLUSTRATIVE, Device


class DeviceLibrary(Dialog):
    def __init__(self, editor: Editor, name: str | None = None) -> None:
        """It starts at the device `name`."""
        super().__init__(editor.window, "Device library", "Apply")
        self._editor, self._document = editor, editor.document
        self._device: Device | None = None
        self.names, self.form, self.news = QListWidget(), Form(), label(look="caption", wrap=True)
        self.names.setAccessibleName("Devices")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.currentRowChanged.connect(self._choose)
        self._add, self._delete = button("Add…", self._offer), button("Delete", self._remove)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(self.form)
        buttons = row(self._add, button("Import…", self._import), self._delete)
        halves = row(column(self.names, buttons, self.news), scroll, spacing=14)
        halves.setStretch(1, 1)
        self._show(self._document, name)
        self.fill(halves, 680, 460)

    def apply(self) -> None:
        self._editor.change("Edit devices", lambda _: self._document)

    def _offer(self) -> None:
        menu, taken = QMenu(self), {device.name for device in self._document.devices}
        add_item(menu, "New device", partial(self._take_in, Device(free_name("Device 1", taken))))
        menu.addSeparator()
        for device in devices.GENERIC:
            action = add_item(menu, f"{device.name} (illustrative)", partial(self._take_in, device))
            action.setEnabled(device.name not in taken)
        pop_up(menu, self._add.mapToGlobal(self._add.rect().bottomLeft()))

    def _take_in(self, device: Device) -> None:
        self._show(devices.add(self._document, device), device.name)

    def _remove(self) -> None:
        if self._device is not None:
            self._show(devices.delete(self._document, self._device.name), None)

    def _import(self) -> None:
        path = prompts.file_to_open(self, "Import devices", {"ccfdesk drawings": "*.ccfdesk"})
        if path is None:
            return
        try:
            other = prompts.wait_for(self, "Reading…", partial(native.load, path))
        except InputError as error:
            self.complaint.setText(str(error))
            return
        if other is not None:
            document, names = devices.imported(self._document, other.devices)
            self._show(document, next(iter(names.values()), None))
            news = f"{count(len(names), 'new device')} of {len(other.devices):,} in that file."
            if clashes := [new for old, new in names.items() if old != new]:
                news += f" As the name was taken by other data: {name_list(clashes, 3)}."
            self.news.setText(news)

    def _set(self, field: str, empty: object, value: Any) -> None:
        assert self._device is not None
        place = self._document.devices.index(self._device)
        document = devices.update(self._document, self._device.name, **{field: value or empty})
        self._show(document, document.devices[place].name, place)

    def _show(self, document: Document, name: str | None, subject: int | None = None) -> None:
        """With a `subject`, only that row has changed: the list may be in the midst of a click."""
        self._document, names = document, [device.name for device in document.devices]
        place = names.index(name) if name in names else 0 if names else -1
        if subject is None:
            self.names.blockSignals(True)
            self.names.clear()
            self.names.addItems([one_line(name) for name in names])
            for item in map(self.names.item, range(self.names.count())):
                item.setSizeHint(QSize(0, 26))
            self.names.setCurrentRow(place)
            self.names.blockSignals(False)
        else:
            self.names.item(subject).setText(one_line(names[subject]))
        self.complaint.clear()
        self._choose(place)

    def _choose(self, place: int) -> None:
        self._device = self._document.devices[place] if place >= 0 else None
        self._delete.setEnabled(self._device is not None)
        self.form.show_sections([Section("", list(self._fields()))], place)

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
