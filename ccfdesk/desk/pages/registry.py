"""Which pages a window has, and which panels are at home on each."""

from functools import partial
from importlib import import_module

from PySide6.QtGui import QAction

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.docks.curves import CourseView, CurveView
from ccfdesk.desk.docks.findings import GroupList, ProblemList
from ccfdesk.desk.docks.overlays import BudgetSwitch, Overlays, OverlaySwitch
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content, Panel
from ccfdesk.figures.charts.chart import TITLES, Overlay
from ccfdesk.present.sections import section

# For each page and its question: the key, the title, the module and the class of each panel.
PAGES = {
    ("Verdict", "Is it good enough?"): (
        ("verdict", "Verdict", "verdict", "VerdictPanel"),
        ("methods", "Methods", "", ""),
        ("trips", "Spurious trips", "", ""),
    ),
    ("Why it fails", "What matters most?"): (
        ("importance", "Importance", "", ""),
        ("cut_sets", "Cut sets", "", ""),
        ("fault_tree", "Fault tree", "trees", "FaultTreePanel"),
        ("event_tree", "Event tree", "trees", "EventTreePanel"),
        ("options", "Option table", "options", "OptionPanel"),
    ),
    ("Justify β", "Can I defend it?"): (
        ("estimates", "Estimates", "estimates", "EstimatePanel"),
        ("checklist", "Checklist", "checklist", "ChecklistPanel"),
        ("uncertainty", "Uncertainty", "uncertainty", "UncertaintyPanel"),
        ("advice", "Advice", "", ""),
        ("budgets", "Room to spare", "", ""),
        ("comparison", "Comparison", "comparison", "ComparisonPanel"),
    ),
    ("Equipment", "What shares what?"): (
        ("matrix", "Shared resources", "matrix", "MatrixPanel"),
        ("channels", "Channels", "channels", "ChannelPanel"),
        ("devices", "Devices", "devices", "DevicePanel"),
        ("test_plan", "Test plan", "", ""),
        ("operation", "Operating assumptions", "", ""),
    ),
    ("Project", "Is the plant protected?"): (
        ("functions", "Functions", "functions", "FunctionPanel"),
        ("scenarios", "Scenarios", "scenarios", "ScenarioPanel"),
        ("losses", "If it fails", "project_tables", "LossPanel"),
        ("revisions", "Revisions", "project_tables", "RevisionPanel"),
    ),
}
_WITH_THE_ANALYST = ("uncertainty", "comparison", "functions", "scenarios")


def drawing_panels(editor: Editor, analyst: Analyst) -> list[Panel]:
    overlays = Overlays(analyst)
    switches: list[QAction] = [
        OverlaySwitch("Overlay the models", editor, overlays, _model_overlays),
        OverlaySwitch("Overlay the methods", editor, overlays, _method_overlays),
        BudgetSwitch(editor, overlays),
    ]
    curves = partial(CurveView, editor, overlays, switches=switches)
    return [
        Panel("q_s", TITLES["q_s"], partial(curves, "q_s"), editor),
        Panel("pfd_avg", TITLES["pfd_avg"], partial(curves, "pfd_avg"), editor),
        Panel("time", TITLES["time"], partial(CourseView, editor, analyst), editor),
        Panel("groups", "Groups", partial(GroupList, editor), editor),
        Panel("problems", "Problems", partial(ProblemList, editor), editor),
    ]


def further_panels(editor: Editor, analyst: Analyst) -> list[Panel]:
    def make(key: str, module: str, name: str) -> Content:
        """Loaded when it is first opened, so that the window starts sooner."""
        if not module:
            from ccfdesk.desk.pages.section_panel import SectionPanel

            return SectionPanel(editor, section(key))
        kind = getattr(import_module(f"{__package__}.{module}"), name)
        content: Content = kind(editor, analyst) if key in _WITH_THE_ANALYST else kind(editor)
        return content

    return [
        Panel(key, title, partial(make, key, *where), editor)
        for panels in PAGES.values()
        for key, title, *where in panels
    ]


def _method_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.charts.method_curves import method_overlays

    return method_overlays(resource, case.survey)


def _model_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.charts.model_curves import model_overlays

    return model_overlays(resource, case.survey)
