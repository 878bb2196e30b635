"""`ccfdesk self-test`: whether this copy, as installed, opens, solves and reports."""

import gzip
import logging
import math
import os
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from ccfdesk import api
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.bundled import EXAMPLES, MANUAL, example_path
from ccfdesk.desk.display import why_no_window
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Resource, Voter
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.notices import third_party_notices

_WINDOW_SECONDS = 60
# PFD_avg, from enumerating every joint state.
_EXAMPLE_VALUES = {"trip-system": 6.085852e-4, "office": 4.157807e-4, "hospital": 2.350307e-4}


def self_test(on_screen: bool = False) -> bool:
    checks: dict[str, Callable[[Path], None]] = {
        "closed forms": _closed_forms,
        "PFH": _pfh,
        "doubts and their prices": _doubts,
        "scenarios": _scenario,
        "bounds": _bounds,
        "lists and fault trees": _imports,
    }
    checks |= {f"example {name}": partial(_example, name) for name in EXAMPLES}
    checks |= {"manual and licences": _texts, "window": partial(_window, on_screen)}
    failures = 0
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it tells of a slow first font scan
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, check in checks.items():
            try:
                check(Path(folder))
                print(f"ok      {name}", flush=True)
            except Exception as error:
                failures += 1
                print(f"FAILED  {name}: {type(error).__name__}: {error}", flush=True)
    print(f"{len(checks) - failures} passed, {failures} failed")
    return not failures


def _expect(found: float, known: float) -> None:
    _require(math.isclose(found, known, rel_tol=1e-6), f"found {found:.7g}, not {known:.7g}")


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)


def _pair(failure: Failure, supply: Resource) -> Document:
    channels = (Channel(id=name, needs=(supply.id,), failure=failure) for name in "AB")
    return Document(
        mission_time=8760, nodes=(supply, *channels, Voter(id="Vote", m=1, inputs=("A", "B")))
    )


def _closed_forms(folder: Path) -> None:
    tenth, x = Failure(q=0.1), 1e-5 * 8760
    _expect(api.analyse(_pair(tenth, Resource(id="S", failure=tenth))).q_s, 0.1 + 0.9 * 0.01)
    coupled = Resource(id="S", coupling=Coupling(beta=0.1))
    _expect(api.analyse(_pair(tenth, coupled)).q_s, 0.01 + 0.99 * 0.09**2)
    tested = _pair(Failure(lambda_du=1e-5, tests=(ProofTest(8760),)), Resource(id="S"))
    _expect(api.analyse(tested).pfd_avg, 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x))


def _pfh(folder: Path) -> None:
    """With no repair, a pair fails once at most."""
    pair, x = _pair(Failure(lambda_du=1e-5), Resource(id="S")), 1e-5 * 8760
    working = -2 * math.expm1(-x) / x + math.expm1(-2 * x) / (2 * x)
    _expect(api.analyse(pair, pfh=True).pfh or 0.0, math.expm1(-x) ** 2 / 8760 / working)


def _doubts(folder: Path) -> None:
    """Twins with no common cause are read cautiously with a β of 10 %."""
    twins = (Channel(id=name, family="pump", failure=Failure(q=0.1)) for name in "AB")
    vote = Voter(id="Vote", m=1, inputs=("A", "B"))
    cautious = Assessment(Document(nodes=(*twins, vote))).verdict.cautious
    _expect(cautious.figure if cautious else 0.0, 0.01 + 0.99 * 0.09**2)


def _scenario(folder: Path) -> None:
    """Two layers on one supply."""
    tenth = Failure(q=0.1)
    project = Document(
        nodes=_pair(tenth, Resource(id="S", failure=tenth)).nodes[:-1],
        functions=(Function("First", "A"), Function("Second", "B")),
        scenarios=(Scenario("Burst", causes=(Cause(frequency=2.0, layers=("First", "Second")),)),),
    )
    found = ProjectAssessment(project).scenario(project.scenarios[0])
    _expect(found.frequency, 2 * (0.1 + 0.9 * 0.01))


def _bounds(folder: Path) -> None:
    for q in Assessment(_pair(Failure(q=0.1), Resource(id="S"))).study.bounds():
        _expect(float(q.diagram.evaluate(np.array([[0.1]]), np.array([[0.9]]), [0, 0])[0, 0]), 0.01)


def _imports(folder: Path) -> None:
    from ccfdesk.formats.equipment.template import template
    from ccfdesk.report.conversion import converted

    import_module("xlrd")
    (folder / "list.csv").write_bytes("Tag;Vote;q\nGrün A/B;1oo1;0,1".encode("cp1252"))
    _expect(api.analyse(folder / "list.csv").q_s, 0.1)
    (folder / "list.xlsx").write_bytes(template())
    _require(api.load(folder / "list.xlsx").functions, "the blank list has no example")
    pair = Assessment(_pair(Failure(q=0.1), Resource(id="S")))
    (folder / "tree.xml.gz").write_bytes(gzip.compress(converted(pair, "xml")[0]))
    _expect(api.analyse(folder / "tree.xml.gz").q_s, 0.01)


def _example(name: str, folder: Path) -> None:
    from ccfdesk.report.conversion import converted

    document = api.load(example_path(name))
    result, report = api.analyse(document), folder / f"{name}.pdf"
    if name in _EXAMPLE_VALUES:
        _expect(result.pfd_avg, _EXAMPLE_VALUES[name])
    whole = ProjectAssessment(document) if document.functions else None
    content, problems = converted(Assessment(document), "pdf", whole)
    _require(all(each.code != "typesetting" for each in problems), "the report has a flaw")
    report.write_bytes(content)
    _require(api.load(report) == document, "the report does not give the drawing back")


def _texts(folder: Path) -> None:
    _require((MANUAL / "README.md").exists(), "the manual is missing")
    _require("numpy" in third_party_notices(), "the licence notices are missing")


def _window(on_screen: bool, folder: Path) -> None:
    """With settings of its own. `on_screen` loads the system's own platform plugin."""
    os.environ["CCFDESK_HOME"] = str(folder)
    if on_screen:
        os.environ.pop("QT_QPA_PLATFORM", None)
        _require(not (obstacle := why_no_window()), str(obstacle))
    else:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtCore import QEventLoop, QTimer, QtMsgType, qInstallMessageHandler

    from ccfdesk.desk.app import prepare
    from ccfdesk.desk.frame.window import Window
    from ccfdesk.desk.kit.scheduler import workers_have_ended
    from ccfdesk.desk.views.plot_view import PlotView

    def tell_if_fatal(kind: QtMsgType, context: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(f"FAILED  window: {message}", flush=True)

    qInstallMessageHandler(tell_if_fatal)
    prepare()
    window, loop = Window(), QEventLoop()
    plot = window.book.open("pfd_avg")
    assert isinstance(plot, PlotView)
    plot.painted.connect(loop.quit)
    QTimer.singleShot(1000 * _WINDOW_SECONDS, loop, loop.quit)
    window.show()
    window.file.open_example("trip-system")
    loop.exec()
    is_right = plot.is_current and window.strip.figures["pfd_avg"].text() == "6.09 × 10⁻⁴"
    for key in window.book.drawing.docks:  # each is loaded by name, so a frozen copy may lack it
        window.book.open(key)
    _require(not window.grab().isNull() and window.close() and is_right, "it shows no result")
    _require(workers_have_ended(_WINDOW_SECONDS), "its work does not stop")
