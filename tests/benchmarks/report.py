"""The time and the size of a plant's report: python -m tests.benchmarks.report"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

PLANT = Path(__file__).parents[1] / "cases" / "large" / "plant-48.ccfdesk"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        report, start = Path(folder, "report.pdf"), time.perf_counter()
        command = [sys.executable, "-m", "ccfdesk", "report", PLANT, "-o", report]
        subprocess.run(command, check=True, capture_output=True)
        seconds, megabytes = time.perf_counter() - start, report.stat().st_size / 1e6
    print(
        f"Report of plant-48, whole process: {seconds:.1f} s (target 5), {megabytes:.2f} MB"
        " (target 2)"
    )
