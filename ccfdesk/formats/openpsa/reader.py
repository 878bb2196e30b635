"""An Open-PSA model as a drawing: gates are voters, basic events channels, CCF groups resources."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.analysis.timing.law_values import calls, numbers_of
from ccfdesk.formats.openpsa.definitions import (
    EVENTS,
    LABELS_ARE_NAMES,
    MISSION_TIME,
    NOTE,
    Definition,
    Definitions,
    attribute_of,
    label_of,
)
from ccfdesk.formats.openpsa.expressions import Expressions, number_of, truth_of
from ccfdesk.formats.openpsa.failures import failure_of, group_of
from ccfdesk.formats.openpsa.gates import Gates, house_event
from ccfdesk.model.basics.errors import InputError, count, name_list, quote, suggestion
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.judgements import Unread
from ccfdesk.model.records.nodes import Channel, Drawn, Resource
from ccfdesk.model.records.time_laws import COMPARISONS
from ccfdesk.model.structure.graph import below

USUAL_MISSION = 8760.0  # a model holds none, and this is what its solvers take


NO_PROBABILITY = 0.5  # with which cut sets rank by their size


def read_openpsa(paths: Sequence[Path], top: str | None = None) -> tuple[Document, list[Problem]]:
    """The fault tree below a gate, or a project of all top gates, and what was not used.

    What may bear on the figures stays in the document, as its doubts.
    """
    if not paths:
        raise InputError("No file is given.")
    reading = _Reading(paths)
    document = reading.document(top)
    unread = tuple(Unread(message, nodes, "model", key) for key, message, nodes in reading.doubts())
    doubts = [
        Problem("warning", "unread", each.message, each.nodes, about=each.key) for each in unread
    ]
    return replace(document, unread=unread), [*reading.notes(document), *doubts]


class _Reading:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._file, self._model = paths[0], Definitions(paths)
        self._is_export = bool(attribute_of(self._model.roots[0], LABELS_ARE_NAMES))
        named = [d for kind in (*EVENTS, "CCF-group") for d in self._model.of_kind[kind]]
        self._names = _unique_names(named, self._is_export)
        self._gates, self._expressions = Gates(self._model, self._names), Expressions(self._model)
        self._done: set[Definition] = set()
        self._leaves: list[Drawn] = []
        self._member_data: dict[Definition, Failure] = {}
        self._outsiders: dict[str, None] = {}
        self._is_bare = not any(e.group or e.content for e in self._model.of_kind["basic-event"])
        self._without_value: list[str] = []

    def document(self, wanted: str | None) -> Document:
        gates = self._gates
        tops = {name: self._obeying(name) for name in self._top_gates(wanted)}
        self._convert(gates.waiting)
        needs = self._other_members(tops.values())
        nodes = [replace(n, needs=(needs[n.id],)) if n.id in needs else n for n in gates.nodes]
        root = self._model.roots[0]
        document = Document(
            title=label_of(root)
            or root.get("name")
            or Path(self._file.name.removesuffix(".gz")).stem,
            mission_time=self._mission(),
            top=next(iter(tops.values())),
            trip_on_detected=False,
            nodes=(*self._leaves, *nodes),
        )
        if len(tops) > 1:  # each function takes the name of its gate
            ids = {name: gates.free(f"{name} (top gate)") for name in tops}
            renamed = (replace(node, id=ids.get(node.id, node.id)) for node in document.nodes)
            document = replace(
                document,
                top=None,
                nodes=tuple(edits.relinked(node, lambda n: [ids.get(n, n)]) for node in renamed),
                functions=tuple(Function(name, ids.get(top, top)) for name, top in tops.items()),
            )
        try:
            check_document(document := _with_one_model(document))
        except InputError as error:
            raise error.at(self._file) from None
        return document

    def _obeying(self, top: str) -> str:
        """The gate, in the states that obey the substitutions."""
        holding = [top]
        for substitution in self._model.of_kind["substitution"]:
            try:
                holding.append(self._gates.add_substitution(substitution))
            except InputError as error:
                raise substitution.placed(error) from None
        if len(holding) == 1:
            return top
        return self._gates.helper((len(holding), holding, False), f"{top} with substitutions")

    def _other_members(self, tops: Collection[str]) -> dict[str, str]:
        """A group's size decides its events, and only what a system depends on is a member.

        So a top gate needs a voter that never fails, from which the other members hang.
        """
        gates, needs = self._gates, {}
        drawn = Document(nodes=(*self._leaves, *gates.nodes))
        groups = [self._model.members[group] for group in self._member_data]
        for top in tops if groups else ():
            own = set(below(drawn, [top]))
            used = (g for g in groups if any(self._names[member] in own for member in g))
            if others := [
                gates.use(m) for group in used for m in group if self._names[m] not in own
            ]:
                self._outsiders |= dict.fromkeys(others)
                never = [*others, gates.constant(False)]
                needs[top] = gates.helper((len(never), never, False), "Other members")
        self._convert(gates.waiting)
        return needs

    def _mission(self) -> float:
        marks = (attribute_of(p.element, MISSION_TIME) for p in self._model.of_kind["parameter"])
        return next(map(number_of, filter(None, marks)), USUAL_MISSION)

    def _top_gates(self, wanted: str | None) -> list[str]:
        gates = {self._names[gate]: gate for gate in self._model.of_kind["gate"]}
        if not gates:
            raise InputError(f"{self._file}: The model has no gate, so no fault tree to solve.")
        if wanted is None:
            self._convert(list(gates.values()))
            tops = [name for name, gate in gates.items() if gate not in self._gates.used]
            return tops or [*gates][:1]  # with none, the check will name the loop
        try:
            return [self._gates.use(gates.get(wanted) or self._model.find("gate", wanted, ""))]
        except InputError:
            message = f"There is no gate {quote(wanted)}.{suggestion(wanted, gates)}"
            raise InputError(f"{self._file}: {message}") from None

    def _convert(self, events: list[Definition]) -> None:
        """The list may grow meanwhile."""
        for event in events:
            if event not in self._done:
                self._done.add(event)
                try:
                    if event.kind == "gate":
                        self._gates.add(event, self._note(event))
                    else:
                        self._leaves.append(self._leaf(event))
                except InputError as error:
                    raise (event.group or event).placed(error) from None

    def _note(self, definition: Definition) -> str:
        if self._is_export:
            return attribute_of(definition.element, NOTE) or ""
        return label_of(definition.element) if len(definition.element) > 1 or self._is_bare else ""

    def _leaf(self, event: Definition) -> Drawn:
        name, note = self._names[event], self._note(event)
        if event.kind == "house-event":
            occurs = bool(event.content) and truth_of(event.only_child("constant"))
            return house_event(name, occurs, note)
        if not (event.group or event.content):
            self._without_value.append(name)
            failure = Failure(q=NO_PROBABILITY)
            return Channel(
                id=name, family=f"{name} alone", failure=failure, assumed=("q",), note=note
            )
        if (group := event.group) is None:
            term = self._expressions.term(event.only_child("probability"), event.scope)
            # The model says that it is independent, so it is alike to no other.
            return Channel(id=name, family=f"{name} alone", failure=failure_of(term), note=note)
        shared = self._names[group]
        if group not in self._member_data:
            size = len(self._model.members[group])
            coupling, self._member_data[group] = group_of(group, size, self._expressions)
            self._leaves.append(Resource(id=shared, coupling=coupling, note=self._note(group)))
        return Channel(id=name, family=shared, needs=(shared,), failure=self._member_data[group])

    def notes(self, document: Document) -> Iterator[Problem]:
        for what, names in self._model.unused.items():
            yield Problem(
                "warning", "unsupported", f"Not supported, and left out: {what} {name_list(names)}."
            )
        for kind in (*EVENTS, "CCF-group"):
            used = self._member_data if kind == "CCF-group" else self._done
            if names := [self._names[d] for d in self._model.of_kind[kind] if d not in used]:
                what = count(len(names), kind.replace("-", " "))
                message = f"Left out, as the top gate has no use for them: {what}"
                yield Problem("note", "unused", f"{message}, {name_list(names)}.")
        if self._outsiders:
            yield Problem(
                "note",
                "kept-for-groups",
                f"The top gate does not depend on {name_list([*self._outsiders])}. They hang from a"
                " voter that never fails, so that their groups keep their size.",
                tuple(self._outsiders),
            )
        if self._expressions.histograms:
            message = (
                "A histogram's bins are read as upper bounds and values, as the standard has them."
                " SCRAM reads them otherwise, and gives another mean."
            )
            yield Problem("note", "histogram", message)
        if self._expressions.deviates:
            what = count(self._expressions.deviates, "random deviate")
            yield Problem("note", "mean-only", f"Taken at the mean, without the spread: {what}.")
        if names := [node.id for node in document.nodes if _steps_at_end(node, document)]:
            yield Problem(
                "note",
                "step-at-end",
                f"A test or a step of {name_list(names)} begins just as the mission ends."
                " Q_end is the value"
                " before it; other solvers may give the value within it.",
                tuple(names),
            )

    def doubts(self) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """The key of each, its message, and its nodes if it is only about those."""
        model, expressions = self._model, self._expressions
        if self._is_bare and self._without_value:
            message = (
                f"The model gives no probabilities, so every event has {NO_PROBABILITY}."
                " Its structure and cut sets hold, but its figures mean nothing."
            ) + " Is a file of the model missing?" * bool(model.undefined)
            yield "no-probabilities", message, ()
        elif names := self._without_value:
            message = (
                f"The model gives no probability for {name_list(names)}, so {NO_PROBABILITY} is"
                " taken. Is a name misspelt, or a file of the model missing?"
            )
            yield f"no-probability:{min(names)}", message, tuple(names)
        found = {
            "undefined-house-events": (
                [event.id for event in model.undefined if event.kind == "house-event"],
                "The house events {} are not defined, and are taken as false.",
            ),
            "defined-twice": (
                [*model.redefined],
                "There are several definitions of {}. The last holds, or for a member its group's.",
            ),
            "substitutions": (
                [substitution.id for substitution in model.of_kind["substitution"]],
                "The system fails only in states that obey the substitutions {}. That lowers the"
                " result.",
            ),
            "iff": (
                [*self._gates.chained],
                "In {}, iff of more than two arguments is read as a chain, which holds if an even"
                ' number of them is false. If "all are equal" is meant, write that out.',
            ),
            "phi-factors": (
                [*expressions.uneven_groups],
                "The φ factors of {} do not add up to 1. They are taken as they are written.",
            ),
            "units": (
                [*expressions.other_units],
                "The unit of {} is not hours or per hour. Numbers are taken as they are written,"
                " with no conversion, and the time is in hours: check them.",
            ),
        }
        for key, (names, wording) in found.items():
            if names:
                yield f"{key}:{min(names)}", wording.format(name_list(names)), ()


def _unique_names(named: Sequence[Definition], from_labels: bool) -> dict[Definition, str]:
    names: dict[str, Definition] = {}
    for definition in named:
        name = definition.id
        if from_labels and definition.group:  # a member has no label of its own
            name = attribute_of(definition.group.element, name) or name
        elif from_labels:
            name = label_of(definition.element) or name
        while name in names:
            name = f"{name} ({definition.id if from_labels else definition.kind})"
        names[name] = definition
    return {definition: name for name, definition in names.items()}


def _with_one_model(document: Document) -> Document:
    """The commonest model of the groups becomes the drawing's, so that it can be switched."""
    own = {n.id: n.coupling.model for n in document.nodes if isinstance(n, Resource) and n.coupling}
    if not own or (model := Counter(own.values()).most_common(1)[0][0]) is None:
        return document
    following = [name for name in own if own[name] == model]
    changed = edits.change(document, following, lambda node: edits.with_coupling(node, model=None))
    return replace(changed, model=model)


def _steps_at_end(node: Drawn, document: Document) -> bool:
    if node.failure is None or not node.failure.law:
        return False
    steps = (call for call in calls(node.failure.law) if call.name in COMPARISONS)
    if any(document.mission_time in step.arguments for step in steps):
        return True
    tests = (n for n in map(numbers_of, calls(node.failure.law)) if "test duration" in n)
    spans = ((document.mission_time - n["first test"], n["interval"]) for n in tests)
    return any(span > 0 and span % interval == 0 for span, interval in spans)
