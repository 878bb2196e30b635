"""What changed between two revisions of a drawing or a project."""

from collections import Counter
from contextlib import suppress

from msgspec.structs import replace

from ccfdesk.analysis.justification.comparison import Difference, changed_fields, differences
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.project.function_edits import rename_function
from ccfdesk.model.records.document import Document, Function


def changes(old: Document, new: Document) -> list[Difference]:
    old, found = _renamed(old, new)
    found += list(differences(*(replace(each, functions=(), scenarios=()) for each in (old, new))))
    for field, noun in (("functions", "function"), ("scenarios", "scenario")):
        before, after = (
            {item.id: item for item in getattr(each.substance, field)} for each in (old, new)
        )
        for name in after | before:
            if name in before and name in after:
                found += (
                    row._replace(node="") for row in changed_fields(name, before[name], after[name])
                )
            else:
                found.append(
                    Difference(name, *(noun if name in own else "–" for own in (before, after)))
                )
    return found


def _renamed(old: Document, new: Document) -> tuple[Document, list[Difference]]:
    """Where one name has gone and another has just its links, the two are compared."""

    def places(one: Document, other: Document) -> dict[object, str]:
        links: dict[str, set[object]] = {n.id: set() for n in one.nodes if n.id not in other.by_id}
        for name in links:
            links[name] |= {*one.by_id[name].sources, *(("used by", u) for u in one.users[name])}
        for function in one.functions:
            for user, sources in (
                (function.id, filter(None, [function.top])),
                *function.signals.items(),
            ):
                for name in filter(links.__contains__, sources):
                    links[name].add(("used by", user))
        found: list[tuple[object, str]] = [
            ((type(one.by_id[n]), frozenset(own)), n) for n, own in links.items() if own
        ]
        others = {function.id for function in other.functions}
        found += [
            ((Function, frozenset([f.top])), f.id) for f in one.functions if f.id not in others
        ]
        times = Counter(key for key, _ in found)
        return {key: name for key, name in found if times[key] == 1}

    before, after, rows = places(old, new), places(new, old), []
    for key in (key for key in before if key in after):
        with suppress(InputError):  # the name is that of something else in the old one
            rename = edits.rename if before[key] in old.by_id else rename_function
            old = rename(old, before[key], after[key])
            rows.append(Difference("Renamed or replaced", before[key], after[key], after[key]))
    return old, rows
