"""What a requirements specification says of a safety function, beside its target and its tests."""

from typing import Annotated

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import BRIEF, FREQUENCY


class Specification(Record, frozen=True):
    hazard: Annotated[str, About("Hazard", "What the function protects against.")] = ""
    action: Annotated[str, About("Action", "What the function does.")] = ""
    safe_state: Annotated[str, About("Safe state", "The state to which it brings the plant.")] = ""
    demand_source: Annotated[str, About("Source of demand", "What calls on the function.")] = ""
    demand_rate: Annotated[
        float | None,
        About("Demand rate", "More than once a year is high demand.", FREQUENCY),
    ] = None
    trip_points: Annotated[str, About("Trip points", "The values at which it acts.")] = ""
    response_time: Annotated[
        float | None, About("Response time", "From the demand to the safe state.", BRIEF)
    ] = None
    process_safety_time: Annotated[
        float | None,
        About("Process safety time", "From the demand to the harm, if nothing acts.", BRIEF),
    ] = None
    fault_response: Annotated[
        str, About("On a detected fault", "What the plant and its people then do.")
    ] = ""
    loss_of_energy: Annotated[
        str, About("On loss of energy", "Whether it trips without power or air.")
    ] = ""
    bypass_rules: Annotated[str, About("Bypass rules", "Who may bypass it, and how long.")] = ""
    reset: Annotated[str, About("Reset", "How the plant is restarted after a trip.")] = ""
    manual_shutdown: Annotated[str, About("Manual shutdown", "How it is tripped by hand.")] = ""
