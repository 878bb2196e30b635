"""An import's outcome in a line, and what it would change in the open project."""

from msgspec.structs import replace

from ccfdesk.model.basics.errors import count
from ccfdesk.model.project.function_edits import to_grow
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Resource


def summary(document: Document, doubts: int) -> str:
    sizes = {
        "function": len(document.functions),
        "channel": sum(isinstance(node, Channel) for node in document.nodes),
        "shared resource": sum(isinstance(node, Resource) for node in document.nodes),
        "scenario": len(document.scenarios),
    }
    said = ", ".join(count(size, noun) for noun, size in sizes.items() if size) + "."
    if not doubts:
        return said
    return f"{said} {count(doubts, 'doubt')} will stay open unless confirmed in the review."


def changes_to(old: Document, new: Document, kept: list[str]) -> list[str]:
    from ccfdesk.analysis.revisions import changes

    old = to_grow(old) if new.functions and not old.functions else old
    rows = changes(replace(old, unread=(), accepted=()), replace(new, unread=(), accepted=()))
    lines = [change.text for change in rows]
    kept = [f"Kept, though not in the list: {name}" for name in kept]
    return [
        f"{count(len(lines), 'change')} to the open project:" if lines else "Nothing changes.",
        *lines,
        *kept,
    ]
