"""A subsystem's rows as the legs of its vote, each with its devices in series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from ccfdesk.formats.equipment.columns.cells import Vote
from ccfdesk.formats.equipment.columns.meanings import BESIDE_TAGS, DANGEROUS, MEANINGS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.columns.stages import is_part_of_a_leg, letters_of, stage_of
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.basics.names import folded, tidy, usual_spellings
from ccfdesk.model.checks.document_checks import check_node_count

SINGLE = Vote(1, 1, False)
_EVERY_LEG = {"all", "both", "common", "shared", "alle", "beide"}
Legs = dict[str, list[Entry]]  # by name, with an entry for each device


@dataclass(eq=False)
class Subsystem:
    name: str
    function: str
    entries: list[Entry] = field(default_factory=list)  # as listed
    vote: Vote = SINGLE
    legs: Legs = field(default_factory=dict)
    is_asked: bool = False  # whether its rows are parts of legs

    @property
    def devices(self) -> list[Entry]:
        return [*dict.fromkeys(entry for leg in self.legs.values() for entry in leg)]

    def agreed(self, role: str) -> Any:
        """A value that holds for the whole of it, and that one row may give for all."""
        giving = [entry for entry in self.entries if role in entry.values]
        for entry in giving:
            if (ours := entry.values[role]) != (first := giving[0].values[role]):
                said = f"votes {ours} here, but {first}"
                said = said if role == "vote" else f"has another {MEANINGS[role].label} here than"
                raise entry.error(role, f"{quote(self.name)} {said} in {giving[0].where}.")
        return giving[0].values[role] if giving else None


def amount_of(entry: Entry) -> int:
    tags = tags_in(entry.tag)
    return entry.values.get("quantity") or len(tags)


def kind_of(entry: Entry) -> str:
    """Equal for like devices, as far as their rows tell."""
    values = entry.values
    described = values.get("model") or values.get("note") or values.get("subsystem", "")
    letters = (letters_of(entry.tag), *re.findall(r"\d\W?([A-Z]{2,})\b", entry.tag)[-1:])
    return folded(values.get("family") or " ".join(dict.fromkeys(letters)) or described)


def serves_another(entry: Entry, subsystem: str = "") -> bool:
    """Of "Ball valve with actuator", the first words count."""
    kind = entry.values.get("family") or subsystem or entry.values.get("note") or kind_of(entry)
    kind = re.split(r"(?i) (?:with|incl|and|mit)\b|[,+&(]", kind)[0]
    return is_part_of_a_leg(kind, entry.tag)


def legs_named(entries: Sequence[Entry]) -> int:
    return len({folded(leg) for e in entries for leg in _legs_in(e.values.get("leg", ""))})


def _legs_in(cell: str) -> list[str]:
    return [] if not cell or folded(cell) in _EVERY_LEG else re.split(r" ?[;,/&+] ?", cell)


def legs_of(subsystem: Subsystem, has_short_form: bool, ledger: Ledger) -> Legs:
    entries, n = subsystem.entries, subsystem.vote.n
    amounts = [*map(amount_of, entries)]
    check_node_count(sum(amounts) + n * len(entries) * (len(entries) < n))
    if len(entries) > n and any("leg" in entry.values for entry in entries):
        return _named_legs(subsystem, ledger)
    if n == 1:
        return {"": [d for e in entries for d in _devices(subsystem, e, _in_series(e, ledger))]}
    if _are_stages(subsystem, has_short_form, ledger):
        stages = [_devices(subsystem, entry, n) for entry in entries]
        return {str(at): [*leg] for at, leg in enumerate(zip(*stages, strict=True), 1)}
    if len(entries) == n and not any(tags_in(e.tag)[1:] for e in entries) and {*amounts} <= {1, n}:
        amounts = [1] * n
        legs = [entry.values["leg"] for entry in entries if "leg" in entry.values]
        if len(set(legs)) < len(legs):
            wording = "Rows of {} name the same leg, but each is read as a channel of the vote."
            places = (entry.place("leg") for entry in entries)
            ledger.doubt("same-leg", wording.format, places, subjects=[subsystem.name])
    devices = [
        d for e, size in zip(entries, amounts, strict=True) for d in _devices(subsystem, e, size)
    ]
    if len(devices) == n:
        return {str(at): [device] for at, device in enumerate(devices, 1)}
    if found := _legs_by_kind(subsystem, devices, ledger):
        return found
    rows = ", ".join(str(entry.row.number) for entry in entries[:8]) + ", …" * bool(entries[8:])
    cure = (
        'If devices stand in series within a channel, name that in a column "Leg".'
        if len(devices) > n
        else "Give each channel a row, with its subsystem spelt the same, or add a quantity."
    )
    held = f"{len(devices)} devices in " * (len(devices) > len(entries)) + count(
        len(entries), "row"
    )
    raise next((e for e in entries if "vote" in e.values), entries[0]).error(
        "vote", f"{quote(subsystem.name)} votes {subsystem.vote}, but has {held} ({rows}). {cure}"
    )


def _in_series(entry: Entry, ledger: Ledger) -> int:
    """How many devices a row that votes 1oo1 stands for. Words with a slash may be one name."""
    if "quantity" in entry.values or not tags_in(entry.tag)[1:]:
        return amount_of(entry)
    options = {"several": "several devices, all needed", "one": "the name of one device"}
    are_tags = bool(re.search(r"\d", entry.tag))
    answer = ledger.ask(
        "several-tags" if are_tags else "several-names",
        "The rows of {} vote 1oo1. Does such a cell name several devices?".format,
        options if are_tags else dict(reversed(options.items())),
        [entry.place("tag")],
        subjects=[entry.tag],
    )
    return amount_of(entry) if answer == "several" else 1


def _are_stages(subsystem: Subsystem, has_short_form: bool, ledger: Ledger) -> bool:
    """Whether each row stands for one device in every leg."""
    entries, n = subsystem.entries, subsystem.vote.n
    amounts, places = {*map(amount_of, entries)}, [entry.place("vote") for entry in entries]
    kinds = {*map(kind_of, entries)}
    if amounts == {n} and (len(entries) != n or all(tags_in(e.tag)[1:] for e in entries)):
        return True
    if len(entries) == 1:
        if amounts != {1} or "quantity" in entries[0].values:
            return False
        if entries[0].tag and has_short_form:
            wording = "One row stands for a whole vote, and is read as so many like channels: {}."
            said = f"{entries[0].tag}, {n} like channels"
            ledger.doubt("one-row", wording.format, places, subjects=[said])
        return has_short_form or not entries[0].tag
    is_tagged = not any(map(_names_a_kind, entries))
    is_unlike = len(kinds) > 1 or len({tuple(map(e.values.get, DANGEROUS)) for e in entries}) > 1
    if amounts == {n}:  # the quantity may be that of the row, or of the whole vote
        is_open = is_unlike or not is_tagged
    elif (
        amounts != {1}
        or legs_named(entries)
        or any("quantity" in e.values for e in entries)
        or (is_tagged and len(kinds) < len(entries))
    ):
        return False
    elif is_tagged:
        is_mixed = len({serves_another(entry) for entry in entries}) > 1
        # Sensors of one loop back each other up, but what acts in it may well be one chain.
        numbers = {"".join(re.findall(r"\d+", entry.tag)) for entry in entries}
        stages = {stage_of(kind_of(entry), subsystem.name, entry.tag) for entry in entries}
        is_mixed |= len(numbers) == 1 and numbers != {""} and stages.isdisjoint(("sensor", "logic"))
        is_open = is_mixed or subsystem.is_asked
    else:
        is_open = len(kinds) == len(entries) or (is_unlike and len(entries) == n)
    if not is_open or subsystem.is_asked:
        return is_open
    options = {"parts": "every leg holds one device of each row, in series"}
    options |= {"channels": "each row is one channel of the vote"} if len(entries) == n else {}
    return (
        ledger.ask(
            f"typical-leg:{subsystem.vote}:" + "+".join(sorted(kinds)),
            "Are the rows of {} the parts of a typical leg, or the channels of the vote?".format,
            options,
            places,
            subjects=[subsystem.name],
        )
        == "parts"
    )


def _names_a_kind(entry: Entry) -> bool:
    """It has no tag, or only words under a heading such as "Device"."""
    if not entry.tag:
        return True
    heading = entry.reader.table.headings[entry.reader.at.get("tag", 0)]
    is_loose = BESIDE_TAGS.get(folded(heading)) == "family"
    return is_loose and not re.search(r"\d|\b[A-Z]$", entry.tag)


def _legs_by_kind(subsystem: Subsystem, devices: Sequence[Entry], ledger: Ledger) -> Legs:
    """Where each kind of device comes once for each leg, as in SOV-1, XV-1, SOV-2, XV-2."""
    n = subsystem.vote.n
    for likeness in (kind_of, lambda entry: entry.tag[:-1], lambda entry: entry.where):
        stages: dict[str, list[Entry]] = {}
        for device in devices:
            stages.setdefault(likeness(device), []).append(device)
        if all(len(stage) == n for stage in stages.values()):
            break
    else:
        return {}
    names = [str(at) for at in range(1, n + 1)]
    for ending in (r"(?<![A-Z])[A-Z]$", r"\d\w*$", r"\w$"):
        ends = [{"".join(re.findall(ending, d.tag)): d for d in stage} for stage in stages.values()]
        if len(ends[0]) == n and all(own.keys() == ends[0].keys() for own in ends):
            names = [*ends[0]]
            stages = {str(at): [own[name] for name in names] for at, own in enumerate(ends)}
            break
    if not subsystem.is_asked:
        ledger.doubt(
            "legs-by-tags",
            "The tags, or else their order, are taken to name the legs of {}, each with its devices"
            ' in series. A column "Leg" would settle that.'.format,
            (entry.place("tag") for entry in subsystem.entries),
            subjects=[subsystem.name],
        )
    return {name: [*leg] for name, *leg in zip(names, *stages.values(), strict=True)}


def _devices(subsystem: Subsystem, entry: Entry, size: int) -> list[Entry]:
    tags, stem = tags_in(entry.tag), tidy(entry.tag)
    if len(tags) == size and stem:
        return [entry] if tags == (stem,) else [entry.tagged(tidy(tag)) for tag in tags]
    if tags[1:] and size > 1:
        raise entry.error("tag", f"the cell names {len(tags)} devices, where {size} are counted.")
    if not stem:
        if "tag" in entry.reader.at and size == 1:
            raise entry.error("tag", "the row has no tag.")
        name = entry.values.get("subsystem", subsystem.name)
        has_others = any(
            e is not entry and e.values.get("subsystem", name) == name for e in subsystem.entries
        )
        kind = entry.values.get("family", f"row {entry.row.number}") * has_others
        stem = " ".join(filter(None, (subsystem.function, name, kind)))
    elif size == 1:
        return [entry.tagged(stem)]
    devices = [entry.tagged(f"{stem}-{number}") for number in range(1, size + 1)]
    for device in devices:
        device.values["stem"] = tidy(entry.tag)
    return devices


def _named_legs(subsystem: Subsystem, ledger: Ledger) -> Legs:
    entries, name = subsystem.entries, quote(subsystem.name)
    cells = [entry.values.get("leg", "") for entry in entries]
    if cells[0] and len(set(filter(None, cells))) == len([*filter(None, cells)]):
        cells = [*accumulate(cells, lambda above, cell: cell or above)]  # as merged cells leave it
    named = [*map(_legs_in, cells)]
    usual = usual_spellings(leg for own in named for leg in own)
    if len(usual) != subsystem.vote.n:
        legs_said = f"{count(len(usual), 'leg')}: {name_list([*usual.values()])}"
        raise entries[0].error("leg", f"{name} votes {subsystem.vote}, but has {legs_said}.")
    legs: Legs = {leg: [] for leg in usual.values()}
    for entry, cell, own in zip(entries, cells, named, strict=True):
        devices = _devices(subsystem, entry, amount_of(entry))
        for at, leg in enumerate([usual[folded(each)] for each in own] or legs):
            is_one_each = len(devices) == len(own) > 1  # as XV-1A/B beside A/B
            legs[leg] += devices[at : at + 1] if is_one_each else devices
        if not cell and len(legs) > 1:
            wording = "No leg is named for {}, so every leg is taken to need them."
            ledger.doubt("no-leg", wording.format, [entry.place("leg")], (d.tag for d in devices))
    return legs
