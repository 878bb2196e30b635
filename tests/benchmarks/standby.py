"""The rows on standby sets, beside RePyability."""

import json
import sys
import time

import ccfdesk
from tests.analysis.purposes.plants import machines
from tests.benchmarks.timing import ROOT, agrees
from tests.drawings import case, document, raw_case

PLANT = "large/standby-100"


def beside_repyability(bench, python):
    """`python` is an interpreter that has it. Its plant is ours without standby."""
    raw = raw_case(PLANT)
    plain = [{key: node[key] for key in node if key != "standby"} for node in raw["nodes"]]
    path = bench.saved("no-standby", raw | {"nodes": plain, "mission_time": 1e9})
    peer = bench.whole(python, ROOT / "tests" / "benchmarks" / "repyability_point.py", path)
    if peer.code:
        sys.exit(f"RePyability failed: {peer.errors}")
    run, found = bench.command("sweep", case(PLANT))
    # After a common cause it repairs each machine on its own, so only the outages compare.
    right = agrees(ccfdesk.analyse(path).outages, json.loads(peer.output)["outages"], 0.01)
    right &= agrees(found["unavailability"][20], ccfdesk.analyse(case(PLANT)).unavailability)
    ours, theirs = f"{run.seconds:.2f} s", f"RePyability: {peer.seconds:.2f} s"
    met = run.seconds <= peer.seconds
    bench.row("101-point sweep of standby-100", ours, theirs, "its one point", met, right)


def sets(bench):
    def like(m, n):
        data = [{"lambda_dd": 1e-4, "mttr": 24, "q": 0.003}] * n
        return bench.saved(f"{m}oo{n}", machines(m, data, {"running": True}, {"beta": 0.05}))

    few, _ = bench.command("sweep", like(2, 3))
    for m in (38, 20):
        run, _ = bench.command("sweep", like(m, 40))
        ratio = run.seconds / few.seconds
        text, base = f"{run.seconds:.2f} s: {ratio:.1f} times", f"2oo3: {few.seconds:.2f} s"
        bench.row(f"sweep of {m}oo40 in standby", text, base, "2 times", ratio <= 2)
    for m in (6, 1):
        _edit_of_unlike(bench, m)
    unlike = [{"lambda_dd": 1e-4, "mttr": hours, "q": 0.003} for hours in range(1, 41)]
    path = bench.saved("too-large", machines(20, unlike, {}))
    run = bench.once(sys.executable, "-m", "ccfdesk", "analyse", path)
    right = run.code == 2 and "too many unlike" in run.errors
    bench.row("refusal of 40 unlike", f"{run.seconds:.2f} s", "", "1 s", run.seconds <= 1, right)


def _edit_of_unlike(bench, m):
    """What the window does after a number is typed: first the figures, then the plots."""
    clock, figures, plots = time.process_time if bench.by_cpu else time.perf_counter, [], []
    for edit in range(bench.repeats + 1):
        rates = [1e-4 * k * (1 + edit / 10) for k in range(1, 9)]
        data = [{"lambda_dd": x, "mttr": 8 * k, "q": 0.003} for k, x in enumerate(rates, 1)]
        drawing, start = document(machines(m, data, {}, {"beta": 0.05})), clock()
        solved = ccfdesk.analyse(drawing).solved
        figures.append(clock() - start)
        assert solved.curves
        plots.append(clock() - start - figures[-1])
    figure, plot = (sorted(times[1:])[bench.repeats // 2] for times in (figures, plots))
    text = f"{figure:.2f} s, plots {plot:.2f} s"
    bench.row(f"an edit of {m}oo8, all unlike", text, "", "figures in 0.3 s", figure <= 0.3)
