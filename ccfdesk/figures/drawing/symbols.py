"""What each kind of node looks like."""

from collections.abc import Iterator
from typing import NamedTuple

from ccfdesk.figures.drawing import sizes
from ccfdesk.figures.drawing.sizes import ICON_ROOM, LINE, NAME_SIZE, TEXT_SIZE
from ccfdesk.figures.paint.colours import Colours
from ccfdesk.figures.paint.geometry import Box, shortened, text_width
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.figures.paint.shapes import Icon, Lines, Rect, Shape, Text
from ccfdesk.model.basics.errors import count, one_line
from ccfdesk.model.basics.units import plain
from ccfdesk.model.records.document import Note
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource, Voter
from ccfdesk.model.structure.wording import describe_vote, ordinal, spare_text

FIGURE_LINE = 10  # from a voter's lower edge up to the baseline of its figure


class State(NamedTuple):
    """What is shown on a node besides its own data."""

    is_system: bool = False
    badge: str = ""  # "warning" or "error"
    outage: str = ""  # "out" of service, or "down" for that reason
    failed_ports: frozenset[str] = frozenset()
    elsewhere: str = ""  # the plate on which it is drawn in full
    duty: str = ""  # its place and its load in a standby set
    is_waiting: bool = False


class Face(NamedTuple):
    """What the rest of the drawing decides about a node's look."""

    lines: tuple[str, ...] = ()  # of its data
    is_card: bool = False
    is_row: bool = False
    is_narrow: bool = False


def corner_radius(item: Node | Note, box: Box) -> float:
    if isinstance(item, Resource):
        return min(box.height / 2, 20)
    return 10 if isinstance(item, Voter) else 7


def badge_box(box: Box) -> Box:
    """At the upper right corner; on a row of a card, at its left end."""
    is_row = box.height == sizes.ROW
    return Box.around((box.left - 3, box.y) if is_row else (box.right - 4, box.top + 1), 20, 20)


def colour_of(item: Node | Note, colours: Colours) -> str:
    if isinstance(item, Resource):
        return colours.kinds[item.kind]
    return colours.accent if isinstance(item, Voter) else colours.text


def symbol(
    item: Node | Note, box: Box, face: Face, state: State, colours: Colours
) -> Iterator[Shape]:
    if isinstance(item, Note):
        yield from _note(item, box, colours)
        return
    if face.is_row:
        yield from _row(item, box, face.lines[0], state, colours)
    else:
        yield _frame(item, box, face, state, colours)
        yield from _content(item, box, face, state, colours)
        yield from _flags(item, box, state, colours)
    if state.badge:
        ink = colours.error if state.badge == "error" else colours.warning
        yield Rect(badge_box(box), 10, ink, colours.tint(ink, 0.18), 1)
        yield Icon(state.badge, badge_box(box).grown(-4), ink)


def _frame(node: Node, box: Box, face: Face, state: State, colours: Colours) -> Rect:
    stroke, fill = colour_of(node, colours), colours.card
    if face.is_card or isinstance(node, Channel | Markov):
        stroke = colours.accent if state.is_system else colours.border
    elif isinstance(node, Voter):
        fill = colours.tint(stroke)
    if state.outage:
        stroke, fill = colours.error, colours.tint(colours.error, 0.16)
    is_dashed = bool(state.elsewhere) or state.is_waiting
    width = 2.4 if state.is_system else 1.3
    return Rect(box, corner_radius(node, box), stroke, fill, width, is_dashed)


def _content(node: Node, box: Box, face: Face, state: State, colours: Colours) -> Iterator[Shape]:
    if face.is_card:
        yield from _titled(node, box._replace(bottom=box.top + sizes.CARD_HEAD), (), colours)
    elif isinstance(node, Voter):
        yield from _vote(node, box, colours)
    elif isinstance(node, Markov):
        head = box._replace(bottom=box.top + sizes.BLOCK_HEAD)
        yield from _titled(node, head, (count(len(node.states), "state"),), colours)
        yield from _ports(node, box, state, colours)
    else:
        yield from _titled(
            node, box, face.lines, colours, face.is_narrow and isinstance(node, Channel)
        )


def _titled(
    node: Node, box: Box, lines: tuple[str, ...], colours: Colours, is_bare: bool = False
) -> Iterator[Shape]:
    left = box.left + (sizes.BARE_MARGIN + 1 if is_bare else ICON_ROOM)
    room = box.right - left - 4
    ink = colour_of(node, colours) if isinstance(node, Resource) else colours.text
    glyph = "leg" if isinstance(node, Voter) else icon_of(node)
    if not is_bare:
        yield Icon(glyph, Box.around((box.left + 17, box.y), 18, 18), ink)
    y = box.y + 4.5 - LINE * len(lines) / 2
    yield Text((left, y), shortened(node.id, NAME_SIZE, True, room), NAME_SIZE, colours.text, True)
    for number, line in enumerate(lines, 1):
        if node.note and line.startswith("q ") and len(lines) == 1:  # as in a fault tree
            line += f" · {one_line(node.note[:80])}"
        shown = shortened(line, TEXT_SIZE, False, room)
        yield Text((left, y + LINE * number), shown, TEXT_SIZE, colours.muted)


