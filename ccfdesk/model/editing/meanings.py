"""Gestures that can mean more than one thing. Each gives its meanings, the likely one first."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, name_list, quote, verb
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.editing import compose, drops, edits
from ccfdesk.model.editing.arrows import Arrow, CascadeLink, chance_of, is_hazard, remove
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Resource, Voter
from ccfdesk.model.structure.graph import Link, sources_first
from ccfdesk.model.structure.roles import has_own_family, stages


class Meaning(NamedTuple):
    edit: Edit
    label: str = ""
    effect: str = ""


def of_link(
    document: Document, starts: Sequence[str], ends: Sequence[str], cascade: bool = False
) -> list[Meaning]:
    """There is always one. If the link cannot be made, its edit says why."""
    plain = [Meaning(partial(drops.link_all, starts=starts, ends=ends, cascade=cascade))]
    nodes = document.by_id
    voters = [node for name in ends if isinstance(node := nodes[name], Voter) and node.inputs]
    if cascade or len(voters) < len(ends) or any(is_hazard(nodes[name]) for name in starts):
        return plain
    new = [name for name in starts if any(name not in voter.sources for voter in voters)]
    try:
        link = _LinkToVote(
            document, [edits.link_between(document, n, n).source for n in new], voters
        )
    except InputError:
        return plain
    return ([each for each in link.meanings() if _works(each, document)] if new else []) or plain


def of_drop(document: Document, key: str, targets: Sequence[str]) -> list[Meaning]:
    """Of a palette item that is let go on `targets`."""
    add = partial(compose.add_entry, key=key)
    new = (added := add(document)).nodes[-1]
    if isinstance(new, Resource):
        return [Meaning(partial(drops.drop_new, key=key, targets=targets))]
    return _after(add, of_link(added, [new.id], targets))


def of_reroute(document: Document, link: Arrow, source: str, target: str) -> list[Meaning]:
    if (source, target) == (link.source, link.target):
        return [Meaning(lambda same: same)]
    cut = partial(remove, arrow=link)
    if isinstance(link, CascadeLink):
        moved = partial(
            edits.set_cascade, source=source, target=target, p=chance_of(document, link)
        )
        return _after(cut, [Meaning(moved)])
    if target == link.target and not link.is_input:
        return _after(cut, [Meaning(partial(edits.connect, link=link._replace(source=source)))])
    return _after(cut, of_link(cut(document), [source], [target]))


def of_redundancy(document: Document, name: str) -> list[Meaning]:
    """One more input of a NooN vote could stand in for any of the others, whatever they are."""
    alone = partial(compose.add_redundant, name=name)
    if not (series := compose.series_votes(document, name)):
        return [Meaning(alone)]
    voter, n = series[0], len(series[0].inputs)
    own = Meaning(
        alone,
        f"A second {quote(name)} alone",
        f"The two form a 1oo2, which stays in series with the rest of {quote(voter.id)}.",
    )
    leg = Meaning(
        partial(compose.add_redundant, name=voter.id),
        f"A second leg, like all of {quote(voter.id)}",
        f"{name_list(voter.inputs, 4)} each get a twin, and either leg is enough.",
    )
    joins = Meaning(
        partial(alone, joins_series=True),
        "One more input of the vote",
        f"{quote(voter.id)} becomes {voter.m}oo{n + 1}: any {voter.m} of them are enough.",
    )
    if compose.are_alike(document, voter.inputs):
        return [joins, own, leg]
    return [leg, own] if document.users[voter.id] else [own, leg]


def _after(first: Edit, meanings: Sequence[Meaning]) -> list[Meaning]:
    def both(document: Document, second: Edit) -> Document:
        return second(first(document))

    return [each._replace(edit=partial(both, second=each.edit)) for each in meanings]


def _works(meaning: Meaning, document: Document) -> bool:
    try:
        return meaning.edit(document) != document
    except InputError:
        return False


class _LinkToVote:
    def __init__(self, document: Document, starts: list[str], voters: list[Voter]) -> None:
        self._document, self._starts, self._voters = document, starts, voters
        self._roles = stages(document, sources_first(document, [*starts, *(v.id for v in voters)]))
        self._who, self._vote = name_list(starts, 3), name_list([v.id for v in voters], 3)
        self._inputs = name_list([name for voter in voters for name in voter.inputs], 3)

    def meanings(self) -> list[Meaning]:
        nodes, voter = self._document.by_id, self._voters[0]
        is_like = all(
            any(self._is_like(nodes[name], nodes[other]) for other in each.inputs)
            for name in self._starts
            for each in self._voters
        )
        is_series = voter.m == len(voter.inputs) > 1
        is_series &= not all(self._is_like(nodes[voter.inputs[0]], nodes[n]) for n in voter.inputs)
        if is_like and not is_series:
            return [self._votes()]
        if all(isinstance(nodes[name], Resource) for name in self._starts):
            served = compose.block_members(self._document, [each.id for each in self._voters])
            if all(isinstance(nodes[name], Resource) for name in served):
                return [self._votes(), self._serves()]
            if served[1:] and any(isinstance(nodes[name], Channel | Resource) for name in served):
                return [self._serves()]
            return [self._votes(), self._drives()]
        if is_series:
            return [self._in_series(), self._votes()]
        own, theirs = (self._roles.get(name) for name in (self._starts[0], voter.id))
        if own and theirs and ROLES.index(own) > ROLES.index(theirs):
            return [self._is_driven(), self._votes(), self._drives()]
        if own == theirs and not self._signals(nodes[self._starts[0]]):
            return [self._votes(), self._drives()]
        return [self._drives(), self._votes(), *([] if theirs else [self._is_driven()])]

    def _signals(self, node: Node) -> set[str]:
        return {n for n in node.needs if not isinstance(self._document.by_id[n], Resource)}

    def _is_like(self, new: Node, other: Node) -> bool:
        def sort_of(node: Node) -> tuple[object, ...]:
            family = family_key(getattr(node, "family", None))
            return type(node), getattr(node, "kind", None), self._roles.get(node.id), family

        if sort_of(new) != sort_of(other):
            return False
        if isinstance(new, Voter) and isinstance(other, Voter):
            return new.vote == other.vote
        if has_own_family(new) or not isinstance(new, Channel):
            return True
        is_fed_alike = new.stage or bool(self._signals(new)) <= bool(self._signals(other))
        is_untyped = "lambda_du" in (*new.assumed, *other.assumed)
        return bool(is_fed_alike) and (is_untyped or new.failure == other.failure)

    def _linked(self, document: Document, is_input: bool, turned: bool = False) -> Document:
        for voter in self._voters:
            for name in (name for name in self._starts if name not in voter.sources):
                link = Link(voter.id, name, False) if turned else Link(name, voter.id, is_input)
                document = edits.connect(document, link)
        return document

    def _grown(self, more_needed: int) -> str:
        voter = self._voters[0]
        return f"{voter.m + more_needed}oo{len(voter.inputs) + len(self._starts)}"

    def _votes(self) -> Meaning:
        return Meaning(
            partial(self._linked, is_input=True),
            f"{self._who} {verb(self._starts, 'vote')} with {self._inputs}",
            f"The vote becomes {self._grown(0)}: {self._who} can stand in for one of them.",
        )

    def _drives(self) -> Meaning:
        return Meaning(
            partial(self._linked, is_input=False),
            f"{self._who} {verb(self._starts, 'drive')} {self._inputs}",
            f"The vote stays {self._voters[0].vote}, and {self._vote} fails without {self._who}.",
        )

    def _is_driven(self) -> Meaning:
        return Meaning(
            partial(self._linked, is_input=False, turned=True),
            f"{self._who} {verb(self._starts, 'act')} on the signal of {self._vote}",
            f"The arrow runs the other way, and the vote stays {self._voters[0].vote}.",
        )

    def _in_series(self) -> Meaning:
        def edit(document: Document) -> Document:
            linked = self._linked(document, is_input=True)
            series = [voter.id for voter in self._voters if voter.m == len(voter.inputs)]
            return edits.change(linked, series, lambda node: replace(node, m=len(node.inputs)))

        return Meaning(
            edit,
            f"{self._who} {verb(self._starts, 'stand')} in series with {self._inputs}",
            f"The vote becomes {self._grown(len(self._starts))}: all of them must work.",
        )

    def _serves(self) -> Meaning:
        nodes = self._document.by_id
        targets = [
            name
            for voter in self._voters
            for name in drops.drop_targets(self._document, nodes[self._starts[0]], voter.id, ())
        ]
        return Meaning(
            partial(compose.feed, sources=self._starts, users=targets),
            f"{self._who} {verb(self._starts, 'serve')} {self._inputs}",
            f"The vote stays {self._voters[0].vote}, and each of them needs {self._who}.",
        )
