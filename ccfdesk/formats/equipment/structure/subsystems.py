"""One function's rows as subsystems, each with its vote and its legs of devices in series."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise, zip_longest

from ccfdesk.formats.equipment.columns.meanings import DANGEROUS
from ccfdesk.formats.equipment.columns.rows import Entry, Vote
from ccfdesk.formats.equipment.structure.channels import stand_in
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.basics.names import folded, tidy, usual_spellings
from ccfdesk.model.checks.document_checks import check_node_count

_EVERY_LEG = {"all", "both", "common", "shared", "alle", "beide"}
_SINGLE = Vote(1, 1, False)


@dataclass(eq=False)
class Subsystem:
    name: str
    function: str
    entries: list[Entry] = field(default_factory=list)  # as listed
    vote: Vote = _SINGLE
    legs: dict[str, list[Entry]] = field(default_factory=dict)  # with an entry for each device

    @property
    def devices(self) -> list[Entry]:
        return [*dict.fromkeys(entry for leg in self.legs.values() for entry in leg)]


def subsystems_of(function: str, entries: Sequence[Entry], ledger: Ledger) -> list[Subsystem]:
    found = _gathered(function, entries, ledger)
    # Where other votes have a row for each channel, a vote with just one has lost some.
    has_short_form = all(len(each.entries) == 1 for each in found)
    for subsystem in found:
        subsystem.vote = _vote(subsystem)
        subsystem.legs = _legs(subsystem, has_short_form, ledger)
        if subsystem.vote.n > 1:
            _check_whose_figure(subsystem)
    return found


def _gathered(function: str, entries: Sequence[Entry], ledger: Ledger) -> list[Subsystem]:
    found: dict[str, Subsystem] = {}
    names = [
        entry.values.get(
            "subsystem",
            "" if "subsystem" in entry.reader.at else entry.values["title"] or "Channels",
        )
        for entry in entries
    ]
    usual, current = usual_spellings(names), None
    for entry, key in zip(entries, map(folded, names), strict=True):
        if key:
            current = found.setdefault(key, Subsystem(usual[key], function))
        elif current is None or current.entries[-1].reader is not entry.reader:
            raise entry.error("subsystem", "the cell is empty.")
        current.entries.append(entry)
    return [part for subsystem in found.values() for part in _by_votes(subsystem, ledger)]


def _by_votes(whole: Subsystem, ledger: Ledger) -> list[Subsystem]:
    """With no column of subsystems, each vote takes as many rows as it has channels."""
    if not whole.entries[0].reader.at.keys().isdisjoint(("subsystem", "leg")):
        return [whole]
    parts: list[list[Entry]] = []
    room = 0
    for entry in whole.entries:
        if room <= 0:
            room = entry.values.get("vote", _SINGLE).n
            parts.append([])
        parts[-1].append(entry)
        room -= max(entry.values.get("quantity", 1), len(tags_in(entry.tag)))
    if len(parts) == 1 or not all("vote" in part[0].values for part in parts):
        return [whole]
    found = [replace(whole, name=f"{part[0].tag} group", entries=part) for part in parts]
    for one, other in pairwise(parts):
        if one[1:] and one[0].values["vote"] == other[0].values["vote"]:
            tags = [entry.tag for entry in one]
            message = f"No subsystem is named, so {name_list(tags)} are taken to vote together."
            ledger.doubt(message, (entry.place("vote") for entry in one), tags)
    return found


def _vote(subsystem: Subsystem) -> Vote:
    entries, name = subsystem.entries, quote(subsystem.name)
    voting = [entry for entry in entries if "vote" in entry.values]
    if not voting and (size := sum(entry.values.get("quantity", 1) for entry in entries)) > 1:
        cause = f"{name} has {size} devices and no vote. Write one, as in 1oo{size}."
        raise entries[0].error("vote", cause)
    vote: Vote = voting[0].values["vote"] if voting else _SINGLE
    for entry in voting:
        if entry.values["vote"] != vote:
            cause = f"{name} votes {entry.values['vote']} here, but {vote} in {voting[0].where}."
            raise entry.error("vote", cause)
    return vote


def tags_in(cell: str) -> list[str]:
    """Those of "PT-1, PT-2", "PT-1A/B/C" or "PT-1 A-C"; else the cell itself."""
    if span := re.fullmatch(r"(.*\d\W?)([A-Z]) ?(?:-|–|\.{2,3}|…|to) ?([A-Z])", cell):
        return [span[1] + chr(n) for n in range(ord(span[2]), ord(span[3]) + 1)] or [cell]
    first, *rest = (piece.strip() for piece in re.split(r"[;,/&+\n]| and ", cell))
    if not (first and rest and all(rest)):
        return [cell]
    return [
        first,
        *(first[: -len(end)] + end if len(end) < min(4, len(first) - 1) else end for end in rest),
    ]


def _legs(subsystem: Subsystem, has_short_form: bool, ledger: Ledger) -> dict[str, list[Entry]]:
    entries, n = subsystem.entries, subsystem.vote.n
    amounts = [entry.values.get("quantity", 1) for entry in entries]
    check_node_count(sum(amounts) + n * len(entries) * (len(entries) < n))
    if len(entries) > n and any("leg" in entry.values for entry in entries):
        return _named_legs(subsystem, ledger)
    if n == 1:
        return {
            "": [
                d
                for e, size in zip(entries, amounts, strict=True)
                for d in _devices(subsystem, e, size)
            ]
        }
    if len(entries) > n and set(amounts) == {1} and (found := _lettered_legs(subsystem, ledger)):
        return found
    are_stages = all(len(tags_in(e.tag)) == n for e in entries) or (
        set(amounts) == {n} and not (len(entries) == n and _are_alike(entries))
    )
    if are_stages or (
        len(entries) == 1 and amounts == [1] and _is_short(subsystem, has_short_form, ledger)
    ):
        stages = [_devices(subsystem, entry, n) for entry in entries]
        if len(entries) == n and not all(tags_in(entry.tag)[1:] for entry in entries):
            ledger.doubt(
                f"Each of the {n} legs of {quote(subsystem.name)} is taken to hold one "
                "device of every row, in series.",
                (entry.place("quantity") for entry in entries),
                (device.tag for stage in stages for device in stage),
            )
        return {str(at): [*leg] for at, leg in enumerate(zip(*stages, strict=True), 1)}
    if len(entries) == n and set(amounts) <= {1, n}:
        amounts = [1] * n
        legs = [entry.values["leg"] for entry in entries if "leg" in entry.values]
        if len(set(legs)) < len(legs):
            ledger.doubt(
                f"Rows of {quote(subsystem.name)} name the same leg, but each is read as a "
                f"channel of its {subsystem.vote}.",
                (entry.place("leg") for entry in entries),
                (entry.tag for entry in entries),
            )
    if sum(amounts) != n:
        rows = ", ".join(str(entry.row.number) for entry in entries[:8]) + (
            ", …" if entries[8:] else ""
        )
        devices = f"{sum(amounts)} devices in " if sum(amounts) > len(entries) else ""
        cure = (
            'If devices stand in series within a channel, name that in a column "Leg".'
            if sum(amounts) > n
            else "Give each channel a row, with its subsystem spelt the same, or add a quantity."
        )
        raise next(e for e in entries if "vote" in e.values).error(
            "vote",
            f"{quote(subsystem.name)} votes {subsystem.vote}, but has "
            f"{devices}{count(len(entries), 'row')} ({rows}). {cure}",
        )
    channels = (
        d for e, size in zip(entries, amounts, strict=True) for d in _devices(subsystem, e, size)
    )
    return {str(at): [channel] for at, channel in enumerate(channels, 1)}


def _lettered_legs(subsystem: Subsystem, ledger: Ledger) -> dict[str, list[Entry]]:
    """Where every tag comes once with each leg's letter, as SOV-1A, SOV-1B, XV-1A, XV-1B do."""
    legs, stems = defaultdict(list), defaultdict(set)
    for entry in subsystem.entries:
        if not (tag := re.fullmatch(r"(.*\d)\W?([A-Z])", entry.tag)):
            return {}
        legs[tag[2]].append(entry)
        stems[tag[2]].add(tag[1])
    if len(legs) != subsystem.vote.n or len({frozenset(own) for own in stems.values()}) > 1:
        return {}
    ledger.doubt(
        f"The letters of the tags are taken to name the legs of {quote(subsystem.name)}, each"
        ' with its devices in series. A column "Leg" would settle that.',
        (entry.place("tag") for entry in subsystem.entries),
        (entry.tag for entry in subsystem.entries),
    )
    return dict(legs)


