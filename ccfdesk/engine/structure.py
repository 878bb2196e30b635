"""A Boolean structure of at-least gates over independent variables."""

from typing import NamedTuple


class TooLarge(Exception):
    """The decision diagram does not fit under the node cap, in the memory or in the time.

    `gate`, if known, is the signal of the structure at which it stopped.
    """

    def __init__(self, gate: int | None = None) -> None:
        super().__init__()
        self.gate = gate


class Gate(NamedTuple):
    """True when at least this many of its children are; always, if that is 0. Or the opposite."""

    at_least: int
    children: tuple[int, ...]
    negated: bool = False


class Structure(NamedTuple):
    """Signals are numbered variables first, then gates. A gate's children come before it.

    The first root guides the order of the variables; those of one bundle stay side by side.
    A `late` one comes after all that it shares a gate with.
    """

    variables: int
    gates: tuple[Gate, ...]
    roots: tuple[int, ...]
    bundles: tuple[tuple[int, ...], ...] = ()
    late: tuple[int, ...] = ()
