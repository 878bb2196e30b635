"""How failures come together: couplings, cascades and repeated human errors."""

from typing import Annotated, Literal, get_args

from msgspec import field

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import PROBABILITY, SHARE
from ccfdesk.model.records.judgements import Estimate

ModelName = Literal["beta", "mgl", "alpha", "basic", "bfr", "mfr", "marshall-olkin", "pds"]
Reference = Literal["max", "geometric", "min"]
DependenceLevel = Literal["zero", "low", "moderate", "high", "complete"]
BySize = dict[str, tuple[float, ...]]  # values for each size of group
MODEL_NAMES: tuple[ModelName, ...] = get_args(ModelName)
DEFAULT_BETA = 0.02
# The chance of repeating the last outcome.
THERP: dict[DependenceLevel, float] = {
    "zero": 0.0,
    "low": 1 / 20,
    "moderate": 1 / 7,
    "high": 1 / 2,
    "complete": 1.0,
}


class Bfr(Record, frozen=True):
    """`shock` and `lethal` are multiples of a member's total."""

    shock: float
    p: float
    lethal: float = 0.0


class Mfr(Record, frozen=True):
    shock: float
    phi: BySize = field(default_factory=dict)


class HitSet(Record, frozen=True):
    hits: tuple[str, ...]
    share: float


class Coupling(Record, frozen=True):
    """Holds the parameters of every model at once, so that switching loses nothing."""

    beta: Annotated[
        float | None,
        About("β", "The share of a member's failures that this resource makes common.", SHARE),
    ] = None
    beta_d: Annotated[
        float | None,
        About(
            "β detected",
            "The same for detected failures. If not given: β, or half of it in a safety function.",
            SHARE,
        ),
    ] = None
    model: Annotated[
        ModelName | None, About("Model", "How common failures spread over a group's members.")
    ] = None
    reference: Annotated[
        Reference,
        About(
            "Unlike members",
            "Whose failure data sizes the common events. The largest is cautious.",
            options={
                "max": "the largest",
                "geometric": "the geometric mean",
                "min": "the smallest",
            },
        ),
    ] = "max"
    group_all: Annotated[
        bool,
        About("Group all its channels", "All that it serves are one group, redundant or not."),
    ] = False
    only: Annotated[
        Literal["start", "run"] | None,
        About(
            "Acts on",
            "Failures to start are q and the hidden rate. Failures to run are the detected rate.",
            options={None: "all failures", "start": "failures to start", "run": "failures to run"},
            since=3,
            no_term="couples only some failures",
        ),
    ] = None
    mgl: Annotated[tuple[float, ...], About("γ, δ, …")] = ()
    alpha: Annotated[BySize, About("α1, α2, …")] = field(default_factory=dict)
    staggered: Annotated[bool, About("Staggered tests")] = False
    basic: Annotated[BySize, About("f2, f3, …")] = field(default_factory=dict)
    bfr: Annotated[Bfr | None, About("Shocks")] = None
    mfr: Annotated[Mfr | None, About("Shocks")] = None
    marshall_olkin: Annotated[tuple[HitSet, ...], About("Sets")] = ()
    estimate: Annotated[Estimate | None, About("Estimate of β")] = None


class Cascade(Record, frozen=True):
    """While the own hardware of `source` has failed, so has this node's, with probability p."""

    source: str = field(name="from")
    p: float


class HumanError(Record, frozen=True):
    p: Annotated[
        float, About("Error", "The probability of leaving one channel failed.", PROBABILITY)
    ]
    dependence: Annotated[
        DependenceLevel,
        About("Dependence", "The chance of repeating the last outcome, and not starting afresh."),
    ]
    order: Annotated[
        tuple[str, ...],
        About("Order of work", "The channels as they are worked on, with ; between them.", since=2),
    ] = ()
