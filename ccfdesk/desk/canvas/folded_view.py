"""Shows less of a large drawing: subsystems fold into blocks, and from afar only names remain."""

from collections.abc import Collection, Iterator

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from ccfdesk.desk.canvas.drawing_view import AT_FIRST, DrawingView
from ccfdesk.desk.canvas.labels import Card, paint_cards
from ccfdesk.desk.canvas.marks import in_focus
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.folds import Fold, folds_of
from ccfdesk.figures.drawing.placement import Placement
from ccfdesk.figures.paint.geometry import Box, hull
from ccfdesk.model.basics.errors import count, one_line
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.structure.wording import describe_vote

_ALL_FOLD_BELOW, _CLOSE_UP = 0.3, AT_FIRST  # zoom


class FoldedView(DrawingView):
    distant_below = 0.6

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        self._folded: set[str] = set()  # by the user; it is a way of looking, and is not saved
        self._folds: tuple[Placement | None, dict[str, Fold]] = None, {}
        super().__init__(editor, analyst)
        editor.turned.connect(self._folded.clear)
        for signal in (editor.selected, analyst.updated):
            signal.connect(self.viewport().update)

    @property
    def folds(self) -> dict[str, Fold]:
        if self._folds[0] is not self.placement:
            self._folds = self.placement, folds_of(self.editor.document, self.placement)
        return self._folds[1]

    @property
    def closed_folds(self) -> list[Fold]:
        if self.zoom < _ALL_FOLD_BELOW:
            return list(self.folds.values())
        return [self.folds[name] for name in self._folded if name in self.folds]

    def hidden_names(self) -> Collection[str]:
        folds = self.closed_folds if self.zoom < _ALL_FOLD_BELOW else ()
        return {name for fold in folds for name in fold.members if name != fold.voter}

    def covers_at(self, zoom: float) -> bool:
        return zoom < _ALL_FOLD_BELOW <= self.zoom

    def fold_at(self, point: Point) -> Fold | None:
        return next((fold for fold in self.closed_folds if fold.box.holds(point)), None)

    def item_at(self, point: Point, reach: float = 0.1) -> str | None:
        """A folded block stands for its voter, so that nothing out of sight is hit."""
        fold = self.fold_at(point)
        return fold.voter if fold else super().item_at(point, reach)

    def switch_folds(self) -> None:
        """Of the selection, or else all."""
        chosen = set(self.editor.selection)
        names = {name for name, fold in self.folds.items() if chosen & fold.members}
        names = names or set(self.folds)
        if not names:
            self.editor.refused.emit("There is no subsystem that stands by itself, to be folded.")
        elif self.zoom < _ALL_FOLD_BELOW:
            self.centre_on(chosen or [min(names, key=lambda name: self.folds[name].box)])
        elif names <= self._folded:
            self._folded -= names
        else:
            self._folded |= names
        self.viewport().update()

    def reveal(self, names: Collection[str]) -> None:
        self._unfold(names)
        super().reveal(names)

    def centre_on(self, names: Collection[str]) -> None:
        """Large enough to read. A drawing that can be read whole is shown whole."""
        boxes = [self.placement.boxes[name] for name in names if name in self.placement.boxes]
        if not boxes or self.zoom_for(self.placement.frame) >= self.distant_below:
            self.reveal(names)
            return
        self._unfold(names)
        frame = hull([*boxes, *(self.folds[name].box for name in names if name in self.folds)])
        zoom = min(max(self.zoom, _CLOSE_UP), self.zoom_for(frame.grown(20)))
        self.look_at((frame.x, frame.y), zoom)

    def _unfold(self, names: Collection[str]) -> None:
        self._folded -= {f.voter for f in self.closed_folds if not f.members.isdisjoint(names)}
        self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:  # type: ignore[override]
        if self._folded or self.zoom < self.distant_below:
            painter.save()
            painter.resetTransform()
            painter.setFont(self.font())
            paint_cards(painter, list(self.cards()), theme().colours)
            painter.restore()

    def cards(self) -> Iterator[Card]:
        seen, lit, closed = self.visible_box, in_focus(self.editor), self.closed_folds
        hidden = {name for fold in closed for name in fold.members}
        figures = {f.voter: self._analyst.voters.get(f.voter, 0.0) for f in closed}
        highest = max(figures.values(), default=0.0)
        is_told = highest > min(figures.values(), default=0.0)
        for fold in (fold for fold in closed if fold.box.overlaps(seen)):
            yield self._block(fold, lit, is_told and figures[fold.voter] == highest)
        names = self.shown.items_in(seen) if self.zoom < self.distant_below else []
        for name in (n for n in names if n in self.states and n not in hidden):
            node, state = self.editor.document.by_id.get(name), self.states[name]
            box, is_card = self.shown.boxes[name], name in self.shown.sharing.cards
            if name in self.shown.sharing.card_of:
                continue
            vote = [describe_vote(node)] if isinstance(node, Voter) and not is_card else []
            lines = [*vote, one_line(name), *filter(None, [state.outage])]
            is_dimmed = bool(lit) and name not in lit
            yield Card(self._place(box), lines, "", "", is_dimmed, state.badge)

    def _block(self, fold: Fold, lit: set[str], is_worst: bool) -> Card:
        colours, voter = theme().colours, self.editor.document.by_id[fold.voter]
        assert isinstance(voter, Voter)
        states = [self.states[name] for name in fold.members if name in self.states]
        figure = self._analyst.voters.get(voter.id)
        lines = [one_line(voter.id), self.states[voter.id].outage]
        lines += ["" if figure is None else scientific(figure), describe_vote(voter)]
        highest = "highest PFD" if self.editor.document.intent.has_sil else "weakest"
        lines.append(highest if is_worst else count(len(fold.members), "node"))
        is_selected = not fold.members.isdisjoint(self.editor.selection)
        ink = colours.warning if is_worst else colours.accent
        ink = colours.error if self.states[voter.id].outage else ink
        return Card(
            self._place(fold.box),
            list(filter(None, lines)),
            colours.text if is_selected else ink,
            colours.tint(ink, 0.3 if is_selected or lit else 0.1),
            bool(lit) and lit.isdisjoint(fold.members),
            min(filter(None, (state.badge for state in states)), default=""),
        )

    def _place(self, box: Box) -> QRectF:
        return QRectF(self.pixel_of((box.left, box.top)), self.pixel_of((box.right, box.bottom)))
