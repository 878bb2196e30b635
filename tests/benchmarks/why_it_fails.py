"""Times the cut sets, the importance and the PFH: python tests/benchmarks/why_it_fails.py [FILE]

The target, for plant-48, is the top 100 cut sets and all importances within 1 s.
"""

import sys
from pathlib import Path
from time import perf_counter

import ccfdesk
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.analysis.survey import survey

PLANT = Path(__file__).parents[1] / "cases" / "large" / "plant-48.ccfdesk"
TARGET = 1.0


def main(path):
    solver = Solver(survey(ccfdesk.load(path)))
    jobs = {
        "top 100 cut sets": lambda: solver.cut_sets(100),
        "all importances": solver.importance,
        "split by resource": solver.split,
        "fault tree": solver.fault_tree,
        "figures with PFH": lambda: solver.result(pfh=True),
    }
    seconds = []
    for name, job in jobs.items():
        start = perf_counter()
        job()
        seconds.append(perf_counter() - start)
        print(f"{name:20}{seconds[-1]:7.3f} s", flush=True)
    print(f"{'the first two':20}{sum(seconds[:2]):7.3f} s (target for plant-48: {TARGET:g} s)")
    return int(path == PLANT and sum(seconds[:2]) > TARGET)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else PLANT))
