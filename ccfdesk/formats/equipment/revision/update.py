"""Brings a project up to date with a newer list, matched by tag.

What the list gives replaces what the project had. All that the list cannot know of stays: places,
signals, further links, judgements, and equipment that it does not name.
"""

from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.tags import bare, by_leading_tag
from ccfdesk.formats.equipment.revision.devices import with_listed_beta, with_listed_data
from ccfdesk.formats.equipment.revision.votes import Revision, Votes
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import SETTINGS, Document, Function
from ccfdesk.model.records.nodes import Channel, Drawn, Output, Resource
from ccfdesk.model.structure.graph import below


class Updated(NamedTuple):
    project: Document
    names: dict[str, str]  # the project's name for each node and function of the list
    kept: list[str]  # though the list lacks it


def updated(old: Document, listed: Drawing, title: str, ledger: Ledger) -> Updated:
    """`old` is a project. `title` names a new function if the list does not."""
    return _Update(old, listed, title, ledger).result()


class _Update(Revision):
    def __init__(self, old: Document, listed: Drawing, title: str, ledger: Ledger) -> None:
        super().__init__(old, listed, ledger)
        self._title, self._new = title, listed.project
        self._kept: list[str] = []
        listed_names = {bare(function.id) for function in self._new.functions}
        by_tag = by_leading_tag(function.id for function in self._new.functions)
        self._tags = {  # the project's functions that go by just the tag of one in the list
            own[0]: name
            for name in self.functions
            if len(own := by_tag.get(bare(name), [])) == 1 and bare(name) not in listed_names
        }

    def result(self) -> Updated:
        given = {e.tag: {*e.columns, *e.values} for e in self.listed.devices.values()}
        self._take_devices(given)
        known = {folded(name): name for name in self.functions}
        for function in self._new.functions:
            name = known.get(folded(function.id)) if function.id else self._only_function()
            name = name or self._known_by_tag(function.id)
            self.names[function.id] = name = name or edits.free_name(
                function.id or self._title, self
            )
            self.functions.setdefault(name, Function(name))
        for function in self._new.functions:
            settings = {key: value for key in SETTINGS if (value := getattr(function, key))}
            ours = Votes(self, function).updated()
            if (function.purpose or ours.purpose) != ours.purpose and "target" not in settings:
                settings["target"] = None  # it was one of another purpose
            self.functions[ours.id] = replace(ours, **settings)
        nodes = (node for node in self.stock.values() if node and not isinstance(node, Output))
        project = replace(self.old, nodes=tuple(nodes), functions=tuple(self.functions.values()))
        project = replace(project, mission_time=self.listed.mission or project.mission_time)
        project = self._without_dropped(project)
        touched, drawings = {self.names[f.id] for f in self._new.functions}, Drawings(project)
        self._kept += (name for name in self.functions if name not in touched)
        for function in self._new.functions:
            listed = {self.names.get(name) for name in self.new.cone(function.id)}
            held = drawings.cone(name := self.names[function.id])
            extra = (n for n in held if n not in listed and isinstance(project.by_id[n], Channel))
            self._kept += (f"{n} in {name}" if n in self.devices else n for n in extra)
        return Updated(project, self.names, [*dict.fromkeys(self._kept)])

    def _take_devices(self, given: dict[str, set[str]]) -> None:
        by_key = {(type(node), folded(node.id)): node.id for node in self.old.nodes}
        devices = [node for node in self._new.nodes if isinstance(node, Channel | Resource)]
        for node in devices:
            known = by_key.get((type(node), folded(node.id))) or self._renamed(node)
            self.names[node.id] = known or self.free(node.id, "listed")
        self.devices.update(self.names.values())
        for node in devices:
            name = self.names[node.id]
            listed: Any = replace(edits.relinked(node, lambda n: [self.names[n]]), id=name)
            ours = self.old.by_id.get(name)
            self.stock[name] = (
                self._merged(ours, listed, given.get(node.id, set())) if ours else listed
            )

    def _renamed(self, node: Drawn) -> str | None:
        """The user may have renamed the resource that carries the list's own β."""
        if not isinstance(node, Resource) or node.kind != "design" or "beta" in node.assumed:
            return None
        users, old = set(self._new.users[node.id]), self.old.by_id
        needs = {need for user in users if user in old for need in old[user].needs}
        fitting = (
            need
            for need in needs
            if getattr(old[need], "kind", "") == "design"
            and need not in self._new.by_id
            and set(self.old.users[need]) == users
        )
        return min(fitting, default=None)

    def _known_by_tag(self, listed: str) -> str | None:
        """A worksheet that came first has "SIF-01" for the list's "SIF-01 High pressure"."""
        if (name := self._tags.get(listed)) is None:
            return None
        answer = self.ledger.ask(
            f"same-function:{listed}",
            f"Is {quote(listed)} the project's function {quote(name)}?",
            {"same": "that function", "other": "a new one"},
            (entry.place("function") for entry in self.listed.rows.get(listed, ())),
        )
        return name if answer == "same" else None

    def _only_function(self) -> str | None:
        """A list that names no function is about the one that has most of its channels."""
        tags = {self.names[node.id] for node in self._new.nodes if isinstance(node, Channel)}
        shared = {name: len(tags.intersection(self.before.cone(name))) for name in self.functions}
        if (best := max(shared, key=shared.__getitem__, default=None)) is None:
            return None
        is_alone = len(shared) == 1 and shared[best] > 1
        return (
            best if 2 * shared[best] > len(tags) or is_alone or not self.before.cone(best) else None
        )

    def _merged(self, ours: Any, listed: Channel | Resource, given: set[str]) -> Any:
        needs = self._needs(ours, listed)
        safe = listed.fail_safe if "fail_safe" in given else ours.fail_safe
        node = replace(ours, needs=needs, fail_safe=tuple(n for n in needs if n in safe))
        if isinstance(listed, Resource):
            node = with_listed_beta(node, listed)
        return with_listed_data(node, listed, given) if given else node

    def _needs(self, ours: Drawn, listed: Drawn) -> tuple[str, ...]:
        """A link goes only where the list has plainly moved it to another resource of that kind."""

        def kind(name: str) -> object:
            return getattr(self.old.by_id.get(name) or self._new.by_id.get(name), "kind", None)

        added = [need for need in listed.needs if need not in ours.needs]
        unlisted = [need for need in ours.needs if need not in listed.needs and kind(need)]
        kinds, others = [*map(kind, unlisted)], {*map(kind, added)} - {"other", "design"}
        moved = [need for need in unlisted if kinds.count(kind(need)) == 1 and kind(need) in others]
        self.dropped.update(moved)
        self._kept += (f"{ours.id} needs {need}" for need in unlisted if need not in moved)
        return (*(need for need in ours.needs if need not in moved), *added)

    def _without_dropped(self, project: Document) -> Document:
        """What has left its vote or its last user goes, unless something else still needs it."""
        if not self.dropped:
            return project
        used_in = Drawings(project).used_in
        left = (*self.dropped, *below(self.old, self.dropped & self.old.by_id.keys()))
        gone = {name for name in left if name in project.items and not used_in[name]}
        return edits.delete(project, gone) if gone else project
