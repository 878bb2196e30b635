"""Missions that end with a test interval."""

import math


def whole_cycles(mission: float, interval: float) -> float:
    """The mission, lengthened to the end of the test interval in which it ends."""
    cycles = mission / interval
    return mission if abs(cycles - round(cycles)) <= 1e-6 * cycles else math.ceil(cycles) * interval
