"""What work and equipment cost, and the ways to a target that were chosen."""

from typing import Annotated

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record
from ccfdesk.model.basics.units import MONEY, PERIOD, YEAR

_Price = float | None


class Prices(Record, frozen=True):
    """All in one currency. A way that needs a price which is not given has no cost."""

    currency: Annotated[str, About("Currency", "Shown beside every cost, such as € or USD.")] = ""
    test: Annotated[_Price, About("Proof test", "Of one device, outside any campaign.", MONEY)] = (
        None
    )
    partial_test: Annotated[_Price, About("Partial test", "Of one device.", MONEY)] = None
    better_test: Annotated[
        _Price,
        About("Better proof test", "The extra for one test of one device, to find more.", MONEY),
    ] = None
    overhaul: Annotated[_Price, About("Overhaul", "Of one device.", MONEY)] = None
    device: Annotated[
        _Price, About("New device", "Bought and fitted, where its model has no price.", MONEY)
    ] = None
    resource: Annotated[
        _Price, About("Separate resource", "One more supply, duct or room.", MONEY)
    ] = None
    crew: Annotated[_Price, About("Second person or crew", "For one year.", MONEY)] = None
    spares: Annotated[
        _Price, About("Faster repair", "Spares and call-out for one device, for one year.", MONEY)
    ] = None
    trip: Annotated[
        _Price, About("Spurious trip", "The loss from one, or from one outage.", MONEY)
    ] = None
    write_off: Annotated[
        float,
        About("Written off over", "Purchases are spread over this time.", PERIOD, positive=True),
    ] = 10 * YEAR


class ChosenWay(Record, frozen=True):
    """A way that was applied. It keeps what the way assumes, which the edit alone does not say."""

    goal: str  # the function or the scenario
    title: str
    assumes: str = ""
    before: float = 0.0  # the cautious figure at that time
    after: float = 0.0
    cost: float | None = None  # per hour
