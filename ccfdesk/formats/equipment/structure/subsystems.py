"""One function's rows as subsystems: which rows vote together, and how."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ccfdesk.formats.equipment.columns.cells import Vote
from ccfdesk.formats.equipment.columns.meanings import DANGEROUS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.columns.stages import stage_of
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.equipment.structure.channels import stand_in
from ccfdesk.formats.equipment.structure.legs import (
    SINGLE,
    Subsystem,
    amount_of,
    kind_of,
    legs_named,
    legs_of,
    serves_another,
)
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import count, quote
from ccfdesk.model.basics.names import folded, usual_spellings

_MOST_PARTS = 8  # of a leg that is found without being named


def subsystems_of(function: str, entries: Sequence[Entry], ledger: Ledger) -> list[Subsystem]:
    found = [part for whole in _gathered(function, entries) for part in _by_votes(whole, ledger)]
    # Where other votes have a row for each channel, a vote with just one has lost some.
    has_short_form = all(len(each.entries) == 1 for each in found)
    has_short_form &= not any("is_crossed" in entry.values for entry in entries)
    for subsystem in found:
        subsystem.vote = _vote_of_its_whole(subsystem, found) or _vote(subsystem, ledger)
    found = _with_parts_joined(found, ledger)
    for subsystem in found:
        subsystem.legs = legs_of(subsystem, has_short_form, ledger)
        if subsystem.vote.n > 1:
            _check_whose_figure(subsystem)
    return found


def _is_named(entry: Entry) -> bool:
    return "subsystem" in entry.values or "subsystem" in entry.columns


def _gathered(function: str, entries: Sequence[Entry]) -> list[Subsystem]:
    found: dict[str, Subsystem] = {}
    names = [
        entry.values.get("subsystem", "")
        if _is_named(entry)
        else entry.values["title"] or "Channels"
        for entry in entries
    ]
    usual, current = usual_spellings(names), None
    for entry, key in zip(entries, map(folded, names), strict=True):
        if key:
            current = found.setdefault(key, Subsystem(usual[key], function))
        elif current is None or current.entries[-1].reader is not entry.reader:
            raise entry.error("subsystem", "the cell is empty.")
        current.entries.append(entry)
    return [*found.values()]


def _by_votes(whole: Subsystem, ledger: Ledger) -> list[Subsystem]:
    """With no column of subsystems, the rows that follow a vote fill it."""
    if _is_named(whole.entries[0]) or "leg" in whole.entries[0].columns:
        return _by_stated_votes(whole, ledger)
    parts = [*_filled_votes(whole, ledger)]
    if len(parts) == 1 and len(parts[0].entries) == len(whole.entries):
        return [replace(parts[0], name=whole.name)]
    if not all(_stated(part.entries[0]) for part in parts):
        return [whole]
    for one, other in pairwise(parts):
        kinds = {*map(kind_of, one.entries)}
        stages = {_stage(one), _stage(other)}
        is_unsure = one.entries[1:] and (len(kinds) > 1 or len(stages - {None}) < 2)
        if is_unsure and not one.is_asked and _stated(one.entries[0]) == _stated(other.entries[0]):
            ledger.doubt(
                "no-subsystem",
                "No subsystem is named, so {} are taken to vote with the rows beside them.".format,
                (entry.place("vote") for entry in one.entries),
                (entry.tag for entry in one.entries),
            )
    return parts


def _by_stated_votes(whole: Subsystem, ledger: Ledger) -> list[Subsystem]:
    """Rows under one name that fill several votes, as two valves and their one solenoid do."""
    is_named, key = _is_named(whole.entries[0]), None
    parts: dict[tuple[Vote, object] | None, list[Entry]] = {}
    for entry in whole.entries:
        if vote := entry.values.get("vote"):
            key = vote, None if is_named else entry.values.get("role")
        parts.setdefault(key, []).append(entry)
    if len(parts) == 1 or not all(
        k and sum(map(amount_of, own)) % k[0].n == 0 for k, own in parts.items()
    ):
        return [whole]
    if is_named:
        wording = "{} have several votes. Each is read by itself, and all are needed."
        places = (entry.place("vote") for entry in whole.entries)
        ledger.doubt("several-votes", wording.format, places, subjects=[whole.name])
    return [
        Subsystem(f"{own[0].tag or whole.name} group", whole.function, own)
        for own in parts.values()
    ]


def _stated(entry: Entry) -> Vote | None:
    if "needed" in entry.values and "vote" not in entry.values:
        return Vote(entry.values["needed"], max(amount_of(entry), entry.values["needed"]), False)
    tolerance = entry.values.get("hft")
    return entry.values.get("vote", None if tolerance is None else Vote(1, tolerance + 1, False))


def _filled_votes(whole: Subsystem, ledger: Ledger) -> Iterator[Subsystem]:
    entries, at = whole.entries, 0
    while at < len(entries):
        vote = _stated(entries[at]) or SINGLE
        near = entries[at : at + vote.n * _MOST_PARTS]
        rows = _whole_legs(near, vote) or _by_count(near, vote)
        if "vote" not in near[0].values and "hft" in near[0].values and not rows[vote.n :]:
            # A tolerance does not say how many channels there are, so like rows all belong to it.
            rows = max(rows, _run_of_alike(entries, at) if vote.n > 1 else [], key=len)
        at += len(rows)
        part = Subsystem(f"{rows[0].tag} group", whole.function, rows)
        if len(kinds := [*dict.fromkeys(map(kind_of, rows))]) > 1 and len(rows) > vote.n:
            part.is_asked = True
            if not _are_legs(rows, ledger):
                own = ([entry for entry in rows if kind_of(entry) == kind] for kind in kinds)
                yield from (replace(part, name=f"{e[0].tag} group", entries=e) for e in own)
                continue
        yield part


def _run_of_alike(entries: Sequence[Entry], start: int) -> list[Entry]:
    first, rows = entries[start], []
    for entry in map(entries.__getitem__, range(start, len(entries))):
        if kind_of(entry) != kind_of(first) or _stated(entry) not in (None, _stated(first)):
            break
        rows.append(entry)
    return rows


def _whole_legs(entries: Sequence[Entry], vote: Vote) -> list[Entry]:
    """The fewest first rows that have as many devices of each kind as the vote has channels."""
    kinds = Counter[str]()
    for at, entry in enumerate(entries, 1):
        kinds[kind_of(entry)] += amount_of(entry)
        if _stated(entry) not in (None, vote) or max(kinds.values()) > vote.n:
            break
        if set(kinds.values()) == {vote.n}:
            return [*entries[:at]]
    return []


def _by_count(entries: Sequence[Entry], vote: Vote) -> list[Entry]:
    rows, room = [], vote.n
    for entry in entries:
        if room > 0:
            rows.append(entry)
            room -= amount_of(entry)
    return rows


def _are_legs(entries: Sequence[Entry], ledger: Ledger) -> bool:
    names = [entry.tag or kind_of(entry) or entry.values.get("subsystem", "") for entry in entries]
    return (
        ledger.ask(
            "parts-of-legs:" + "+".join(sorted({*map(kind_of, entries)})),
            'Does each of {} serve just one channel? A column "Leg" would settle that.'.format,
            {
                "legs": "parts of legs, which vote as wholes",
                "apart": "a vote of its own for each kind",
            },
            (entry.place("tag") for entry in entries),
            subjects=names,
        )
        == "legs"
    )


def _with_parts_joined(subsystems: list[Subsystem], ledger: Ledger) -> list[Subsystem]:
    """As a vote of their own, solenoid A would back up solenoid B for either valve."""

    def is_part(subsystem: Subsystem) -> bool:
        return all(serves_another(entry, subsystem.name) for entry in subsystem.entries)

    def is_plain(subsystem: Subsystem) -> bool:
        devices = sum(map(amount_of, subsystem.entries))
        is_short = len(subsystem.entries) == devices == 1
        return subsystem.vote.m < subsystem.vote.n and (devices == subsystem.vote.n or is_short)

    plain = {at: each for at, each in enumerate(subsystems) if is_plain(each)}
    parts = {at: each for at, each in plain.items() if is_part(each)}
    joined = set()
    for at, part in parts.items():
        near = (at + way * step for step in range(1, _MOST_PARTS) for way in (1, -1))
        served = (plain[n] for n in near if n in plain and n not in parts)
        fitting = (s for s in served if s.vote == part.vote and _stage(part) in (None, _stage(s)))
        if (whole := next(fitting, None)) and _are_legs([*part.entries, *whole.entries], ledger):
            whole.entries = sorted((*part.entries, *whole.entries), key=lambda e: e.row.number)
            whole.is_asked = True
            joined.add(at)
    return [each for at, each in enumerate(subsystems) if at not in joined]


def _vote_of_its_whole(part: Subsystem, subsystems: Sequence[Subsystem]) -> Vote | None:
    """A block of solenoids with no column of votes is as many as the valves that they serve."""
    first = part.entries[0]
    if (
        "row_function" not in first.values
        or first.columns & {"vote", "hft"}
        or "vote" in first.values
    ):
        return None
    fitting = (
        vote
        for each in subsystems
        if serves_another(first, part.name) and _stage(each) == _stage(part) is not None
        if (vote := each.agreed("vote")) and (not first.tag or amount_of(first) == vote.n)
    )
    return next(fitting, None)


def _stage(subsystem: Subsystem) -> object:
    first = subsystem.entries[0]
    return first.values.get("role") or stage_of(kind_of(first), subsystem.name, first.tag)


def _vote(subsystem: Subsystem, ledger: Ledger) -> Vote:
    entries, name = subsystem.entries, quote(subsystem.name)
    vote: Vote | None = subsystem.agreed("vote")
    tolerance, size = subsystem.agreed("hft"), sum(map(amount_of, entries))
    if vote is None and subsystem.agreed("demand") is not None:
        return Vote(1, legs_named(entries) or size, False)
    if vote is None and (needed := subsystem.agreed("needed")):
        if needed > (size := legs_named(entries) or _channels(entries)):
            raise entries[0].error("needed", f"{name} needs {needed} of only {size}.")
        return Vote(needed, size, False)
    if vote is None and tolerance is not None:
        return _vote_of_tolerance(subsystem, tolerance, ledger)
    if vote is None and size > 1:
        cause = f"{name} has {size} devices and no vote. Write one, as in 1oo{size}."
        raise entries[0].error("vote", cause)
    vote = vote or SINGLE
    if tolerance not in (None, vote.n - vote.m):
        wording = "The HFT of {} is not that of its vote. The vote was taken."
        places = (entry.place("hft") for entry in entries)
        ledger.doubt("hft-differs", wording.format, places, subjects=[subsystem.name])
    return vote


def _channels(entries: Sequence[Entry]) -> int:
    """Each of several rows may repeat how many they are."""
    amounts = [*map(amount_of, entries)]
    is_repeated = set(amounts) == {len(entries)} and not any(tags_in(e.tag)[1:] for e in entries)
    return len(entries) if is_repeated else sum(amounts)


def _vote_of_tolerance(subsystem: Subsystem, tolerance: int, ledger: Ledger) -> Vote:
    entries, kinds = subsystem.entries, Counter[str]()
    for entry in entries:
        kinds[kind_of(entry)] += amount_of(entry)
    n, sizes = _channels(entries), set(kinds.values())
    if named := legs_named(entries):
        n = named
    elif n == 1:
        n += tolerance
        if tolerance and not entries[0].tag:
            wording = "No number of channels is given for {}, so one more than the HFT is taken."
            ledger.doubt(
                "hft-alone", wording.format, [entries[0].place("hft")], subjects=[subsystem.name]
            )
    elif len(kinds) > 1 and len(sizes) == 1 and min(sizes) > tolerance:  # legs of parts
        n = min(sizes)
    elif len(kinds) > 1 and n > tolerance + 1:
        ledger.doubt(
            "hft-unlike",
            "The unlike devices of {} are each read as a channel. If some are in series, give the"
            ' vote and a column "Leg".'.format,
            (entry.place("hft") for entry in entries),
            subjects=[subsystem.name],
        )
    if n <= tolerance:
        cause = f"{quote(subsystem.name)} cannot lose {tolerance} of its {count(n, 'channel')}."
        raise entries[0].error("hft", cause)
    return Vote(n - tolerance, n, False)


def _check_whose_figure(subsystem: Subsystem) -> None:
    """A PFD that stands once for several channels is probably that of their vote."""
    for entry in subsystem.entries:
        if (role := stand_in(entry)) in ("pfd", "pfh") and entry.holder(role) is entry:
            is_merged = entry.place(role)[1:] in entry.reader.table.sheet.merged_down
            is_once = len(subsystem.entries) < subsystem.vote.n or any(
                other.values.keys().isdisjoint(DANGEROUS) for other in subsystem.entries[1:2]
            )
            if is_merged or is_once:
                raise entry.error(
                    role,
                    f"one figure stands for all of {quote(subsystem.name)}, so it may be that of"
                    f" the whole {subsystem.vote} or of each channel. Give each channel its own,"
                    " or list the subsystem as one row that votes 1oo1.",
                )
