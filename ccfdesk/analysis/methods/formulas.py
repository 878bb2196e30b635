"""The simplified formulas of IEC 61508-6 Annex B and of ISA-TR84.00.02.

Both are written for a channel of one device. For a leg of several parts, each product of a rate
and a time or a β becomes a sum over the parts, which is the same formula where the parts are alike.
"""

from collections.abc import Callable
from math import comb, perm, prod
from string import ascii_lowercase

from ccfdesk.analysis.methods.channels import Channels, NotApplicable, Part
from ccfdesk.analysis.methods.steps import Step
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.units import plain

VALID_BELOW = 0.1  # of λT
_LARGEST_VOTE = 128
_TABULATED = {(1, 1), (2, 2), (1, 2), (2, 3), (1, 3)}
_DOWN_TIMES = {2: "t_CE", 3: "t_GE", 4: "t_G2E"}
_FIGURES = {"PFD_avg": "pfd_avg", "PFH": "pfh"}

_Term = tuple[str, float]  # a formula, and its value


class Calculation:
    """The steps of one formula for one subsystem, as they are worked."""

    def __init__(self, channels: Channels) -> None:
        if channels.m < channels.n > _LARGEST_VOTE:
            raise NotApplicable(f"the formula is worked for up to {_LARGEST_VOTE} channels.")
        self.channels = channels
        self.given: list[Step] = []
        self.steps: list[Step] = []
        self.figures: dict[str, float] = {}
        self.notes, self.warnings = list(channels.notes), list[str]()
        self.values: dict[str, float] = {}
        self._letters: dict[str, str] = {}
        if channels.parts[1:]:
            for at, part in enumerate(channels.parts):
                self._letters[part.name] = ascii_lowercase[at] if at < 26 else f"p{at + 1}"
            legend = ", ".join(f"{mark} is {quote(name)}" for name, mark in self._letters.items())
            self.notes.insert(0, f"A leg's parts are in series: {legend}.")

    def of(self, part: Part, symbol: str) -> str:
        """The symbol with the part's letter, if the leg has several."""
        letter = self._letters.get(part.name)
        return f"{symbol}{',' if '_' in symbol else '_'}{letter}" if letter else symbol

    def having(self, rate: str) -> list[Part]:
        """The parts with that rate. A lone part counts without it, so its formula stands whole."""
        return [part for part in self.channels.parts if getattr(part, rate) or not self._letters]

    def take(self, symbol: str, value: float, unit: str = "") -> None:
        self.values[symbol] = value
        self.given.append(Step(symbol, value, unit=unit))

    def work(self, symbol: str, formula: str, value: float, unit: str = "") -> float:
        self.steps.append(Step(symbol, value, formula, self.values, unit))
        self.values[symbol] = value
        if symbol in _FIGURES:
            self.figures[_FIGURES[symbol]] = value
        return value

    def summed(self, rate: str, *factors: str) -> _Term:
        """A product of the parts' symbols, summed over those with that rate.

        A factor may be the complement of a symbol, as `1 - β` is.
        """

        def factor(part: Part, text: str) -> _Term:
            symbol = self.of(part, text.removeprefix("1 - "))
            value = self.values[symbol]
            return (f"(1 - {symbol})", 1 - value) if text.startswith("1 - ") else (symbol, value)

        products = [[factor(part, text) for text in factors] for part in self.having(rate)]
        return _sum(*((" * ".join(t for t, _ in p), prod(v for _, v in p)) for p in products))

    def total(self, rate: str, symbol: str) -> float:
        """The leg's rate. Where it has several parts, adding them is a step."""
        formula, value = self.summed(rate, symbol)
        return self.work(symbol, formula, value, "/h") if self._letters else value

    def take_tests(self, part: Part, full_test: str) -> None:
        """`full_test` names the interval of a part that has just one test."""
        for number, level in enumerate(part.tests, 1):
            interval = f"T_{number}" if part.tests[1:] else full_test
            self.take(self.of(part, interval), level.interval, "h")
            if level.coverage < 1:
                self.take(self._coverage(part, number), level.coverage)

    def over_tests(self, part: Part, wait: Callable[[str, float], _Term]) -> _Term:
        """A time, averaged over the shares of the part's hidden rate that each test adds."""
        terms, before, found = [], "", 0.0
        for number, level in enumerate(part.tests, 1):
            formula, hours = wait(self.of(part, f"T_{number}"), level.interval)
            coverage = self._coverage(part, number) if level.coverage < 1 else "1"
            share = f"({coverage} - {before})" if before else coverage
            formula = f"{share} * {_enclosed(formula)}" if part.tests[1:] else formula
            terms.append((formula, (level.coverage - found) * hours))
            before, found = coverage, level.coverage
        return _sum(*terms)

    def _coverage(self, part: Part, number: int) -> str:
        return self.of(part, f"c_{number}" if part.tests[2:] else "c")

    def in_series(self, formula: str, value: float) -> None:
        """Works PFD_avg where any one channel's failure is enough."""
        q, n = self.channels.q, self.channels.n
        if q:
            self.take("q", q)
            self.notes.append("The formula has no q; it is added as it stands.")
            formula = f"{formula} + q"
        self.work("PFD_avg", _times(n, _enclosed(formula) if n > 1 else formula), n * (value + q))

    def check_range(self, what: str, product: float) -> None:
        if product > VALID_BELOW:
            self.warnings.append(
                f"{what} is {plain(product, 3)}, but the formula holds only well below"
                f" {VALID_BELOW:g}."
            )


