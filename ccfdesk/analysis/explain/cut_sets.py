"""Minimal cut sets, the most probable first, and the single points of failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ccfdesk.analysis.explain.fault_tree import coherent_wiring
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.timing.laws import Choice
from ccfdesk.analysis.timing.markov import Chain
from ccfdesk.engine.circuit import NEVER, Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.families import Families
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError

MAX_CUT_SETS = 10_000
MAX_SINGLE_POINTS = 1000
_MAX_VALUES = 40_000_000


@dataclass(frozen=True)
class CutSet:
    """`probability` is the chance that all its events are present, taken as the figure is.

    That is its mean over the mission, or for the purpose `mission` its value at the end.
    """

    events: tuple[Event, ...]
    probability: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(event.name for event in self.events)

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(node for event in self.events for node in event.nodes))

    @property
    def is_single_point(self) -> bool:
        """One failure is enough, though it may have to spread."""
        return sum(event.faults for event in self.events) == 1

    def to_dict(self) -> dict[str, Any]:
        return {
            "events": list(self.names),
            "probability": self.probability,
            "nodes": list(self.nodes),
            "single_point": self.is_single_point,
        }


@dataclass(frozen=True)
class CutSets:
    most_probable: tuple[CutSet, ...]
    single_points: tuple[CutSet, ...]  # also those that are not among the most probable
    total: int


def cut_sets(study: Study, most: int) -> CutSets:
    if not 1 <= most <= MAX_CUT_SETS:
        raise InputError(f"cut-sets is {most}, but must be from 1 to {MAX_CUT_SETS:,}.")
    wiring = coherent_wiring(study)
    circuit = wiring.circuit
    signals = circuit.below([wiring.top])
    if any(circuit.gates[signal].negated for signal in signals if signal in circuit.gates):
        study.check_coherent("Minimal cut sets")
    used = {circuit.variables[s]: s for s in signals if s in circuit.variables}
    clashes = circuit.any_of([_exclusive(study, circuit, used), wiring.outgrown])
    q = study.solve(circuit, [wiring.top, *([] if clashes == NEVER else [clashes])])
    rule = study.rule(q)
    try:
        if q.laws.rows * len(rule.weights) > _MAX_VALUES:
            raise TooLarge
        parts = q.chances(rule.moments, study.betas, q.columns_at_once)
        chances = np.concatenate([true for _, (true, _) in parts], axis=1)
        overlapping = _overlapping(q.events)
        states = {chain: chain.at(rule.moments.time) for chain in overlapping}
        factors = chances.copy()
        for variables in overlapping.values():
            # Their joint chance may pass their product, but not the product of these roots.
            rows = [q.laws.row_of[variable] for variable in variables]
            factors[rows] = chances[rows] ** (1 / len(variables))

        def probability(variables: tuple[int, ...]) -> float:
            joint: Floats = rule.weights
            within: dict[Chain, set[int]] = {}
            for variable in variables:
                if isinstance(law := q.events[variable].law, Choice) and law.chain in states:
                    within.setdefault(law.chain, set(law.states)).intersection_update(law.states)
                else:
                    joint = joint * chances[q.laws.row_of[variable]]
            for chain, common in within.items():
                joint = joint * states[chain][:, sorted(common)].sum(axis=1)
            return min(1.0, float(joint.sum()))

        def listed(family: int, number: int) -> tuple[CutSet, ...]:
            found = families.heaviest(family, factors, q.laws.row_of, rule.weights, probability)
            return tuple(
                CutSet(tuple(sorted((q.events[v] for v in vs), key=lambda e: e.is_condition)), p)
                for p, vs in sorted(islice(found, number), key=lambda pair: -pair[0])
            )

        families = Families.of(q.diagram)
        possible = families.minimal
        possible = possible if clashes == NEVER else families.without(possible, q.diagram.roots[1])
        faults = {at for at, event in enumerate(q.events) if not event.is_condition}
        single = listed(families.with_at_most_one(possible, faults), MAX_SINGLE_POINTS)
        singles = tuple(cut for cut in single if all(event.faults < 2 for event in cut.events))
        return CutSets(listed(possible, most), singles, families.size(possible))
    except TooLarge:
        raise InputError(
            "The cut sets of this drawing pass the limit of what can be ranked. Its figures do not"
            " rest on them. Analyse parts separately, or shorten the mission."
        ) from None


def _exclusive(study: Study, circuit: Circuit[Event], used: dict[Event, int]) -> int:
    """Of some block, outputs have failed that have no state in common."""
    signal = {event.hits[0]: used[event] for event in used if event.kind == "output"}
    clashes = [NEVER]
    for name, chain in study.causes.chains.items():
        outputs = [output for output in study.causes.outputs[name] if output.id in signal]
        ruled_out = (
            circuit.any_of(signal[output.id] for output in outputs if output.id not in holders)
            for holders in chain.classes(outputs)
        )
        clashes.append(circuit.all_of(*ruled_out))
    return circuit.any_of(clashes)


def _overlapping(events: Sequence[Event]) -> dict[Chain, list[int]]:
    """The variables of each block in which two outputs share a state."""
    variables: dict[Chain, list[int]] = {}
    states: dict[Chain, list[int]] = {}
    for variable, event in enumerate(events):
        if isinstance(law := event.law, Choice):
            variables.setdefault(law.chain, []).append(variable)
            states.setdefault(law.chain, []).extend(law.states)
    return {c: own for c, own in variables.items() if len(set(states[c])) < len(states[c])}
