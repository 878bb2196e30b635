"""Doubts about what is drawn or was imported, and has no part in the figures."""

from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, cause_rule, rule
from ccfdesk.analysis.doubts.whole.data import has_data
from ccfdesk.analysis.review.problems import Cure, Problem
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import near_duplicates
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import UNREAD, Subject
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Output, Resource, Voter, coupling_of
from ccfdesk.model.structure.graph import below


@rule("unlinked", "counts", "signals", across_layers=False)
def unlinked_parts(facts: Facts) -> Iterator[Doubt]:
    """A part with failure data on which the system does not depend."""
    document = facts.document
    for end, names in _loose_ends(facts).items():
        is_above = document.top in below(document, [end])
        yield Doubt(
            f"The system does not depend on {name_list(names)}, which the figures leave out. Link"
            " what belongs to it, and delete the rest.",
            names,
            Reading(
                f"Put {quote(end)} in series",
                partial(compose.put_in_series, name=end),
                f"the system needs {quote(end)}",
            ),
            Cure(f"Make {quote(end)} the system", partial(replace, top=end)) if is_above else None,
        )


@rule("unlinked", "counts", "signals", across_layers=False)
def idle_couplings(facts: Facts) -> Iterator[Doubt]:
    """A resource with a β that serves nothing, in any function."""
    channels = [node.id for node in facts.nodes if isinstance(node, Channel)]
    for resource in _idle_couplings(facts) if channels else ():
        name = quote(resource.id)
        yield Doubt(
            f"Nothing needs {name}, so its β has no effect. Link it to the channels that share it,"
            " or delete it.",
            (resource.id,),
            Reading(
                "Link it to every channel",
                partial(_needed_by, resource.id, channels),
                f"every channel needs {name}",
            ),
            Cure(f"Delete {name}", partial(edits.delete, ids=[resource.id])),
            about="coupling" if resource.id in facts.fallible else "",
        )


def _needed_by(resource: str, channels: Sequence[str], document: Document) -> Document:
    upstream = below(document, [resource])
    return compose.share(document, resource, [name for name in channels if name not in upstream])


def _loose(facts: Facts) -> list[Drawn]:
    counted = set(facts.survey.counted)
    return [n for n in facts.document.nodes if n.id not in counted] if facts.survey.top else []


def _idle_couplings(facts: Facts) -> list[Resource]:
    """Of a chain of loose resources, the last stands for all."""
    document, surroundings = facts.document, facts.surroundings
    loose = {node.id: node for node in ([] if surroundings.is_part else _loose(facts))}
    return [
        node
        for name, node in loose.items()
        if isinstance(node, Resource)
        and not document.users[name]
        and name not in surroundings.serving_elsewhere
        and any(getattr(loose.get(each), "coupling", None) for each in below(document, [name]))
    ]


def _loose_ends(facts: Facts) -> dict[str, tuple[str, ...]]:
    """Each end that can fail and leads nowhere, with what only it depends on."""
    document, loose = facts.document, [] if facts.surroundings.is_part else _loose(facts)
    names = {node.id for node in loose}
    spreading = {cascade.source for node in document.nodes for cascade in node.cascades}
    found = {}
    for node in loose:
        ends = [port.id for port in node.ports] if isinstance(node, Markov) else [node.id]
        if not ends or any(document.users[end] or end in spreading for end in ends):
            continue
        under = below(document, ends[:1])
        if any(has_data(document.by_id[name]) for name in under):
            found[ends[0]] = tuple(name for name in under if name in names)
    return found


def unused(facts: Facts) -> Iterator[Problem]:
    """A note on the rest of what is not linked, which can do no harm."""
    doubted = {name for names in _loose_ends(facts).values() for name in names}
    doubted.update(below(facts.document, [node.id for node in _idle_couplings(facts)]))
    if names := tuple(node.id for node in _loose(facts) if node.id not in doubted):
        delete = Cure("Delete what is unused", partial(edits.delete, ids=names))
        yield Problem(
            "note",
            "unused",
            f"The system does not depend on {name_list(names)}, which the figures leave out.",
            names,
            None if facts.surroundings.is_part else delete,
        )


@rule("idle-cascade", "counts")
def idle_cascades(facts: Facts) -> Iterator[Doubt]:
    for name in dict.fromkeys(cascade.source for node in facts.nodes for cascade in node.cascades):
        source = facts.document.by_id[name]
        if not (
            isinstance(source, Channel | Output) or source.data.is_dangerous or source.cascades
        ):
            yield Doubt(
                f"{quote(name)} has no failure data, so its cascades never happen: only a"
                " node's own failure spreads. Enter a rate or a probability.",
                (name,),
            )


@rule("idle-human-error", "counts")
def idle_human_errors(facts: Facts) -> Iterator[Doubt]:
    for service, _ in facts.survey.sharing:
        error, name = service.resource.human_error, service.resource.id
        if error and error.p and not service.served & facts.redundancy.channels:
            yield Doubt(
                f"The human error of {quote(name)} has no effect: it acts on channels, and none"
                " needs it.",
                (name,),
            )


@rule(UNREAD, "counts", across_layers=False)
def unread(facts: Facts) -> Iterator[Doubt]:
    """What an import left out or guessed."""
    for found in facts.document.unread:
        if found.nodes or not found.scenarios:
            yield Doubt(found.message, found.nodes, about=found.identity)
    for node in facts.nodes:
        if isinstance(node, Resource) and (estimate := coupling_of(node).estimate):
            for text in estimate.unread:
                saved_as = f"In the field events for {quote(node.id)}: {text}"  # by format 2
                yield Doubt(
                    f"In the field events for {quote(node.id)}: {text}",
                    (node.id,),
                    about=f"{node.id}: {text}",
                    formerly=(Subject(UNREAD, about=saved_as),),
                )


@cause_rule(UNREAD, "counts")
def unread_in_worksheet(facts: CauseFacts) -> Iterator[Doubt]:
    """What the import of its scenario left out or guessed."""
    for found in facts.drawings.project.unread:
        if facts.scenario.id in found.scenarios or not (found.nodes or found.scenarios):
            yield Doubt(found.message, about=found.identity, is_of_nodes=True)


@cause_rule("near-tags", "counts")
def near_tags(facts: CauseFacts) -> Iterator[Doubt]:
    """Two layers may share a device that is spelt in two ways."""
    nodes = (node for party in facts.cause.parties for node in facts.nodes_of(party))
    for tags in near_duplicates(node.id for node in nodes if type(node) is not Voter):
        yield Doubt(
            f"{name_list(tags)} are nearly alike, but count as different things. If they are "
            "one, the layers share it: give the one the name of the other.",
            tags,
            is_of_nodes=True,
        )
