"""What stands on the canvas: channels, voters, resources and Markov blocks."""

from collections.abc import Container
from typing import Annotated, ClassVar, Literal, get_args

from msgspec import field
from msgspec.structs import force_setattr

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.names import family_key
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import NUMBER, SHARE, plain
from ccfdesk.model.records.dependence import Cascade, Coupling, HumanError
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.judgements import Uncertainty
from ccfdesk.model.records.requirements import (
    DEVICE_FIGURES,
    DEVICE_RATINGS,
    ROUTE_LABELS,
    Caveats,
    Device,
    DeviceType,
    Route,
    Sil,
)
from ccfdesk.model.records.requirements import Role as Role
from ccfdesk.model.records.standby import Standby as Standby
from ccfdesk.model.records.standby import in_whole_numbers, inputs_needed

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
Assumable = Literal["lambda_du", "lambda_dd", "mttr", "tests", "beta", "transitions", "q"]
ROLES: tuple[Role, ...] = get_args(Role)  # in the order of the signal
ROLE_OF_FAMILY = {family_key(role): role for role in ROLES}
_NO_FAILURE = Failure()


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
_Assumed = Annotated[
    tuple[Assumable, ...], About("Marks on assumed values", values_since={"q": 2, "lambda_dd": 3})
]
_Note = Annotated[str, About("Note")]
_Place = Annotated[float | None, About("Position")]
_Family = Annotated[
    str | None,
    About(
        "Kind of device",
        "Only devices of one family form a group together: sensor, valve, any word.",
    ),
]
_Control = Annotated[
    bool,
    About(
        "Part of the control system",
        "It gives no fault tolerance, and earns a risk reduction of 10 at most.",
        since=3,
    ),
]
_Route = Annotated[
    Route | None,
    About(
        "Route",
        "The rules for this subsystem's fault tolerance, in place of the function's.",
        options={None: "as the function", **ROUTE_LABELS},
        since=3,
    ),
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
    caveats: Caveats = ()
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
    control: _Control = False
    person: Annotated[
        bool,
        About(
            "A person's response",
            "It gives no fault tolerance, and earns a risk reduction of 10 at most.",
            since=3,
        ),
    ] = False
    route: _Route = None

    @property
    def stage(self) -> Role | None:
        """Its role. Without one, a family of a role's name gives it."""
        return self.role or ROLE_OF_FAMILY.get(family_key(self.family))


class Voter(_Node, frozen=True, kw_only=True, tag="voter"):
    """A vote with a `demand` goes by capacities. Its `m` is then derived, and is not saved.

    That `m` is the number of inputs that carry the demand, whichever they are. So what reads a
    capacity vote as MooN errs to the cautious side.
    """

    m: Annotated[int, About("M", "MooN works while at least M of its N inputs work.")] = 0
    inputs: Annotated[tuple[str, ...], About("Inputs")] = ()
    variant: Annotated[
        Literal["1oo2D", "series"] | None, About("Variant", values_since={"series": 3})
    ] = None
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
    route: _Route = None
    capacities: Annotated[
        dict[str, float], About("Capacities", "What each input can carry.", since=3)
    ] = field(default_factory=dict)
    demand: Annotated[
        float | None,
        About(
            "Demand to carry",
            "It works while the capacities of its working inputs add up to this.",
            NUMBER,
            since=3,
            no_term="votes by capacity",
        ),
    ] = None
    unit: Annotated[
        str, About("Unit", "Of the capacities and the demand, such as kW.", since=3)
    ] = ""
    standby: Annotated[
        Standby | None,
        About(
            "Standby",
            "Its inputs run in their order until they carry the vote. The others wait.",
            since=3,
            no_term="is a standby set",
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.demand is not None:
            weights, needed = self.weights
            force_setattr(self, "m", inputs_needed(sorted(weights), needed))
        elif self.variant == "series" and not self.m:
            force_setattr(self, "m", max(1, len(self.inputs)))

    @property
    def weights(self) -> tuple[tuple[int, ...], int]:
        """What each input carries and what is needed, as whole numbers, which add up exactly."""
        if self.demand is None:
            return (1,) * len(self.inputs), self.m
        return in_whole_numbers((self.capacities.get(n, 0.0) for n in self.inputs), self.demand)

    @property
    def has_spare(self) -> bool:
        """It can lose some input: M < N."""
        if self.demand is None:
            return self.m < len(self.inputs)
        weights, needed = self.weights
        return sum(weights) - min(weights, default=0) >= needed

    def is_carried_by(self, working: Container[str]) -> bool:
        weights, needed = self.weights
        pairs = zip(self.inputs, weights, strict=True)
        return sum(weight for name, weight in pairs if name in working) >= needed

    def on_duty(self, out: Container[str] = ()) -> tuple[str, ...]:
        """The inputs that run while all but those `out` are well."""
        working = [name for name in self.inputs if name not in out]
        if self.standby is None:
            return tuple(working)
        weights, needed = self.weights
        weight_of = dict(zip(self.inputs, weights, strict=True))
        return tuple(working[: inputs_needed(map(weight_of.__getitem__, working), needed)])

    @property
    def switches_over(self) -> bool:
        """It is a 1oo2D: its diagnostics take a failed input out of the vote."""
        return self.variant == "1oo2D"

    @property
    def sources(self) -> tuple[str, ...]:
        return self.inputs + self.needs

    @property
    def vote(self) -> str:
        if self.demand is not None:
            return f"≥ {plain(self.demand, 6)} {self.unit}".rstrip()
        moon = f"{self.m}oo{len(self.inputs)}"
        return "1oo2D" if self.switches_over and moon == "1oo2" else moon


class Resource(_Node, frozen=True, kw_only=True, tag="resource"):
    kind: Annotated[
        Kind, About("Kind", "Only resources of one kind can be members of one group.")
    ] = "other"
    family: _Family = None
    coupling: Annotated[Coupling | None, About("Common cause")] = None
    human_error: Annotated[HumanError | None, About("Human error")] = None
    control: _Control = False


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


def type_name(node: Node) -> str:
    return type(node).__name__.lower()


def coupling_of(resource: Resource) -> Coupling:
    return resource.coupling or Coupling()