def iec_61508(c: Channels) -> Calculation:
    working = Calculation(c)
    _take_for_iec(working)
    if (c.m, c.n) not in _TABULATED:
        working.notes.append(f"The standard has no {c.m}oo{c.n}: this extends its formulas.")
    du, dd = working.total("lambda_du", "λ_DU"), working.total("lambda_dd", "λ_DD")
    if c.m == c.n:
        total = working.work("λ_D", "λ_DU + λ_DD", du + dd, "/h")
        working.in_series("λ_D * t_CE", total * _down_time(working, 2))
        working.work("PFH", _times(c.n, "λ_DU"), c.n * du, "/h")
        return working
    u = working.work("u", *working.summed("lambda_du", "1 - β", "λ_DU"), "/h")
    detected = working.summed("lambda_dd", "1 - β_D", "λ_DD")
    independent = working.work("L", *_sum(("u", u), detected), "/h")
    if c.k is None:
        _voted(working, u, independent)
    else:
        _with_diagnostics(working, c.k, u, independent)
    return working


def _take_for_iec(working: Calculation) -> None:
    c = working.channels
    hidden, detected, safe = map(working.having, ("lambda_du", "lambda_dd", "lambda_sd"))
    for part in c.parts:
        if part in hidden:
            working.take(working.of(part, "λ_DU"), part.lambda_du, "/h")
            working.take_tests(part, "T_1")
            working.take(working.of(part, "MRT"), part.mrt, "h")
        if part in detected:
            working.take(working.of(part, "λ_DD"), part.lambda_dd, "/h")
        if part in safe and c.k is not None:
            working.take(working.of(part, "λ_SD"), part.lambda_sd, "/h")
        if part in detected or part in safe:
            working.take(working.of(part, "MTTR"), part.mttr, "h")
        if part in hidden and c.m < c.n:
            working.take(working.of(part, "β"), part.beta)
        if part in detected and c.m < c.n:
            working.take(working.of(part, "β_D"), part.beta_d)
    first = [(part, part.tests[0]) for part in c.parts]
    missed = (p.lambda_du * (_mean_interval(p) - t.coverage * t.interval) for p, t in first)
    working.check_range("(1 − c) · λ_DU · T_2", sum(missed))
    working.check_range(
        "λ_D · T_1", sum((p.lambda_du + p.lambda_dd) * t.interval for p, t in first)
    )
    working.check_range("λ_DD · MTTR", sum(part.lambda_dd * part.mttr for part in c.parts))
    if any(part.tests[2:] for part in c.parts):
        working.notes.append("The standard has one imperfect test: this extends it to several.")


def _voted(working: Calculation, u: float, independent: float) -> None:
    c = working.channels
    r = c.n - c.m + 1
    working.work("λ_D", "λ_DU + λ_DD", c.lambda_du + c.lambda_dd, "/h")
    times = [_down_time(working, j) for j in range(2, r + 2)]
    names, ways = [_DOWN_TIMES.get(j, f"t_{j}") for j in range(2, r + 2)], perm(c.n, r)
    detected = working.summed("lambda_dd", "β_D", "λ_DD", "MTTR")
    common = working.work("CC", *_sum(detected, working.summed("lambda_du", "β", "λ_DU", "w_2")))
    together = prod((c.n - index) * independent * time for index, time in enumerate(times))
    working.work("PFD_avg", f"{ways} * L^{r} * {' * '.join(names)} + CC", together + common)
    if (c.m, c.n) in _TABULATED:
        formula = f"{ways} * {'L' if r == 2 else 'L^2'} * u * {' * '.join(names[:-1])}"
        rate = ways * u * prod(independent * time for time in times[:-1])
        working.work("PFH", *_sum((formula, rate), working.summed("lambda_du", "β", "λ_DU")), "/h")


