"""The rows of a list as a drawing or a project: a voter for each subsystem, all in series."""

import re
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.meanings import MEANINGS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.structure.channels import channel_of
from ccfdesk.formats.equipment.structure.functions import TablesAre, functions_of
from ccfdesk.formats.equipment.structure.sharing import (
    Shared,
    follow_references,
    names_shared,
    shared_resources,
)
from ccfdesk.formats.equipment.structure.stock import Family, devices_of, families_of
from ccfdesk.formats.equipment.structure.subsystems import Subsystem, subsystems_of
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
from ccfdesk.model.records.requirements import Target


class Drawing:
    def __init__(self, tables: Sequence[Sequence[Entry]], how: TablesAre, ledger: Ledger) -> None:
        self._ledger = ledger
        entries = [entry for own in tables for entry in own]
        follow_references(entries)
        # A row outside any subsystem, whose tag others name, holds a resource's own data.
        named = names_shared(entries)
        self._own_rows = {
            key: entry
            for entry in entries
            if not entry.values.keys() & {"subsystem", "vote"}
            and (key := folded(entry.tag)) in named
        }
        own = [
            entry
            for entry in entries
            if folded(entry.tag) in self._own_rows
            and "vote" not in entry.values
            and "subsystem" not in entry.values
        ]
        voting = [rows for table in tables if (rows := [e for e in table if e not in own])]
        if not voting:
            raise InputError("The table has headings, but no channel below them.")
        listed = functions_of(voting, how, ledger)
        functions = {name: subsystems_of(name, rows, ledger) for name, rows in listed.items()}
        self.subsystems = [each for own in functions.values() for each in own]
        check_node_count(sum(len(each.devices) for each in self.subsystems) // 4)
        families = families_of(self.subsystems, ledger)
        self.devices = devices_of([*(e for each in self.subsystems for e in each.devices), *own])
        for key in self._own_rows.keys() & {folded(e.tag) for f in families for e in f.entries}:
            del self._own_rows[key]
        self._taken = {entry.tag for entry in self.devices.values()}
        ids = {name: name and self._free(name, "function") for name in functions}
        self._needs: dict[str, list[str]] = {tag: [] for tag in self._taken}
        self._nodes: dict[str, Drawn] = {}
        self._voters: dict[tuple[object, ...], str] = {}
        self._family = {folded(e.tag): family for family in families for e in family.entries}
        self._draw_resources()
        self._causes = {family: self._common_cause(family) for family in families}
        tops = {name: self._top(name, own) for name, own in functions.items()}
        document = Document(nodes=tuple(self._nodes.values()), mission_time=self._mission(entries))
        if "" in functions:
            self.document = replace(document, top=tops[""], **_settings(listed[""]))
        else:
            made = (
                Function(ids[name], tops[name], **_settings(listed[name], name)) for name in listed
            )
            self.document = replace(document, functions=tuple(made))

    def tag_of(self, entry: Entry) -> str:
        return self.devices[folded(entry.tag)].tag

    def _free(self, name: str, aside: str) -> str:
        name = free_name(f"{name} ({aside})", self._taken) if name in self._taken else name
        self._taken.add(name)
        return name

    def _top(self, function: str, subsystems: Sequence[Subsystem]) -> str:
        votes = []
        for subsystem in subsystems:
            ends = []
            for name, leg in subsystem.legs.items():
                tags = [self._channel(entry) for entry in leg]
                if len(tags) > 1 and subsystem.vote.n > 1:
                    tags = [self._voter(f"{subsystem.name} leg {name}", function, len(tags), tags)]
                ends += tags
            m, n, has_diagnostics = subsystem.vote
            variant = {"variant": "1oo2D"} if has_diagnostics else {}
            votes.append(
                self._voter(subsystem.name, function, m if n > 1 else len(ends), ends, **variant)
            )
        if len(votes := [*dict.fromkeys(votes)]) == 1:
            return votes[0]
        return self._voter(f"{function} system" if function else "System", "all", len(votes), votes)

    def _voter(self, name: str, aside: str, m: int, inputs: Sequence[str], **more: Any) -> str:
        """Functions that vote on the same channels in the same way share the voter."""
        if (key := (m, frozenset(inputs), *more.values())) not in self._voters:
            self._voters[key] = name = self._free(name, aside or "vote")
            self._nodes[name] = Voter(id=name, m=m, inputs=tuple(inputs), **more)
        return self._voters[key]

    def _channel(self, row: Entry) -> str:
        entry, family = self.devices[folded(row.tag)], self._family[folded(row.tag)]
        if entry.tag not in self._nodes:
            needs = self._needs[entry.tag]
            if cause := self._causes[family]:
                self._nodes.setdefault(cause.id, cause)
                needs.append(cause.id)
            self._nodes[entry.tag] = replace(
                channel_of(entry),
                family=family.name,
                needs=tuple(needs),
                fail_safe=self._fail_safe(entry),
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
                shared.doubts.append(
                    f"{quote(row.tag)} is both a channel and a resource."
                    " All that name it are taken to fail when that channel does."
                )
        for user in shared.users:
            self._needs[user].append(shared.name)
        for doubt in shared.doubts:
            self._ledger.doubt(doubt, shared.users.values(), [shared.name])
        return replace(resource, id=shared.name)

    def _common_cause(self, family: Family) -> Resource | None:
        """A β in the list is that of the like channels themselves, beside all that they share."""
        given = {
            role: {entry.values[role] for entry in family.entries if role in entry.values}
            for role in ("beta", "beta_d")
        }
        if len({folded(entry.tag) for entry in family.entries}) < 2 or not any(given.values()):
            return None
        name = self._free(f"{family.name} common cause", self.tag_of(family.entries[0]))
        beta, beta_d = (max(values, default=None) for values in given.values())
        places = [entry.place("beta") for entry in family.entries]
        if any(len(values) > 1 for values in given.values()):
            message = f"The rows of {quote(family.name)} differ in β; the largest is taken."
            self._ledger.doubt(message, places, [name])
        if beta is not None and beta < 0.005:
            message = f"β of {quote(family.name)} is only {beta * 100:g} %. Is the unit right?"
            self._ledger.doubt(message, places, [name])
        return Resource(id=name, kind="design", coupling=Coupling(beta=beta, beta_d=beta_d))

    def _mission(self, entries: Sequence[Entry]) -> float:
        giving = [entry for entry in entries if "mission" in entry.values]
        times = {entry.values["mission"] for entry in giving} or {Document().mission_time}
        if len(times) > 1:
            self._ledger.doubt(
                "The rows differ in their mission time; the longest, "
                f"{PERIOD.show(max(times))}, is taken for all.",
                (entry.place("mission") for entry in giving),
            )
        return float(max(times))


def _settings(entries: Sequence[Entry], function: str = "") -> dict[str, Any]:
    found: dict[str, Any] = {}
    # A row that serves several functions may carry the target of any of them.
    own = [
        e
        for e in entries
        if not function or folded(e.values.get("function", function)) == folded(function)
    ]
    for role in ("target", "rrf", "mode"):
        for giving in ([e for e in rows if role in e.values] for rows in (own, entries)):
            if giving and role not in found:
                found[role] = giving[0].values[role]
                if other := next((e for e in giving if e.values[role] != found[role]), None):
                    cause = (
                        f"{giving[0].where} gives the same function another {MEANINGS[role].label}."
                    )
                    raise other.error(role, cause)
    sil, rrf = found.get("target"), found.get("rrf")
    target = Target(rrf=rrf) if rrf and rrf > 10 ** (sil or 0) else Target(sil=sil) if sil else None
    settings = {"target": target, "demand_mode": found.get("mode")}
    return {key: value for key, value in settings.items() if value}
