"""The simplified formulas of IEC 61508-6 Annex B and of ISA-TR84.00.02."""

from math import comb, perm, prod

from ccfdesk.analysis.methods.channels import Channels, NotApplicable
from ccfdesk.analysis.methods.steps import Step
from ccfdesk.model.basics.units import plain

VALID_BELOW = 0.1  # of λT
_LARGEST_VOTE = 128
_TABULATED = {(1, 1), (2, 2), (1, 2), (2, 3), (1, 3)}
_DOWN_TIMES = {2: "t_CE", 3: "t_GE", 4: "t_G2E"}
_FIGURES = {"PFD_avg": "pfd_avg", "PFH": "pfh"}


class Calculation:
    def __init__(self, channels: Channels) -> None:
        if channels.m < channels.n > _LARGEST_VOTE:
            raise NotApplicable(f"the formula is worked for up to {_LARGEST_VOTE} channels.")
        self.given: list[Step] = []
        self.steps: list[Step] = []
        self.figures: dict[str, float] = {}
        self.notes, self.warnings = list(channels.notes), list[str]()
        self._values: dict[str, float] = {}

    def take(self, symbol: str, value: float, unit: str = "") -> None:
        self._values[symbol] = value
        self.given.append(Step(symbol, value, unit=unit))

    def work(self, symbol: str, formula: str, value: float, unit: str = "") -> float:
        self.steps.append(Step(symbol, value, formula, self._values, unit))
        self._values[symbol] = value
        if symbol in _FIGURES:
            self.figures[_FIGURES[symbol]] = value
        return value

    def in_series(self, channels: Channels, formula: str, value: float) -> None:
        """PFD_avg where any one channel's failure is enough."""
        if channels.q:
            self.take("q", channels.q)
            self.notes.append("The formula has no q; it is added as it stands.")
            formula = f"({formula} + q)" if channels.n > 1 else f"{formula} + q"
        self.work("PFD_avg", _times(channels.n, formula), channels.n * (value + channels.q))

    def check_range(self, what: str, product: float) -> None:
        if product > VALID_BELOW:
            self.warnings.append(
                f"{what} is {plain(product, 3)}, but the formula holds only well below"
                f" {VALID_BELOW:g}."
            )


def iec_61508(c: Channels) -> Calculation:
    working, du, dd = Calculation(c), c.lambda_du, c.lambda_dd
    working.take("λ_DU", du, "/h")
    working.take("λ_DD", dd, "/h")
    for symbol, hours in (("T_1", c.t1), ("MRT", c.mrt), ("MTTR", c.mttr)):
        working.take(symbol, hours, "h")
    if c.coverage < 1:
        working.take("c", c.coverage)
        working.take("T_2", c.t2, "h")
        working.check_range("(1 − c) · λ_DU · T_2", (1 - c.coverage) * du * c.t2)
    working.check_range("λ_D · T_1", (du + dd) * c.t1)
    working.check_range("λ_DD · MTTR", dd * c.mttr)
    if (c.m, c.n) not in _TABULATED:
        working.notes.append(f"The standard has no {c.m}oo{c.n}: this extends its formulas.")
    if c.m == c.n:
        total = working.work("λ_D", "λ_DU + λ_DD", du + dd, "/h")
        working.in_series(c, "λ_D * t_CE", total * _down_time(working, c, 2)[1])
        working.work("PFH", _times(c.n, "λ_DU"), c.n * du, "/h")
        return working
    working.take("β", c.beta)
    working.take("β_D", c.beta_d)
    u = working.work("u", "(1 - β) * λ_DU", (1 - c.beta) * du, "/h")
    own = working.work("L", "u + (1 - β_D) * λ_DD", u + (1 - c.beta_d) * dd, "/h")
    if c.k is None:
        _voted(working, c, u, own)
    else:
        _with_diagnostics(working, c, c.k, u, own)
    return working


