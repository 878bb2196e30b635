"""Keeps the scene in step with the editor's document. It takes no input."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.canvas.marks import selection_marks
from ccfdesk.desk.canvas.picture_view import PictureView
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.theme import theme
from ccfdesk.figures.diagram import NodeMemo, node_states, picture_of, voter_figures
from ccfdesk.figures.geometry import hull
from ccfdesk.figures.sheet import Sheet, arrange
from ccfdesk.model import edits
from ccfdesk.model.edits import Point

_READABLE = 0.55
_DOT_PITCH = 20
_EMPTY = (
    "Drag a 2oo3 block or a channel here from the left,\nor double-click to search.\n\n"
    "Then drop what the channels share onto them: power, a duct, an operator."
)


class DrawingView(PictureView):
    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self.editor, self._analyst = editor, analyst
        self.sheet = self._shown = arrange(editor.document, ())
        self.states = node_states(editor.survey)
        self._memo: NodeMemo = {}
        self._dots: dict[tuple[int, str, float], QPixmap] = {}
        editor.changed.connect(self.redraw)
        editor.replaced.connect(self._show_new_drawing)
        editor.selected.connect(self._draw_marks)
        editor.pointed.connect(lambda: self.reveal(editor.selection))
        analyst.updated.connect(self._draw_figures)
        theme().changed.connect(self.redraw)

    def redraw(self) -> None:
        self.sheet = arrange(self.editor.document, self.editor.groups, self.sheet)
        self.states = node_states(self.editor.survey, self.editor.failed or ())
        self._draw(self.sheet)

    def preview(self, places: Mapping[str, Point]) -> None:
        """Show items at other places, with no edit. No places end the preview."""
        if not places:
            if self._shown is not self.sheet:
                self._draw(self.sheet)
        elif self.sheet.is_large:
            self._draw(self.sheet.dragged(places))
        else:
            self._draw(arrange(edits.move(self.editor.document, places), self.editor.groups))

    def fit_drawing(self) -> None:
        self.fit(self.sheet.frame)

    def reveal(self, names: Collection[str]) -> None:
        """Bring these items into view, moving it as little as will do."""
        boxes = [self.sheet.boxes[name] for name in names if name in self.sheet.boxes]
        frame, seen = hull(boxes).grown(12), self.visible_box
        if not boxes or (hull([frame, seen]) == seen and self.zoom >= _READABLE / 2):
            return
        overflow = max(self.sheet.frame.width / seen.width, self.sheet.frame.height / seen.height)
        if overflow < 1.3 and self.zoom >= _READABLE:
            self.fit_drawing()
            return
        zoom = max(self.zoom, _READABLE)
        room = min(seen.width / frame.width, seen.height / frame.height) * self.zoom
        self.look_at((frame.x, frame.y), min(zoom, room))

    def _show_new_drawing(self) -> None:
        self.fit(self.sheet.frame, _READABLE)

    def _draw(self, sheet: Sheet) -> None:
        self._shown = sheet
        picture = picture_of(self.editor.document, sheet, self.states, theme().colours, self._memo)
        self.stage.show_picture("drawing", picture)
        self._draw_figures()
        self._draw_marks()
        self.viewport().update()

    def _draw_figures(self) -> None:
        result = self._analyst.result
        voters = result.voters if result else {}
        self.stage.show_picture("figures", voter_figures(self._shown, voters, theme().colours))

    def _draw_marks(self) -> None:
        self.stage.show_picture("marks", selection_marks(self.editor, self._shown, theme().colours))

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
