"""The drawing as frozen data. Field names are those of the file; times are hours."""

from functools import cached_property
from typing import Annotated, ClassVar, Literal, get_args

from msgspec import field
from msgspec.structs import replace

from ccfdesk.model.fields import About, declared
from ccfdesk.model.judgements import Acceptance, Estimate, Exclusion, Uncertainty, Unread
from ccfdesk.model.names import family_key
from ccfdesk.model.record import Record
from ccfdesk.model.requirements import (
    DEVICE_FIGURES,
    DEVICE_RATINGS,
    PFH_BANDS_BELOW,
    ROUTE_LABELS,
    DemandMode,
    Device,
    DeviceType,
    Route,
    Sil,
    Target,
)
from ccfdesk.model.scenarios import Scenario
from ccfdesk.model.specification import Specification
from ccfdesk.model.title_block import TitleBlock
from ccfdesk.model.units import DURATION, FREQUENCY, PERIOD, PROBABILITY, RATE, SHARE

ModelName = Literal["beta", "mgl", "alpha", "basic", "bfr", "mfr", "marshall-olkin", "pds"]
Reference = Literal["max", "geometric", "min"]
Kind = Literal[
    "power",
    "cooling",
    "duct",
    "operator",
    "room",
    "software",
    "maintenance",
    "design",
    "hazard",
    "other",
]
DependenceLevel = Literal["zero", "low", "moderate", "high", "complete"]
Assumable = Literal["lambda_du", "mttr", "tests", "beta", "transitions", "q"]
BySize = dict[str, tuple[float, ...]]  # values for each size of group
Role = Literal["sensor", "logic", "final element"]
ROLES: tuple[Role, ...] = get_args(Role)  # in the order of the signal
ROLE_OF_FAMILY = {family_key(role): role for role in ROLES}
MODEL_NAMES: tuple[ModelName, ...] = get_args(ModelName)
DEFAULT_BETA = 0.02
# The chance of repeating the last outcome.
THERP: dict[DependenceLevel, float] = {
    "zero": 0.0,
    "low": 1 / 20,
    "moderate": 1 / 7,
    "high": 1 / 2,
    "complete": 1.0,
}


class ProofTest(Record, frozen=True):
    interval: Annotated[float, About("Interval", "The time between tests.", PERIOD, positive=True)]
    first: Annotated[
        float | None,
        About("First test at", "Give channels different times to stagger their tests.", PERIOD),
    ] = None
    coverage: Annotated[
        float,
        About("Proof-test coverage", "The share of the hidden failure rate that it finds.", SHARE),
    ] = 1.0
    bypass: Annotated[
        float,
        About(
            "Bypass per test",
            "The time for which each test takes it out of service.",
            DURATION,
            since=2,
        ),
    ] = 0.0
    replaces: Annotated[
        bool,
        About("Overhaul", "It renews the device, whose useful life then starts afresh.", since=2),
    ] = False

    @property
    def first_time(self) -> float:
        return self.interval if self.first is None else self.first


class Failure(Record, frozen=True):
    q: Annotated[
        float, About("q on demand", "A constant probability of failing on demand.", PROBABILITY)
    ] = 0.0
    lambda_du: Annotated[
        float, About("λ DU", "The rate of dangerous failures that stay hidden until a test.", RATE)
    ] = 0.0
    lambda_dd: Annotated[
        float, About("λ DD", "The rate of dangerous failures that diagnostics find at once.", RATE)
    ] = 0.0
    lambda_su: Annotated[
        float, About("λ SU", "The rate of safe, undetected failures. They cause trips.", RATE)
    ] = 0.0
    lambda_sd: Annotated[
        float, About("λ SD", "The rate of safe failures that diagnostics find.", RATE)
    ] = 0.0
    mttr: Annotated[
        float, About("MTTR", "The mean time to restore a detected failure.", DURATION)
    ] = 0.0
    mrt: Annotated[
        float, About("MRT", "The time to repair a failure that a test has found.", DURATION)
    ] = 0.0
    tests: Annotated[
        tuple[ProofTest, ...],
        About("Test interval", "The time between proof tests, which find hidden failures."),
    ] = ()
    law: Annotated[
        str,
        About(
            "Law",
            "The probability of being failed at the time t, in hours.",
            no_term="fails by a law of time",
        ),
    ] = ""
    on_detected: Annotated[
        Literal["repair", "trip"] | None,
        About(
            "When detected",
            "What follows a detected dangerous failure. With a trip it counts as a safe one. "
            "With a repair the plant runs on, and PFH takes no credit for a trip.",
            options={
                None: "as the function",
                "repair": "repair, and run on",
                "trip": "vote to trip",
            },
            since=2,
        ),
    ] = None
    useful_life: Annotated[
        float | None,
        About(
            "Useful life",
            "Its rates hold for so long after it is new.",
            PERIOD,
            positive=True,
            since=2,
        ),
    ] = None

    @property
    def in_operation(self) -> "Failure":
        """A detected failure that trips is a safe one."""
        if self.on_detected != "trip":
            return self
        return replace(self, lambda_dd=0.0, lambda_sd=self.lambda_sd + self.lambda_dd)

    @property
    def is_dangerous(self) -> bool:
        return bool(self.q or self.lambda_du or self.in_operation.lambda_dd or self.law)

    @property
    def is_bypassed(self) -> bool:
        return any(test.bypass for test in self.tests)


