"""What the safety function must reach, and the library of the devices that it is built from."""

from typing import TYPE_CHECKING, Literal

from ccfdesk.model.errors import InputError
from ccfdesk.model.record import Record

if TYPE_CHECKING:
    from ccfdesk.model.document import Document

DemandMode = Literal["low", "high", "continuous"]
Route = Literal["1H", "2H", "61511"]
DeviceType = Literal["A", "B"]
Sil = Literal[1, 2, 3, 4]
PFH_BANDS_BELOW = 1e4  # the limits of PFH, per hour, are those of PFD_avg over this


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


def target_limit(document: "Document") -> float | None:
    """What the result must stay below: PFD_avg at low demand, else PFH."""
    target = document.target or Target()
    if target.sil is None:
        return None if target.rrf is None else 1 / target.rrf
    return 10.0**-target.sil / (PFH_BANDS_BELOW if document.uses_pfh else 1)


def check_requirements(document: "Document") -> None:
    if (target := document.target) is None:
        return
    if (target.sil is None) == (target.rrf is None):
        raise InputError("target needs either sil or rrf.")
    if target.rrf is not None and not 1 <= target.rrf <= 1e12:
        raise InputError(f"The target rrf is {target.rrf:g}, but must be from 1 to 1e12.")
    if target.rrf is not None and document.uses_pfh:
        raise InputError("A risk reduction factor is a target at low demand only. Set a SIL.")
