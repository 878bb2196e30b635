"""What a drag on the canvas does, one class for each. Only the end of a drag edits."""

from collections.abc import Sequence
from functools import partial

from ccfdesk.desk.canvas.drawing_view import DrawingView
from ccfdesk.desk.canvas.marks import rings
from ccfdesk.desk.dialogs.question import apply_meant
from ccfdesk.desk.kit.theme import theme
from ccfdesk.figures.drawing.alignment import clear_of_others
from ccfdesk.figures.drawing.diagram import HANDLES
from ccfdesk.figures.paint.geometry import Box, snap
from ccfdesk.figures.paint.shapes import Lines, Part, Picture, Rect
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import drops, edits, meanings
from ccfdesk.model.editing.arrows import Arrow
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.editing.meanings import Meaning
from ccfdesk.model.records.nodes import Node
from ccfdesk.model.structure.legs import is_leg

_ALIGN = 6  # pixels within which a dragged node falls in line with another


class Gesture:
    def __init__(self, canvas: DrawingView, start: Point) -> None:
        self.canvas, self.editor, self.start = canvas, canvas.editor, start

    def drag(self, point: Point) -> None:
        """The pointer has moved, by more than a shaky click does."""

    def drop(self, point: Point) -> None:
        """The button is released after a drag."""

    def click(self) -> None:
        """The button is released with no drag."""

    def _show(self, picture: Picture) -> None:
        self.canvas.stage.show_picture("gesture", picture)

    def _target_rings(self, targets: Sequence[str], meant: Sequence[Meaning]) -> Picture:
        """Green if the edit can be made; else red, with the reason."""
        colours, reason = theme().colours, ""
        try:
            if targets:
                meant[0].edit(self.editor.document)
        except InputError as error:
            reason = str(error)
        self.canvas.hinted.emit(reason)
        colour = colours.error if reason else colours.good
        return rings(self.editor.document, self.canvas.placement, targets, colour)


class RubberBand(Gesture):
    def __init__(self, canvas: DrawingView, start: Point, adding: bool) -> None:
        super().__init__(canvas, start)
        self._kept = self.editor.selection if adding else ()

    def drag(self, point: Point) -> None:
        box, accent = Box.spanning(self.start, point), theme().colours.accent
        band = Part(HANDLES, (Rect(box, 0, accent, accent, 1, opacity=0.08),))
        inside = rings(self.editor.document, self.canvas.placement, self._inside(point), accent)
        self._show({("band",): band} | inside)

    def drop(self, point: Point) -> None:
        self.editor.select([*self._kept, *self._inside(point)])

    def click(self) -> None:
        outline = self.canvas.placement.outline_at(self.start)
        self.editor.select([*self._kept, *(outline.members if outline else ())])

    def _inside(self, point: Point) -> list[str]:
        touched = set(self.canvas.placement.items_in(Box.spanning(self.start, point)))
        return [name for name in self.editor.document.items if name in touched]


class Move(Gesture):
    """A single node let go on another that it can serve goes back to its place, and is linked."""

    def __init__(self, canvas: DrawingView, start: Point, name: str, adding: bool) -> None:
        super().__init__(canvas, start)
        self._name, self._adding, self._before = name, adding, self.editor.selection
        if name not in self._before:
            self.editor.select([*self._before, name] if adding else [name])

    def drag(self, point: Point) -> None:
        self.canvas.preview(self._places(point))
        targets = self._targets(point)
        self._show(self._target_rings(targets, self._linking(targets)))

    def drop(self, point: Point) -> None:
        if targets := self._targets(point):
            apply_meant(self.editor, "Link", self._linking(targets))
        else:
            self.editor.apply("Move", partial(edits.move, places=self._landing(point)))

    def click(self) -> None:
        if not self._adding:
            self.editor.select([self._name])
        elif self._name in self._before:
            self.editor.select(name for name in self._before if name != self._name)

    def _linking(self, targets: list[str]) -> list[Meaning]:
        return meanings.of_move(self.editor.document, self._name, targets) if targets else []

    def _targets(self, point: Point) -> list[str]:
        document, under = self.editor.document, self.canvas.item_at(point)
        if (
            self.canvas.placement.sharing.unit(under or "") == self._name
            or self._name in self.canvas.placement.sharing.card_of
            or len(self.editor.selection) > 1
            or self._name not in document.by_id
        ):
            return []
        return drops.drop_targets(document, document.by_id[self._name], under, self._before)

    def _places(self, point: Point) -> dict[str, Point]:
        placement = self.canvas.placement
        boxes, moving = placement.boxes, placement.units(self.editor.selection)
        lead = boxes[placement.sharing.unit(self._name)]
        near = placement.units(placement.items_in(self.canvas.visible_box))
        others = [boxes[name] for name in near if name not in moving]
        x = self._in_line(lead.x + point[0] - self.start[0], [box.x for box in others])
        y = self._in_line(lead.y + point[1] - self.start[1], [box.y for box in others])
        return {name: (boxes[name].x + x - lead.x, boxes[name].y + y - lead.y) for name in moving}

    def _landing(self, point: Point) -> dict[str, Point]:
        """Beside any node that it would hide."""
        placement, places = self.canvas.placement, self._places(point)
        boxes = {
            name: Box.around(at, placement.boxes[name].width, placement.boxes[name].height)
            for name, at in places.items()
        }

        def is_taken(box: Box) -> bool:
            return not placement.units(placement.items_in(box)).keys() <= places.keys()

        shifted = clear_of_others(boxes, is_taken)
        is_clear = all(shifted[name] == (box.x, box.y) for name, box in boxes.items())
        return places if is_clear else shifted

    def _in_line(self, value: float, lines: list[float]) -> float:
        nearest = min(lines, key=lambda line: abs(line - value), default=snap(value))
        return nearest if abs(nearest - value) * self.canvas.zoom <= _ALIGN else snap(value)


