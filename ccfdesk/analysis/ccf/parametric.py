"""The parametric common-cause models.

A model gives a group's β and its *shape*: for k = 2..n, the part of β that falls on events of
exactly k members. One particular such event is f_k = β · shape_k / C(n−1, k−1).
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from ccfdesk.analysis.ccf import parameters, shocks
from ccfdesk.analysis.ccf.parameters import Parameter
from ccfdesk.model.records.dependence import DEFAULT_BETA, Coupling, HitSet, ModelName
from ccfdesk.model.records.purposes import SAFETY, Purpose

Shape = tuple[float, ...]
Members = Sequence[str]
Fields = dict[str, Any]  # of a coupling

# Dirichlet parameters a_1..a_n of the US NRC's generic prior (INL/EXT-21-62940).
GENERIC_PRIOR = {
    2: (22.41, 0.4685),
    3: (57.98, 0.8512, 0.2768),
    4: (90.68, 1.260, 0.4024, 0.2315),
    5: (190.8, 1.924, 1.049, 0.3822, 0.07674),
    6: (225.2, 1.701, 1.207, 0.5960, 0.2211, 0.1098),
    7: (371.8, 2.243, 1.630, 1.083, 0.5654, 0.1916, 0.0348),
    8: (390.0, 2.018, 1.391, 1.062, 0.7026, 0.3497, 0.1078, 0.09469),
}


class Given(NamedTuple):
    """What a model's own parameters say about a group; None where they are missing."""

    beta: float | None
    shape: Shape | None


class Dependence(NamedTuple):
    """A group's parameters, complete. `assumed` names those that were filled in."""

    beta: float
    beta_d: float
    shape: Shape
    assumed: tuple[str, ...]
    has_own_beta: bool = False  # the model's parameters fix β, not the coupling's `beta`
    per_typed_beta: float = 1.0  # above 1 for PDS, whose typed β is that of a pair
    sets: tuple[HitSet, ...] = ()  # named sets, with shares of β; `shape` is then their average
    detected_ratio: float | None = None  # β_D / β, where β_D is not typed but follows β
    takes_hidden: bool = True  # else it couples only the failures to run

    def event_weight(self, k: int) -> float:
        """f_k / β."""
        return shocks.times_choices(self.shape[k - 2], len(self.shape), k - 1, power=-1)

    @property
    def events_by_size(self) -> list[float]:
        """C(n, k) f_k / β, for k = 2..n."""
        return [(len(self.shape) + 1) * part / k for k, part in enumerate(self.shape, 2)]

    def member_weights(self, members: Members) -> tuple[float, ...]:
        """Each member's dependent share, over β."""
        return _member_shares(self.sets, members) if self.sets else (1.0,) * len(members)


class Model(NamedTuple):
    label: str
    summary: str
    parameters: tuple[Parameter, ...]
    given: Callable[[Coupling, int], Given]
    fitted: Callable[[Coupling, Dependence, Members], Fields]  # this β, and the nearest shape
    shape_field: str = ""
    has_subsets: bool = True
    per_typed_beta: Callable[[int], float] = lambda _: 1.0
    nearest: Callable[[Shape], Shape] = lambda shape: shape  # that its parameters can express


def _of_parts(parts: Sequence[float], scale: float = 1.0) -> Given:
    return Given(scale * sum(parts), _normalised(parts) if any(parts) else None)


def _multiple_greek_letters(coupling: Coupling, n: int) -> Given:
    return Given(None, _shape_of_letters(coupling.mgl, n) if coupling.mgl or n == 2 else None)


def _alpha_factor(coupling: Coupling, n: int) -> Given:
    if (alphas := coupling.alpha.get(str(n))) is None:
        return Given(None, None)
    weights = [alpha * (1 if coupling.staggered else k) for k, alpha in enumerate(alphas, 1)]
    dependent = sum(weights[1:])
    return Given(
        dependent / (weights[0] + dependent), _normalised(weights[1:]) if dependent else None
    )


def _fitted_alpha(coupling: Coupling, group: Dependence, members: Members) -> Fields:
    alphas = alphas_of(group.beta, group.shape, coupling.staggered)
    return {"alpha": coupling.alpha | {str(len(members)): alphas}}


