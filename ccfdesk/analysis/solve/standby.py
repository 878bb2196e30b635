"""Joins a standby set's Markov chains to the logic of the other events.

Those events fail some inputs. For each pattern of them there is one chain over the inputs that are
left, and one variable, which is true while that chain has lost the vote.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.timing.laws import Exhausted, Failing, Way
from ccfdesk.analysis.timing.standby_states import MAX_STATES, Bank, Layout, Vote, moves_of
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.engine.structure import TooLarge
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.structure.standby import StandbySet, Unit
from ccfdesk.progress import checkpoint

MAX_PATTERNS = 2000
MAX_WORK = 1.2e9  # the cubes of the numbers of states, summed over a set's chains
Pattern = tuple[int, ...]  # how many inputs of each bank other events have failed


class Case(NamedTuple):
    """One pattern, as signals."""

    exhausted: Event
    at_least: int  # of each bank, so many inputs have failed
    more: int  # of some bank, more have


class Chains:
    """Those of one outermost standby set."""

    def __init__(
        self, outermost: StandbySet, running: Mapping[str, Failing], document: Document
    ) -> None:
        self.name, self._running, self._document = outermost.name, running, document
        self._units: list[list[Unit]] = []  # by bank
        self._ways: list[tuple[Way, ...]] = []
        self._votes: list[str] = []
        self._events: dict[Pattern, Event | None] = {}
        sets, votes, banks = outermost.nested, [], []
        for number, held in enumerate(sets):
            crews = held.standby.crews if document.intent.is_repaired else None
            crews = crews if crews and crews < len(held.units) else None
            votes.append(Vote(held.needed, crews, held.standby.dormant > 0))
            for units in self._alike(held, has_queue=crews is not None):
                self._units.append(units)
                self._votes.append(held.name)
                self._ways.append(ways := self._ways_of(units[0], held.standby.dormant))
                inner = sets.index(units[0].inner) if units[0].inner else None
                banks.append(Bank(number, len(units), units[0].weight, len(ways), inner))
        self._layout = Layout(tuple(votes), tuple(banks), document.intent.is_repaired)

    def _ways_of(self, unit: Unit, dormant: float) -> tuple[Way, ...]:
        failures = [(name, self._running[name]) for name in unit.running if name in self._running]
        failures.sort(key=lambda failure: failure[1].mttr)
        by_mttr = groupby(failures, key=lambda failure: failure[1].mttr)
        return tuple(Way(tuple(alike), dormant) for _, alike in by_mttr)

    def _alike(self, held: StandbySet, has_queue: bool) -> list[list[Unit]]:
        """The inputs in runs whose order does not matter."""

        def make(unit: Unit) -> object:
            ways = self._ways_of(unit, 0.0)
            if unit.inner or (has_queue and len(ways) > 1):
                return unit
            failures = (failure for way in ways for failure in way.failures)
            return unit.weight, *(self._running_data(*failure) for failure in failures)

        makes, units = {unit: make(unit) for unit in held.units}, list(held.units)
        if not has_queue:
            # The first ones run whenever they work, in any order in which the last is still needed.
            lacking, rank = held.needed, dict[object, int]()
            first = [u for u in units if (lacking := lacking - u.weight) > -u.weight]
            last = makes[units[len(first)]] if len(first) < len(units) else None
            first.sort(key=lambda u: (makes[u] == last, rank.setdefault(makes[u], len(rank))))
            if sum(unit.weight for unit in first[:-1]) < held.needed:
                units[: len(first)] = first
        return [list(run) for _, run in groupby(units, key=makes.__getitem__)]

    def _running_data(self, name: str, law: Failing) -> object:
        """Equal for nodes that have one running failure rate, also in each sample of it."""
        node, rate = (
            self._document.by_id[name],
            (law.lambda_dd, law.mttr, law.groups, law.run_groups),
        )
        if not (doubts := getattr(node, "uncertainty", None)):
            return rate
        sharing = (getattr(node, field, None) for field in ("device", "family"))
        return rate, type(node), *sharing, repr(doubts), node.data

    def cases(self, circuit: Circuit[Event], out: Mapping[tuple[str, str], int]) -> list[Case]:
        """`out` has, by vote and input, the signal that other events have failed that input."""
        if not any(self._ways):
            return []
        signals = [
            [out[vote, unit.name] for unit in units]
            for vote, units in zip(self._votes, self._units, strict=True)
        ]
        found, work = [], 0
        for number, (pattern, counted) in enumerate(self._patterns(signals)):
            checkpoint()
            if pattern not in self._events:
                self._events[pattern] = self._event(pattern)
            if (event := self._events[pattern]) is not None:
                assert isinstance(event.law, Exhausted)
                work += len(moves_of(event.law.layout).is_lost) ** 3
                found.append((event, [(pattern[at], signals[at]) for at in counted]))
            if number >= MAX_PATTERNS or work > MAX_WORK:
                raise self._too_large()
        return [
            Case(
                event,
                circuit.all_of(*(circuit.at_least(k, bank) for k, bank in counts)),
                circuit.any_of(circuit.at_least(k + 1, bank) for k, bank in counts),
            )
            for event, counts in found
        ]

    def _patterns(self, signals: Sequence[Sequence[int]]) -> Iterator[tuple[Pattern, list[int]]]:
        """Those that can occur and leave the vote carried, each with the banks that count in it."""
        banks, choices = self._layout.banks, list(map(_possible_counts, signals))
        waiting: list[tuple[Pattern, dict[int, bool], frozenset[int | None]]] = [
            ((), {}, frozenset())
        ]
        while waiting:
            pattern, known, gone = waiting.pop()
            left = [bank.size - k for bank, k in zip(banks, pattern, strict=False)]
            carried = self._layout.working([*left, *(bank.size for bank in banks[len(left) :])])[1]
            # An inner vote that has lost too many inputs counts as a failed input itself.
            if not all(is_carried or vote in gone for vote, is_carried in enumerate(carried)):
                continue
            if (at := len(pattern)) == len(banks):
                yield pattern, [at for at, bank in enumerate(banks) if bank.vote not in gone]
                continue
            size, is_gone = banks[at].size, banks[at].vote in gone
            for k in [size] if is_gone else choices[at]:
                told = dict.fromkeys(signals[at], k > 0) if k in (0, size) and not is_gone else {}
                if all(known.get(signal, value) == value for signal, value in told.items()):
                    waiting.append(
                        ((*pattern, k), known | told, gone | {banks[at].inner if k else None})
                    )

    def _event(self, pattern: Pattern) -> Event | None:
        """None if no running failures can lose the vote."""
        left = [at for at, bank in enumerate(self._layout.banks) if bank.size > pattern[at]]
        banks = self._layout.banks
        sizes = (banks[at]._replace(size=banks[at].size - pattern[at]) for at in left)
        layout = self._layout._replace(banks=tuple(sizes))
        try:
            if moves_of(layout).fewest is None:
                return None
        except TooLarge:
            raise self._too_large() from None
        ways = tuple(way for at in left for way in self._ways[at])
        hits = tuple(name for at in left for unit in self._units[at] for name in unit.running)
        return Event(
            "running", self.name, hits, Exhausted(layout, ways, self._document.mission_time)
        )

    def _too_large(self) -> InputError:
        return InputError(
            f"The standby set {quote(self.name)} has too many unlike inputs: the limit is nine"
            f" machines that all differ, or {MAX_STATES:,} states. Give like machines equal data"
            " and put them next to each other, or make it a plain vote, in which all run.",
            [self.name],
            "standby-too-large",
        )


def _possible_counts(signals: Sequence[int]) -> list[int]:
    """How many of these signals can be true at once. Equal ones are true together."""
    sums = 1 << signals.count(ALWAYS)
    for times in Counter(signal for signal in signals if signal not in (NEVER, ALWAYS)).values():
        sums |= sums << times
    return [number for number in range(len(signals) + 1) if sums >> number & 1]
