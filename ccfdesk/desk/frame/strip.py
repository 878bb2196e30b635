"""The result strip above the pages. A figure that is not current is greyed, or gone."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QWidget

from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.solve.results import Result
from ccfdesk.desk.forms.rows import Combo
from ccfdesk.desk.frame.target_box import TargetBox
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.kit.theme import set_icon
from ccfdesk.desk.kit.widgets import (
    STRETCH,
    OneLine,
    as_caption,
    button,
    column,
    label,
    row,
    set_look,
    set_tip,
)
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.lead_line import TONES
from ccfdesk.model.basics.errors import count, one_line
from ccfdesk.model.editing.purposes import with_purpose
from ccfdesk.model.records.purposes import PURPOSES, PurposeName, target_text
from ccfdesk.present.figures import KeyFigure, key_figures
from ccfdesk.present.project import limits_missed, next_step

_GAP = 10
_PURPOSE_NAMES = {"safety": "Safety"}


def set_purpose(editor: Editor, purpose: PurposeName) -> None:
    """A target of the old purpose goes with it."""
    editor.settling.emit()
    old = editor.document.target
    is_set = editor.apply("Set purpose", partial(with_purpose, name=purpose))
    if is_set and old and not editor.document.target:
        editor.told.emit(
            f"The target, {target_text(old)}, is not one of this purpose. Set a new one."
        )


class _FigureCell(QWidget):
    def __init__(self, is_doubt: bool) -> None:
        super().__init__()
        self.caption, self.figure = label(look="caption"), label("–", "figure")
        self.setLayout(column(self.caption, self.figure, spacing=0))
        self.setContentsMargins(8, 0, 0, 0)
        for part in (self.caption, self.figure):
            part.setProperty("is_doubt", is_doubt)

    def show_figure(self, figure: KeyFigure) -> None:
        self.caption.setText(figure.caption)
        self.figure.setText(figure.text)
        self.figure.setAccessibleName(figure.caption)
        set_tip(self, figure.meaning)


class Strip(QFrame):
    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setFixedHeight(58)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._editor, self._analyst = editor, analyst
        self.function, self._function_cell, self._drawings = Combo(), QWidget(), list[str]()
        self.function.setAccessibleName("Function")
        self.function.setFixedWidth(150)
        self.function.setMaxVisibleItems(24)
        self.function.view().setMinimumWidth(320)
        self.function.activated.connect(lambda at: editor.turn_to(self._drawings[at]))
        self._function_caption = label("Function", "caption")
        self._function_cell.setLayout(column(self._function_caption, self.function, spacing=2))
        self.purposes = {
            key: button(
                _PURPOSE_NAMES.get(key, each.name), partial(set_purpose, editor, key), "segment"
            )
            for key, each in PURPOSES.items()
        }
        for key, segment in self.purposes.items():
            segment.setCheckable(True)
            segment.clicked.connect(self._follow_drawings)
            set_tip(segment, PURPOSES[key].question)
        (segments := QFrame()).setObjectName("segments")
        segments.setLayout(row(*self.purposes.values(), margin=2, spacing=0))
        self._segments, self.target = segments, TargetBox(editor)
        self.model = Combo()
        self.model.setAccessibleName("Model")
        self.model.addItems([model.label for model in MODELS.values()])
        self.model.view().setMinimumWidth(190)
        self.model.activated.connect(self._choose_model)
        self.figures: dict[str, QLabel] = {}
        self._cells: dict[str, _FigureCell] = {}
        self._figure_row = row(spacing=_GAP)
        self.error = label(look="error", wrap=True)
        self.next, self.warnings = OneLine("warning"), button("", self._show_problems, "link")
        self.next.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.to_do = QWidget()  # it stands beside the pages' tabs
        self.to_do.setLayout(to_do := row(self.next, self.warnings))
        to_do.setContentsMargins(20, 0, 14, 0)
        to_do.setStretch(0, 1)
        (policy := self.next.sizePolicy()).setRetainSizeWhenHidden(True)
        self.next.setSizePolicy(policy)
        self.band = button("", lambda: editor.panel_wanted.emit("verdict", ""), "good")
        self._shown: dict[str, KeyFigure] = {}
        chooser = column(label("Model", "caption"), self.model, spacing=2)
        layout = row(
            column(label("Purpose", "caption"), segments, spacing=2),
            self._function_cell,
            chooser,
            self._figure_row,
            self.error,
            STRETCH,
            self.target,
            self.band,
            spacing=_GAP,
        )
        layout.setContentsMargins(14, 4, 14, 4)
        layout.setAlignment(self.band, Qt.AlignmentFlag.AlignBottom)
        layout.setStretchFactor(self.error, 100)
        self.setLayout(layout)
        analyst.updated.connect(self._follow)
        editor.changed.connect(self._follow_drawings)
        editor.turned.connect(self._forget)
        self._follow_drawings()
        self._follow()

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
        for key, segment in self.purposes.items():
            segment.setChecked(key == editor.document.purpose)

    def _choose_model(self, index: int) -> None:
        document_setter(self._editor, "model", "model")(list(MODELS)[index])

    def _show_problems(self) -> None:
        self._editor.panel_wanted.emit("problems" if self._analyst.error else "grounds", "")

    def _forget(self) -> None:
        if self._analyst.result is None:
            for figure in self.figures.values():
                figure.setText("–")
            self._shown = {}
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
        step = next_step(self._analyst.verdict)
        lines = [step] if step else limits_missed(self._analyst.verdict, editor.document)
        self.next.say(" ".join(line.text for line in lines).replace('"', ""))
        for cell in self._cells.values():
            cell.setEnabled(result is not None)
        for priced in filter(None, (self.band, self._cells.get("cautious"))):
            priced.setEnabled(self._analyst.verdict is not None)
        if error:
            self._forget()
        elif result is not None:
            self._show_result(result)
        self._fit()

    def _show_result(self, result: Result) -> None:
        verdict, before = self._analyst.verdict, self._shown
        self._shown = key_figures(result, verdict)
        if verdict is None and "cautious" in before and not self._editor.failed:
            first, *rest = self._shown.items()  # its place is kept, so that the rest stay put
            self._shown = dict([first, ("cautious", before["cautious"]._replace(text="…")), *rest])
        for at, (key, figure) in enumerate(self._shown.items()):
            if (cell := self._cells.get(key)) is None:
                cell = self._cells[key] = _FigureCell(key == "cautious")
                self.figures[key] = cell.figure
            cell.show_figure(figure)
            if self._figure_row.indexOf(cell) != at:
                self._figure_row.removeWidget(cell)
                self._figure_row.insertWidget(at, cell)
        if verdict is not None:
            self.band.setText(as_caption(verdict.headline))
            set_look(self.band, verdict.tone)
            set_icon(self.band, *TONES[verdict.tone])
            set_tip(self.band, f"{verdict.sentence}\nClick for the details.")
        self.band.setVisible(not self._editor.failed and bool(self.band.text()))

    def _fit(self) -> None:
        """On a narrow strip the last figures give way."""
        fixed = (self._segments, self.model, self.target, self.band, self._function_cell)
        shown = (part for part in fixed if part.isVisibleTo(self))
        widths = (min(part.sizeHint().width(), part.maximumWidth()) + _GAP for part in shown)
        room = self.width() - 28 - sum(widths)
        fitting = set()
        for key in self._shown:
            room -= self._cells[key].sizeHint().width() + _GAP
            fitting |= {key} if room >= 0 else set()
        for key, cell in self._cells.items():
            cell.setVisible(key in fitting)

    def resizeEvent(self, event: object) -> None:
        self._fit()
