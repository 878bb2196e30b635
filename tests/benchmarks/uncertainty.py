"""Times sampling, the ways and the budgets: python tests/benchmarks/uncertainty.py [FILE]

The target is 1,000 samples of the trip system, with the bands and the tornado chart, within 1 s.
"""

import sys
from pathlib import Path
from time import perf_counter, process_time

from msgspec.structs import replace

import ccfdesk
from ccfdesk.analysis.improve.goals import Goal
from ccfdesk.analysis.improve.ways import ways_to_target
from ccfdesk.analysis.justification.budget import beta_budget, longest_interval
from ccfdesk.analysis.justification.uncertainty import spread
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.model.records.judgements import Uncertainty

TRIP = Path(__file__).parents[1] / "cases" / "core" / "trip-system.ccfdesk"
TARGET = 1.0


def doubted(node):
    fields = ["lambda_du", "lambda_dd", "q"] + ["beta"] * hasattr(node, "coupling")
    doubts = dict.fromkeys(fields, Uncertainty(error_factor=3))
    return replace(node, uncertainty=doubts) if hasattr(node, "uncertainty") else node


def ways(drawn):
    project = ProjectAssessment(drawn.document)
    return ways_to_target(project, Goal(project.drawings.names[0]))


def main(path):
    document = ccfdesk.load(path)
    drawn = survey(replace(document, nodes=tuple(map(doubted, document.nodes))))
    seconds = {}
    for job in (spread, beta_budget, longest_interval, ways):
        start, used = perf_counter(), process_time()
        job(drawn)
        seconds[job] = perf_counter() - start
        used = process_time() - used
        print(f"{job.__name__:20}{seconds[job]:7.3f} s ({used:.3f} s of processor)", flush=True)
    print(f"The target for spread, on the trip system, is {TARGET:g} s.")
    return int(path == TRIP and seconds[spread] > TARGET)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else TRIP))
