"""The verdict: what the drawing says, whether that is good enough, and what is in doubt."""

from collections.abc import Iterator, Sequence

from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.judge.verdict import Lead
from ccfdesk.analysis.judge.verification import Verification
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.dialogs.doubts import doubt_card, price_of, told
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import (
    STRETCH,
    button,
    card,
    column,
    label,
    refill,
    row,
    scrolled,
    set_look,
)
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.pages.section_panel import SectionPanel
from ccfdesk.desk.pages.sil_scale import SilScale
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import matches
from ccfdesk.model.basics.errors import count
from ccfdesk.present.blocks import SIGNS
from ccfdesk.present.sections import section

_DOUBTS_AT_FIRST, _MORE_DOUBTS = 2, 20
_MOST_WARNINGS, _MOST_ROWS = 5, 14


class VerdictPanel(QueryPanel[Verification]):
    def __init__(self, editor: Editor) -> None:
        self.reading, self.sentence = LinkedText(editor, look="lead"), LinkedText(editor)
        self.headline, self.scale = label(wrap=True), SilScale()
        self.subsystems, self._lines, self._doubts = (
            SectionPanel(editor, section("constraints")),
            column(spacing=5),
            column(),
        )
        self._most, self._wanted = _DOUBTS_AT_FIRST, ""
        own = card("", self.headline, self.sentence, self.scale, self._lines, STRETCH)
        cards = row(own, column(self._doubts, STRETCH, spacing=0), spacing=12)
        cards.setStretch(0, 5)
        cards.setStretch(1, 4)
        page = QWidget()
        parts = (label("WHAT THE DRAWING SAYS", "heading"), self.reading, cards)
        page.setLayout(
            layout := column(*parts, label("SUBSYSTEMS", "heading"), self.subsystems, STRETCH)
        )
        layout.setContentsMargins(14, 0, 14, 14)
        super().__init__(editor, lambda case: case.verification, scrolled(page))
        theme().changed.connect(self._show_again)

    def show_answer(self, answer: Verification) -> None:
        verdict = answer.verdict
        self.editor.take_verdict(verdict)
        self.reading.say(verdict.reading)
        self.headline.setText(f"{SIGNS[verdict.tone]}  {verdict.headline}")
        set_look(self.headline, f"verdict-{verdict.tone}")
        self.sentence.say(verdict.sentence)
        self.scale.show_verdict(verdict, self.editor.document)
        refill(self._lines, list(map(self._line, self._leads(answer))))
        refill(self._doubts, list(self._doubt_cards(verdict.problems)))

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self.subsystems.set_on_view(is_on_view)

    def filter(self, wanted: str) -> None:
        super().filter(wanted)
        self._wanted = wanted
        self._show_again()

    def rows(self) -> list[Sequence[object]]:
        if (answer := self.query.answer) is None:
            return []
        verdict = answer.verdict
        lines = [verdict.reading, verdict.sentence, *(lead.text for lead in verdict.limits)]
        lines += [*verdict.remarks, *(told(self.editor, p) for p in verdict.problems if p.is_doubt)]
        return [*self.subsystems.rows(), *([line] for line in lines)]

    def _show_again(self) -> None:
        if self.query.answer is not None:
            self.show_answer(self.query.answer)

    def _leads(self, answer: Verification) -> Iterator[Lead]:
        verdict = answer.verdict
        if not verdict.target:
            yield Lead("No target is set.", (), "target")

    def _line(self, lead: Lead) -> QWidget:
        line = LinkedText(self.editor)
        line.say(lead.text, lead.nodes, lead.field, "Change it")
        return line

    def _doubt_cards(self, problems: Sequence[Problem]) -> Iterator[QWidget]:
        """The open ones first, and of those the dearest; one with no price may be any."""
        doubts = [p for p in problems if p.is_doubt and matches(self._wanted, p.message, *p.nodes)]
        doubts.sort(
            key=lambda p: (
                p.severity != "warning",
                not p.is_open,
                -(p.price.figure if p.price else 9),
            )
        )
        if not self._wanted and all(doubt.severity != "warning" for doubt in doubts):
            text = (
                "ccfdesk found nothing in the drawing that casts doubt on the figure. It knows "
                "only what is drawn: the checklist asks what else may be shared."
            )
            go = button(
                "Go to the checklist",
                lambda: self.editor.panel_wanted.emit("checklist", ""),
                "link",
            )
            yield card(
                "", label("No open doubt", "strong"), label(text, "muted", True), row(go, STRETCH)
            )
        for doubt in doubts[: self._most]:
            yield doubt_card(self.editor, doubt, price_of(self.editor, doubt))
        if more := len(doubts[self._most :]):
            yield button(f"Show more: {count(more, 'further doubt')}", self._show_more, "link")

    def _show_more(self) -> None:
        self._most += _MORE_DOUBTS
        self._show_again()
