"""The drawing as frozen data. Field names are those of the file; times are hours."""

from datetime import date
from functools import cached_property
from typing import Annotated, Any

from msgspec import field
from msgspec.structs import fields, replace

from ccfdesk.model.basics.fields import About, declare_alike, declared
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import FREQUENCY, PERIOD
from ccfdesk.model.records.dependence import Coupling, HumanError, ModelName
from ccfdesk.model.records.failure import Campaign, Failure, ProofTest
from ccfdesk.model.records.judgements import Acceptance, Exclusion, Unread
from ccfdesk.model.records.measures import Measure
from ccfdesk.model.records.nodes import Channel, Drawn, Markov, Node, Resource, Standby, Voter
from ccfdesk.model.records.prices import ChosenWay, Prices
from ccfdesk.model.records.purposes import PURPOSES, Purpose, PurposeName
from ccfdesk.model.records.requirements import (
    ROUTE_LABELS,
    DemandMode,
    Device,
    Route,
    Target,
)
from ccfdesk.model.records.scenarios import Scenario
from ccfdesk.model.records.specification import Specification
from ccfdesk.model.records.title_block import TitleBlock


class Note(Record, frozen=True):
    """Free text on the canvas."""

    id: str
    text: str
    x: float = 0.0
    y: float = 0.0


class Function(Record, frozen=True):
    """One safety function of a project. Where a setting is None, the project's holds.

    A field of `Document` becomes a setting of each function by being repeated here, with the
    default None. Otherwise it is one for the whole project.
    """

    id: str
    top: str | None = None
    signals: dict[str, tuple[str, ...]] = field(default_factory=dict)  # further needs, in it alone
    purpose: PurposeName | None = None
    target: Target | None = None
    demand_mode: DemandMode | None = None
    route: Route | None = None
    trip_on_detected: bool | None = None
    max_trip_rate: float | None = None
    specification: Specification | None = None
    mission_time: Annotated[  # not of a safety function, since scenarios join those
        float | None, About("Mission", quantity=PERIOD, positive=True, since=3)
    ] = None
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    loose: tuple[str, ...] = ()  # on its drawing, and not linked yet
    notes: tuple[Note, ...] = ()


