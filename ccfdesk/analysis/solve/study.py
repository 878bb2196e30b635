"""One drawing under analysis: what the figures and their explanations all start from."""

from collections.abc import Collection, Iterator, Sequence
from copy import copy

import numpy as np

from ccfdesk.analysis.ccf.groups import MAX_WRITTEN_OUT
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.events import Causes, Event, Pool
from ccfdesk.analysis.solve.mission import Rule, integrate
from ccfdesk.analysis.solve.scaling import as_drawn
from ccfdesk.analysis.solve.unavailability import VALUES_AT_ONCE, Unavailability, bounds
from ccfdesk.analysis.solve.wiring import Leaf, Override, Titles, Wiring, exact_leaf
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.bypasses import defeats
from ccfdesk.engine.circuit import Circuit
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.structure.graph import inverters
from ccfdesk.once import once


class Study:
    def __init__(
        self, survey: Survey, failed: Collection[str] = (), wiring: type[Wiring] = Wiring
    ) -> None:
        survey.raise_errors()
        drawn = survey.document
        if not drawn.intent.has_sil or any(
            getattr(node, "standby", None) or getattr(getattr(node, "coupling", None), "only", None)
            for node in drawn.nodes
        ):
            raise InputError("Availability, missions, standby and `only` cannot be solved yet.")
        self._wiring = wiring
        self.survey, self.document = survey, survey.document
        self.failed = failed
        self.causes = Causes(survey)
        self.betas = Betas(*as_drawn(survey.groups).T[:, :, None])

    @once
    def expanded(self) -> "Study":
        """With an event for each subset of a group, wherever that is feasible."""
        if not self.causes.pools:
            return self
        study = copy(self)
        vars(study).pop("system", None)
        study.causes = Causes(self.survey, pooled_from=MAX_WRITTEN_OUT + 1)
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
    ) -> Wiring:
        circuit = circuit or Circuit()
        leaf = leaf or exact_leaf(circuit, self.causes)
        return self._wiring(self.survey, self.causes, circuit, leaf, self.failed, override)

    def solve(
        self, circuit: Circuit[Event], roots: Sequence[int], titles: Titles | None = None
    ) -> Unavailability:
        return Unavailability.of(circuit, roots, self.document.mission_time, titles)

    @once
    def system(self) -> Unavailability:
        wiring = self.wire()
        return self._of_system(self.solve(wiring.circuit, [wiring.top], wiring.titles))

    def bounds(self) -> list[Unavailability]:
        """Below and above the system's Q(t), for when that is too large. Raises TooLarge."""
        wiring = self.wire()
        found = bounds(wiring.circuit, wiring.top, self.document.mission_time, self.betas)
        return [self._of_system(q) for q in found]

    def _of_system(self, q: Unavailability) -> Unavailability:
        if self.causes.bypasses:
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
        columns = min(most, 4 * VALUES_AT_ONCE // max(1, len(q.events)))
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

    def check_counts(self, name: str) -> None:
        if name not in self.survey.order:
            raise InputError(f"The system does not depend on {quote(name)}.", [name])
