"""One function's votes, brought up to date. What other functions share with it stays theirs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.equipment.structure.signals import chain, series_of, unchained
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Voter
from ccfdesk.model.structure.graph import down_in_cases, reach, sources_first

_OF_A_VOTE = ("m", "variant", "capacities", "demand", "unit")


class Revision:
    """The project while it changes. `names` has its name for each node and function of the list."""

    def __init__(self, old: Document, listed: Drawing, ledger: Ledger) -> None:
        self.old, self.listed, self.ledger = old, listed, ledger
        self.before, self.new = Drawings(old), Drawings(listed.project)
        self.stock: dict[str, Any] = dict(old.by_id)
        self.functions = {function.id: function for function in old.functions}
        self.names: dict[str, str] = {}
        self.devices: set[str] = set()  # the project's names for those of the list
        self.dropped: set[str] = set()  # they go, unless something still needs them
        alone = (d.nodes for d in old.unread if d.key.startswith("undrawn:") or not d.key)
        self._doubted_alone = {nodes[0] for nodes in alone if len(nodes) == 1}
        self.claimed: set[str] = set()  # the voters that stand for one of the list

    def __contains__(self, name: object) -> bool:
        return name in self.stock or name in self.functions

    def is_stand_in(self, name: str) -> bool:
        """Whether it only holds a worksheet's PFD, and is doubted until its function is listed."""
        node = self.old.by_id[name]
        is_bare = isinstance(node, Channel) and node.data == Failure(q=node.data.q)
        return is_bare and name in self._doubted_alone and name not in self.devices

    def free(self, name: str, aside: str = "") -> str:
        name = edits.free_name(f"{name} ({aside})" if aside and name in self else name, self)
        self.stock[name] = None
        return name


