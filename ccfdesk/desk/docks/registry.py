"""Which panels a window has."""

from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.docks.arrangement import Docks
from ccfdesk.desk.docks.curves import CurveView
from ccfdesk.desk.docks.findings import GroupList, ProblemList
from ccfdesk.desk.docks.overlays import OverlaySwitch
from ccfdesk.desk.docks.trees import EventTreePanel, FaultTreePanel
from ccfdesk.desk.docks.why_it_fails import CutSetPanel, ImportancePanel, OptionPanel
from ccfdesk.desk.editor import Editor
from ccfdesk.figures.charts import TITLES, title_of
from ccfdesk.figures.model_curves import model_overlays


def add_panels(docks: Docks, editor: Editor, analyst: Analyst) -> None:
    docks.overlays += [OverlaySwitch("Overlay the models", editor, analyst, model_overlays)]
    for which, title in TITLES.items():
        docks.add(which, title, CurveView(editor, analyst, which, docks.overlays), at_first=True)
    editor.changed.connect(
        lambda: docks.panels["pfd_avg"].setWindowTitle(title_of("pfd_avg", editor.document))
    )
    docks.add("groups", "Groups", GroupList(editor), at_first=True)
    docks.add("problems", "Problems", ProblemList(editor), at_first=True)
    docks.add("cut_sets", "Cut sets", CutSetPanel(editor))
    docks.add("importance", "Importance", ImportancePanel(editor))
    docks.add("fault_tree", "Fault tree", FaultTreePanel(editor), floats=True)
    docks.add("event_tree", "Event tree", EventTreePanel(editor), floats=True)
    docks.add("options", "Option table", OptionPanel(editor))