def _voted(working: Calculation, c: Channels, u: float, own: float) -> None:
    r = c.n - c.m + 1
    working.work("λ_D", "λ_DU + λ_DD", c.lambda_du + c.lambda_dd, "/h")
    waits, times = zip(*(_down_time(working, c, j) for j in range(2, r + 2)), strict=True)
    names, ways = [_DOWN_TIMES.get(j, f"t_{j}") for j in range(2, r + 2)], perm(c.n, r)
    common = c.beta_d * c.lambda_dd * c.mttr + c.beta * c.lambda_du * waits[0]
    working.work("CC", "β_D * λ_DD * MTTR + β * λ_DU * w_2", common)
    independent = prod((c.n - index) * own * time for index, time in enumerate(times))
    working.work("PFD_avg", f"{ways} * L^{r} * {' * '.join(names)} + CC", independent + common)
    if (c.m, c.n) in _TABULATED:
        formula = f"{ways} * {'L' if r == 2 else 'L^2'} * u * {' * '.join(names[:-1])} + β * λ_DU"
        rate = ways * u * prod(own * time for time in times[:-1])
        working.work("PFH", formula, rate + c.beta * c.lambda_du, "/h")


def _with_diagnostics(working: Calculation, c: Channels, k: float, u: float, own: float) -> None:
    du, dd, sd = c.lambda_du, c.lambda_dd, c.lambda_sd
    working.take("λ_SD", sd, "/h")
    working.take("K", k)
    first, second = _wait(working, c, 2), _wait(working, c, 3)
    time = working.work(
        "t'_CE",
        "(λ_DU * w_2 + (λ_DD + λ_SD) * MTTR) / (λ_DU + λ_DD + λ_SD)" if du + dd + sd else "",
        (du * first + (dd + sd) * c.mttr) / (du + dd + sd or 1),
        "h",
    )
    both, missed = 2 * u * (own + sd) * time, 2 * (1 - k) * dd
    working.work(
        "PFD_avg",
        "2 * u * (L + λ_SD) * t'_CE * w_3 + 2 * (1 - K) * λ_DD * t'_CE + β * λ_DU * w_2",
        both * second + missed * time + c.beta * du * first,
    )
    formula = "2 * u * (L + λ_SD) * t'_CE + 2 * (1 - K) * λ_DD + β * λ_DU"
    working.work("PFH", formula, both + missed + c.beta * du, "/h")
    if dd * c.beta_d:
        working.notes.append(
            "Sources differ on a term β_D · λ_DD · MTTR for 1oo2D; it is left out."
        )


def _wait(working: Calculation, c: Channels, j: int) -> float:
    formula, hours = f"T_1 / {j} + MRT", c.t1 / j + c.mrt
    if c.coverage < 1:
        formula = f"c * ({formula}) + (1 - c) * (T_2 / {j} + MRT)"
        hours = c.coverage * hours + (1 - c.coverage) * (c.t2 / j + c.mrt)
    return working.work(f"w_{j}", formula, hours, "h")


def _down_time(working: Calculation, c: Channels, j: int) -> tuple[float, float]:
    """That of a hidden failure, and the mean over hidden and detected ones."""
    wait, total = _wait(working, c, j), c.lambda_du + c.lambda_dd
    formula = f"(λ_DU * w_{j} + λ_DD * MTTR) / λ_D" if total else ""
    hours = (c.lambda_du * wait + c.lambda_dd * c.mttr) / (total or 1)
    return wait, working.work(_DOWN_TIMES.get(j, f"t_{j}"), formula, hours, "h")


def isa_tr84(c: Channels) -> Calculation:
    if c.coverage < 1:
        raise NotApplicable("the formula has no term for an imperfect or partial test.")
    working, exposure = Calculation(c), c.lambda_du * c.t1
    working.take("λ_DU", c.lambda_du, "/h")
    working.take("T", c.t1, "h")
    working.check_range("λ_DU · T", exposure)
    if c.lambda_dd or c.mrt:
        left_out = (["detected failures"] if c.lambda_dd else []) + (
            ["repair time"] if c.mrt else []
        )
        working.notes.append(f"The formula leaves out {' and '.join(left_out)}.")
    if c.m == c.n:
        working.in_series(c, "λ_DU * T / 2", exposure / 2)
        return working
    r = c.n - c.m + 1
    working.take("β", c.beta)
    x = working.work("x", "(1 - β) * λ_DU * T", (1 - c.beta) * exposure)
    formula = _times(comb(c.n, r), f"x^{r} / {r + 1} + β * λ_DU * T / 2")
    working.work("PFD_avg", formula, comb(c.n, r) * prod([x] * r) / (r + 1) + c.beta * exposure / 2)
    return working


def _times(factor: int, formula: str) -> str:
    return formula if factor == 1 else f"{factor} * {formula}"
