"""The test plan of the whole project, whichever function is on view."""

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.sil.proof_plan import all_equipment
from ccfdesk.desk.pages.section_panel import SectionPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.present.blocks import WINDOW, Block
from ccfdesk.present.sections import section
from ccfdesk.progress import checkpoint


class ProofTestPanel(SectionPanel):
    is_of_project = True

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, section("test_plan"))
        self.query.ask(_plan)


def _plan(whole: ProjectAssessment) -> list[Block]:
    surveys = []
    for name in whole.drawings.names:
        checkpoint()
        surveys.append(whole.function(name).survey)
    return section("test_plan").blocks(Assessment(all_equipment(whole.project, surveys)), WINDOW)
