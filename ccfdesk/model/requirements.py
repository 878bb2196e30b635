"""What the safety function must reach, and the library of the devices that it is built from."""

from typing import Annotated, Literal

from msgspec import field

from ccfdesk.model.fields import About
from ccfdesk.model.judgements import Uncertainty
from ccfdesk.model.record import Record

DemandMode = Literal["low", "high", "continuous"]
Route = Literal["1H", "2H", "61511"]
DeviceType = Literal["A", "B"]
Sil = Literal[1, 2, 3, 4]
PFH_BANDS_BELOW = 1e4  # the limits of PFH, per hour, are those of PFD_avg over this
ROUTE_LABELS: dict[Route, str] = {"1H": "Route 1H", "2H": "Route 2H", "61511": "IEC 61511"}
DEVICE_FIGURES = ("lambda_du", "lambda_dd", "lambda_su", "lambda_sd", "q")
DEVICE_RATINGS = ("device_type", "systematic_capability")
ILLUSTRATIVE = "Illustrative: not from a data sheet"  # as a source, it marks data as assumed


# A source that starts so gives totals, which are no λ DU.
PLANT_TOTAL = (
    "Total from US nuclear plants, not split into safe, dangerous or detected; gives no SFF"
)


class Target(Record, frozen=True):
    """A SIL, or a risk reduction factor."""

    sil: Sil | None = None
    rrf: float | None = None


class Device(Record, frozen=True):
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
