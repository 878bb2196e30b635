"""One drawing for a cause: its initiator and its layers as the inputs of a 1ooN vote."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings, within
from ccfdesk.model.records.document import Document, Function, project_wide
from ccfdesk.model.records.nodes import Drawn, Markov, Node, Resource, Voter
from ccfdesk.model.structure.graph import sources_first


class Joined(NamedTuple):
    document: Document
    ends: dict[str, str]  # for each party, the node that is down when it has failed
    origins: dict[str, str]  # for each node that stands in for another in one function, that other


def joined(drawings: Drawings, parties: Sequence[str]) -> Joined:
    """A node with signals is one piece of hardware, with a voter in its place in each function."""
    project = drawings.project
    stock: dict[str, Any] = {}
    for party in parties:
        stock |= {
            name: project.by_id[name] for name in drawings.cone(party) if name in drawings.place
        }
    added: list[Voter] = []
    ends, origins, taken = {}, {}, set(project.by_id)
    for party in parties:
        function, names = drawings.function(party), dict[str, str]()
        top = _top_of(project, function)
        for name in sources_first(project, [top], function.signals):
            node, signals = project.by_id[name], function.signals.get(name, ())
            if not signals and names.keys().isdisjoint(node.sources):
                continue
            taken.add(new := edits.free_name(f"{name} in {party}", taken))
            names[name], origins[new] = new, name
            added.append(_stand_in(node, new, [*node.vital_needs, *signals], names))
            # A resource's β reaches the node itself, though only this function loses it with that.
            if shared := [
                s
                for s in signals
                if isinstance(stock.get(s), Resource) and s not in stock[name].needs
            ]:
                own = stock[name]
                stock[name] = replace(
                    own, needs=(*own.needs, *shared), fail_safe=(*own.fail_safe, *shared)
                )
        ends[party] = names.get(top, top)
    vote = Voter(
        id=edits.free_name("the layers", taken), m=1, inputs=tuple(dict.fromkeys(ends.values()))
    )
    known = {
        *stock,
        *(port.id for n in stock.values() if isinstance(n, Markov) for port in n.ports),
    }
    nodes = (within(stock[name], known) for name in sorted(stock, key=drawings.place.__getitem__))
    return Joined(_drawing(project, (*nodes, *added, vote)), ends, origins)


def apart(drawings: Drawings, parties: Sequence[str]) -> Joined:
    """Each party on copies of its own, so that they share nothing but the calendar."""
    nodes, ends = [], {}
    for number, party in enumerate(parties):
        drawing = drawings.drawing(party, with_orphans=False)
        for node in drawing.nodes:
            copy = edits.relinked(node, partial(_of_party, number))
            nodes.append(replace(copy, id=_of_party(number, node.id)[0]))
        ends[party] = _of_party(number, _top_of(drawings.project, drawings.function(party)))[0]
    vote = Voter(id="the layers", m=1, inputs=tuple(ends.values()))
    return Joined(_drawing(drawings.project, (*nodes, vote)), ends, {})


def _of_party(number: int, name: str) -> list[str]:
    return [f"{number}: {name}"]


def _top_of(project: Document, function: Function) -> str:
    if function.top is None:
        raise InputError(f"The function {quote(function.id)} is not drawn yet.")
    top = project.by_id[function.top]
    return top.ports[0].id if isinstance(top, Markov) else top.id


def _drawing(project: Document, nodes: tuple[Drawn, ...]) -> Document:
    """Layers are read as safety functions, whatever the project's own purpose."""
    return Document(nodes=nodes, top=nodes[-1].id, **project_wide(project))


def _stand_in(node: Node, name: str, needs: Sequence[str], names: Mapping[str, str]) -> Voter:
    """It fails with the node itself, and with what the node needs in this function."""
    needs = tuple(dict.fromkeys(names.get(need, need) for need in needs))
    if not isinstance(node, Voter):
        return Voter(id=name, m=1, inputs=(node.id,), needs=needs)
    if node.inverted:
        raise InputError(
            f"A scenario cannot have signals below the inverted vote {quote(node.id)}.", [node.id]
        )
    itself = (node.id,) if node.failure or node.cascades else ()
    inputs = tuple(names.get(each, each) for each in node.inputs)
    return Voter(
        id=name,
        m=node.m,
        inputs=inputs,
        variant=node.variant,
        k=node.k,
        needs=(*itself, *needs),
        capacities={names.get(each, each): size for each, size in node.capacities.items()},
        demand=node.demand,
        standby=node.standby,
    )
