"""The shared resources that the cells of an equipment list name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ccfdesk.formats.equipment.columns.meanings import KINDS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.tables.cells import Place
from ccfdesk.formats.tables.table import is_nothing
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, usual_spellings
from ccfdesk.model.records.nodes import Kind

_MAYBE_A_LIST = re.compile(r"[,/|]|(?<=\w) ?[+&] ?(?=\w)| (?:and|or) ", re.IGNORECASE)
_REFERENCE = re.compile(r"(?:same as|as|see|shared with|with|wie|=) ?(.+)", re.IGNORECASE)
_ASIDE = re.compile(r" ?[(\[][^()\[\]]*[)\]]$| \w\)$|\?$")
_UNKNOWN = {"?", "??", "???", "tbd", "tbc", "tba", "unknown"}


@dataclass(eq=False)
class Shared:
    name: str
    kind: Kind
    label: str  # of its column
    users: dict[str, Place] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # the messages, by their keys


def follow_references(entries: Sequence[Entry]) -> None:
    """A cell such as "as PT-1" stands for that row's."""
    by_tag = {folded(entry.tag): entry for entry in entries}
    for entry in entries:
        for key, text in entry.shares.items():
            if (said := _REFERENCE.fullmatch(text)) and (other := by_tag.get(folded(said[1]))):
                shared = other.shares.setdefault(key, f"{key[1]} of {other.tag}")
                entry.shares[key] = entry.values[key[0]] = shared


def names_shared(entries: Sequence[Entry]) -> set[str]:
    return {key for names in _names_by_cell(entries).values() for _, key, _ in names}


def _names_by_cell(entries: Sequence[Entry]) -> dict[str, list[tuple[str, str, str]]]:
    cells = dict.fromkeys(text for entry in entries for text in entry.shares.values())
    whole = {folded(part) for text in cells for part in re.split("[;\n]", text)}
    return {text: list(_names(text, whole)) for text in cells}


def shared_resources(entries: Sequence[Entry]) -> list[Shared]:
    names = _names_by_cell(entries)
    usual = usual_spellings(
        n for e in entries for text in e.shares.values() for n, _, _ in names[text]
    )
    found: dict[str, dict[str, Shared]] = defaultdict(dict)
    for entry in entries:
        for (role, label), text in entry.shares.items():
            for _, key, doubt in names[text]:
                shared = found[key].setdefault(label, Shared(usual[key], KINDS[role], label))
                shared.users[entry.tag] = entry.place(role)
                shared.doubts |= {f"names:{text}": doubt} if doubt else {}
    for key, columns in found.items():
        if (bare := _ASIDE.sub("", key)) != key and bare in found:
            next(iter(columns.values())).doubts[f"near-names:{usual[key]}"] = (
                f"{quote(usual[key])} and {quote(usual[bare])} are read as different things."
                " If they are one, a common cause is hidden: spell them the same."
            )
    return [shared for kinds in found.values() for shared in _across_kinds([*kinds.values()])]


def _names(text: str, whole: set[str]) -> Iterator[tuple[str, str, str]]:
    """Each name in a cell, its folded form, and any doubt about it."""
    wrapped = text.replace("\n", " ")
    parts = re.split("[;\n]", wrapped if folded(wrapped) in whole else text)
    names, doubt = [], ""
    for part in filter(None, map(str.strip, parts)):
        pieces = [piece.strip() for piece in _MAYBE_A_LIST.split(part)]
        is_list = len(pieces) > 1 and all(pieces)
        if is_list and _are_names(pieces, whole):
            names += pieces
        else:
            names.append(part)
            if is_list:
                doubt = f"{quote(part)} is read as one resource. Put ; between several names."
            elif folded(part) in _UNKNOWN:
                doubt = f"All that have {quote(part)} are taken to share it. Find out what it is."
    names = [name for name in names if not is_nothing(name)]
    if len(names) > 1 and not doubt and (";" not in text or len(names) > len(parts)):
        doubt = (
            f"{quote(text)} is read as {name_list(names)}, and each of them as needed."
            " If one stands in for another, draw a voter between them."
        )
    for index, name in enumerate(names):
        yield name, folded(name), "" if index else doubt


def _are_names(pieces: Sequence[str], whole: set[str]) -> bool:
    """Whether the pieces are known from other cells, or start alike, as UPS 1 and UPS 2 do."""
    keys = [folded(piece) for piece in pieces]
    starts = {re.split(r"[\W\d_]", key)[0] for key in keys}
    return not whole.isdisjoint(keys) or (len(starts) == 1 and starts != {""})


def _across_kinds(same: list[Shared]) -> list[Shared]:
    """One name under several kinds is one thing only if that links further channels."""
    if len(same) == 1:
        return same
    first, kinds = same[0], name_list([shared.label for shared in same])
    users = {user: place for shared in same for user, place in shared.users.items()}
    said = f"{quote(first.name)} is named under {kinds}, and is read as"
    if len(first.name) > 2 and all(len(shared.users) < len(users) for shared in same):
        doubts = {key: doubt for shared in same for key, doubt in shared.doubts.items()}
        doubts[f"kinds:{first.name}"] = f"{said} one resource. If they are two, rename one."
        return [Shared(first.name, first.kind, first.label, users, doubts)]
    if len(first.name) > 2:  # a bare number or letter is that of its column
        first.doubts[f"kinds:{first.name}"] = (
            f"{said} different resources. If it is one thing, name it in one column."
        )
    for shared in same:
        shared.name += f" ({shared.label})"
    return same
