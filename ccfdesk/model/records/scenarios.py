"""The scenarios of a layer-of-protection analysis, and the customary values to start from."""

from typing import Annotated, NamedTuple

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import FREQUENCY, PROBABILITY, YEAR

CONTROL_LOOP_FAILS = "Control loop fails"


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
    control: Annotated[bool, About("A control system fails", since=3)] = False
    safe_failures: Annotated[
        bool, About("The initiator's safe failures are demands too", since=3)
    ] = False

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
    control: bool = False
    person: bool = False


USUAL_CAUSES = {
    name: per_year / YEAR
    for per_year, names in (
        (
            0.1,
            (
                CONTROL_LOOP_FAILS,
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
    "Control loop": UsualLayer(0.1, "control loop", control=True),
    "Operator on an alarm": UsualLayer(0.1, "alarm response", person=True),
    "Check valve": UsualLayer(0.1, "check valve"),
    **{
        name: UsualLayer(0.01, name.lower())
        for name in ("Relief valve", "Rupture disc", "Dike", "Open vent", "Flame arrester")
    },
}
