"""What a list says each function is for, what it must reach, and how its votes stand by."""

from collections.abc import Iterable, Sequence
from typing import Any

from ccfdesk.formats.equipment.columns.meanings import MEANINGS, OF_A_FUNCTION
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import NAMES_A_FUNCTION
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.records.nodes import Standby
from ccfdesk.model.records.requirements import Target

_TOTALS = {"mtbf", "rate"}
_SPLIT = {"lambda_du", "lambda_dd", "lambda_d", "mttfd", "pfd", "pfh"}
_OF_SAFETY = {"target", "rrf", "mode", "interval", "sff", "capability"}
_TARGETS = {
    "safety": ("target", "rrf"),
    "availability": ("availability", "outages"),
    "mission": ("probability",),
}


def settings_of(function: str, entries: Sequence[Entry]) -> dict[str, Any]:
    """The function's own fields, as far as its rows give or imply them."""
    found = _stated(function, entries)
    purpose = found.get("purpose") or _implied_purpose(function, entries, found)
    for role in (r for other, own in _TARGETS.items() if other != purpose for r in own):
        if role in found:
            entry = next(entry for entry in entries if role in entry.values)
            raise entry.error(role, f"this is no target of a function whose purpose is {purpose}.")
    target = Target(
        **{role: found[role] for role in _TARGETS[purpose] if role in found.keys() - {"target"}}
    )
    if (sil := found.get("target")) and found.get("rrf", 0) <= 10**sil:
        target = Target(sil=sil)
    settings = {
        "target": None if target == Target() else target,
        "demand_mode": found.get("mode"),
        "purpose": purpose if purpose != "safety" or "purpose" in found else None,
    }
    return {key: value for key, value in settings.items() if value}


def _stated(function: str, entries: Sequence[Entry]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    # A row that serves several functions may carry the target of any of them.
    own = [e for e in entries if folded(e.values.get("function", function)) == folded(function)]
    for role in OF_A_FUNCTION:
        for giving in ([e for e in rows if role in e.values] for rows in (own, entries)):
            if giving and role not in found:
                found[role] = giving[0].values[role]
                if other := next((e for e in giving if e.values[role] != found[role]), None):
                    label = MEANINGS[role].label
                    raise other.error(
                        role, f"{giving[0].where} gives the function another {label}."
                    )
    return found


def _implied_purpose(function: str, entries: Sequence[Entry], stated: Iterable[str]) -> str:
    roles = {role for entry in entries for role in entry.values}
    if "probability" in stated:
        return "mission"
    if roles & {"availability", "outages"}:
        return "availability"
    if roles & _OF_SAFETY or NAMES_A_FUNCTION.search(function):
        return "safety"
    is_repaired = all(_has_total(e) and e.values.keys() & {"mttr", "mrt"} for e in entries)
    return "availability" if is_repaired or "standby" in roles else "safety"


def _has_total(entry: Entry) -> bool:
    return bool(entry.values.keys() & _TOTALS) and _SPLIT.isdisjoint(entry.values)


def take_totals(entries: Iterable[Entry], is_safety: bool, ledger: Ledger) -> None:
    """An MTBF becomes the rate of failures that show at once, unless it is about safety."""
    for entry in filter(_has_total, entries):
        values = entry.values
        role = "mtbf" if "mtbf" in values else "rate"
        options = {"hidden": "all of it is λ DU, hidden until a test"}
        if values.keys() & {"mttr", "mrt"}:
            options["evident"] = "failures show at once, and are repaired"
        is_hidden = (
            is_safety
            and ledger.ask(
                "mtbf" if len(options) > 1 else "mtbf:no-repair",
                "Only an MTBF or a total rate is given for {}. Do such failures show?".format,
                options,
                [entry.place(role)],
                subjects=[entry.tag or entry.values.get("subsystem", "")],
            )
            == "hidden"
        )
        rate = float(f"{1 / values.pop(role) if role == 'mtbf' else values.pop(role):.14g}")
        if is_hidden:
            values["lambda_d" if "dc" in values else "lambda_du"] = rate
        else:
            values |= {"lambda_du": 0.0, "lambda_dd": rate}
            if "mrt" in values and "mttr" not in values:
                values["mttr"] = values.pop("mrt")


def voter_fields(subsystem: Subsystem, inputs: Sequence[str], ledger: Ledger) -> dict[str, Any]:
    """`inputs` has the node of each leg. Standby puts them in their order of duty."""
    legs, vote = dict(zip(inputs, subsystem.legs.values(), strict=True)), subsystem.vote
    fields: dict[str, Any] = {"m": vote.m, "inputs": tuple(inputs)}
    fields |= {"variant": "1oo2D"} if vote.diagnostics else {}
    fields |= {"route": route} if (route := subsystem.agreed("route")) else {}
    if demand := subsystem.agreed("demand"):
        carried = {name: _capacity(leg, demand.unit) for name, leg in legs.items()}
        fields |= {"capacities": carried, "demand": demand.number, "unit": demand.unit}
        if subsystem.agreed("vote"):
            wording = "The vote of {} was not read, since capacities and a demand are given."
            places = [subsystem.entries[0].place("vote")]
            ledger.doubt("vote-and-demand", wording.format, places, subjects=[subsystem.name])
    duties = {name: {e.values.get("standby", "duty") for e in leg} for name, leg in legs.items()}
    if waiting := set().union(*duties.values()) - {"duty"}:
        fields["standby"] = _standby(subsystem, waiting, ledger)
        if any(entry.values.get("standby") == "duty" for entry in subsystem.entries):
            fields["inputs"] = tuple(sorted(inputs, key=lambda name: duties[name] != {"duty"}))
    return fields


def _capacity(leg: Sequence[Entry], unit: str) -> float:
    if not (giving := [entry for entry in leg if "capacity" in entry.values]):
        raise leg[0].error("capacity", f"{quote(leg[0].tag)} has no capacity.")
    for entry in giving:
        if unit and entry.values["capacity"].unit not in ("", unit):
            raise entry.error(
                "capacity", f"the demand is in {quote(unit)}. Use that unit here too."
            )
    return float(min(entry.values["capacity"].number for entry in giving))


def _standby(subsystem: Subsystem, waiting: set[str], ledger: Ledger) -> Standby:
    entries, dormant = subsystem.entries, subsystem.agreed("dormant")
    if dormant is None and "warm" in waiting:
        cause = f"warm standby needs a column {quote(MEANINGS['dormant'].label)}."
        raise next(e for e in entries if e.values.get("standby") == "warm").error("standby", cause)
    running = subsystem.agreed("running")
    if running is None and any(entry.values.get("q") for entry in entries):
        running = (
            ledger.ask(
                f"running:{subsystem.name}",
                f"Do the units of {quote(subsystem.name)} that are on duty run in normal service?",
                {
                    "called": "all must start when they are called",
                    "running": "those on duty do run",
                },
                (entry.place("standby") for entry in entries),
            )
            == "running"
        )
    return Standby(
        running=bool(running),
        dormant=float("hot" in waiting) if dormant is None else dormant,
        switch=subsystem.agreed("switch") or 0.0,
        crews=subsystem.agreed("crews"),
    )
