"""The devices of a list, each once however many rows name it, and their families."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from ccfdesk.formats.equipment.columns.meanings import MEANINGS, OF_A_FUNCTION, OF_A_VOTE
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.columns.stages import letters_of
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded

# These say where a row stands, or only describe it, so the rows of one device may differ in them.
_OF_THE_ROW = {"function", "subsystem", "vote", "leg", "quantity", "tag", "beta", "beta_d", "note"}
_OF_THE_ROW |= {"mission", "source", "family", "maker", "model", "role", "remark", "hft", "needed"}
_OF_THE_ROW |= {*OF_A_FUNCTION, *OF_A_VOTE}


@dataclass(eq=False)
class Family:
    """Like devices that vote together, in whichever function."""

    name: str
    entries: list[Entry] = field(default_factory=list)
    tags: set[str] = field(default_factory=set)  # folded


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
        for name, entries in _like_devices(subsystem, ledger):
            for own in [entries] if subsystem.vote.n > 1 else ([entry] for entry in entries):
                tags = {folded(entry.tag) for entry in own}
                known = [*dict.fromkeys(found[k] for e in own if (k := folded(e.tag)) in found)]
                family = max(known, key=lambda f: len(f.tags) > 1, default=Family(name))
                if own[1:] and len(family.tags) < 2:
                    family.name = name
                others = [other for other in known if other is not family]
                family.entries += (*own, *(entry for other in others for entry in other.entries))
                family.tags |= (tags := tags.union(*(other.tags for other in others)))
                found |= dict.fromkeys(tags, family)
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


def _like_devices(subsystem: Subsystem, ledger: Ledger) -> Iterator[tuple[str, list[Entry]]]:
    """The families of a subsystem: their names, and their devices across the legs."""
    legs, devices = [*subsystem.legs.values()], subsystem.devices
    if len(legs) == 1 or len(devices) == len(legs):
        yield subsystem.name, devices
        return
    leg_of = {entry: at for at, leg in enumerate(legs) for entry in leg}
    in_every = set(legs[0]).intersection(*legs)
    left = [entry for entry in devices if entry not in in_every]
    yield from ((e.values.get("family", subsystem.name), [e]) for e in devices if e in in_every)
    ways: tuple[Callable[[Entry], str], ...] = (
        lambda entry: entry.values.get("family", ""),
        lambda entry: f"{entry.where} {entry.reader.at.get('tag')}",
        lambda entry: letters_of(entry.tag),
        lambda entry: (
            entry.values.get("model") or entry.values.get("maker") or entry.values.get("note", "")
        ),
    )
    for way in ways:
        alike: dict[str, list[Entry]] = {}
        for entry in left:
            alike.setdefault(folded(way(entry)), []).append(entry)
        for key, own in alike.items():
            if key and len({leg_of[entry] for entry in own}) > 1:
                label = own[0].tag.rstrip("-1A ") if way is ways[1] else way(own[0])
                yield own[0].values.get("family", label), own
                left = [entry for entry in left if entry not in own]
    for stage in zip_longest(*([entry for entry in leg if entry in left] for leg in legs)):
        own = [*dict.fromkeys(filter(None, stage))]
        if own[1:]:
            tags = [entry.tag for entry in own]
            wording = "{} are taken to be alike, by their place in the legs."
            ledger.doubt("alike-by-place", wording.format, (e.place("family") for e in own), tags)
        yield own[0].values.get("family", own[0].tag), own
