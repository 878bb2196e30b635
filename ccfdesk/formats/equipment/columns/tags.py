"""The tags in a cell that names several, in full or shortened."""

import re
from collections.abc import Iterable
from functools import lru_cache

from ccfdesk.model.basics.names import folded

_MOST = 64
_THROUGH = r" ?(?:\.{2,3}|…| to | bis | thru | through |~) ?"
_LETTERS = re.compile(rf"(.*\d\W?)([A-Z])(?:{_THROUGH}| ?[-–] ?)(?:\1)?([A-Z])")
_NUMBERS = re.compile(rf"(.*?\D)(\d{{1,9}}){_THROUGH}(?:\1)?(\d{{1,9}})")
_TAG = r"\d*-?[A-Z]{1,5}-?\d[\w-]*"


@lru_cache(maxsize=4096)
def tags_in(cell: str) -> tuple[str, ...]:
    """Those of "PT-1, PT-2", "PT-1A/B/C", "XV-7301,7302" or "PT-1 A-C"; else the cell itself."""
    if span := _LETTERS.fullmatch(cell):
        found = [span[1] + chr(n) for n in range(ord(span[2]), ord(span[3]) + 1)]
    elif span := _NUMBERS.fullmatch(cell):
        last = int(span[2][: -len(span[3])] + span[3])
        numbers = range(int(span[2]), last + 1)[: _MOST + 1]
        found = [span[1] + str(n).zfill(len(span[2])) for n in numbers]
    elif re.fullmatch(rf"{_TAG}( {_TAG})+", cell):
        found = cell.split()
    else:
        found = _listed(re.sub(r" ?\(([A-Z](?:[,/] ?[A-Z])+)\)$", r"\1", cell))
    is_sound = 1 < len(found) == len(set(found)) and (len(found) <= _MOST or not span)
    return tuple(found) if is_sound else (cell,)


def _listed(cell: str) -> list[str]:
    pieces = [piece.strip() for piece in re.split(r",? (?:and|und) |[;,/&+\n]", cell)]
    found = pieces[:1]
    for piece in pieces[1:]:
        found.append(_in_full(piece, found[-1]))
    return found if all(pieces) else []


def _in_full(piece: str, before: str) -> str:
    """A shortened tag takes its start from the tag before it."""
    if re.fullmatch(r"-?[A-Za-z]", piece) and (stem := re.fullmatch(r"(.*[\W\d])[A-Za-z]", before)):
        return stem[1] + piece[-1]
    short = re.fullmatch(r"-?(\d+)(\W?[A-Za-z]{0,2})", piece)
    if short and (stem := re.fullmatch(r"(.*?)(\d+)(\W?[A-Za-z]{0,2})", before)):
        return stem[1] + stem[2][: -len(short[1])] + short[1] + short[2]
    if re.fullmatch(r"\d[\d-]*[A-Za-z]?", piece) and len(piece) < len(before):  # XV-73-01/73-02
        return before[: -len(piece)] + piece
    return piece


def bare(name: str) -> str:
    """Equal for SIF-01, SIF 01 and sif01."""
    return re.sub(r"(?<=[^\W\d])[-_ ](?=\d)", "", folded(name))


def by_leading_tag(names: Iterable[str]) -> dict[str, list[str]]:
    """The names that are a tag and then words, as "SIF-01 High pressure" is, by the bare tag."""
    found: dict[str, list[str]] = {}
    for name in names:
        if tag := re.match(r"([\w.-]*[^\W\d][\w.-]*?\d(?:[\w-]|\.\w)*)[ :,(]", bare(name[:200])):
            found.setdefault(tag[1], []).append(name)
    return found
