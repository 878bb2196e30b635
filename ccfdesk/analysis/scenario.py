"""A scenario's frequency beside the product that a worksheet gives."""

from collections.abc import Callable
from typing import Any

import numpy as np
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.judge.scenarios import ScenarioVerdict, instrumented_layers, judged
from ccfdesk.analysis.lopa.frequency import CauseFigures, frequency_of, harm_of, modified
from ccfdesk.analysis.lopa.needs import Need, needs
from ccfdesk.analysis.lopa.reasons import Reason, reasons
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.scaling import Scaling
from ccfdesk.analysis.solve.solver import check_points
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.once import once
from ccfdesk.progress import checkpoint

_SWEPT_TO = 0.25


class ScenarioAssessment:
    """All that is said of one scenario, each part when first read. `function` assesses a layer."""

    def __init__(
        self, drawings: Drawings, scenario: Scenario, function: Callable[[str], Assessment]
    ) -> None:
        self.drawings, self.scenario, self.function = drawings, scenario, function

    @once
    def causes(self) -> list[CauseFigures]:
        if not self.scenario.causes:
            raise InputError(f"Scenario {quote(self.scenario.id)} has no cause yet.")
        found = []
        for number, cause in enumerate(self.scenario.causes, 1):
            checkpoint()
            try:
                found.append(self._figures(cause))
            except InputError as error:
                name = quote(cause.name) if cause.name else number
                raise error.at(f"Scenario {quote(self.scenario.id)}, cause {name}") from None
        return found

    def _figures(self, cause: Cause) -> CauseFigures:
        for name in cause.parties:
            if not (intent := self.function(name).document.intent).has_sil:
                raise InputError(
                    f"{quote(name)} is drawn for {intent.name.lower()}, and a scenario takes"
                    " safety functions only. Change its purpose."
                )
        layers = {name: self.function(name).analysable().result.pfd_avg for name in cause.layers}
        demand = frequency_of(self.drawings, replace(cause, layers=(), modifiers=()))
        harm = harm_of(self.drawings, cause) if cause.parties else None
        frequency = float(harm.frequency()[0]) if harm else demand
        return CauseFigures(cause, demand, layers, frequency * modified(cause), harm)

    @property
    def frequency(self) -> float:
        return sum(each.frequency for each in self.causes)

    @property
    def product(self) -> float:
        return sum(each.product for each in self.causes)

    @once
    def verdict(self) -> ScenarioVerdict:
        return judged(self.drawings, self.scenario, self.causes, self._survey)

    def _survey(self, party: str) -> Survey:
        return self.function(party).survey

    @once
    def reasons(self) -> list[list[Reason]]:
        """For each cause, why its frequency is not the product."""
        return [reasons(self.drawings, each) for each in self.causes]

    @once
    def needs(self) -> list[Need]:
        layers = instrumented_layers(self.drawings, self.causes, self._survey)
        return needs(self.drawings, self.scenario, self.causes, layers)

    def sweep(self, points: int) -> tuple[Floats, Floats, float]:
        """β, the frequency, and the design's β. All causes' groups are scaled by one factor."""
        check_points(points)
        scalings = [Scaling(each.harm.survey) if each.harm else None for each in self.causes]
        design = max((own.design for own in scalings if own), default=0.0)
        shares = [own.design / design if own and design else 1.0 for own in scalings]
        limits = (
            own.limit / share for own, share in zip(scalings, shares, strict=True) if own and share
        )
        grid = np.linspace(0, min([max(_SWEPT_TO, 1.25 * design), *limits]), points)
        total = np.zeros(points)
        for each, own, share in zip(self.causes, scalings, shares, strict=True):
            if each.harm and own and own.has_effect:
                total += each.harm.frequency(own.at(grid * share)) * modified(each.cause)
            else:
                total += each.frequency
        return grid, total, design

    def to_dict(self, with_verdict: bool) -> dict[str, Any]:
        found: dict[str, Any] = {
            "id": self.scenario.id,
            "frequency": self.frequency,
            "product": self.product,
        }
        found |= {
            "tolerable": self.scenario.tolerable,
            "causes": [c.to_dict() for c in self.causes],
        }
        if with_verdict:
            verdict = self.verdict
            found |= {
                "cautious": verdict.cautious,
                "state": verdict.state,
                "meets": verdict.meets_target,
                "next": verdict.next_step and verdict.next_step.sentence,
                "text": verdict.sentence,
            }
            found["problems"] = [problem.to_dict() for problem in verdict.problems]
            found["needs"] = [
                {"function": n.function, "rrf": n.rrf, "sil": n.sil} for n in self.needs
            ]
        return found
