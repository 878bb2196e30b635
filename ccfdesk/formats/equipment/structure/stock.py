"""The devices of a list, each once however many rows name it, and their families."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from ccfdesk.formats.equipment.columns.meanings import MEANINGS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.structure.subsystems import Subsystem, like_devices
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded

# These say where a row stands, or only describe it, so the rows of one device may differ in them.
_OF_THE_ROW = {"function", "subsystem", "vote", "leg", "quantity", "tag", "beta", "beta_d", "note"}
_OF_THE_ROW |= {"target", "rrf", "mode", "mission", "source", "family", "maker", "role"}


@dataclass(eq=False)
class Family:
    """Like devices that vote together, in whichever function."""

    name: str
    entries: list[Entry] = field(default_factory=list)


def devices_of(entries: Iterable[Entry]) -> dict[str, Entry]:
    """By folded tag. What one of a device's rows leaves empty, another may give."""
    found: dict[str, Entry] = {}
    for entry in entries:
        if (first := found.get(key := folded(entry.tag))) is None:
            found[key] = entry
            continue
        for role in entry.values.keys() & first.values.keys() & MEANINGS.keys() - _OF_THE_ROW:
            ours, theirs = first.values[role], entry.values[role]
            if ours != theirs and _as_set(ours) != _as_set(theirs):
                raise entry.error(
                    role,
                    f"the tag {quote(entry.tag)} is in {first.where} too, with another "
                    f"{MEANINGS[role].label}."
                    " A tag is one device, so its rows must agree.",
                )
        found[key] = replace(
            first, values=entry.values | first.values, shares=entry.shares | first.shares
        )
    return found


def _as_set(value: object) -> set[str]:
    return {folded(part) for part in str(value).split(";")}


def families_of(subsystems: Sequence[Subsystem], ledger: Ledger) -> list[Family]:
    """Sets that overlap are one, so that a device has one family and one β from the list."""
    found: dict[str, Family] = {}
    for subsystem in subsystems:
        _check_no_repeat(subsystem)
        for name, entries in like_devices(subsystem, ledger):
            for own in [entries] if subsystem.vote.n > 1 else ([entry] for entry in entries):
                known = [*dict.fromkeys(found[k] for e in own if (k := folded(e.tag)) in found)]
                family = max(
                    known,
                    key=lambda f: len({folded(e.tag) for e in f.entries}) > 1,
                    default=Family(name),
                )
                if own[1:] and len({folded(e.tag) for e in family.entries}) < 2:
                    family.name = name
                joining = [
                    *own,
                    *(e for other in known if other is not family for e in other.entries),
                ]
                family.entries += joining
                found |= {folded(entry.tag): family for entry in joining}
    return [*dict.fromkeys(found.values())]


def _check_no_repeat(subsystem: Subsystem) -> None:
    """Legs may share a device, but it cannot vote twice."""
    legs = [*subsystem.legs.values()]
    whole: dict[frozenset[str], Entry] = {}
    for leg in legs:
        seen: dict[str, Entry] = {}
        pairs = [(seen.setdefault(folded(entry.tag), entry), entry) for entry in leg]
        for first, entry in (*pairs, (whole.setdefault(frozenset(seen), leg[-1]), leg[-1])):
            if first is not entry:
                raise entry.error("tag", f"the tag {quote(entry.tag)} is in {first.where} too.")
