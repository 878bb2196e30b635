"""Doubts as the cards show them: like ones once, with what can be done about them."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from ccfdesk.desk.dialogs.doubts import accept_together, remedies
from ccfdesk.desk.forms.linked_text import LinkedText
from ccfdesk.desk.kit.widgets import STRETCH, Handler, button, column, label, refill, row, set_tip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import name_list
from ccfdesk.present.doubts import Doubt

_STEP = 20  # doubts that one click adds
_WIDEST_CAPTION, _NARROW = 290, 370


class LikeDoubts(QFrame):
    """The first stands for all until the rest are asked for."""

    def __init__(self, editor: Editor, doubts: Sequence[Doubt], says_where: bool = False) -> None:
        super().__init__()
        self._editor, self.doubts, self._says_where = editor, doubts, says_where
        self._is_warning = doubts[0].problem.severity == "warning"
        self._shown = int(self._is_warning)  # slight and accepted ones start as a count
        self.setLayout(lines := column(spacing=4))
        self._lines = lines
        self._fill()

    def _fill(self) -> None:
        shown, rest = self.doubts[: self._shown], len(self.doubts) - self._shown
        widgets = [widget for doubt in shown for widget in self._told(doubt)]
        offers: list[tuple[str, Handler, str]] = []
        if not shown:  # or the counts of several kinds would look alike
            gist = self.doubts[0].problem.message.split(". ")[0].removesuffix(".")
            widgets.append(LinkedText(self._editor, f"{gist}.", "caption"))
        if rest > 0:
            kind = "slight" if self.doubts[0].problem.is_open else "accepted"
            text = f"{rest:,} more like it" if shown else f"{rest:,} {kind} doubt{'s' * (rest > 1)}"
            offers.append((f"Show {text}", self._show_more, "link"))
        if shown and self.doubts[1:] and self.doubts[0].problem.is_open:
            accept = partial(self._accept, self.doubts)
            offers.append((f"Accept all {len(self.doubts):,}…", accept, "link"))
        refill(self._lines, [*widgets, *([self._buttons(offers)] if offers else [])])

    def _show_more(self) -> None:
        self._shown += _STEP
        self._fill()

    def _told(self, doubt: Doubt) -> Iterator[QWidget]:
        editor, problem = self._editor, doubt.problem
        where = f" In {name_list(doubt.within, 5)}." if self._says_where else ""
        yield LinkedText(editor, problem.message + where)
        if doubt.price:
            yield LinkedText(editor, doubt.price, "caption")
        if problem.accepted is not None:
            yield label(f"Accepted because: {problem.accepted}", "caption", wrap=True)
        yield self._buttons(list(self._offers(doubt)))

    def _offers(self, doubt: Doubt) -> Iterator[tuple[str, Handler, str]]:
        editor, home = self._editor, next(iter(doubt.within), "")
        if self._says_where:  # it is cured on its own page, where its price is
            yield "Show it", partial(self._go_to, home), ""
            yield "Accept with a reason…", partial(self._accept, [doubt]), ""
            return
        for number, (caption, handler) in enumerate(remedies(editor, doubt.problem, home)):
            is_cure = self._is_warning and not number and doubt.problem.cures
            yield caption, handler, "primary" if is_cure else ""

    def _go_to(self, home: str) -> None:
        if home in self._editor.drawings.functions:
            self._editor.turn_to(home)
            self._editor.panel_wanted.emit("grounds", "")
        else:
            self._editor.panel_wanted.emit("scenarios", home)

    def _accept(self, doubts: Sequence[Doubt]) -> None:
        here = (self._editor.on_view,)
        pairs = [(doubt.problem, home) for doubt in doubts for home in doubt.within or here]
        accept_together(self._editor, pairs)

    def _buttons(self, offers: Sequence[tuple[str, Handler, str]]) -> QWidget:
        made, buttons = QWidget(), []
        for caption, handler, look in offers:
            cut = self.fontMetrics().elidedText(
                caption, Qt.TextElideMode.ElideRight, _WIDEST_CAPTION
            )
            buttons.append(button(cut, handler, look))
            set_tip(buttons[-1], caption)
        fits = sum(each.sizeHint().width() + 8 for each in buttons) < _NARROW
        lines = [row(*buttons, STRETCH)] if fits else [row(each, STRETCH) for each in buttons]
        made.setLayout(column(*lines, spacing=4))
        return made
