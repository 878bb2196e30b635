"""The canvas: turns the mouse and the keys into gestures and edits."""

import math
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QToolTip

from ccfdesk.desk.canvas import gestures, marks
from ccfdesk.desk.canvas.adding_view import AddingView
from ccfdesk.desk.canvas.aids import Overview, TagBar
from ccfdesk.desk.dialogs.doubts import told
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.symbols import badge_box
from ccfdesk.figures.paint.geometry import GRID
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.nodes import Markov

_DRAG_DISTANCE = 4  # pixels
_ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_NUDGES: dict[int, Point] = {
    Qt.Key.Key_Left: (-GRID, 0),
    Qt.Key.Key_Right: (GRID, 0),
    Qt.Key.Key_Up: (0, -GRID),
    Qt.Key.Key_Down: (0, GRID),
}


class Canvas(AddingView):
    menu_wanted = Signal(QPoint)
    badge_clicked = Signal(str, QPoint)
    block_opened = Signal(str)

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__(editor, analyst)
        self.setAccessibleName("Canvas")
        self.setMouseTracking(True)
        self.overview, self.tag_bar = Overview(self), TagBar(self)
        self._gesture: gestures.Gesture | None = None
        self._pressed_at = QPointF()
        self._is_dragging = self._is_panning = self._space_is_down = False
        editor.changed.connect(self._end_gesture)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.tag_bar.place()
        self.overview.follow()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self.editor.settling.emit()
        self._end_gesture()
        self._pressed_at = event.position()
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._is_panning = event.button() == Qt.MouseButton.MiddleButton or (
            is_left and self._space_is_down
        )
        if is_left and not self._is_panning:
            self._gesture = self._gesture_for(event)

    def _gesture_for(self, event: QMouseEvent) -> gestures.Gesture | None:
        editor, point = self.editor, self.point_at(event.position())
        adding = bool(event.modifiers() & _ADDING)
        node, item = self.node_at(point), self.item_at(point)
        if editor.failed is not None:
            if node is not None:
                editor.suppose_failed(editor.failed ^ {node})
            self._is_panning = node is None
            return None
        if (fold := self.fold_at(point)) is not None:
            if fold.voter not in editor.selection:
                editor.select([*(editor.selection if adding else ()), *sorted(fold.members)])
            else:
                editor.select([*editor.selection, *sorted(fold.members)])
            return gestures.Move(self, point, fold.voter, False)
        if resource := self._resource_named_at(point):
            editor.select([resource])
            return None
        route = self.placement.route_of(editor.link)
        if editor.link and route and min(math.dist(point, route[n]) for n in (0, -1)) <= self.reach:
            return gestures.Reroute(self, point, editor.link)
        if node is not None and self._is_on_badge(node, point):
            editor.select([node])
            self.badge_clicked.emit(node, event.globalPosition().toPoint())
            return None
        if node is not None and (handle := self._handle_at(node, point)):
            return gestures.DrawLink(self, handle, self.placement.sharing.unit(node), adding)
        if item is not None:
            return gestures.Move(self, point, item, adding)
        if not adding and (link := self.link_at(point)):
            return gestures.Reroute(self, point, link)
        return gestures.RubberBand(self, point, adding)

    def _resource_named_at(self, point: Point) -> str | None:
        if self.zoom < self.distant_below or self.fold_at(point):
            return None
        tag, chip = self.placement.tag_at(point), self.placement.chip_at(point)
        return tag.resource if tag else chip.share.resource if chip else None

    def _is_on_badge(self, node: str, point: Point) -> bool:
        return (
            node in self.states
            and bool(self.states[node].badge)
            and badge_box(self.placement.boxes[node]).holds(point)
        )

    def _handle_at(self, node: str, point: Point) -> Point | None:
        node = self.placement.sharing.unit(node)  # a link starts at the leg, not at its part
        points = marks.handle_points(self.editor.document.by_id[node], self.placement.box_of(node))
        return next((p for p in points if math.dist(p, point) <= 1.2 * self.reach), None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position()
        if self._is_panning:
            super().mouseMoveEvent(event)
        elif self._gesture is None:
            self._hover(self.point_at(pixel))
        elif self._is_dragging or (pixel - self._pressed_at).manhattanLength() > _DRAG_DISTANCE:
            self._is_dragging = True
            self._scroll_towards(pixel)
            self._gesture.drag(self.point_at(pixel))

    def _scroll_towards(self, pixel: QPointF) -> None:
        """A drag past the edge pulls the drawing along."""
        size = self.viewport().size()
        inside = QPointF(
            min(max(pixel.x(), 0), size.width()), min(max(pixel.y(), 0), size.height())
        )
        if inside != pixel:
            self.pan_by((inside - pixel) / 4)

    def _hover(self, point: Point) -> None:
        node, picture, cursor = self.node_at(point), {}, Qt.CursorShape.ArrowCursor
        if node is not None and (self.editor.failed is not None or self._is_on_badge(node, point)):
            cursor = Qt.CursorShape.PointingHandCursor
        elif node is not None and self.fold_at(point) is None:
            node = self.placement.sharing.unit(node)
            zoom, box = max(self.zoom, 0.5), self.placement.box_of(node)
            picture = marks.handles(self.editor.document.by_id[node], box, zoom, theme().colours)
            if self._handle_at(node, point):
                cursor = Qt.CursorShape.CrossCursor
        self.stage.show_picture("gesture", picture)
        self.viewport().setCursor(cursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, dragged = self._gesture, self._is_dragging
        self._gesture = None
        if gesture is not None and dragged:
            gesture.drop(self.point_at(event.position()))
        elif gesture is not None:
            gesture.click()
        self._end_gesture()
        self._hover(self.point_at(event.position()))

    def _end_gesture(self) -> None:
        self._gesture, self._is_dragging, self._is_panning = None, False, False
        self.stage.show_picture("gesture", {})
        self.preview({})
        self.hinted.emit("")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = self.point_at(event.position())
        if self.editor.failed is not None or event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        elif (fold := self.fold_at(point)) is not None:
            self.centre_on([fold.voter])
        elif (item := self.item_at(point)) is not None:
            is_block = isinstance(self.editor.document.items[item], Markov)
            self.block_opened.emit(item) if is_block else self.rename(item)
        elif self.editor.link is None:
            self.offer_new_node(point)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        point = self.point_at(QPointF(event.pos()))
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            if (item := self._resource_named_at(point) or self.item_at(point)) is None:
                self.editor.select(link=self.link_at(point))
            elif item not in self.editor.selection:
                self.editor.select([item])
        self.menu_wanted.emit(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        editor = self.editor
        if self._unnamed and self._begins_name(event):
            self.rename(self._unnamed)
            self.name_box.insert(event.text())
        elif event.key() == Qt.Key.Key_Escape and self._unnamed:
            self._unnamed = None
        elif event.key() == Qt.Key.Key_Space:
            self._space_is_down = True
        elif event.key() == Qt.Key.Key_Escape and self._gesture is not None:
            self._end_gesture()
        elif event.key() == Qt.Key.Key_Escape and editor.failed is not None:
            editor.suppose_failed(None)
        elif event.key() == Qt.Key.Key_Escape:
            editor.select()
        elif event.key() in _ENTER and editor.failed is not None:
            editor.suppose_failed(editor.failed ^ {node.id for node in editor.selected_nodes})
        elif event.key() in _ENTER:
            self.opened.emit()
        elif event.key() in _NUDGES:
            self._nudge(*_NUDGES[event.key()], 5 if event.modifiers() & _ADDING else 1)
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_is_down = False

    def _nudge(self, dx: float, dy: float, times: int) -> None:
        boxes = self.placement.units(self.editor.selection)
        places = {name: (b.x + dx * times, b.y + dy * times) for name, b in boxes.items()}
        if places:
            self.editor.apply("Nudge", partial(edits.move, places=places), merge="nudge")
        else:
            self.pan_by(QPointF(-dx, -dy) * 5 * times)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(
                event.globalPos(), self._tip(self.point_at(QPointF(event.pos()))), self
            )
            return True
        return super().viewportEvent(event)

    def _tip(self, point: Point) -> str:
        if (fold := self.fold_at(point)) is not None:
            return as_tip(f"{fold.voter}\nDouble-click to unfold it.")
        if (tag := self.placement.tag_at(point)) is not None:
            kind = "It is in a common-cause group of" if tag.is_grouped else "It needs"
            return as_tip(f"{kind} {tag.resource}.\nClick to see its links.")
        if (chip := self.placement.chip_at(point)) is not None:
            members = name_list(chip.share.members, 8)
            return as_tip(f"{members} share {chip.share.resource}.\nClick to see its links.")
        if (name := self.node_at(point)) is None:
            return ""
        if self._handle_at(name, point):
            return "Drag to the node that depends on this one; with Shift, a cascade"
        problems = [told(self.editor, p) for p in self.editor.survey.problems if name in p.nodes]
        document = self.editor.document
        lines = [name, document.by_id[name].note, *problems[:3]]
        if ("figure", name) in self.stage.picture("figures"):
            figure = next(m for m in (*document.measures, PFD_AVG) if not m.is_rate).name
            lines.insert(1, f"Its figure is the {figure} of all that leads up to here.")
        return as_tip("\n\n".join(filter(None, lines)))
