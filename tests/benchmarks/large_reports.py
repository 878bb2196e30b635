"""The client's report of 100 functions and of 1,000, in processor time. It takes five minutes."""

import sys
import tempfile

from tests.benchmarks.timing import Bench
from tests.report.units import unit


def main():
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, repeats=1, by_cpu=True)

        def report(size):
            path, pdf = bench.saved("unit", unit(size, size // 3)), bench.folder / "unit.pdf"
            run = bench.once(sys.executable, "-m", "ccfdesk", "report", path, "-o", pdf, limit=1800)
            if run.code:
                sys.exit(f"The report of {size} functions failed: {run.errors}")
            return run

        few, many = report(100), report(1000)
        ratio = many.seconds / few.seconds
        bench.row(
            "the report of 1,000 functions",
            f"{many.seconds:.0f} s: {ratio:.1f} times, {many.megabytes:.0f} MB",
            f"100: {few.seconds:.1f} s, {few.megabytes:.0f} MB",
            "11 times, 1 GB",
            ratio <= 11 and many.megabytes <= 1000,
        )
    return bool(bench.missed)


if __name__ == "__main__":
    sys.exit(main())