def _are_alike(entries: Sequence[Entry]) -> bool:
    roles = (*DANGEROUS, "family")
    return (
        all(e.tag for e in entries) and len({tuple(map(e.values.get, roles)) for e in entries}) == 1
    )


def _is_short(subsystem: Subsystem, has_short_form: bool, ledger: Ledger) -> bool:
    """Whether its one row, with no quantity, stands for all its channels."""
    entry, n = subsystem.entries[0], subsystem.vote.n
    if "quantity" in entry.values or (entry.tag and not has_short_form):
        return False
    if entry.tag:
        ledger.doubt(
            f"{quote(entry.tag)} is the only row of a {subsystem.vote}, and is read as {n} "
            "like channels. A quantity would settle that.",
            [entry.place("vote")],
            (device.tag for device in _devices(subsystem, entry, n)),
        )
    return True


def _devices(subsystem: Subsystem, entry: Entry, size: int) -> list[Entry]:
    if size == 1 and entry.tag and "\n" not in entry.tag:
        return [entry]
    stem = tidy(entry.tag)
    if not stem:
        if "tag" in entry.reader.at and size == 1:
            raise entry.error("tag", "the row has no tag.")
        kind = (
            entry.values.get("family", f"row {entry.row.number}") if subsystem.entries[1:] else ""
        )
        stem = " ".join(filter(None, (subsystem.function, subsystem.name, kind)))
    tags = tags_in(entry.tag)
    if len(tags) != size or size == 1:
        tags = [
            f"{stem}-{number}" if size > 1 or not entry.tag else stem
            for number in range(1, size + 1)
        ]
    return [
        replace(entry, values=entry.values | {"tag": tag}, shares=dict(entry.shares))
        for tag in tags
    ]


