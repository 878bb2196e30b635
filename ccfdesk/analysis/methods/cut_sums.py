"""Sums over all the minimal cut sets of a drawing, without listing them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ccfdesk.analysis.architecture.subsystems import why_no_formula
from ccfdesk.analysis.explain.fault_tree import coherent_wiring
from ccfdesk.analysis.methods.channels import NotApplicable
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.engine.diagram import Floats
from ccfdesk.engine.families import EMPTY, UNIT, Families
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.progress import checkpoint

_VALUES_AT_ONCE = 4_000_000
_LARGEST_GROUP = 8
_TOO_MANY = "The drawing has too many cut sets to sum."


class CutSums:
    """The minimal cut sets of a drawing, as a diagram. Making it raises NotApplicable."""

    def __init__(self, study: Study) -> None:
        if why := why_no_formula(study.document, study.survey.counted):
            raise NotApplicable(why)
        for group in study.survey.groups:
            if group.has_subsets and len(group.members) > _LARGEST_GROUP:
                raise NotApplicable(
                    f"The group of {quote(group.resource)} has too many cut sets to sum: under its"
                    f" model, the limit is {_LARGEST_GROUP} members."
                )
        try:
            wiring = coherent_wiring(study)
            self._q = study.solve(wiring.circuit, [wiring.top])
            self.events, self.row_of = self._q.events, self._q.laws.row_of
            if not all(type(e.law) is Failing and e.kind != "internal" for e in self.events):
                raise TooLarge
            families = Families.of(self._q.diagram)
        except (TooLarge, InputError):
            raise NotApplicable(_TOO_MANY) from None
        self._root, self._branches = families.minimal, families.branches()
        self.count = families.size(self._root)
        self._moments, self.weights = study.rule(self._q)

    def chances(self, betas: Betas) -> Iterator[Floats]:
        """[law, β setting, time], for a few of the times at once. Events of one law share a row."""
        columns, settings = _VALUES_AT_ONCE // (len(self._branches) + 1), betas.hidden.shape[1]
        for some, (true, _) in self._q.chances(self._moments, betas, columns):
            yield true.reshape(len(true), settings, len(self.weights[some]))

    def total(self, values: Floats) -> Floats:
        """The sum, over the cut sets, of the product of their events' rows."""
        return self._sums(values)[self._root]

    def slopes(self, values: Floats, weights: Floats) -> Floats:
        """[event, β setting]: the weighed sum, over its cut sets, of the other events' product."""
        sums, found = self._sums(values), np.zeros((len(self.events), values.shape[1]))
        above: dict[int, Floats] = defaultdict(lambda: np.zeros(values.shape[1:]))
        above[self._root] += 1.0
        for number, (variable, with_it, without) in reversed(self._branches.items()):
            checkpoint()
            reaching = above.pop(number)
            found[variable] += reaching * sums[with_it] @ weights
            above[with_it] += reaching * values[self.row_of[variable]]
            above[without] += reaching
        return found

    def _sums(self, values: Floats) -> dict[int, Floats]:
        sums = {EMPTY: np.zeros(values.shape[1:]), UNIT: np.ones(values.shape[1:])}
        for number, (variable, with_it, without) in self._branches.items():
            checkpoint()
            sums[number] = values[self.row_of[variable]] * sums[with_it] + sums[without]
        return sums

    def sets(self) -> Iterator[tuple[int, ...]]:
        work: list[tuple[int, tuple[int, ...]]] = [(self._root, ())]
        while work:
            number, taken = work.pop()
            if number == UNIT:
                yield taken
            elif number != EMPTY:
                variable, with_it, without = self._branches[number]
                work += [(without, taken), (with_it, (*taken, variable))]
