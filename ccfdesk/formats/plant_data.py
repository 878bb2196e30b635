"""The public figures of US nuclear plants that ship with the program."""

import csv
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.bundled import RESOURCES
from ccfdesk.formats.old_words import PLANT_TOTAL
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.model.records.requirements import Device

_KINDS = {"demand": "q", "hour": "lambda_du"}


class CommonCauses(NamedTuple):
    """The counts for one kind of device and failure, mapped to each size of group."""

    name: str
    source: str
    by_size: dict[int, tuple[FieldRow, ...]]
    acts_on: str  # "start" for failures on demand, "run" for those by the hour

    def for_group(self, size: int) -> tuple[FieldRow, ...]:
        return self.by_size[min(max(size, min(self.by_size)), max(self.by_size))]


def _rows(name: str) -> list[dict[str, str]]:
    text = (RESOURCES / "library" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


@cache
def plant_devices() -> tuple[Device, ...]:
    """A total per hour is taken as dangerous and undetected, unless it is a spurious operation."""
    found = []
    for row in _rows("us-components.tsv"):
        field = "lambda_su" if "spurious" in row["failure_mode"] else _KINDS[row["unit"]]
        spread = {} if field == "lambda_su" else {field: Uncertainty(shape=float(row["a"]))}
        name = f"{row['component']}: {row['failure_mode']}"
        device = Device(
            name, f"{row['source']}. {PLANT_TOTAL}.", uncertainty=spread, caveats=("totals",)
        )
        found.append(replace(device, **{field: float(row["mean"])}))
    return tuple(found)


@cache
def plant_common_causes() -> tuple[CommonCauses, ...]:
    found: dict[str, CommonCauses] = {}
    for row in _rows("us-common-cause.tsv"):
        name, size = f"{row['component']}: {row['failure_mode']}", int(row["size"])
        counts = [float(row[f"n_{k}"]) for k in range(1, size + 1)]
        counts[0] = round(counts[0] + float(row["adjusted_independent"]), 4)
        source = f"US nuclear plants, {name}. {row['source']}"
        own = found.setdefault(name, CommonCauses(name, source, {}, row["acts_on"]))
        own.by_size[size] = tuple(FieldRow(size, k, n) for k, n in enumerate(counts, 1) if n)
    return tuple(found.values())
