"""The canvas: turns the mouse, the keys and drops into gestures and edits."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragEnterEvent,
    QDragLeaveEvent,
    QDragMoveEvent,
    QDropEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QToolTip

from ccfdesk.desk.canvas import gestures, marks
from ccfdesk.desk.canvas.aids import Overview, TagBar
from ccfdesk.desk.canvas.finder import Finder, NameBox, node_options
from ccfdesk.desk.canvas.folded_view import FoldedView
from ccfdesk.desk.canvas.palette import dragged_entry, entry_options
from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.dialogs.doubts import told
from ccfdesk.desk.dialogs.question import apply_meant
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import as_tip
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.symbols import badge_box
from ccfdesk.figures.paint.geometry import GRID, Box, snap
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.editing import compose, drops, edits, meanings
from ccfdesk.model.editing.catalogue import entry_of
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.editing.meanings import Meaning
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.nodes import Markov, Resource

_DRAG_DISTANCE = 4  # pixels
_ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_ALT_GR = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_COMMAND_KEYS = _ALT_GR | Qt.KeyboardModifier.MetaModifier
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_NUDGES: dict[int, Point] = {
    Qt.Key.Key_Left: (-GRID, 0),
    Qt.Key.Key_Right: (GRID, 0),
    Qt.Key.Key_Up: (0, -GRID),
    Qt.Key.Key_Down: (0, GRID),
}


class Canvas(FoldedView):
    menu_wanted = Signal(QPoint)
    badge_clicked = Signal(str, QPoint)
    block_opened = Signal(str)
    opened = Signal()  # the selection is to be edited in the inspector
    _unnamed: str | None = None  # the node that was just added

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__(editor, analyst)
        self.setAccessibleName("Canvas")
        self.setAcceptDrops(True)
        self.setMouseTracking(True)
        self.overview, self.tag_bar = Overview(self), TagBar(self)
        self.finder, self.name_box = Finder(self), NameBox(self)
        self._gesture: gestures.Gesture | None = None
        self._pressed_at = QPointF()
        self._is_dragging = self._is_panning = self._space_is_down = False
        self.loose_end.connect(self.offer_new_node)
        editor.selected.connect(self._forget_unnamed)
        editor.changed.connect(self._forget_unnamed)
        editor.settling.connect(self._forget_unnamed)
        editor.changed.connect(self._end_gesture)
        editor.settling.connect(self.name_box.finish)
        editor.turned.connect(self.name_box.cancel)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.tag_bar.place()
        self.overview.follow()

    def add_entry(self, key: str, at: Point | None = None, under: str | None = None) -> None:
        """Add a palette item: linked to the item `under` if that makes sense, else at `at`.

        Where the user chose the place, the view stays as it is.
        """
        editor, entry = self.editor, entry_of(self.editor.document, key)
        self.hold_still()
        if targets := drops.drop_targets(editor.document, entry.node, under, editor.selection):
            meant = meanings.of_drop(editor.document, key, targets)
        else:
            place = self._free_place(key, at or self.centre)
            meant = [Meaning(partial(compose.add_entry, key=key, at=place))]
        apply_meant(
            editor, f"Add {entry.label}", meant, self._await_name if at else self.show_added
        )

    def show_added(self) -> None:
        self.reveal(self.editor.selection)
        self._await_name()

    def _await_name(self) -> None:
        """What is typed next is the new node's name. Of a block, that is the voter's."""
        chosen, card_of = self.editor.selection, self.placement.sharing.card_of
        self.editor.select(name for name in chosen if card_of.get(name) not in chosen)
        self.setFocus()
        self._unnamed = self.editor.selection[-1] if self.editor.selection else None

    def event(self, event: QEvent) -> bool:
        """While a new node waits for its name, letters are no commands."""
        is_key = event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent)
        if is_key and isinstance(event, QKeyEvent) and self._begins_name(event):
            event.accept()
            return True
        return super().event(event)

    def _begins_name(self, event: QKeyEvent) -> bool:
        held = event.modifiers() & _COMMAND_KEYS
        is_letter = event.text().strip() and event.text().isprintable()
        # Windows reports AltGr as Ctrl and Alt.
        return bool(self._unnamed and is_letter and (not held or held == _ALT_GR))

    def _forget_unnamed(self) -> None:
        self._unnamed = None

    def offer_new_node(self, at: Point, linked_from: Sequence[str] = ()) -> None:
        def add(key: str) -> None:
            if not linked_from:
                self.add_entry(key, at)
                return
            entry = entry_of(self.editor.document, key)
            place = self._free_place(key, (at[0] + compose.entry_size(entry)[0] / 2, at[1]))
            edit = partial(drops.add_linked, key=key, at=place, starts=linked_from)
            apply_meant(self.editor, f"Add {entry.label}", [Meaning(edit)], self.show_added)

        self.finder.offer(
            "Add…", entry_options(self.editor.document.intent), self.pixel_of(at).toPoint(), add
        )

    def offer_project_node(self) -> None:
        at = self._free_place("channel", self.centre)

        def add(name: str) -> None:
            if sharing_questions.with_node(self.editor, name, at):
                self.editor.point_at([name])

        options = node_options(sharing_questions.off_drawing(self.editor))
        self.finder.offer("Add from the project…", options, QPoint(12, 12), add)

    def rename(self, name: str) -> None:
        if name not in self.editor.document.by_id:
            self.opened.emit()
            return
        self.reveal([name])
        box = self.placement.boxes[name]
        place = QRect(0, 0, max(140, round(box.width * self.zoom)), 28)
        place.moveCenter(self.pixel_of((box.x, box.y)).toPoint() + self.viewport().pos())
        self.name_box.edit(
            name,
            place,
            lambda new: self.editor.attempt(
                partial(sharing_questions.rename, self.editor, name, new)
            ),
        )

    def _free_place(self, key: str, at: Point) -> Point:
        x, y = snap(at[0]), snap(at[1])
        size = compose.entry_size(entry_of(self.editor.document, key))
        while self.placement.items_in(Box.around((x, y), *size)):
            y += GRID
        return x, y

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

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(dragged_entry(event.mimeData(), self.editor.document.intent) is not None)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if (key := dragged_entry(event.mimeData(), self.editor.document.intent)) is not None:
            editor, under = self.editor, self.item_at(self.point_at(event.position()))
            targets = drops.drop_targets(
                editor.document, entry_of(self.editor.document, key).node, under, editor.selection
            )
            lit = marks.rings(editor.document, self.placement, targets, theme().colours.good)
            self.stage.show_picture("gesture", lit)
            event.acceptProposedAction()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self._end_gesture()

    def dropEvent(self, event: QDropEvent) -> None:
        if (key := dragged_entry(event.mimeData(), self.editor.document.intent)) is not None:
            point = self.point_at(event.position())
            self._end_gesture()
            self.add_entry(key, point, self.item_at(point))
            event.acceptProposedAction()

    def add_from_palette(self, key: str) -> None:
        """With no drag: a resource joins the selection, anything else lands in the middle."""
        selection = self.editor.selection
        is_shared = isinstance(entry_of(self.editor.document, key).node, Resource) and selection
        self.add_entry(key, under=selection[0] if is_shared else None)
