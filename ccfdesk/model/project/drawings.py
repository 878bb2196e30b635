"""A project's functions as drawings. Each layer that is a node has a drawing too.

All else in the program works on one drawing. `Drawings.drawing` takes that out of the project, and
`Drawings.with_drawing` puts an edited one back.

A single drawing is a project of one function. Its record lists no function, as its file lists none,
so ask `Drawings.functions` for the functions, and not the record.
"""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote, suggestion
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import SETTINGS, Document, Function, project_wide, settings_of
from ccfdesk.model.records.judgements import UNREAD
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Node, Output, Resource, Role, Voter
from ccfdesk.model.records.purposes import PURPOSES
from ccfdesk.model.structure.graph import is_supply, part_of, reach, system_node


class Drawings:
    def __init__(self, project: Document) -> None:
        self.project = project
        self.is_single = not (project.functions or project.scenarios)
        listed = [only_function(project)] if self.is_single else project.functions
        self.functions = {function.id: function for function in listed}
        self.scenarios = {scenario.id: scenario for scenario in project.scenarios}
        self._cones: dict[str, dict[str, str | None]] = {}

    @cached_property
    def layers(self) -> list[str]:
        """The nodes that are layers or initiators."""
        causes = (cause for scenario in self.project.scenarios for cause in scenario.causes)
        return list({n: None for cause in causes for n in cause.parties if n not in self.functions})

    @property
    def names(self) -> list[str]:
        return [*self.functions, *self.layers]

    def function(self, name: str) -> Function:
        if name not in self.functions and name not in self.project.by_id:
            raise InputError(
                f"There is no function {quote(name)}.{suggestion(name, self.functions)}"
            )
        return self.functions.get(name) or Function(name, name)

    def cone(self, name: str) -> Collection[str]:
        """All that a function or a node depends on, or can be damaged by."""
        if name not in self._cones:
            function = self.function(name)
            self._cones[name] = self._below(filter(None, [function.top]), function)
        return self._cones[name]

    def _below(self, names: Iterable[str], function: Function) -> dict[str, str | None]:
        nodes, signals = self.project.by_id, function.signals

        def origins(name: str) -> Iterable[str]:
            node = nodes[name]
            return (*node.sources, *signals.get(name, ()), *(c.source for c in node.cascades))

        return reach(names, origins)

    def members(self, name: str) -> Collection[str]:
        """What its drawing holds of its own."""
        if self.is_single and name in self.functions:
            return self.project.by_id.keys()
        function, cone = self.function(name), self.cone(name)
        further = [each for each in (*function.signals, *function.loose) if each not in cone]
        return self._below([*cone, *further], function) if further else cone

    @cached_property
    def used_in(self) -> dict[str, list[str]]:
        """For each node, the drawings that hold it."""
        found: dict[str, list[str]] = {name: [] for name in self.project.by_id}
        for owner in self.names:
            for name in self.members(owner):
                found[name].append(owner)
        return found

    @cached_property
    def orphans(self) -> list[str]:
        """They are on no drawing, so all show them: what was forgotten must not be hidden."""
        return [node.id for node in self.project.nodes if not self.used_in[node.id]]

    @cached_property
    def place(self) -> dict[str, int]:
        return {node.id: at for at, node in enumerate(self.project.nodes)}

    @cached_property
    def _ends(self) -> dict[str, set[Role]]:
        stages = {n.id: n.stage for n in self.project.nodes if isinstance(n, Channel)}
        return {
            name: {
                role for node in self.cone(name) if (role := stages.get(node)) and role != "logic"
            }
            for name in self.functions
        }

    @cached_property
    def _usual_ends(self) -> frozenset[Role]:
        return frozenset[Role]().union(*self._ends.values())

    def lacks(self, name: str) -> frozenset[Role]:
        """Of sensors and final elements, what other functions have and this one has not."""
        if len(self.functions) == 1:
            return frozenset()
        return self._usual_ends - self._ends.get(name, self._usual_ends)

    def drawing(self, name: str, with_orphans: bool = True) -> Document:
        if self.is_single and name in self.functions:
            return self.project
        project, function = self.project, self.function(name)
        own = self.members(name)
        if with_orphans and self.orphans:
            own = self._below([*own, *self.orphans], function)
        places = sorted(self.place[each] for each in own if each in self.place)
        nodes = [project.nodes[at] for at in places]
        known = {*own, *(port.id for n in nodes if isinstance(n, Markov) for port in n.ports)}

        def drawn(node: Drawn) -> Drawn:
            node = within(node, known)
            if signals := function.signals.get(node.id):
                node = replace(node, needs=tuple(dict.fromkeys((*node.needs, *signals))))
            if name in self.functions:
                x, y = function.positions.get(node.id, (None, None))
                node = replace(node, x=x, y=y)
            return node

        settings = settings_in(project, function)
        if name not in self.functions:
            settings = {key: getattr(Document(), key) for key in SETTINGS}
        holding = (
            a for a in project.accepted if a.within in ("", name) and known.issuperset(a.nodes)
        )
        return replace(
            project,
            title=name,
            top=function.top,
            nodes=tuple(map(drawn, nodes)),
            notes=function.notes,
            exclusions=tuple(e for e in project.exclusions if known.issuperset(e.members)),
            accepted=tuple(holding),
            unread=tuple(
                replace(each, nodes=tuple(filter(known.__contains__, each.nodes)))
                for each in project.unread
                if not each.nodes or not known.isdisjoint(each.nodes)
            ),
            functions=(),
            scenarios=(),
            **settings,
        )

    def with_drawing(self, name: str, after: Document) -> Document:
        """The project, with this drawing replaced by an edit of it."""
        if self.is_single:
            return after
        before = self.drawing(name)
        after, function = self._with_free_names(before, after), self.function(name)
        stock, signals = (
            {node.id: node for node in self.project.nodes},
            dict[str, tuple[str, ...]](),
        )
        for node in after.nodes:
            own = (
                _signals_of(node, after, stock.get(node.id), function)
                if name in self.functions
                else ()
            )
            signals |= {node.id: own} if own else {}
            stock[node.id] = self._stocked(node, own, before, name)
        project = replace(
            self.project,
            nodes=tuple(stock.values()),
            exclusions=_merged(self.project.exclusions, before.exclusions, after.exclusions),
            accepted=_merged(
                self.project.accepted,
                before.accepted,
                [
                    a if a.code == UNREAD or a in before.accepted else replace(a, within=name)
                    for a in after.accepted
                ],
            ),
            **project_wide(after) | {"mission_time": self._common_mission(before, after)},
        )
        if name in self.functions:
            project = self._with_function(
                project, replace(function, signals=signals), before, after
            )
        elif after.notes or any(getattr(after, key) != getattr(before, key) for key in SETTINGS):
            raise InputError(f"{quote(name)} is no function, so it has no notes and no target.")
        elif (top := system_node(after)) not in (None, name):
            project = edits.with_layer_renamed(project, name, top)
        gone = [node.id for node in before.nodes if node.id not in after.by_id]
        return edits.delete(project, unused) if (unused := self._only_on(name, gone)) else project

    def _common_mission(self, before: Document, after: Document) -> float:
        """Safety functions share theirs. A function of another purpose has its own."""
        is_shared = before.intent.has_sil and after.intent.has_sil
        return after.mission_time if is_shared else self.project.mission_time

    def _only_on(self, owner: str, names: Iterable[str]) -> list[str]:
        return [name for name in names if not set(self.used_in[name]) - {owner}]

    def _with_free_names(self, before: Document, after: Document) -> Document:
        """What is new on a drawing is new in the project, though another may have its name."""
        for name in [name for name in after.items if name not in before.items]:
            if name in self.project.by_id or name in self.functions:
                taken = {*self.project.by_id, *self.functions, *after.items}
                after = edits.rename(after, name, edits.free_name(name, taken))
        return after

    def _stocked(
        self, node: Drawn, signals: Collection[str], before: Document, owner: str
    ) -> Drawn:
        old = self.project.by_id.get(node.id)
        if signals:
            node = replace(node, needs=tuple(need for need in node.needs if need not in signals))
        if owner in self.functions:
            node = replace(node, x=old and old.x, y=old and old.y)
        if isinstance(node, Resource) and isinstance(old, Resource):
            node = _with_outsiders(node, old, before.by_id)
        return node

    def _with_function(
        self, project: Document, function: Function, before: Document, after: Document
    ) -> Document:
        top = system_node(after)
        linked = part_of(after, filter(None, [top])).by_id
        orphans = set(self.orphans)
        function = replace(
            function,
            top=top,
            positions={
                n.id: (n.x, n.y) for n in after.nodes if n.x is not None and n.y is not None
            },
            loose=tuple(n.id for n in after.nodes if n.id not in linked and n.id not in orphans),
            notes=after.notes,
            mission_time=None if after.intent.has_sil else after.mission_time,
        )
        for key in (key for key in SETTINGS if getattr(before, key) != getattr(after, key)):
            if getattr(after, key) is None and (default := getattr(project, key)) is not None:
                # None would mean the default, so the other functions take that as their own.
                others = (
                    f if key in settings_of(f) else replace(f, **{key: default})
                    for f in project.functions
                )
                project = replace(project, functions=tuple(others), **{key: None})
            function = replace(function, **{key: getattr(after, key)})
        return with_function(project, function)


