"""The selected nodes, as the inspector's fields read and edit them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import MIXED, Mixed, Paragraph
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits

Value = TypeVar("Value")


class SelectedNodes:
    def __init__(self, editor: Editor, nodes: Sequence[Any]) -> None:
        self.editor, self.nodes = editor, nodes
        self.ids = [node.id for node in nodes]
        self.purpose = editor.document.intent

    def all_are(self, *types: type) -> bool:
        return all(isinstance(node, types) for node in self.nodes)

    def common(self, read: Callable[[Any], Value]) -> Value | Mixed:
        first, *others = map(read, self.nodes)
        return first if all(other == first for other in others) else MIXED

    def is_assumed(self, field: str) -> bool:
        return any(field in node.assumed for node in self.nodes)

    def setter(
        self, label: str, how: Callable[[Any, Any], Any], merge: object = None
    ) -> Callable[[Any], None]:
        """A commit that replaces each node by `how(node, value)`."""

        def commit(value: Any) -> None:
            edit = partial(edits.change, ids=self.ids, how=lambda node: how(node, value))
            try:
                self.editor.change(f"Set {label}", edit, merge=merge)
            except InputError as error:  # the field already says which node
                raise InputError(error.cause, error.nodes, error.code) from None

        return commit

    def note_field(self, label: str, field: str) -> Paragraph:
        """Applied as it is typed, so that it is autosaved; it makes one undo step."""
        commit = self.setter("note", lambda item, text: replace(item, **{field: text}), "note")
        return Paragraph(label, getattr(self.nodes[0], field), commit, as_typed=True)

    def field_setter(self, label: str, field: str, empty: object = None) -> Callable[[Any], None]:
        return self.setter(label, lambda node, value: replace(node, **{field: value or empty}))


def document_setter(editor: Editor, label: str, field: str) -> Callable[[Any], None]:
    def commit(value: Any) -> None:
        editor.change(f"Set {label}", lambda document: replace(document, **{field: value}))

    return commit


def required(commit: Callable[[Any], None]) -> Callable[[Any], None]:
    def checked(value: Any) -> None:
        if value is None:
            raise InputError("This needs a value.")
        commit(value)

    return checked
