"""How often one cause comes to harm, exactly."""

import dataclasses
from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.lopa.joining import Joined, joined
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.bypass_starts import bypass_passages
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.mission import integrate
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.unavailability import Unavailability
from ccfdesk.analysis.solve.wiring import Leaf, Wiring, exact_leaf
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.scenarios import Cause
from ccfdesk.model.structure.graph import below, with_cascade_sources
from ccfdesk.once import once

Absent = Callable[[Event], bool]
_NO_RATE = {"human error": "a human error", "cascade": "a cascade", "output": "a Markov block"}


class Harm:
    """The frequency at which one cause gets past all its layers, without its modifiers."""

    def __init__(self, cause: Cause, drawn: Joined) -> None:
        if cause.frequency is None and cause.initiator is None:
            raise InputError("It needs a frequency or an initiator.")
        self._cause, self.drawn = cause, drawn
        self.survey = survey(_with_safe_demands(cause, drawn))

    @once
    def study(self) -> Study:
        study = Study(self.survey)
        study = study.written_out("The rate of an initiator") if self._cause.initiator else study
        switches = study.causes.switches
        first: dict[str, Event] = {}
        for name in switches:  # one 1oo2D has one switch, in whichever function
            switches[name] = first.setdefault(self.drawn.origins.get(name, name), switches[name])
        return study

    def frequency(self, betas: Betas | None = None, absent: Absent | None = None) -> Floats:
        """For each β setting. Events that are `absent` never happen."""
        betas = betas or self.study.betas
        total = np.zeros(betas.hidden.shape[1])
        chances, rates = self.terms(betas, absent)
        if chances is not None:
            means = integrate(chances, betas, len(rates)).mean
            total += sum(rate * mean for rate, mean in zip(rates, means, strict=True))
        if self._cause.initiator and (
            starts := bypass_passages(self.study, partial(self._passage, absent))
        ):
            total += integrate(starts, betas, 1).mean[0]
        return total

    def terms(
        self, betas: Betas | None = None, absent: Absent | None = None
    ) -> tuple[Unavailability | None, list[Floats]]:
        """For each kind of demand: the chance that it finds all layers failed, and its rate.

        The demands that come as a bypass starts are not among them.
        """
        study, circuit = self.study, Circuit[Event]()
        betas, exact = betas or study.betas, _without(absent, exact_leaf(circuit, study.causes))

        def leaf_with(event: Event, signal: int) -> Leaf:
            return lambda other: signal if other is event else exact(other)

        roots, rates = [], []
        if self._cause.initiator is None:
            roots, rates = [self._layers_fail(circuit, exact)], [np.array([self._cause.frequency])]
        for event, law, is_alone in self._demands:
            if absent and absent(event):
                continue
            before, after = leaf_with(event, NEVER), leaf_with(event, ALWAYS)
            # Unless it is enough alone, it must be the last of the failures that make the demand.
            roots.append(
                self._layers_fail(circuit, after)
                if is_alone
                else self._passage(None, circuit, before, after)
            )
            rates.append(_rate(law, betas))
        return study.solve(circuit, roots) if roots else None, rates

    def _layers_fail(self, circuit: Circuit[Event], leaf: Leaf) -> int:
        down = self.study.wire(circuit=circuit, leaf=leaf).down
        return circuit.all_of(*dict.fromkeys(down[self.drawn.ends[n]] for n in self._cause.layers))

    def _passage(
        self, absent: Absent | None, circuit: Circuit[Event], before: Leaf, after: Leaf
    ) -> int:
        """The initiator fails between these states of the events, and finds all layers failed."""
        before, after = _without(absent, before), _without(absent, after)
        failed = self._layers_fail(circuit, after)
        old, new = (self._demand(circuit, leaf) for leaf in (before, after))
        return circuit.all_of(failed, new, circuit.opposite(old))

    @once
    def _as_demand(self) -> Study:
        """A valve that closes may be the demand, so nothing is fail-safe and nothing trips."""

        def plain(node: Any) -> Any:
            return replace(edits.with_failure(node, on_detected=None), fail_safe=())

        document = self.survey.document
        names = [node.id for node in document.nodes if node.fail_safe or node.data.on_detected]
        return Study(
            dataclasses.replace(self.survey, document=edits.change(document, names, plain))
        ).expanded

    def _demand(self, circuit: Circuit[Event], leaf: Leaf) -> int:
        assert self._cause.initiator is not None
        wiring = Wiring(self._as_demand.survey, self.study.causes, circuit, leaf)
        return wiring.down[self.drawn.ends[self._cause.initiator]]

    @once
    def _demands(self) -> list[tuple[Event, Failing, bool]]:
        """Each event that can fail the initiator, with its data, and whether it does so alone."""
        if (initiator := self._cause.initiator) is None:
            return []
        circuit, found = Circuit[Event](), []
        under = circuit.below([self._demand(circuit, circuit.variable)])
        if any(circuit.gates[signal].negated for signal in under if signal in circuit.gates):
            raise self._refusal("an inverted vote")
        laws = {e.name: e.law for own in self._as_demand.causes.own.values() for e in own}
        for event in (circuit.variables[signal] for signal in under if signal in circuit.variables):
            law = laws.get(event.name, event.law)
            if event.kind in _NO_RATE and (not isinstance(law, Failing) or law.q):
                raise self._refusal(_NO_RATE[event.kind])
            if event.kind not in ("independent", "common") or not isinstance(law, Failing):
                continue
            if law.q or law.curve:
                raise self._refusal(
                    f"the {'law' if law.curve else 'probability q'} of {quote(event.name)}"
                )
            if law.lambda_du or law.lambda_dd:
                found.append((event, law, self._demand(circuit, partial(_only, event)) == ALWAYS))
        if not found:
            raise InputError(f"The initiator {quote(initiator)} has no failure rate.", [initiator])
        if any(law != event.law and not is_alone for event, law, is_alone in found):
            raise self._refusal("several failures together, of which some trip")
        return found

    def _refusal(self, what: str) -> InputError:
        return InputError(
            f"The initiator {quote(self._cause.initiator or '')} can fail by {what}, which gives "
            "no rate of demands. Enter rates in its place, or type the cause's frequency."
        )


