"""The method by enumeration, from the plain data of a file. It shares no code with ccfdesk.

Each independent source of chance is a list of outcomes: a set of facts with its probability over
time. The joint states are all combinations of outcomes, merged where their facts are equal.
"""

import copy
from collections import defaultdict
from itertools import combinations, pairwise, product
from math import comb, prod

import numpy as np

THERP = {"zero": 0, "low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2, "complete": 1}
NOTHING = frozenset()


def event_shares(model, coupling, members):
    """The share f of each set of members that has a common event."""
    n, beta = len(members), coupling.get("beta")
    if model == "marshall-olkin":
        sets = {frozenset(s["hits"]): s["share"] for s in coupling["marshall_olkin"]}
        return {hits: share for hits, share in sets.items() if hits <= set(members)}

    def f(k):
        if model == "beta":
            return beta * (k == n)
        if model == "mgl":
            rho = [*[1, beta, *coupling["mgl"], *coupling["mgl"][-1:] * n][:n], 0]
            return prod(rho[:k]) * (1 - rho[k]) / comb(n - 1, k - 1)
        if model == "alpha":
            alpha = coupling["alpha"][str(n)]
            total = sum(j * a for j, a in enumerate(alpha, 1))
            factor = 1 if coupling.get("staggered") else k / total
            return factor * alpha[k - 1] / comb(n - 1, k - 1)
        if model == "basic":
            return coupling["basic"][str(n)][k - 2]
        if model == "bfr":
            s, p, lethal = (coupling["bfr"].get(key, 0) for key in ("shock", "p", "lethal"))
            return s * p**k * (1 - p) ** (n - k) + lethal * (k == n)
        if model == "mfr":
            return coupling["mfr"]["shock"] * coupling["mfr"]["phi"][str(n)][k - 1] / comb(n, k)
        b = {j: comb(n, j) * 0.5 * 0.6 ** (j - 3) * 0.4 ** (n - j) for j in range(3, n + 1)}
        b[2] = comb(n, 2) * (1 - sum(comb(n - 2, j - 2) * b[j] / comb(n, j) for j in b))
        return beta * (0.95 * b[k] + 0.05 * (k == n)) / comb(n, k)

    return {frozenset(s): f(k) for k in range(2, n + 1) for s in combinations(members, k)}


def law_values(law, t):
    name, *numbers, _ = law.replace("(", ",").split(",")
    a, b, c = map(float, numbers)
    if name == "Weibull":
        return -np.expm1(-((np.maximum(t - c, 0) / a) ** b))
    assert name == "GLM"
    return b / (b + c) + (a - b / (b + c)) * np.exp(-(b + c) * t)


class BruteForce:
    def __init__(self, raw, beta=None, failed=()):
        raw = copy.deepcopy(raw)
        for data in (node.get("failure") or {} for node in raw["nodes"]):
            if data.get("on_detected") == "trip":
                data["lambda_dd"] = 0
        self.raw, self.top, self.failed = raw, raw["top"], set(failed)
        self.mission = raw["mission_time"]
        self.nodes = {node["id"]: node for node in raw["nodes"]}
        self.blocks = [node for node in raw["nodes"] if node["type"] == "markov"]
        self.outputs = {
            f"{b['id']}.{name}": (b["id"], states)
            for b in self.blocks
            for name, states in b["outputs"].items()
        }
        self.scope = self.cone(self.top)
        self.groups = [
            (name, members)
            for name, node in self.nodes.items()
            if "coupling" in node
            for members in self._groups_of(name)
        ]
        self.events = self._events(beta)

    def get(self, name, field):
        return self.nodes.get(name, {}).get(field, [])

    def cone(self, name):
        return {name}.union(*map(self.cone, self.get(name, "needs") + self.get(name, "inputs")))

    def served(self, resource):
        def uses(name):
            needs = self.get(name, "needs")
            onward = (n for n in needs if self.get(n, "type") == "resource")
            return resource in needs or any(map(uses, onward))

        return [
            name
            for name, node in self.nodes.items()
            if name in self.scope
            and uses(name)
            and (node["type"] == "channel" or "failure" in node)
        ]

    def _backing(self, name, harms=True):
        """The voters that do no harm when only one input changes for the worse."""
        inputs, inner = self.get(name, "inputs"), harms != bool(self.get(name, "inverted"))
        own = {name} if inputs and self.get(name, "m") != (len(inputs) if inner else 1) else set()
        return own.union(
            *(self._backing(need, harms) for need in self.get(name, "needs")),
            *(self._backing(source, inner) for source in inputs),
        )

    def _sort_of(self, name):
        family = " ".join((self.get(name, "family") or "").casefold().split())
        return family, *(self.get(name, field) for field in ("type", "kind", "role"))

    def _are_peers(self, a, b):
        votes = [[self.cone(s) for s in self.get(v, "inputs")] for v in self._backing(self.top)]
        return self._sort_of(a) == self._sort_of(b) and any(
            any(a in c and b not in c for c in cones) and any(b in c and a not in c for c in cones)
            for cones in votes
        )

    def _groups_of(self, resource):
        served = self.served(resource)
        if self.nodes[resource]["coupling"].get("group_all"):
            sets = [{name for name in served if self.get(name, "type") == "channel"}]
        else:
            sets = []
            for name in served:
                linked = [s for s in sets if any(self._are_peers(name, other) for other in s)]
                sets = [s for s in sets if s not in linked] + [{name}.union(*linked)]
        return [sorted(members) for members in sets if len(members) > 1]

    def _events(self, sweep_value):
        """Each event: the nodes that it hits, q, λ_DU, λ_DD, MTTR, and its resource if common."""
        common = []
        for name, members in self.groups:
            coupling = self.nodes[name]["coupling"]
            model = coupling.get("model", self.raw.get("model", "beta"))
            shares = event_shares(model, coupling, members)
            beta = max(sum(f for hits, f in shares.items() if m in hits) for m in members)
            typed = coupling["beta"] if model == "pds" else beta
            ratio = coupling["beta_d"] / typed if "beta_d" in coupling else 0.5
            common += [(hits, f, f * ratio, name, members) for hits, f in shares.items() if f]

        def total(name, column):
            return sum(event[column] for event in common if name in event[0])

        self.design_beta = max(total(name, 1) for name in self.nodes)
        scale = 1 if sweep_value is None or not common else sweep_value / self.design_beta
        events, self.curves = [], []
        for hits, hidden, detected, name, members in common:
            data = [self.get(member, "failure") or {} for member in members]
            rule = self.nodes[name]["coupling"].get("reference", "max")
            choose = {"max": max, "min": min, "geometric": lambda v: prod(v) ** (1 / len(v))}[rule]
            q, du, dd = (
                scale * choose([d[key] for d in data if d.get(key)] or [0])
                for key in ("q", "lambda_du", "lambda_dd")
            )
            mttr = max(d.get("mttr", 0) for d in data)
            events.append((hits, q * hidden, du * hidden, dd * detected, mttr, name))
            if laws := [d["law"] for d in data if "law" in d]:
                self.curves.append((hits, scale * hidden, laws, choose))
        for name in self.nodes:
            if data := self.get(name, "failure"):
                hidden, detected = (1 - scale * total(name, column) for column in (1, 2))
                q, du, dd, mttr = (data.get(k, 0) for k in ("q", "lambda_du", "lambda_dd", "mttr"))
                events.append(({name}, q * hidden, du * hidden, dd * detected, mttr, None))
                self.curves += [({name}, hidden, [data["law"]], max)] if "law" in data else []
        return events

    def _renewals(self, names):
        """(time of the test, time from which it counts, coverage)"""
        found = []
        for data in (self.get(name, "failure") or {} for name in names):
            for test in data.get("tests", []):
                first = test.get("first", test["interval"])
                for at in np.arange(first, self.mission, test["interval"]):
                    found.append((at, at + data.get("mrt", 0), test.get("coverage", 1)))
        return found

    def _bypasses(self, names):
        return [
            (at, at + test["bypass"])
            for name in names
            for test in (self.get(name, "failure") or {}).get("tests", [])
            if test.get("bypass")
            for n in range(-200, 200)
            if 0 <= (at := test.get("first", 0) + n * test["interval"]) < self.mission
        ]

    def _age(self, names, t):
        renewals, age = self._renewals(names), 0
        for low, high in pairwise(sorted({0, 1, *(coverage for *_, coverage in renewals)})):
            done = [np.where(t > end, at, 0) for at, end, coverage in renewals if coverage >= high]
            age = age + (high - low) * (t - np.max([0 * t, *done], axis=0))
        return age

    def _states(self, block, t):
        index = {state: i for i, state in enumerate(block["states"])}
        rates = np.zeros((len(index), len(index)))
        for move in block.get("transitions", []):
            rates[index[move["from"]], index[move["to"]]] += move["rate"]
        step = (rates - np.diag(rates.sum(axis=1))) * t[:, None, None] / 2**14
        change = step + step @ step / 2 + step @ step @ step / 6 + step @ step @ step @ step / 24
        for _ in range(14):
            change = 2 * change + change @ change
        start = np.array([block["initial"].get(state, 0) for state in index])
        return dict(zip(index, (start + start @ change).T, strict=True))

    def sources(self, t, detected=False):
        """Each source's outcomes, and its moves (facts before, facts after, their frequency)."""

        def either(p, facts, rate=0):
            facts = frozenset(facts)
            if not np.any(p):
                return [(NOTHING, 1.0)], []
            return [(NOTHING, 1 - p), (facts, p)], [(NOTHING, facts, rate * (1 - p))] * (rate > 0)

        detected = detected or any("variant" in node for node in self.nodes.values())
        found = []
        for hits, q, du, dd, mttr, _ in self.events:
            own = [("own", name) for name in hits]
            found.append(either(q - (1 - q) * np.expm1(-du * self._age(hits, t)), own, du))
            if dd:
                down = -dd / (dd + 1 / mttr) * np.expm1(-(dd + 1 / mttr) * t)
                found.append(either(down, own + [("detected", n) for n in hits] * detected, dd))
        for hits, share, laws, choose in self.curves:
            values = zip(*(law_values(law, t) for law in laws), strict=True)
            reference = np.array([choose(at_one_time) for at_one_time in values])
            found.append(either(share * reference, [("own", name) for name in hits]))
        for name, node in self.nodes.items():
            found += [
                either(c["p"], [("cascade", c["from"], name)]) for c in self.get(name, "cascades")
            ]
            if windows := self._bypasses([name]):
                is_out = sum((t > start) & (t <= end) for start, end in windows) > 0
                found.append(either(1.0 * is_out, [("bypass", name)]))
            if "variant" in node:
                found.append(either(1 - node.get("k", 0.98), [("switch", name)]))
            if "human_error" in node:
                found.append((list(self._human_errors(name)), []))
        for block in self.blocks:
            states = self._states(block, t)
            facts = {state: frozenset([("state", block["id"], state)]) for state in states}
            moves = [
                (facts[move["from"]], facts[move["to"]], states[move["from"]] * move["rate"])
                for move in block.get("transitions", [])
            ]
            found.append(([(facts[state], p) for state, p in states.items()], moves))
        return found

    def _human_errors(self, resource):
        error = self.nodes[resource]["human_error"]
        p, d = error["p"], THERP[error["dependence"]]
        channels = [name for name in self.served(resource) if self.get(name, "type") == "channel"]
        first = [name for name in error.get("order", ()) if name in channels]
        channels = [*first, *(name for name in channels if name not in first)]
        for errs in product([False, True], repeat=len(channels)):
            chance = prod(p if first else 1 - p for first in errs[:1])
            chance *= prod(d * (a == b) + (1 - d) * (p if b else 1 - p) for a, b in pairwise(errs))
            yield frozenset(("own", c) for c, e in zip(channels, errs, strict=True) if e), chance

    @staticmethod
    def joint(sources):
        states = {NOTHING: 1.0}
        for outcomes, _ in sources:
            merged = defaultdict(float)
            for (facts, p), (more, chance) in product(states.items(), outcomes):
                merged[facts | more] += p * chance
            states = merged
        return states

    def fails(self, name, facts, perfect=()):
        """The own hardware of `perfect` nodes never fails."""
        own = {fact[1] for fact in facts if fact[0] == "own"} | self.failed
        for output, (block, states) in self.outputs.items():
            if block in self.failed or any(("state", block, s) in facts for s in states):
                own.add(output)
        own -= set(perfect)
        facts = facts - {("detected", node) for node in perfect}
        links = [fact[1:] for fact in facts if fact[0] == "cascade" and fact[2] not in perfect]
        for _ in links:
            own |= {target for source, target in links if source in own}
        return self._is_down(name, own | {f[1] for f in facts if f[0] == "bypass"}, facts)

    def _is_down(self, name, own, facts=NOTHING):
        inputs = self.get(name, "inputs")
        working = sum(not self._is_down(source, own, facts) for source in inputs)
        return (
            name in own
            or any(
                self._is_down(need, own, facts)
                for need in {*self.get(name, "needs")} - {*self.get(name, "fail_safe")}
            )
            or (working < (self.get(name, "m") or 0)) != bool(self.get(name, "inverted"))
            or (("switch", name) in facts and any(self._trips(i, facts) for i in inputs))
        )

    def _trips(self, name, facts, but=()):
        return self._is_down(name, {fact[1] for fact in facts if fact[0] == "detected"} - {*but})

    def q(self, t, holds=None):
        holds = holds or (lambda facts: self.fails(self.top, facts))
        return sum((p for facts, p in self.joint(self.sources(t)).items() if holds(facts)), 0 * t)

    def _quadrature(self, further=()):
        cuts = {0, self.mission, *further, *(end for _, end, _ in self._renewals(self.nodes))}
        cuts |= {edge for window in self._bypasses(self.nodes) for edge in window}
        if self.curves:  # the reference has a kink where two laws cross
            cuts |= set(np.linspace(0, self.mission, 101))
        cuts = np.array(sorted(c for c in cuts | {2**i for i in range(17)} if c <= self.mission))
        x, w = np.polynomial.legendre.leggauss(8)
        half = np.diff(cuts)[:, None] / 2
        return (cuts[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel() / self.mission, cuts

    def mean(self, holds=None):
        t, weights, _ = self._quadrature()
        return self.q(t, holds) @ weights

    def figures(self):
        t, weights, cuts = self._quadrature()
        times = np.concatenate([t, cuts[1:-1] * (1 + 1e-12), [0], cuts[1:]])
        q = self.q(times)
        every = self._bypasses(self.nodes)

        def counting(times):
            """Q, but 0 where bypasses alone defeat the system."""
            out = (
                [
                    {n for n in self.nodes if any(a < at <= b for a, b in self._bypasses([n]))}
                    for at in times
                ]
                if every
                else []
            )
            return self.q(times) * ([not self._is_down(self.top, own) for own in out] or 1)

        counted = counting(times) if every else q
        peak = counted.max()
        turning = (node.get("transitions") or node.get("inverted") for node in self.nodes.values())
        if self.curves or any(turning):  # it may lie inside a piece
            best, width = times[counted.argmax()], np.diff(np.sort(times)).max()
            for _ in range(3):
                around = np.clip(best + width * np.linspace(-1, 1, 61), 0, self.mission)
                closer = counting(around)
                best, width, peak = around[closer.argmax()], width / 30, max(peak, closer.max())
        return {"q_s": peak, "q_end": q[-1], "pfd_avg": q[: len(t)] @ weights}

    def pfh(self):
        t, weights, _ = self._quadrature()
        trips = self.raw.get("trip_on_detected", True)
        sources, frequency = self.sources(t, detected=True), 0 * t
        repaired = [n for n in self.nodes if "repair" in (self.get(n, "failure") or {}).values()]
        for index, (_, moves) in enumerate(sources):
            others = self.joint(sources[:index] + sources[index + 1 :]) if moves else {}
            for (facts, p), (before, after, rate) in product(others.items(), moves):
                if (
                    not self.fails(self.top, facts | before)
                    and self.fails(self.top, facts | after)
                    and not (trips and self._trips(self.top, facts | after, repaired))
                ):
                    frequency = frequency + p * rate
        working = 1 - self.figures()["pfd_avg"]
        total = frequency @ weights + self.bypass_passages() / self.mission
        return total / working if working > 1e-12 else 0.0

    def bypass_passages(self, but_defeats=True):
        """How many starts of a bypass are expected to fail a system that worked just before."""
        total = 0.0
        for start in {round(start, 6) for start, _ in self._bypasses(self.nodes)}:
            states = {(NOTHING, NOTHING): 1.0}
            for outcomes, _ in self.sources(start + np.array([-1e-6, 1e-6]), detected=True):
                pairs = [(facts, facts, (p * np.ones(2))[1]) for facts, p in outcomes]
                if len(outcomes) == 2 and not outcomes[0][0]:
                    facts, (old, new) = outcomes[1][0], outcomes[1][1] * np.ones(2)
                    old = old if abs(new - old) > 1e-8 else new
                    pairs = [(facts, facts, min(old, new)), (NOTHING, NOTHING, 1 - max(old, new))]
                    pairs += [(facts, NOTHING, old - new), (NOTHING, facts, new - old)]
                merged = defaultdict(float)
                for ((before, after), p), (was, now, chance) in product(states.items(), pairs):
                    if chance > 0:
                        merged[before | was, after | now] += p * chance
                states = merged
            for (before, after), p in states.items():
                bypassed = {fact[1] for fact in after if fact[0] == "bypass"}
                if not (but_defeats and self._is_down(self.top, bypassed)):
                    total += p * (self.fails(self.top, after) > self.fails(self.top, before))
        return total
