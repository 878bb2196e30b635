"""Brings a project up to date with a newer list, matched by tag.

What the list gives replaces what the project had. All that the list cannot know of stays: places,
signals, further links, judgements, and equipment that it does not name.
"""

from collections import ChainMap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.meanings import DANGEROUS
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import as_project, as_simple_as_it_is, to_grow
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Drawn, Resource, Voter, coupling_of
from ccfdesk.model.records.requirements import DEVICE_FIGURES
from ccfdesk.model.structure.graph import below, failed_with
from ccfdesk.model.structure.roles import with_role

_FIELDS = {  # each field of the failure data, and the columns that speak of it
    **dict.fromkeys(("q", "lambda_du"), DANGEROUS),
    "lambda_dd": ("lambda_dd", "lambda_d", "mttfd", "dc"),
    "lambda_su": ("lambda_su", "lambda_s"),
    "lambda_sd": ("lambda_sd", "lambda_s"),
    **{name: (name,) for name in ("mttr", "mrt", "on_detected", "useful_life")},
}
_RATINGS = {"device_type": "device_type", "systematic_capability": "capability", "source": "source"}


def updated(
    old: Document, new: Document, given: Mapping[str, Collection[str]], ledger: Ledger
) -> tuple[Document, list[str]]:
    """`given` has the columns of each tag. Also gives what was kept, though the list lacks it."""
    is_drawing = not (old.functions or new.functions)
    project = as_project(old) if is_drawing else to_grow(old)
    update = _Update(project, new, given, ledger)
    project = update.project()
    if any("mission" in roles for roles in given.values()):
        project = replace(project, mission_time=new.mission_time)
    return replace(
        as_simple_as_it_is(replace(project, title="")), title=old.title
    ) if is_drawing else project, update.kept


