"""How a node's own hardware fails, and how it is tested and repaired."""

from typing import Annotated, Literal

from msgspec.structs import replace

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import DURATION, MONEY, PERIOD, PROBABILITY, RATE, SHARE


class ProofTest(Record, frozen=True):
    """In a campaign, `interval` and `first` are worked out from it, and are not saved."""

    interval: Annotated[
        float, About("Interval", "The time between tests.", PERIOD, positive=True)
    ] = 0.0
    first: Annotated[
        float | None,
        About("First test at", "Give channels different times to stagger their tests.", PERIOD),
    ] = None
    coverage: Annotated[
        float,
        About("Proof-test coverage", "The share of the hidden failure rate that it finds.", SHARE),
    ] = 1.0
    bypass: Annotated[
        float,
        About(
            "Bypass per test",
            "The time for which each test takes it out of service.",
            DURATION,
            since=2,
        ),
    ] = 0.0
    replaces: Annotated[
        bool,
        About("Overhaul", "It renews the device, whose useful life then starts afresh.", since=2),
    ] = False
    campaign: Annotated[
        str | None, About("Campaign", "It is done in each round of this campaign.", since=3)
    ] = None
    offset: Annotated[
        float, About("After each round", "How long after the round it is done.", DURATION, since=3)
    ] = 0.0

    @property
    def first_time(self) -> float:
        return self.interval if self.first is None else self.first


class Campaign(Record, frozen=True):
    """A round of tests that are done together, at `interval`, twice that, and so on."""

    id: str
    interval: Annotated[float, About("Every", "The time between rounds.", PERIOD, positive=True)]
    cost: Annotated[float, About("Cost of a round", "In any one currency.", MONEY)] = 0.0
    allowed: Annotated[
        tuple[float, ...],
        About(
            "Allowed intervals", "The plan chooses among them. Without any, it is fixed.", PERIOD
        ),
    ] = ()


class Failure(Record, frozen=True):
    q: Annotated[
        float, About("q on demand", "A constant probability of failing on demand.", PROBABILITY)
    ] = 0.0
    lambda_du: Annotated[
        float, About("λ DU", "The rate of dangerous failures that stay hidden until a test.", RATE)
    ] = 0.0
    lambda_dd: Annotated[
        float, About("λ DD", "The rate of dangerous failures that diagnostics find at once.", RATE)
    ] = 0.0
    lambda_su: Annotated[
        float, About("λ SU", "The rate of safe, undetected failures. They cause trips.", RATE)
    ] = 0.0
    lambda_sd: Annotated[
        float, About("λ SD", "The rate of safe failures that diagnostics find.", RATE)
    ] = 0.0
    mttr: Annotated[
        float, About("MTTR", "The mean time to restore a detected failure.", DURATION)
    ] = 0.0
    mrt: Annotated[
        float, About("MRT", "The time to repair a failure that a test has found.", DURATION)
    ] = 0.0
    tests: Annotated[
        tuple[ProofTest, ...],
        About("Test interval", "The time between proof tests, which find hidden failures."),
    ] = ()
    law: Annotated[
        str,
        About(
            "Law",
            "The probability of being failed at the time t, in hours.",
            no_term="fails by a law of time",
        ),
    ] = ""
    on_detected: Annotated[
        Literal["repair", "trip"] | None,
        About(
            "When detected",
            "What follows a detected dangerous failure. With a trip it counts as a safe one. "
            "With a repair the plant runs on, and PFH takes no credit for a trip.",
            options={
                None: "as the function",
                "repair": "repair, and run on",
                "trip": "vote to trip",
            },
            since=2,
        ),
    ] = None
    useful_life: Annotated[
        float | None,
        About(
            "Useful life",
            "Its rates hold for so long after it is new.",
            PERIOD,
            positive=True,
            since=2,
        ),
    ] = None

    @property
    def in_operation(self) -> "Failure":
        """A detected failure that trips is a safe one."""
        if self.on_detected != "trip":
            return self
        return replace(self, lambda_dd=0.0, lambda_sd=self.lambda_sd + self.lambda_dd)

    @property
    def is_dangerous(self) -> bool:
        return bool(self.q or self.lambda_du or self.in_operation.lambda_dd or self.law)

    @property
    def is_bypassed(self) -> bool:
        return any(test.bypass for test in self.tests)
