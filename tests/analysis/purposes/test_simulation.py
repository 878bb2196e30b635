"""The standby model against a simulation of the plant itself, machine by machine.

There a spare fails to start only when it is started, and is then repaired. A repaired machine
waits for its next turn. After a common cause, each machine is repaired on its own.
"""

import random
from typing import NamedTuple

import pytest

import ccfdesk
from tests.analysis.purposes.plants import machines
from tests.drawings import close, document

RATE, REPAIR = 0.01, 8.0


class Plant(NamedTuple):
    needed: int
    machines: int
    q: float = 0.0
    beta: float = 0.0
    dormant: float = 0.0
    crews: int | None = None

    def analysed(self, **fields):
        standby = {"running": True, "dormant": self.dormant, "crews": self.crews}
        data = [{"lambda_dd": RATE, "mttr": REPAIR, "q": self.q}] * self.machines
        coupling = {"beta": self.beta, "only": "run"}
        return ccfdesk.analyse(document(machines(self.needed, data, standby, coupling, **fields)))

    def course(self, rng, is_repaired):
        """Stretches of time, each with whether the demand is carried."""
        running = list(range(self.needed * is_repaired))
        waiting, down = list(range(len(running), self.machines)), []
        own = RATE * (1 - self.beta)
        while True:
            while waiting and len(running) < self.needed:
                (down if rng.random() < self.q else running).append(waiting.pop(0))
            clocks = [(own, running, each) for each in running]
            clocks += [(own * self.dormant, waiting, each) for each in waiting]
            clocks += [(is_repaired / REPAIR, down, each) for each in down[: self.crews]]
            clocks.append((RATE * self.beta + 1e-12, None, None))
            rates = [rate for rate, _, _ in clocks]
            yield rng.expovariate(sum(rates)), len(running) == self.needed
            ((_, place, machine),) = rng.choices(clocks, rates)
            if place is None:
                running, waiting, down = [], [], down + running + waiting
                continue
            place.remove(machine)
            if place is not down:
                down.append(machine)
            else:  # it has been run after its repair, so it takes up a lack without a start
                (running if len(running) < self.needed else waiting).append(machine)

    def simulated(self, outages=2500):
        """The unavailability, and the outages per hour. Their standard error is 3 % at most."""
        hours, downtime, count, worked = 0.0, 0.0, 0, True
        for length, works in self.course(random.Random(1), is_repaired=True):
            count += worked and not works
            if count > outages:
                break
            hours, downtime, worked = hours + length, downtime + length * (not works), works
        return downtime / hours, outages / hours


@pytest.mark.parametrize(
    "plant", [Plant(1, 2), Plant(2, 3, dormant=0.5), Plant(2, 3, crews=1), Plant(3, 5, crews=1)]
)
def test_with_running_failures_alone_the_model_is_the_plant(plant):
    result = plant.analysed(mission_time=1e6)
    assert (result.unavailability, result.outages) == close(plant.simulated(), 0.1)


CAUTIOUS = [
    Plant(1, 2, q=0.05),
    Plant(2, 4, q=0.05),
    Plant(1, 2, beta=0.1),
    Plant(1, 3, beta=0.1),
    Plant(2, 3, q=0.05, beta=0.1, crews=1),
]


@pytest.mark.parametrize("plant", CAUTIOUS)
def test_with_failed_starts_and_common_causes_it_is_cautious(plant):
    result, (unavailability, outages) = plant.analysed(mission_time=1e6), plant.simulated()
    # The least true ratio is 0.95, and the simulation may be off by three standard errors.
    assert 0.86 < result.unavailability / unavailability < 4
    assert 0.86 < result.outages / outages < 1.5


def test_a_mission_fails_as_often_as_the_plant():
    plant, rng, hours, calls = Plant(2, 4, q=0.1, beta=0.1, dormant=0.2), random.Random(1), 72, 8000

    def fails():
        time = 0.0
        for length, works in plant.course(rng, is_repaired=False):
            if not works or (time := time + length) > hours:
                break
        return not works

    result = plant.analysed(purpose="mission", mission_time=hours)
    assert result.failure_probability == close(sum(fails() for _ in range(calls)) / calls, 0.05)
