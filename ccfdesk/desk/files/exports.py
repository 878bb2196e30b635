"""Files made from the drawing as it stands. They show the same assessment as the window."""

from functools import partial

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QCheckBox, QMainWindow

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.desk.files.saving import DrawingFile
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.state.editor import Editor
from ccfdesk.report.conversion import FILE_TYPES, converted

_PICTURES = ("svg", "png")
_WHAT = "What is to be exported?"
_ON_THE_REPORT = (
    "The project's report has a summary to sign and a page for each function. Its scope,"
    " conclusions and revision history are written under File ▸ Report settings."
)


class Exports:
    def __init__(self, window: QMainWindow, editor: Editor, file: DrawingFile) -> None:
        self._window, self._editor, self._file = window, editor, file
        self._is_full = False

    def export(self, *file_types: str) -> None:
        editor, whole = self._editor, None
        if refusals := editor.settle():
            prompts.tell(self._window, "A value that you typed is not in the drawing.", refusals[0])
            return
        case, name = editor.assessment.drawn_as(editor.document), self._file.name
        if (editor.has_several or editor.project.scenarios) and file_types[0] in ("pdf", "xlsx"):
            choices = ["The whole project", f"Only {editor.on_view}", prompts.CANCEL]
            tick = QCheckBox("Add the calculation record of every function")
            tick.setChecked(self._is_full)
            hint, offered = (_ON_THE_REPORT, tick) if file_types[0] == "pdf" else ("", None)
            choice = prompts.choose(self._window, _WHAT, hint, choices, tick=offered)
            self._is_full = tick.isChecked()
            if choice == prompts.CANCEL:
                return
            whole = editor.whole if choice == choices[0] else None
        if editor.has_several and not whole:
            name += f" – {editor.on_view}"
        if (errors := case.survey.errors) and file_types != _PICTURES and not whole:
            prompts.tell(self._window, "There is no result to export yet.", errors[0].message)
            return
        steps: list[str] = []
        flaws: list[Problem] = []
        project, function = editor.project, None if whole else editor.on_view

        def make(file_type: str) -> bytes:
            if file_type == "pdf":
                from ccfdesk.report.job import report_apart

                content, problems = report_apart(project, function, self._is_full, steps.append)
            else:
                content, problems = converted(case, file_type, whole, steps.append)
            known = {problem.key for problem in case.survey.problems}
            flaws[:] = [problem for problem in problems if problem.key not in known]
            return content

        types = {each: FILE_TYPES.get(each, "PDF report") for each in file_types}
        if path := prompts.export(self._window, name, types, make, steps):
            self._window.statusBar().showMessage(f"Wrote {path}", 10_000)
            prompts.list_problems(self._window, f"{path.name} is written. Please note:", flaws)

    def copy_picture(self, file_type: str) -> None:
        case = self._editor.assessment.drawn_as(self._editor.document)
        made = prompts.wait_for(self._window, "Drawing…", partial(converted, case, file_type))
        if made is None:
            return
        data = QMimeData()
        if file_type == "svg":
            data.setData("image/svg+xml", made[0])
            data.setText(made[0].decode())
        else:
            data.setImageData(QImage.fromData(made[0]))
        QApplication.clipboard().setMimeData(data)
