"""One drawing under analysis: what the figures and their explanations all start from."""

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from math import ceil

import numpy as np

from ccfdesk.analysis.ccf.groups import MAX_WRITTEN_OUT
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.causes import Causes
from ccfdesk.analysis.solve.events import Event, Pool
from ccfdesk.analysis.solve.mission import Rule, integrate
from ccfdesk.analysis.solve.scaling import as_drawn
from ccfdesk.analysis.solve.unavailability import VALUES_AT_ONCE, Unavailability, bounds
from ccfdesk.analysis.solve.wiring import Leaf, Override, Titles, Wiring, exact_leaf
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import defeats
from ccfdesk.engine.circuit import Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.structure.graph import inverters
from ccfdesk.once import once


class Study:
    def __init__(
        self,
        survey: Survey,
        failed: Collection[str] = (),
        wiring: type[Wiring] = Wiring,
        tell_start: str | None = None,
        tireless: str | None = None,
    ) -> None:
        """`failed` nodes are out of service throughout. `Causes` explains the last two."""
        survey.raise_errors()
        if (read := survey.document.as_read) is not survey.document:
            survey = replace(survey, document=read)
        self._wiring = wiring
        self.survey, self.document = survey, survey.document
        self.failed = failed
        self._causes = partial(
            Causes, survey, failed=failed, tell_start=tell_start, tireless=tireless
        )
        self.causes = self._causes()
        self.wait: float | None = None  # for the call of a mission: the longest test interval
        if not read.intent.is_repaired:
            tests = (test for name in survey.counted for test in read.by_id[name].data.tests)
            self.wait = max((test.interval for test in tests), default=0.0)
        self.betas = Betas(*as_drawn(survey.groups).T[:, :, None])

    @once
    def expanded(self) -> "Study":
        """With an event for each subset of a group, wherever that is feasible."""
        if not self.causes.pools:
            return self
        study = copy(self)
        vars(study).pop("system", None)
        study.causes = self._causes(pooled_from=MAX_WRITTEN_OUT + 1)
        return study

    def written_out(self, what: str, limit: int = MAX_WRITTEN_OUT) -> "Study":
        """For `what` needs each common event by itself."""
        self.check_group_sizes(what, self.causes.pools, limit)
        return self.expanded

    def check_group_sizes(self, what: str, pools: Sequence[Pool], limit: int) -> None:
        for pool in pools:
            if pool.members > limit:
                name = self.survey.groups[pool.group].resource
                raise InputError(
                    f"{what} cannot be given: the group of {quote(name)} has {pool.members} members"
                    f" with a common event for each subset, and the limit for this is {limit}."
                    " The β-factor model takes any size.",
                    [name],
                    "group-too-large",
                )

    def wire(
        self,
        override: Override | None = None,
        circuit: Circuit[Event] | None = None,
        leaf: Leaf | None = None,
        for_cuts: bool = False,
    ) -> Wiring:
        circuit = circuit or Circuit()
        leaf = leaf or exact_leaf(circuit, self.causes)
        return self._wiring(
            self.survey, self.causes, circuit, leaf, self.failed, override, for_cuts
        )

    def solve(
        self, circuit: Circuit[Event], roots: Sequence[int], titles: Titles | None = None
    ) -> Unavailability:
        # The negations by which a standby set picks its chain invert no failure.
        may_invert = not self.causes.standby or bool(self.inverters)
        mission = self.document.mission_time
        return Unavailability.of(circuit, roots, mission, titles, self.wait, may_invert)

    @once
    def system(self) -> Unavailability:
        wiring = self.wire()
        return self._of_system(self.solve(wiring.circuit, [wiring.top], wiring.titles))

    def bounds(self) -> list[Unavailability]:
        """Below and above the system's Q(t), for when that is too large. Raises TooLarge."""
        if self.wait is not None or self.causes.standby:
            raise TooLarge
        wiring = self.wire()
        found = bounds(wiring.circuit, wiring.top, self.document.mission_time, self.betas)
        return [self._of_system(q) for q in found]

    def _of_system(self, q: Unavailability) -> Unavailability:
        if self.causes.bypasses and self.wait is None:
            middles = (q.pieces.start + q.pieces.length / 2)[q.pieces.example]
            q.counts_for_peak[defeats(self.document, self.survey.order, middles)] = 0.0
        return q

    def means(self, circuit: Circuit[Event], roots: Sequence[int]) -> list[float]:
        """The mean probability of each of these signals over the mission."""
        if not roots:
            return []
        return list(
            integrate(self.solve(circuit, roots), self.betas, len(roots)).mean[:, 0].tolist()
        )

    def rule(self, q: Unavailability) -> Rule:
        return integrate(q, self.betas, roots=1).rule

    def columns(
        self, q: Unavailability, rule: Rule, most: int
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each variable's chance of true and of false at a few of the times, and their weights."""
        most = max(1, min(most, 4 * VALUES_AT_ONCE // max(1, len(q.events))))
        passes = max(1, ceil(len(rule.weights) / most))
        columns = ceil(len(rule.weights) / passes)  # even passes take the least memory
        for some, (true, false) in q.chances(rule.moments, self.betas, columns):
            yield true[q.laws.row_of], false[q.laws.row_of], rule.weights[some]

    def means_without(
        self, q: Unavailability, rule: Rule, choices: Sequence[tuple[Sequence[int], Sequence[int]]]
    ) -> Floats:
        """The first root's mean for each choice of variables held false and others held true."""
        means = np.zeros(len(choices))
        never, always = q.laws.rows, q.laws.rows + 1  # two further rows
        for some, chances in (
            q.chances(rule.moments, self.betas, q.columns_at_once) if choices else ()
        ):
            constants = np.outer([0.0, 1.0], np.ones(len(weights := rule.weights[some])))
            true, false = (
                np.vstack([chances[0], constants]),
                np.vstack([chances[1], constants[::-1]]),
            )
            for index, (absent, present) in enumerate(choices):
                row_of = np.array(q.laws.row_of, np.int64)
                row_of[[*absent]], row_of[[*present]] = never, always
                means[index] += q.diagram.evaluate(true, false, row_of.tolist())[0] @ weights
        return means

    @property
    def inverters(self) -> list[str]:
        return inverters(self.document, self.survey.order)

    def check_coherent(self, what: str) -> None:
        if names := self.inverters:
            raise InputError(
                f"{what} cannot be given for logic with negation, where a repair can fail the"
                f" system: see the inverted vote of {name_list(names, 3)}.",
                names,
                "negation",
            )

    @once
    def taking_turns(self) -> dict[str, str]:
        """The nodes whose failure is known only as part of a standby set's, each with that set."""
        return {
            name: outermost.name
            for outermost in self.causes.standby
            for held in outermost.nested
            for unit in held.units
            for name in (unit.parts if unit.running or (unit.inner and unit.inner.running) else ())
        }

    def check_counts(self, name: str) -> None:
        if name not in self.survey.order:
            raise InputError(f"The system does not depend on {quote(name)}.", [name])

    def check_stands_alone(self, name: str) -> None:
        """It has figures of its own."""
        self.check_counts(name)
        if (vote := self.taking_turns.get(name)) is not None:
            raise InputError(
                f"{quote(name)} takes turns in the standby set {quote(vote)}, so only that set"
                " has figures of its own.",
                [name, vote],
            )
