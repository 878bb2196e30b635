"""The user's own device library: one file, which several drawings and people may share."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import replace

from ccfdesk.desk.kit import profile
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import devices
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.requirements import Device


def path() -> Path:
    return Path(
        str(profile.settings().value("library", "")) or profile.folder() / "library.ccfdesk"
    )


def choose(file: Path) -> None:
    profile.settings().setValue("library", str(file.absolute()))


def entries() -> dict[str, Device]:
    """Raises InputError. A library that nothing was kept in yet is empty."""
    return {device.name: device for device in _stored().devices}


def keep(new: Iterable[Device]) -> None:
    """These take the place of entries of the same name. Raises InputError."""
    stored = _stored()  # read anew, since a colleague may have added to it
    merged = {device.name: device for device in (*stored.devices, *new)}
    # If it is a drawing too, its nodes keep their data and leave a device that has changed.
    changed = devices.reconciled(replace(stored, devices=tuple(merged.values())))
    with contextlib.suppress(OSError):
        profile.folder().mkdir(parents=True, exist_ok=True)
    native.save(changed, path())


def changed_entries(document: Document) -> dict[str, Device]:
    """The entries from which the drawing's own copies differ."""
    try:
        known = entries() if document.devices else {}
    except InputError:
        return {}
    own = (device for device in document.devices if device.name in known)
    return {d.name: known[d.name] for d in own if devices.differences(d, known[d.name])}


def _stored() -> Document:
    is_new = not profile.settings().value("library", "") and not os.path.exists(path())
    return Document(title="Device library") if is_new else native.load(path())
