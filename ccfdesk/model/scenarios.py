"""The scenarios of a layer-of-protection analysis, and the customary values to start from."""

from typing import Annotated, NamedTuple

from ccfdesk.model.fields import About
from ccfdesk.model.record import Record
from ccfdesk.model.units import FREQUENCY, PROBABILITY, YEAR

CONTROL_FAMILIES = ("control loop", "control system", "bpcs", "dcs")


class Modifier(Record, frozen=True):
    name: str
    p: Annotated[float, About("Probability", quantity=PROBABILITY)]


class Cause(Record, frozen=True):
    """It has a `frequency`, or an `initiator`: a node or a function whose failure is the demand."""

    name: str = ""
    frequency: Annotated[float | None, About("Frequency", quantity=FREQUENCY)] = None
    initiator: str | None = None
    layers: tuple[str, ...] = ()
    modifiers: tuple[Modifier, ...] = ()
    assumed: bool = False  # the frequency is a customary one

    @property
    def parties(self) -> tuple[str, ...]:
        """The initiator, if there is one, and the layers."""
        return tuple(dict.fromkeys(filter(None, (self.initiator, *self.layers))))


class Scenario(Record, frozen=True):
    id: str
    tolerable: Annotated[float | None, About("Tolerable", quantity=FREQUENCY)] = None
    causes: tuple[Cause, ...] = ()
    consequence: str = ""
    severity: str = ""


class UsualLayer(NamedTuple):
    pfd: float
    family: str


USUAL_CAUSES = {
    name: per_year / YEAR
    for per_year, names in (
        (
            0.1,
            (
                "Control loop fails",
                "Regulator fails",
                "Pump seal fails",
                "Loss of cooling",
                "Loss of power",
            ),
        ),
        (0.01, ("Gasket fails", "Relief valve opens", "Large fire outside")),
        (0.001, ("Lightning",)),
    )
    for name in names
}
USUAL_LAYERS = {
    "Control loop": UsualLayer(0.1, CONTROL_FAMILIES[0]),
    "Operator on an alarm": UsualLayer(0.1, "alarm response"),
    "Check valve": UsualLayer(0.1, "check valve"),
    **{
        name: UsualLayer(0.01, name.lower())
        for name in ("Relief valve", "Rupture disc", "Dike", "Open vent", "Flame arrester")
    },
}
