"""The rare-event sum: the probabilities of all minimal cut sets, added at each moment."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ccfdesk.analysis.architecture.subsystems import Subsystem
from ccfdesk.analysis.methods.cut_sums import CutSums
from ccfdesk.analysis.methods.steps import Step, Working
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.timing.betas import Betas
from ccfdesk.engine.diagram import Floats

MOST_LISTED = 50_000
_MOST_TERMS = 8
Term = tuple[tuple[int, int], ...]  # for each event, how many it hits and the row of its law


def over_time(sums: CutSums, betas: Betas) -> Floats:
    """[β setting, time]."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.concatenate([sums.total(chances) for chances in sums.chances(betas)], axis=1)


def workings(
    sums: CutSums, betas: Betas, subsystems: Sequence[Subsystem], peak: int
) -> Iterator[Working]:
    """Each cut set goes to the first subsystem that it fails. `peak` is the moment of Q_s."""
    homes: dict[str, set[int]] = defaultdict(set)
    for index, subsystem in enumerate(subsystems):
        for name in subsystem.with_voter:
            homes[name].add(index)
    touched = [set[int]().union(*(homes[name] for name in event.hits)) for event in sums.events]
    terms: list[Counter[Term]] = [Counter() for _ in subsystems]
    examples: list[dict[tuple[int, int], Event]] = [{} for _ in subsystems]
    kinds = [(len(event.hits), row) for event, row in zip(sums.events, sums.row_of, strict=True)]
    for cut in sums.sets():
        if len(common := set.intersection(*(touched[v] for v in cut)) if cut else set()) == 1:
            (home,) = common
        else:
            votes = Counter(index for variable in cut for index in touched[variable])
            # One failure of a voter's own hardware belongs to no vote.
            is_one = sum(not sums.events[v].is_condition for v in cut) == 1
            home = min(votes, key=lambda i: (-votes[i], is_one and bool(subsystems[i].voter), i))
        terms[home][tuple(sorted([kinds[v] for v in cut]))] += 1
        for variable in sorted(cut):
            examples[home].setdefault(kinds[variable], sums.events[variable])
    chances = np.concatenate(list(sums.chances(betas)), axis=2)[:, 0]
    for subsystem, counts, events in zip(subsystems, terms, examples, strict=True):
        values = {t: n * chances[[row for _, row in t]].prod(axis=0) for t, n in counts.items()}
        total = sum(values.values(), np.zeros(len(sums.weights)))
        shown = sorted(sorted(values, key=lambda term: -values[term][peak])[:_MOST_TERMS])
        symbols = _symbols(sorted({key for term in shown for key in term}))
        given = {symbol: float(chances[key[1], peak]) for key, symbol in symbols.items()}
        parts = [_product(counts[term], [symbols[key] for key in term]) for term in shown]
        notes = [
            f"{symbol.replace('_', '')} is an event such as {events[k].name}."
            for k, symbol in symbols.items()
        ]
        if rest := values.keys() - set(shown):
            given["R"] = float(sum(values[term][peak] for term in rest))
            parts.append("R")
            notes.append(f"R is the sum of {sum(counts[term] for term in rest):,} more cut sets.")
        figures = {"pfd_avg": float(total @ sums.weights), "q_s": float(total[peak])}
        steps = (
            Step("Q_s", figures["q_s"], " + ".join(parts), given),
            Step("PFD_avg", figures["pfd_avg"]),
        )
        inputs = tuple(Step(*pair) for pair in given.items())
        yield Working(
            subsystem.name, subsystem.vote, subsystem.nodes, figures, inputs, steps, tuple(notes)
        )


def _symbols(keys: list[tuple[int, int]]) -> dict[tuple[int, int], str]:
    """Q_k for an event that hits k nodes, with a letter where several such differ."""
    sizes, seen, symbols = Counter(size for size, _ in keys), Counter[int](), {}
    for size, row in keys:
        turn, letter = divmod(seen[size], 26)
        seen[size] += 1
        suffix = chr(ord("a") + letter) + str(turn or "") if sizes[size] > 1 else ""
        symbols[size, row] = f"Q_{size}{suffix}"
    return symbols


def _product(count: int, symbols: list[str]) -> str:
    powers = [symbol if n == 1 else f"{symbol}^{n}" for symbol, n in Counter(symbols).items()]
    return " * ".join(([str(count)] if count > 1 else []) + powers)