def _named_legs(subsystem: Subsystem, ledger: Ledger) -> dict[str, list[Entry]]:
    entries, name = subsystem.entries, quote(subsystem.name)
    cells = [entry.values.get("leg", "") for entry in entries]
    if cells[0] and len(set(filter(None, cells))) == len([*filter(None, cells)]):
        cells = [*accumulate(cells, lambda above, cell: cell or above)]  # as merged cells leave it
    named = [
        [] if folded(cell) in _EVERY_LEG else re.split(r" ?[;,/&+] ?", cell) if cell else []
        for cell in cells
    ]
    usual = usual_spellings(leg for own in named for leg in own)
    if len(usual) != subsystem.vote.n:
        cause = (
            f"{name} votes {subsystem.vote}, but has {count(len(usual), 'leg')}: "
            f"{name_list([*usual.values()])}."
        )
        raise entries[0].error("leg", cause)
    legs: dict[str, list[Entry]] = {leg: [] for leg in usual.values()}
    for entry, cell, own in zip(entries, cells, named, strict=True):
        devices = _devices(subsystem, entry, entry.values.get("quantity", 1))
        for leg in [usual[folded(each)] for each in own] or legs:
            legs[leg] += devices
        if not cell and len(legs) > 1:
            message = (
                f"{quote(devices[0].tag)} has no leg, and every leg of {name} is taken to need it."
            )
            ledger.doubt(message, [entry.place("leg")], (device.tag for device in devices))
    return legs


def _check_whose_figure(subsystem: Subsystem) -> None:
    """A PFD that stands once for several channels is probably that of their vote."""
    for entry in subsystem.entries:
        if role := stand_in(entry):
            is_merged = (
                entry.row.number,
                entry.reader.at[role],
            ) in entry.reader.table.sheet.merged_down
            is_once = len(subsystem.entries) < subsystem.vote.n or any(
                other.values.keys().isdisjoint(DANGEROUS) for other in subsystem.entries[1:2]
            )
            if role != "mtbf" and (is_merged or is_once):
                raise entry.error(
                    role,
                    f"one figure stands for all of {quote(subsystem.name)}, so it may be "
                    "that of the whole"
                    f" {subsystem.vote} or of each channel. Give each channel its own, or "
                    "list the subsystem as one row that votes 1oo1.",
                )


def like_devices(subsystem: Subsystem, ledger: Ledger) -> Iterator[tuple[str, list[Entry]]]:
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
        lambda entry: entry.where,
        lambda entry: "".join(re.findall(r"[^\W\d_]+", entry.tag)[:1]),
        lambda entry: entry.values.get("maker") or entry.values.get("note", ""),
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
            message = f"{name_list(tags)} are taken to be alike, by their place in the legs."
            ledger.doubt(message, (entry.place("family") for entry in own), tags)
        yield own[0].values.get("family", own[0].tag), own
