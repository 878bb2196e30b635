"""The result strip above the pages. A figure that is not current is greyed, or gone."""

from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.solve.results import Result
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label, row, set_look, set_tip
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.key_figures import MEANINGS, key_figures
from ccfdesk.model.basics.errors import count, one_line

_GAP = 10


class Strip(QFrame):
    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setFixedHeight(54)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._editor, self._analyst = editor, analyst
        self.function, self._function_cell, self._drawings = Combo(), QWidget(), list[str]()
        self.function.setAccessibleName("Function")
        self.function.setFixedWidth(180)
        self.function.setMaxVisibleItems(24)
        self.function.view().setMinimumWidth(320)
        self.function.activated.connect(lambda at: editor.turn_to(self._drawings[at]))
        self._function_caption = label("Function", "caption")
        self._function_cell.setLayout(column(self._function_caption, self.function, spacing=2))
        self.model = Combo()
        self.model.setAccessibleName("Model")
        self.model.addItems([model.label for model in MODELS.values()])
        self.model.view().setMinimumWidth(190)
        self.model.activated.connect(self._choose_model)
        self.figures = {key: label("–", "figure") for key in MEANINGS}
        self._captions = {key: label(caption, "caption") for key, (caption, _) in MEANINGS.items()}
        self._cells = {key: self._cell(key) for key in MEANINGS}
        self.error = label(look="error", wrap=True)
        self.warnings = button("", self._show_problems, "doubt")
        self.band = button("", lambda: editor.panel_wanted.emit("verdict", ""), "good")
        for widget in (self.figures["cautious"], self._captions["cautious"]):
            widget.setProperty("is_doubt", True)
        self._texts: dict[str, str] = {}
        chooser = column(label("Model", "caption"), self.model, spacing=2)
        layout = row(
            self._function_cell,
            chooser,
            *self._cells.values(),
            self.error,
            STRETCH,
            self.warnings,
            self.band,
            spacing=_GAP,
        )
        layout.setContentsMargins(14, 2, 14, 2)
        layout.setStretchFactor(self.error, 100)
        self.setLayout(layout)
        self._row = layout
        analyst.updated.connect(self._follow)
        editor.changed.connect(self._follow_drawings)
        editor.turned.connect(self._forget)
        self._follow_drawings()
        self._follow()

    def _cell(self, key: str) -> QWidget:
        cell = QWidget()
        cell.setLayout(column(self._captions[key], self.figures[key], spacing=0))
        cell.setContentsMargins(12, 0, 0, 0)
        self.figures[key].setAccessibleName(MEANINGS[key][0])
        set_tip(cell, MEANINGS[key][1])
        return cell

    def _follow_drawings(self) -> None:
        editor, drawings = self._editor, self._editor.drawings
        if drawings.names != self._drawings:
            self._drawings = drawings.names
            self.function.clear()
            self.function.addItems([one_line(name) for name in drawings.functions])
            self.function.addItems([f"{one_line(name)} (layer)" for name in drawings.layers])
        self.function.setCurrentIndex(self._drawings.index(editor.on_view))
        self._function_caption.setText(
            "Function" if editor.on_view in drawings.functions else "Layer"
        )
        self._function_cell.setVisible(editor.has_several)

    def _choose_model(self, index: int) -> None:
        document_setter(self._editor, "model", "model")(list(MODELS)[index])

    def _show_problems(self) -> None:
        self._editor.panel_wanted.emit("problems" if self._analyst.error else "verdict", "")

    def _forget(self) -> None:
        if self._analyst.result is None:
            for figure in self.figures.values():
                figure.setText("–")
            self._texts = {}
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
        self.warnings.setText("Show problems" if error else count(warnings, "open doubt"))
        self.warnings.setVisible(bool(editor.document.nodes and (warnings or error)))
        for cell in self._cells.values():
            cell.setEnabled(result is not None)
        for priced in (self.band, self.figures["cautious"], self._captions["cautious"]):
            priced.setEnabled(self._analyst.verdict is not None)
        if error:
            self._forget()
        elif result is not None:
            self._show_result(result)
        self._fit()

    def _show_result(self, result: Result) -> None:
        verdict, had_place = self._analyst.verdict, "cautious" in self._texts
        if verdict is None and had_place and not self._editor.failed:
            self._texts |= key_figures(result) | {"cautious": "…"}  # so that the rest stay put
        else:
            self._texts = key_figures(result, verdict)
        for key, figure in self.figures.items():
            figure.setText(self._texts.get(key, "–"))
        place = self._row.indexOf(self._cells[result.measure.key])
        if self._row.indexOf(self._cells["cautious"]) != place + 1:
            self._row.removeWidget(self._cells["cautious"])
            self._row.insertWidget(place + 1, self._cells["cautious"])
        if verdict is not None:
            self.band.setText(verdict.headline)
            set_look(self.band, verdict.tone)
            set_tip(self.band, f"{verdict.sentence}\nClick for the details.")
        self.band.setVisible(not self._editor.failed and bool(self.band.text()))

    def _fit(self) -> None:
        """On a narrow strip the last figures give way."""
        unused = {
            "pfh" if self._editor.document.measure.has_risk_reduction else "rrf",
            *({"cautious"} - self._texts.keys()),
        }
        chips = (chip for chip in (self.warnings, self.band) if chip.isVisibleTo(self))
        room = (
            self.width() - self.model.width() - 28 - sum(c.sizeHint().width() + _GAP for c in chips)
        )
        room -= self.function.width() + _GAP if self._editor.has_several else 0
        for key, cell in self._cells.items():
            room -= 0 if key in unused else cell.sizeHint().width() + _GAP
            cell.setVisible(not self._analyst.error and key not in unused and room >= 0)

    def resizeEvent(self, event: object) -> None:
        self._fit()
