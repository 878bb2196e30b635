"""Makes a report in a process of its own, so that its failure cannot take the window with it.

The two sides meet in a temporary folder, since a windowed program may have no standard streams.
"""

import json
import os
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.review.problems import Problem
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.model.records.document import Document
from ccfdesk.progress import checkpoint

_POLL = 0.05  # seconds
_ADVICE = "Your work is not affected. Export single functions, or leave out the calculation record."


def report_apart(
    project: Document, function: str | None, is_full: bool, say: Callable[[str], object] = str
) -> tuple[bytes, Sequence[Problem]]:
    """The PDF of one function or of all, and what is amiss with it. A failure is an InputError."""
    try:
        with tempfile.TemporaryDirectory(prefix="ccfdesk-", ignore_cleanup_errors=True) as name:
            order = {"project": native.to_text(project), "function": function, "is_full": is_full}
            (folder := Path(name)).joinpath("order").write_text(json.dumps(order))
            (folder / "step").touch()
            status = _run(folder, say)
            if status or not (folder / "outcome").exists():
                raise InputError(
                    f"The report stopped with the code {status}, most likely for lack of memory."
                    f" {_ADVICE}"
                )
            outcome = json.loads((folder / "outcome").read_text())
            if "error" in outcome:
                raise InputError(outcome["error"])
            return (folder / "pdf").read_bytes(), [Problem(*flaw) for flaw in outcome["flaws"]]
    except OSError as error:
        raise InputError(f"The report could not be made: {error.strerror or error}.") from None


def command(folder: Path) -> list[str]:
    start = [] if getattr(sys, "frozen", False) else ["-P", "-m", "ccfdesk"]
    return [sys.executable, *start, "--report-job", str(folder)]


def _run(folder: Path, say: Callable[[str], object]) -> int:
    places = filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")])
    # The child's own temporary files go with the folder, even if it is killed.
    settings = {"PYTHONPATH": os.pathsep.join(places), "TMPDIR": str(folder)}
    child = subprocess.Popen(
        command(folder),
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return child.wait(_POLL)
            checkpoint()
            if step := (folder / "step").read_text("utf-8", errors="replace"):
                say(step)
    finally:
        child.kill()
        child.wait()


def serve(folder: Path) -> int:
    """The child's side."""
    with suppress(OSError):  # when memory runs out, Linux is to end this process first
        Path("/proc/self/oom_score_adj").write_text("1000")
    outcome: dict[str, object]
    try:
        outcome = {"flaws": _make(folder)}
    except InputError as error:
        outcome = {"error": str(error)}
    except MemoryError:
        outcome = {"error": f"The report ran out of memory. {_ADVICE}"}
    except BaseException as error:  # a panic in a native library is no Exception
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = one_line(f"{error!r:.200} in {Path(place.filename).name}, line {place.lineno}")
        outcome = {"error": f"An unexpected error stopped the report: {cause}."}
    (folder / "outcome").write_text(json.dumps(outcome))
    return 0


def _make(folder: Path) -> list[tuple[str, str, str]]:
    from ccfdesk.report.pdf import report_of
    from ccfdesk.report.project import project_report

    def say(step: str) -> None:
        (folder / "step").write_text(step, "utf-8")

    order = json.loads((folder / "order").read_text())
    whole, name = ProjectAssessment(native.from_text(order["project"])), order["function"]
    if name is None:
        content, problems = project_report(whole, say, order["is_full"])
    else:
        content, problems = report_of(assessment := whole.drawn(name), say)
        problems = tuple(p for p in problems if p not in assessment.verdict.problems)
    (folder / "pdf").write_bytes(content)
    return [(problem.severity, problem.code, problem.message) for problem in problems]
