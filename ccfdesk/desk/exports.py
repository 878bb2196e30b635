"""Files made from the drawing as it stands. Each solves it afresh, so none can be stale."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMainWindow

from ccfdesk.desk import prompts
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.files import DrawingFile
from ccfdesk.engine.structure import Checkpoint
from ccfdesk.model.document import Document


class Exports:
    def __init__(self, window: QMainWindow, editor: Editor, file: DrawingFile) -> None:
        self._window, self._editor, self._file = window, editor, file

    def report(self) -> None:
        document = self._document()
        if errors := self._editor.survey.errors:
            prompts.tell(self._window, "There is no result to report yet.", errors[0].message)
            return

        def make(suffix: str, checkpoint: Checkpoint) -> bytes:
            from ccfdesk.report.pdf import report_of

            content, problems = report_of(document, checkpoint, steps.append)
            flaws[:] = [problem.message for problem in problems if problem not in known]
            return content

        known = self._editor.survey.problems
        steps: list[str] = []
        flaws: list[str] = []
        if self._export({"pdf": "PDF report"}, make, steps) and flaws:
            prompts.tell(self._window, "The report is written, with a flaw.", "\n".join(flaws))

    def picture(self) -> None:
        document = self._document()
        self._export(
            {"svg": "SVG picture", "png": "PNG picture"},
            lambda suffix, _: _picture(document, suffix),
        )

    def copy_picture(self, suffix: str) -> None:
        document = self._document()
        content = prompts.wait_for(self._window, "Drawing…", lambda _: _picture(document, suffix))
        if content is None:
            return
        data = QMimeData()
        if suffix == "svg":
            data.setData("image/svg+xml", content)
            data.setText(content.decode())
        else:
            data.setImageData(QImage.fromData(content))
        QApplication.clipboard().setMimeData(data)

    def _document(self) -> Document:
        self._editor.settling.emit()
        return self._editor.document

    def _export(
        self,
        types: dict[str, str],
        make: Callable[[str, Checkpoint], bytes],
        steps: Sequence[str] = (),
    ) -> bool:
        if path := prompts.export(self._window, self._file.name, types, make, steps):
            self._window.statusBar().showMessage(f"Wrote {path}", 10_000)
        return path is not None


def _picture(document: Document, suffix: str) -> bytes:
    from ccfdesk.report.picture_files import picture_file

    return picture_file(document, suffix)
