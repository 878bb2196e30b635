"""Devices from another drawing, from a library file, or from a table with a row for each."""

from pathlib import Path

from ccfdesk.formats import native
from ccfdesk.formats.equipment.columns.headings import columns_of
from ccfdesk.formats.equipment.columns.meanings import DANGEROUS, Column
from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.equipment.reshape.turning import tables_in
from ccfdesk.formats.equipment.structure.channels import channel_of, stand_in
from ccfdesk.formats.old_words import with_caveats
from ccfdesk.formats.tables.sources import content_of
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.editing import devices
from ccfdesk.model.records.requirements import DEVICE_FIGURES, DEVICE_RATINGS, Device


def read_devices(path: Path) -> tuple[tuple[Device, ...], list[str]]:
    """The devices, and the headings of the columns that were not read."""
    if path.suffix.lower() == native.SUFFIX:
        return native.load(path).devices, []
    found, unread = dict[str, Device](), list[str]()
    with content_of(path) as content:
        tables = {table: columns_of(table) for table in tables_in(content)}
        for table, columns in tables.items():
            if "tag" not in (column.role for column in columns):  # a device goes by its model
                columns = [Column("tag") if c.role == "model" else c for c in columns]
            roles = {column.role for column in columns}
            if "tag" not in roles or roles.isdisjoint(DANGEROUS) or table.sheet.hidden:
                unread += [table.name] if len(tables) > 1 else []
                continue
            for entry in RowReader(table, columns).entries():
                if not entry.tag:
                    raise entry.error("tag", "the row names no device.")
                if (role := stand_in(entry)) in ("pfh", "mtbf", "rate"):
                    raise entry.error(str(role), "a device needs its λ DU, λ D, MTTFd or q.")
                channel = channel_of(entry)
                usual = {field: entry.values[r] for r, field in _USUAL.items() if r in entry.values}
                device = with_caveats(
                    Device(channel.id, channel.source, **devices.data_of(channel), **usual)
                )
                if found.setdefault(device.name, device) != device:
                    raise entry.error(
                        "tag", f"{quote(device.name)} is there twice, with other data."
                    )
            pairs = zip(table.headings, columns, strict=True)
            unread += (heading for heading, column in pairs if heading and column.role not in _USED)
        if not found:
            cause = 'a list of devices needs the columns "Device" and "λ DU", and rows below them.'
            first = next(iter(tables))
            raise first.error(first.header, None, cause)
    return tuple(found.values()), unread


_USUAL = {role: role for role in ("maker", "coverage", "useful_life", "role", "family", "caveats")}
_USUAL["model"] = "designation"
_USED = {"tag", "source", "lambda_d", "lambda_s", "mttfd", "pfd", "dc", "capability"}
_USED |= {*DEVICE_FIGURES, *DEVICE_RATINGS, *_USUAL}
