"""Keeps an import's doubts in the project, and what the engineer has confirmed as accepted."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from ccfdesk.formats.equipment.review.reach import Scope
from ccfdesk.formats.tables.ledger import Finding, answer_in
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Acceptance, Unread

_BECAUSE = "Confirmed at the import."


def earlier_answers(project: Document | None) -> dict[str, str]:
    """What the questions of its earlier imports were last read as."""
    return dict(answer_in(doubt.key) for doubt in project.unread) if project else {}


def with_doubts(
    project: Document,
    scopes: Mapping[Finding, Scope],
    nodes: Collection[str],
    scenarios: Collection[str],
    has_all_functions: bool,
) -> Document:
    """An earlier doubt gives way if this import covers all that it was about.

    `nodes` and `scenarios` are those that were imported.
    """
    has_all_scenarios = bool(scenarios) and len(scenarios) >= len(project.scenarios)

    def is_outdated(doubt: Unread) -> bool:
        if doubt.of == "worksheet" and not doubt.nodes:
            return (
                all(name in scenarios for name in doubt.scenarios)
                if doubt.scenarios
                else has_all_scenarios
            )
        if doubt.of == "list":
            return all(name in nodes for name in doubt.nodes) if doubt.nodes else has_all_functions
        return False

    fresh = {
        found.identity: Unread(
            found.message,
            scope.nodes,
            "worksheet" if scope.scenarios or (scenarios and not nodes) else "list",
            found.identity,
            scope.scenarios,
        )
        for found, scope in scopes.items()
    }
    # An older file knows its doubts by their messages alone.
    keys = {doubt.message: key for key, doubt in fresh.items()}
    renamed = {
        d.message: keys[d.message] for d in project.unread if not d.key and d.message in keys
    }
    kept = {
        doubt.identity: doubt
        for doubt in project.unread
        if not is_outdated(doubt) and doubt.identity not in renamed
    }
    gone = {doubt.identity for doubt in project.unread} - {*kept, *fresh, *renamed}
    accepted = [
        replace(each, about=renamed.get(each.about, each.about))
        for each in project.accepted
        if each.about not in gone
    ]
    known = {each.about for each in accepted}
    confirmed = [f.identity for f in scopes if f.is_confirmed and f.identity not in known]
    accepted += (Acceptance("unread", (), _BECAUSE, about=key) for key in confirmed)
    for key in kept.keys() & fresh.keys():  # another file has left the same doubt elsewhere
        old, new = kept[key], fresh[key]
        is_wide = not (old.nodes or old.scenarios) or not (new.nodes or new.scenarios)
        both = {
            f: () if is_wide else (*dict.fromkeys(getattr(old, f) + getattr(new, f)),)
            for f in ("nodes", "scenarios")
        }
        fresh[key] = replace(new, **both)
    return replace(project, unread=tuple((kept | fresh).values()), accepted=tuple(accepted))
