"""Open-PSA's periodically tested component: it is working, failed unnoticed, or under repair."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccfdesk.engine.diagram import Floats


def periodic_test(numbers: Sequence[float], time: Any, inside: Any) -> Any:
    """The chance that it is down. `inside` decides on which side of a test a time lies."""
    if len(numbers) == 4:  # a test takes no time, does no harm and finds all
        rate, repair, interval, first = numbers
        numbers = (rate, 0.0, repair, interval, first, 0.0, 0.0, 1.0, 1.0, 0.0)
    rate = numbers[0]
    interval, first = numbers[1:] if len(numbers) == 3 else numbers[3:5]
    periods = np.maximum(np.ceil((inside - first) / interval) - 1, 0.0)
    last_test = first + periods * interval
    age = np.maximum(time - last_test, 0.0)
    untested = -np.expm1(-rate * time)
    if len(numbers) == 3:  # nor does a repair
        return np.where(inside <= first, untested, -np.expm1(-rate * age))
    _, test_rate, repair, _, _, harm, duration, available, found, bad_restart = numbers

    def moves(span: Any, under_test: bool) -> Floats:
        """[…, from, to] over the three states."""
        gap = abs(repair - rate) * span
        spread = np.where(gap > 0, -np.expm1(-gap) / np.where(gap > 0, gap, 1.0), 1.0)
        back = (1 - bad_restart) * repair * span * np.exp(-min(rate, repair) * span) * spread
        repaired = (back, np.maximum(-np.expm1(-repair * span) - back, 0), np.exp(-repair * span))
        start, pace, seen = (harm, test_rate, found) if under_test else (0.0, rate, 0.0)
        fails = start - (1 - start) * np.expm1(-pace * span)
        working = ((1 - start) * np.exp(-pace * span), fails * (1 - seen), fails * seen)
        entries = np.broadcast_arrays(*working, 0.0, 1 - seen, seen, *repaired)
        return np.stack(entries, axis=-1).reshape(*np.shape(span), 3, 3)

    state = np.array([[np.exp(-rate * first), -np.expm1(-rate * first), 0.0]])
    power = moves(duration, True) @ moves(interval - duration, False)
    counts = np.minimum(periods, 2.0**62).astype(np.int64)[..., None, None]
    for bit in range(int(counts.max()).bit_length()):
        state = np.where(counts >> bit & 1, state @ power, state)
        power = power @ power
        power /= power.sum(axis=1, keepdims=True)
    testing = inside - last_test <= duration
    test = moves(np.minimum(age, duration), True)
    down = (state @ test @ moves(np.maximum(age - duration, 0.0), False))[..., 0, 1:].sum(axis=-1)
    if not available:  # all is down but what has come back from a repair since the test began
        down = np.where(testing, 1 - state[..., 0, 2] * test[..., 2, 0], down)
    return np.where(inside <= first, untested, down)
