"""Nodes on the system's clipboard, so that they paste into any window."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from ccfdesk.formats import native
from ccfdesk.model.editing import compose
from ccfdesk.model.records.document import Document

_MIME_TYPE = "application/x-ccfdesk-nodes"


class Clip(NamedTuple):
    """The `chosen` items, in a document that also holds the resources that they need."""

    document: Document
    chosen: Sequence[str]


def clip_of(document: Document, chosen: Sequence[str]) -> Clip:
    return Clip(compose.excerpt(document, chosen), chosen)


def put(clip: Clip) -> None:
    data = QMimeData()
    data.setData(_MIME_TYPE, json.dumps([native.to_text(clip.document), clip.chosen]).encode())
    QApplication.clipboard().setMimeData(data)


def get() -> Clip | None:
    data = QApplication.clipboard().mimeData()
    if data is None or not data.hasFormat(_MIME_TYPE):
        return None
    try:
        text, chosen = json.loads(bytes(data.data(_MIME_TYPE).data()))
        document = native.from_text(text)
        return Clip(document, [name for name in chosen if name in document.items])
    except (ValueError, TypeError, AttributeError):  # from another version of the program
        return None