class Document(Record, frozen=True, dict=True):
    title: Annotated[
        str, About("Title", "The name of the safety function, for the report.", in_part=True)
    ] = ""
    purpose: Annotated[
        PurposeName,
        About(
            "Purpose",
            "What is asked of the drawing. It sets the figures and the target.",
            options={key: purpose.name for key, purpose in PURPOSES.items()},
            since=3,
        ),
    ] = "safety"
    model: Annotated[ModelName, About("Model")] = "beta"
    mission_time: Annotated[
        float,
        About(
            "Mission",
            "The figures are averaged over it; then all is as new.",
            PERIOD,
            positive=True,
        ),
    ] = 87600.0
    top: Annotated[str | None, About("System node", in_part=True)] = None
    trip_on_detected: Annotated[
        bool,
        About(
            "Trip on detected failures",
            "Where detected failures alone defeat the function, it trips: PFH leaves that out.",
        ),
    ] = True
    demand_mode: Annotated[
        DemandMode,
        About(
            "Demand",
            "Low: at most one demand a year, judged by PFDavg. Else it is judged by PFH.",
            options={"low": "Low (PFDavg)", "high": "High (PFH)", "continuous": "Continuous (PFH)"},
        ),
    ] = "low"
    target: Annotated[Target | None, About("Target", "What the function must reach.")] = None
    route: Annotated[
        Route,
        About(
            "Route",
            "The rules for fault tolerance. Route 1H needs each device's type and safe rates.",
            options=ROUTE_LABELS,
        ),
    ] = "1H"
    max_trip_rate: Annotated[
        float | None,
        About(
            "Most spurious trips",
            "A second target: the highest spurious trip rate.",
            FREQUENCY,
            since=2,
        ),
    ] = None
    specification: Annotated[Specification | None, About("Specification", since=2)] = None
    title_block: Annotated[TitleBlock | None, About("Title block")] = None
    nodes: Annotated[tuple[Drawn, ...], About("Nodes", in_part=True)] = ()
    notes: Annotated[tuple[Note, ...], About("Notes on the canvas", in_part=True)] = ()
    devices: Annotated[tuple[Device, ...], About("Device library")] = ()
    campaigns: Annotated[tuple[Campaign, ...], About("Test campaigns", since=3)] = ()
    start_date: Annotated[
        date | None,
        About("Start date", "When all is new. The test plan's dates count from it.", since=3),
    ] = None
    prices: Annotated[Prices | None, About("Prices", since=3)] = None
    chosen: Annotated[tuple[ChosenWay, ...], About("Chosen ways", since=3)] = ()
    exclusions: Annotated[tuple[Exclusion, ...], About("Exclusions", in_part=True)] = ()
    accepted: Annotated[
        tuple[Acceptance, ...], About("Accepted doubts", since=2, in_part=True)
    ] = ()
    unread: Annotated[tuple[Unread, ...], About("Doubts from imports", since=2, in_part=True)] = ()
    functions: Annotated[tuple[Function, ...], About("Functions", since=2, in_part=True)] = ()
    scenarios: Annotated[tuple[Scenario, ...], About("Scenarios", since=2, in_part=True)] = ()

    @property
    def intent(self) -> Purpose:
        """The purpose, as the object that knows what follows from it."""
        return PURPOSES[self.purpose]

    @property
    def measures(self) -> tuple[Measure, ...]:
        return self.intent.measures(self.demand_mode)

    @property
    def measure(self) -> Measure:
        """That of the headline."""
        return self.measures[0]

    @property
    def limits(self) -> dict[Measure, float]:
        """What each figure that the target names must stay below."""
        limits = {measure: measure.limit(self.target) for measure in self.measures}
        return {measure: limit for measure, limit in limits.items() if limit is not None}

    @property
    def target_limit(self) -> float | None:
        """What the measure's figure must stay below."""
        return self.measure.limit(self.target)

    @property
    def as_read(self) -> "Document":
        """The drawing as its purpose reads it: to be solved and reviewed, and never saved."""
        return self if self.intent.has_sil else self._without_safety

    @cached_property
    def _without_safety(self) -> "Document":
        return replace(
            self,
            nodes=tuple(map(self.intent.read, self.nodes)),
            trip_on_detected=False,
            demand_mode="low",
            max_trip_rate=None,
            specification=None,
        )

    @cached_property
    def by_id(self) -> dict[str, Node]:
        """The nodes, and the outputs of the Markov blocks."""
        ports = [port for node in self.nodes if isinstance(node, Markov) for port in node.ports]
        everything: tuple[Node, ...] = (*self.nodes, *ports)
        return {node.id: node for node in everything}

    @cached_property
    def items(self) -> dict[str, Node | Note]:
        """All that can be selected and moved."""
        items: tuple[Node | Note, ...] = (*self.nodes, *self.notes)
        return {item.id: item for item in items}

    @cached_property
    def labels(self) -> dict[str, str]:
        """What each node is, as the first line of its note says."""
        return {
            node.id: line for node in self.nodes if (line := node.note.partition("\n")[0][:120])
        }

    @cached_property
    def users(self) -> dict[str, list[str]]:
        """The nodes that depend directly on each node."""
        users: dict[str, list[str]] = {name: [] for name in self.by_id}
        for node in self.by_id.values():
            for source in dict.fromkeys(node.sources):
                users[source].append(node.id)
        return users

    @cached_property
    def substance(self) -> "Document":
        """The document without what cannot change a figure: equal substance, equal results."""
        nodes = tuple(replace(node, x=None, y=None, note="") for node in self.nodes)
        functions = tuple(replace(function, positions={}, notes=()) for function in self.functions)
        # Only its own campaigns, so that a change of another leaves a function solved.
        named = {t.campaign for n in self.nodes for t in n.data.tests} if self.campaigns else ()
        campaigns = tuple(campaign for campaign in self.campaigns if campaign.id in named)
        bare = replace(self, title="", title_block=None, notes=())
        bare = replace(bare, prices=None, chosen=())
        return replace(bare, nodes=nodes, functions=functions, campaigns=campaigns)


_WHOLE = [f.name for f in fields(Document) if not declared(Document)[f.name].in_part]
# A field that `Function` declares anew, as it does the mission, means something of its own there.
SETTINGS = tuple(n for n in _WHOLE if hasattr(Function, n) and n not in declared(Function))
PROJECT_WIDE = tuple(name for name in _WHOLE if name not in SETTINGS)
declare_alike(Function, Document, SETTINGS)


def project_wide(document: Document) -> dict[str, Any]:
    """The fields that are the same on all drawings of a project."""
    return {name: getattr(document, name) for name in PROJECT_WIDE}


def settings_of(function: Function) -> dict[str, Any]:
    """The settings in which a function does not follow its project."""
    return {name: value for name in SETTINGS if (value := getattr(function, name)) is not None}


RECORDS = (
    *(Document, Markov, Channel, Voter, Resource),
    *(Standby, Coupling, HumanError, Failure, ProofTest),
)
FIELDS = {name: about for kind in RECORDS for name, about in declared(kind).items()}
FIELDS["route"] = declared(Document)["route"]  # a node's has one more option
