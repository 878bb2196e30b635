"""A drawing as an Open-PSA fault tree whose top gate has the probability Q_end."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ccfdesk.analysis.ccf.groups import MAX_WRITTEN_OUT, Group
from ccfdesk.analysis.ccf.parametric import alphas_of, letters_of
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.review.survey import survey
from ccfdesk.analysis.solve.events import Event
from ccfdesk.analysis.solve.study import Study
from ccfdesk.analysis.solve.wiring import exact_leaf
from ccfdesk.analysis.timing.laws import Failing, Law
from ccfdesk.engine.circuit import ALWAYS, NEVER, Circuit
from ccfdesk.formats.openpsa.definitions import LABELS_ARE_NAMES, MISSION_TIME, NOTE
from ccfdesk.formats.openpsa.markup import Names, element, expression, remarks, vote
from ccfdesk.formats.openpsa.probabilities import Cause, bounded, parts_of
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.basics.fields import entries
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.nodes import Markov

# What goes into the tree's probability. Any other field that is set is named as not written.
_WRITTEN = frozenset(
    {"title", "model", "mission_time", "top", "nodes", "id", "note", "needs", "cascades"}
    | {"failure", "q", "lambda_du", "lambda_dd", "mttr", "mrt", "law"}
    | {"tests", "interval", "first", "coverage", "m", "inputs", "variant", "k", "inverted"}
    | {"coupling", "beta", "beta_d", "reference", "group_all", "mgl", "alpha", "staggered"}
    | {"basic", "bfr", "mfr", "marshall_olkin", "human_error", "p", "dependence", "order"}
    | {"states", "initial", "transitions", "outputs", "fail_safe", "on_detected"}
    | {"only"}
)


def openpsa_text(document: Document) -> tuple[str, list[Problem]]:
    """The XML, to be saved as UTF-8, and what of the drawing it does not hold."""
    study = Study(survey(document))
    _check_expressible(study)
    writing = _Writing(study.expanded, document)
    return writing.text(), list(writing.problems())


def _check_expressible(study: Study) -> None:
    if sets := [held.name for held in study.causes.standby]:
        raise InputError(
            f"Open-PSA has no standby sets, so {name_list(sets)} cannot be written. As a plain"
            " vote it can, but then all its inputs run all the time.",
            sets,
            "not-expressible",
        )
    nodes = map(study.document.by_id.__getitem__, study.survey.counted)
    if study.wait and (tested := [n.id for n in nodes if n.data.lambda_du or n.data.is_bypassed]):
        raise InputError(
            f"Open-PSA has no wait for the call of a mission, so the tests of {name_list(tested)}"
            " cannot be written. Enter the chance of being down at the call as q.",
            tested,
            "not-expressible",
        )


def _expressible(study: Study) -> list[Group]:
    """Open-PSA splits one probability among like members, each of which is in no other group."""
    groups = study.survey.groups
    memberships = Counter(member for group in groups for member in group.members)

    def fits(group: Group) -> bool:
        data = [study.document.by_id[member].data for member in group.members]
        return (
            len({(d.q, d.law) for d in data}) == 1
            and bool(data[0].q) != bool(data[0].law)
            and not any(d.lambda_du or d.lambda_dd for d in data)
            and not group.dependence.sets
            and group.dependence.takes_hidden
            and all(memberships[member] == 1 for member in group.members)
        )

    return list(filter(fits, groups))


class _Writing:
    def __init__(self, study: Study, document: Document) -> None:
        self._study, self._document = study, document
        self._groups = _expressible(study)
        self._members = {member for group in self._groups for member in group.members}
        self._known_parts: dict[Law, list[Cause]] = {}
        self._names, self._lines = Names(), list[str]()
        self._references: dict[int, str] = {}
        self._member_names: dict[str, tuple[str, str]] = {}  # the legal one, and the label
        self._only_at_end: dict[str, None] = {}

    def _parts(self, event: Event) -> list[Cause]:
        if event.law not in self._known_parts:
            mission = self._document.mission_time
            self._known_parts[event.law] = parts_of(event.law, self._study.betas, mission)
        return self._known_parts[event.law]

    def _is_member(self, event: Event) -> bool:
        is_own = event.kind == "independent" and event.part != "detected"
        return is_own and event.owner in self._members

    def text(self) -> str:
        study, circuit = self._study, Circuit[Event]()
        exact = exact_leaf(circuit, study.causes)

        def leaf(event: Event) -> int:
            if event.kind == "bypass" or (
                event.kind == "common" and event.hits[0] in self._members
            ):
                return NEVER
            if event.pool:
                study.check_group_sizes("The Open-PSA model", [event.pool], MAX_WRITTEN_OUT)
            is_void = isinstance(event.law, Failing) and not self._parts(event)
            return NEVER if is_void and not self._is_member(event) else exact(event)

        wiring = study.wire(circuit=circuit, leaf=leaf)
        top = study.survey.order[-1]
        top_name = self._names.legal(top)
        drawn = {wiring.down[name]: name for name in reversed(study.survey.order[:-1])}
        signals = circuit.below([wiring.top])
        for signal in signals:
            if signal in circuit.variables:
                event = circuit.variables[signal]
                own = f"{event.name} itself" if event.name in self._document.by_id else event.name
                self._references[signal] = self._event(event, drawn.get(signal, own), signal)
            elif signal != wiring.top or signal in drawn:
                title = wiring.titles.get(signal, (f"Step {signal}",))[0]
                label = drawn.get(signal, title)
                self._references[signal] = self._define("gate", label, self._gate(circuit, signal))
        formula = self._references.get(wiring.top) or self._gate(circuit, wiring.top)
        self._define("gate", top, formula, top_name)

        mission = self._document.mission_time
        time = remarks("", {MISSION_TIME: repr(mission)})
        title = self._document.title
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            "<opsa-mef>",
            *remarks(title, {LABELS_ARE_NAMES: "true"}),
            f'<define-fault-tree name="{Names().legal(title or top)}">',
            *reversed(self._lines),
            "</define-fault-tree>",
            *map(self._group, self._groups),
            "<model-data>",
            element("define-parameter", *time, expression(mission), name=MISSION_TIME),
            "</model-data>",
            "</opsa-mef>",
        ]
        return "\n".join(lines) + "\n"

    def _define(self, kind: str, label: str, body: str, name: str = "") -> str:
        """Returns a reference to it."""
        name, node = name or self._names.legal(label), self._document.by_id.get(label)
        notes = remarks(label, {NOTE: node.note if node else ""})
        self._lines.append("  " + element(f"define-{kind}", *notes, body, name=name))
        return element(kind, name=name)

    def _gate(self, circuit: Circuit[Event], signal: int) -> str:
        if signal in (NEVER, ALWAYS):
            truth = str(signal == ALWAYS).lower()
            return self._define("house-event", truth, element("constant", value=truth))
        at_least, children, negated = circuit.gates[signal]
        formula = self._vote(at_least, Counter(self._references[child] for child in children))
        return element("not", formula) if negated else formula

    def _vote(self, at_least: int, weights: Mapping[str, int]) -> str:
        """MEF takes an argument once, and SCRAM miscounts an alias: so split on a repeated one."""
        repeated = next((argument for argument, times in weights.items() if times > 1), None)
        if repeated is None or at_least in (1, sum(weights.values())):
            return vote(min(at_least, len(weights)), list(weights))
        others = {argument: times for argument, times in weights.items() if argument != repeated}

        def rest(needed: int) -> str:
            return self._define("gate", f"{needed} of the rest", self._vote(needed, others))

        still_needed = at_least - weights[repeated]
        ways = [repeated]
        if still_needed > 0:
            ways = [
                self._define(
                    "gate", "With the repeated input", vote(2, [repeated, rest(still_needed)])
                )
            ]
        return vote(1, ways + ([rest(at_least)] if at_least <= sum(others.values()) else []))

    def _event(self, event: Event, label: str, signal: int) -> str:
        if self._is_member(event):
            self._member_names[event.owner] = (name := self._names.legal(label), label)
            return element("basic-event", name=name)
        if event.kind == "internal" and label not in self._document.by_id:
            label = f"{event.owner}: choice {signal}"
        parts = self._parts(event)
        if not all(part.at_all_times for part in parts):
            self._only_at_end[event.owner] = None
        if len(parts) == 1:
            return self._define("basic-event", label, expression(parts[0].term))
        each = [
            self._define("basic-event", f"{label} ({part.name})", expression(part.term))
            for part in parts
        ]
        return self._define("gate", label, vote(1, each))

    def _group(self, group: Group) -> str:
        beta, shape, n = group.beta, group.dependence.shape, len(group.members)
        factors: tuple[float, ...]
        if group.model == "beta":
            model, lowest, factors = "beta-factor", n, (beta,)
        elif group.model == "alpha":
            model, lowest, factors = "alpha-factor", 1, alphas_of(beta, shape, staggered=False)
        else:
            model, lowest, factors = "MGL", 2, (beta, *letters_of(shape))
        labels = dict(self._member_names.get(m) or (self._names.legal(m), m) for m in group.members)
        data = self._document.by_id[group.members[0]].data
        levels = (
            element("factor", expression(min(max(factor, 0.0), 1.0)), level=str(level))
            for level, factor in enumerate(factors, lowest)
        )
        return element(
            "define-CCF-group",
            *remarks(group.resource, labels),
            element("members", *(element("basic-event", name=name) for name in labels)),
            element("distribution", expression(data.q or bounded(data.law))),
            element("factors", *levels),
            name=self._names.legal(group.resource),
            model=model,
        )

    def problems(self) -> Iterator[Problem]:
        """After `text`."""
        document, surveyed = self._document, self._study.survey
        counted = set(surveyed.counted)
        blocks = [n for n in self._only_at_end if isinstance(document.by_id[n], Markov)]
        at_end = (
            f"so they are right only as the mission ends ({PERIOD.show(document.mission_time)})"
        )
        findings = {
            f"Open-PSA has no Markov blocks. The states of {{}} become constants, {at_end}.": (
                blocks
            ),
            "Open-PSA has no fixed repair time after a test, and no event with several"
            " series of tests."
            f" The hidden failures of {{}} have them, {at_end}.": [
                name for name in self._only_at_end if name not in blocks
            ],
            "Open-PSA has no bypasses. Those of {} are left out, so its mean is too low.": list(
                self._study.causes.bypasses
            ),
            "Left out, since the system does not depend on them: {}.": [
                node.id for node in document.nodes if node.id not in counted
            ],
        }
        for message, names in findings.items():
            if names:
                yield Problem(
                    "warning", "inexact-export", message.format(name_list(names)), tuple(names)
                )
        written = [group.resource for group in surveyed.groups if group not in self._groups]
        findings = {
            "Open-PSA's groups split one probability among like members that are in no"
            " other group, so"
            " the common events of {} are written out, at their present β.": written,
            "The groups of {} count only if the solver's CCF analysis is on (SCRAM: --ccf true).": [
                group.resource for group in self._groups
            ],
            "Votes by capacity are written out as gates: {}.": [
                name for name in surveyed.order if getattr(document.by_id[name], "demand", None)
            ],
            "Cascades, human errors and switch-overs are written out as gates and events: {}.": [
                node.id
                for node in map(document.by_id.__getitem__, surveyed.counted)
                if node.cascades or node.id in {*surveyed.worked_on, *self._study.causes.switches}
            ],
        }
        for message, names in findings.items():
            if names := list(dict.fromkeys(names)):
                yield Problem(
                    "note", "export-remark", message.format(name_list(names)), tuple(names)
                )
        lost = [entry.about.label for entry in entries(document, _WRITTEN)]
        if surveyed.assumed:
            lost.append(FIELDS["assumed"].label)
        if lost:
            yield Problem("note", "not-written", f"Not written: {', '.join(dict.fromkeys(lost))}.")