def _without(absent: Absent | None, leaf: Leaf) -> Leaf:
    return leaf if absent is None else lambda event: NEVER if absent(event) else leaf(event)


def _with_safe_demands(cause: Cause, drawn: Joined) -> Document:
    """If the cause says so, the safe failures of what fails its initiator count as its λ_DD."""
    document = drawn.document
    if not (cause.safe_failures and cause.initiator):
        return document

    def counted(node: Any) -> Any:
        if not (safe := node.data.lambda_su + node.data.lambda_sd):
            return node
        rates = {"lambda_dd": node.data.lambda_dd + safe, "lambda_su": 0.0, "lambda_sd": 0.0}
        return edits.with_failure(node, **rates)

    under = with_cascade_sources(document, below(document, [drawn.ends[cause.initiator]]))
    return edits.change(document, under, counted)


def _only(present: Event, event: Event) -> int:
    return ALWAYS if event is present else NEVER


def _rate(law: Failing, betas: Betas) -> Floats:
    settings = (
        Betas(*(column[:, [at]] for column in betas)) for at in range(betas.hidden.shape[1])
    )
    return np.array([np.dot(law.shares(each), [law.lambda_du, law.lambda_dd]) for each in settings])


def harm_of(drawings: Drawings, cause: Cause) -> Harm:
    return Harm(cause, joined(drawings, cause.parties))


def frequency_of(drawings: Drawings, cause: Cause, absent: Absent | None = None) -> float:
    """With the modifiers."""
    if cause.frequency is not None and not cause.layers:
        return cause.frequency * modified(cause)
    return float(harm_of(drawings, cause).frequency(absent=absent)[0]) * modified(cause)


def modified(cause: Cause) -> float:
    return prod(modifier.p for modifier in cause.modifiers)


class CauseFigures(NamedTuple):
    cause: Cause
    demand: float  # its own frequency
    layers: dict[str, float]  # the PFD_avg of each, on its own
    frequency: float
    harm: Harm | None  # None with a typed frequency and no layers

    @property
    def product(self) -> float:
        return self.demand * prod(self.layers.values()) * modified(self.cause)

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("frequency", "product", "demand", "layers")}
        return {"name": self.cause.name} | figures
