"""The report's title block, its author's words and its sections. All are saved with the project."""

import base64
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter

from ccfdesk.desk.forms.fields import (
    Action,
    Choice,
    Field,
    Paragraph,
    Remark,
    Section,
    Switch,
    Text,
    declared_field,
)
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.records.title_block import PastIssue, TitleBlock
from ccfdesk.report.contents import OPTIONAL_SECTIONS

REPORT = "Report"
_LOGO_SIZE = (640, 240)
_ENTRIES = ("project", "number", "revision", "date", "author", "checker", "approver")


def report_sections(editor: Editor) -> list[Section]:
    fields = [*_title_fields(editor), *_history_fields(editor), *_print_fields(editor)]
    return [Section(REPORT, fields, folds=True)]


def _block(editor: Editor) -> TitleBlock:
    return editor.document.title_block or TitleBlock()


def _put(editor: Editor, field: str, value: Any) -> None:
    changed = replace(_block(editor), **{field: value})
    setter = document_setter(editor, f"the report's {field}", "title_block")
    setter(None if changed == TitleBlock() else changed)


def _title_fields(editor: Editor) -> Iterator[Field]:
    block, about = _block(editor), declared(TitleBlock)
    for field in _ENTRIES:
        yield declared_field(about[field], getattr(block, field), partial(_put, editor, field))
    for field in ("scope", "conclusions"):
        yield Remark(f"{about[field].label}, in your own words")
        yield Paragraph(about[field].label, getattr(block, field), partial(_put, editor, field))


def _history_fields(editor: Editor) -> Iterator[Field]:
    def change(at: int, field: str, text: str) -> None:
        history = list(_block(editor).history)
        history[at] = replace(history[at], **{field: text})
        _put(editor, "history", tuple(history))

    def remove(at: int) -> None:
        history = _block(editor).history
        _put(editor, "history", (*history[:at], *history[at + 1 :]))

    def add() -> None:
        block = _block(editor)
        issue = PastIssue(block.revision, block.date or date.today().isoformat())
        _put(editor, "history", (*block.history, issue))

    for at, issue in enumerate(_block(editor).history):
        for field, label in (("revision", "Revision"), ("date", "Date"), ("change", "Change")):
            commit = partial(change, at, field)
            yield Text(f"{label} {at + 1}", "In the history.", getattr(issue, field), commit)
        yield Action(f"Remove line {at + 1} of the history", partial(remove, at))
    yield Action("Add to the revision history", add, "A line with the present revision and date.")


def _print_fields(editor: Editor) -> Iterator[Field]:
    block, put = _block(editor), partial(_put, editor)

    def choose_logo() -> None:
        if path := prompts.file_to_open(
            editor.window, "Logo", {"Pictures": "*.png *.jpg *.jpeg *.svg *.bmp"}
        ):
            put("logo", _encoded(QImage(str(path))))

    def include(key: str, is_wanted: bool) -> None:
        omitted = {*_block(editor).omitted, key} - ({key} if is_wanted else set())
        put("omitted", tuple(section for section in OPTIONAL_SECTIONS if section in omitted))

    papers = {"a4": "A4", "letter": "Letter"}
    yield Choice("Paper", "The size of the pages.", block.paper, papers, partial(put, "paper"))
    yield (
        Action("Remove the logo", partial(put, "logo", ""))
        if block.logo
        else Action("Add a logo…", choose_logo)
    )
    yield Remark("Sections of the calculation record. Doubts, groups and inputs are always in.")
    for key, title in OPTIONAL_SECTIONS.items():
        if editor.document.intent.has_sil or key not in ("methods", "constraints"):
            yield Switch(title, "", key not in block.omitted, partial(include, key))


def _encoded(image: QImage) -> str:
    if image.isNull():
        raise InputError("That file is not a picture that can be read.")
    if image.width() > _LOGO_SIZE[0] or image.height() > _LOGO_SIZE[1]:
        image = image.scaled(
            *_LOGO_SIZE,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return base64.b64encode(buffer.data().data()).decode()
