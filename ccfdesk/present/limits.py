"""What the method assumes, and what it cannot know."""

from collections.abc import Iterator

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.present.blocks import Block, Outlet, Points

_BOUNDED = (
    "The exact decision diagram is too large. Q(t) is a proven upper bound of the probability that"
    " the system has failed: its least likely states count as failed. PFDavg is its mean over the"
    " mission, and Qs its peak."
)
_LIMITS = (
    "Q(t) is the exact probability that the system has failed, from a binary decision"
    " diagram, with no cut-off and no rare-event sum. PFDavg is its mean over the mission,"
    " and Qs its peak.",
    "The groups follow from the drawing: what is shared but not drawn is not counted. In a"
    " group, a share β of each member's failures strikes others too, as its model says;"
    " overlapping groups add their shares.",
    "Hidden failures pile up until a test finds them, and a test renews what it covers."
    " Detected failures are repaired in their MTTR, with no limit on repair crews outside"
    " Markov blocks.",
    "A common failure that a test finds in one member counts as repaired in all. That holds"
    " only if the test procedure says to check the others.",
    "Failure rates are constant unless the input data says otherwise. Systematic failures and "
    "bypasses count only where they are entered.",
    "The figures of the standards come from public transcriptions: check them against your"
    " own copy. ccfdesk is not certified to any standard.",
)


def of_the_method(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    used = dict.fromkeys(MODELS[group.model] for group in assessment.survey.groups)
    if assessment.survey.top is None:  # of a whole project
        first = f"{_LIMITS[0]} Only a figure that carries a ≤ is an upper bound instead."
    else:
        first = _BOUNDED if assessment.result.lower else _LIMITS[0]
    models = (f"{model.label} model: {model.summary}" for model in used)
    yield Points("", [first, _LIMITS[1], *models, *_LIMITS[2:]])
