"""The fault tree that a drawing stands for, as plain data."""

from typing import Literal, NamedTuple

from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.wiring import Wiring
from ccfdesk.analysis.timing.laws import Failing
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.nodes import Markov, Resource

_MOST_GATE_FIGURES = 2000


class TreeGate(NamedTuple):
    """It occurs when `at_least` of its children do. Only a root that is certain, or that cannot
    occur, has none. One that is `negated` has one child, and occurs when that does not."""

    title: str
    node: str
    at_least: int
    children: tuple[int, ...]
    negated: bool = False
    probability: float | None = None  # its mean over the mission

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
    labels: dict[str, str]  # of the nodes


def coherent_wiring(study: Study, what: str = "Minimal cut sets") -> Wiring:
    """Each output is one event here, and events of size zero are left out.

    A house event, which is a resource that has failed for certain, is a condition and no event.
    So is any certain event where there is negation, which is then no obstacle.
    """
    circuit, inverts = Circuit[Event](), bool(study.inverters)

    def leaf(event: Event) -> int:
        law = event.law
        if isinstance(law, Failing):
            hidden, detected = law.shares(study.betas)
            if not (((law.q or law.lambda_du or law.curve) and hidden) or law.lambda_dd * detected):
                return NEVER
            is_house = isinstance(study.document.by_id.get(event.owner), Resource)
            if (inverts or (is_house and event.kind != "common")) and law.q * hidden >= 1:
                return ALWAYS
        if event.kind == "running":
            return circuit.late_variable(event)
        return circuit.variable(event, (event.kind, event.owner, event.hits))

    return study.written_out(what).wire(circuit=circuit, leaf=leaf, for_cuts=True)


def fault_tree(study: Study, node: str = "") -> FaultTree:
    node = node or study.survey.order[-1]
    study.check_stands_alone(node)
    wiring = coherent_wiring(study, "The fault tree")
    circuit, root = wiring.circuit, wiring.down[node]
    signals = circuit.below([root])
    events = {s: circuit.variables[s] for s in signals if s in circuit.variables}
    examples = {event.law: signal for signal, event in events.items()}
    means = dict(zip(examples, study.means(circuit, list(examples.values())), strict=True))
    constants = {NEVER: (f"{node} cannot fail", node), ALWAYS: (f"{node} is held failed", node)}
    titles = wiring.titles | constants
    gates = {s: circuit.gates[s] for s in signals if s in circuit.gates}
    for signal in reversed(gates):  # those within a vote by capacity, or a standby set
        for child in (child for child in gates[signal].children if child in gates):
            owner = titles[signal][1]
            titles.setdefault(child, (f"Inputs of {owner} have failed", owner))
    return FaultTree(
        root,
        {s: TreeGate(*titles[s], g.at_least, g.children, g.negated) for s, g in gates.items()},
        {signal: TreeEvent(event, means[event.law]) for signal, event in events.items()},
        study.document.labels,
    )


def with_gate_figures(study: Study) -> FaultTree:
    """The system's tree, with the exact probability of as many gates as is quick, from the top.

    Where there is a Markov block there are none: this tree takes its outputs as independent.
    So it does with the ways in which running failures lose a standby set.
    """
    tree = fault_tree(study)
    if study.causes.running or any(isinstance(node, Markov) for node in study.document.nodes):
        return tree
    queue = [tree.root]
    gates: dict[int, None] = {}
    for number in queue:
        if number in tree.gates and number not in gates and len(gates) < _MOST_GATE_FIGURES:
            gates[number] = None
            queue += tree.gates[number].children
    try:
        means = study.means(coherent_wiring(study, "The fault tree").circuit, list(gates))
    except InputError:
        return tree
    figures = {n: tree.gates[n]._replace(probability=p) for n, p in zip(gates, means, strict=True)}
    return tree._replace(gates=tree.gates | figures)
