"""How large each node is drawn, and which parts are rows of their leg's card."""

from collections.abc import Mapping, Sequence

from ccfdesk.figures.paint.geometry import GRID, Box, text_width, wrapped
from ccfdesk.model.records.document import Document, Note
from ccfdesk.model.records.nodes import Channel, Markov, Node, Voter
from ccfdesk.model.structure.legs import is_leg, needs_all
from ccfdesk.model.structure.wording import data_lines, describe_vote, spare_text
from ccfdesk.once import once_for_each

TEXT_SIZE = 12  # nothing in a drawing is written smaller
NAME_SIZE, VOTE_SIZE = 12, 17
LINE = 16
BLOCK_HEAD, CARD_HEAD, ROW = 50, 28, 22
ICON_ROOM, MARK_ROOM, BARE_MARGIN = 31, 18, 6
MOST_BARS = 8
_MOST_ROWS = 12
_WIDEST = 320

Cards = Mapping[str, tuple[str, ...]]  # each leg that is drawn as a card, with its rows


@once_for_each
def cards_of(document: Document) -> dict[str, tuple[str, ...]]:
    """A part that something else uses too stands outside the card, with an arrow to it."""
    cards = {}
    for leg in document.nodes:
        if isinstance(leg, Voter) and _is_meant_as_leg(leg, document) and is_leg(document, leg):
            parts = (name for name in leg.inputs if isinstance(document.by_id[name], Channel))
            rows = tuple(name for name in parts if document.users[name] == [leg.id])
            if 0 < len(rows) <= _MOST_ROWS:
                cards[leg.id] = rows
    return cards


def _is_meant_as_leg(voter: Voter, document: Document) -> bool:
    """It is marked as a series. Older files have an NooN of unlike families under a vote."""
    if voter.variant or not needs_all(voter):
        return voter.variant == "series"
    families = {getattr(document.by_id[name], "family", None) for name in voter.inputs} - {None}
    votes = (document.by_id[user] for user in document.users[voter.id])
    return len(families) == len(voter.inputs) and any(
        isinstance(vote, Voter) and voter.id in vote.inputs and vote.has_spare for vote in votes
    )


def cards_by_part(cards: Cards) -> dict[str, str]:
    return {part: leg for leg, parts in cards.items() for part in parts}


def note_lines(note: Note) -> list[str]:
    return wrapped(note.text, TEXT_SIZE, _WIDEST - 40)


def has_bars(voter: Voter) -> bool:
    return bool(voter.standby or voter.demand) and 0 < len(voter.inputs) <= MOST_BARS


def row_text(part: Node, document: Document) -> str:
    return data_lines(part, document.intent)[0].partition(" · ")[0]


def size_of(
    item: Node | Note, document: Document, rows: Sequence[str] = (), is_narrow: bool = False
) -> tuple[float, float]:
    """With `rows`, that of a leg's card. A narrow channel has no icon."""
    name = text_width(item.id[:60], NAME_SIZE, True)
    height: float
    lines: Sequence[str]
    if isinstance(item, Note):
        lines = note_lines(item)
        width, height = max(56, _widest(lines)) + 24, 20 + (LINE + 1) * len(lines)
    elif rows:
        names = _widest([part[:60] for part in rows])
        values = _widest([row_text(document.by_id[part], document) for part in rows])
        width = max(140, name + ICON_ROOM + 8, names + values + MARK_ROOM + 20)
        height = CARD_HEAD + ROW * len(rows) + 6
    elif isinstance(item, Voter):
        width, height = _voter_size(item)
    elif isinstance(item, Markov):
        outputs = _widest([output[:60] for output in item.outputs])
        width = max(140, name + ICON_ROOM + 8, outputs + 40)
        height = BLOCK_HEAD + ROW * len(item.outputs) + GRID
    else:
        is_channel = isinstance(item, Channel)
        lines = data_lines(item, document.intent) if is_channel or item.failure else ()
        width = max(140 if is_channel else 80, max(name, _widest(lines)) + ICON_ROOM + 6)
        if is_narrow and is_channel:
            width = max(name, _widest(lines)) + 2 * BARE_MARGIN
        height = (34 if is_channel else 30) + LINE * len(lines)
    return min(_WIDEST, -(-width // (2 * GRID)) * 2 * GRID), height


def _voter_size(voter: Voter) -> tuple[float, float]:
    texts = [text_width(describe_vote(voter), VOTE_SIZE, True), _widest([voter.id[:60]]), 88]
    if not (voter.standby or voter.demand):
        return max(texts) + 10, 70
    bars = 44 * len(voter.inputs) if has_bars(voter) else 0
    return max(*texts, bars, _widest([spare_text(voter)])) + 16, 114 if bars else 86


def _widest(lines: Sequence[str]) -> float:
    return max((text_width(line, TEXT_SIZE) for line in lines), default=0.0)


def placed(
    item: Node | Note, document: Document, rows: Sequence[str] = (), is_narrow: bool = False
) -> dict[str, Box]:
    """The box of an item, whose position is its centre, and those of its rows."""
    box = Box.around((item.x or 0.0, item.y or 0.0), *size_of(item, document, rows, is_narrow))
    return {item.id: box} | row_boxes(rows, box, CARD_HEAD)


def boxes_of(document: Document, is_narrow: bool = False) -> dict[str, Box]:
    """Of the items that have a position. A part in a card takes its place from the card."""
    cards = cards_of(document)
    inside, boxes = cards_by_part(cards), dict[str, Box]()
    for name, item in document.items.items():
        if item.x is not None and item.y is not None and name not in inside:
            boxes |= placed(item, document, cards.get(name, ()), is_narrow)
    return boxes


def row_boxes(names: Sequence[str], box: Box, head: float) -> dict[str, Box]:
    top = box.top + head
    return {
        name: Box(box.left, top + row * ROW, box.right, top + (row + 1) * ROW)
        for row, name in enumerate(names)
    }


def port_boxes(block: Markov, box: Box) -> dict[str, Box]:
    """Each output is a row of its block."""
    return row_boxes([port.id for port in block.ports], box, BLOCK_HEAD)
