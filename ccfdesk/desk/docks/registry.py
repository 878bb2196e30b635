"""Which panels a window has."""

from collections.abc import Callable
from functools import partial

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.docks.arrangement import Docks
from ccfdesk.desk.docks.curves import CourseView, CurveView
from ccfdesk.desk.docks.findings import GroupList, ProblemList
from ccfdesk.desk.docks.overlays import BudgetSwitch, OverlaySwitch
from ccfdesk.desk.docks.panel import Content
from ccfdesk.desk.editor import Editor
from ccfdesk.figures.chart import TITLES, Overlay, title_of

# The panels that wait in the Analysis menu, by the question that they answer.
FURTHER = {
    "Does it reach its SIL?": {"verdict": "SIL verdict", "methods": "Methods"},
    "Why does it fail?": {
        "cut_sets": "Cut sets",
        "importance": "Importance",
        "fault_tree": "Fault tree",
        "event_tree": "Event tree",
        "options": "Option table",
    },
    "Is the input sound?": {
        "channels": "Channel table",
        "checklist": "Checklist",
        "uncertainty": "Uncertainty",
    },
    "What would help?": {"advice": "Advice", "comparison": "Comparison"},
}
_TALL = ("fault_tree", "event_tree")


def add_panels(docks: Docks, editor: Editor, analyst: Analyst) -> None:
    docks.overlays += [
        OverlaySwitch("Overlay the models", editor, analyst, _model_overlays),
        OverlaySwitch("Overlay the methods", editor, analyst, _method_overlays),
        BudgetSwitch(editor, analyst),
    ]
    for which in ("q_s", "pfd_avg"):
        docks.add(
            which, TITLES[which], CurveView(editor, analyst, which, docks.overlays), at_first=True
        )
    editor.changed.connect(
        lambda: docks.panels["pfd_avg"].setWindowTitle(title_of("pfd_avg", editor.document))
    )
    docks.add("time", TITLES["time"], CourseView(editor, analyst), at_first=True)
    docks.add("groups", "Groups", GroupList(editor), at_first=True)
    docks.add("problems", "Problems", ProblemList(editor), at_first=True)
    for panels in FURTHER.values():
        for key, title in panels.items():
            docks.add(key, title, partial(_further, key, editor, analyst), is_tall=key in _TALL)


def _further(key: str, editor: Editor, analyst: Analyst) -> Content:
    """Loaded when one is first opened, so that the window starts sooner."""
    from ccfdesk.desk.docks import (
        advice,
        channels,
        checklist,
        comparison,
        sil,
        trees,
        uncertainty,
        why_it_fails,
    )

    panels: dict[str, Callable[[Editor], Content]] = {
        "verdict": sil.VerdictPanel,
        "methods": sil.MethodsPanel,
        "cut_sets": why_it_fails.CutSetPanel,
        "importance": why_it_fails.ImportancePanel,
        "fault_tree": trees.FaultTreePanel,
        "event_tree": trees.EventTreePanel,
        "options": why_it_fails.OptionPanel,
        "channels": channels.ChannelPanel,
        "checklist": checklist.ChecklistPanel,
        "uncertainty": partial(uncertainty.UncertaintyPanel, analyst=analyst),
        "advice": advice.AdvicePanel,
        "comparison": partial(comparison.ComparisonPanel, analyst=analyst),
    }
    return panels[key](editor)


def _method_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.method_curves import method_overlays

    return method_overlays(resource, case.survey)


def _model_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.model_curves import model_overlays

    return model_overlays(resource, case.survey)
