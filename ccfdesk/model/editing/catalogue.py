"""What the palette offers, with the illustrative data that a new node starts from."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.dependence import DEFAULT_BETA
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import (
    ROLES,
    Assumable,
    Channel,
    Kind,
    Markov,
    Node,
    Resource,
    Standby,
    Transition,
    Voter,
    coupling_of,
)
from ccfdesk.model.records.purposes import SAFETY, Purpose
from ccfdesk.model.structure.wording import describe_vote

DEFAULT_MTTR = 8.0
KIND_LABELS: dict[Kind, str] = {
    "power": "Power",
    "cooling": "Cooling",
    "duct": "Cable duct",
    "operator": "Operator",
    "room": "Room",
    "software": "Software",
    "maintenance": "Maintenance",
    "design": "Same design",
    "hazard": "Hazard",
    "other": "Other resource",
}
_HIDDEN_RATES = {"logic": 1e-7, "final element": 3e-6}


class Entry(NamedTuple):
    """A palette item: one node, or a voter with new channels as its inputs."""

    label: str
    section: str
    node: Node
    channels: tuple[Channel, ...] = ()


def with_typical_data(channel: Channel, rate: float = 0.0, purpose: Purpose = SAFETY) -> Channel:
    """Safety starts from a hidden rate and a yearly test; the others from an MTBF."""
    fields: dict[Assumable, Any]
    if purpose.has_sil:
        fields = {"lambda_du": rate or _HIDDEN_RATES.get(channel.stage or "", 1e-6)}
        fields |= {} if channel.data.tests else {"tests": (ProofTest(YEAR),)}
    else:
        fields = {"lambda_dd": rate or 1e-5}
        fields |= {"mttr": DEFAULT_MTTR} if purpose.is_repaired and not channel.data.mttr else {}
    failure = replace(channel.data, **{str(name): value for name, value in fields.items()})
    assumed = tuple(dict.fromkeys((*channel.assumed, *fields)))
    return replace(channel, failure=failure, assumed=assumed)


def with_typical_beta(resource: Resource) -> Resource:
    coupling = replace(coupling_of(resource), beta=DEFAULT_BETA)
    assumed = tuple(dict.fromkeys((*resource.assumed, "beta")))
    return replace(resource, coupling=coupling, assumed=assumed)


def _safety_channels() -> dict[str, Entry]:
    def channel(label: str, role: str | None) -> Entry:
        return Entry(label, "Channels", with_typical_data(Channel(id=label, family=role)))

    rates = {"Solenoid": 9e-7, "Actuator": 6e-7, "Valve": 1.5e-6}
    parts = tuple(
        with_typical_data(Channel(id=f"{name} 1", family=name.lower(), role=ROLES[-1]), rate)
        for name, rate in rates.items()
    )
    return {
        "sensor": channel("Sensor", "sensor"),
        "logic": channel("Logic solver", "logic"),
        "final element": channel("Final element", "final element"),
        "channel": channel("Channel", None),
        "leg": _leg(parts),
    }


def _running_channels(purpose: Purpose) -> dict[str, Entry]:
    def channel(name: str, family: str | None, rate: float = 0.0, q: float = 0.0) -> Channel:
        start = Channel(id=name, family=family, failure=Failure(q=q), assumed=("q",) if q else ())
        return with_typical_data(start, rate, purpose)

    parts = channel("Pump 1", "pump", 1e-4), channel("Valve 1", "valve")
    return {
        "supply": Entry("Supply", "Channels", channel("Supply", "supply", 2e-4)),
        "machine": Entry("Machine", "Channels", channel("Machine", "machine", 5e-4, 0.01)),
        "channel": Entry("Channel", "Channels", channel("Channel", None)),
        "leg": _leg(parts),
    }


def _leg(parts: tuple[Channel, ...]) -> Entry:
    return Entry(
        "Leg of parts", "Channels", Voter(id="Leg 1", variant="series", m=len(parts)), parts
    )


def _votes(channels: Mapping[str, Entry]) -> dict[str, Entry]:
    def block(label: str, voter: Voter, key: str, n: int) -> Entry:
        model = channels[key].node
        assert isinstance(model, Channel)
        return Entry(label, "Redundancy", voter, (replace(model, id=f"{model.id} 1"),) * n)

    entries = {
        "voter": Entry("Vote", "Redundancy", Voter(id="Vote", m=1)),
        "1oo2": block("1oo2 block", Voter(id="Vote", m=1), "channel", 2),
        "2oo3": block("2oo3 block", Voter(id="Vote", m=2), "channel", 3),
    }
    if "machine" in channels:
        voter = Voter(id="Set", m=1, standby=Standby())
        entries["standby"] = block("Standby set", voter, "machine", 2)
    return entries


def _dependence(purpose: Purpose) -> dict[str, Entry]:
    data = with_typical_data(Channel(id=""), 1e-7, purpose)
    hazard = Resource(id="Hazard", kind="hazard", failure=data.failure, assumed=data.assumed)
    block = Markov(
        id="Markov block",
        states=("working", "failed"),
        initial={"working": 1.0},
        transitions=(Transition("working", "failed", 1e-5), Transition("failed", "working", 0.1)),
        outputs={"lost": ("failed",)},
        assumed=("transitions",),
    )
    return {
        kind: Entry(label, "Shared resources", with_typical_beta(Resource(id=label, kind=kind)))
        for kind, label in KIND_LABELS.items()
        if kind != "hazard"
    } | {
        "hazard": Entry("Hazard", "Other dependence", hazard),
        "markov": Entry("Markov block", "Other dependence", block),
    }


@cache
def catalogue_for(purpose: Purpose) -> dict[str, Entry]:
    channels = _safety_channels() if purpose.has_sil else _running_channels(purpose)
    return channels | _votes(channels) | _dependence(purpose)


def entry_of(document: Document, key: str) -> Entry:
    if (entry := catalogue_for(document.intent).get(key)) is None:
        raise InputError(f"That is not on the palette of this {document.intent.subject}.")
    return entry


def what_it_is(node: Node) -> str:
    if isinstance(node, Voter):
        if node.standby or node.demand:
            return "Standby set" if node.standby else "Vote by capacity"
        return "Parts in series" if node.variant == "series" else f"{describe_vote(node)} voter"
    if isinstance(node, Resource):
        return KIND_LABELS[node.kind]
    return "Channel" if isinstance(node, Channel) else "Markov block"
