"""One drawing, solved for the report. It is solved here, so no figure can be stale."""

from functools import cached_property

from ccfdesk.analysis.importance import Part
from ccfdesk.analysis.justification.budget import Budget, beta_budget
from ccfdesk.analysis.sil.verdict import Verdict, verdict
from ccfdesk.analysis.solver import Curves, Solver
from ccfdesk.analysis.survey import survey
from ccfdesk.engine.structure import Checkpoint
from ccfdesk.figures.diagram import drawing_svg
from ccfdesk.model.document import Document


class Case:
    def __init__(self, document: Document, checkpoint: Checkpoint) -> None:
        self.document, self.checkpoint = document, checkpoint
        self.survey = survey(document)
        self.solver = Solver(self.survey, checkpoint=checkpoint)
        self.result = self.solver.result(document.uses_pfh)

    @cached_property
    def curves(self) -> Curves:
        return self.solver.curves(self.result, pfh=self.document.uses_pfh)

    @cached_property
    def verdict(self) -> Verdict:
        return verdict(self.survey, self.result)

    @cached_property
    def voters(self) -> dict[str, float]:
        return self.solver.voter_figures()

    @cached_property
    def budget(self) -> Budget:
        return beta_budget(self.survey, checkpoint=self.checkpoint, sweep=self.curves.sweep)

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        return self.solver.split()

    @cached_property
    def drawing(self) -> str:
        return drawing_svg(self.document, self.survey, self.voters)
