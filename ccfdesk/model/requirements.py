"""What the safety function must reach, and the library of the devices that it is built from."""

from typing import TYPE_CHECKING, Literal

from ccfdesk.model.errors import InputError, quote, suggestion
from ccfdesk.model.record import Record

if TYPE_CHECKING:
    from ccfdesk.model.document import Document, Node

DemandMode = Literal["low", "high", "continuous"]
Route = Literal["1H", "2H", "61511"]
DeviceType = Literal["A", "B"]
Sil = Literal[1, 2, 3, 4]
PFH_BANDS_BELOW = 1e4  # the limits of PFH, per hour, are those of PFD_avg over this
ROUTE_LABELS: dict[Route, str] = {"1H": "Route 1H", "2H": "Route 2H", "61511": "IEC 61511"}
DEVICE_FIGURES = ("q", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd")
DEVICE_RATINGS = ("device_type", "systematic_capability")
ILLUSTRATIVE = "Illustrative: not from a data sheet"  # as a source, it marks data as assumed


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


def differing_field(node: "Node", device: Device) -> str | None:
    for holder, fields in ((node.data, DEVICE_FIGURES), (node, DEVICE_RATINGS)):
        for field in fields:
            if getattr(holder, field) != getattr(device, field):
                return field
    return "law" if node.data.law else None


def check_requirements(document: "Document") -> None:
    _check_target(document)
    devices: dict[str, Device] = {}
    for device in document.devices:
        check_device(device)
        if devices.setdefault(device.name, device) is not device:
            raise InputError(f"Two devices are named {quote(device.name)}; names must be unique.")
    for node in document.nodes:
        if (name := getattr(node, "device", None)) is None:
            continue
        if name not in devices:
            cause = f"there is no device {quote(name)}.{suggestion(name, devices)}"
        elif field := differing_field(node, devices[name]):
            cause = (
                f"{field} differs from that of its device {quote(name)}. Make them equal, or"
                " leave out device."
            )
        else:
            continue
        raise InputError(f"Node {quote(node.id)}: {cause}", [node.id])


def check_device(device: Device) -> None:
    from ccfdesk.model.checks import check_fraction, check_rate  # which imports this module

    if not device.name.strip():
        raise InputError("The name of a device must not be empty.")
    for field in DEVICE_FIGURES:
        check = check_fraction if field == "q" else check_rate
        check(f"{field} of the device {quote(device.name)}", getattr(device, field))


def _check_target(document: "Document") -> None:
    if (target := document.target) is None:
        return
    if (target.sil is None) == (target.rrf is None):
        raise InputError("target needs either sil or rrf.")
    if target.rrf is not None and not 1 <= target.rrf <= 1e12:
        raise InputError(f"The target rrf is {target.rrf:g}, but must be from 1 to 1e12.")
    if target.rrf is not None and document.uses_pfh:
        raise InputError("A risk reduction factor is a target at low demand only. Set a SIL.")
