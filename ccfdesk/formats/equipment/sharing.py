"""The shared resources that the cells of an equipment list name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats.equipment.columns import Column
from ccfdesk.formats.equipment.rows import Entry
from ccfdesk.formats.tables.table import is_nothing
from ccfdesk.model.catalogue import KIND_LABELS
from ccfdesk.model.document import Kind
from ccfdesk.model.errors import name_list, quote
from ccfdesk.model.names import folded, usual_spellings

_MAYBE_A_LIST = re.compile(r"[,/|]|(?<=\w) ?[+&] ?(?=\w)| (?:and|or) ", re.IGNORECASE)
_UNKNOWN = {"?", "??", "???", "tbd", "tbc", "tba", "unknown"}


@dataclass(eq=False)
class Shared:
    name: str
    kind: Kind
    users: dict[str, None] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    def problems(self) -> Iterator[Problem]:
        return (
            Problem("warning", "unclear-resource", doubt, (self.name,))
            for doubt in dict.fromkeys(self.doubts)
        )


def shared_resources(entries: Sequence[Entry], columns: Sequence[Column]) -> list[Shared]:
    cells = dict.fromkeys(text for entry in entries for _, text in entry.shares)
    whole = {folded(part) for text in cells for part in re.split("[;\n]", text)}
    names = {text: list(_names(text, whole)) for text in cells}
    usual = usual_spellings(n for e in entries for _, text in e.shares for n, _, _ in names[text])
    found: dict[str, dict[Kind, Shared]] = defaultdict(dict)
    for entry in entries:
        for at, text in entry.shares:
            kind = cast(Kind, columns[at].role)
            for _, key, doubt in names[text]:
                shared = found[key].setdefault(kind, Shared(usual[key], kind))
                shared.users[entry.channel.id] = None
                shared.doubts += [doubt] if doubt else []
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
    first, kinds = same[0], name_list([KIND_LABELS[shared.kind] for shared in same])
    users = {user: None for shared in same for user in shared.users}
    said = f"{quote(first.name)} is named under {kinds}, and is read as"
    if len(first.name) > 2 and all(len(shared.users) < len(users) for shared in same):
        doubts = [doubt for shared in same for doubt in shared.doubts]
        doubts.append(f"{said} one resource. If they are different things, rename one.")
        return [Shared(first.name, first.kind, users, doubts)]
    first.doubts.append(f"{said} different resources. If it is one thing, name it in one column.")
    for shared in same:
        shared.name += f" ({KIND_LABELS[shared.kind]})"
    return same
