"""The two what-ifs: a node is out of service, or it has been found failed.

Taking a node out says nothing about the others. Finding it failed does: the cause may be common.
"""

from typing import Any, NamedTuple

from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.wiring import Wiring
from ccfdesk.engine.circuit import NEVER
from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.records.measures import PFD_AVG, Measure
from ccfdesk.model.records.nodes import Markov


class Suspect(NamedTuple):
    """A resource whose common cause may lie behind a failure that was found."""

    resource: str
    others: tuple[str, ...]  # that it may have failed too
    usual: float  # the chance that it has struck the node, knowing nothing
    chance: float  # the same, now that the node is found failed


class Supposed(NamedTuple):
    node: str
    is_found: bool  # else it is out of service
    measure: Measure
    figure: float
    at_start: bool = False  # what was found is a failure to start
    suspects: tuple[Suspect, ...] = ()  # the most likely first

    def to_dict(self) -> dict[str, Any]:
        return {
            "node": self.node,
            "kind": "failed" if self.is_found else "out",
            "measure": self.measure.key,
            "figure": self.figure,
            "suspects": [s._asdict() | {"others": list(s.others)} for s in self.suspects],
        }


def out_of_service(survey: Survey, name: str) -> Supposed:
    """The node has failed throughout. Its groups stay, and who is on duty is decided without it."""
    _check_counts(survey, name)
    solver, measure = Solver(survey, {name}), survey.document.measure
    return Supposed(name, False, measure, solver.figure_at(solver.study.betas, measure))


def found_failed(survey: Survey, name: str) -> Supposed:
    """The chance that the system has failed, given that this node's own hardware has.

    It is a probability under every purpose and demand mode.
    """
    _check_counts(survey, name)
    study, document = Study(survey), survey.document
    units = (unit for sets in study.causes.standby for held in sets.nested for unit in held.units)
    at_start = not document.intent.is_repaired or any(name in unit.parts for unit in units)
    study = Study(survey, tell_start=name) if at_start else study
    wiring = study.wire()
    circuit, causes = wiring.circuit, _causes(study, wiring, name, at_start)
    if at_start:
        own = [wiring.leaf(event) for event in study.causes.own[name] if event.part == "start"]
        evidence = circuit.any_of([*own, *causes.values()])
    else:
        node = document.by_id[name]
        parts = [port.id for port in node.ports] if isinstance(node, Markov) else [name]
        evidence = circuit.any_of(s for part in parts for s in wiring.hardware.get(part, ()))
    roots = [circuit.all_of(wiring.top, evidence), evidence, *causes.values()]
    both, found, *usual = study.means(circuit, roots) if evidence != NEVER else (0.0, 0.0)
    if not found:
        why = "it has no failure data of its own"
        if at_start and document.as_read.by_id[name].data.is_dangerous:
            why = "it cannot fail to start, having no q that counts and no hidden failures"
        raise InputError(
            f"{quote(name)} cannot be found failed: {why}. Take it out of service instead.",
            [name],
            "no-evidence",
        )
    suspects = (
        Suspect(resource, _mates(survey, resource, name), chance, min(1.0, chance / found))
        for resource, chance in zip(causes, usual, strict=True)
        if chance
    )
    measure = PFD_AVG if document.measure.is_rate else document.measure
    ranked = tuple(sorted(suspects, key=lambda suspect: -suspect.chance))
    return Supposed(name, True, measure, min(1.0, both / found), at_start, ranked)


def _check_counts(survey: Survey, name: str) -> None:
    survey.raise_errors()
    if name not in (nodes := survey.document.by_id):
        raise InputError(f"There is no node {quote(name)}.{suggestion(name, nodes)}")
    if name not in survey.counted:
        raise InputError(f"The system does not depend on {quote(name)}.", [name])


def _causes(study: Study, wiring: Wiring, name: str, at_start: bool) -> dict[str, int]:
    """By resource, the signal that it has failed this node's own hardware."""
    signals: dict[str, list[int]] = {}
    for event in study.causes.own[name]:
        if event.kind == "common" and (event.part == "start" or not at_start):
            signals.setdefault(event.owner, []).append(wiring.leaf(event))
    for (resource, channel), signal in wiring.erred.items():
        if channel == name:
            signals.setdefault(resource, []).append(signal)
    return {resource: wiring.circuit.any_of(own) for resource, own in signals.items()}


def _mates(survey: Survey, resource: str, name: str) -> tuple[str, ...]:
    sets = [group.members for group in survey.groups if group.resource == resource]
    sets.append(survey.worked_on.get(resource, ()))
    mates = (mate for members in sets if name in members for mate in members if mate != name)
    return tuple(dict.fromkeys(mates))
