"""The verdict: whether the design is good enough, what the drawing says, and what to do next."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.verdict import Verdict
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.widgets import button, column, row
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.pages.verdict.scale import Scale
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import LeadLine
from ccfdesk.model.records.measures import Measure
from ccfdesk.present.blocks import Answer
from ccfdesk.present.figures import cautious_figure
from ccfdesk.present.project import next_step
from ccfdesk.present.verdict import answer as in_one_sentence
from ccfdesk.present.verdict import deciding_measure, small_print


class Judged(NamedTuple):
    verdict: Verdict
    answer: Answer
    measure: Measure
    figure: float | None
    small_print: str


class VerdictPanel(QueryPanel[Judged]):
    can_filter, is_lead = False, True

    def __init__(self, editor: Editor) -> None:
        self.lead, self.scale, body = LeadLine(editor), Scale(), QWidget()
        self.reading, self.sentence = (
            LinkedText(editor, look="muted"),
            LinkedText(editor, look="caption"),
        )
        self.next, self.do_it = (
            LinkedText(editor, look="medium"),
            button("Do it", self._do_it, "primary"),
        )
        self._step = QWidget()
        self._step.setLayout(step := row(self.next, self.do_it))
        step.setStretch(0, 1)
        under = column(self.reading, self._step, spacing=6)
        under.setContentsMargins(34, 0, 0, 0)
        body.setLayout(column(self.lead, under, self.scale, self.sentence, spacing=5))
        super().__init__(editor, _judged, body)

    def show_answer(self, answer: Judged) -> None:
        verdict, document = answer.verdict, self.editor.document
        self.editor.take_verdict(verdict)
        self.lead.show_answer(answer.answer)
        self.reading.say(verdict.reading)
        self.sentence.say(answer.small_print)
        step = next_step(verdict, says_why=False)  # the card of the grounds does
        doubt = verdict.next_step.doubt if step and verdict.next_step else None
        self.do_it.setVisible(bool(doubt and doubt.cure))
        self.do_it.setAccessibleDescription(doubt.cure.label if doubt and doubt.cure else "")
        if step:
            self.next.say(*step, "Go there" if step.nodes or step.field else "")
        self._step.setVisible(step is not None)
        cautious = cautious_figure(verdict) if answer.measure is document.measure else None
        limit = document.limits.get(answer.measure)
        self.scale.show_figures(answer.measure, answer.figure, limit, cautious, verdict.tone)

    def rows(self) -> list[Sequence[object]]:
        lines = (self.lead.text, self.next, self.reading, self.sentence)
        return [[line.plain] for line in lines if line.isVisibleTo(self)]

    def _do_it(self) -> None:
        self.editor.settling.emit()
        step = self.query.answer.verdict.next_step if self.query.answer else None
        if step and step.doubt and step.doubt.cure:
            self.editor.apply(*step.doubt.cure)


def _judged(assessment: Assessment) -> Judged:
    measure = deciding_measure(assessment)
    figure = assessment.result.of(measure)
    return Judged(
        assessment.verdict,
        in_one_sentence(assessment),
        measure,
        figure,
        " ".join(small_print(assessment)),
    )
