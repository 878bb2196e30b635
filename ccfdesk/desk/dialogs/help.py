"""The manual, the list of keys, and the About box. All work offline."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QLayout,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QTextBrowser,
    QWidget,
)

from ccfdesk.bundled import MANUAL
from ccfdesk.desk.kit.widgets import button, column, label, row
from ccfdesk.desk.views.table import Table, matches
from ccfdesk.version import __version__

_PICTURE_WIDTH = 760
_GESTURES = {
    "Add a node": "Drag from the palette, or double-click the canvas",
    "Link": "Drag from the arrow that appears on a node",
    "Cascade": "The same with Shift held",
    "Share a resource": "Drop it on a channel, a selection or a voter",
    "Add a part to a leg": "Drop a channel on the leg, or on another channel",
    "Change the order of duty": "Drop a unit of a standby set on another",
    "Re-route a link": "Drag one of its ends",
    "Select several": "Drag on empty canvas, or Shift+click",
    "Nudge": "Arrow keys; with Shift, five times as far",
    "Edit the selected node": "Enter",
    "Take a node out of service": "After Ctrl+I, click it, or select it and press Enter",
    "Unfold a subsystem": "Double-click its block",
    "Pan": "Scroll, or drag with Space or the middle button",
    "Zoom": "Ctrl+scroll, or pinch",
    "Try another β": "Drag in a β plot, or Left and Right there",
    "Cancel": "Esc",
}


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        resource = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or resource is None:
            return resource
        image = QImage.fromData(resource)
        density = self.devicePixelRatioF()
        image = image.scaledToWidth(
            round(_PICTURE_WIDTH * density), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(density)
        return image

    def space_out(self) -> None:
        """Qt sets Markdown with no room round its headings and paragraphs."""
        block = self.document().firstBlock()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if cursor.currentTable() is None:
                style.setTopMargin(20 if style.headingLevel() else 6)
                style.setBottomMargin(6)
                cursor.setBlockFormat(style)
            block = block.next()


class _Hits(QListWidget):
    """The sections of the manual that hold all of the words."""

    def __init__(self, browser: _Browser) -> None:
        super().__init__()
        self.setAccessibleName("Search results")
        self.setFixedWidth(230)
        self.setWordWrap(True)
        self._browser, self._wanted = browser, ""
        self._sections = [
            (page, text.partition("\n")[0].lstrip("# "), " ".join(text.split()))
            for page in sorted(MANUAL.glob("*.md"))
            for text in re.split(r"\n(?=##+ )", page.read_text(encoding="utf-8"))
        ]
        self._found: list[tuple[Path, str, str]] = []
        self.currentRowChanged.connect(self._open)
        self.hide()

    def search(self, wanted: str) -> None:
        self.clear()
        self._wanted = wanted
        self._found = [s for s in self._sections if wanted.strip() and matches(wanted, s[2])]
        self._found.sort(key=lambda section: not matches(wanted, section[1]))
        self.addItems([f"{title} ({page.stem})" for page, title, _ in self._found] or ["Not found"])
        self.setVisible(bool(wanted.strip()))

    def _open(self, at: int) -> None:
        if not 0 <= at < len(self._found):
            return
        browser, (page, title, _) = self._browser, self._found[at]
        browser.setSource(QUrl.fromLocalFile(page))
        block = browser.document().firstBlock()
        while block.next().isValid() and not (
            block.blockFormat().headingLevel() and block.text() == title.replace("`", "")
        ):
            block = block.next()
        browser.moveCursor(QTextCursor.MoveOperation.End)  # so that the heading comes to the top
        browser.setTextCursor(QTextCursor(block))
        browser.find(self._wanted.split()[0])


def show_manual(parent: QWidget) -> QDialog:
    browser = _Browser()
    browser.setAccessibleName("Manual")
    browser.document().setDocumentMargin(18)
    browser.sourceChanged.connect(browser.space_out)
    browser.setSource(QUrl.fromLocalFile(MANUAL / "README.md"))
    hits, search = _Hits(browser), QLineEdit(placeholderText="Search the manual")
    search.setAccessibleName("Search")
    search.textChanged.connect(hits.search)
    search.returnPressed.connect(
        lambda: hits.setCurrentRow((hits.currentRow() + 1) % max(1, hits.count()))
    )
    buttons = row(search, button("Back", browser.backward), button("Contents", browser.home))
    return _show(parent, "ccfdesk manual", column(buttons, row(hits, browser), margin=8), 1080)


def show_shortcuts(parent: QWidget, actions: Mapping[str, QAction]) -> QDialog:
    native = QKeySequence.SequenceFormat.NativeText
    keys = {
        name.rstrip("…"): action.shortcut().toString(native) for name, action in actions.items()
    }
    table = Table("Keys and gestures")
    table.show_rows(
        ("To", "Use"), [*_GESTURES.items(), *(item for item in keys.items() if item[1])]
    )
    return _show(parent, "Keys and gestures", column(table, margin=8), 600)


def show_about(parent: QWidget) -> QDialog:
    from ccfdesk.notices import third_party_notices

    about = (
        "Common-cause failure analysis of redundant architectures. It is not certified to any"
        " standard: check its results as you would any tool's."
    )
    notices = QPlainTextEdit(third_party_notices(), readOnly=True)
    notices.setAccessibleName("Licences")
    layout = column(
        label(f"ccfdesk {__version__}", "title"), label(about, wrap=True), notices, margin=14
    )
    return _show(parent, "About ccfdesk", layout, 720)


def _show(parent: QWidget, title: str, layout: QLayout, width: int) -> QDialog:
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    dialog.setLayout(layout)
    dialog.resize(width, min(680, parent.screen().availableGeometry().height() - 80))
    dialog.show()
    return dialog
