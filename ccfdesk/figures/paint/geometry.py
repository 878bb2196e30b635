"""Boxes on the placement, the size of each node, and a quick way to find what lies where."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Document, Note
from ccfdesk.model.records.nodes import Channel, Markov, Node, Voter

GRID = 10
NAME_SIZE = 13
NOTE_SIZE, NOTE_LINE = 12, 17
BLOCK_HEAD, PORT_PITCH = 50, 20
_WIDEST = 320
_CELL = 256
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
    """An estimate for DejaVu Sans, the widest font in use, so that no font need be loaded."""
    return sum(map(_em, text)) * size * (1.0 if bold else 0.89)


def _em(character: str) -> float:
    if character in " iljtfI.,:;|!'()-·/":
        return 0.4
    if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.1
    return 0.79 if character.isupper() else 0.69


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


def note_lines(note: Note) -> list[str]:
    return wrapped(note.text, NOTE_SIZE, _WIDEST - 40)


def size_of(item: Node | Note) -> tuple[float, float]:
    if isinstance(item, Note):
        lines = note_lines(item)
        text, least = max(text_width(line, NOTE_SIZE) for line in lines) + 24, 80
        height = 20 + NOTE_LINE * len(lines)
    elif isinstance(item, Voter):
        text, least, height = text_width(item.id[:60], NAME_SIZE) + 20, 120, 84
    elif isinstance(item, Markov):
        outputs = (text_width(name[:60], NAME_SIZE) + 40 for name in item.outputs)
        text, least = max([text_width(item.id[:60], NAME_SIZE, True) + 56, *outputs]), 160
        height = BLOCK_HEAD + PORT_PITCH * len(item.outputs) + GRID
    else:
        text, least = text_width(item.id[:60], NAME_SIZE, True) + 56, 160
        if item.data.q and item.data.lambda_du:  # its line of data is the longest
            least += 60 if item.data.tests else 40
        height = 60 if isinstance(item, Channel) else 44
    return min(_WIDEST, max(least, -(-text // (2 * GRID)) * 2 * GRID)), height


def box_of(item: Node | Note) -> Box:
    return Box.around((item.x or 0.0, item.y or 0.0), *size_of(item))


def boxes_of(document: Document) -> dict[str, Box]:
    """Of the items that have a position, which is that of their centre."""
    return {
        name: box_of(item)
        for name, item in document.items.items()
        if item.x is not None and item.y is not None
    }


def port_boxes(block: Markov, box: Box) -> dict[str, Box]:
    """Each output is a row of its block."""
    top = box.top + BLOCK_HEAD
    return {
        port.id: Box(box.left, top + row * PORT_PITCH, box.right, top + (row + 1) * PORT_PITCH)
        for row, port in enumerate(block.ports)
    }
