"""The drawing as frozen data. Field names are those of the file; times are hours."""

from functools import cached_property
from typing import Literal, get_args

from msgspec import Struct
from msgspec.structs import replace

ModelName = Literal["beta", "mgl", "alpha"]
Reference = Literal["max", "geometric", "min"]
Kind = Literal[
    "power", "cooling", "duct", "operator", "room", "software", "maintenance", "design", "other"
]
Assumable = Literal["lambda_du", "mttr", "tests", "beta"]
MODEL_NAMES: tuple[ModelName, ...] = get_args(ModelName)
DEFAULT_BETA = 0.02


class _Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    pass


class ProofTest(_Record, frozen=True):
    interval: float
    first: float | None = None
    coverage: float = 1.0

    @property
    def first_time(self) -> float:
        return self.interval if self.first is None else self.first


class Failure(_Record, frozen=True):
    q: float = 0.0
    lambda_du: float = 0.0
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    mttr: float = 0.0
    mrt: float = 0.0
    tests: tuple[ProofTest, ...] = ()

    @property
    def is_dangerous(self) -> bool:
        return bool(self.q or self.lambda_du or self.lambda_dd)


class Coupling(_Record, frozen=True):
    """Holds the parameters of every model at once, so that switching loses nothing."""

    beta: float | None = None
    beta_d: float | None = None
    model: ModelName | None = None
    reference: Reference = "max"
    group_all: bool = False
    mgl: tuple[float, ...] = ()
    alpha: dict[str, tuple[float, ...]] = {}
    staggered: bool = False


class _Node(_Record, frozen=True, kw_only=True, tag_field="type"):
    id: str
    needs: tuple[str, ...] = ()
    failure: Failure | None = None
    assumed: tuple[Assumable, ...] = ()
    note: str = ""
    x: float | None = None
    y: float | None = None

    @property
    def data(self) -> Failure:
        return self.failure or Failure()

    @property
    def sources(self) -> tuple[str, ...]:
        """All that this node depends on directly."""
        return self.needs


class Channel(_Node, frozen=True, kw_only=True, tag="channel"):
    family: str | None = None


class Voter(_Node, frozen=True, kw_only=True, tag="voter"):
    m: int
    inputs: tuple[str, ...] = ()

    @property
    def sources(self) -> tuple[str, ...]:
        return self.inputs + self.needs

    @property
    def vote(self) -> str:
        return f"{self.m}oo{len(self.inputs)}"


class Resource(_Node, frozen=True, kw_only=True, tag="resource"):
    kind: Kind = "other"
    family: str | None = None
    coupling: Coupling | None = None


Node = Channel | Voter | Resource


class Note(_Record, frozen=True):
    """Free text on the canvas."""

    id: str
    text: str
    x: float = 0.0
    y: float = 0.0


class Document(_Record, frozen=True, dict=True):
    title: str = ""
    model: ModelName = "beta"
    mission_time: float = 87600.0
    top: str | None = None
    trip_on_detected: bool = True
    nodes: tuple[Node, ...] = ()
    notes: tuple[Note, ...] = ()

    @cached_property
    def by_id(self) -> dict[str, Node]:
        return {node.id: node for node in self.nodes}

    @cached_property
    def items(self) -> dict[str, Node | Note]:
        """All that can be selected and moved."""
        return {**self.by_id, **{note.id: note for note in self.notes}}

    @cached_property
    def users(self) -> dict[str, list[str]]:
        """The nodes that depend directly on each node."""
        users: dict[str, list[str]] = {node.id: [] for node in self.nodes}
        for node in self.nodes:
            for source in dict.fromkeys(node.sources):
                users[source].append(node.id)
        return users

    @cached_property
    def substance(self) -> "Document":
        """The document without what cannot change a figure: equal substance, equal results."""
        nodes = tuple(replace(node, x=None, y=None, note="") for node in self.nodes)
        return replace(self, title="", nodes=nodes, notes=())


def type_name(node: Node) -> str:
    return type(node).__name__.lower()