_NO_FAILURE = Failure()


class Bfr(Record, frozen=True):
    """`shock` and `lethal` are multiples of a member's total."""

    shock: float
    p: float
    lethal: float = 0.0


class Mfr(Record, frozen=True):
    shock: float
    phi: BySize = field(default_factory=dict)


class HitSet(Record, frozen=True):
    hits: tuple[str, ...]
    share: float


class Coupling(Record, frozen=True):
    """Holds the parameters of every model at once, so that switching loses nothing."""

    beta: Annotated[
        float | None,
        About("β", "The share of a member's failures that this resource makes common.", SHARE),
    ] = None
    beta_d: Annotated[
        float | None,
        About("β detected", "The same for detected failures. If not given, half of β.", SHARE),
    ] = None
    model: Annotated[
        ModelName | None, About("Model", "How common failures spread over a group's members.")
    ] = None
    reference: Annotated[
        Reference,
        About(
            "Unlike members",
            "Whose failure data sizes the common events. The largest is cautious.",
            options={
                "max": "the largest",
                "geometric": "the geometric mean",
                "min": "the smallest",
            },
        ),
    ] = "max"
    group_all: Annotated[
        bool,
        About("Group all its channels", "All that it serves are one group, redundant or not."),
    ] = False
    mgl: Annotated[tuple[float, ...], About("γ, δ, …")] = ()
    alpha: Annotated[BySize, About("α1, α2, …")] = field(default_factory=dict)
    staggered: Annotated[bool, About("Staggered tests")] = False
    basic: Annotated[BySize, About("f2, f3, …")] = field(default_factory=dict)
    bfr: Annotated[Bfr | None, About("Shocks")] = None
    mfr: Annotated[Mfr | None, About("Shocks")] = None
    marshall_olkin: Annotated[tuple[HitSet, ...], About("Sets")] = ()
    estimate: Annotated[Estimate | None, About("Estimate of β")] = None


class Cascade(Record, frozen=True):
    """While the own hardware of `source` has failed, so has this node's, with probability p."""

    source: str = field(name="from")
    p: float


class HumanError(Record, frozen=True):
    p: Annotated[
        float, About("Error", "The probability of leaving one channel failed.", PROBABILITY)
    ]
    dependence: Annotated[
        DependenceLevel,
        About("Dependence", "The chance of repeating the last outcome, and not starting afresh."),
    ]
    order: Annotated[
        tuple[str, ...],
        About("Order of work", "The channels as they are worked on, with ; between them.", since=2),
    ] = ()


class Transition(Record, frozen=True):
    source: str = field(name="from")
    to: str
    rate: float


class Recipe(Record, frozen=True):
    """The template that a Markov block was built from."""

    name: str
    settings: dict[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.name}: " + ", ".join(f"{k} {v:g}" for k, v in self.settings.items())


