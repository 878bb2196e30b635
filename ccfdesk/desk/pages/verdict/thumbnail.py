"""The drawing in small, beside its result: its votes and channels, from left to right."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen

from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content
from ccfdesk.figures.drawing.symbols import colour_of
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Resource, Voter
from ccfdesk.model.structure.legs import is_leg, parts_of
from ccfdesk.model.structure.wording import describe_vote

_PITCH, _BOX_HEIGHT, _GAP, _WIDEST = 30, 24, 14, 130
_MOST_ROWS, _MOST_COLUMNS, _MOST_DOTS = 6, 6, 4


def _sources(document: Document, name: str) -> list[str]:
    """What hands it a signal. A leg is one box, and resources are dots."""
    node = document.by_id[name]
    parts = parts_of(document, name) if is_leg(document, node) else []
    names = [n for part in parts for n in part.needs] if parts else getattr(node, "inputs", ())
    found = dict.fromkeys((*names, *node.needs))
    return [
        n
        for n in found
        if not isinstance(document.by_id[n], Resource) or n in getattr(node, "inputs", ())
    ]


def _stage(document: Document, name: str) -> int:
    node: Node = document.by_id[name]
    while isinstance(node, Voter) and node.inputs:
        node = document.by_id[node.inputs[0]]
    return ROLES.index(node.stage) if isinstance(node, Channel) and node.stage else len(ROLES)


def columns_of(document: Document, top: str) -> list[list[str]]:
    """Each node stands left of all that it feeds. Only the last columns are kept."""
    depth, level = {top: 0}, [top]
    for steps in range(1, _MOST_COLUMNS):
        level = list(dict.fromkeys(n for name in level for n in _sources(document, name)))
        for name in level:
            depth.pop(name, None)
            depth[name] = steps
        if len(level) > _MOST_ROWS:  # what lies behind it could not be told apart
            break
    columns = [[n for n, own in depth.items() if own == at] for at in range(_MOST_COLUMNS)]
    counted = {n for name in depth for n in getattr(document.by_id[name], "inputs", ())}

    def place(name: str) -> tuple[int, bool]:
        return _stage(document, name), name not in counted

    return [sorted(own, key=place) for own in reversed(columns) if own]


def _link(source: QRectF, target: QRectF, row: int) -> list[QPointF]:
    """One that passes a column runs above it, so that it seems to feed none of its boxes."""
    start, end, bend = source.center().y(), target.center().y(), target.left() - _GAP / 2
    bend += (0, 4, -4)[row % 3]  # each box of a column gathers its links on a line of its own
    corners = [(source.right(), start)]
    if target.left() - source.right() > 2 * _GAP:
        out, lane = source.right() + _GAP / 4, 1.0
        corners += [(out, start), (out, lane)]
    corners += [(bend, corners[-1][1]), (bend, end), (target.left(), end)]
    return [QPointF(*corner) for corner in corners]


def _need(source: QRectF, vote: QRectF) -> list[QPointF] | None:
    """It enters from above or below, apart from the inputs. None if they are level."""
    y, x = source.center().y(), vote.center().x()
    if vote.top() - 3 < y < vote.bottom() + 3 or vote.left() - source.right() > 2 * _GAP:
        return None
    edge = vote.top() if y < vote.top() else vote.bottom()
    return [QPointF(source.right(), y), QPointF(x, y), QPointF(x, edge)]


class Thumbnail(Content):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._is_on_view = editor, False
        self._document, self.columns = editor.document, list[list[str]]()
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleDescription("Click a box, or press Enter, to open the drawing.")
        editor.surveyed.connect(self._follow)
        editor.changed.connect(self._follow)
        editor.selected.connect(self.update)

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self._follow()

    def _follow(self) -> None:
        if not self._is_on_view:
            return
        self._document, top = self._editor.document, self._editor.survey.top
        is_sound = top in self._document.by_id and not self._editor.survey.errors
        self.columns = columns_of(self._document, top) if top and is_sound else []
        rows = max((min(len(own), _MOST_ROWS) for own in self.columns), default=0)
        self.setFixedHeight(_PITCH * max(rows, 2) + 4)
        self.say("", not self.columns)
        self.update()

    def boxes(self) -> dict[str, QRectF]:
        """Where a column is too long, its last box stands for the rest."""
        nodes, found, left = self._document.by_id, {}, 2.0
        weights = [0.62 if self._is_narrow(own[0]) else 1.0 for own in self.columns]
        unit = min(_WIDEST, (self.width() - 4 - _GAP * (len(weights) - 1)) / (sum(weights) or 1))
        left += (self.width() - 4 - unit * sum(weights) - _GAP * (len(weights) - 1)) / 2
        for own, weight in zip(self.columns, weights, strict=True):
            shown = [name for name in own[:_MOST_ROWS] if name in nodes]
            top = (self.height() - _PITCH * len(shown) + _PITCH - _BOX_HEIGHT) / 2
            for at, name in enumerate(shown):
                found[name] = QRectF(left, top + at * _PITCH, unit * weight, _BOX_HEIGHT)
            left += unit * weight + _GAP
        return found

    def _is_vote(self, name: str) -> bool:
        node = self._document.by_id[name]
        return isinstance(node, Voter) and not is_leg(self._document, node)

    def _is_lone_vote(self, name: str) -> bool:
        """Its vote says enough. Among others, it needs its name."""
        return self._is_vote(name) and [name] in self.columns

    def _is_narrow(self, name: str) -> bool:
        return self._is_lone_vote(name) and not getattr(self._document.by_id[name], "standby", None)

    def paintEvent(self, event: QPaintEvent) -> None:
        boxes, colours = self.boxes(), theme().colours
        rest = {
            own[_MOST_ROWS - 1]: len(own) - _MOST_ROWS + 1
            for own in self.columns
            if own[_MOST_ROWS:]
        }
        rows = {name: at for own in self.columns for at, name in enumerate(own)}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            (font := QFont(self.font())).setPixelSize(11)
            painter.setFont(font)
            painter.setPen(QPen(QColor(colours.link), 1))
            for name, box in boxes.items():
                sources = _sources(self._document, name)
                for source in filter(boxes.__contains__, sources):
                    line = _link(boxes[source], box, rows[name])
                    if self.is_need(source, name):
                        apart = _need(boxes[source], box) if self._is_lone_vote(name) else None
                        self._paint_need(painter, apart or line, has_room=bool(apart))
                    else:
                        painter.drawPolyline(line)
                if sources and boxes.keys().isdisjoint(sources):  # they are too far back
                    painter.drawText(QPointF(box.left() - _GAP + 2, box.center().y()), "…")
            for name, box in boxes.items():
                self._paint_box(painter, name, box, rest.get(name, 0))

    def is_need(self, source: str, name: str) -> bool:
        """The vote needs it, and does not count it."""
        return self._is_vote(name) and source in self._document.by_id[name].needs

    def _paint_need(self, painter: QPainter, line: list[QPointF], has_room: bool) -> None:
        solid = painter.pen()
        painter.setPen(QPen(solid.color(), 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(line)
        painter.setPen(solid)
        if has_room:
            painter.drawText(line[1] + QPointF(4, 4), "needs")

    def _paint_box(self, painter: QPainter, name: str, box: QRectF, stands_for: int) -> None:
        document, colours = self._document, theme().colours
        node, is_vote = document.by_id[name], self._is_vote(name) and not stands_for
        is_marked = is_vote or name in self._editor.selection
        width = 2 if name in self._editor.selection else 1
        painter.setPen(QPen(QColor(colours.accent if is_marked else colours.border), width))
        painter.setBrush(QColor(colours.tint(colours.accent, 0.12) if is_vote else colours.card))
        painter.drawRoundedRect(box, 5, 5)
        text = one_line(name)
        if is_vote and isinstance(node, Voter):
            vote = "all" if node.m == len(node.inputs) > 9 else describe_vote(node)
            text = vote if self._is_lone_vote(name) else f"{text} · {vote}"
        text = f"{stands_for:,} more" if stands_for else text
        painter.setPen(QColor(colours.accent if is_vote else colours.text))
        fitted = painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideMiddle, int(box.width()) - 4
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, fitted)
        parts = parts_of(document, name) if is_leg(document, node) else []
        needs = dict.fromkeys(n for part in (node, *parts) for n in part.needs)
        shared = [r for r in map(document.by_id.__getitem__, needs) if isinstance(r, Resource)]
        painter.setPen(QColor(colours.card))
        for at, resource in enumerate(shared[: 0 if stands_for else _MOST_DOTS]):
            painter.setBrush(QColor(colour_of(resource, colours)))
            painter.drawEllipse(QPointF(box.left() + 9 + 8 * at, box.bottom()), 3.5, 3.5)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._editor.go_to(n for n, box in self.boxes().items() if box.contains(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        self._editor.go_to(self._editor.selection) if is_enter else event.ignore()
