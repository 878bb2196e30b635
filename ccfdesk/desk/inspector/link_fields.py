"""What a node needs, and what needs it, as links."""

from collections.abc import Iterator, Sequence
from functools import partial

from ccfdesk.desk.forms.fields import MIXED, Action, Field, Names, Section, Switch
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.editing.operation import set_fail_safe
from ccfdesk.model.records.nodes import Markov, Node, Resource
from ccfdesk.model.structure.graph import below, is_supply

_MOST_NEEDS, _MOST_USERS = 12, 200


def link_sections(editor: Editor, node: Node) -> list[Section]:
    return [
        Section("Needs", list(_needs(editor, node))),
        Section("Needed by", list(_users(editor, node))),
    ]


def _needs(editor: Editor, node: Node) -> Iterator[Field]:
    document = editor.document
    if inputs := getattr(node, "inputs", ()):
        what = "Its parts" if getattr(node, "variant", None) == "series" else "The vote of"
        yield Names(f"{what} {name_list(inputs, _MOST_USERS)}", editor)
    for name in node.needs[:_MOST_NEEDS]:
        own = (g for g in editor.groups if g.resource == name and node.id in g.members)
        if (group := next(own, None)) is not None:
            peers = [member for member in group.members if member != node.id]
            shared = f": in a group with {name_list(peers, 4)}"
        elif others := [user for user in document.users[name] if user != node.id]:
            shared = f": shared with {name_list(others, 2)}"
        else:
            shared = ""
        yield Names(quote(name) + shared, editor)
        yield from fail_safe_switch(editor, name, [node.id], "Fail-safe on its loss")
    if rest := node.needs[_MOST_NEEDS:]:
        yield Names(name_list(rest, _MOST_USERS), editor)


def _users(editor: Editor, node: Node) -> Iterator[Field]:
    users = editor.document.users
    names = list(users[node.id])
    if isinstance(node, Markov):
        names = list(dict.fromkeys(user for port in node.ports for user in users[port.id]))
    if isinstance(node, Resource) and names[1:]:
        yield Action(f"Select all {count(len(names), 'node')}", partial(editor.point_at, names))
    if names:
        needing = [name for name in names if node.id in editor.document.by_id[name].needs]
        yield from fail_safe_switch(editor, node.id, needing, "Fail-safe: its loss trips them")
        yield Names(name_list(names, _MOST_USERS), editor)


def fail_safe_switch(editor: Editor, supply: str, users: Sequence[str], label: str) -> list[Field]:
    """None where the source is a signal, or a thing that cannot be lost."""
    document = editor.document
    states = {supply in document.by_id[name].fail_safe for name in users}
    if not (states and document.intent.has_sil) or not is_supply(document, supply):
        return []
    if True not in states and not any(document.by_id[n].failure for n in below(document, [supply])):
        return []

    def commit(is_safe: bool) -> None:
        editor.change(
            "Set fail-safe", partial(set_fail_safe, supply=supply, users=users, is_safe=is_safe)
        )

    tip = (
        "As a valve closes without air. The loss then counts as a spurious trip, not as a failure."
    )
    return [Switch(label, tip, MIXED if len(states) > 1 else True in states, commit)]
