"""The rows on the start-up, and on drawings that are ten times larger or very deep."""

import sys
from itertools import product
from math import expm1, log1p, prod

import ccfdesk
from tests.benchmarks.against_scram import SIX_DIGITS, scram_on_drawing
from tests.benchmarks.timing import agrees
from tests.drawings import EXPECTED, case, channel, document, drawing, raw_case, voter

ABOUT_TENFOLD = 12


def start_up(bench):
    numpy = bench.whole(sys.executable, "-c", "import numpy")
    ours, found = bench.command("analyse", case("core/trip-system"))
    bench.row(
        "analyse on a small file",
        f"{ours.seconds:.3f} s: {ours.seconds / numpy.seconds:.2f} times",
        f"numpy: {numpy.seconds:.3f} s",
        "twice importing numpy",
        ours.seconds <= 2 * numpy.seconds,
        agrees(found["pfd_avg"], EXPECTED["core/trip-system"]["pfd_avg"]),
    )


def ten_plants(raw):
    """All the channels and their voters ten times over, on the same resources, in series."""
    shared = [node for node in raw["nodes"] if node["type"] == "resource"]
    own = [node for node in raw["nodes"] if node not in shared and node["id"] != raw["top"]]
    functions = next(node["inputs"] for node in raw["nodes"] if node["id"] == raw["top"])

    def copied(node, copy):
        names = {key: f"{node[key]}/{copy}" for key in ("id", "family") if key in node}
        inputs = [f"{name}/{copy}" for name in node.get("inputs", ())]
        return node | names | ({"inputs": inputs} if inputs else {})

    inputs = [f"{name}/{copy}" for copy in range(10) for name in functions]
    copies = [copied(node, copy) for copy in range(10) for node in own]
    return raw | {"nodes": [*shared, *copies, voter(raw["top"], len(inputs), *inputs)]}


def q_end_of_ten(raw):
    """Once it is known which supplies are down, the ten plants are independent."""
    supplies = [n["id"] for n in raw["nodes"] if n["type"] == "resource" and "failure" in n]
    down = [ccfdesk.analyse(document(raw), top=name).q_end for name in supplies]
    total = 0.0
    for states in product([0, 1], repeat=len(supplies)):
        held = {name: {"failure": {"q": q}} for name, q in zip(supplies, states, strict=True)}
        nodes = [node | held.get(node["id"], {}) for node in raw["nodes"]]
        one = ccfdesk.analyse(document(raw | {"nodes": nodes})).q_end
        chance = prod(q if state else 1 - q for q, state in zip(down, states, strict=True))
        total += chance * (1 - (1 - one) ** 10)
    return total


def tenfold(bench):
    raw = raw_case("large/plant-500")
    base, _ = bench.inside(case("large/plant-500"))
    bench.line(
        "plant-500, less the start-up", f"{base.seconds:.3f} s, {base.megabytes:.0f} MB", "", ""
    )
    often = raw_case("large/plant-500")
    for node in often["nodes"]:
        for test in node.get("failure", {}).get("tests", ()):
            test["interval"] /= 10
    larger, often = bench.saved("larger", ten_plants(raw)), bench.saved("often", often)
    for work, path, expected in (
        ("5,000 channels", larger, q_end_of_ten(raw)),
        ("ten times the tests", often, scram_on_drawing(bench, often)[1]),
    ):
        run, found = bench.inside(path)
        time, memory = run.seconds / base.seconds, run.megabytes / base.megabytes
        bench.row(
            work,
            f"time × {time:.1f}, memory × {memory:.1f}",
            "",
            f"about tenfold ({ABOUT_TENFOLD})",
            max(time, memory) <= ABOUT_TENFOLD,
            agrees(found["q_end"], expected, SIX_DIGITS),
        )


def chains(bench, depth=10_000, q=1e-6):
    needing = [channel(f"C{i}", *[f"C{i - 1}"] * bool(i), q=q) for i in range(depth)]
    voting = [channel("V0", q=q)]
    for i in range(1, depth):
        voting += [channel(f"C{i}", q=q), voter(f"V{i}", 2, f"V{i - 1}", f"C{i}")]
    for kind, nodes in (("channels", needing), ("voters", voting)):
        run, found = bench.inside(bench.saved("chain", drawing(*nodes)))
        right = agrees(found["q_end"], -expm1(depth * log1p(-q)))
        text = f"{run.seconds:.2f} s, {run.megabytes:.0f} MB"
        bench.row(f"a chain of {depth:,} {kind}", text, "", "solved", True, right)
