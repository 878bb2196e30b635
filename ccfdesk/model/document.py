"""The drawing as frozen data. Field names are those of the file; times are hours."""

from functools import cached_property
from typing import ClassVar, Literal, get_args

from msgspec import field
from msgspec.structs import replace

from ccfdesk.model.judgements import Estimate, Exclusion, Uncertainty
from ccfdesk.model.record import Record
from ccfdesk.model.requirements import DemandMode, Device, DeviceType, Route, Sil, Target
from ccfdesk.model.title_block import TitleBlock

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
Assumable = Literal["lambda_du", "mttr", "tests", "beta", "transitions"]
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
    interval: float
    first: float | None = None
    coverage: float = 1.0

    @property
    def first_time(self) -> float:
        return self.interval if self.first is None else self.first


class Failure(Record, frozen=True):
    q: float = 0.0
    lambda_du: float = 0.0
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    mttr: float = 0.0
    mrt: float = 0.0
    tests: tuple[ProofTest, ...] = ()
    law: str = ""  # a formula of the time t: a probability, which acts as q does

    @property
    def is_dangerous(self) -> bool:
        return bool(self.q or self.lambda_du or self.lambda_dd or self.law)


_NO_FAILURE = Failure()


class Bfr(Record, frozen=True):
    """`shock` and `lethal` are multiples of a member's total."""

    shock: float
    p: float
    lethal: float = 0.0


class Mfr(Record, frozen=True):
    shock: float
    phi: dict[str, tuple[float, ...]] = field(default_factory=dict)


class HitSet(Record, frozen=True):
    hits: tuple[str, ...]
    share: float


class Coupling(Record, frozen=True):
    """Holds the parameters of every model at once, so that switching loses nothing."""

    beta: float | None = None
    beta_d: float | None = None
    model: ModelName | None = None
    reference: Reference = "max"
    group_all: bool = False
    mgl: tuple[float, ...] = ()
    alpha: dict[str, tuple[float, ...]] = field(default_factory=dict)
    staggered: bool = False
    basic: dict[str, tuple[float, ...]] = field(default_factory=dict)
    bfr: Bfr | None = None
    mfr: Mfr | None = None
    marshall_olkin: tuple[HitSet, ...] = ()
    estimate: Estimate | None = None


class Cascade(Record, frozen=True):
    """While the own hardware of `source` has failed, so has this node's, with probability p."""

    source: str = field(name="from")
    p: float


class HumanError(Record, frozen=True):
    p: float
    dependence: DependenceLevel


class Transition(Record, frozen=True):
    source: str = field(name="from")
    to: str
    rate: float


class _Node(Record, frozen=True, kw_only=True, tag_field="type"):
    id: str
    needs: tuple[str, ...] = ()
    failure: Failure | None = None
    cascades: tuple[Cascade, ...] = ()
    source: str = ""  # of the failure data
    device: str | None = None
    device_type: DeviceType | None = None
    systematic_capability: Sil | None = None
    uncertainty: dict[str, Uncertainty] = field(default_factory=dict)  # by the name of a field
    assumed: tuple[Assumable, ...] = ()
    note: str = ""
    x: float | None = None
    y: float | None = None

    @property
    def data(self) -> Failure:
        return self.failure or _NO_FAILURE

    @property
    def sources(self) -> tuple[str, ...]:
        """All that this node depends on directly."""
        return self.needs


class Channel(_Node, frozen=True, kw_only=True, tag="channel"):
    family: str | None = None


class Voter(_Node, frozen=True, kw_only=True, tag="voter"):
    m: int
    inputs: tuple[str, ...] = ()
    variant: Literal["1oo2D"] | None = None
    k: float = 0.98
    inverted: bool = False  # it fails while its vote holds, and not while that is lost

    @property
    def sources(self) -> tuple[str, ...]:
        return self.inputs + self.needs

    @property
    def vote(self) -> str:
        plain = f"{self.m}oo{len(self.inputs)}"
        return self.variant if self.variant and plain == "1oo2" else plain


class Resource(_Node, frozen=True, kw_only=True, tag="resource"):
    kind: Kind = "other"
    family: str | None = None
    coupling: Coupling | None = None
    human_error: HumanError | None = None


class Output(_Node, frozen=True, kw_only=True, tag="output"):
    """A set of a Markov block's states, as a node that others can depend on. It is not saved."""

    block: str
    name: str

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.block,)


class Markov(Record, frozen=True, kw_only=True, tag_field="type", tag="markov"):
    id: str
    states: tuple[str, ...]
    initial: dict[str, float]
    transitions: tuple[Transition, ...] = ()
    outputs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    assumed: tuple[Assumable, ...] = ()
    note: str = ""
    x: float | None = None
    y: float | None = None

    # A block depends on nothing, and has no hardware beside its states.
    needs: ClassVar[tuple[str, ...]] = ()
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


class Document(Record, frozen=True, dict=True):
    title: str = ""
    model: ModelName = "beta"
    mission_time: float = 87600.0
    top: str | None = None
    trip_on_detected: bool = True
    demand_mode: DemandMode = "low"
    target: Target | None = None
    route: Route = "1H"
    title_block: TitleBlock | None = None
    nodes: tuple[Drawn, ...] = ()
    notes: tuple[Note, ...] = ()
    devices: tuple[Device, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()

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
        return replace(self, title="", title_block=None, nodes=nodes, notes=())


def type_name(node: Node) -> str:
    return type(node).__name__.lower()


def coupling_of(resource: Resource) -> Coupling:
    return resource.coupling or Coupling()