def _basic_parameter(coupling: Coupling, n: int) -> Given:
    if (shares := coupling.basic.get(str(n))) is None:
        return Given(None, None)
    return _of_parts([shocks.times_choices(f, n - 1, k - 1) for k, f in enumerate(shares, 2)])


def _fitted_basic(coupling: Coupling, group: Dependence, members: Members) -> Fields:
    shares = tuple(group.beta * group.event_weight(k) for k in range(2, len(members) + 1))
    return {"basic": coupling.basic | {str(len(members)): shares}}


def _binomial_failure_rate(coupling: Coupling, n: int) -> Given:
    return Given(None, None) if coupling.bfr is None else _of_parts(*shocks.of_bfr(coupling.bfr, n))


def _multinomial_failure_rate(coupling: Coupling, n: int) -> Given:
    if coupling.mfr is None or (phi := coupling.mfr.phi.get(str(n))) is None:
        return Given(None, None)
    return _of_parts(shocks.of_phi(phi), coupling.mfr.shock)


def _fitted_sets(coupling: Coupling, group: Dependence, members: Members) -> Fields:
    own = group.sets or [
        HitSet(hits, group.event_weight(k))
        for k, part in enumerate(group.shape, 2)
        if part
        for hits in combinations(members, k)
    ]
    others = [s for s in coupling.marshall_olkin if not set(s.hits) <= set(members)]
    return {"marshall_olkin": (*others, *(HitSet(s.hits, s.share * group.beta) for s in own))}


MODELS: dict[ModelName, Model] = {
    "beta": Model(
        "β-factor",
        "A common cause always fails the whole group.",
        (parameters.BETA,),
        lambda _, n: Given(None, (0.0,) * (n - 2) + (1.0,)),
        lambda _, group, __: {"beta": group.beta},
        has_subsets=False,
    ),
    "mgl": Model(
        "MGL",
        "Multiple Greek letters: γ of common failures reach a third member, δ of those a fourth.",
        (parameters.BETA, parameters.LETTERS),
        _multiple_greek_letters,
        lambda _, group, __: {"beta": group.beta, "mgl": letters_of(group.shape)},
        "mgl",
    ),
    "alpha": Model(
        "α-factor",
        "αk is the share of failure events in which exactly k members fail.",
        parameters.ALPHA,
        _alpha_factor,
        _fitted_alpha,
        "alpha",
    ),
    "basic": Model(
        "Basic parameter",
        "fk is the size of one particular event of k members, as a share of a member's total.",
        parameters.BASIC,
        _basic_parameter,
        _fitted_basic,
        "basic",
    ),
    "bfr": Model(
        "Binomial failure rate",
        "A shock fails each member with probability p; a lethal shock fails them all.",
        parameters.BFR,
        _binomial_failure_rate,
        lambda c, group, _: {"bfr": shocks.fitted_bfr(c.bfr, group.beta, group.shape)},
        "bfr",
        nearest=lambda shape: _normalised(
            shocks.of_bfr(shocks.fitted_bfr(None, 1, shape), len(shape) + 1)[0]
        ),
    ),
    "mfr": Model(
        "Multinomial failure rate",
        "A shock fails exactly k members with probability φk.",
        parameters.MFR,
        _multinomial_failure_rate,
        lambda c, group, _: {"mfr": shocks.fitted_mfr(c.mfr, group.beta, group.shape)},
        "mfr",
    ),
    "marshall-olkin": Model(
        "Marshall-Olkin",
        "Each named set of members has a common event of its own size.",
        (parameters.SETS,),
        lambda _, __: Given(None, None),
        _fitted_sets,
        "marshall_olkin",
    ),
    "pds": Model(
        "PDS",
        "β is that of a pair; fixed factors say how often a common cause reaches further.",
        (parameters.PAIRWISE_BETA,),
        lambda _, n: Given(None, _normalised(shocks.of_pds(n))),
        lambda _, group, members: {"beta": group.beta / sum(shocks.of_pds(len(members)))},
        per_typed_beta=lambda n: sum(shocks.of_pds(n)),
    ),
}


