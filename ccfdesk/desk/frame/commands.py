"""The window's actions: each with its name, its keys, and when it applies."""

import sys
from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from ccfdesk.desk.kit.theme import set_icon
from ccfdesk.desk.kit.widgets import Handler, as_caption
from ccfdesk.desk.state.editor import Editor

Keys = str | QKeySequence.StandardKey | Sequence[str]


class Commands(QObject):
    def __init__(self, window: QWidget, editor: Editor) -> None:
        super().__init__(window)
        self.actions: dict[str, QAction] = {}
        self._editor = editor
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._limited: list[tuple[QAction, QWidget, list[QKeySequence]]] = []
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        editor.changed.connect(self.refresh)
        editor.selected.connect(self.refresh)

    def add(
        self,
        menu: QMenu,
        name: str,
        handler: Handler,
        keys: Keys = (),
        when: Callable[[], object] | None = None,
        glyph: str = "",
        within: QWidget | None = None,
    ) -> QAction:
        """`within` limits the keys to a widget, so that Delete in a table deletes no node."""
        action = self.actions[name] = menu.addAction(name)
        if isinstance(keys, QKeySequence.StandardKey):
            action.setShortcuts(keys)
        else:
            action.setShortcuts(
                [QKeySequence(k) for k in ([keys] if isinstance(keys, str) else keys)]
            )
        if glyph:
            set_icon(action, glyph)
            action.setIconVisibleInMenu(False)
            shown = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{name.rstrip('…')}  {shown}".strip())
        if within is not None:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            within.addAction(action)
            if sys.platform == "darwin":
                self._limited.append((action, within, action.shortcuts()))
                self._follow_focus()
        if when is not None:
            self._conditions[action] = when

        def run() -> None:
            self._editor.settling.emit()
            if when is None or when():
                handler()

        action.triggered.connect(run)
        return action

    def _follow_focus(self) -> None:
        """The menu bar of macOS fires its keys wherever the focus is, so they go with that."""
        for action, widget, keys in self._limited:
            action.setShortcuts(keys if QApplication.focusWidget() is widget else [])

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        for verb, steps in (("Undo", self._editor.undo_steps), ("Redo", self._editor.redo_steps)):
            self.actions[verb].setText(as_caption(f"{verb}: {steps[-1].label}") if steps else verb)
