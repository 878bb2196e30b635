"""The fault tree in its standard symbols, and the event tree."""

from collections.abc import Collection, Iterator
from math import cos, pi, sin
from typing import NamedTuple

from ccfdesk.analysis.explain.event_tree import EventTree
from ccfdesk.analysis.explain.fault_tree import FaultTree, TreeGate
from ccfdesk.figures.paint.colours import Colours
from ccfdesk.figures.paint.geometry import Box, hull, shortened, wrapped
from ccfdesk.figures.paint.shapes import Lines, Part, Picture, Polygon, Rect, Shape, Text
from ccfdesk.model.basics.units import scientific

_WIDTH, _HEIGHT, _PITCH, _LEVEL = 150, 52, 160, 124
_TEXT = 12
_SYMBOL = 34
_OPEN_AT_FIRST = 9  # boxes
_LAYER, _BRANCH = 130, 30


class TreeDiagram(NamedTuple):
    picture: Picture
    frame: Box
    boxes: list[tuple[Box, int]]  # with the gate or the event that each shows


def gates_to_open(tree: FaultTree, most_boxes: int = _OPEN_AT_FIRST) -> set[int]:
    """From the top down, as many as fit."""
    opened: set[int] = set()
    queue, boxes = [tree.root], 1
    for number in queue:
        if number in tree.gates and number not in opened:
            boxes += len(tree.gates[number].children)
            if opened and boxes > most_boxes:
                break
            opened.add(number)
            queue += tree.gates[number].children
    return opened


def fault_tree_diagram(tree: FaultTree, opened: Collection[int], colours: Colours) -> TreeDiagram:
    """A gate that occurs again is drawn once; elsewhere a transfer triangle has its number."""
    slots: list[tuple[int, int, list[int]]] = []  # what it shows, its level, its children's slots
    stack: list[tuple[int, int, int | None]] = [(tree.root, 0, None)]
    drawn: set[int] = set()
    while stack:
        number, level, parent = stack.pop()
        if parent is not None:
            slots[parent][2].append(len(slots))
        if number in opened and number in tree.gates and number not in drawn:
            drawn.add(number)
            stack += [
                (child, level + 1, len(slots)) for child in reversed(tree.gates[number].children)
            ]
        slots.append((number, level, []))
    x, leaves = [0.0] * len(slots), sum(not children for _, _, children in slots)
    for at in reversed(range(len(slots))):
        children = slots[at][2]
        leaves -= not children
        x[at] = (x[children[0]] + x[children[-1]]) / 2 if children else leaves * _PITCH
    tags = {number: f"G{n}" for n, number in enumerate(sorted(tree.gates, reverse=True), 1)}
    picture: Picture = {}
    boxes = []
    for at, (number, level, children) in enumerate(slots):
        box = Box.around((x[at], level * _LEVEL), _WIDTH, _HEIGHT)
        shapes = list(
            _tree_node(
                tree,
                number,
                box,
                "open" if children else "elsewhere" if number in drawn else "folded",
                tags.get(number, ""),
                colours,
            )
        )
        if children:
            bus, top = box.top + _LEVEL - 14, box.top + _LEVEL
            lines = [
                ((box.x, box.bottom + 30), (box.x, bus)),
                ((x[children[0]], bus), (x[children[-1]], bus)),
            ]
            lines += [((x[child], bus), (x[child], top)) for child in children]
            shapes.insert(0, Lines(tuple(lines), colours.link, 1.2))
        picture["slot", at] = Part(0, tuple(shapes))
        boxes.append((box._replace(bottom=box.bottom + 10 + _SYMBOL), number))
    return TreeDiagram(picture, hull(box for box, _ in boxes).grown(28), boxes)


def _tree_node(
    tree: FaultTree, number: int, box: Box, state: str, tag: str, colours: Colours
) -> Iterator[Shape]:
    gate, leaf = tree.gates.get(number), tree.events.get(number)
    is_common = leaf is not None and leaf.event.kind == "common"
    ink = colours.warning if is_common else colours.link
    symbol = Box.around((box.x, box.bottom + 8 + _SYMBOL / 2), _SYMBOL, _SYMBOL)
    yield Lines((((box.x, box.bottom), (box.x, symbol.top)),), colours.link, 1.2)
    yield Rect(box, 2, ink, colours.tint(ink, 0.12) if is_common else colours.card)
    title = gate.title if gate else tree.events[number].event.name
    if label := tree.labels.get(title.removesuffix(" fails").partition(": ")[0]):
        title = f"{title.partition(': the ')[0]}: {label}"
    lines = wrapped(title, _TEXT, _WIDTH - 8)
    lines = [*lines[:2], " ".join(lines[2:])][: len(lines)]
    for row, line in enumerate(lines):
        at = (box.x, box.y + 4 + 15 * (row - (len(lines) - 1) / 2))
        line = shortened(line, _TEXT, False, _WIDTH - 6)
        yield Text(at, line, _TEXT, colours.text, False, "middle")
    if leaf is not None:
        yield Rect(symbol, 10 if leaf.event.is_condition else _SYMBOL / 2, ink, colours.card, 1.3)
        yield Text((box.x, symbol.y + 3), ("CCF" if is_common else ""), 9, ink, True, "middle")
        yield Text(
            (box.x, symbol.bottom + 13),
            scientific(leaf.probability),
            11,
            colours.text,
            False,
            "middle",
        )
    elif gate is not None:
        yield from _gate_symbol(gate, symbol, state, colours)
        yield Text((symbol.left - 4, symbol.bottom), tag, 10, colours.muted, False, "end")
        if gate.probability is not None:
            figure = scientific(gate.probability)
            yield Text((symbol.right + 3, symbol.top + 8), figure, 11, colours.text)