class _Update:
    def __init__(
        self, old: Document, new: Document, given: Mapping[str, Collection[str]], ledger: Ledger
    ) -> None:
        self._old, self._new, self._given, self._ledger = old, new, given, ledger
        self._drawings = Drawings(old)
        self._stock: dict[str, Any] = {node.id: node for node in old.nodes}
        self._functions = {function.id: function for function in old.functions}
        self._names: dict[str, str] = {}  # the project's name for each node of the list
        self._dropped: set[str] = set()  # from votes
        self.kept: list[str] = []

    def project(self) -> Document:
        by_key = {(type(node), folded(node.id)): node.id for node in self._old.nodes}
        devices = [node for node in self._new.nodes if isinstance(node, Channel | Resource)]
        for node in devices:
            known = by_key.get((type(node), folded(node.id))) or self._renamed(node)
            self._names[node.id] = known or self._free(node.id)
        for node in devices:
            name = self._names[node.id]
            listed: Any = replace(edits.relinked(node, lambda n: [self._names[n]]), id=name)
            ours = self._old.by_id.get(name)
            self._stock[name] = (
                self._merged(ours, listed, self._given.get(node.id, ())) if ours else listed
            )
        listed_functions = self._new.functions or (
            Function(
                self._only_function(),
                self._new.top,
                target=self._new.target,
                demand_mode=self._new.demand_mode
                if any("mode" in r for r in self._given.values())
                else None,
            ),
        )
        touched = [self._function(function) for function in listed_functions]
        project = replace(
            self._old, nodes=tuple(self._stock.values()), functions=tuple(self._functions.values())
        )
        project = self._without_dropped(project)
        named = set(self._names.values())
        drawings = Drawings(project)
        self.kept += [name for name in self._functions if name not in touched]
        self.kept += {
            name: None
            for party in touched
            for name in drawings.cone(party)
            if name not in named and isinstance(project.by_id[name], Channel)
        }
        return project

    def _free(self, name: str) -> str:
        name = edits.free_name(name, ChainMap(self._stock, self._functions))
        self._stock[name] = None
        return name

    def _renamed(self, node: Drawn) -> str | None:
        """The user may have renamed the resource that carries the list's own β."""
        if not (
            isinstance(node, Resource) and node.kind == "design" and "beta" not in node.assumed
        ):
            return None
        users = set(self._new.users[node.id])
        needs = (
            need
            for user in users
            if user in self._old.by_id
            for need in self._old.by_id[user].needs
        )
        fitting = (
            need
            for need in needs
            if getattr(self._old.by_id[need], "kind", "") == "design"
            and need not in self._new.by_id
            and set(self._old.users[need]) == users
        )
        return min(fitting, default=None)

    def _only_function(self) -> str:
        """A list that names no function is about the one that has most of its channels."""
        tags = {self._names[node.id] for node in self._new.nodes if isinstance(node, Channel)}
        shared = {
            name: len(tags.intersection(self._drawings.cone(name))) for name in self._functions
        }
        best = max(shared, key=shared.__getitem__)
        return (
            best
            if 2 * shared[best] > len(tags)
            or not self._drawings.cone(best)
            or (len(shared) == 1 and shared[best] > 1)
            else edits.free_name(
                self._new.title or "Function 1", ChainMap(self._stock, self._functions)
            )
        )

    def _merged(self, ours: Any, listed: Channel | Resource, given: Collection[str]) -> Drawn:
        needs = self._needs(ours, listed)
        safe = listed.fail_safe if "fail_safe" in given else ours.fail_safe
        node: Any = replace(ours, needs=needs, fail_safe=tuple(n for n in needs if n in safe))
        if (
            isinstance(listed, Resource)
            and "beta" not in listed.assumed
            and (new := listed.coupling)
        ):
            coupling = coupling_of(node)
            if (coupling.beta, new.beta_d or coupling.beta_d) != (new.beta, coupling.beta_d):
                coupling = replace(coupling, beta=new.beta, beta_d=new.beta_d, estimate=None)
            node = replace(
                node, coupling=coupling, assumed=tuple(a for a in node.assumed if a != "beta")
            )
        if not given:
            return node  # type: ignore[no-any-return]
        data = {
            f: getattr(listed.data, f)
            for f, roles in _FIELDS.items()
            if any(r in given for r in roles)
        }
        failure = replace(ours.data, tests=_tests(ours.data, listed.data, given), law="", **data)
        failure = replace(
            failure,
            mttr=failure.mttr or listed.data.mttr or (ours.data.mttr if failure.lambda_dd else 0.0),
        )
        ratings = {
            field: getattr(listed, field) for field, role in _RATINGS.items() if role in given
        }
        is_other = any(getattr(failure, f) != getattr(ours.data, f) for f in DEVICE_FIGURES)
        if is_other or any(getattr(ours, field) != value for field, value in ratings.items()):
            node = replace(node, device=None, source="" if is_other else node.source)
        typed = {
            "lambda_du",
            "q",
            *(["mttr"] if "mttr" in given else []),
            *(["tests"] if "interval" in given else []),
        }
        assumed = (
            *(a for a in node.assumed if a not in typed),
            *(a for a in listed.assumed if a in typed),
        )
        node = replace(
            node,
            failure=failure,
            assumed=tuple(dict.fromkeys(assumed)),
            note=node.note or listed.note,
            **ratings,
        )
        return with_role(node, listed.role) if isinstance(listed, Channel) and listed.role else node

    def _needs(self, ours: Drawn, listed: Drawn) -> tuple[str, ...]:
        """A link goes only where the list has plainly moved it to another resource of that kind."""

        def kind(name: str) -> object:
            return getattr(self._old.by_id.get(name) or self._new.by_id.get(name), "kind", None)

        added = [need for need in listed.needs if need not in ours.needs]
        unlisted = [need for need in ours.needs if need not in listed.needs and kind(need)]
        kinds = [*map(kind, unlisted)]
        moved = [
            n
            for n in unlisted
            if kinds.count(kind(n)) == 1
            and kind(n) in map(kind, added)
            and kind(n) not in ("other", "design")
        ]
        self._dropped.update(moved)
        self.kept += (f"{ours.id} needs {need}" for need in unlisted if need not in moved)
        return (*(need for need in ours.needs if need not in moved), *added)

    def _function(self, listed: Function) -> str:
        name = next((name for name in self._functions if folded(name) == folded(listed.id)), "")
        name = name or edits.free_name(listed.id, self._stock)
        function, top = self._functions.get(name, Function(name)), self._new.by_id[str(listed.top)]
        assert isinstance(top, Voter)
        cone = set(self._drawings.cone(name)) if name in self._drawings.functions else set()
        if function.top == f"{name} as listed":  # it came from a worksheet, with only its PFD
            self._dropped.add(function.top)
            function, cone = replace(function, top=None), set()
        is_series = top.m == len(top.inputs) and all(
            isinstance(self._new.by_id[i], Voter) for i in top.inputs
        )
        if function.top is None:
            function = replace(function, top=self._voter(top, cone))
        else:
            parts = [self._new.by_id[i] for i in top.inputs] if is_series else [top]
            ends = [
                self._voter(part, cone)
                for part in parts
                if isinstance(part, Voter) and not self._is_drawn_bare(part, name, cone)
            ]
            function = replace(
                function,
                top=self._in_series(function, [end for end in ends if end not in cone], ends),
            )
        settings = {
            key: value for key in ("target", "demand_mode") if (value := getattr(listed, key))
        }
        self._functions[name] = replace(function, **settings)
        return name

    def _is_drawn_bare(self, voter: Voter, function: str, cone: Collection[str]) -> bool:
        """Whether its devices are needed in series already, with no voter of their own."""
        own = {self._names.get(name, "") for name in voter.inputs}
        if voter.m < len(own) or not own <= {*cone} or self._match(voter, cone):
            return False
        drawing = self._drawings.drawing(function)
        return all(drawing.top in failed_with(drawing, [name]) for name in own)

    def _match(self, voter: Voter, cone: Collection[str]) -> str | None:
        inputs, claimed = (
            {self._names.get(name) for name in voter.inputs},
            set(self._names.values()),
        )

        def likeness(name: str) -> tuple[bool, int]:
            theirs = self._stock[name].inputs
            is_series = len(theirs) == self._stock[name].m > 1 and not inputs >= set(theirs)
            return folded(name) == folded(voter.id), 0 if is_series else len(
                inputs.intersection(theirs)
            )

        voters = [
            n for n in sorted(cone) if isinstance(self._stock.get(n), Voter) and n not in claimed
        ]
        best = max(voters, key=likeness, default=None)
        return best if best and any(likeness(best)) else None

    def _voter(self, voter: Voter, cone: Collection[str]) -> str:
        if voter.id in self._names:
            return self._names[voter.id]
        below = map(self._new.by_id.__getitem__, voter.inputs)
        inputs = tuple(
            self._voter(n, cone) if isinstance(n, Voter) else self._names[n.id] for n in below
        )
        name = self._names[voter.id] = self._match(voter, cone) or self._free(voter.id)
        ours = self._stock[name] or replace(voter, id=name, inputs=())
        self._dropped.update(set(ours.inputs) - set(inputs))
        is_same = set(inputs) == set(ours.inputs)
        self._stock[name] = replace(
            ours, m=voter.m, inputs=ours.inputs if is_same else inputs, variant=voter.variant
        )
        self._join(inputs, ours.inputs)
        return name

    def _join(self, inputs: Sequence[str], before: Sequence[str]) -> None:
        """A channel that is new in a vote is of the family of the others."""
        peers = [
            self._old.by_id[name]
            for name in before
            if isinstance(self._old.by_id.get(name), Channel)
        ]
        for name in (name for name in inputs if peers and name not in self._old.by_id):
            peer, node = peers[0], self._stock[name]
            if isinstance(peer, Channel) and isinstance(node, Channel):
                self._stock[name] = replace(node, family=peer.family, role=peer.role)
                signals = (s for f in self._old.functions for s in f.signals.get(peer.id, ()))
                if lacking := [
                    n
                    for n in (*peer.needs, *signals)
                    if n not in self._names.values() or n not in peer.needs
                ]:
                    self._ledger.doubt(
                        f"{quote(name)} is new in a vote where {quote(peer.id)} is linked "
                        f"to {name_list(lacking)}, which the list does not say of it. Link "
                        "it too if it needs that.",
                        (),
                        [name],
                    )

    def _in_series(self, function: Function, added: Sequence[str], ends: Sequence[str]) -> str:
        top = self._stock[str(function.top)]
        if not added:
            return str(function.top)
        is_own = (
            self._drawings.used_in[top.id] == [function.id] and top.id not in self._names.values()
        )
        if isinstance(top, Voter) and top.m == len(top.inputs) and not top.inverted and is_own:
            # A vote that other functions keep gives way here to the list's.
            tags = {name for end in added for name in self._stock[end].inputs}
            others = [
                i
                for i in top.inputs
                if i in ends or tags.isdisjoint(getattr(self._stock.get(i), "inputs", ()))
            ]
            self._dropped.update(set(top.inputs) - set(others))
            self._stock[top.id] = replace(top, m=len(others) + len(added), inputs=(*others, *added))
            return top.id
        name = self._free(f"{function.id} system")
        self._stock[name] = Voter(id=name, m=1 + len(added), inputs=(top.id, *added))
        return name

    def _without_dropped(self, project: Document) -> Document:
        """What has left its vote or its last user goes, unless something else still needs it."""
        bare = replace(
            project,
            functions=tuple(
                replace(f, signals={k: v for k, v in f.signals.items() if k not in self._dropped})
                for f in project.functions
            ),
        )
        drawings = Drawings(bare)
        gone = [
            name
            for name in below(self._old, self._dropped)
            if name in drawings.place and not drawings.used_in[name]
        ]
        return edits.delete(project, gone) if gone else project


def _tests(ours: Failure, listed: Failure, given: Collection[str]) -> tuple[ProofTest, ...]:
    """The proof test, the partial test and the overhaul, each as far as the list speaks of it."""

    def sorted_out(data: Failure) -> tuple[list[ProofTest], ...]:
        plain = sorted((t for t in data.tests if not t.replaces), key=lambda t: -t.interval)
        return plain[:1], plain[1:], [test for test in data.tests if test.replaces]

    roles = ("interval", "partial", "overhaul")
    old, new = sorted_out(ours), sorted_out(listed)
    kept = [
        theirs if role in given else own for role, own, theirs in zip(roles, old, new, strict=True)
    ]
    if old[0] and kept[0]:
        unsaid = (field for field in ("first", "coverage", "bypass") if field not in given)
        kept[0] = [replace(kept[0][0], **{field: getattr(old[0][0], field) for field in unsaid})]
    tests = tuple(test for own in kept for test in own)
    return ours.tests if set(tests) == set(ours.tests) else tests
