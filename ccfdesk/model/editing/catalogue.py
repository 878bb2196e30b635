"""What the palette offers, with the illustrative data that a new node starts from."""

from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.records.dependence import DEFAULT_BETA
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import (
    ROLES,
    Channel,
    Kind,
    Markov,
    Node,
    Resource,
    Transition,
    Voter,
    coupling_of,
)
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


def with_typical_data(channel: Channel, rate: float = 0.0) -> Channel:
    rate = rate or _HIDDEN_RATES.get(channel.stage or "", 1e-6)
    assumed = (*channel.assumed, "lambda_du", *(() if channel.data.tests else ("tests",)))
    failure = replace(channel.data, lambda_du=rate, tests=channel.data.tests or (ProofTest(YEAR),))
    return replace(channel, failure=failure, assumed=tuple(dict.fromkeys(assumed)))


def with_typical_beta(resource: Resource) -> Resource:
    coupling = replace(coupling_of(resource), beta=DEFAULT_BETA)
    assumed = tuple(dict.fromkeys((*resource.assumed, "beta")))
    return replace(resource, coupling=coupling, assumed=assumed)


def _channel(label: str, family: str | None) -> Entry:
    return Entry(label, "Channels", with_typical_data(Channel(id=label, family=family)))


def _part(name: str, rate: float) -> Channel:
    return with_typical_data(Channel(id=f"{name} 1", family=name.lower(), role=ROLES[-1]), rate)


_CHANNEL = with_typical_data(Channel(id="Channel 1"))
CATALOGUE: dict[str, Entry] = {
    "channel": _channel("Channel", None),
    "sensor": _channel("Sensor", "sensor"),
    "logic": _channel("Logic solver", "logic"),
    "final element": _channel("Final element", "final element"),
    "leg": Entry(
        "Leg of parts",
        "Channels",
        Voter(id="Leg 1", m=3, variant="series"),
        (_part("Solenoid", 9e-7), _part("Actuator", 6e-7), _part("Valve", 1.5e-6)),
    ),
    "voter": Entry("Vote", "Redundancy", Voter(id="Vote", m=1)),
    "1oo2": Entry("1oo2 block", "Redundancy", Voter(id="Vote", m=1), (_CHANNEL,) * 2),
    "2oo3": Entry("2oo3 block", "Redundancy", Voter(id="Vote", m=2), (_CHANNEL,) * 3),
} | {
    kind: Entry(label, "Shared resources", with_typical_beta(Resource(id=label, kind=kind)))
    for kind, label in KIND_LABELS.items()
    if kind != "hazard"
}
CATALOGUE["hazard"] = Entry(
    "Hazard",
    "Other dependence",
    Resource(
        id="Hazard",
        kind="hazard",
        failure=Failure(lambda_du=1e-7, tests=(ProofTest(YEAR),)),
        assumed=("lambda_du", "tests"),
    ),
)
CATALOGUE["markov"] = Entry(
    "Markov block",
    "Other dependence",
    Markov(
        id="Markov block",
        states=("working", "failed"),
        initial={"working": 1.0},
        transitions=(Transition("working", "failed", 1e-5), Transition("failed", "working", 0.1)),
        outputs={"lost": ("failed",)},
        assumed=("transitions",),
    ),
)


def what_it_is(node: Node) -> str:
    if isinstance(node, Voter):
        return "Parts in series" if node.variant == "series" else f"{describe_vote(node)} voter"
    if isinstance(node, Resource):
        return KIND_LABELS[node.kind]
    return "Channel" if isinstance(node, Channel) else "Markov block"