def _row(part: Node, box: Box, value: str, state: State, colours: Colours) -> Iterator[Shape]:
    if state.outage:
        yield Rect(box.grown(-1), 0, None, colours.tint(colours.error, 0.3))
    yield Lines((((box.left + 1, box.top), (box.right - 1, box.top)),), colours.rule, 1)
    value = state.outage or state.elsewhere or value
    ink = colours.error if state.outage else colours.muted
    if part.assumed and not state.outage:
        value, ink = "assumed", colours.warning
    right = box.right - sizes.MARK_ROOM - 5
    room = right - box.left - 10 - text_width(value, TEXT_SIZE)
    name = shortened(part.id, TEXT_SIZE, False, room)
    yield Text((box.left + 9, box.y + 4.5), name, TEXT_SIZE, colours.text)
    yield Text((right, box.y + 4.5), value, TEXT_SIZE, ink, False, "end")


def _vote(voter: Voter, box: Box, colours: Colours) -> Iterator[Shape]:
    def centred(y: float, text: str, size: float, ink: str, is_bold: bool = False) -> Text:
        shown = shortened(text, size, is_bold, box.width - 8)
        return Text((box.x, box.top + y), shown, size, ink, is_bold, "middle")

    yield centred(24, describe_vote(voter), sizes.VOTE_SIZE, colours.accent, True)
    yield centred(43, voter.id, TEXT_SIZE, colours.text)
    if voter.standby or voter.demand:
        yield centred(box.height - FIGURE_LINE - LINE, spare_text(voter), TEXT_SIZE, colours.text)
    if sizes.has_bars(voter):
        yield from _bars(
            voter, Box(box.left + 8, box.top + 51, box.right - 8, box.top + 71), colours
        )


def _bars(voter: Voter, box: Box, colours: Colours) -> Iterator[Shape]:
    """One for each input, in order of duty. Those that wait are hollow."""
    on_duty, pitch = voter.on_duty(), box.width / len(voter.inputs)
    for place, name in enumerate(voter.inputs):
        bar = box._replace(left=box.left + place * pitch, right=box.left + (place + 1) * pitch - 2)
        runs = name in on_duty
        yield Rect(bar, 4, colours.accent, colours.accent if runs else colours.card, 1, not runs)
        text = plain(voter.capacities.get(name, 0), 4) if voter.demand else ordinal(place + 1)
        shown, ink = (
            shortened(text, TEXT_SIZE, False, pitch),
            colours.paper if runs else colours.accent,
        )
        yield Text((bar.x, bar.y + 4.5), shown, TEXT_SIZE, ink, False, "middle")


def _ports(block: Markov, box: Box, state: State, colours: Colours) -> Iterator[Shape]:
    rule = box.top + sizes.BLOCK_HEAD - 2
    yield Lines((((box.left + 1, rule), (box.right - 1, rule)),), colours.rule, 1)
    for name, (port, row) in zip(block.outputs, sizes.port_boxes(block, box).items(), strict=True):
        is_failed = port in state.failed_ports
        text = shortened(name + (" ✕" if is_failed else ""), TEXT_SIZE, False, row.width - 28)
        ink = colours.error if is_failed else colours.text
        yield Text((row.right - 12, row.y + 4), text, TEXT_SIZE, ink, False, "end")
        yield Rect(Box.around((row.right, row.y), 8, 8), 1, colours.link, colours.card)


def _flags(node: Node, box: Box, state: State, colours: Colours) -> Iterator[Shape]:
    """Short words along the upper edge."""
    words = [("system", colours.accent)] if state.is_system else []
    if state.outage:
        words.append((state.outage, colours.error))
    elif state.elsewhere:
        words.append((state.elsewhere, colours.muted))
    else:
        ink = colours.muted if state.is_waiting else colours.accent
        words += [(state.duty, ink)] if state.duty else []
        words += [("assumed", colours.warning)] if node.assumed else []
    left = box.left + 10
    for word, ink in words:
        flag = Box(left, box.top - 10, left + text_width(word, TEXT_SIZE) + 10, box.top + 5)
        yield Rect(flag, 7, None, colours.tint(ink, 0.2))
        yield Text((flag.x, flag.y + 4), word, TEXT_SIZE, ink, False, "middle")
        left = flag.right + 3


def _note(note: Note, box: Box, colours: Colours) -> Iterator[Shape]:
    yield Rect(box, 4, colours.tint(colours.warning, 0.35), colours.tint(colours.warning, 0.08), 1)
    for number, line in enumerate(sizes.note_lines(note)):
        at = (box.left + 12, box.top + 23 + number * (LINE + 1))
        yield Text(at, shortened(line, TEXT_SIZE, False, box.width - 20), TEXT_SIZE, colours.text)