_Name = Annotated[str, About("Name", "As shown on the drawing. It must be unique.")]
_Assumed = Annotated[tuple[Assumable, ...], About("Marks on assumed values")]
_Note = Annotated[str, About("Note")]
_Place = Annotated[float | None, About("Position")]
_Family = Annotated[
    str | None,
    About("Family", "Only devices of one family form a group together: sensor, valve, any word."),
]


class _Node(Record, frozen=True, kw_only=True, tag_field="type"):
    id: _Name
    needs: Annotated[tuple[str, ...], About("Needs")] = ()
    fail_safe: Annotated[
        tuple[str, ...],
        About(
            "Fail-safe on loss of",
            "It trips without these, as a valve closes without air.",
            since=2,
        ),
    ] = ()
    failure: Annotated[Failure | None, About("Failure data")] = None
    cascades: Annotated[tuple[Cascade, ...], About("Cascades")] = ()
    source: Annotated[
        str, About("Source", "Where the failure data comes from: a certificate, a book, records.")
    ] = ""
    device: Annotated[
        str | None,
        About(
            "Device", "Takes this device's rates, type and source. They stay equal to the device's."
        ),
    ] = None
    device_type: Annotated[
        DeviceType | None,
        About(
            "Type",
            "A: simple, with well-known ways to fail. B: complex, such as all that runs software.",
            options={None: "not given", "A": "A (simple)", "B": "B (complex)"},
        ),
    ] = None
    systematic_capability: Annotated[
        Sil | None,
        About(
            "Capability (SC)",
            "The systematic capability, as the supplier states it: the highest SIL it may serve.",
            options={None: "not given"} | {level: f"SC {level}" for level in range(1, 5)},
        ),
    ] = None
    uncertainty: Annotated[dict[str, Uncertainty], About("Uncertainty")] = field(
        default_factory=dict
    )
    assumed: _Assumed = ()
    note: _Note = ""
    x: _Place = None
    y: _Place = None

    def differs_from(self, device: Device) -> str | None:
        """The first field in which it does."""
        for holder, names in ((self.data, DEVICE_FIGURES), (self, DEVICE_RATINGS)):
            for name in names:
                if getattr(holder, name) != getattr(device, name):
                    return name
        return "law" if self.data.law else None

    @property
    def data(self) -> Failure:
        return self.failure or _NO_FAILURE

    @property
    def sources(self) -> tuple[str, ...]:
        """All that this node depends on directly."""
        return self.needs

    @property
    def vital_needs(self) -> tuple[str, ...]:
        """Those whose loss fails it, and does not trip it."""
        if not self.fail_safe:
            return self.needs
        return tuple(need for need in self.needs if need not in self.fail_safe)


class Channel(_Node, frozen=True, kw_only=True, tag="channel"):
    family: _Family = None
    role: Annotated[
        Role | None,
        About(
            "Role",
            "Where it stands in the path of the signal. A self-acting device has none.",
            options={None: "none", **{role: role.capitalize() for role in ROLES}},
            since=2,
        ),
    ] = None

    @property
    def stage(self) -> Role | None:
        """Its role. Without one, a family of a role's name gives it."""
        return self.role or ROLE_OF_FAMILY.get(family_key(self.family))


class Voter(_Node, frozen=True, kw_only=True, tag="voter"):
    m: Annotated[int, About("M", "MooN works while at least M of its N inputs work.")]
    inputs: Annotated[tuple[str, ...], About("Inputs")] = ()
    variant: Annotated[Literal["1oo2D"] | None, About("Variant")] = None
    k: Annotated[
        float,
        About("Switch-over K", "The chance of switching over at a detected failure.", SHARE),
    ] = 0.98
    inverted: Annotated[
        bool,
        About(
            "Inverted", "It fails while its vote holds: NOT, NAND or NOR.", no_term="is a negation"
        ),
    ] = False

    @property
    def sources(self) -> tuple[str, ...]:
        return self.inputs + self.needs

    @property
    def vote(self) -> str:
        plain = f"{self.m}oo{len(self.inputs)}"
        return self.variant if self.variant and plain == "1oo2" else plain


class Resource(_Node, frozen=True, kw_only=True, tag="resource"):
    kind: Annotated[
        Kind, About("Kind", "Only resources of one kind can be members of one group.")
    ] = "other"
    family: _Family = None
    coupling: Annotated[Coupling | None, About("Common cause")] = None
    human_error: Annotated[HumanError | None, About("Human error")] = None


