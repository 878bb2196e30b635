"""The parameters of the common-cause models, as the inspector and the report list them."""

from typing import Any, Literal, NamedTuple

from ccfdesk.model.basics.units import SHARE, plain
from ccfdesk.model.records.dependence import Coupling

# share: a fraction. multiple: of a member's total, from 0 up. shares: a tuple of fractions.
# distribution: shares that sum to 1. flag: a bool. sets: a tuple of HitSet.
ValueKind = Literal["share", "multiple", "shares", "distribution", "flag", "sets"]
_GREEK = "γδεζηθικ"


class Parameter(NamedTuple):
    field: str  # of the coupling; "bfr.p" is a field of a field
    label: str
    tip: str
    kind: ValueKind
    per_size: bool = False  # the field is a table by group size

    def value(self, coupling: Coupling, n: int) -> Any:
        """As entered for a group of n; None if it is not."""
        value: Any = coupling
        for step in self.field.split("."):
            value = getattr(value, step, None)
        if self.per_size and value is not None:
            return value.get(str(n))
        return None if value == () else value

    def captions(self, n: int) -> list[str]:
        """The names of the values of a list, for a group of n."""
        if not self.per_size:
            return [_GREEK[i] if i < len(_GREEK) else f"ρ{i + 3}" for i in range(n - 2)]
        return [f"{self.label[0]}{k}" for k in range(1 + (self.kind == "shares"), n + 1)]

    def show(self, value: Any, digits: int = 4) -> str:
        if self.kind == "flag":
            return "yes" if value else "no"
        if self.kind == "sets":
            shares = (f"{' + '.join(s.hits)}: {SHARE.show(s.share, digits=digits)}" for s in value)
            return "; ".join(shares)
        numbers = value if isinstance(value, tuple) else (value,)
        if self.kind in ("share", "shares"):
            return ", ".join(SHARE.show(number, digits=digits) for number in numbers)
        return ", ".join(plain(number, digits) for number in numbers)


BETA = Parameter("beta", "β", "The share of a member's failures that strike others too.", "share")
PAIRWISE_BETA = Parameter(
    "beta", "β of a pair", "The share of a member's failures that strike one given other.", "share"
)
LETTERS = Parameter(
    "mgl",
    "γ, δ, …",
    "The share of common failures that reach one member more. The last letter repeats.",
    "shares",
)
ALPHA = (
    Parameter(
        "alpha",
        "α1, α2, …",
        "The share of failure events with exactly 1, 2, … members. They sum to 1.",
        "distribution",
        per_size=True,
    ),
    Parameter("staggered", "Staggered", "The α factors are for staggered testing.", "flag"),
)
BASIC = (
    Parameter(
        "basic",
        "f2, f3, …",
        "One particular event of 2, 3, … members, as a share of a member's total.",
        "shares",
        per_size=True,
    ),
)
_SHOCK = "How often a shock comes, as a multiple of a member's total."
BFR = (
    Parameter("bfr.shock", "Shocks", _SHOCK, "multiple"),
    Parameter("bfr.p", "p", "The chance that a shock fails a given member.", "share"),
    Parameter(
        "bfr.lethal", "Lethal", "Shocks that fail all, as a share of a member's total.", "share"
    ),
)
MFR = (
    Parameter("mfr.shock", "Shocks", _SHOCK, "multiple"),
    Parameter(
        "mfr.phi",
        "φ1, φ2, …",
        "The chance that a shock fails exactly 1, 2, … members. They sum to 1.",
        "distribution",
        per_size=True,
    ),
)
SETS = Parameter(
    "marshall_olkin",
    "Sets",
    "The members that fail together, and that event's share of a member's total.",
    "sets",
)
