"""Finds a device: in the user's library, among the US plant data, or among the generic ones."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.prompts import CANCEL
from ccfdesk.desk.kit.widgets import button, column, label, row
from ccfdesk.desk.state import library
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.formats.device_files import read_devices
from ccfdesk.formats.plant_data import plant_devices
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.editing import devices
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.requirements import DEVICE_FIGURES, Device

DEVICE_FILES = {"Drawings, libraries and tables": "*.ccfdesk *.csv *.tsv *.txt *.xlsx *.xls *.ods"}
_ABOUT = {
    "Your library": "From your library file. The drawing gets a copy of its own.",
    "US plants": (
        "A public figure of the US NRC, with its uncertainty. It is a total from nuclear "
        "plants, not split into safe, dangerous or detected. So it is no λ DU and gives no SFF; "
        "a rate is entered as if all of it were dangerous and undetected, or if it is of "
        "spurious operation, safe."
    ),
    "Illustrative": "A round figure of a usual size. It counts as assumed.",
}
_ABOUT_MACHINES = _ABOUT | {
    "US plants": (
        "A public figure of the US NRC, with its uncertainty. It is from nuclear plants, and yours "
        "may differ. A rate is entered as a failure while running, which shows at once."
    )
}


class LibraryDialog(Dialog):
    def __init__(self, editor: Editor, users: Sequence[str] = ()) -> None:
        super().__init__(
            editor.window, "Device library", "Use it" if users else "Add to the drawing"
        )
        self._editor, self._users = editor, users
        self._listed: list[tuple[str, Device]] = []
        self.search, self.table = QLineEdit(placeholderText="Search"), PickTable("Library")
        self.search.setAccessibleName("Search")
        self.about, self.place = label(wrap=True), label(look="caption", wrap=True)
        self.about.setMinimumHeight(50)
        own = row(
            self.place,
            button("Choose the file…", self._choose),
            button("Import into it…", self._import),
        )
        own.setStretch(0, 1)
        layout = column(self.search, self.table, self.about, own)
        layout.setStretch(1, 1)
        self.search.textChanged.connect(self.table.filter)
        self.table.moved.connect(self._follow_row)
        self.table.doubleClicked.connect(self.ok.click)
        self._list()
        self.fill(layout, 940, 600)

    def apply(self) -> None:
        if (at := self.table.current) is None:
            raise InputError("Choose a device.")
        device = self._listed[at][1]
        document, names = devices.imported(self._editor.document, [device])
        chosen = devices.assign(document, self._users, names[device.name])
        self._editor.change("Add a device", lambda _: chosen)
        if not self._users:
            self._editor.panel_wanted.emit("devices", names[device.name])

    def _list(self) -> None:
        self.place.setText(f"Your library is {library.path()}")
        try:
            own = list(library.entries().values())
        except InputError as error:
            own = []
            self.complaint.setText(str(error))
        shelves = dict(zip(_ABOUT, (own, plant_devices(), devices.GENERIC), strict=True))
        if not self._editor.document.intent.has_sil:
            machines = [_as_running(device) for device in plant_devices() if not device.lambda_su]
            shelves |= {"US plants": machines, "Illustrative": []}
        self._listed = [(origin, device) for origin, shelf in shelves.items() for device in shelf]
        rows = [(device.name, _figures(origin, device), origin) for origin, device in self._listed]
        self.table.show_picked(("Device", "Data", "From"), rows, None)

    def _follow_row(self) -> None:
        origin, device = ("", None) if (at := self.table.current) is None else self._listed[at]
        source = device.source if device else ""
        about = _ABOUT if self._editor.document.intent.has_sil else _ABOUT_MACHINES
        self.about.setText(f"{about[origin]}\nSource: {source or 'not given'}" if device else "")

    def _choose(self) -> None:
        if path := prompts.file_to_open(self, "Library file", {"ccfdesk files": "*.ccfdesk"}):
            library.choose(path)
            self.complaint.clear()
            self._list()

    def _import(self) -> None:
        if (path := prompts.file_to_open(self, "Import devices", DEVICE_FILES)) is None:
            return
        try:
            found, unread = prompts.wait_for(self, "Reading…", partial(read_devices, path)) or (
                (),
                [],
            )
            known = library.entries()
            changed = [d.name for d in found if devices.differences(d, known.get(d.name, d))]
            heading = f"Replace the library's data of {name_list(changed)}?"
            if changed and prompts.choose(self, heading, "", ["Replace", CANCEL]) == CANCEL:
                return
            library.keep(found)
        except InputError as error:
            self.complaint.setText(str(error))
            return
        self.complaint.setText(f"Not read: {name_list(unread)}." if unread else "")
        self._list()


def _as_running(device: Device) -> Device:
    """Taken as hidden, the failures of a machine that has no tests would never be repaired."""
    if not device.lambda_du:
        return device
    return replace(
        device,
        name=f"{device.name} (while running)",
        lambda_du=0.0,
        lambda_dd=device.lambda_du,
        uncertainty={"lambda_dd": device.uncertainty["lambda_du"]},
    )


def _figures(origin: str, device: Device) -> str:
    values = ((FIELDS[name], getattr(device, name)) for name in DEVICE_FIGURES)
    given = [(about, about.show(value)) for about, value in values if value]
    if origin == "US plants":
        return f"{given[0][1]} {'per demand' if device.q else 'in all'}"
    return " · ".join(f"{about.label} {text}" for about, text in given)
