"""What each kind of node looks like."""

from collections.abc import Iterator
from typing import NamedTuple

from ccfdesk.figures.paint import geometry
from ccfdesk.figures.paint.colours import Colours
from ccfdesk.figures.paint.geometry import NAME_SIZE, Box, shortened, text_width
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.figures.paint.shapes import Icon, Lines, Rect, Shape, Text
from ccfdesk.model.basics.errors import count, one_line
from ccfdesk.model.basics.units import PERIOD, RATE, plain
from ccfdesk.model.records.document import Note
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource, Voter
from ccfdesk.model.structure.wording import describe_law, describe_vote


class State(NamedTuple):
    """What is shown on a node besides its own data."""

    is_system: bool = False
    badge: str = ""  # "warning" or "error"
    outage: str = ""  # "failed" or "down", in a what-if
    failed_ports: frozenset[str] = frozenset()
    elsewhere: str = ""  # the plate on which it is drawn in full


def corner_radius(item: Node | Note, box: Box) -> float:
    return box.height / 2 if isinstance(item, Resource) else 18 if isinstance(item, Voter) else 8


def badge_box(box: Box) -> Box:
    return Box.around((box.right - 6, box.top + 1), 22, 22)


def colour_of(item: Node | Note, colours: Colours) -> str:
    if isinstance(item, Resource):
        return colours.kinds[item.kind]
    return colours.accent if isinstance(item, Voter) else colours.text


def data_line(data: Failure) -> str:
    parts = [describe_law(data.law, brief=True)] if data.law else []
    parts += [f"q {plain(data.q, 3)}"] if data.q else []
    if data.lambda_du:
        parts.append(RATE.show(data.lambda_du, digits=4))
        if data.tests:
            tests = [test for test in data.tests if not test.replaces] or data.tests
            parts.append(PERIOD.show(max(test.interval for test in tests), digits=4))
    elif data.lambda_dd:
        parts.append(f"DD {RATE.show(data.lambda_dd, digits=4)}")
    return " · ".join(parts) or "no data"


def symbol(item: Node | Note, box: Box, state: State, colours: Colours) -> Iterator[Shape]:
    if isinstance(item, Note):
        yield from _note(item, box, colours)
        return
    colour = colour_of(item, colours)
    stroke = colours.border if isinstance(item, Channel | Markov) else colour
    fill = colours.tint(colour) if isinstance(item, Voter) else colours.card
    if state.outage:
        stroke, fill = colours.error, colours.tint(colours.error, 0.16)
    yield Rect(
        box,
        corner_radius(item, box),
        stroke,
        fill,
        2.4 if state.is_system else 1.3,
        bool(state.elsewhere),
    )
    if isinstance(item, Voter):
        name = shortened(item.id, NAME_SIZE, False, box.width - 16)
        vote = describe_vote(item)
        yield Text(
            (box.x, box.top + 28),
            vote,
            min(21.0, 21 * (box.width - 10) / text_width(vote, 21, True)),
            colour,
            True,
            "middle",
        )
        yield Text((box.x, box.top + 47), name, NAME_SIZE, colours.text, False, "middle")
    elif isinstance(item, Markov):
        yield from _icon_and_name(
            item, box._replace(bottom=box.top + geometry.BLOCK_HEAD), colour, colours
        )
        yield from _ports(item, box, state, colours)
    else:
        yield from _icon_and_name(item, box, colour, colours)
    if state.is_system:
        yield Text((box.x, box.bottom + 17), "SYSTEM", 10, colours.accent, True, "middle")
    if state.outage:
        yield from _tag(state.outage, box, colours.error, colours)
    elif state.elsewhere:
        yield from _tag(state.elsewhere, box, colours.muted, colours)
    elif item.assumed:
        yield from _tag("assumed", box, colours.warning, colours)
    if state.badge:
        ink = colours.error if state.badge == "error" else colours.warning
        yield Rect(badge_box(box), 11, ink, colours.tint(ink, 0.18), 1)
        yield Icon(state.badge, badge_box(box).grown(-4), ink)


def _icon_and_name(node: Node, box: Box, colour: str, colours: Colours) -> Iterator[Shape]:
    left, room = box.left + 44, box.width - 50
    has_data = isinstance(node, Channel | Markov) or node.failure is not None
    yield Icon(icon_of(node), Box.around((box.left + 24, box.y), 21, 21), colour)
    name = shortened(node.id, NAME_SIZE, True, room)
    yield Text((left, box.y + (-2 if has_data else 5)), name, NAME_SIZE, colours.text, True)
    if has_data:
        line = (
            count(len(node.states), "state") if isinstance(node, Markov) else data_line(node.data)
        )
        size = max(8.0, min(11.0, 11 * room / text_width(line, 11)))
        if node.note and line.startswith("q ") and "·" not in line:  # as in a fault tree
            line += f" · {one_line(node.note[:80])}"
        yield Text((left, box.y + 14), shortened(line, size, False, room + 1), size, colours.muted)


def _ports(block: Markov, box: Box, state: State, colours: Colours) -> Iterator[Shape]:
    rule = box.top + geometry.BLOCK_HEAD - 2
    yield Lines((((box.left + 1, rule), (box.right - 1, rule)),), colours.rule, 1)
    for name, (port, row) in zip(
        block.outputs, geometry.port_boxes(block, box).items(), strict=True
    ):
        is_failed = port in state.failed_ports
        text = shortened(name + (" ✕" if is_failed else ""), 12, False, row.width - 28)
        yield Text(
            (row.right - 12, row.y + 4),
            text,
            12,
            colours.error if is_failed else colours.text,
            False,
            "end",
        )
        yield Rect(Box.around((row.right, row.y), 8, 8), 1, colours.link, colours.card)


def _tag(word: str, box: Box, ink: str, colours: Colours) -> Iterator[Shape]:
    tag = Box.around((box.left + 48, box.top), 60, 14)
    yield Rect(tag, 7, None, colours.tint(ink, 0.2))
    yield Text((tag.x, tag.y + 3.3), word, 9.5, ink, True, "middle")


def _note(note: Note, box: Box, colours: Colours) -> Iterator[Shape]:
    yield Rect(box, 4, colours.tint(colours.warning, 0.35), colours.tint(colours.warning, 0.08), 1)
    for number, line in enumerate(geometry.note_lines(note)):
        at = (box.left + 12, box.top + 23 + number * geometry.NOTE_LINE)
        text = shortened(line, geometry.NOTE_SIZE, False, box.width - 20)
        yield Text(at, text, geometry.NOTE_SIZE, colours.text)
