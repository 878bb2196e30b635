"""Measures every target of speed, and checks the values as it times them."""

import argparse
import compileall
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import against_scram, commands, growth, standby
from tests.benchmarks.timing import ROOT, Bench

WITH_SCRAM = {"sweeps": against_scram.sweeps, "groups": against_scram.groups}
ON_TREES = {  # each with the option that names its folder
    "trees": (against_scram.trees, "aralia"),
    "hard-trees": (against_scram.hard_trees, "aralia"),
    "plant-trees": (against_scram.plant_trees, "pwr"),
}
OWN = {"start-up": growth.start_up, "tenfold": growth.tenfold, "chains": growth.chains}
OWN |= {"options": commands.options, "site": commands.site, "reports": commands.reports}
OWN |= {"standby": standby.sets, "plan": commands.plan}
SCRIPTS = [
    path.stem
    for path in sorted(Path(__file__).parent.glob("*.py"))
    if path.stem not in ("__main__", "inside") and '"__main__"' in path.read_text(encoding="utf-8")
]
PARTS = [*WITH_SCRAM, *ON_TREES, *OWN, "repyability", *SCRIPTS]


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all, or of: {', '.join(PARTS)}")
    parser.add_argument("--aralia", type=Path, metavar="FOLDER", help="holds Open-PSA fault trees")
    parser.add_argument("--pwr", type=Path, metavar="FOLDER", help="holds a plant model's trees")
    parser.add_argument("--repyability", metavar="PYTHON", help="an interpreter that has it")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="for each median")
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; there are: {', '.join(PARTS)}")
    for trees in (options.aralia, options.pwr):
        if trees and not any(trees.glob("*.xml")):
            parser.error(f"{trees} holds no .xml file")

    compileall.compile_dir(ROOT / "ccfdesk", quiet=1)  # as in an installed copy
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, options.repeats, options.cpu)
        bench.line("Work", "ccfdesk", "Beside", "Target")
        for part in options.parts or PARTS:
            if part in SCRIPTS:
                print(f"\n{part}:", flush=True)
                if subprocess.call([sys.executable, "-m", f"tests.benchmarks.{part}"], cwd=ROOT):
                    bench.missed.append(part)
            elif part == "repyability":
                if options.repyability:
                    standby.beside_repyability(bench, options.repyability)
                else:
                    print(f"{part}: not run without --repyability PYTHON")
            elif part in (*WITH_SCRAM, *ON_TREES, "tenfold") and not shutil.which("scram"):
                print(f"{part}: not run, as scram is not installed")
            elif part not in ON_TREES:
                (WITH_SCRAM | OWN)[part](bench)
            elif trees := getattr(options, ON_TREES[part][1]):
                ON_TREES[part][0](bench, trees.resolve())
            else:
                print(f"{part}: not run without --{ON_TREES[part][1]} FOLDER")
    if bench.missed:
        sys.exit(f"\nMissed or wrong: {'; '.join(name.strip() for name in bench.missed)}")


if __name__ == "__main__":
    main()
