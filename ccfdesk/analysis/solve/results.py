"""What an analysis and a sweep return."""

from dataclasses import dataclass, field
from math import expm1
from typing import Any, NamedTuple

from ccfdesk.analysis.ccf.assumptions import Assumption
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.measures import PFD_AVG, PFH, Measure
from ccfdesk.model.records.purposes import PURPOSES, Purpose, PurposeName

DEFAULT_POINTS, MAX_POINTS = 101, 10_001  # of a sweep


def check_points(points: int) -> None:
    if not 2 <= points <= MAX_POINTS:
        raise InputError(f"points is {points}, but must be from 2 to {MAX_POINTS:,}.")


class Lower(NamedTuple):
    """Proven lower bounds."""

    q_s: float
    q_end: float
    pfd_avg: float


@dataclass(frozen=True)
class Result:
    q_s: float
    q_end: float
    pfd_avg: float
    common_cause_share: float
    groups: tuple[Group, ...]
    problems: tuple[Problem, ...]
    assumed: tuple[Assumption, ...]
    pfh: float | None = None  # unless it is the measure, or was asked for
    measure: Measure = field(default=PFD_AVG, repr=False)
    hours_bypassed: float = 0.0  # a year, for which bypasses alone defeat the system
    lower: Lower | None = None  # if there are any, the figures are only upper bounds
    purpose: PurposeName = "safety"
    mission_time: float = field(default=0.0, repr=False)
    shared_share: float = 0.0
    unavailability: float | None = None  # these three under their own purpose only
    outages: float | None = None  # per hour
    failure_probability: float | None = None

    @property
    def figure(self) -> float | None:
        """The measure's; None if that was refused."""
        return self.of(self.measure)

    def of(self, measure: Measure) -> float | None:
        figure: float | None = getattr(self, measure.key)
        return figure

    @property
    def intent(self) -> Purpose:
        return PURPOSES[self.purpose]

    @property
    def downtime(self) -> float | None:
        """In hours a year."""
        return None if self.unavailability is None else self.unavailability * YEAR

    @property
    def mean_outage(self) -> float | None:
        """In hours."""
        return self.pfd_avg / self.outages if self.outages else None

    @property
    def outage_chance(self) -> float | None:
        """Of an outage within the mission time, if outages come at random while it works."""
        if self.outages is None:
            return None
        working = 1 - self.pfd_avg
        return -expm1(-self.outages * self.mission_time / working) if working > 0 else 1.0

    @property
    def uses_pfh(self) -> bool:
        """For scripts. The program itself asks the `measure`."""
        return self.measure is PFH

    @property
    def sil(self) -> int | None:
        """The band of the measure's figure; 0 if that was refused. None outside safety."""
        if not self.intent.has_sil:
            return None
        return 0 if self.figure is None else self.measure.band(self.figure)

    @property
    def sil_by_pfh(self) -> int | None:
        return None if self.pfh is None else PFH.band(self.pfh)

    @property
    def rrf(self) -> float | None:
        return 1 / self.pfd_avg if self.pfd_avg > 1e-300 and self.intent.has_sil else None

    def to_dict(self) -> dict[str, Any]:
        own = () if self.intent.has_sil else (each.key for each in self.intent.at_low_demand)
        figures = (
            *("purpose", *own, "q_s", "q_end", "pfd_avg", "sil", "rrf"),
            *("common_cause_share", "shared_share"),
        )
        has_pfh = self.measure is PFH or self.pfh is not None
        asked_for: dict[str, Any] = {"pfh": self.pfh} if has_pfh else {}
        if self.lower:
            asked_for["bounds"] = {
                name: {"lower": value, "upper": getattr(self, name)}
                for name, value in self.lower._asdict().items()
            }
        if self.hours_bypassed:
            asked_for["hours_bypassed"] = self.hours_bypassed
        return {name: getattr(self, name) for name in figures} | {
            "groups": [
                {
                    "resource": group.resource,
                    "members": list(group.members),
                    "model": group.model,
                    "beta": group.beta,
                    "beta_d": group.beta_d,
                    "assumed": list(group.assumed),
                    "reason": group.reason,
                }
                | ({"pairwise_beta": group.typed_beta} if group.model == "pds" else {})
                for group in self.groups
            ],
            "problems": [problem.to_dict() for problem in self.problems],
            "assumed": [assumption._asdict() for assumption in self.assumed],
            **asked_for,
        }


@dataclass(frozen=True)
class Sweep:
    beta: tuple[float, ...]
    q_s: tuple[float, ...]
    pfd_avg: tuple[float, ...]
    design_beta: float
    problems: tuple[Problem, ...]
    pfh: tuple[float, ...] | None = None
    unavailability: tuple[float, ...] | None = None
    outages: tuple[float, ...] | None = None
    failure_probability: tuple[float, ...] | None = None

    def of(self, measure: Measure) -> tuple[float, ...] | None:
        curve: tuple[float, ...] | None = getattr(self, measure.key)
        return curve

    def to_dict(self) -> dict[str, Any]:
        names = (
            "beta",
            "unavailability",
            "outages",
            "failure_probability",
            "q_s",
            "pfd_avg",
            "pfh",
        )
        columns = {name: getattr(self, name) for name in names}
        return {name: list(values) for name, values in columns.items() if values is not None}
