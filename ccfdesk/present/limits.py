"""What the method assumes, and what it cannot know."""

from collections.abc import Iterator, Sequence

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.analysis.sil.trips import SAFE_RATE_OF_ZERO
from ccfdesk.build import build_id
from ccfdesk.model.basics.errors import name_list
from ccfdesk.present.blocks import Block, Outlet, Points
from ccfdesk.present.figures import has_standby
from ccfdesk.version import __version__

_EXACT = (
    "Q(t) is the exact probability that the system has failed, from a binary decision diagram,"
    " with no cut-off and no rare-event sum."
)
_BOUNDED = (
    "Where a figure carries a ≤, the exact decision diagram is too large. Q(t) is then a proven"
    " upper bound: the least likely states count as failed."
)
_OF_PURPOSE = {
    "safety": "PFDavg is the mean of Q(t) over the mission, and Qs its peak. RRF is 1 / PFDavg. HFT"
    " is the hardware fault tolerance, SFF the safe failure fraction, and SC the systematic"
    " capability.",
    "availability": "The unavailability is the mean of Q(t) over the period, and an outage is a"
    " passage from working to failed. A battery's endurance is not modelled.",
    "mission": "The failure probability is Q(t) at the end of the mission. The call comes at a"
    " random time between tests, and from then on nothing is tested or repaired.",
}
_GROUPS = (
    "The groups follow from the drawing: what is shared but not drawn is not counted. In a group,"
    " a share β of each member's failures strikes others too, as its model says; overlapping"
    " groups add their shares."
)
_STANDBY = (
    "The standby model is cautious. It takes a failure as having been there from the start, and a"
    " spare that did not start as not repaired. On ordinary plants it gave 0.95 to 9 times the"
    " figure of the exact chain."
)
_REPAIR = (
    "Detected failures are repaired in their mean repair time. Repair crews are limited only where"
    " a standby set or a Markov block says so."
)
_TESTS = (
    "Hidden failures pile up until a test finds them, and a test renews what it covers. A common"
    " failure that a test finds in one member counts as repaired in all. That holds only if the"
    " test procedure says to check the others."
)
_RATES = (
    "Failure rates are constant unless the input data says otherwise. Systematic failures and"
    " bypasses count only where they are entered."
)
_STANDARDS = (
    "The SIL bands and the architectural constraints follow IEC 61508 and IEC 61511. This is a"
    " calculation, not a certificate of conformity. The standards' figures come from public"
    " transcriptions: check them against your copy."
)


def uses_standby(assessment: Assessment) -> bool:
    return has_standby(assessment.survey) and not assessment.document.intent.has_sil


def of_the_method(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    yield limits_for([assessment])


def limits_for(solved: Sequence[Assessment]) -> Points:
    """Only those that bear on these functions."""
    purposes = dict.fromkeys(each.document.intent for each in solved)
    models = dict.fromkeys(MODELS[g.model] for each in solved for g in each.survey.groups)
    of_safety = (each for each in solved if each.document.intent.has_sil)
    zero_rates = [*dict.fromkeys(name for each in of_safety for name in each.trips.zero_rates)]
    points = {
        _EXACT: True,
        _BOUNDED: any(each.result.lower for each in solved),
        **{_OF_PURPOSE[purpose.key]: True for purpose in purposes},
        _GROUPS: True,
        **{f"{model.label} model: {model.summary}": True for model in models},
        _STANDBY: any(map(uses_standby, solved)),
        _TESTS: True,
        _REPAIR: any(purpose.is_repaired for purpose in purposes),
        _RATES: True,
        SAFE_RATE_OF_ZERO.format(name_list(zero_rates, 6)) if zero_rates else "": bool(zero_rates),
        _STANDARDS: any(purpose.has_sil for purpose in purposes),
        f"Calculated with ccfdesk {__version__}, build {build_id()}, which is not certified to any"
        " standard. Its known anomalies are listed in its manual, under “Known anomalies”.": True,
    }
    return Points("", [text for text, applies in points.items() if applies])
