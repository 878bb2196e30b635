"""Joins a drawing's events into the logic by which each node fails."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Literal

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.causes import Causes
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.timing.laws import Choice
from ccfdesk.analysis.timing.markov import Chain, States, output_signals
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.records.nodes import Output, Voter
from ccfdesk.model.structure.graph import reach
from ccfdesk.model.structure.votes import lost_vote

Leaf = Callable[[Event], int]  # the signal that stands for an event
# Takes a node, the signal that its own hardware has failed, and whether that is of detected
# failures only; gives the signal to use instead.
Override = Callable[[str, int, bool], int]
Titles = dict[int, tuple[str, str]]
_TOO_DENSE = 7
MAX_LOOP_STEPS = 100_000


def exact_leaf(circuit: Circuit[Event], causes: Causes) -> Leaf:
    """A variable for each event. A block's outputs, which are not independent, share theirs."""

    def choice(chain: Chain, states: States, others: States) -> int:
        event = Event("internal", chain.block.id, (), Choice(chain, states, others))
        return circuit.variable(event, chain)

    outputs: dict[str, int] = {}
    for name, chain in causes.chains.items():
        outputs |= output_signals(circuit, chain, causes.outputs[name], partial(choice, chain))

    def leaf(event: Event) -> int:
        if event.kind == "output":
            return outputs[event.hits[0]]
        if event.kind == "running":
            return circuit.late_variable(event)
        return circuit.variable(event, (event.kind, event.owner, event.hits))

    return leaf


