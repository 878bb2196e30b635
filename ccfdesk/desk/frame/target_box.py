"""Where the target is set: its kind, and its number if it has one."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit, QWidget

from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.kit.widgets import column, label, row, set_look, set_tip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import NUMBER
from ccfdesk.model.records.purposes import target_text
from ccfdesk.model.records.requirements import Target

Kind = str | int | None  # a field of the target, a SIL, or no target
_SHORT = {
    "rrf": "RRF",
    "availability": "Availability",
    "outages": "Outages",
    "probability": "Chance",
}
_EXAMPLES = {"rrf": "500", "availability": "99.99 %", "outages": "0.1 /yr", "probability": "1e-3"}


class TargetBox(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._kinds = editor, dict[Kind, str]()
        self._chosen: Kind = None
        self.kind, self.number, self._caption = Combo(), QLineEdit(), label("Target", "caption")
        self.kind.setAccessibleName("Target")
        self.number.setAccessibleName("The target's number")
        self.number.setFixedWidth(86)
        self.setLayout(column(self._caption, row(self.kind, self.number, spacing=3), spacing=2))
        self.kind.activated.connect(self._choose)
        self.number.editingFinished.connect(self._enter)
        editor.settling.connect(self._enter)
        editor.turned.connect(self._forget)
        editor.changed.connect(self._follow)
        self._follow()

    def _forget(self) -> None:
        self._chosen = None
        self._follow()

    def _follow(self) -> None:
        document = self._editor.document
        target, kinds = document.target or Target(), dict[Kind, str]()
        if document.intent.has_sil:
            kinds = {None: "None"} | {sil: f"SIL {sil}" for sil in range(1, 5)}
        numbers = [name for name in document.intent.target_fields if name in _SHORT]
        kinds |= {
            name: _SHORT[name]
            for name in numbers
            if document.measure.has_risk_reduction or name != "rrf"
        }
        if kinds != self._kinds:
            self._kinds = kinds
            self.kind.clear()
            self.kind.addItems(list(kinds.values()))
            self.kind.setFixedWidth(
                max(map(self.fontMetrics().horizontalAdvance, kinds.values())) + 42
            )
        given: list[Kind] = [target.sil] if target.sil else [*target.given]
        if self._chosen not in kinds or (
            given and self._chosen not in given and document.intent.has_sil
        ):
            self._chosen = None
        shown = self._chosen or next(iter([*given, *kinds]))
        self._shown = shown
        self.kind.setCurrentIndex(list(kinds).index(shown))
        self._caption.setText("Target, one of two" if given[1:] else "Target")
        set_tip(self, target_text(target) or "No target is set.")
        self.number.setVisible(isinstance(shown, str))
        if isinstance(shown, str):
            value, quantity = getattr(target, shown), declared(Target)[shown].quantity or NUMBER
            self.number.setText("" if value is None else show_number(value, quantity, digits=12))
            self.number.setCursorPosition(0)
            self.number.setPlaceholderText("none")
            set_tip(self.number, f"{declared(Target)[shown].label}, such as {_EXAMPLES[shown]}")
            set_look(self.number, "")

    def _choose(self, at: int) -> None:
        kind, old = list(self._kinds)[at], self._editor.document.target
        self._chosen = kind if isinstance(kind, str) else None
        if not isinstance(kind, str):
            self._editor.attempt(partial(self._set, Target(sil=kind) if kind else None))  # type: ignore[arg-type]
        elif old and old.sil:
            self._editor.attempt(partial(self._set, Target(rrf=10.0**old.sil)))
        self._follow()
        if isinstance(kind, str):
            self.number.setFocus()
            self.number.selectAll()

    def _enter(self) -> None:
        """What is refused stays, marked, until the drawing changes."""
        if not (self.number.isModified() and isinstance(field := self._shown, str)):
            return
        self.number.setModified(False)
        text = self.number.text().strip()

        def take() -> None:
            quantity = declared(Target)[field].quantity or NUMBER
            value = read_number(text, quantity)[0] if text else None
            target = replace(self._editor.document.target or Target(), **{field: value})
            self._set(target if target.given else None)

        self._follow() if self._editor.attempt(take) else set_look(self.number, "refused")

    def _set(self, target: Target | None) -> None:
        self._editor.change("Set target", lambda document: replace(document, target=target))