def _with_diagnostics(working: Calculation, k: float, u: float, independent: float) -> None:
    c = working.channels
    du, dd, sd = c.lambda_du, c.lambda_dd, working.total("lambda_sd", "λ_SD")
    working.take("K", k)
    _work_waits(working, 2)
    _work_waits(working, 3)
    if c.parts[1:]:
        working.work("w_3", *_over(working.summed("lambda_du", "λ_DU", "w_3"), "λ_DU", du), "h")
    down = _sum(
        working.summed("lambda_du", "λ_DU", "w_2"),
        working.summed("lambda_dd", "λ_DD", "MTTR"),
        working.summed("lambda_sd", "λ_SD", "MTTR"),
    )
    time = working.work("t'_CE", *_over(down, "(λ_DU + λ_DD + λ_SD)", du + dd + sd), "h")
    both, missed = 2 * u * (independent + sd) * time, 2 * (1 - k) * dd
    pfd = _sum(
        ("2 * u * (L + λ_SD) * t'_CE * w_3", both * working.values["w_3"]),
        ("2 * (1 - K) * λ_DD * t'_CE", missed * time),
        working.summed("lambda_du", "β", "λ_DU", "w_2"),
    )
    working.work("PFD_avg", *pfd)
    rate = ("2 * u * (L + λ_SD) * t'_CE + 2 * (1 - K) * λ_DD", both + missed)
    working.work("PFH", *_sum(rate, working.summed("lambda_du", "β", "λ_DU")), "/h")
    if any(part.lambda_dd * part.beta_d for part in c.parts):
        working.notes.append(
            "Sources differ on a term β_D · λ_DD · MTTR for 1oo2D; it is left out."
        )


def _work_waits(working: Calculation, j: int) -> None:
    """Each part's w_j: how long its hidden failure lasts."""
    for part in working.having("lambda_du"):

        def wait(interval: str, hours: float, part: Part = part) -> _Term:
            return f"{interval} / {j} + {working.of(part, 'MRT')}", hours / j + part.mrt

        working.work(working.of(part, f"w_{j}"), *working.over_tests(part, wait), "h")


def _down_time(working: Calculation, j: int) -> float:
    """The mean over the leg's hidden and detected failures."""
    _work_waits(working, j)
    down = _sum(
        working.summed("lambda_du", "λ_DU", f"w_{j}"), working.summed("lambda_dd", "λ_DD", "MTTR")
    )
    symbol = _DOWN_TIMES.get(j, f"t_{j}")
    return working.work(symbol, *_over(down, "λ_D", working.values["λ_D"]), "h")


def isa_tr84(c: Channels) -> Calculation:
    working = Calculation(c)
    for part in working.having("lambda_du"):
        working.take(working.of(part, "λ_DU"), part.lambda_du, "/h")
        working.take_tests(part, "T")
        if c.m < c.n:
            working.take(working.of(part, "β"), part.beta)
        if part.tests[1:]:
            interval = working.over_tests(part, lambda symbol, hours: (symbol, hours))
            working.work(working.of(part, "T"), *interval, "h")
    formula, exposure = working.summed("lambda_du", "λ_DU", "T")
    working.check_range("λ_DU · T", exposure)
    left_out = ["detected failures"] if c.lambda_dd else []
    left_out += ["repair time"] if any(part.mrt for part in c.parts) else []
    if left_out:
        working.notes.append(f"The formula leaves out {' and '.join(left_out)}.")
    if any(part.tests[1:] for part in c.parts):
        working.notes.append("With imperfect tests, T is the intervals' mean, weighed by coverage.")
    if c.m == c.n:
        working.in_series(f"{_enclosed(formula or '0')} / 2", exposure / 2)
        return working
    r = c.n - c.m + 1
    x = working.work("x", *working.summed("lambda_du", "1 - β", "λ_DU", "T"))
    formula, common = working.summed("lambda_du", "β", "λ_DU", "T")
    formula = _times(comb(c.n, r), f"x^{r} / {r + 1} + {_enclosed(formula or '0')} / 2")
    working.work("PFD_avg", formula, comb(c.n, r) * prod([x] * r) / (r + 1) + common / 2)
    return working


def _mean_interval(part: Part) -> float:
    found = [0.0, *(level.coverage for level in part.tests)]
    return sum((t.coverage - c) * t.interval for t, c in zip(part.tests, found, strict=False))


def _sum(*terms: _Term) -> _Term:
    return " + ".join(formula for formula, _ in terms if formula), sum(value for _, value in terms)


def _over(term: _Term, divisor: str, by: float) -> _Term:
    return (f"{_enclosed(term[0])} / {divisor}", term[1] / by) if by else ("", 0.0)


def _enclosed(formula: str) -> str:
    return f"({formula})" if " + " in formula else formula


def _times(factor: int, formula: str) -> str:
    return formula if factor == 1 else f"{factor} * {formula}"
