"""An operator who must act in time."""

from math import exp

from ccfdesk.model.basics.limits import check_fraction, check_time


def too_late(time_available: float, mean_response_time: float, floor: float = 1e-4) -> float:
    """The chance of no response in time. `floor` stands for errors that more time does not cure."""
    check_time("The time available", time_available)
    check_time("The mean response time", mean_response_time, may_be_zero=False)
    check_fraction("The floor", floor)
    return max(floor, exp(-time_available / mean_response_time))
