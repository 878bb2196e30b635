"""The result strip above the canvas. A figure that is not current is greyed, or gone."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.results import Result
from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.widgets import STRETCH, button, column, label, row, set_look, set_tip
from ccfdesk.figures.key_figures import MEANINGS, key_figures
from ccfdesk.model.errors import count

_GAP = 10


class Strip(QFrame):
    problems_wanted = Signal()
    verdict_wanted = Signal()

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setFixedHeight(62)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._editor, self._analyst = editor, analyst
        self.model = Combo()
        self.model.setAccessibleName("Model")
        self.model.addItems([model.label for model in MODELS.values()])
        self.model.view().setMinimumWidth(190)
        self.model.activated.connect(self._choose_model)
        self.figures = {key: label("–", "figure") for key in MEANINGS}
        self._captions = {key: label(caption, "caption") for key, (caption, _) in MEANINGS.items()}
        self._cells = {key: self._cell(key) for key in MEANINGS}
        self.error = label(look="error", wrap=True)
        self.warnings = button("", self.problems_wanted.emit, "doubt")
        self.band = button("", self.verdict_wanted.emit, "good")
        chooser = column(label("Model", "caption"), self.model, spacing=2)
        layout = row(
            chooser,
            *self._cells.values(),
            self.error,
            STRETCH,
            self.warnings,
            self.band,
            spacing=_GAP,
        )
        layout.setContentsMargins(14, 4, 14, 6)
        layout.setStretchFactor(self.error, 100)
        self.setLayout(layout)
        analyst.updated.connect(self._follow)
        editor.replaced.connect(self._forget)
        self._follow()

    def _cell(self, key: str) -> QWidget:
        cell = QWidget()
        cell.setLayout(column(self._captions[key], self.figures[key], spacing=0))
        cell.setContentsMargins(12, 0, 0, 0)
        self.figures[key].setAccessibleName(MEANINGS[key][0])
        set_tip(cell, MEANINGS[key][1])
        return cell

    def _choose_model(self, index: int) -> None:
        document_setter(self._editor, "model", "model")(list(MODELS)[index])

    def _forget(self) -> None:
        if self._analyst.result is None:
            for figure in self.figures.values():
                figure.setText("–")
            self.band.setText("")
            self.band.hide()

    def _follow(self) -> None:
        editor, result, error = self._editor, self._analyst.result, self._analyst.error
        self.model.setCurrentIndex(list(MODELS).index(editor.document.model))
        self.model.setFixedWidth(
            max(96, self.fontMetrics().horizontalAdvance(self.model.currentText()) + 42)
        )
        set_tip(self.model, MODELS[editor.document.model].summary)
        self.error.setText(error)
        self.error.setVisible(bool(error))
        set_tip(self.error, error)
        set_look(self.error, "error" if editor.document.nodes else "muted")
        warnings = sum(problem.severity == "warning" for problem in editor.survey.problems)
        self.warnings.setText("Show problems" if error else count(warnings, "warning"))
        self.warnings.setVisible(bool(editor.document.nodes and (warnings or error)))
        for cell in self._cells.values():
            cell.setEnabled(result is not None)
        self.band.setEnabled(self._analyst.verdict is not None)
        if error:
            self._forget()
        elif result is not None:
            self._show_result(result, bool(warnings))
        self._fit()

    def _show_result(self, result: Result, has_warnings: bool) -> None:
        texts = key_figures(result)
        for key, figure in self.figures.items():
            figure.setText(texts.get(key, "–"))
        if (verdict := self._analyst.verdict) is not None:
            missed = " · target missed" if verdict.meets_target is False else ""
            self.band.setText(verdict.short + missed)
            set_look(
                self.band, "doubt" if has_warnings and verdict.tone == "good" else verdict.tone
            )
            set_tip(self.band, f"{verdict.sentence}\nClick for the details.")
        self.band.setVisible(not self._editor.failed and bool(self.band.text()))

    def _fit(self) -> None:
        """On a narrow strip the last figures give way."""
        unused = "rrf" if self._editor.document.uses_pfh else "pfh"
        chips = (chip for chip in (self.warnings, self.band) if chip.isVisibleTo(self))
        room = (
            self.width() - self.model.width() - 28 - sum(c.sizeHint().width() + _GAP for c in chips)
        )
        for key, cell in self._cells.items():
            room -= (cell.sizeHint().width() + _GAP) * (key != unused)
            cell.setVisible(not self._analyst.error and key != unused and room >= 0)

    def resizeEvent(self, event: object) -> None:
        self._fit()
