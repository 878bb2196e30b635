"""What changed between two revisions of a drawing or a project, each change told once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.differences import ABSENT, FieldChange, field_changes
from ccfdesk.model.basics.errors import InputError, count
from ccfdesk.model.editing import edits
from ccfdesk.model.project.function_edits import rename_function
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.nodes import Node, Voter, type_name

_MOST_NAMED = 4
_LISTS = ("nodes", "devices", "campaigns", "functions", "scenarios")
_JUDGEMENTS = ("exclusions", "accepted", "unread")


class Change(NamedTuple):
    what: str
    old: str
    new: str
    extent: str = ""  # as in "in 12 devices"
    names: tuple[str, ...] = ()  # of all that it changes

    @property
    def text(self) -> str:
        """As in "Transmitter model P-300: λ DU 800 → 950 FIT, in 12 devices"."""
        (number, _, unit), new_unit = self.old.partition(" "), self.new.partition(" ")[2]
        old = number if unit and unit == new_unit and number[0].isdigit() else self.old
        if ABSENT in (self.old, self.new):
            step = f"added: {self.new}" if self.old == ABSENT else f"removed: {self.old}"
        else:
            step = f"{old} → {self.new}"
        return ", ".join(filter(None, (f"{self.what} {step}", self.extent)))


def changes(old: Document, new: Document) -> list[Change]:
    """In what goes into the figures and the verdicts."""
    old, renamings = _renamed(old, new)
    old, new = old.substance, new.substance
    emptied: dict[str, Any] = dict.fromkeys((*_LISTS, *_JUDGEMENTS), ())
    settings = (replace(each, **emptied) for each in (old, new))
    return [
        *renamings,
        *(Change(*change[:3]) for change in field_changes(*settings)),
        *_of_equipment(old, new),
        *_of_items("function", *({f.id: f for f in each.functions} for each in (old, new))),
        *_of_items("scenario", *({s.id: s for s in each.scenarios} for each in (old, new))),
        *_of_judgements(old, new),
    ]


def _of_equipment(old: Document, new: Document) -> Iterator[Change]:
    """A change that follows from a device model or a campaign is told of that."""
    before, after = ({node.id: node for node in each.nodes} for each in (old, new))
    origins = _origins(old, new)
    alike: dict[tuple[str, FieldChange], list[str]] = defaultdict(list)
    for name in filter(before.__contains__, after):
        for change in _node_changes(before[name], after[name]):
            holders = [("model", getattr(after[name], "device", None))]
            holders += [("campaign", test.campaign) for test in after[name].data.tests]
            keys = ((*holder, change.field, change.old, change.new) for holder in holders)
            origin = next((origins[key] for key in keys if key in origins), "")
            alike[origin, change].append(name)
    for (origin, change), names in sorted(alike.items(), key=lambda pair: not pair[0][0]):
        extent = f"in {count(len(names), 'device')}" if origin else ""
        what = f"{origin or _listed(names)}: {change.label}"
        yield Change(what, change.old, change.new, extent, tuple(names))
    yield from _come_and_gone(*({n: type_name(own[n]) for n in own} for own in (before, after)))


def _origins(old: Document, new: Document) -> dict[tuple[str | None, ...], str]:
    """The name of each changed model or campaign, by its change."""
    models, campaigns = {d.name: d for d in old.devices}, {c.id: c for c in old.campaigns}
    found: dict[tuple[str | None, ...], str] = {}
    for model in new.devices:
        name = f"{model.family or model.role or 'device'} model {model.name}"
        for change in field_changes(models.get(model.name, model), model):
            key = ("model", model.name, change.field, change.old, change.new)
            found[key] = name[0].upper() + name[1:]
    for campaign in new.campaigns:
        for change in field_changes(campaigns.get(campaign.id, campaign), campaign):
            key = ("campaign", campaign.id, change.field, change.old, change.new)
            found[key] = f"Campaign {campaign.id}"
    return found


def _node_changes(old: Node, new: Node) -> Iterable[FieldChange]:
    if old == new:
        return ()
    if type(old) is not type(new):
        return [
            FieldChange("Type", type_name(old), type_name(new), "type"),
            *field_changes(old, new),
        ]
    found = list(field_changes(_as_entered(old), _as_entered(new)))
    if isinstance(old, Voter) and isinstance(new, Voter) and old.vote != new.vote:
        others = (change for change in found if change.field not in ("m", "demand"))
        return [FieldChange("Vote", old.vote, new.vote, "m"), *others]
    return found


def _as_entered(node: Node) -> Node:
    """Without the first dates, which follow from a campaign."""
    if not any(test.campaign for test in node.data.tests):
        return node
    tests = tuple(replace(test, first=None) if test.campaign else test for test in node.data.tests)
    return replace(node, failure=replace(node.data, tests=tests))


def _of_items(
    noun: str, before: Mapping[str, object], after: Mapping[str, object]
) -> Iterator[Change]:
    alike: dict[FieldChange, list[str]] = defaultdict(list)
    for name in filter(before.__contains__, after):
        for change in field_changes(before[name], after[name]):
            alike[change].append(name)
    for change, names in alike.items():
        yield Change(f"{_listed(names)}: {change.label}", *change[1:3], names=tuple(names))
    yield from _come_and_gone(dict.fromkeys(before, noun), dict.fromkeys(after, noun))


def _come_and_gone(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Change]:
    """Each maps a name to the noun for it."""
    for own, other in ((after, before), (before, after)):
        by_noun: dict[str, list[str]] = defaultdict(list)
        for name in (name for name in own if name not in other):
            by_noun[own[name]].append(name)
        for noun, names in by_noun.items():
            sides = (ABSENT, _listed(names)) if own is after else (_listed(names), ABSENT)
            what = count(len(names), noun) if names[1:] else noun[0].upper() + noun[1:]
            yield Change(what, *sides, names=tuple(names))


def _of_judgements(old: Document, new: Document) -> Iterator[Change]:
    def told(document: Document) -> dict[str, str]:
        def with_reason(names: Sequence[str], because: str) -> str:
            return f"{_listed(names)} ({because})" if names else because

        found = {with_reason(a.nodes, a.because): "accepted doubt" for a in document.accepted}
        for exclusion in document.exclusions:
            reason = f"{exclusion.kind}: {exclusion.because}"
            found[with_reason(exclusion.members, reason)] = "exclusion"
        return found | {unread.message: "import doubt" for unread in document.unread}

    return _come_and_gone(told(old), told(new))


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return f"{', '.join(names[:_MOST_NAMED])} and {more:,} more" if more > 1 else ", ".join(names)


def _renamed(old: Document, new: Document) -> tuple[Document, list[Change]]:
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
            rows.append(Change("Renamed or replaced", before[key], after[key]))
    return old, rows
