"""What was seen in the field: how many members of a group failed together, and how often."""

from ccfdesk.model.basics.record import Record


class FieldRow(Record, frozen=True):
    size: int
    failed: int
    count: float
