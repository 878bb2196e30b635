"""What the studies of β lay over the plots: the budget, the band, and other designs."""

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.budget import Budget, beta_budget, rounded_down
from ccfdesk.analysis.justification.comparison import Architectures, Comparison
from ccfdesk.analysis.justification.uncertainty import Spread
from ccfdesk.figures.charts.chart import Overlay
from ccfdesk.figures.charts.chart_making import sweep_overlays
from ccfdesk.model.basics.units import percent, scientific


def budget_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    if not case.survey.groups:
        return []
    return budget_marks(case.budget if resource is None else beta_budget(case.survey, resource))


def budget_marks(budget: Budget) -> list[Overlay]:
    if budget.beta is None:
        return []
    label = f"β budget {percent(rounded_down(budget.beta))}"
    if not budget.goal.is_set:
        label += f" for {scientific(budget.goal.limit)} (no target set)"
    return [Overlay("pfd_avg", label, [budget.beta])]


def band_overlays(spread: Spread) -> list[Overlay]:
    return [Overlay(which, "5 to 95 %", *band) for which, band in spread.bands.items()]


def pinned_overlays(comparison: Comparison) -> list[Overlay]:
    return sweep_overlays("pinned", comparison.sweep) if comparison.sweep else []


def architecture_overlays(found: Architectures) -> list[Overlay]:
    return [overlay for each in found.each for overlay in sweep_overlays(each.vote, each.sweep)]
