"""The parametric common-cause models.

A model gives a group's β and its *shape*: for k = 2..n, the part of β that falls on events of
exactly k members. One particular such event is f_k = β · shape_k / C(n−1, k−1).
"""

from collections.abc import Callable, Sequence
from math import comb
from typing import NamedTuple

from ccfdesk.model.document import DEFAULT_BETA, Coupling, ModelName

Shape = tuple[float, ...]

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
DETECTED_RATIO = 0.5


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

    def event_weight(self, k: int) -> float:
        """f_k / β."""
        return self.shape[k - 2] / comb(len(self.shape), k - 1)


class Model(NamedTuple):
    label: str
    summary: str
    given: Callable[[Coupling, int], Given]
    shape_field: str = ""
    has_subsets: bool = True


def _beta_factor(coupling: Coupling, n: int) -> Given:
    return Given(coupling.beta, (0.0,) * (n - 2) + (1.0,))


def _multiple_greek_letters(coupling: Coupling, n: int) -> Given:
    known = coupling.mgl or n == 2
    return Given(coupling.beta, _shape_of_letters(coupling.mgl, n) if known else None)


def _alpha_factor(coupling: Coupling, n: int) -> Given:
    if (alphas := coupling.alpha.get(str(n))) is None:
        return Given(None, None)
    weights = [alpha * (1 if coupling.staggered else k) for k, alpha in enumerate(alphas, 1)]
    dependent = sum(weights[1:])
    return Given(
        dependent / (weights[0] + dependent), _normalised(weights[1:]) if dependent else None
    )


MODELS: dict[ModelName, Model] = {
    "beta": Model(
        "β-factor",
        "A common cause always fails the whole group.",
        _beta_factor,
        has_subsets=False,
    ),
    "mgl": Model(
        "MGL",
        "Multiple Greek letters: γ of common failures reach a third member, δ of those a fourth.",
        _multiple_greek_letters,
        "mgl",
    ),
    "alpha": Model(
        "α-factor",
        "αk is the share of failure events in which exactly k members fail.",
        _alpha_factor,
        "alpha",
    ),
}


def dependence(model: ModelName, coupling: Coupling, n: int) -> Dependence:
    """The model's parameters for a group of n, with whatever is missing assumed."""
    beta, shape = MODELS[model].given(coupling, n)
    assumed = []
    if beta is None and (beta := coupling.beta) is None:
        beta = _beta_of_other_parameters(coupling, n)
        assumed.append("beta")
    if shape is None:
        shape = generic_shape(n)
        assumed.append(MODELS[model].shape_field)
    if (beta_d := coupling.beta_d) is None:
        beta_d = DETECTED_RATIO * beta
        assumed.append("beta_d")
    return Dependence(beta, beta_d, shape, tuple(assumed))


def _beta_of_other_parameters(coupling: Coupling, n: int) -> float:
    nearest_first = sorted(map(int, coupling.alpha), key=lambda size: (abs(size - n), -size))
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