class Votes:
    """Each subsystem of the list takes the place of those that had its devices, or its name."""

    def __init__(self, revision: Revision, listed: Function) -> None:
        self._all, self._stock, self._names = revision, revision.stock, revision.names
        self._name, self._listed = revision.names[listed.id], listed
        self._old, self._new = revision.old.by_id, revision.new.project.by_id
        function = revision.functions[self._name]
        if function.top and revision.is_stand_in(function.top):
            revision.dropped.add(function.top)
            function = replace(function, top=None)
        self._is_chained = function.top is None and bool(listed.signals)
        self._ends = [*filter(None, [function.top])]
        if staged := unchained(self._old, function):
            (function, self._ends), self._is_chained = staged, True
        self._function = function
        self._order = sources_first(revision.old, self._ends, function.signals)
        self._subsystems = revision.listed.ends[listed.id]
        self._held = {
            end: {self._names[name] for name in devices_in(self._new, end)}
            for end in self._subsystems
        }

    def updated(self) -> Function:
        places = self._places()
        swaps, added = dict[str, str](), []
        for end in self._subsystems:
            if self._is_drawn_so(end, own := places.get(end, [])):
                continue
            first = next((name for name in own if isinstance(self._old[name], Voter)), None)
            new = self._node(end, first, own)
            swaps |= {name: new for name in own if name != new}
            added += [] if own else [new]
        self._swap(
            swaps, {n for own in places.values() for name in own for n in held_by(self._old, name)}
        )
        ends = [*dict.fromkeys((*(swaps.get(end, end) for end in self._ends), *added))]
        signals = {
            name if name in self._all.devices else swaps.get(name, name): _swapped(own, swaps)
            for name, own in self._function.signals.items()
        }
        if self._is_chained:
            ends, signals = chain(self._stock, ends)
        top, was = self._in_series(ends), self._function.positions
        cone = reach([top], lambda name: (*self._stock[name].sources, *signals.get(name, ())))
        gone = set(self._order) - cone.keys()
        return replace(
            self._function,
            top=top,
            signals={name: own for name, own in signals.items() if name not in gone},
            positions={swaps[n]: at for n, at in was.items() if n in gone and n in swaps}
            | {name: at for name, at in was.items() if name not in gone},
        )

    def _places(self) -> dict[str, list[str]]:
        """For each subsystem of the list, the nodes that stood for it, the likeliest first."""
        owners = {tag: end for end, tags in self._held.items() for tag in tags}
        named = {folded(n): end for end, name in self._subsystems.items() for n in (end, name)}
        vital, inside = self._needed_in_series(), set[str]()
        found: dict[str, list[tuple[bool, int, str]]] = defaultdict(list)
        for node in (self._old[n] for n in reversed(self._order) if n in vital and n not in inside):
            devices = devices_in(self._old, node.id)
            name = node.family or "" if isinstance(node, Channel) else node.id
            by_name = named.get(folded(name.removesuffix(f" ({self._name})")))
            counts = Counter(owners[tag] for tag in devices if tag in owners)
            end = by_name if by_name in counts or not counts else counts.most_common(1)[0][0]
            if end is None or not isinstance(node, Channel | Voter):
                continue
            if isinstance(node, Voter) and not node.has_spare:
                families = {getattr(self._old[tag], "family", None) for tag in devices}
                is_alike = len(families) == 1 and not node.id.startswith(f"{self._name} system")
                is_one = end == by_name or node.variant or is_alike
                if len(counts) > 1 or not (is_one or counts[end] == len(devices)):
                    continue  # it is the function's own series, which holds subsystems
            inside.update(held_by(self._old, node.id))
            found[end].append((end != by_name, -counts[end], node.id))
        return {end: [name for *_, name in sorted(own)] for end, own in found.items()}

    def _needed_in_series(self) -> set[str]:
        """The nodes whose loss alone fails the function."""
        nodes, signals = self._old, self._function.signals

        def vital(name: str) -> Iterable[str]:
            node = nodes[name]
            needs = (*node.vital_needs, *signals.get(name, ()))
            is_series = isinstance(node, Voter) and not (node.has_spare or node.inverted)
            return (*needs, *getattr(node, "inputs", ())) if is_series else needs

        found = set(reach(self._ends, vital))
        # What all legs of a vote need is so too, as the solver is that both valves listen to.
        needed = (n for name in self._order for n in (*nodes[name].needs, *signals.get(name, ())))
        if further := sorted({n for n in needed if isinstance(nodes[n], Channel | Voter)} - found):
            drawing = self._all.before.drawing(self._name)
            cases = {name: 1 << at for at, name in enumerate(further)}
            lost = down_in_cases(drawing, sources_first(drawing), cases)[str(drawing.top)]
            found.update(reach((name for name in further if lost & cases[name]), vital))
        return found

    def _is_drawn_so(self, end: str, places: Sequence[str]) -> bool:
        """Whether just its devices are in series already, with other voters than the list's."""
        listed, nodes = self._new[end], [self._old[name] for name in places]
        if isinstance(listed, Voter) and [*map(type, nodes)] == [Voter]:
            return False
        held = (self._old[name] for node in nodes for name in held_by(self._old, node.id))
        if any(isinstance(node, Voter) and node.has_spare for node in (listed, *held)):
            return False
        return {tag for name in places for tag in devices_in(self._old, name)} == self._held[end]

    def _node(self, name: str, old: str | None, places: Sequence[str]) -> str:
        """The project's node for one of the list. `old` is the voter that it may go on as."""
        if name in self._names:
            return self._names[name]
        listed: Any = self._new[name]
        legs = [
            n
            for n in getattr(self._old.get(old or ""), "inputs", ())
            if isinstance(self._old[n], Voter)
        ]
        leg_of = {tag: leg for leg in legs for tag in devices_in(self._old, leg)}

        def earlier(leg: str) -> str | None:
            tags = (self._names[tag] for tag in devices_in(self._new, leg))
            return next((leg_of[tag] for tag in tags if tag in leg_of), None)

        inputs = {each: self._node(each, earlier(each), ()) for each in listed.inputs}
        capacities = {inputs[each]: carried for each, carried in listed.capacities.items()}
        new = replace(listed, inputs=tuple(inputs.values()), capacities=capacities)
        ours = self._old.get(old or "")
        self._join(new.inputs, getattr(ours, "inputs", places))
        if isinstance(ours, Voter):
            self._all.dropped.update(ours.inputs)
            new = _with_vote(ours, new)
        is_free = old is not None and old not in self._all.claimed
        if not (new == self._stock.get(old or "") or (is_free and self._may_change(new.id, name))):
            new = replace(new, id=self._all.free(name, self._name), x=None, y=None)
        self._stock[new.id], self._names[name] = new, new.id
        self._all.claimed.add(new.id)
        return str(new.id)

    def _may_change(self, name: str, listed: str) -> bool:
        """Whether all that use a vote get just this one from the list."""
        wanting = {self._names[function] for function in self._all.new.used_in[listed]}
        return wanting.issuperset(self._all.before.used_in[name])

    def _swap(self, swaps: dict[str, str], replaced: Collection[str]) -> None:
        """Relinks the function's other nodes. One that others use too is copied, and swapped."""
        for name in self._order if swaps else ():
            node = self._stock[name]
            links = node.needs if name in replaced else node.sources
            if swaps.keys().isdisjoint(links) or (name in swaps and name not in self._all.devices):
                continue
            changed = replace(node, needs=_swapped(node.needs, swaps))
            if isinstance(node, Voter) and name not in replaced:
                inputs = _swapped(node.inputs, swaps)
                changed = replace(
                    changed, inputs=inputs, m=node.m if node.has_spare else len(inputs)
                )
            others = [user for user in self._all.before.used_in[name] if user != self._name]
            if others and not isinstance(node, Voter):
                old = next(link for link in links if link in swaps)
                raise InputError(
                    f"The list changes {quote(old)} for {quote(self._name)}, but {quote(name)}"
                    f" needs it in {name_list(others)} too. Give each function its own signal."
                )
            if others:
                changed = replace(changed, id=self._all.free(name, self._name))
                swaps[name] = changed.id
            self._stock[changed.id] = changed
        self._all.dropped.update(swaps)

    def _join(self, inputs: Collection[str], before: Collection[str]) -> None:
        """A channel that is new in a vote is of the family of the others."""
        old = self._all.old.by_id
        peer = next((node for name in before if isinstance(node := old.get(name), Channel)), None)
        for node in (self._stock[name] for name in inputs if name not in old):
            if peer and isinstance(node, Channel) and peer.id not in self._parts(before):
                self._stock[node.id] = replace(node, family=peer.family, role=peer.role)
                unlisted = (need for need in peer.needs if need not in self._all.devices)
                if lacking := [*unlisted, *self._function.signals.get(peer.id, ())]:
                    self._all.ledger.doubt(
                        f"new-in-a-vote:{node.id}",
                        f"{quote(node.id)} is new in a vote where {quote(peer.id)} is linked to"
                        f" {name_list(lacking)}, which the list does not say of it. Link it too"
                        " if it needs that.",
                        nodes=[node.id],
                    )

    def _parts(self, inputs: Collection[str]) -> Collection[str]:
        """Unlike inputs are the parts of a leg, and no peers of a new one."""
        families = {getattr(self._all.old.by_id.get(name), "family", None) for name in inputs}
        return inputs if len(families) > 1 else ()

    def _in_series(self, ends: list[str]) -> str:
        top = self._stock.get(self._function.top or "")
        if len(ends) == 1:
            return ends[0]
        is_own = top and top.id in ends and self._all.before.used_in.get(top.id) == [self._name]
        is_series = isinstance(top, Voter) and not (top.has_spare or top.inverted or top.demand)
        if top and is_own and is_series and top.id not in self._all.claimed:
            inputs = tuple(dict.fromkeys((*top.inputs, *(e for e in ends if e != top.id))))
            self._stock[top.id] = replace(top, m=len(inputs), inputs=inputs)
            return str(top.id)
        name = self._all.free(f"{self._name} system")
        self._stock[name] = series_of(name, ends)
        return name


def held_by(nodes: Mapping[str, Any], name: str) -> Collection[str]:
    """A node, and all that it votes on."""
    return reach([name], lambda at: getattr(nodes[at], "inputs", ()))


def devices_in(nodes: Mapping[str, Any], name: str) -> list[str]:
    return [each for each in held_by(nodes, name) if not isinstance(nodes[each], Voter)]


def _swapped(names: Iterable[str], swaps: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(swaps.get(name, name) for name in names))


def _with_vote(ours: Voter, listed: Voter) -> Voter:
    """Standby and a route stay, where the list gives none."""
    fields: dict[str, Any] = {field: getattr(listed, field) for field in _OF_A_VOTE}
    is_same = set(listed.inputs) == set(ours.inputs) and not listed.standby
    if listed.variant == "series" and ours.variant is None and is_same and not ours.has_spare:
        del fields["variant"]  # an older file leaves a series unmarked
    return replace(
        ours,
        inputs=ours.inputs if is_same else listed.inputs,
        standby=listed.standby or (ours.standby if listed.has_spare else None),
        route=listed.route or ours.route,
        **fields,
    )
