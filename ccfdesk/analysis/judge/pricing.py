"""A function before the judge: what its drawing comes to under the readings of its doubts."""

from collections.abc import Sequence

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.judge.sil_reached import ceiling
from ccfdesk.analysis.judge.verdict import Verdict, as_drawn, misses_target
from ccfdesk.analysis.judge.weighing import Judgement, judge
from ccfdesk.analysis.review.problems import Price, Problem
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.solve.goal import band_name, figures_of
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.basics.errors import InputError, count
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document, project_wide
from ccfdesk.model.records.measures import PFD_AVG, PFH, Measure
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.structure.graph import part_of
from ccfdesk.progress import checkpoint

_NODE_SOLUTIONS = 3000  # past so many nodes times doubts, those of one subsystem are solved there
_ALWAYS_FAILED = 1.0  # stands for the PFH of a function that never works


def priced(survey: Survey, drawn: Verdict, problems: Sequence[Problem]) -> Verdict:
    """Prices each open doubt, and judges the target under all of them together."""
    claim = _Function(survey, drawn)
    found = judge(claim, problems, drawn.gaps)
    return drawn._replace(
        state=found.state,
        cautious=found.cautious if claim.can_price else None,
        problems=found.problems,
        caution=_caution(survey.document.measure, found, drawn),
        next_step=found.next_step,
    )


def _caution(measure: Measure, found: Judgement, drawn: Verdict) -> str:
    doubts = [problem for problem in found.problems if problem.severity == "warning"]
    with_price, sentences = [doubt for doubt in doubts if doubt.price], []
    if with_price:
        which = (
            f"the {count(len(with_price), 'open doubt')} are"
            if with_price[1:]
            else "the open doubt is"
        )
        name = measure.name if measure.bands else f"the {measure.short_name}"
        outcome = f"{name} is {scientific(found.cautious.figure)}"
        if found.cautious.sil != drawn.sil:
            outcome += f", and the result is {band_name(found.cautious.sil)}"
        sentences.append(f"If {which} real, {outcome}.")
    if without := len(doubts) - len(with_price):
        sentences.append(f"{count(without, 'open doubt')} cannot be priced.")
    return " ".join(sentences)


def price_in_words(problem: Problem, verdict: Verdict) -> str:
    """Such as: As drawn 5.6e-4; if "XV-2" needs "PLC", 1.1e-3: target missed."""
    if (price := problem.price) is None:
        return ""
    cost = ""
    if price.misses_target and verdict.state != "missed":
        cost = ": target missed"
    elif price.sil < verdict.sil:
        cost = f": {band_name(price.sil)}"
    figure = ("" if price.is_exact else "about ") + scientific(price.figure)
    return f"As drawn {scientific(verdict.figure)}; if {problem.supposing}, {figure}{cost}."


def _figures(survey: Survey) -> dict[Measure, float]:
    if survey.document.measure is not PFH:
        return figures_of(survey)
    solver = Solver(survey)
    never_works = solver.figure_at(solver.study.betas, PFD_AVG) >= 1 - 1e-9
    return {PFH: _ALWAYS_FAILED if never_works else solver.pfh}


class _Function:
    def __init__(self, survey: Survey, drawn: Verdict) -> None:
        self.drawn, self.has_target = drawn.price, drawn.state is not None
        self.can_price = not (drawn.refusal or drawn.is_bound)
        self._document = replace(survey.document, top=survey.top)
        readings = sum(bool(problem.supposing) for problem in survey.problems)
        is_large = readings * len(survey.counted) > _NODE_SOLUTIONS and readings > 3
        self._most_heads = len(drawn.subsystems) // 4
        self._heads: dict[str, list[str]] = {}  # of the subsystems that hold each node
        for part in drawn.subsystems if is_large else ():
            head = part.name if part.vote != "1oo1" else part.nodes[0]
            for name in (head, *part.nodes):
                self._heads.setdefault(name, []).append(head)
        self._parts: dict[tuple[str, ...], tuple[Document, float]] = {}
        self._known: dict[tuple[object, ...], Price | None] = {(): self.drawn}
        self._ceiling = ceiling(survey, drawn.subsystems)

    def alone(self, doubt: Problem) -> Price | None:
        heads = tuple({head: None for name in doubt.nodes for head in self._heads.get(name, ())})
        if self.can_price and 0 < len(heads) <= self._most_heads:
            try:
                return self._estimate(doubt, heads)
            except (InputError, KeyError):  # the reading reaches past this part
                pass
        return self.together([doubt])

    def together(self, doubts: Sequence[Problem]) -> Price | None:
        if (key := tuple(doubt.key for doubt in doubts)) not in self._known:
            self._known[key] = self._solved(doubts) if self.can_price else None
        return self._known[key]

    def _solved(self, doubts: Sequence[Problem]) -> Price | None:
        document = self._document
        try:
            for doubt in doubts:
                checkpoint()
                assert doubt.cure is not None
                document = doubt.cure.edit(document)
            check_document(document)
            figures = _figures(survey := survey_of(document))
        except InputError:
            return None
        return as_drawn(survey, figures[document.measure], others=figures).price

    def _estimate(self, doubt: Problem, heads: tuple[str, ...]) -> Price:
        """As if these subsystems were independent of the rest."""
        measure = self._document.measure
        if heads not in self._parts:
            part = part_of(self._document, heads)
            name = edits.free_name("Part", self._document.items)
            top = Voter(id=name, m=len(heads), inputs=heads)
            part = replace(part, nodes=(*part.nodes, top), top=top.id)
            self._parts[heads] = part, _figures(survey_of(part))[measure]
        part, before = self._parts[heads]
        assert doubt.cure is not None
        if project_wide(edited := doubt.cure.edit(part)) != project_wide(part):
            raise InputError("The reading changes a setting of the whole drawing.")
        after, drawn = survey_of(edited), self.drawn.figure
        figure = drawn + (_figures(after)[measure] - before) * (1 - drawn + before)
        sil = min(measure.band(figure), self._ceiling, ceiling(after, constraints(after)))
        misses = misses_target(part, {measure: figure}, sil)
        return Price(figure, sil, misses, is_exact=False, is_checked=self.drawn.is_checked)
