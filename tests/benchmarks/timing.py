"""Runs a program and measures it, and prints the rows of the benchmark's table."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    output: str
    errors: str


class Bench:
    """With `by_cpu`, times are those of the processor, which a busy machine disturbs less."""

    def __init__(self, folder, repeats, by_cpu):
        self.folder, self.repeats, self.by_cpu, self.missed = Path(folder), repeats, by_cpu, []

    def once(self, *words, limit=300):
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(words, stdout=output, stderr=errors, cwd=ROOT)
            timer = threading.Timer(limit, process.kill)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            timer.cancel()
            if self.by_cpu:
                seconds = usage.ru_utime + usage.ru_stime
            output.seek(0)
            errors.seek(0)
            megabytes = usage.ru_maxrss / 1024  # or this process's, if that is more
            return Run(seconds, megabytes, process.returncode, output.read(), errors.read())

    def median(self, measure):
        """Of the runs by their time. One that fails or takes long is not repeated."""
        runs = [measure()]
        if runs[0].code == 0 and runs[0].seconds < 5:
            runs += [measure() for _ in range(self.repeats - 1)]
        return sorted(runs)[len(runs) // 2]

    def whole(self, *words, limit=300):
        return self.median(lambda: self.once(*words, limit=limit))

    def command(self, *words):
        """A ccfdesk command as a whole process, and the JSON that it prints."""
        run = self.whole(sys.executable, "-m", "ccfdesk", *words, "--json")
        if run.code:
            sys.exit(f"ccfdesk {words[0]} failed: {run.errors}")
        return run, json.loads(run.output)

    def inside(self, path):
        """Reading and analysing a file in a fresh process, less the start-up."""

        def measure():
            run = self.once(sys.executable, "-m", "tests.benchmarks.inside", path)
            if run.code:
                sys.exit(f"Analysing {path} failed: {run.errors}")
            found = json.loads(run.output)
            return run._replace(
                seconds=found["cpu" if self.by_cpu else "seconds"],
                megabytes=found["megabytes"],
            )

        run = self.median(measure)
        return run, json.loads(run.output)

    def saved(self, name, raw):
        path = self.folder / f"{name}.ccfdesk"
        path.write_text(json.dumps(raw))
        return path

    def row(self, work, ours, peer, target, met, right=True):
        """`met` is None for a row that only informs."""
        verdict = "WRONG VALUE" if not right else {True: "met", False: "MISSED", None: ""}[met]
        if verdict.isupper():
            self.missed.append(work)
        self.line(work, ours, peer, target, verdict)

    def line(self, work, ours, peer, target, verdict=""):
        print(f"{work:36} {ours:30} {peer:22} {target:28} {verdict}".rstrip(), flush=True)


def agrees(value, expected, tolerance=1e-6):
    return value is not None and abs(value - expected) <= tolerance * expected
