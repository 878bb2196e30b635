"""The device models and the test campaigns that a list names, as records of the project."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.cells import read_number
from ccfdesk.formats.equipment.columns.headings import aside_unit
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.formats.equipment.columns.stages import letters_of
from ccfdesk.formats.equipment.structure.legs import Subsystem
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import folded
from ccfdesk.model.editing.devices import data_of
from ccfdesk.model.project import campaigns
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Campaign, ProofTest
from ccfdesk.model.records.nodes import Markov
from ccfdesk.model.records.requirements import Device

_ANY_SENSOR = re.compile(r"(transmitter|sensor|switch|detector|messumformer)s?", re.I)


def with_models(project: Document, entries: Mapping[str, Entry]) -> Document:
    """`entries` are by the names of their nodes. A model's devices must all have the same data."""
    nodes: dict[str, Any] = {node.id: node for node in project.nodes}
    named = {name: node.device for name, node in nodes.items() if getattr(node, "device", None)}
    for name, entry in entries.items():
        if model := entry.values.get("device") or (
            entry.values.get("model") if "maker" not in entry.values else None
        ):
            named[name] = model
    members, models = defaultdict(list), {device.name: device for device in project.devices}
    for name, model in named.items():
        members[model].append(nodes[name])
    kinds = _kinds(
        {model: [entries[n.id] for n in own if n.id in entries] for model, own in members.items()}
    )
    for model, own in members.items():
        said = [Device(model, node.source, caveats=node.caveats, **data_of(node)) for node in own]
        if any(node.id in entries for node in own) and all(each == said[0] for each in said):
            old = models.get(model) or replace(said[0], maker=_maker(own, entries))
            if own[0].differs_from(old):
                given = {"source": own[0].source, "caveats": own[0].caveats, **data_of(own[0])}
                old = replace(old, uncertainty={}, **given)
            is_stated = any("family" in entries[n.id].values for n in own if n.id in entries)
            kind = kinds.get(model)
            models[model] = (
                replace(old, family=kind) if kind and (is_stated or not old.family) else old
            )
            nodes |= {node.id: replace(node, device=model) for node in own}
    return replace(project, nodes=tuple(nodes.values()), devices=tuple(models.values()))


def _kinds(rows: Mapping[str, Sequence[Entry]]) -> dict[str, str]:
    """What each model is, which decides what it may stand in for.

    The tags tell where the list does not, and they part its transmitters by what they measure.
    """
    found = {}
    for model, own in rows.items():
        said = {folded(e.values["family"]): e.values["family"] for e in own if "family" in e.values}
        letters = "/".join(sorted({letters_of(entry.tag).upper() for entry in own}))
        kind = " or ".join(sorted(said.values()))
        found[model] = f"{kind} ({letters})" if _ANY_SENSOR.fullmatch(kind) else kind or letters
    return found


def _maker(nodes: Sequence[Any], entries: Mapping[str, Entry]) -> str:
    said = (entries[node.id].values.get("maker", "") for node in nodes if node.id in entries)
    return next(filter(None, said), "")


def with_campaigns(project: Document, entries: Mapping[str, Entry]) -> Document:
    """A row's campaign holds its proof test. Its other members follow a new interval."""
    members = defaultdict(list)
    for entry in (entry for entry in entries.values() if "campaign" in entry.values):
        members[folded(entry.values["campaign"])].append(entry)
    if not members:
        return project
    known = {folded(campaign.id): campaign for campaign in project.campaigns}
    for key, own in members.items():
        known[key] = _campaign(Subsystem(own[0].values["campaign"], "", own), known.get(key))

    def in_step(test: ProofTest) -> ProofTest:
        return campaigns.in_step(test, known[folded(test.campaign)]) if test.campaign else test

    def joined(node: Any) -> Any:
        values = entries[node.id].values if node.id in entries else {}
        if "campaign" in values:
            fields = {"campaign": values["campaign"]} | {
                k: values[k] for k in ("offset", "coverage") if k in values
            }
            node = campaigns.with_test(node, "proof test", lambda test: replace(test, **fields))
        if isinstance(node, Markov) or not node.data.tests:
            return node
        return replace(node, failure=replace(node.data, tests=tuple(map(in_step, node.data.tests))))

    return replace(
        project, campaigns=tuple(known.values()), nodes=tuple(map(joined, project.nodes))
    )


def _campaign(rows: Subsystem, old: Campaign | None) -> Campaign:
    if not (interval := rows.agreed("interval") or (old and old.interval)):
        raise rows.entries[0].error("campaign", f"no row gives {quote(rows.name)} a test interval.")
    campaign = replace(old or Campaign(rows.name, interval), interval=interval)
    if (cost := rows.agreed("cost")) is not None:
        campaign = replace(campaign, cost=cost)
    if text := rows.agreed("allowed"):
        entry = next(e for e in rows.entries if "allowed" in e.values).holder("allowed")
        unit = aside_unit(entry.reader.table.headings[entry.reader.at["allowed"]])
        try:
            times = [
                read_number("interval", part, unit, False) for part in re.split("; ?|, ", text)
            ]
        except InputError as error:
            raise entry.error("allowed", str(error)) from None
        campaign = replace(campaign, allowed=tuple(sorted({time for time, _ in times if time})))
    return campaign
