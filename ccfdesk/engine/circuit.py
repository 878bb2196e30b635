"""Builds a structure gate by gate, folding constants and sharing equal gates."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from ccfdesk.engine.structure import Gate, Structure

Variable = TypeVar("Variable", bound=Hashable)
NEVER, ALWAYS = 0, 1


class Circuit(Generic[Variable]):
    """A signal is a number: a key of `gates` or of `variables`."""

    def __init__(self) -> None:
        self.gates = {NEVER: Gate(1, ()), ALWAYS: Gate(0, ())}
        self.variables: dict[int, Variable] = {}
        self._bundles: dict[int, Hashable] = {}
        self._signals: dict[Hashable, int] = {}
        self._late: set[int] = set()

    def variable(self, variable: Variable, bundle: Hashable = None) -> int:
        """Variables of one `bundle` stay side by side in the decision diagram."""
        signal = self._signals.setdefault(variable, len(self._signals) + 2)
        self.variables[signal] = variable
        if bundle is not None:
            self._bundles[signal] = bundle
        return signal

    def late_variable(self, variable: Variable) -> int:
        """One of many, among which other signals choose. Asked first, they would all multiply."""
        self._late.add(signal := self.variable(variable))
        return signal

    def at_least(self, needed: int, signals: Iterable[int]) -> int:
        signals = list(signals)
        children = tuple(signal for signal in signals if signal > ALWAYS)
        needed -= signals.count(ALWAYS)
        if not 0 < needed <= len(children):
            return ALWAYS if needed <= 0 else NEVER
        return children[0] if len(children) == 1 else self._add(Gate(needed, children))

    def any_of(self, signals: Iterable[int]) -> int:
        return self.at_least(1, dict.fromkeys(signals))

    def all_of(self, *signals: int) -> int:
        return self.at_least(len(signals), signals)

    def opposite(self, signal: int) -> int:
        return 1 - signal if signal <= ALWAYS else self._add(Gate(1, (signal,), negated=True))

    def below(self, roots: Iterable[int]) -> list[int]:
        """The signals at or below `roots`, children first."""
        used = set(roots)
        for signal in reversed(self.gates):
            if signal in used:
                used.update(self.gates[signal].children)
        return sorted(used)

    def structure(self, roots: Sequence[int]) -> tuple[Structure, list[Variable]]:
        """All that lies below `roots`, and what each of its variables stands for."""
        used = self.below(roots)
        variables = [signal for signal in used if signal in self.variables]
        gates = [signal for signal in used if signal in self.gates]
        number = {signal: index for index, signal in enumerate(variables + gates)}
        bundles: dict[Hashable, list[int]] = {}
        for signal in variables:
            if signal in self._bundles:
                bundles.setdefault(self._bundles[signal], []).append(number[signal])
        structure = Structure(
            len(variables),
            tuple(
                Gate(needed, tuple(number[child] for child in children), negated)
                for needed, children, negated in map(self.gates.__getitem__, gates)
            ),
            tuple(number[root] for root in roots),
            tuple(tuple(bundle) for bundle in bundles.values() if len(bundle) > 1),
            tuple(number[signal] for signal in sorted(self._late) if signal in number),
        )
        return structure, [self.variables[signal] for signal in variables]

    def signal_of(self, roots: Sequence[int], gate: int) -> int:
        """The signal that became this gate of `structure(roots)`."""
        return sorted(self.below(roots), key=self.gates.__contains__)[gate]

    def _add(self, gate: Gate) -> int:
        signal = self._signals.setdefault(gate, len(self._signals) + 2)
        self.gates[signal] = gate
        return signal
