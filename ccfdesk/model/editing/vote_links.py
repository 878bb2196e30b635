"""What a link into a vote can mean: one more input, or something that the whole vote needs."""

from functools import partial
from typing import NamedTuple

from ccfdesk.model.basics.errors import name_list, verb
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.editing import compose, drops, edits, standby
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLES, Channel, Node, Resource, Voter
from ccfdesk.model.structure.graph import Link, sources_first
from ccfdesk.model.structure.legs import is_leg, is_series, needs_all
from ccfdesk.model.structure.roles import has_own_family, stages


class Meaning(NamedTuple):
    edit: Edit
    label: str = ""
    effect: str = ""
    is_hardware: bool = False  # the edit is made to the whole project, not to one function
    settles_duty: bool = False  # it says what runs and what waits, so that is not asked again


class LinkToVote:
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
        if is_like and not any(map(needs_all, self._voters)):
            return [self._votes()]
        if is_like and not is_series(self._document, voter):
            return [self._votes(), self._in_series()]
        if all(isinstance(nodes[name], Resource) for name in self._starts):
            served = compose.block_members(self._document, [each.id for each in self._voters])
            if all(isinstance(nodes[name], Resource) for name in served):
                return [self._joins(), self._serves()]
            if served[1:] and any(isinstance(nodes[name], Channel | Resource) for name in served):
                return [self._serves()]
            return [self._joins(), self._drives()]
        own, theirs = (self._roles.get(name) for name in (self._starts[0], voter.id))
        if is_leg(self._document, voter) and own and theirs and own != theirs:
            is_later = ROLES.index(own) > ROLES.index(theirs)
            return [self._is_driven(), self._in_series()] if is_later else [self._drives()]
        if voter.variant == "series":
            return [self._in_series(), self._drives()]
        if is_series(self._document, voter):
            return [self._in_series(), self._votes()]
        if own and theirs and ROLES.index(own) > ROLES.index(theirs):
            return [self._is_driven(), self._votes(), self._drives()]
        if not self._document.intent.has_sil and self._has_like_units(voter):
            return self._beside_like_units()
        if own == theirs and not self._signals(nodes[self._starts[0]]):
            return [self._votes(), self._drives()]
        return [self._drives(), self._votes(), *([] if theirs else [self._is_driven()])]

    def _has_like_units(self, voter: Voter) -> bool:
        first, *others = map(self._document.by_id.__getitem__, voter.inputs)
        return bool(others) and all(self._is_like(other, first) for other in others)

    def _beside_like_units(self) -> list[Meaning]:
        """Of something unlike them. Only a machine that can be started is likely to be one more."""
        document, voter, name = self._document, self._voters[0], self._starts[0]
        start, is_single = document.by_id[name], not (self._starts[1:] or self._voters[1:])
        nested = [self._has_reserve()] if voter.standby and is_single else []
        is_reserve = standby.is_reserve(document, name)
        if is_reserve and (isinstance(start, Channel) or is_leg(document, start)):
            return [self._votes(), self._drives(), *nested]
        waits_for_a_call = voter.standby and not voter.standby.running
        if waits_for_a_call and document.intent.is_repaired and not is_reserve:
            return [*nested, self._drives(), self._votes()]
        return [self._drives(), *nested, self._votes()]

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

    def _linked(
        self, document: Document, is_input: bool, turned: bool = False, as_spare: bool = False
    ) -> Document:
        for voter in self._voters:
            for name in (name for name in self._starts if name not in voter.sources):
                link = Link(voter.id, name, False) if turned else Link(name, voter.id, is_input)
                document = edits.connect(document, link, as_spare)
        return document

    def _grown(self, more_needed: int) -> str:
        voter = self._voters[0]
        if voter.demand:
            return f"one of {len(voter.inputs) + len(self._starts)} inputs"
        return f"{voter.m + more_needed}oo{len(voter.inputs) + len(self._starts)}"

    def _joins(self) -> Meaning:
        return self._in_series() if self._voters[0].variant == "series" else self._votes()

    def _has_reserve(self) -> Meaning:
        return Meaning(
            partial(standby.as_reserve_of, name=self._voters[0].id, duty=self._starts[0]),
            f"{self._who} is on duty, and {self._vote} is its reserve",
            f"As a grid and its diesels. A new standby set starts {self._vote} when {self._who}"
            " fails.",
            settles_duty=True,
        )

    def _votes(self) -> Meaning:
        waits = " It comes last in the order of duty." if self._voters[0].standby else ""
        return Meaning(
            partial(self._linked, is_input=True, as_spare=True),
            f"{self._who} {verb(self._starts, 'vote')} with {self._inputs}",
            f"The vote becomes {self._grown(0)}: {self._who} can stand in for one of them.{waits}",
        )

    def _drives(self) -> Meaning:
        drives = verb(self._starts, "drive" if self._document.intent.has_sil else "feed")
        if all(voter.variant == "series" for voter in self._voters):
            entries = [voter.inputs[0] for voter in self._voters]
            return Meaning(
                partial(drops.link_all, starts=self._starts, ends=entries)
                if all(isinstance(self._document.by_id[name], Channel) for name in entries)
                else partial(self._linked, is_input=False),
                f"{self._who} {drives} {self._vote}",
                f"The signal goes to its first part, and {self._vote} fails without it.",
            )
        return Meaning(
            partial(self._linked, is_input=False),
            f"{self._who} {drives} {self._inputs}",
            f"The vote stays {self._voters[0].vote}, and {self._vote} fails without {self._who}.",
        )

    def _is_driven(self) -> Meaning:
        return Meaning(
            partial(self._linked, is_input=False, turned=True),
            f"{self._who} {verb(self._starts, 'act')} on the signal of {self._vote}",
            f"The arrow runs the other way, and the vote stays {self._voters[0].vote}.",
        )

    def _in_series(self) -> Meaning:
        return Meaning(
            partial(self._linked, is_input=True),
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
