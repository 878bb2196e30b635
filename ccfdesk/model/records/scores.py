"""The figures behind a scored or a typical β."""

from collections.abc import Iterable
from typing import Literal

ScoredFor = Literal["logic", "field"]
PARTS: dict[ScoredFor, str] = {"field": "sensors or final elements", "logic": "logic"}

# IEC 61508-6, Annex D.
CATEGORIES = (
    "Separation",
    "Diversity",
    "Complexity and maturity",
    "Assessment and feedback",
    "Procedures",
    "Competence",
    "Environmental control",
    "Environmental testing",
)
MULTIPLIERS = {
    "1oo2": 1.0,
    **{"1oo3": 0.5, "2oo3": 1.5},
    **{"1oo4": 0.3, "2oo4": 0.6, "3oo4": 1.75},
    **{"1oo5": 0.2, "2oo5": 0.4, "3oo5": 0.8, "4oo5": 2.0},
}
_DIAGNOSTIC_INTERVALS: dict[ScoredFor, tuple[str, ...]] = {
    "logic": ("under 1 min", "1 to 5 min"),
    "field": ("under 2 h", "2 h to 2 days", "2 days to 1 week"),
}
# By diagnostic coverage, then by interval. Anything less gives 0.
_Z: dict[ScoredFor, dict[int, tuple[float, ...]]] = {
    "logic": {99: (2, 1), 90: (1.5, 0.5), 60: (1,)},
    "field": {99: (2, 1.5, 1), 90: (1.5, 1, 0.5), 60: (1, 0.5)},
}
_STEPS = (45, 70, 120)
_BETAS: dict[ScoredFor, tuple[float, ...]] = {
    "logic": (0.05, 0.02, 0.01, 0.005),
    "field": (0.1, 0.05, 0.02, 0.01),
}

# ISO 13849-1, Annex F: each measure with its points.
MEASURES = {
    "separation": ("Separation", 15),
    "diversity": ("Diversity", 20),
    "overload": ("Protection against overload", 15),
    "well-tried": ("Well-tried parts", 5),
    "analysis": ("Failure-mode analysis", 5),
    "training": ("Training", 5),
    "emc": ("EMC and contamination", 25),
    "environment": ("Other surroundings", 10),
}
PASS_MARK, PASS_BETA = 65, 0.02

# PDS data handbook, 2021.
TYPICAL = {
    "sensor": ("Transmitter, switch or detector", 0.1),
    "push-button": ("Push button", 0.05),
    "plc": ("Standard PLC", 0.07),
    "safety-plc": ("Safety PLC", 0.05),
    "hardwired": ("Hardwired logic", 0.03),
    "valve": ("Shutdown, blowdown or control valve", 0.08),
    "relief-valve": ("Relief valve", 0.07),
    "damper": ("Damper", 0.12),
    "relay": ("Breaker or relay", 0.05),
}


def z_choices(part: ScoredFor) -> dict[float, str]:
    """Each value of Z, with the diagnostic coverages and intervals that give it."""
    cases: dict[float, list[str]] = {0: ["no diagnostics, or poorer ones"]}
    for coverage, values in _Z[part].items():
        for z, interval in zip(values, _DIAGNOSTIC_INTERVALS[part], strict=False):
            cases.setdefault(z, []).append(f"DC ≥ {coverage} %, {interval}")
    return {z: f"{z:g} ({'; or '.join(cases[z])})" for z in sorted(cases)}


def annex_d_scores(x: float, y: float, z: float) -> tuple[float, float]:
    """S and S_D, rounded so that decimal scores which add up to a step reach it."""
    return round(x + y, 9), round(x * (z + 1) + y, 9)


def annex_d_beta(score: float, part: ScoredFor) -> float:
    return _BETAS[part][sum(score >= step for step in _STEPS)]


def annex_f_points(measures: Iterable[str]) -> int:
    return sum(MEASURES[measure][1] for measure in set(measures))
