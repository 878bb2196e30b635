"""Which pages a window has, and where each card stands on its page."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from inspect import signature
from typing import Literal, NamedTuple

from PySide6.QtGui import QAction

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.docks.curves import CourseView, CurveView, model_overlays
from ccfdesk.desk.docks.findings import GroupList, ProblemList
from ccfdesk.desk.docks.overlays import BudgetSwitch, Overlays, OverlaySwitch
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content, Panel
from ccfdesk.figures.charts.chart import TITLES, Overlay
from ccfdesk.model.records.nodes import Markov, Voter
from ccfdesk.present.blocks import WINDOW
from ccfdesk.present.sections import section, sections_in


class Place(NamedTuple):
    """A card. A folded one at the side moves below both columns while it is open."""

    key: str
    column: Literal["top", "main", "side", "below"]
    title: str = ""  # by default that of the section with this key
    content: str = ""  # the class that fills it, within `desk`; by default that section does
    is_folded: bool = False
    hint: str = ""  # stands for the answer while it is folded, if that is costly or there is none
    height: int = 0  # the least, for a content that has none of its own
    is_lead: bool = False  # it opens the page with its answer, and has no title
    applies: Callable[[Editor], bool] = lambda _: True
    narrow_column: str = ""  # its column on a narrow page, if that is another


def _folded(key: str, title: str = "", content: str = "", hint: str = "", height: int = 0) -> Place:
    return Place(key, "side", title, content, True, hint, height)


def _has(kind: type, editor: Editor) -> bool:
    return any(isinstance(node, kind) for node in editor.document.nodes)


def _has_groups(editor: Editor) -> bool:
    return bool(editor.survey.groups)


def _can_be_planned(editor: Editor) -> bool:
    return any(campaign.allowed for campaign in editor.project.campaigns)


_V, _C, _P = "pages.verdict", "pages.common_cause", "pages.project"
_PLACES = {
    "Verdict": [
        Place("verdict", "main", "Verdict", f"{_V}.answer.VerdictPanel", is_lead=True),
        Place("thumbnail", "side", "The drawing", f"{_V}.thumbnail.Thumbnail"),
        Place("grounds", "side", "What the verdict rests on", f"{_V}.grounds.GroundsPanel"),
        Place("constraints", "main"),
        Place("shares", "main"),
        Place("advice", "main", "Ways to the target", "pages.improve.WaysPanel"),
        _folded("importance"),
        _folded("cut_sets"),
        _folded("fault_tree", "Fault tree", f"{_V}.trees.FaultTreePanel", "From the top down", 480),
        _folded(
            "event_tree", "Event tree", f"{_V}.trees.EventTreePanel", "A vote as layers", 480
        )._replace(applies=partial(_has, Voter)),
        _folded(
            "options", "Option table", f"{_V}.options.OptionPanel", "What each Markov block adds"
        )._replace(applies=partial(_has, Markov)),
    ],
    "Common cause": [
        Place("sharing", "top", is_lead=True),
        Place("matrix", "main", "Who shares what", f"{_C}.matrix.MatrixPanel"),
        Place("group_table", "main", applies=_has_groups),
        Place("checklist", "main", "What else may be shared", f"{_C}.checklist.ChecklistPanel"),
        Place("estimates", "side", "Where β comes from", f"{_C}.estimates.EstimatePanel"),
        Place(
            *("models", "side", "Models compared", f"{_C}.comparison.ModelPlot"),
            height=230,
            applies=_has_groups,
        ),
        Place("budgets", "side"),
        _folded(
            *("uncertainty", "Uncertainty", f"{_C}.uncertainty.UncertaintyPanel"),
            *("How far the result may be off", 360),
        ),
        _folded(
            *("comparison", "Comparison", f"{_C}.comparison.ComparisonPanel"),
            *("With a pinned design, or other votes", 360),
        ),
    ],
    "Equipment": [
        Place("inventory", "top", "Equipment", f"{_P}.tables.Inventory", is_lead=True),
        Place("channels", "main", "Devices", "equipment.table.EquipmentPanel", narrow_column="top"),
        Place(
            "campaigns",
            "side",
            "Test campaigns",
            "equipment.campaigns.CampaignPanel",
            narrow_column="main",
        ),
        Place("plan", "side", "Cheapest plan", "pages.improve.PlanPanel", applies=_can_be_planned),
        Place("test_plan", "main", content="pages.test_plan.ProofTestPanel", narrow_column="below"),
        _folded(
            "devices",
            "Device models",
            "equipment.models.ModelPanel",
            "Certificates and their revisions",
            440,
        ),
    ],
    "Project": [
        Place("overall", "top", "Project", f"{_P}.functions.Overall", is_lead=True),
        Place("functions", "top", "Functions", f"{_P}.functions.FunctionPanel"),
        Place("scenarios", "top", "Scenarios", f"{_P}.scenarios.ScenarioPanel"),
        Place(
            *("scenario_ways", "top", "Ways to a tolerable frequency"),
            content="pages.improve.ScenarioWaysPanel",
            applies=lambda editor: bool(editor.project.scenarios),
        ),
        Place("like_doubts", "top", "Open doubts", f"{_P}.doubts.ProjectDoubts"),
        *(
            _folded(*card)._replace(column="below")
            for card in (
                ("losses", "If it fails", f"{_P}.tables.LossPanel", "What each loss takes with it"),
                ("revisions", "Revisions", f"{_P}.tables.RevisionPanel", "What has changed"),
            )
        ),
    ],
}


def side_share(page: str) -> float:
    """Of its width. The campaigns and the plan are tables."""
    return 0.54 if page == "Equipment" else 0.33


def pages() -> dict[str, list[Place]]:
    """A section that has no place above gets a folded card on the page that it names."""
    found = {name: list(places) for name, places in _PLACES.items()}
    placed = {place.key for places in found.values() for place in places}
    for each in (each for each in sections_in(WINDOW) if each.key not in placed):
        found[each.page].append(_folded(each.key))
    return found


def card_panel(place: Place, editor: Editor, analyst: Analyst) -> Panel:
    def make() -> Content:
        """Loaded when it is first opened, so that the window starts sooner."""
        if not place.content:
            from ccfdesk.desk.pages.section_panel import SectionPanel

            return SectionPanel(editor, section(place.key), place.is_lead)
        module, _, name = place.content.rpartition(".")
        kind = getattr(import_module(f"ccfdesk.desk.{module}"), name)
        needs_analyst = "analyst" in signature(kind.__init__).parameters
        content: Content = kind(editor, analyst) if needs_analyst else kind(editor)
        if place.height:
            content.setMinimumHeight(place.height)
        return content

    return Panel(place.key, place.title or section(place.key).title, make, editor)


def drawing_panels(editor: Editor, analyst: Analyst) -> list[Panel]:
    overlays = Overlays(analyst)
    switches: list[QAction] = [
        OverlaySwitch("Overlay the models", editor, overlays, model_overlays),
        OverlaySwitch("Overlay the methods", editor, overlays, _method_overlays),
        BudgetSwitch(editor, overlays),
    ]
    switches[1].setProperty("needs_sil", True)
    curves = partial(CurveView, editor, overlays, switches=switches)
    return [
        Panel("q_s", TITLES["q_s"], partial(curves, "q_s"), editor),
        Panel("pfd_avg", TITLES["pfd_avg"], partial(curves, "pfd_avg"), editor),
        Panel("time", TITLES["time"], partial(CourseView, editor, analyst), editor),
        Panel("groups", "Groups", partial(GroupList, editor), editor),
        Panel("problems", "Problems", partial(ProblemList, editor), editor),
    ]


def _method_overlays(resource: str | None, case: Assessment) -> list[Overlay]:
    from ccfdesk.figures.charts.method_curves import method_overlays

    return method_overlays(resource, case.survey)
