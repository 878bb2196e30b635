"""The report's title block and its choice of sections, which are saved with the drawing."""

import base64
from collections.abc import Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter

from ccfdesk.desk.forms.fields import Action, Choice, Field, Remark, Section, Switch, Text
from ccfdesk.desk.inspector.selected_nodes import document_setter
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.report.contents import OPTIONAL_SECTIONS

REPORT = "Report"
_LOGO_SIZE = (640, 240)
_ENTRIES = {
    "project": "The plant or the project.",
    "author": "Who made the analysis.",
    "checker": "Who checked it.",
    "revision": "Of this analysis.",
    "date": "As it is to be printed. If empty, the day of the export.",
}


def report_sections(editor: Editor) -> list[Section]:
    return [Section(REPORT, list(_fields(editor)), folds=True)]


def _fields(editor: Editor) -> Iterator[Field]:
    block = editor.document.title_block or TitleBlock()

    def put(field: str, value: Any) -> None:
        changed = replace(editor.document.title_block or TitleBlock(), **{field: value})
        document_setter(editor, f"the report's {field}", "title_block")(
            None if changed == TitleBlock() else changed
        )

    def choose_logo() -> None:
        if path := prompts.file_to_open(
            editor.window, "Logo", {"Pictures": "*.png *.jpg *.jpeg *.svg *.bmp"}
        ):
            put("logo", _encoded(QImage(str(path))))

    def include(key: str, is_wanted: bool) -> None:
        put(
            "omitted",
            tuple(
                k for k in OPTIONAL_SECTIONS if (not is_wanted if k == key else k in block.omitted)
            ),
        )

    for field, tip in _ENTRIES.items():
        yield Text(field.capitalize(), tip, getattr(block, field), partial(put, field))
    yield Choice(
        "Paper",
        "The size of the pages.",
        block.paper,
        {"a4": "A4", "letter": "Letter"},
        partial(put, "paper"),
    )
    yield (
        Action("Remove the logo", partial(put, "logo", ""))
        if block.logo
        else Action("Add a logo…", choose_logo)
    )
    yield Remark(
        "Sections, where they have content. Warnings, groups, inputs and limits are always in."
    )
    for key, title in OPTIONAL_SECTIONS.items():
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