def settings_in(project: Document, function: Function) -> dict[str, Any]:
    """The fields in which a function's drawing differs from its project."""
    settings = settings_of(function)
    if function.mission_time is not None:
        settings["mission_time"] = function.mission_time
    if not PURPOSES[function.purpose or project.purpose].takes(project.target):
        settings.setdefault("target", None)
    return settings


def only_function(drawing: Document) -> Function:
    """The function that a single drawing is. The title names it."""
    name = edits.free_name(drawing.title.strip() or "Function 1", drawing.by_id)
    return Function(name, system_node(drawing))


def on_drawing(name: str, edit: edits.Edit, project: Document) -> Document:
    drawings = Drawings(project)
    return drawings.with_drawing(name, edit(drawings.drawing(name)))


def with_function(project: Document, function: Function) -> Document:
    return replace(
        project, functions=tuple(function if f.id == function.id else f for f in project.functions)
    )


def _signals_of(
    node: Node, drawing: Document, old: Node | None, function: Function
) -> tuple[str, ...]:
    """A link stays what it was. A new one is a signal, unless it is part of the hardware."""
    if not isinstance(node, Channel | Voter):
        return ()
    known, vital = function.signals.get(node.id, ()), node.vital_needs
    new = (need for need in vital if old is None or need not in old.needs)
    return tuple(need for need in new if need in known or is_signal(drawing, need, node))


