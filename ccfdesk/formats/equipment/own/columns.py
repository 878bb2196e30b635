"""The input sheets and their columns. Each column is a field of the file format, by its path."""

import re
from typing import Any, Literal, NamedTuple

from ccfdesk.formats.tables.cells import Number
from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import tidy
from ccfdesk.model.basics.units import DURATION, NUMBER, RATE, SHARE, YEAR, Quantity

Value = str | float | None
FORMAT, MORE = "ccfdesk format", "More"  # MORE holds all other fields, as JSON
SETTINGS, VOTERS, CAUSES, MOVES, BLOCKS = (
    "Settings",
    "Voters",
    "Causes",
    "Transitions",
    "Markov blocks",
)
OF_NODES = {"Channels": "channel", VOTERS: "voter", "Resources": "resource", BLOCKS: "markov"}
OF_LISTS = {
    "Functions": "functions",
    "Device models": "devices",
    "Test campaigns": "campaigns",
    "Scenarios": "scenarios",
}
TESTS = {"proof test": "test", "partial test": "partial", "overhaul": "overhaul"}


class Field(NamedTuple):
    path: str
    form: Literal["text", "names", "truth", "number", "numbers", "pairs"] = "text"
    quantity: Quantity = NUMBER
    unit: float = 1.0  # of a bare number

    def cell(self, value: Any) -> Value:
        if self.form == "number":
            return float(value / self.unit)
        if self.form == "numbers":
            return "; ".join(f"{each:.15g}" for each in value)
        if self.form == "pairs":
            return "; ".join(f"{each['name']}: {each['p']:.15g}" for each in value)
        if self.form == "truth":
            return "yes" if value else "no"
        return "; ".join(value) if self.form == "names" else str(value)

    def value(self, cell: str) -> Any:
        parts = [part for part in map(tidy, re.split("[;\n]", cell)) if part]
        if self.form == "number":
            return self._number(cell)
        if self.form == "numbers":
            return [self._number(Number(part)) for part in parts]
        if self.form == "pairs":
            pairs = (part.rpartition(":") for part in parts)
            return [{"name": name, "p": self._number(Number(p))} for name, _, p in pairs]
        if self.form == "truth":
            if (truth := yes_or_no(cell)) is None:
                raise InputError(f"{quote(cell)} is neither yes nor no.")
            return truth
        return parts if self.form == "names" else "\n".join(map(tidy, cell.splitlines()))

    def _number(self, cell: str) -> float:
        if isinstance(cell, Number) and re.fullmatch(r" ?-?\d+\.?\d*(e[-+]?\d+)?", cell):
            number = float(cell) * self.unit
        else:
            is_bare = re.fullmatch(r"[\d.,]+([eE][-+]?\d+)?", cell)
            number = (NUMBER if is_bare else self.quantity).parse(cell)[0] * (
                self.unit if is_bare else 1
            )
        return int(number) if abs(number) < 1e15 and number.is_integer() else number


def as_read(value: Value) -> str:
    """A cell as it comes back from a workbook."""
    if isinstance(value, float | int):
        return Number(f"{float(f'{value:.16g}'):.15g}")
    return "\n".join(map(tidy, (value or "")[:32_000].splitlines())).strip()


def _hours(path: str) -> Field:
    return Field(path, "number", DURATION)


def _share(path: str) -> Field:
    return Field(path, "number", SHARE)


def _yearly(path: str) -> Field:
    return Field(path, "number", RATE, 1 / YEAR)


def _rates(prefix: str) -> dict[str, Field]:
    rates = {f"λ {k.upper()} [/h]": f"{prefix}lambda_{k}" for k in ("du", "dd", "su", "sd")}
    return {"q": _share(f"{prefix}q")} | {
        h: Field(path, "number", RATE) for h, path in rates.items()
    }