class Output(_Node, frozen=True, kw_only=True, tag="output"):
    """A set of a Markov block's states, as a node that others can depend on. It is not saved."""

    block: Annotated[str, About("Block")]
    name: Annotated[str, About("Output")]

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.block,)


class Markov(Record, frozen=True, kw_only=True, tag_field="type", tag="markov"):
    id: _Name
    states: Annotated[tuple[str, ...], About("States")]
    initial: Annotated[dict[str, float], About("At the start")]
    transitions: Annotated[tuple[Transition, ...], About("Transitions")] = ()
    outputs: Annotated[dict[str, tuple[str, ...]], About("Outputs")] = field(default_factory=dict)
    template: Annotated[Recipe | None, About("Template", since=2)] = None
    assumed: _Assumed = ()
    note: _Note = ""
    x: _Place = None
    y: _Place = None

    # A block depends on nothing, and has no hardware beside its states.
    needs: ClassVar[tuple[str, ...]] = ()
    vital_needs: ClassVar[tuple[str, ...]] = ()
    fail_safe: ClassVar[tuple[str, ...]] = ()
    sources: ClassVar[tuple[str, ...]] = ()
    cascades: ClassVar[tuple[Cascade, ...]] = ()
    failure: ClassVar[Failure | None] = None
    data: ClassVar[Failure] = Failure()

    @property
    def ports(self) -> tuple[Output, ...]:
        return tuple(Output(id=f"{self.id}.{n}", block=self.id, name=n) for n in self.outputs)


Drawn = Channel | Voter | Resource | Markov
Node = Drawn | Output


class Note(Record, frozen=True):
    """Free text on the canvas."""

    id: str
    text: str
    x: float = 0.0
    y: float = 0.0


class Function(Record, frozen=True):
    """One safety function of a project. Where a setting is None, the project's holds."""

    id: str
    top: str | None = None
    signals: dict[str, tuple[str, ...]] = field(default_factory=dict)  # further needs, in it alone
    target: Target | None = None
    demand_mode: DemandMode | None = None
    route: Route | None = None
    trip_on_detected: bool | None = None
    max_trip_rate: float | None = None
    specification: Specification | None = None
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    loose: tuple[str, ...] = ()  # on its sheet, and not linked yet
    notes: tuple[Note, ...] = ()


class Document(Record, frozen=True, dict=True):
    title: Annotated[str, About("Title", "The name of the safety function, for the report.")] = ""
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
    top: Annotated[str | None, About("System node")] = None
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
    nodes: Annotated[tuple[Drawn, ...], About("Nodes")] = ()
    notes: Annotated[tuple[Note, ...], About("Notes on the canvas")] = ()
    devices: Annotated[tuple[Device, ...], About("Device library")] = ()
    exclusions: Annotated[tuple[Exclusion, ...], About("Exclusions")] = ()
    accepted: Annotated[tuple[Acceptance, ...], About("Accepted doubts", since=2)] = ()
    unread: Annotated[tuple[Unread, ...], About("Doubts from imports", since=2)] = ()
    functions: Annotated[tuple[Function, ...], About("Functions", since=2)] = ()
    scenarios: Annotated[tuple[Scenario, ...], About("Scenarios", since=2)] = ()

    @property
    def target_limit(self) -> float | None:
        """What the result must stay below: PFD_avg at low demand, else PFH."""
        target = self.target or Target()
        if target.sil is None:
            return None if target.rrf is None else 1 / target.rrf
        return 10.0**-target.sil / (PFH_BANDS_BELOW if self.uses_pfh else 1)

    @property
    def uses_pfh(self) -> bool:
        return self.demand_mode != "low"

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
        return replace(self, title="", title_block=None, nodes=nodes, notes=(), functions=functions)


RECORDS = (Document, Markov, Channel, Voter, Resource, Coupling, HumanError, Failure, ProofTest)
FIELDS = {name: about for kind in RECORDS for name, about in declared(kind).items()}


def type_name(node: Node) -> str:
    return type(node).__name__.lower()


def coupling_of(resource: Resource) -> Coupling:
    return resource.coupling or Coupling()