class DrawLink(Gesture):
    """From a selected node it links all selected nodes of that type, and likewise to one."""

    def __init__(self, canvas: DrawingView, start: Point, name: str, cascade: bool) -> None:
        super().__init__(canvas, start)
        self._name, self._cascade = name, cascade

    def drag(self, point: Point) -> None:
        starts, ends = self._ends(point)
        boxes = self.canvas.placement.boxes
        origins = [self.start if n == self._name else (boxes[n].right, boxes[n].y) for n in starts]
        meant = meanings.of_link(self.editor.document, starts, ends, self._cascade) if ends else []
        self._show(_rubber_lines(origins, point) | self._target_rings(ends, meant))

    def drop(self, point: Point) -> None:
        starts, ends = self._ends(point)
        if ends:
            meant = meanings.of_link(self.editor.document, starts, ends, self._cascade)
            apply_meant(self.editor, "Cascade" if self._cascade else "Link", meant)
        elif self.canvas.item_at(point, self.canvas.reach) is None:
            self.canvas.loose_end.emit(point, starts)

    def click(self) -> None:
        self.editor.select([self._name])

    def _ends(self, point: Point) -> tuple[list[str], list[str]]:
        under = self.canvas.node_at(point)
        if under is None or self.canvas.placement.sharing.unit(under) == self._name:
            return self._with_selected(self._name), []
        if {under, self._name} <= set(self.editor.selection):
            return [self._name], [under]
        return self._with_selected(self._name), self._with_selected(under)

    def _with_selected(self, name: str) -> list[str]:
        """Of a selected block only the channels or legs, or the link would also join their vote."""
        document = self.editor.document

        def sort_of(node: Node) -> tuple[type, bool]:
            return type(node), is_leg(document, node)

        wanted = sort_of(document.by_id[name])
        alike = [node.id for node in self.editor.selected_nodes if sort_of(node) == wanted]
        return alike if name in alike else [name]


class Reroute(Gesture):
    """Drags the nearer end of a link to another node."""

    def __init__(self, canvas: DrawingView, start: Point, link: Arrow) -> None:
        super().__init__(canvas, start)
        route = canvas.placement.route_of(link)
        assert route is not None
        to_source, to_target = (
            abs(x - start[0]) + abs(y - start[1]) for x, y in (route[0], route[-1])
        )
        self._link, self._moves_source = link, to_source < to_target
        self._fixed = route[-1] if self._moves_source else route[0]
        self.editor.select(link=link)

    def drag(self, point: Point) -> None:
        under = self.canvas.node_at(point)
        marks = self._target_rings([under], self._meant(under)) if under else {}
        self._show(_rubber_lines([self._fixed], point) | marks)

    def drop(self, point: Point) -> None:
        if under := self.canvas.node_at(point):
            apply_meant(self.editor, "Re-route link", self._meant(under))

    def _meant(self, node: str) -> list[Meaning]:
        link = self._link
        source, target = (node, link.target) if self._moves_source else (link.source, node)
        return meanings.of_reroute(self.editor.document, link, source, target)


def _rubber_lines(origins: Sequence[Point], tip: Point) -> Picture:
    lines = Lines(tuple((origin, tip) for origin in origins), theme().colours.accent, 2, True)
    return {("line",): Part(HANDLES, (lines,))}
