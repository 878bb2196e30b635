"""The rows of a list as a project: its devices, what they share, and each function's votes."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.choices import TablesAre
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.structure.channels import channel_of
from ccfdesk.formats.equipment.structure.functions import functions_of
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.formats.equipment.structure.purposes import settings_of, take_totals, voter_fields
from ccfdesk.formats.equipment.structure.sharing import (
    Shared,
    follow_references,
    names_shared,
    shared_resources,
)
from ccfdesk.formats.equipment.structure.signals import chain, roles_of, series_of
from ccfdesk.formats.equipment.structure.stock import Family, devices_of, families_of
from ccfdesk.formats.equipment.structure.subsystems import subsystems_of
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.checks.document_checks import check_node_count
from ccfdesk.model.editing.catalogue import with_typical_beta
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.nodes import Drawn, Resource, Voter


def _leg_name(subsystem: str, leg: str) -> str:
    return f"{subsystem} leg {re.sub(r'(?i)^leg[ -]+(?=.)', '', leg)}"


class Drawing:
    """`look_up` adds to a device what other tables say of its tag.

    `project` has one function, with an empty name, if the list names none.
    """

    def __init__(
        self,
        tables: Sequence[Sequence[Entry]],
        how: TablesAre,
        look_up: Callable[[Entry], object],
        ledger: Ledger,
    ) -> None:
        self._ledger = ledger
        entries = [entry for own in tables for entry in own]
        follow_references(entries)
        # A row outside any subsystem, whose tag others name, holds a resource's own data.
        named = names_shared(entries)
        own = {
            entry: key
            for entry in entries
            if entry.values.keys().isdisjoint(("subsystem", "vote", "hft"))
            and (key := folded(entry.tag)) in named
        }
        voting = [rows for table in tables if (rows := [e for e in table if e not in own])]
        if not voting:
            raise InputError("The table has headings, but no channel below them.")
        self.rows = functions_of(voting, how, ledger)
        self.functions = {
            name: subsystems_of(name, rows, ledger) for name, rows in self.rows.items()
        }
        self.subsystems = [each for found in self.functions.values() for each in found]
        settings = self._settle_data(look_up, [*own])
        self.devices = devices_of([*(e for each in self.subsystems for e in each.devices), *own])
        families = families_of(self.subsystems, ledger)
        self._family = {tag: family for family in families for tag in family.tags}
        self._own_rows = set(own.values()) - self._family.keys()
        of_safety = (
            s for s in self.subsystems if settings[s.function].get("purpose", "safety") == "safety"
        )
        self._roles = roles_of(of_safety, {tag: each.name for tag, each in self._family.items()})
        self._taken = {entry.tag for entry in self.devices.values()}
        self.ids = {name: name and self._free(name, "function") for name in self.functions}
        self._needs: dict[str, list[str]] = {tag: [] for tag in self._taken}
        self._nodes: dict[str, Drawn] = {}
        self._voters: dict[object, str] = {}
        self._draw_resources()
        self._causes = {family: self._common_cause(family) for family in families}
        self.ends: dict[str, dict[str, str]] = {}  # by function: each subsystem's node, and name
        made = [self._function(name, settings[name]) for name in self.functions]
        made, self.mission = self._with_missions(made)
        self.project = Document(
            nodes=tuple(self._nodes.values()),
            functions=tuple(made),
            mission_time=self.mission or Document().mission_time,
        )

    def _settle_data(
        self, look_up: Callable[[Entry], object], of_resources: Sequence[Entry]
    ) -> dict[str, dict[str, Any]]:
        """Gives each function's settings, since its purpose says what an MTBF means."""
        check_node_count(sum(len(each.devices) for each in self.subsystems) // 4)
        settings, are_safety = {}, []
        for name, subsystems in self.functions.items():
            devices = [device for subsystem in subsystems for device in subsystem.devices]
            for device in devices:
                look_up(device)
            settings[name] = settings_of(name, devices)
            are_safety.append((devices, settings[name].get("purpose", "safety") == "safety"))
        for devices, is_safety in are_safety:
            take_totals(devices, is_safety, self._ledger)
        take_totals(of_resources, any(is_safety for _, is_safety in are_safety), self._ledger)
        return settings

    def tag_of(self, entry: Entry) -> str:
        return self.devices[folded(entry.tag)].tag

    def _free(self, name: str, aside: str) -> str:
        name = free_name(f"{name} ({aside})", self._taken) if name in self._taken else name
        self._taken.add(name)
        return name

    def _function(self, name: str, settings: dict[str, Any]) -> Function:
        ends = {end: each.name for each in self.functions[name] for end in self._ends(each)}
        self.ends[self.ids[name]] = ends
        last, signals = chain(self._nodes, [*ends])
        top = last[0]
        if last[1:]:
            top = self._free(f"{name} system" if name else "System", "all")
            self._nodes[top] = series_of(top, last)
        return Function(self.ids[name], top, signals, **settings)

    def _ends(self, subsystem: Subsystem) -> list[str]:
        """Its node. Devices in series that have different roles are subsystems of their own."""
        legs = {name: [*map(self._channel, leg)] for name, leg in subsystem.legs.items()}
        if subsystem.vote.n == 1:
            (parts,) = legs.values()
            if route := subsystem.agreed("route"):
                self._nodes |= {name: replace(self._nodes[name], route=route) for name in parts}
            if len({getattr(self._nodes[name], "stage", None) for name in parts}) > 1:
                return parts
            return [self._leg(subsystem.name, subsystem.function, parts)]
        inputs = [
            self._leg(_leg_name(subsystem.name, name), subsystem.function, parts)
            for name, parts in legs.items()
        ]
        fields = voter_fields(subsystem, inputs, self._ledger)
        return [self._voter(subsystem.name, subsystem.function, **fields)]

    def _leg(self, name: str, function: str, parts: Sequence[str]) -> str:
        if len(parts) == 1:
            return parts[0]
        return self._voter(name, function, m=len(parts), inputs=tuple(parts), variant="series")

    def _voter(self, name: str, function: str, **fields: Any) -> str:
        """Functions that vote on the same channels in the same way share the voter."""
        order = fields["inputs"] if "standby" in fields else sorted(fields["inputs"])
        if (key := repr(fields | {"inputs": order})) not in self._voters:
            self._voters[key] = name = self._free(name, function or "vote")
            self._nodes[name] = Voter(id=name, **fields)
        return self._voters[key]

    def _channel(self, row: Entry) -> str:
        entry, family = self.devices[key := folded(row.tag)], self._family[key]
        if entry.tag not in self._nodes:
            needs = self._needs[entry.tag]
            if cause := self._causes[family]:
                self._nodes.setdefault(cause.id, cause)
                needs.append(cause.id)
            channel = replace(
                channel_of(entry),
                family=family.name,
                needs=tuple(needs),
                fail_safe=self._fail_safe(entry),
            )
            role = channel.stage or self._roles.get(key)
            self._nodes[entry.tag] = (
                channel if role == channel.stage else replace(channel, role=role)
            )
        return entry.tag

    def _fail_safe(self, entry: Entry) -> tuple[str, ...]:
        needs = {folded(need): need for need in self._needs[entry.tag]}
        wanted = [*filter(None, map(folded, re.split("[;\n]", entry.values.get("fail_safe", ""))))]
        if not needs.keys() >= set(wanted):
            cause = (
                f"{quote(entry.values['fail_safe'])} is not among the resources that this row "
                "names."
            )
            raise entry.error("fail_safe", cause)
        return tuple(need for key, need in needs.items() if key in wanted)

    def _draw_resources(self) -> None:
        shared = shared_resources([*self.devices.values()])
        for resource in [self._resource(each) for each in shared]:
            needs = resource.needs or tuple(self._needs.get(resource.id, ()))
            self._nodes[resource.id] = replace(resource, needs=needs)

    def _resource(self, shared: Shared) -> Resource:
        key = folded(shared.name)
        row = self.devices.get(key)
        resource = with_typical_beta(Resource(id=shared.name, kind=shared.kind))
        if row is not None and key in self._own_rows:
            own = channel_of(row)
            shared.name = own.id
            shared.users.pop(own.id, None)
            resource = replace(
                resource,
                failure=own.failure,
                source=own.source,
                note=own.note,
                assumed=(*own.assumed, "beta"),
            )
            if "beta" in row.values:
                coupling = Coupling(beta=row.values["beta"], beta_d=row.values.get("beta_d"))
                resource = replace(resource, coupling=coupling, assumed=own.assumed)
        else:
            shared.name = self._free(shared.name, shared.label)
            if row is not None:
                shared.users.pop(row.tag, None)
                resource = replace(resource, needs=(row.tag,))
                shared.doubts[f"channel-and-resource:{row.tag}"] = (
                    f"{quote(row.tag)} is both a channel and a resource."
                    " All that name it are taken to fail when that channel does."
                )
        for user in shared.users:
            self._needs[user].append(shared.name)
        for key, doubt in shared.doubts.items():
            self._ledger.doubt(key, doubt, shared.users.values(), [shared.name])
        return replace(resource, id=shared.name)

    def _common_cause(self, family: Family) -> Resource | None:
        """A β in the list is that of the like channels themselves, beside all that they share."""
        given = {
            role: {entry.values[role] for entry in family.entries if role in entry.values}
            for role in ("beta", "beta_d")
        }
        if len(family.tags) < 2 or not any(given.values()):
            return None
        name = self._free(f"{family.name} common cause", self.tag_of(family.entries[0]))
        beta, beta_d = (max(values, default=None) for values in given.values())
        places = [entry.place("beta") for entry in family.entries]
        if any(len(values) > 1 for values in given.values()):
            wording = "The rows of {} differ in β; the largest is taken."
            self._ledger.doubt("beta-differs", wording.format, places, [name], [family.name])
        if beta is not None and beta < 0.005:
            wording = "β of {} is below 0.5 %. Is the unit right?"
            self._ledger.doubt("beta-small", wording.format, places, [name], [family.name])
        return Resource(id=name, kind="design", coupling=Coupling(beta=beta, beta_d=beta_d))

    def _with_missions(self, functions: list[Function]) -> tuple[list[Function], float | None]:
        """Safety functions share a mission time, which is also given. Any other has its own."""
        found, shared = [], list[Entry]()
        for function, rows in zip(functions, self.rows.values(), strict=True):
            is_apart = function.purpose not in (None, "safety") and len(functions) > 1
            found.append(replace(function, mission_time=self._mission(rows) if is_apart else None))
            shared += [] if is_apart else rows
        return found, self._mission(shared)

    def _mission(self, entries: Sequence[Entry]) -> float | None:
        giving = [entry for entry in entries if "mission" in entry.values]
        times = {entry.values["mission"] for entry in giving}
        if len(times) > 1:
            self._ledger.doubt(
                "mission-differs",
                "The rows differ in their mission time; the longest, "
                f"{PERIOD.show(max(times))}, is taken for all.",
                (entry.place("mission") for entry in giving),
            )
        return max(times, default=None)
