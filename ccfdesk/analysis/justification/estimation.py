"""β, the MGL letters and the α factors from field events, alone and on the generic prior."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ccfdesk.analysis.ccf.parameters import LETTERS
from ccfdesk.analysis.ccf.parametric import GENERIC_PRIOR, generic_shape, letters_of
from ccfdesk.analysis.justification.quantiles import beta_quantiles
from ccfdesk.engine.diagram import Floats
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import percent, plain
from ccfdesk.model.records.field_events import FieldRow
from ccfdesk.model.records.judgements import check_events
from ccfdesk.once import once

_SPREAD = 0.5  # ρ: the chance that a common cause would also have failed one more member
_MOST_SHOWN = 16
NO_MULTIPLE = (
    "No multiple event is on record. That does not show β = 0, since common failures are rare and"
    " a short record seldom holds one. The answer is the generic prior, updated with these events."
)


class Factors(NamedTuple):
    alpha: tuple[float, ...]
    beta: float
    shape: tuple[float, ...]

    @property
    def mgl(self) -> tuple[float, ...]:
        """γ, δ, …"""
        return letters_of(self.shape)


def factors_of(counts: Sequence[float], staggered: bool = False) -> Factors:
    """`counts` are of events in which 1, 2, … members failed; β is m / (n_1 + m)."""
    devices = [count * (1 if staggered else k) for k, count in enumerate(counts, 1)]
    total, common = sum(counts), sum(devices[1:])
    shape = tuple(part / (common or 1.0) for part in devices[1:])
    return Factors(tuple(count / total for count in counts), common / sum(devices), shape)


@dataclass(frozen=True)
class FieldEstimate:
    counts: tuple[float, ...]  # of events in which 1, 2, … members failed, mapped to one size
    mapped_from: tuple[int, ...]

    @property
    def size(self) -> int:
        return len(self.counts)

    @property
    def has_multiple(self) -> bool:
        return any(self.counts[1:])

    @once
    def dirichlet(self) -> tuple[float, ...]:
        return tuple(a + n for a, n in zip(generic_prior(self.size), self.counts, strict=True))

    @property
    def posterior(self) -> Factors:
        return factors_of(self.dirichlet)

    @property
    def answer(self) -> Factors:
        """From the events alone, unless that would be β = 0."""
        return factors_of(self.counts) if self.has_multiple else self.posterior

    def quantiles(self, level: float) -> list[float]:
        """Of each α of the posterior."""
        own = np.array(self.dirichlet)
        return list(beta_quantiles(own, own.sum() - own, level).tolist())

    @property
    def notes(self) -> list[str]:
        notes = [] if self.has_multiple else [NO_MULTIPLE]
        if self.mapped_from:
            sizes = ", ".join(map(str, self.mapped_from))
            notes.append(f"Events in groups of {sizes} were mapped to a group of {self.size}.")
        if self.size not in GENERIC_PRIOR:
            notes.append("The generic prior ends at groups of 8, and is extended to this size.")
        return notes

    def to_dict(self) -> dict[str, Any]:
        answer, posterior = self.answer, self.posterior
        return {
            "size": self.size,
            "beta": answer.beta,
            "alpha": list(answer.alpha),
            "mgl": list(answer.mgl),
            "posterior": {
                "alpha": list(posterior.alpha),
                "p05": self.quantiles(0.05),
                "p95": self.quantiles(0.95),
                "beta": posterior.beta,
            },
            "counts": list(self.counts),
            "notes": self.notes,
        }

    def table(self) -> list[tuple[str, ...]]:
        """A heading, and a row for each number of members failed."""
        alone = factors_of(self.counts).alpha
        columns = (self.counts, alone, self.posterior.alpha, *map(self.quantiles, (0.05, 0.95)))
        rows = enumerate(zip(*columns, strict=True), 1)
        head = ("Failed", "Events", "α, events", "α, posterior", "5 %", "95 %")
        return [head, *((str(k), *(plain(value, 4) for value in row)) for k, row in rows)]

    def summary(self) -> list[tuple[str, str]]:
        """β and the MGL letters, by each way of estimating them."""
        ways = [("Events alone", self.answer)] if self.has_multiple else []
        captions = LETTERS.captions(self.size)[:_MOST_SHOWN]
        return [
            (
                way,
                ", ".join(
                    f"{name} = {percent(value)}"
                    for name, value in zip(["β", *captions], (own.beta, *own.mgl), strict=False)
                ),
            )
            for way, own in [*ways, ("On the generic prior", self.posterior)]
        ]

    def lines(self) -> list[str]:
        """For a terminal."""
        return [
            f"Group of {self.size}",
            *(f"{way:22}{text}" for way, text in self.summary()),
            "",
            *("".join(f"{cell:14}" for cell in row).rstrip() for row in self.table()),
            *([""] if self.notes else []),
            *self.notes,
        ]


def totalled(rows: Iterable[FieldRow]) -> list[FieldRow]:
    """One row for each size and number failed."""
    totals: dict[tuple[int, int], float] = {}
    for row in rows:
        totals[row.size, row.failed] = totals.get((row.size, row.failed), 0.0) + row.count
    return [FieldRow(*kind, count) for kind, count in sorted(totals.items())]


def estimate_from_events(rows: Iterable[FieldRow], size: int | None = None) -> FieldEstimate:
    """Events are mapped to a group of `size`, or else to the largest among them."""
    events = tuple(rows)
    check_events(events, size)
    if (size := size or max(row.size for row in events)) < 2:
        raise InputError("Every group has just one member. Give the group size to estimate for.")
    by_size: dict[int, Floats] = {}
    for row in events:
        if row.failed and row.count:
            by_size.setdefault(row.size, np.zeros(row.size))[row.failed - 1] += row.count
    smaller, larger = np.zeros(1), np.zeros(max(size, *by_size))
    for n in range(1, size):
        smaller = _mapped_up(smaller + by_size.get(n, 0.0))
    for n in range(len(larger), size, -1):
        larger = _mapped_down(larger + by_size.get(n, 0.0))
    counts = smaller + larger + by_size.get(size, 0.0)
    return FieldEstimate(tuple(counts.tolist()), tuple(sorted(by_size.keys() - {size})))


def _mapped_down(counts: Floats) -> Floats:
    """One member is taken away at random."""
    n, k = len(counts), np.arange(1, len(counts))
    return np.asarray((counts[:-1] * (n - k) + counts[1:] * (k + 1)) / n)


def _mapped_up(counts: Floats) -> Floats:
    """Single failures count as independent, so they grow with the group and stay single."""
    mapped = np.zeros(len(counts) + 1)
    mapped[0] = counts[0] * len(mapped) / len(counts)
    mapped[1:-1] += (1 - _SPREAD) * counts[1:]
    mapped[2:] += _SPREAD * counts[1:]
    return mapped


def generic_prior(size: int) -> tuple[float, ...]:
    """Past the table: the weight and α_1 of its largest group, with the generic shape."""
    if size in GENERIC_PRIOR:
        return GENERIC_PRIOR[size]
    single, *multiple = GENERIC_PRIOR[max(GENERIC_PRIOR)]
    return (single, *(max(sum(multiple) * part, 1e-300) for part in generic_shape(size)))
