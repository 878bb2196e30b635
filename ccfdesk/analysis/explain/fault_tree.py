"""The fault tree that a drawing stands for, as plain data."""

from typing import Literal, NamedTuple

from ccfdesk.analysis.ccf.events import Event
from ccfdesk.analysis.solve.laws import Failing
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.wiring import Wiring
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit


class TreeGate(NamedTuple):
    """It occurs when `at_least` of its children do. Only a root that is certain, or that cannot
    occur, has none. One that is `negated` has one child, and occurs when that does not."""

    title: str
    node: str
    at_least: int
    children: tuple[int, ...]
    negated: bool = False

    @property
    def symbol(self) -> Literal["or", "and", "vote", "not"]:
        if self.negated:
            return "not"
        if self.at_least == 1:
            return "or"
        return "and" if self.at_least == len(self.children) else "vote"


class TreeEvent(NamedTuple):
    event: Event
    probability: float  # its mean over the mission


class FaultTree(NamedTuple):
    """A gate or an event with several parents is held once. Children have the lower numbers."""

    root: int
    gates: dict[int, TreeGate]
    events: dict[int, TreeEvent]


def coherent_wiring(study: Study, what: str = "Minimal cut sets") -> Wiring:
    """Each output is one event here, and events of size zero are left out.

    So are certain events where there is negation: that of a house event is then no obstacle.
    """
    circuit, inverts = Circuit[Event](), bool(study.inverters)

    def leaf(event: Event) -> int:
        law = event.law
        if isinstance(law, Failing):
            hidden, detected = law.shares(study.betas)
            if not (((law.q or law.lambda_du or law.curve) and hidden) or law.lambda_dd * detected):
                return NEVER
            if inverts and law.q * hidden >= 1:
                return ALWAYS
        return circuit.variable(event, (event.kind, event.owner, event.hits))

    return study.written_out(what).wire(circuit=circuit, leaf=leaf)


def fault_tree(study: Study, node: str = "") -> FaultTree:
    node = node or study.survey.order[-1]
    study.check_counts(node)
    wiring = coherent_wiring(study, "The fault tree")
    circuit, root = wiring.circuit, wiring.down[node]
    signals = circuit.below([root])
    events = {s: circuit.variables[s] for s in signals if s in circuit.variables}
    examples = {event.law: signal for signal, event in events.items()}
    means = dict(zip(examples, study.means(circuit, list(examples.values())), strict=True))
    constants = {NEVER: (f"{node} cannot fail", node), ALWAYS: (f"{node} is held failed", node)}
    titles = wiring.titles | constants
    return FaultTree(
        root,
        {s: TreeGate._make((*titles[s], *circuit.gates[s])) for s in signals if s in circuit.gates},
        {signal: TreeEvent(event, means[event.law]) for signal, event in events.items()},
    )
