"""Shows any section of `present` in the window."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.widgets import button, column, label, refill
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import LeadLine
from ccfdesk.desk.views.table import Table
from ccfdesk.present import blocks
from ccfdesk.present.blocks import (
    WINDOW,
    Answer,
    Block,
    Heading,
    Name,
    Offer,
    Points,
    Remark,
    Sentence,
    Steps,
)
from ccfdesk.present.sections import Section

_MOST_SENTENCES, _MOST_OFFERS = 8, 5


class BlockView(QWidget):
    """Tables and steps are kept from one answer to the next, with their order and their place."""

    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__()
        self._editor, self._name, self._wanted = editor, name, ""
        self.tables: dict[str, Table] = {}
        self.steps: dict[str, QPlainTextEdit] = {}
        self._unfolded: set[str] = set()
        self._blocks: Sequence[Block] = ()
        self._column = column(spacing=6)
        self.setLayout(self._column)

    def show_blocks(self, shown: Sequence[Block]) -> None:
        self._blocks = shown
        for kept in (*self.tables.values(), *self.steps.values()):
            self._column.removeWidget(kept)
        widgets = [w for kind, run in groupby(shown, type) for w in self._run(kind, list(run))]
        for unused in {*self.tables.values(), *self.steps.values()}.difference(widgets):
            unused.hide()
        refill(self._column, widgets)

    def filter(self, wanted: str) -> None:
        self._wanted = wanted
        for table in self.tables.values():
            table.filter(wanted)

    def _run(self, kind: type, run: list[Block]) -> Iterator[QWidget]:
        most = _MOST_SENTENCES if kind is Sentence and "sentences" not in self._unfolded else None
        for block in run[:most]:
            yield from self._widgets(block)
        if most and run[most:]:
            yield button(f"Show {len(run) - most:,} more", partial(self._fold, "sentences"), "link")

    def _widgets(self, block: Block) -> Iterator[QWidget]:
        if isinstance(block, blocks.Table | Points):
            yield from [label(block.title, "strong", wrap=True)] if block.title else []
            yield self._table(block)
            if isinstance(block, blocks.Table) and block.note:
                yield label(block.note, "caption", wrap=True)
        elif isinstance(block, Steps):
            yield from self._steps(block)
        elif isinstance(block, Answer):
            (lead := LeadLine(self._editor)).show_answer(block)
            yield lead
        elif isinstance(block, Sentence):
            offer = "Change it" if block.field else "Show" if block.nodes else ""
            (line := LinkedText(self._editor)).say(*block, offer)
            yield line
        else:
            look = "strong" if isinstance(block, Heading) else "caption" * isinstance(block, Remark)
            yield LinkedText(self._editor, block.text, look)

    def _table(self, block: blocks.Table | Points) -> Table:
        if (table := self.tables.get(block.title)) is None:
            table = self.tables[block.title] = Table(block.title or self._name)
            table.followed.connect(self._editor.go_to)
            table.chosen.connect(partial(self._point_at, table))
            table.taken.connect(self._take, Qt.ConnectionType.QueuedConnection)
            table.filter(self._wanted)
        table.horizontalHeader().setVisible(not isinstance(block, Points))
        if isinstance(block, Points):
            table.show_rows([block.title or self._name], list(zip(block.rows)))
        else:
            has_offers = any(isinstance(cell, Offer) for row in block.rows[:1] for cell in row)
            table.most_rows = _MOST_OFFERS if has_offers else table.most_rows
            table.show_rows(block.head, block.rows)
        return table

    def _steps(self, block: Steps) -> Iterator[QWidget]:
        is_open = block.title in self._unfolded
        caption = f"{'Hide' if is_open else 'Show'} the steps of {block.title}"
        yield button(caption, partial(self._fold, block.title), "link")
        if is_open:
            if (view := self.steps.get(block.title)) is None:
                view = self.steps[block.title] = QPlainTextEdit(readOnly=True)
                view.setAccessibleName(f"The steps of {block.title}")
                view.setFixedHeight(300)
            place = view.verticalScrollBar().value()
            view.setPlainText("\n".join(block.lines))
            view.verticalScrollBar().setValue(place)
            yield view

    def _fold(self, title: str) -> None:
        self._unfolded ^= {title}
        self.show_blocks(self._blocks)

    def _point_at(self, table: Table, row: int) -> None:
        if name := next((cell for cell in table.rows[row] if isinstance(cell, Name)), None):
            self._editor.point_at(name.nodes)

    def _take(self, offer: Offer) -> None:
        self._editor.settling.emit()  # an edit that is still being typed makes the offer stale
        if self.isEnabled():
            self._editor.apply(offer.step, offer.edit)


class SectionPanel(QueryPanel[list[Block]]):
    def __init__(self, editor: Editor, section: Section, is_lead: bool = False) -> None:
        self.view, self.is_lead = BlockView(editor, section.title), is_lead
        super().__init__(editor, partial(section.blocks, outlet=WINDOW), self.view)

    @property
    def table(self) -> Table:
        """The first."""
        return next(iter(self.view.tables.values()))

    def show_answer(self, answer: list[Block]) -> None:
        is_in_title = not self.is_lead and self.summary_of(answer)
        self.view.show_blocks(answer[1:] if is_in_title else answer)

    def summary_of(self, answer: list[Block]) -> str:
        return (
            answer[0].text if answer and isinstance(answer[0], Answer) and not self.is_lead else ""
        )

    def filter(self, wanted: str) -> None:
        self.view.filter(wanted)

    def rows(self) -> list[Sequence[object]]:
        rows: list[Sequence[object]] = []
        for block in self.query.answer or ():
            if isinstance(block, blocks.Table | Points):
                rows += self.view.tables[block.title].values()
            elif isinstance(block, Steps):
                rows += zip([block.title, *map(str.strip, block.lines)])
            else:
                rows.append([block.text])
        return rows
