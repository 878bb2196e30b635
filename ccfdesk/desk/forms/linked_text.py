"""A sentence in which each node's name is a link to that node."""

import re
from collections.abc import Sequence
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.editor import Editor

_QUOTED = re.compile(r'"([^"]+)"')


class LinkedText(QLabel):
    """The only label that holds markup, so it escapes all that it is given."""

    def __init__(self, editor: Editor | None, text: str = "", look: str = "") -> None:
        super().__init__()
        self.editor, self.plain = editor, ""
        self._targets: list[tuple[Sequence[str], str]] = []
        self.setProperty("look", look)
        self.setWordWrap(True)
        self.setMinimumWidth(60)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.linkActivated.connect(self._follow, Qt.ConnectionType.QueuedConnection)
        self._said: tuple[str, Sequence[str], str, str] = (text, (), "", "")
        self._say_again()
        theme().changed.connect(self._say_again)

    def _say_again(self) -> None:
        self.say(*self._said)

    def say(self, text: str, nodes: Sequence[str] = (), field: str = "", offer: str = "") -> None:
        """With an `offer`, it ends in a link to this field of these nodes."""
        self.plain, self._targets, parts = text, [], []
        self._said = text, nodes, field, offer
        for number, part in enumerate(_QUOTED.split(text)):
            if number % 2 and self.editor and self._is_known(self.editor, part):
                parts.append(self._link(part, [part]))
            else:
                parts.append(escape(f'"{part}"' if number % 2 else part).replace("\n", "<br>"))
        parts += [" ", self._link(f"{offer} →", nodes, field)] if offer else []
        self.setText("".join(parts).replace(" × 10", "&nbsp;×&nbsp;10"))
        self.setAccessibleName(text)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if self._targets else Qt.FocusPolicy.NoFocus)

    @staticmethod
    def _is_known(editor: Editor, name: str) -> bool:
        return (
            name in editor.project.by_id
            or name in editor.drawings.functions
            or name in editor.drawings.scenarios
        )

    def _link(self, text: str, nodes: Sequence[str], field: str = "") -> str:
        self._targets.append((nodes, field))
        style = f"color: {theme().colours.accent}; text-decoration: none"
        return f'<a href="{len(self._targets) - 1}" style="{style}">{escape(text)}</a>'

    def _follow(self, number: str) -> None:
        if (editor := self.editor) and int(number) < len(self._targets):
            names, field = self._targets[int(number)]
            if (
                names
                and names[0] in editor.drawings.scenarios
                and names[0] not in editor.project.by_id
            ):
                editor.panel_wanted.emit("scenarios", names[0])
            else:
                editor.go_to(names, field)
