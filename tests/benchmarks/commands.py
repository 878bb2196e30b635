"""The rows on further figures, projects and reports, each as a whole process."""

import sys

from pypdf import PdfReader

import ccfdesk
from tests.benchmarks.growth import ten_plants
from tests.benchmarks.timing import agrees
from tests.drawings import EXPECTED, case, raw_case

PLANT, SITE = "large/plant-500", "large/site-200"
CAMPAIGNS, CHEAPEST = "plans/site-200", 149.0011416  # per hour


def times(bench, work, run, base, most, right=True):
    ratio = run.seconds / base.seconds
    text = f"{run.seconds:.2f} s: {ratio:.1f} times"
    bench.row(work, text, f"plain: {base.seconds:.2f} s", f"{most} times", ratio <= most, right)


def options(bench):
    plain, _ = bench.command("analyse", case(PLANT))
    for flag, most in (("--pfh", 2), ("--verdict", 4)):
        run, found = bench.command("analyse", case(PLANT), flag)
        right = agrees(found["pfd_avg"], EXPECTED[PLANT]["pfd_avg"])
        times(bench, f"analyse {flag} on plant-500", run, plain, most, right)


def site(bench):
    raw = raw_case(SITE)
    first = raw["functions"][0]
    kept = ccfdesk.load(case(SITE), function=first["id"]).by_id
    nodes = [node for node in raw["nodes"] if node["id"] in kept]
    alone = raw | {"nodes": nodes, "functions": [first], "scenarios": []}
    one, _ = bench.command("analyse", bench.saved("one", alone))
    run, found = bench.command("analyse", case(SITE))
    right = all(each["frequency"] for each in found["scenarios"])
    times(bench, "analyse on site-200", run, one, 8, right)


def plan(bench):
    verdicts, _ = bench.command("analyse", case(CAMPAIGNS), "--verdict")
    run, found = bench.command("plan", case(CAMPAIGNS))
    right = agrees(found["cost"], CHEAPEST, 0.01) and not found["unreachable"]
    times(bench, "plan on site-200, to --verdict", run, verdicts, 5, right)


def reports(bench):
    def report(path):
        pdf = bench.folder / "report.pdf"
        run = bench.whole(sys.executable, "-m", "ccfdesk", "report", path, "-o", pdf)
        if run.code:
            sys.exit(f"The report of {path} failed: {run.errors}")
        return run, len(PdfReader(pdf).pages), pdf.stat().st_size / 1e6

    run, pages, megabytes = report(case("large/plant-48"))
    text = f"{run.seconds:.1f} s, {megabytes:.2f} MB, {pages} pages"
    bench.row("the report of plant-48", text, "", "5 s, 2 MB", run.seconds <= 5 and megabytes <= 2)
    plain, _ = bench.command("analyse", case(PLANT))
    run, pages, _ = report(case(PLANT))
    times(bench, f"the report of plant-500, {pages} pages", run, plain, 12)
    run, pages, _ = report(bench.saved("larger", ten_plants(raw_case(PLANT))))
    text = f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {pages} pages"
    met = run.seconds <= 20 and run.megabytes <= 1000
    bench.row("the report of 5,000 channels", text, "", "20 s, 1 GB", met)
