"""Times the cut sets, the importance and the PFH: python tests/benchmarks/why_it_fails.py [FILE]

The target, for plant-48, is the top 100 cut sets and all importances within 1 s.
"""

import sys
from pathlib import Path
from time import perf_counter

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.fault_tree import fault_tree
from ccfdesk.model.records.measures import PFH

PLANT = Path(__file__).parents[1] / "cases" / "large" / "plant-48.ccfdesk"
TARGET = 1.0


def main(path):
    case = Assessment(ccfdesk.load(path))
    assert case.solver
    jobs = {
        "top 100 cut sets": lambda: case.cut_sets(100),
        "all importances": lambda: case.importance,
        "split by resource": lambda: case.contributions,
        "fault tree": lambda: fault_tree(case.study),
        "figures with PFH": lambda: case.solver.result(PFH),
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