class Wiring:
    """`down[name]` is the signal that a node has failed. `titles` has a gate's words and node."""

    def __init__(
        self,
        survey: Survey,
        causes: Causes,
        circuit: Circuit[Event],
        leaf: Leaf,
        failed: Collection[str] = (),
        override: Override | None = None,
        for_cuts: bool = False,
    ) -> None:
        """With `for_cuts`, standby sets have no negation: right for cut sets, not for figures."""
        self._survey, self._causes, self.circuit, self.leaf = survey, causes, circuit, leaf
        self._override = override
        self.titles: Titles = {}
        self.down: dict[str, int] = {}
        self.beside_vote: dict[str, int] = {}  # a voter fails, whatever its vote
        self._by_part: dict[str, dict[str, int]] = defaultdict(dict)
        self._for_cuts, self._out = for_cuts, dict[tuple[str, str], int]()
        self.outgrown = NEVER  # a set's running failures are counted for more inputs than are left
        self.erred: dict[tuple[str, str], int] = {}  # a person has left a channel failed
        self.hardware = hardware = self._hardware(failed)
        for name in survey.order:
            node = survey.document.by_id[name]
            reasons = hardware[name]
            if node.needs:
                reasons = [self.down[need] for need in node.vital_needs] + reasons
            if name in causes.bypasses:  # apart from the hardware, since it starts no cascade
                reasons = [*reasons, leaf(causes.bypasses[name])]
            if isinstance(node, Voter):
                if name in causes.switches:
                    reasons = [*reasons, self.beside_1oo2(node)]
                self.beside_vote[name] = _any_of(circuit, reasons)
                vote = self._lost_set(node) if node.standby else self._lost_vote(node, self.down)
                self._titled(vote, f"{name}: the {node.vote} vote is lost", name)
                if node.inverted:
                    title = f"{name}: the {node.vote} vote holds"
                    vote = self._titled(circuit.opposite(vote), title, name)
                reasons = [*reasons, vote]
            self.down[name] = self._titled(_any_of(circuit, reasons), f"{name} fails", name)
        self.top = self.down[survey.order[-1]]

    def by_part(self, name: str, part: Literal["hidden", "detected", "tripping"]) -> int:
        """The failures of this sort that are present fail this node on their own.

        Detected failures trip, but for those of a node that is repaired while the plant runs on.
        """
        found, sort = self._by_part[part], "hidden" if part == "hidden" else "detected"
        for at in () if found else self._survey.order:
            node = self._survey.document.by_id[at]
            reasons = [found[need] for need in node.vital_needs]
            if part != "tripping" or node.data.on_detected != "repair":
                own = [self.leaf(e) for e in self._causes.own[at] if e.part == sort]
                reasons += self._overridden(at, own, True)
            if isinstance(node, Voter):
                reasons.append(self._lost_vote(node, found))
            title = f"{at} is down with a {sort} failure"
            found[at] = self._titled(self.circuit.any_of(reasons), title, at)
        return found[name]

    def _lost_vote(self, voter: Voter, down: Mapping[str, int]) -> int:
        return lost_vote(voter, [down[name] for name in voter.inputs], self.circuit.at_least)

    def _lost_set(self, voter: Voter) -> int:
        circuit, name = self.circuit, voter.id
        out = {source: self.down[source] for source in voter.inputs}
        if (reserve := self._causes.reserves.get(name)) is not None:
            for source in (s for s in voter.inputs if s not in self._causes.on_duty[name]):
                out[source] = circuit.any_of([out[source], self.leaf(reserve)])
                self._titled(out[source], f"{source} cannot take over", source)
        self._out |= {(name, source): signal for source, signal in out.items()}
        ways = [self._titled(self._lost_vote(voter, out), f"{name}: too few inputs can run", name)]
        chains = self._causes.turns.get(name)
        for event, at_least, more in chains.cases(circuit, self._out) if chains else ():
            if self._for_cuts:
                outgrown = circuit.all_of(more, exhausted := self.leaf(event))
                self.outgrown = circuit.any_of([self.outgrown, outgrown])
                ways.append(circuit.all_of(at_least, exhausted))
                self._titled(ways[-1], f"{name}: the inputs that are left fail while running", name)
            else:
                ways.append(circuit.all_of(at_least, circuit.opposite(more), self.leaf(event)))
        return circuit.any_of(ways)

    def _titled(self, signal: int, title: str, node: str) -> int:
        self.titles.setdefault(signal, (title, node))
        return signal

    def beside_1oo2(self, voter: Voter) -> int:
        """How a 1oo2D fails where a 1oo2 would not."""
        either = self.circuit.any_of(self.by_part(name, "detected") for name in voter.inputs)
        self._titled(either, f"An input of {voter.id} has a detected failure", voter.id)
        missed = self.circuit.all_of(self.leaf(self._causes.switches[voter.id]), either)
        return self._titled(missed, f"{voter.id} stays on a failed input", voter.id)

    def _hardware(self, failed: Collection[str]) -> dict[str, list[int]]:
        """For each node, the signals any of which fails its own hardware."""
        own, leaf = self._causes.own, self.leaf
        direct = {name: list(map(leaf, own.get(name, ()))) for name in self._survey.counted}
        for name in direct if failed else ():
            node = self._survey.document.by_id[name]
            if name in failed or (isinstance(node, Output) and node.block in failed):
                direct[name] = [ALWAYS]
        for errors in self._causes.human_errors:
            erred = NEVER
            for fresh, repeat in errors:
                name = fresh.hits[0]
                again = self.circuit.all_of(erred, self.leaf(repeat))
                self._titled(again, f"{fresh.owner} repeats an error on {name}", name)
                erred = self.circuit.any_of([again, self.leaf(fresh)])
                self.erred[fresh.owner, name] = erred
                direct[name].append(
                    self._titled(erred, f"{fresh.owner} leaves {name} failed", name)
                )

        cascades = self._causes.cascades
        hardware = {n: self._overridden(n, direct[n], False) for n in direct if not cascades[n]}
        struck = {
            name: [cascade.owner for cascade in own if cascades[cascade.owner]]
            for name, own in cascades.items()
            if own
        }
        for loop in _loops(struck):
            if len(loop) > 1 and len(loop) * sum(len(cascades[n]) for n in loop) > MAX_LOOP_STEPS:
                raise InputError(
                    f"The mutual cascades of {name_list(loop)} pass the limit: their number times"
                    f" that of their nodes must be {MAX_LOOP_STEPS:,} at most.",
                    loop,
                )
            if dense := _dense_core(loop, struck):
                raise InputError(
                    f"The mutual cascades of {name_list(dense)} pass the limit: each is"
                    f" struck by {_TOO_DENSE} or more of the others. Draw their common"
                    " source as a hazard.",
                    dense,
                )
            # A failure goes round a loop in fewer steps than the loop has nodes.
            for _ in loop:
                hardware |= {name: self._spread(name, direct[name], hardware) for name in loop}
        return hardware

    def _spread(self, name: str, direct: list[int], hardware: Mapping[str, list[int]]) -> list[int]:
        reasons = list(direct)
        for cascade in self._causes.cascades[name]:
            source = self.circuit.any_of(hardware.get(cascade.owner, ()))
            self._titled(source, f"{cascade.owner} itself fails", cascade.owner)
            damage = self.circuit.all_of(source, self.leaf(cascade))
            reasons.append(self._titled(damage, f"{cascade.owner} damages {name}", name))
        return self._overridden(name, reasons, False)

    def _overridden(self, name: str, reasons: list[int], is_detected: bool) -> list[int]:
        if self._override is None:
            return reasons
        return [self._override(name, self.circuit.any_of(reasons), is_detected)]


def _any_of(circuit: Circuit[Event], signals: Sequence[int]) -> int:
    """Most nodes of a large fault tree have one reason to fail, or none."""
    return circuit.any_of(signals) if len(signals) > 1 else signals[0] if signals else NEVER


def _dense_core(loop: Sequence[str], struck: Mapping[str, Sequence[str]]) -> list[str]:
    """Such a diagram would take minutes to outgrow the node cap."""
    core = list(loop)
    while True:
        among = set(core)
        kept = [
            n for n in core if sum(source in among for source in struck.get(n, ())) >= _TOO_DENSE
        ]
        if len(kept) == len(core):
            return core
        core = kept


def _loops(sources: Mapping[str, Sequence[str]]) -> Iterator[list[str]]:
    """The strongly connected sets, each after its sources, by Kosaraju's walks (Sharir, 1981)."""
    targets = defaultdict(list)
    for name, own in sources.items():
        for source in own:
            targets[source].append(name)
    finished, seen = [], set[str]()
    trail = [("", iter(sources))]
    while trail:
        if (onward := next((name for name in trail[-1][1] if name not in seen), None)) is None:
            finished.append(trail.pop()[0])
        else:
            seen.add(onward)
            trail.append((onward, iter(targets[onward])))
    for name in reversed(finished):
        if name in seen:
            loop = list(reach([name], lambda at: [s for s in sources[at] if s in seen]))
            seen.difference_update(loop)
            yield loop
