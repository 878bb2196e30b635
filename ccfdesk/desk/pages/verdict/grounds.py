"""What the verdict rests on: each ground, with the doubts that stand against it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QWidget

from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.widgets import column, label, refill, row
from ccfdesk.desk.pages.doubt_list import LikeDoubts
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import ToneSign
from ccfdesk.present.doubts import Ground, grounds


class GroundsPanel(QueryPanel[list[Ground]]):
    can_filter = False

    def __init__(self, editor: Editor) -> None:
        body, self._lines = QWidget(), column(spacing=1)
        body.setLayout(self._lines)
        super().__init__(editor, grounds, body)

    def show_answer(self, answer: list[Ground]) -> None:
        refill(self._lines, [self._line(ground) for ground in answer])

    def summary_of(self, answer: list[Ground]) -> str:
        return f"{sum(ground.tone == 'good' for ground in answer)} of {len(answer)} hold"

    def rows(self) -> list[Sequence[object]]:
        rows: list[Sequence[object]] = [("Ground", "Doubt", "Price", "Accepted because")]
        for ground in self.query.answer or ():
            doubts = (doubt for like in ground.doubts for doubt in like)
            told = [(d.problem.message, d.price, d.problem.accepted or "") for d in doubts]
            told += [(lack.text, "", "") for lack in ground.lacks]
            rows += [(ground.title, *cells) for cells in told or [("none", "", "")]]
        return rows

    def _line(self, ground: Ground) -> QWidget:
        parts: list[QWidget] = [label(ground.title, "medium")]
        parts += [label(ground.text, "caption", wrap=True)] if ground.text else []
        parts += [LikeDoubts(self.editor, like) for like in ground.doubts]
        for lack in ground.lacks:
            (line := LinkedText(self.editor, look="caption")).say(
                *lack, "Change it" * bool(lack.field)
            )
            parts.append(line)
        made = QFrame()
        made.setObjectName("ground")
        made.setProperty("look", ground.tone)
        spacing = 5 if ground.doubts else 0
        made.setLayout(layout := row(ToneSign(18, ground.tone), column(*parts, spacing=spacing)))
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setStretch(1, 1)
        return made
