"""The function in plain words, so that its author sees what the drawing says."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ccfdesk.analysis.architecture.subsystems import Series, Subsystem, can_fail, in_series
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import count, name_list, quote, verb
from ccfdesk.model.records.nodes import Channel, Node, Voter
from ccfdesk.model.structure.graph import above
from ccfdesk.model.structure.legs import is_series
from ccfdesk.model.structure.roles import stages

_MOST_CLAUSES, _MOST_SENTENCES, _MOST_NAMES = 7, 6, 6
_VERBS = {"sensor": "detect{} it", "final element": "act{}"}


def reading(survey: Survey) -> str:
    return _Reading(survey).text()


def _joined(clauses: Sequence[str]) -> str:
    return ", ".join([*clauses[:-1], f"and {clauses[-1]}"]) if clauses[1:] else clauses[0]


class _Reading:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._nodes = survey, survey.document.by_id
        self._series, has_roles = Series(survey), survey.document.intent.has_sil
        self._stages = stages(survey.document, survey.order) if has_roles else {}
        fallible = (name for name in survey.order if can_fail(self._nodes[name]))
        self._fallible = set(above(survey.document, fallible))

    def text(self) -> str:
        parts = self._series.subsystems
        if not parts:
            return f"Nothing in the drawing can fail the {self._survey.document.intent.subject}."
        if len(parts) <= _MOST_CLAUSES:
            first = f"Works if {_joined([self._clause(part) for part in parts])}."
        else:
            votes = Counter(part.vote for part in parts).most_common()
            sorts = [
                f"{n:,} of {vote}" if vote != "1oo1" else count(n, "single device")
                for vote, n in votes[:5]
            ]
            sorts += [count(sum(n for _, n in votes[5:]), "other")] if votes[5:] else []
            first = f"Works if all of its {len(parts):,} subsystems do: {_joined(sorts)}."
        further = [*self._without_signal(), *self._within_legs(parts)]
        further += self._tripping() if self._survey.document.intent.has_sil else self._waiting()
        if (more := len(further) - _MOST_SENTENCES) > 1:
            further[_MOST_SENTENCES:] = [f"The drawing has {more:,} more such conditions."]
        return " ".join([first, *further])

    def _verb(self, name: str, is_one: bool) -> str:
        return _VERBS.get(self._stages.get(name, ""), "work{}").format("s" if is_one else "")

    def _clause(self, part: Subsystem) -> str:
        if part.voter is not None:
            return self._vote(part.voter)
        name = part.nodes[0]
        if isinstance(self._nodes[name], Voter) and not part.nodes[1:]:
            return f"{quote(name)} itself works"
        if name not in self._survey.document.items:  # an output of a Markov block
            return f"{quote(name)} does not occur"
        return f"{quote(name)} {self._verb(name, True)}"

    def _vote(self, voter: Voter) -> str:
        names, m, n = name_list(voter.inputs, _MOST_NAMES), voter.m, len(voter.inputs)
        if voter.demand is not None:
            return f"those of {names} that work carry {voter.vote.removeprefix('≥ ')}"
        if m == 1 and n <= _MOST_NAMES:
            names = name_list(voter.inputs, _MOST_NAMES, "or")
        elif m < n:
            names = f"{m} of {names}"
        clause = f"{names} {self._verb(voter.id, m == 1)}"
        return f"it is not so that {clause}" if voter.inverted else clause

    def _without_signal(self) -> Iterator[str]:
        """What acts without a signal while its like have one. A drawing in stages links none."""
        document, roles = self._survey.document, self._stages
        signals = [name for name, role in roles.items() if role != "final element"]
        told = set(above(document, [user for name in signals for user in document.users[name]]))
        told |= self._told_legs(told, set(signals))
        acting = [n for n in roles if roles[n] != "sensor" and isinstance(self._nodes[n], Channel)]
        with_signal = {roles[name] for name in acting if name in told}
        for part in self._series.subsystems:
            if part.voter and len(own := {roles[n] for n in part.voter.inputs if n in roles}) > 1:
                with_signal |= own
        if alone := [name for name in acting if name not in told and roles[name] in with_signal]:
            yield f"{name_list(alone)} {verb(alone, 'act')} without a signal."

    def _told_legs(self, told: set[str], signals: set[str]) -> set[str]:
        """The parts of the legs that get a signal: one to a part is the leg's."""
        document, found = self._survey.document, set[str]()
        for name in reversed(self._survey.order):
            if name in found or not is_series(document, self._nodes[name]):
                continue
            leg = set(in_series(document, name))
            needs = {need for part in leg for need in self._nodes[part].needs} - leg
            is_one_stage = len({self._stages[part] for part in leg if part in self._stages}) < 2
            if is_one_stage and any(need in told or need in signals for need in needs):
                found |= leg
        return found

    def _within_legs(self, parts: Sequence[Subsystem]) -> Iterator[str]:
        needing: dict[tuple[str, ...], list[str]] = {}
        inner = dict.fromkeys(name for part in parts if part.with_voter[1:] for name in part.nodes)
        for node in map(self._nodes.__getitem__, inner):
            if isinstance(node, Voter) and is_series(self._survey.document, node):
                yield f"{quote(node.id)} is {name_list(node.inputs, _MOST_NAMES)} in series."
            elif isinstance(node, Voter):
                yield f"{quote(node.id)} holds if {self._vote(node)}."
            if needs := self._own_needs(node):
                needing.setdefault(needs, []).append(node.id)
        for needs, names in needing.items():
            yield f"{name_list(names, 4)} {verb(names, 'need')} {name_list(needs, 4)}."

    def _tripping(self) -> Iterator[str]:
        users: dict[tuple[str, ...], list[str]] = {}
        for node in map(self._nodes.__getitem__, self._survey.order):
            if node.fail_safe:
                users.setdefault(node.fail_safe, []).append(node.id)
        for lost, names in users.items():
            who = f"{name_list(names, 4)} {verb(names, 'trip')}"
            yield f"{who} on loss of {name_list(lost, 4, 'or')}."

    def _waiting(self) -> Iterator[str]:
        for node in map(self._nodes.__getitem__, self._survey.order):
            if isinstance(node, Voter) and (spares := node.inputs[len(node.on_duty()) :]):
                yield f"{name_list(spares, 4)} {verb(spares, 'wait')} in reserve."

    def _own_needs(self, node: Node) -> tuple[str, ...]:
        vital = self._series.vital
        return tuple(
            need for need in node.vital_needs if need in self._fallible and need not in vital
        )
