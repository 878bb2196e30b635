"""Devices from another drawing, from a library file, or from a table with a row for each."""

from pathlib import Path

from ccfdesk.formats import native
from ccfdesk.formats.equipment.columns import columns_of, has_units_row, units_of
from ccfdesk.formats.equipment.reader import tables_of
from ccfdesk.formats.equipment.rows import RowReader
from ccfdesk.formats.tables.table import content_of, only_table
from ccfdesk.model import devices
from ccfdesk.model.errors import quote
from ccfdesk.model.requirements import DEVICE_FIGURES, DEVICE_RATINGS, Device


def read_devices(path: Path) -> tuple[tuple[Device, ...], list[str]]:
    """The devices, and the headings of the columns that were not read."""
    if path.suffix.lower() == native.SUFFIX:
        return native.load(path).devices, []
    with content_of(path) as content:
        table = only_table(tables_of(content), ("tag",), "a list of devices")
        columns = columns_of(table)
        roles = {column.role for column in columns}
        if "tag" not in roles or roles.isdisjoint(("lambda_du", "lambda_d", "q")):
            raise table.error(
                table.header, None, 'a list of devices needs the columns "Device" and "λ DU".'
            )
        table.check_alignment()
        table.find_decimal_mark(at for at, column in enumerate(columns) if units_of(column.role))
        reader, found = RowReader(table, columns), dict[str, Device]()
        for row in table.rows[has_units_row(table) :]:
            channel = reader.entry(row).channel
            device = Device(channel.id, channel.source, **devices.data_of(channel))
            if found.setdefault(device.name, device) != device:
                raise reader.error(
                    row, "tag", f"{quote(device.name)} is there twice, with other data."
                )
    used = {"tag", "source", "lambda_d", "dc", "capability", *DEVICE_FIGURES, *DEVICE_RATINGS}
    pairs = zip(table.headings, columns, strict=True)
    return tuple(found.values()), [
        head for head, column in pairs if head and column.role not in used
    ]