_RATINGS = {
    "Device type": Field("device_type"),
    "Systematic capability": Field("systematic_capability", "number"),
    "Data source": Field("source"),
    "Caveats": Field("caveats", "names"),
}
_HARDWARE = {
    "Needs": Field("needs", "names"),
    "Fail-safe on loss of": Field("fail_safe", "names"),
    "Device model": Field("device"),
    **_rates("failure."),
    "MTTR [h]": _hours("failure.mttr"),
    "MRT [h]": _hours("failure.mrt"),
    "Test interval [h]": _hours("test.interval"),
    "Campaign": Field("test.campaign"),
    "Offset in the campaign [h]": _hours("test.offset"),
    "Test coverage": _share("test.coverage"),
    "First test [h]": _hours("test.first"),
    "Bypass per test [h]": _hours("test.bypass"),
    "Partial test interval [h]": _hours("partial.interval"),
    "Partial test campaign": Field("partial.campaign"),
    "Partial test coverage": _share("partial.coverage"),
    "Overhaul interval [h]": _hours("overhaul.interval"),
    "Overhaul campaign": Field("overhaul.campaign"),
    "Useful life [h]": _hours("failure.useful_life"),
    "When detected": Field("failure.on_detected"),
    "Law": Field("failure.law"),
    **_RATINGS,
    "Assumed": Field("assumed", "names"),
    "Description": Field("note"),
}
_GOAL = {
    "Purpose": Field("purpose"),
    "System node": Field("top"),
    "Target SIL": Field("target.sil", "number"),
    "Target RRF": Field("target.rrf", "number"),
    "Target availability": _share("target.availability"),
    "Most outages [/yr]": _yearly("target.outages"),
    "Target failure probability": _share("target.probability"),
    "Demand mode": Field("demand_mode"),
    "Route": Field("route"),
    "Most spurious trips [/yr]": _yearly("max_trip_rate"),
}
# The first column of each names its row.
SHEETS: dict[str, dict[str, Field]] = {
    SETTINGS: {
        FORMAT: Field("version", "number"),
        "Title": Field("title"),
        "Common-cause model": Field("model"),
        "Mission time [h]": _hours("mission_time"),
        **_GOAL,
    },
    "Functions": {"Function": Field("id"), **_GOAL},
    "Channels": {
        "Tag": Field("id"),
        "Family": Field("family"),
        "Role": Field("role"),
        "Part of the control system": Field("control", "truth"),
        "A person's response": Field("person", "truth"),
        **_HARDWARE,
    },
    VOTERS: {
        "Voter": Field("id"),
        "Votes": Field("vote"),
        "Inputs": Field("inputs", "names"),
        "Capacities": Field("carried", "numbers"),
        "Demand to carry": Field("demand", "number"),
        "Unit": Field("unit"),
        "Standby": Field("waits", "truth"),
        "Runs in normal service": Field("standby.running", "truth"),
        "Failures while waiting": _share("standby.dormant"),
        "Switch-over fails": _share("standby.switch"),
        "Repair crews": Field("standby.crews", "number"),
        "Route": Field("route"),
        **_HARDWARE,
    },
    "Resources": {
        "Resource": Field("id"),
        "Kind": Field("kind"),
        "Family": Field("family"),
        "β": _share("coupling.beta"),
        "β detected": _share("coupling.beta_d"),
        "Common-cause model": Field("coupling.model"),
        "Acts only on": Field("coupling.only"),
        **_HARDWARE,
    },
    BLOCKS: {"Markov block": Field("id"), "States": Field("states", "names")},
    MOVES: {
        "Markov block": Field("of"),
        "From": Field("from"),
        "To": Field("to"),
        "Rate [/h]": Field("rate", "number", RATE),
    },
    "Device models": {
        "Device model": Field("name"),
        "Maker": Field("maker"),
        "Maker's model": Field("designation"),
        **_rates(""),
        **_RATINGS,
        "Price": Field("price", "number"),
    },
    "Test campaigns": {
        "Campaign": Field("id"),
        "Test interval [h]": _hours("interval"),
        "Cost of a round": Field("cost", "number"),
        "Allowed intervals [h]": Field("allowed", "numbers", DURATION),
    },
    "Scenarios": {
        "Scenario": Field("id"),
        "Consequence": Field("consequence"),
        "Severity": Field("severity"),
        "Tolerable [/yr]": _yearly("tolerable"),
    },
    CAUSES: {
        "Scenario": Field("of"),
        "Cause": Field("name"),
        "Frequency [/yr]": _yearly("frequency"),
        "Initiator": Field("initiator"),
        "Layers": Field("layers", "names"),
        "Modifiers": Field("modifiers", "pairs", SHARE),
    },
}
# The sheets whose rows belong to a row of another: that sheet, and its field.
PARTS = {MOVES: (BLOCKS, "transitions"), CAUSES: ("Scenarios", "causes")}
