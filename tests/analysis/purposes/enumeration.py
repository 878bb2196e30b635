"""Availability and missions by enumeration. It shares no code with ccfdesk.

Every input of a standby set is followed by itself, in a chain for each set of failed inputs.
There is one outermost set at most, and no cascade, human error, law or Markov block.
"""

import copy
from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np

from tests.brute_force import NOTHING, BruteForce


def transient(rates, times):
    """[time, state] from state 0, by Taylor's series and squaring."""
    step = (rates - np.diag(rates.sum(axis=1))) * times[:, None, None] / 2**22
    change = step + step @ step / 2 + step @ step @ step / 6
    for _ in range(22):
        change = 2 * change + change @ change
    return np.eye(len(rates))[0] + change[:, 0]


class Enumeration(BruteForce):
    def __init__(self, raw, failed=()):
        raw = copy.deepcopy(raw)
        self.is_mission = raw["purpose"] == "mission"
        for node in raw["nodes"]:
            data, coupling = node.get("failure", {}), node.get("coupling")
            if self.is_mission and not data.get("tests"):
                data["lambda_dd"] = data.get("lambda_dd", 0) + data.pop("lambda_du", 0)
            if coupling:
                coupling.setdefault("beta_d", coupling["beta"])
            if "demand" in node:  # for the groups, it is a vote that can lose an input or not
                sizes = node["capacities"].values()
                has_spare = sum(sizes) - min(sizes) >= node["demand"]
                node["m"] = len(sizes) - has_spare
        super().__init__(raw, failed=failed)
        self.sets = [n for n in self.nodes if "standby" in self.nodes[n] and n in self.scope]
        joined = {name for vote in self.sets for name in self.get(vote, "inputs")}
        self.outer = next((vote for vote in self.sets if vote not in joined), None)
        self.vote_of = {name: vote for vote in self.sets for name in self.get(vote, "inputs")}
        self.unit_of = {part: unit for unit in self.vote_of for part in self.parts(unit)}
        self.duty = {
            vote: self.called(vote, lambda n: not self.is_down(n, self.failed, False))
            for vote in self.sets
        }
        self.chain = cache(self._chain)

    def _events(self, sweep_value):
        """As the base has them, but a coupling may take only some failures."""
        common = []
        for hits, q, du, dd, mttr, name in super()._events(sweep_value):
            if name is not None:
                only = self.nodes[name]["coupling"].get("only")
                hidden, detected = only != "run", only != "start"
                common.append((hits, q * hidden, du * hidden, dd * detected, mttr, name))
        own = []
        for name in self.nodes:
            if data := self.get(name, "failure"):
                couplings = [self.nodes[r]["coupling"] for r, group in self.groups if name in group]
                hidden = 1 - sum(c["beta"] for c in couplings if c.get("only") != "run")
                detected = 1 - sum(c["beta_d"] for c in couplings if c.get("only") != "start")
                q, du, dd, mttr = (data.get(k, 0) for k in ("q", "lambda_du", "lambda_dd", "mttr"))
                own.append(({name}, q * hidden, du * hidden, dd * detected, mttr, None))
        return common + own

    def parts(self, name):
        is_series = self.get(name, "variant") == "series"
        return [name, *(p for n in self.get(name, "inputs") * is_series for p in self.parts(n))]

    def carries(self, vote, working):
        node = self.nodes[vote]
        sizes = node.get("capacities") or dict.fromkeys(node["inputs"], 1)
        return sum(sizes[name] for name in working) >= node.get("demand", node["m"])

    def called(self, vote, works):
        running = []
        for name in filter(works, self.get(vote, "inputs")):
            if not self.carries(vote, running):
                running.append(name)
        return running

    def is_down(self, name, own, is_lost):
        """`own` has the nodes whose hardware is down, and the sets whose switch has failed."""
        inputs = self.get(name, "inputs")
        working = [source for source in inputs if not self.is_out(name, source, own, is_lost)]
        return (
            name in own
            or (is_lost and name == self.outer)
            or any(self.is_down(need, own, is_lost) for need in self.get(name, "needs"))
            or bool(inputs and not self.carries(name, working))
        )

    def is_out(self, vote, name, own, is_lost=False):
        is_cut_off = ("switch", vote) in own and name not in self.duty[vote]
        return is_cut_off or self.is_down(name, own, is_lost)

    def _has_started(self, name):
        unit = self.unit_of.get(name)
        if self.is_mission or unit is None or not self.running_failures(unit):
            return False
        is_running = self.get(self.vote_of[unit], "standby").get("running")
        while unit in self.vote_of and unit in self.duty[self.vote_of[unit]]:
            unit = self.vote_of[unit]
        return is_running and unit == self.outer

    def running_failures(self, unit):
        own = (
            (dd, mttr)
            for hits, _, _, dd, mttr, r in self.events
            if not r and hits <= {*self.parts(unit)}
        )
        return [(dd, mttr) for dd, mttr in own if dd]

    def _chain(self, out, times):
        """The chance that the chain has lost the vote, and the frequency of that."""
        units = [unit for unit in self.vote_of if unit not in out]
        ways = {unit: self.running_failures(unit) for unit in units}
        states = list(product(*(range(len(ways[unit]) + 1) for unit in units)))
        rates, is_lost = np.zeros((len(states),) * 2), np.zeros(len(states))
        for at, state in enumerate(states):
            way_of = dict(zip(units, state, strict=True))

            def works(name, way_of=way_of):
                inner = filter(works, self.get(name, "inputs"))
                return way_of.get(name) == 0 and (
                    name not in self.sets or self.carries(name, inner)
                )

            running = self.called(self.outer, works)
            is_lost[at] = not self.carries(self.outer, running)
            for vote in self.sets:
                if vote != self.outer and (vote in running or is_lost[at]):
                    running += self.called(vote, works)
            for place, unit in enumerate(units):
                standby, way = self.get(self.vote_of[unit], "standby"), state[place]
                down = [n for n in self.get(self.vote_of[unit], "inputs") if way_of.get(n)]
                pace = 1 if unit in running else standby.get("dormant", 0)
                moves = {new: rate * pace for new, (rate, _) in enumerate(ways[unit], 1)}
                if way:
                    is_repaired = not self.is_mission and unit in down[: standby.get("crews")]
                    moves = {0: is_repaired and 1 / ways[unit][way - 1][1]}
                for new, rate in moves.items():
                    rates[at, states.index((*state[:place], new, *state[place + 1 :]))] = rate
        chances = transient(rates, np.array(times))
        return chances @ is_lost, chances @ (rates @ is_lost * (1 - is_lost))

    def _repair_time(self, hits, mttr):
        times = [mttr]
        for vote in self.sets:
            if crews := self.get(vote, "standby").get("crews"):
                hit = [n for n in self.get(vote, "inputs") if hits & {*self.parts(n)}]
                times.append(mttr * min(len(hit), len(self.duty[vote])) / crews)
        return max(times)

    def _present(self, t, call):
        """Each event: what it fails, its chance, and its rate."""
        found = []
        for hits, q, du, dd, mttr, resource in self.events:
            found.append(({name for name in hits if not self._has_started(name)}, q + 0 * t, 0))
            dd *= bool(resource) or not hits <= self.unit_of.keys()
            if self.is_mission:
                chance = -np.expm1(-du * (self._age(hits, call) + t) - dd * t)
            else:
                pace = dd + 1 / ((self._repair_time(hits, mttr) if resource else mttr) or 1)
                chance = 1 - np.exp(-du * self._age(hits, t)) * (
                    1 + dd / pace * np.expm1(-pace * t)
                )
            found.append((hits, chance, du + dd))
        for vote in self.sets:
            found.append(
                ({("switch", vote)}, self.get(vote, "standby").get("switch", 0) + 0 * t, 0)
            )
        return [(frozenset(hits), p, rate) for hits, p, rate in found if hits and p.any()]

    def _given(self, own, times):
        """The system's Q, and the chain's passages into its failure."""
        own = own | self.failed
        if self.is_down(self.top, own, False):
            return 1.0, 0.0
        if not self.is_down(self.top, own, True):
            return 0.0, 0.0
        out = {unit for unit, vote in self.vote_of.items() if self.is_out(vote, unit, own)}
        return self.chain(frozenset(out), times)

    def figures(self):
        if self.is_mission:
            tests = (
                test for n in self.scope for test in (self.get(n, "failure") or {}).get("tests", ())
            )
            longest = max((test["interval"] for test in tests), default=0)
            length, self.mission = self.mission, 2 * longest or 1
            call, weights, _ = self._quadrature([longest])
            weights = 2 * weights * (call > longest) if longest else weights
            t, times = length + 0 * call, (length,)
            events, self.mission = self._present(t, call * bool(longest)), length
        else:
            t, weights, _ = self._quadrature()
            events, times = self._present(t, None), tuple(t)
        given = cache(lambda own: self._given(own, times))

        def joint(events):
            states = {NOTHING: 1.0}
            for hits, p, _ in events:
                merged = defaultdict(float)
                for own, chance in states.items():
                    merged[own] += chance * (1 - p)
                    merged[own | hits] += chance * p
                states = merged
            return states.items()

        q, outages = (sum(p * given(own)[at] for own, p in joint(events)) + 0 * t for at in (0, 1))
        if self.is_mission:
            return {"failure_probability": q @ weights}
        for at, (hits, p, rate) in enumerate(events):
            others = joint(events[:at] + events[at + 1 :]) if rate else ()
            slope = sum(chance * (given(own | hits)[0] - given(own)[0]) for own, chance in others)
            outages += rate * (1 - p) * slope
        return {"unavailability": q @ weights, "outages": outages @ weights}