def dependence(
    model: ModelName, coupling: Coupling, n: int, members: Members = (), purpose: Purpose = SAFETY
) -> Dependence:
    """The model's parameters for a group of n, with whatever is missing assumed."""
    beta, shape = MODELS[model].given(coupling, n)
    sets = _sets_within(coupling, members) if parameters.SETS in MODELS[model].parameters else ()
    if sets:
        beta, shape, sets = _of_sets(sets, members)
    has_own_beta, assumed = beta is not None, []
    if beta is None and (beta := coupling.beta) is None:
        beta = _beta_of_other_parameters(coupling, n, members)
        assumed.append("beta")
    if shape is None:
        shape = MODELS[model].nearest(generic_shape(n))
        assumed.append(MODELS[model].shape_field)
    ratio, beta_d = None, coupling.beta_d
    if beta_d is None or coupling.only == "start":
        ratio = 0.0 if coupling.only == "start" else purpose.detected_ratio
        beta_d = ratio * beta
        assumed += ["beta_d"] if 0 < ratio < 1 else []  # it takes credit for diagnostics
    factor = MODELS[model].per_typed_beta(n)
    return Dependence(
        *(beta * factor, beta_d * factor, shape, tuple(assumed), has_own_beta, factor, sets),
        detected_ratio=ratio,
        takes_hidden=coupling.only != "run",
    )


def _sets_within(coupling: Coupling, members: Members) -> tuple[HitSet, ...]:
    return tuple(filter(lambda s: set(members).issuperset(s.hits), coupling.marshall_olkin))


def _member_shares(sets: Sequence[HitSet], members: Members) -> tuple[float, ...]:
    return tuple(sum(s.share for s in sets if member in s.hits) for member in members)


def _of_sets(sets: Sequence[HitSet], members: Members) -> tuple[float, Shape, tuple[HitSet, ...]]:
    beta = max(_member_shares(sets, members))
    if not beta:  # a sweep from zero gives the sets equal weight
        sets = [HitSet(s.hits, 1.0) for s in sets]
    largest, parts = max(_member_shares(sets, members)), [0.0] * (len(members) - 1)
    for s in sets:
        parts[len(s.hits) - 2] += s.share * len(s.hits)
    return beta, _normalised(parts), tuple(HitSet(s.hits, s.share / largest) for s in sets)


def _beta_of_other_parameters(coupling: Coupling, n: int, members: Members) -> float:
    """What any model's parameters give for this group, or else for the nearest size."""
    if sets := _sets_within(coupling, members):
        return _of_sets(sets, members)[0]
    sizes = {n, *map(int, [*coupling.alpha, *coupling.basic])}
    sizes.update(map(int, coupling.mfr.phi if coupling.mfr else ()))
    nearest_first = sorted(sizes, key=lambda size: (abs(size - n), -size))
    betas = (m.given(coupling, size).beta for size in nearest_first for m in MODELS.values())
    return next((beta for beta in betas if beta is not None), DEFAULT_BETA)


def generic_shape(n: int) -> Shape:
    """The generic prior as staggered α; past its largest group, that group's MGL letters."""
    if n in GENERIC_PRIOR:
        return _normalised(GENERIC_PRIOR[n][1:])
    return _shape_of_letters(letters_of(generic_shape(max(GENERIC_PRIOR))), n)


def letters_of(shape: Shape) -> tuple[float, ...]:
    """γ, δ, … of a shape."""
    tails = [sum(shape[k:]) for k in range(len(shape))]
    return tuple(tails[k] / tails[k - 1] if tails[k - 1] else 0.0 for k in range(1, len(shape)))


def alphas_of(beta: float, shape: Shape, staggered: bool) -> tuple[float, ...]:
    """α_1..α_n that give this β and shape."""
    weights = [1 - beta, *(beta * part for part in shape)]
    return _normalised([weight / (1 if staggered else k) for k, weight in enumerate(weights, 1)])


def _shape_of_letters(letters: Sequence[float], n: int) -> Shape:
    shape, reaching = [], 1.0
    for index in range(n - 2):
        letter = letters[min(index, len(letters) - 1)]
        shape.append(reaching * (1 - letter))
        reaching *= letter
    return (*shape, reaching)


def _normalised(weights: Sequence[float]) -> Shape:
    total = sum(weights)
    return tuple(weight / total for weight in weights)
