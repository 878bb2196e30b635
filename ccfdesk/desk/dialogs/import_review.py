"""The last step of an import: each function and scenario read back, for the engineer to confirm."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QRadioButton, QWidget

from ccfdesk.analysis.review.survey import survey
from ccfdesk.desk.dialogs.import_grid import SourceCells
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import (
    STRETCH,
    as_caption,
    button,
    card,
    column,
    label,
    refill,
    row,
    scrolled,
)
from ccfdesk.desk.views.picture_view import PictureView
from ccfdesk.figures.drawing.diagram import picture_of, printed_states
from ccfdesk.figures.drawing.layout import laid_out
from ccfdesk.figures.drawing.placement import arrange
from ccfdesk.formats.equipment.reader import Imported
from ccfdesk.formats.equipment.review.read_back import Item, drawing_of, sentences
from ccfdesk.formats.tables.ledger import CONFIRMED, Finding
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.project.drawings import Drawings

_MEANING = "Confirm if the reading is right in spite of this. If not, mend the file or the drawing."
_MOST_DRAWN = 150  # nodes
_MOST_CARDS, _MOST_TEXTS = 40, 2000


class ImportReview(QWidget):
    """`answers` has the key of each doubt that was confirmed, with its answer."""

    answered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.answers: dict[str, str] = {}
        self._seen: set[tuple[str, str]] = set()  # the items that were confirmed
        self._found: Imported | None = None
        self._tables: Mapping[str, Table] = {}
        self.items = QListWidget()
        self.items.setAccessibleName("What to confirm")
        self.items.setFixedWidth(230)
        self.items.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.items.currentRowChanged.connect(lambda _: self._show_item())
        self.reading, self.values = label(look="strong", wrap=True), label(wrap=True)
        self.picture, self.cells = PictureView(), SourceCells()
        self._origin = label("It came from these cells:", "muted")
        self.picture.setAccessibleName("The drawing")
        self.picture.setMinimumHeight(190)
        self._cards, self._said = column(), QWidget()
        self._said.setLayout(column(self.reading, self._cards, self.values, STRETCH, margin=8))
        self.confirm = button("Confirm", self._confirm_current, "primary")
        self.confirm_all = button("Confirm all", self._confirm_all)
        left = column(self.items, row(self.confirm, self.confirm_all))
        right = column(self.picture, self._origin, self.cells)
        right.setStretch(0, 1)
        right.setStretch(2, 1)
        layout = row(left, scrolled(self._said), right, margin=8)
        layout.setStretch(1, 2)
        layout.setStretch(2, 3)
        self.setLayout(layout)

    def set_busy(self) -> None:
        """While the file is read again, what is shown may be out of date."""
        for widget in (self.confirm, self.confirm_all, self._said):
            widget.setEnabled(False)

    def allow_other_answers(self) -> bool:
        """After a refusal. True if an answer that was just given may have led to it."""
        self._said.setEnabled(self.isVisible())
        return self.isVisible()

    def show_found(self, found: Imported, tables: Sequence[Table]) -> None:
        self._found, self._tables = found, {table.key: table for table in tables}
        self._drawings, self._open = Drawings(found.document), set(found.open_doubts)
        at = max(self.items.currentRow(), 0)
        self.items.blockSignals(True)
        self.items.clear()
        for item in found.items:
            asked = len(self._open.intersection(item.doubts))
            mark = f"?  {{}} ({asked})" if asked else "✓  {}" if self._is_seen(item) else "{}"
            self.items.addItem(line := QListWidgetItem(mark.format(one_line(item.name))))
            font = line.font()
            font.setBold(bool(asked))
            line.setFont(font)
        self.items.setCurrentRow(min(at, len(found.items) - 1))
        self.items.blockSignals(False)
        self._said.setEnabled(True)
        self.confirm_all.setEnabled(not all(map(self._is_seen, found.items)))
        self._show_item()

    def _is_seen(self, item: Item) -> bool:
        return (item.kind, item.name) in self._seen and self._open.isdisjoint(item.doubts)

    def _show_item(self) -> None:
        if self._found is None or (at := self.items.currentRow()) < 0:
            return
        item = self._found.items[at]
        first, *rest = sentences(self._drawings, item)
        self.reading.setText(first)
        self.values.setText("\n".join(rest))
        cards = [self._card(doubt) for doubt in item.doubts[:_MOST_CARDS]]
        if more := item.doubts[_MOST_CARDS:]:
            cards.append(label("\n\n".join(doubt.message for doubt in more), wrap=True))
        refill(self._cards, cards)
        self.cells.show_rows(self._tables, item.rows, self._found)
        for widget in (self._origin, self.cells):
            widget.setVisible(bool(item.rows))
        self._show_picture(item)
        self.confirm.setText("Reopen" if self._is_seen(item) else "Confirm")
        self.confirm.setEnabled(True)

    def _card(self, doubt: Finding) -> QWidget:
        parts: list[QWidget] = [label(doubt.question, wrap=True)]
        texts = [*doubt.subjects]
        if doubt.is_abridged:
            more = [f"And {len(texts) - _MOST_TEXTS:,} more."] * (len(texts) > _MOST_TEXTS)
            parts.append(label("\n".join([*texts[:_MOST_TEXTS], *more]), "muted", wrap=True))
        for answer, words in doubt.options.items():
            choice = QRadioButton(as_caption(words[0].upper() + words[1:]))
            choice.setChecked(answer == doubt.answer)
            choice.clicked.connect(partial(self._choose, doubt.key, answer))
            parts.append(choice)
        if doubt not in self._open:
            parts.append(label("✓ Confirmed", "muted"))
        elif not doubt.options:
            parts.append(label(_MEANING, "muted", wrap=True))
        return card("doubt" if doubt in self._open else "", *parts)

    def _show_picture(self, item: Item) -> None:
        drawing = drawing_of(self._drawings, item) if item.kind == "function" else None
        self.picture.setVisible(drawing is not None and len(drawing.nodes) <= _MOST_DRAWN)
        if drawing is not None and len(drawing.nodes) <= _MOST_DRAWN:
            groups = (surveyed := survey(drawing)).all_groups
            placement = arrange(drawing := laid_out(drawing, groups), groups)
            shapes = picture_of(drawing, placement, printed_states(surveyed), theme().colours)
            self.picture.stage.show_picture("drawing", shapes)
            self.picture.fit(placement.extent.grown(8))

    def _choose(self, key: str, answer: str, *_: object) -> None:
        self.answers[key] = answer
        self.answered.emit()

    def _confirm_current(self) -> None:
        assert self._found is not None
        items, at = self._found.items, self.items.currentRow()
        if self._is_seen(items[at]):
            self._seen.discard((items[at].kind, items[at].name))
            for doubt in items[at].doubts:
                self.answers.pop(doubt.key, None)
            self.answered.emit()
            return
        waiting = (
            n for n in (*range(at + 1, len(items)), *range(at)) if not self._is_seen(items[n])
        )
        self.items.setCurrentRow(next(waiting, at))
        self._confirm([items[at]])

    def _confirm_all(self) -> None:
        assert self._found is not None
        self._confirm(self._found.items)

    def _confirm(self, items: Sequence[Item]) -> None:
        assert self._found is not None
        self._seen.update((item.kind, item.name) for item in items)
        doubts = [doubt for item in items for doubt in item.doubts if doubt in self._open]
        self.answers |= {doubt.key: doubt.answer or CONFIRMED for doubt in doubts}
        if doubts:
            self.answered.emit()
        else:
            self.show_found(self._found, [*self._tables.values()])

    def forget_confirmations(self) -> None:
        """They were of another reading. Answers to questions stay."""
        self._seen.clear()
        self.answers = {key: said for key, said in self.answers.items() if said != CONFIRMED}
