"""Boxes, the width of text, and a quick way to find what lies where."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.editing.edits import Point

GRID = 10
_CELL = 256
_MEASURED = "".join(map(chr, range(32, 127))) + "·β"
# In hundredths of the font's size: regular, then bold.
_WIDTHS = [
    dict(zip(_MEASURED, map(int, widths.split()), strict=True))
    for widths in (
        "32 41 46 84 64 96 78 28 40 40 50 84 32 37 32 34 64 64 64 64 64 64 64 64 64 64 34 34 84 "
        "84 84 54 100 69 69 70 78 64 58 78 76 30 30 66 56 87 75 79 61 79 70 64 62 74 69 99 69 "
        "62 69 40 34 40 84 50 50 62 64 55 64 62 36 64 64 28 28 58 28 98 64 62 64 64 42 53 40 64 "
        "60 82 60 60 53 64 34 64 84 32 64 ",
        "35 46 53 84 70 101 88 31 46 46 53 84 38 42 38 37 70 70 70 70 70 70 70 70 70 70 40 40 "
        "84 84 84 59 100 78 77 74 84 69 69 83 84 38 38 78 64 100 84 86 74 86 78 73 69 82 78 111 "
        "78 73 73 46 37 46 84 50 50 68 72 60 72 68 44 72 72 35 35 67 35 105 72 69 72 72 50 60 "
        "48 72 66 93 65 66 59 72 37 72 84 38 72 ",
    )
]
Key = TypeVar("Key")


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(centre: Point, width: float, height: float) -> "Box":
        x, y = centre
        return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @staticmethod
    def spanning(a: Point, b: Point) -> "Box":
        return Box(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1]))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def overlaps(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )

    def holds(self, point: Point) -> bool:
        return self.left <= point[0] <= self.right and self.top <= point[1] <= self.bottom


def hull(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*(list(boxes) or [Box(0, 0, 0, 0)]), strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


class BoxIndex(Generic[Key]):
    def __init__(self, boxes: Iterable[tuple[Key, Box]] = ()) -> None:
        self._columns: dict[int, list[tuple[Key, Box]]] = defaultdict(list)
        self._rows: dict[int, list[tuple[Key, Box]]] = defaultdict(list)
        for key, box in boxes:
            self.add(key, box)

    def add(self, key: Key, box: Box) -> None:
        for cell in _cells(box.left, box.right):
            self._columns[cell].append((key, box))
        for cell in _cells(box.top, box.bottom):
            self._rows[cell].append((key, box))

    def touching(self, area: Box) -> Iterator[tuple[Key, Box]]:
        """May name a box twice."""
        left, top, right, bottom = area
        if right - left < bottom - top:
            strips, cells = self._columns, _cells(left, right)
        else:
            strips, cells = self._rows, _cells(top, bottom)
        for cell in cells:
            for entry in strips.get(cell, ()):
                box = entry[1]
                if box[1] < bottom and top < box[3] and box[0] < right and left < box[2]:
                    yield entry

    def is_free(self, area: Box) -> bool:
        return next(self.touching(area), None) is None


def _cells(low: float, high: float) -> range:
    return range(int(low // _CELL), int(high // _CELL) + 1)


def snap(value: float) -> float:
    return float(round(value / GRID) * GRID)


@lru_cache(maxsize=32768)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """In DejaVu Sans, the widest font in use, without loading it."""
    known = _WIDTHS[bold]
    return sum(known.get(each) or _estimate(each, bold) for each in text) * size / 100


def _estimate(character: str, bold: bool) -> float:
    is_wide = character == "…" or unicodedata.east_asian_width(character) in "WF"
    return (112 if is_wide else 79 if character.isupper() else 70) * (1.0 if bold else 0.9)


def shortened(text: str, size: float, bold: bool, width: float) -> str:
    """Cut in the middle, since like names differ at their ends."""
    text = one_line(text)
    keep = min(len(text), int(width / size / 0.3))
    shown = text
    while keep > 1 and text_width(shown, size, bold) > width:
        keep -= 1
        shown = text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :]
    return shown


def wrapped(text: str, size: float, width: float) -> list[str]:
    lines = []
    for paragraph in text.splitlines() or [""]:
        lines.append("")
        for word in paragraph.split():
            if lines[-1] and text_width(f"{lines[-1]} {word}", size) > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
    return lines
