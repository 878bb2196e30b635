"""How far β and the test intervals may grow."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.present.blocks import (
    REPORT,
    Answer,
    Block,
    Outlet,
    Sentence,
)

_MOST_NODES_ON_PAPER = 2000


def _is_left_out(assessment: Assessment, outlet: Outlet) -> bool:
    is_slow = outlet is REPORT and len(assessment.survey.counted) > _MOST_NODES_ON_PAPER
    return is_slow or bool(assessment.result.lower) or not assessment.result.figure


def budgets(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    if not _is_left_out(assessment, outlet):
        texts = [assessment.budget.text] if assessment.result.groups else []
        first, *rest = *texts, assessment.longest_interval.text
        yield Answer(first)
        yield from map(Sentence, rest)
