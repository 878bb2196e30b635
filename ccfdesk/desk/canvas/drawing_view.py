"""Keeps the scene in step with the editor's document. It takes no input."""

from collections.abc import Collection, Iterator, Mapping

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QResizeEvent

from ccfdesk.desk.canvas.marks import HANDLE_RADIUS, rings, selection_marks, with_lines
from ccfdesk.desk.kit.scheduler import Priority, Worker, window_first
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.picture_view import PictureView
from ccfdesk.figures.drawing.diagram import NodeMemo, node_states, picture_of, voter_figures
from ccfdesk.figures.drawing.placement import Placement, arrange, is_large, sketch
from ccfdesk.figures.drawing.sizes import TEXT_SIZE
from ccfdesk.figures.paint.geometry import Box, hull
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import Arrow
from ccfdesk.model.editing.edits import Point

_READABLE = 0.62
AT_FIRST = 11.05 / TEXT_SIZE  # the least zoom at which a drawing opens: no text is under 11 px
_DOT_PITCH = 20
_PAINTED_WHOLE = 1000  # items; of more, the scene holds only those near the view
_EMPTY = (
    "Drag a block or a channel here from the left,\nor double-click to search.\n\n"
    "Then drop what the channels share onto them: power, a duct, an operator."
)


class DrawingView(PictureView):
    hinted = Signal(str)
    loose_end = Signal(object, object)  # links were let go on bare paper: where, and from what

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self.editor, self._analyst = editor, analyst
        self.placement = self.shown = self._tidy = arrange(editor.document, ())
        self._is_lifted = False  # dragged items are painted apart from the rest
        self._next_turn = QTimer(self, singleShot=True, interval=8)
        self._next_turn.timeout.connect(lambda: self._draw(self.placement))
        self._tidier = Worker(self, Priority.LAYOUT)
        self._tidier.answered.connect(lambda answer: self._take(*answer))
        self.states = node_states(editor.survey)
        self._memo: NodeMemo = {}
        self._dots: dict[tuple[int, str, float], QPixmap] = {}
        self._groups = editor.groups
        self._painted: tuple[Box, float] | None = None  # the area and the zoom, unless it is all
        self.zoomed.connect(self._follow_view)
        editor.changed.connect(self.redraw)
        editor.surveyed.connect(self._follow_survey)
        editor.turned.connect(self._show_new_drawing)
        editor.selected.connect(self._draw_marks)
        editor.pointed.connect(lambda: self.reveal(editor.selection))
        analyst.updated.connect(self._draw_figures)
        theme().changed.connect(self.redraw)
        self._show_new_drawing()

    @property
    def is_settled(self) -> bool:
        return not (self._tidier.is_busy or self._next_turn.isActive()) and self.stage.is_complete

    @property
    def reach(self) -> float:
        return HANDLE_RADIUS / max(self.zoom, 0.5)

    def item_at(self, point: Point, reach: float = 0.1) -> str | None:
        return self.placement.item_at(point, reach)

    def node_at(self, point: Point) -> str | None:
        """On a Markov block's row, that output."""
        name = self.item_at(point, self.reach)
        if (port := self.placement.port_at(point, self.reach)) and self.placement.ports[port][
            0
        ] == name:
            return port
        return name if name in self.editor.document.by_id else None

    def link_at(self, point: Point) -> Arrow | None:
        return self.placement.link_at(point, self.reach / 2, with_lines(self.editor))

    def hold_still(self) -> None:
        """From now on, a change of the window's size does not fit the drawing anew."""
        self._fitted = None

    def _follow_survey(self) -> None:
        states = node_states(self.editor.survey, self.editor.failed or ())
        if (states, self.editor.groups) != (self.states, self._groups):
            self.redraw()

    def redraw(self) -> None:
        """A large drawing is sketched, painted in a turn of its own, and tidied in a worker."""
        document, groups, tidy = self.editor.document, self.editor.groups, self._tidy
        self.states = node_states(self.editor.survey, self.editor.failed or ())
        self._groups = groups
        self._tidier.cancel()
        if not is_large(document):
            self._take(arrange(document, groups, tidy), True)
            return
        self.placement = sketch(document, groups, tidy)
        is_bare = not self.placement.ends

        def better() -> Iterator[tuple[Placement, bool]]:
            if is_bare:  # routing a dense drawing takes long
                yield _made_ready(sketch(document, groups, tidy, is_hurried=False)), False
            yield _made_ready(arrange(document, groups, tidy)), True

        if self.placement is not tidy:
            self._tidier.start(better)
        self._next_turn.start()

    def _take(self, placement: Placement, is_tidy: bool) -> None:
        if (
            self._fitted is not None
            and self._fitted[0] == self.placement.frame
            and self._tidier.is_busy
        ):
            self.fit(placement.frame, *self._fitted[1:])  # it was fitted to the sketch
        self.placement, self._tidy = placement, placement if is_tidy else self._tidy
        self._draw(placement)

    def preview(self, places: Mapping[str, Point]) -> None:
        """Show items at other places, with no edit. No places end the preview."""
        document, colours = self.editor.document, theme().colours
        if places and self._next_turn.isActive():
            self._draw(self.placement)
        if not places:
            if self.shown is not self.placement and not self._next_turn.isActive():
                self._draw(self.placement)
        elif self.shown is self.placement and is_large(document):
            self._draw(self.placement.without(places))
            self._is_lifted = True
        elif not self._is_lifted:
            self._draw(arrange(edits.move(document, places), self.editor.groups))
        if self._is_lifted:
            lifted = self.placement.dragged(places)
            ring = rings(document, lifted, places, colours.accent)
            self.stage.show_picture(
                "marks", picture_of(document, lifted, self.states, colours) | ring
            )

    def fit_drawing(self) -> None:
        self.fit(self.placement.frame)

    def reveal(self, names: Collection[str]) -> None:
        """Bring these items into view, moving it as little as will do, and all else if it fits."""
        boxes = [self.placement.boxes[name] for name in names if name in self.placement.boxes]
        frame, seen = hull(boxes).grown(12), self.visible_box
        if not boxes or (hull([frame, seen]) == seen and self.zoom >= _READABLE / 2):
            return
        if self.zoom_for(self.placement.frame) >= min(max(self.zoom, _READABLE), AT_FIRST):
            frame = self.placement.frame
        zoom = min(max(self.zoom, _READABLE), self.zoom_for(frame))
        half = (self.viewport().width() / zoom / 2, self.viewport().height() / zoom / 2)
        x = min(max(seen.left + half[0], frame.right - half[0]), frame.left + half[0])
        self.look_at((x, min(max(seen.y, frame.bottom - half[1]), frame.top + half[1])), zoom)

    def zoom_for(self, frame: Box) -> float:
        return min(self.viewport().width() / frame.width, self.viewport().height() / frame.height)

    def _show_new_drawing(self) -> None:
        """Too large to read whole, it shows its top left; if that is bare, its system node."""
        if not self.placement.boxes:
            self.look_at((0, 0), AT_FIRST)
            return
        self.fit(self.placement.frame, AT_FIRST)
        if len(self.placement.items_in(self.visible_box)) < min(4, len(self.placement.boxes)):
            box = self.placement.box_of(self.editor.survey.top or next(iter(self.placement.boxes)))
            self.look_at((box.x - self.visible_box.width / 3, box.y), self.zoom)

    def _draw(self, placement: Placement) -> None:
        window_first()
        self._next_turn.stop()
        self.shown, self._is_lifted = placement, False
        self._painted, seen = None, self.visible_box
        if len(placement.boxes) > _PAINTED_WHOLE:
            self._painted = seen.grown(seen.height / 3), self.zoom
            placement = placement.within(self._painted[0], self.hidden_names())
        picture = picture_of(
            self.editor.document, placement, self.states, theme().colours, self._memo
        )
        self.stage.show_picture("drawing", picture)
        self._draw_figures()
        self._draw_marks()
        self.viewport().update()

    def hidden_names(self) -> Collection[str]:
        """The nodes that something else covers."""
        return ()

    def _follow_view(self) -> None:
        if self._painted is not None and not (self._is_lifted or self._next_turn.isActive()):
            area, zoom = self._painted
            if hull([area, self.visible_box]) != area or self.covers_at(zoom):
                self._next_turn.start()

    def covers_at(self, zoom: float) -> bool:
        """Whether more is hidden at that zoom than now."""
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._follow_view()

    def _draw_figures(self) -> None:
        voters = self._analyst.voters
        self.stage.show_picture(
            "figures",
            voter_figures(self.shown, voters, theme().colours),
        )

    def _draw_marks(self) -> None:
        if (
            not self._next_turn.isActive()
            and self.shown.boxes.keys() >= self.placement.boxes.keys()
        ):
            self.stage.show_picture(
                "marks", selection_marks(self.editor, self.shown, theme().colours)
            )

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        super().drawBackground(painter, rect)
        colours, area = theme().colours, QRectF(self.viewport().rect())
        painter.save()
        painter.resetTransform()
        if self.zoom >= _READABLE:
            origin, dots = self.pixel_of((0, 0)), self._dot_tile(round(_DOT_PITCH * self.zoom))
            pitch = dots.deviceIndependentSize().width()
            painter.drawTiledPixmap(area, dots, QPointF(-origin.x() % pitch, -origin.y() % pitch))
        if not self.editor.document.items:
            painter.setPen(QColor(colours.muted))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, _EMPTY)
        painter.restore()

    def _dot_tile(self, pitch: int) -> QPixmap:
        key = (pitch, theme().colours.rule, self.devicePixelRatioF())
        if key not in self._dots:
            tile = QPixmap(round(8 * pitch * key[2]), round(8 * pitch * key[2]))
            tile.setDevicePixelRatio(key[2])
            tile.fill(QColor(theme().colours.paper))
            with QPainter(tile) as painter:
                painter.setPen(QPen(QColor(key[1]), 1.2))
                for x in range(8):
                    painter.drawPoints([QPointF(x * pitch + 1, y * pitch + 1) for y in range(8)])
            self._dots = {key: tile}
        return self._dots[key]


def _made_ready(placement: Placement) -> Placement:
    """What it works out at the first look is then not left to the GUI thread."""
    placement.items_in(
        placement.frame._replace(right=placement.frame.left, bottom=placement.frame.top)
    )
    return placement
