"""Impossible gates: those that would need a Markov block in two states at once."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from ccfdesk.analysis.doubts.rule import Doubt
from ccfdesk.analysis.timing.markov import Chain, States, output_signals
from ccfdesk.engine import bdd
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Output, Voter
from ccfdesk.model.structure.graph import above, below, sources_first, with_cascade_sources

# For so many gates, with so many outputs below them, the outputs at fault are singled out.
_MOST_GATES, _MOST_OUTPUTS = 5, 24


def impossible_gates(document: Document, order: Sequence[str]) -> Iterator[Doubt]:
    """A gate that is impossible only through another is named in that one's warning."""
    outputs = _exclusive_outputs(document, order)
    if not outputs:
        return
    never = _never_failing(document, order, outputs)
    never -= _never_failing(document, order, [])
    gates = [n for n in order if n in never and never.isdisjoint(document.by_id[n].sources)]
    for number, gate in enumerate(gates):
        needed = _exclusive_outputs(document, below(document, [gate]))
        if number < _MOST_GATES and len(needed) <= _MOST_OUTPUTS:
            for output in list(needed):
                others = [other for other in needed if other is not output]
                needed = others if _never_failing(document, [gate], others) else needed
        blocks = list(dict.fromkeys(output.block for output in needed))
        clashes = ", or ".join(
            f"{quote(block)} in {name_list([o.name for o in needed if o.block == block])}"
            for block in blocks
        )
        dependents = [name for name in above(document, [gate]) if name in never][1:]
        yield Doubt(
            f"{quote(gate)} is an impossible gate: to fail, it would need the Markov block"
            f" {clashes} at once, and those outputs exclude each other."
            + (f" Nor can {name_list(dependents)} fail." if dependents else ""),
            (gate, *dependents, *blocks),
        )


def _exclusive_outputs(document: Document, names: Collection[str]) -> list[Output]:
    """The outputs that bear on these nodes, of the blocks where they cannot all fail at once."""
    by_block: dict[str, list[Output]] = {}
    for name in with_cascade_sources(document, names):
        if isinstance(output := document.by_id[name], Output):
            by_block.setdefault(output.block, []).append(output)
    found = []
    for name, outputs in by_block.items():
        block = document.by_id[name]
        assert isinstance(block, Markov)
        if not set(block.states).intersection(*(block.outputs[o.name] for o in outputs)):
            found += [port for port in block.ports if port in outputs]
    return found


def _never_failing(document: Document, names: Sequence[str], tied: Sequence[Output]) -> set[str]:
    """With all hardware failed, and all outputs but `tied`, which follow their block's state."""
    circuit = Circuit[tuple[str, States]]()

    def choice(block: str, states: States, others: States) -> int:
        return circuit.variable((block, states), block) if others else ALWAYS

    outputs: dict[str, int] = {}
    for name in dict.fromkeys(output.block for output in tied):
        block = document.by_id[name]
        assert isinstance(block, Markov)
        own = [output for output in tied if output.block == name]
        outputs |= output_signals(circuit, Chain(block, 1.0), own, partial(choice, name))
    down: dict[str, int] = {}
    for name in sources_first(document, names):
        node = document.by_id[name]
        reasons = [down[need] for need in node.needs]
        reasons += [outputs.get(cascade.source, ALWAYS) for cascade in node.cascades]
        reasons.append(ALWAYS if node.failure or _fails_otherwise(document, name) else NEVER)
        if isinstance(node, Output):
            reasons.append(outputs.get(name, ALWAYS))
        if isinstance(node, Voter):
            inputs = [down[source] for source in node.inputs]
            needed = 0 if node.inverted else len(inputs) - node.m + 1
            reasons.append(circuit.at_least(needed, inputs))
        down[name] = circuit.any_of(reasons)
    possible = bdd.can_be_true(circuit.structure([down[name] for name in reversed(names)])[0])
    return {name for name, can in zip(reversed(names), possible, strict=True) if not can}


def _fails_otherwise(document: Document, name: str) -> bool:
    """By a human error, or as a 1oo2D that does not switch over."""
    node = document.by_id[name]
    if isinstance(node, Channel):
        return any(getattr(document.by_id[n], "human_error", None) for n in below(document, [name]))
    return getattr(node, "switches_over", False) and any(
        document.by_id[n].data.lambda_dd for n in below(document, [name])
    )