def _gate_symbol(gate: TreeGate, box: Box, state: str, colours: Colours) -> Iterator[Shape]:
    arc = [(cos(pi * step / 16), sin(pi * step / 16)) for step in range(17)]
    half, word = box.width / 2, ""
    if state != "open" or not gate.children:
        corners = [(box.x, box.top), (box.right, box.bottom), (box.left, box.bottom)]
        word = "+" if state == "folded" and gate.children else ""
    elif gate.symbol == "and":
        corners = [
            (box.right, box.bottom),
            *((box.x + half * c, box.y - half * s) for c, s in arc),
            (box.left, box.bottom),
        ]
    else:
        corners = [
            (box.x + half * c, box.bottom - box.height * (1 - abs(c)) ** 0.45) for c, _ in arc
        ]
        corners += [(box.x - half * c, box.bottom - 7 * s) for c, s in arc]
        word = f"{gate.at_least}/{len(gate.children)}" if gate.at_least > 1 else ""
    yield Polygon(tuple(corners), colours.tint(colours.accent), colours.link)
    if gate.negated:
        yield Rect(Box.around((box.x, box.top - 3), 8, 8), 4, colours.link, colours.card)
        yield Text((box.left - 4, box.y + 4), "NOT", 9, colours.text, True, "end")
    yield Text(
        (box.x, box.y + (11 if word == "+" else 6)),
        word,
        13 if word == "+" else 9,
        colours.text,
        True,
        "middle",
    )


def event_tree_diagram(tree: EventTree, unit: str, colours: Colours) -> TreeDiagram:
    """A layer that works branches up, one that fails down."""
    sequences = sorted(tree.sequences, key=lambda sequence: sequence.failed)
    rows: dict[tuple[bool, ...], list[float]] = {}
    for row, sequence in enumerate(sequences):
        for length in range(len(sequence.failed) + 1):
            rows.setdefault(sequence.failed[:length], []).append(56.0 + row * _BRANCH)
    y = {path: (own[0] + own[-1]) / 2 for path, own in rows.items()}
    end = (len(tree.layers) + 0.6) * _LAYER
    columns = (end + 8, end + 90, end + 200)
    shapes: list[Shape] = [Text((0, y[()] - 6), "Demand", 11, colours.text, True)]
    lines = [((0.0, y[()]), (0.6 * _LAYER, y[()]))]
    for number, (layer, pfd) in enumerate(zip(tree.layers, tree.pfd_avg, strict=True)):
        left = (number + 0.6) * _LAYER + 6
        shapes.append(
            Text((left, 8), shortened(layer, 11, True, _LAYER - 12), 11, colours.text, True)
        )
        shapes.append(Text((left, 23), f"PFDavg {scientific(pfd)}", 10, colours.muted))
    for path in filter(None, y):
        left = (len(path) - 0.4) * _LAYER
        right = left + _LAYER if (*path, True) in y or (*path, False) in y else end
        lines += [((left, y[path[:-1]]), (left, y[path])), ((left, y[path]), (right, y[path]))]
        shapes.append(
            Text((left + 6, y[path] - 4), "fails" if path[-1] else "works", 10, colours.muted)
        )
    for x, head in zip(columns, ("Outcome", f"Exact, {unit}", "If independent"), strict=True):
        shapes.append(Text((x, 8), head, 11, colours.text, True))
    for sequence in sequences:
        ink, is_bad = colours.error if sequence.is_failure else colours.text, sequence.is_failure
        texts = (
            "Failure" if is_bad else "Stopped",
            scientific(sequence.frequency),
            scientific(sequence.if_independent),
        )
        shapes += [
            Text((x, y[sequence.failed] + 4), text, 11, ink, is_bad)
            for x, text in zip(columns, texts, strict=True)
        ]
    picture: Picture = {("tree",): Part(0, (Lines(tuple(lines), colours.link, 1.3), *shapes))}
    return TreeDiagram(picture, Box(0, 0, end + 300, 40 + len(sequences) * _BRANCH).grown(16), [])
