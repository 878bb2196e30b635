"""What the safety function must reach, and the library of the devices that it is built from."""

from typing import Annotated, Literal, get_args

from msgspec import field

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import FREQUENCY, MONEY, PERIOD, PROBABILITY, SHARE
from ccfdesk.model.records.judgements import Uncertainty

DemandMode = Literal["low", "high", "continuous"]
Route = Literal["1H", "2H", "61511"]
DeviceType = Literal["A", "B"]
Role = Literal["sensor", "logic", "final element"]
Sil = Literal[1, 2, 3, 4]
ROUTE_LABELS: dict[Route, str] = {"1H": "Route 1H", "2H": "Route 2H", "61511": "IEC 61511"}
DEVICE_FIGURES = ("lambda_du", "lambda_dd", "lambda_su", "lambda_sd", "q")
DEVICE_RATINGS = ("device_type", "systematic_capability")
DEVICE_HABITS = ("coverage", "useful_life")  # usual values, from which a device may depart
Caveat = Literal["illustrative", "totals", "edited"]
CAVEATS: dict[Caveat, str] = {
    "illustrative": "Illustrative: not from a data sheet",
    "totals": "Totals, not split into safe, dangerous or detected: they give no SFF",
    "edited": "Edited since it was taken from its source",
}
Caveats = Annotated[tuple[Caveat, ...], About("Caveats on the data", options=CAVEATS, since=3)]


def with_caveat(caveats: tuple[Caveat, ...], caveat: Caveat, holds: bool = True) -> Caveats:
    return tuple(each for each in CAVEATS if (holds if each == caveat else each in caveats))


class Target(Record, frozen=True):
    """What a design must reach. Each purpose takes some of these fields."""

    sil: Annotated[Sil | None, About("SIL")] = None
    rrf: Annotated[float | None, About("RRF")] = None
    availability: Annotated[
        float | None,
        About("Least availability", "The share of the time that it must work.", SHARE, since=3),
    ] = None
    outages: Annotated[
        float | None, About("Most outages", "How often it may go down.", FREQUENCY, since=3)
    ] = None
    probability: Annotated[
        float | None,
        About(
            "Highest chance of failing",
            "That it fails to start, or fails before the mission ends.",
            PROBABILITY,
            since=3,
        ),
    ] = None

    @property
    def given(self) -> tuple[str, ...]:
        return tuple(name for name in self.__struct_fields__ if getattr(self, name) is not None)


class Device(Record, frozen=True):
    """A device model: what a certificate says of all devices of one make."""

    name: str
    source: str = ""
    q: float = 0.0
    lambda_du: float = 0.0
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    device_type: DeviceType | None = None
    systematic_capability: Sil | None = None
    uncertainty: Annotated[dict[str, Uncertainty], About("Uncertainty of a device", since=2)] = (
        field(default_factory=dict)
    )
    caveats: Caveats = ()
    maker: Annotated[str, About("Maker", since=3)] = ""
    designation: Annotated[str, About("Maker's model", "As on the certificate.", since=3)] = ""
    coverage: Annotated[
        float | None,
        About("Usual coverage", "Of a proof test. A device may be given its own.", SHARE, since=3),
    ] = None
    useful_life: Annotated[
        float | None,
        About("Useful life", "A device may be given its own.", PERIOD, positive=True, since=3),
    ] = None
    role: Annotated[
        Role | None,
        About(
            "Role",
            "With the family, it says which models can stand in for each other.",
            options={None: "not given", **{role: role.capitalize() for role in get_args(Role)}},
            since=3,
        ),
    ] = None
    family: Annotated[str | None, About("Family", "Such as ball valve.", since=3)] = None
    price: Annotated[
        float | None,
        About(
            "Price",
            "Of one, bought and fitted. Ways to the target are costed with it.",
            MONEY,
            since=3,
        ),
    ] = None