def is_signal(drawing: Document, source: str, user: Node) -> bool:
    """A supply is none, and neither is a part of one leg, as a solenoid is of its valve's."""
    origin = drawing.by_id[source]
    if isinstance(origin, Output) or is_supply(drawing, source):
        return False
    under = reach([source], lambda at: getattr(drawing.by_id[at], "inputs", ()))
    roles = {n.stage for n in map(drawing.by_id.__getitem__, under) if isinstance(n, Channel)}
    return not (
        isinstance(user, Channel) and user.stage not in (None, "logic") and roles == {user.stage}
    )


def within(node: Drawn, known: Collection[str]) -> Drawn:
    """A resource's order of work and named sets, as far as this drawing has their members."""
    if isinstance(node, Resource) and (
        node.human_error or (node.coupling and node.coupling.marshall_olkin)
    ):
        return edits.relinked(node, lambda name: [name] if name in known else [])
    return node


def _with_outsiders(node: Resource, old: Resource, known: Collection[str]) -> Resource:
    """Gives back what `within` took away."""
    shown: Any = within(old, known)
    if node.human_error and old.human_error:
        order = (*node.human_error.order, *(n for n in old.human_error.order if n not in known))
        order = (
            old.human_error.order if node.human_error.order == shown.human_error.order else order
        )
        node = replace(node, human_error=replace(node.human_error, order=order))
    if node.coupling and old.coupling and old.coupling != shown.coupling:
        sets = old.coupling.marshall_olkin
        if node.coupling.marshall_olkin != shown.coupling.marshall_olkin:
            outside = (s for s in sets if sum(name in known for name in s.hits) < 2)
            sets = (*node.coupling.marshall_olkin, *outside)
        node = replace(node, coupling=replace(node.coupling, marshall_olkin=sets))
    return node


def _merged(whole: Iterable[Any], before: Collection[Any], after: Iterable[Any]) -> tuple[Any, ...]:
    kept = list(after)
    return (
        *(e for e in whole if e not in before or e in kept),
        *(e for e in kept if e not in before),
    )
