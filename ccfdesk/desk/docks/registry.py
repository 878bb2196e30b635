"""Which panels a window has."""

from ccfdesk.desk.analyst import Analyst
from ccfdesk.desk.docks.arrangement import Docks
from ccfdesk.desk.docks.curves import CurveView
from ccfdesk.desk.docks.findings import GroupList, ProblemList
from ccfdesk.desk.editor import Editor
from ccfdesk.figures.charts import TITLES


def add_panels(docks: Docks, editor: Editor, analyst: Analyst) -> None:
    for which, title in TITLES.items():
        docks.add(which, title, CurveView(editor, analyst, which), at_first=True)
    docks.add("groups", "Groups", GroupList(editor), at_first=True)
    docks.add("problems", "Problems", ProblemList(editor), at_first=True)
