"""Prices each doubt by solving its cautious reading, and judges the target under all of them."""

import dataclasses
from collections.abc import Sequence

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import constraints
from ccfdesk.analysis.judge.verdict import Verdict, as_drawn, ceiling, misses_target
from ccfdesk.analysis.review.problems import Price, Problem, in_order, place_of
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.analysis.solve.solver import Solver
from ccfdesk.model.basics.errors import InputError, count
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import PFD_AVG
from ccfdesk.model.records.nodes import Voter
from ccfdesk.model.structure.graph import part_of
from ccfdesk.progress import checkpoint

_SLIGHT = 1.05  # a doubt that adds less, and costs neither the SIL nor the target, is a note
_ROUNDING = 1 - 1e-9
_NODE_SOLUTIONS = 3000  # past so many nodes times doubts, those of one subsystem are solved there
_ALWAYS_FAILED = 1.0  # stands for the PFH of a function that never works


def priced(survey: Survey, drawn: Verdict) -> Verdict:
    """`drawn` is the verdict on the drawing as it stands."""
    pricer = _Pricer(survey, drawn)
    problems = [
        dataclasses.replace(p, price=pricer.price(p)) if p.supposing and pricer.can_price else p
        for p in survey.problems
    ]
    own = Price(drawn.figure, drawn.sil, drawn.state == "missed")
    prices = [p.price for p in problems if p.is_open and p.price]
    # A reading that alone lowers the figure is left out.
    readings = [
        p for p in problems if p.is_open and p.price and p.price.figure >= own.figure * _ROUNDING
    ]
    is_shown = all(p.price for p in problems if p.is_open)
    if len(readings) > 1 or not all(price.is_exact for price in prices):
        together = pricer.together(sorted(readings, key=place_of)) if readings else own
        is_shown &= together is not None
        if together is not None:  # it is exact, and takes in each reading that was estimated
            prices = [*(price for price in prices if price.is_exact), together]
    prices = [price for price in (own, *prices) if price.figure] or [own]
    figures, sils, misses, _ = zip(*prices, strict=True)
    cautious = Price(max(figures), min(sils), any(misses))
    problems, state = _with_slight_as_notes(problems, own, cautious), drawn.state
    holds = is_shown and not cautious.misses_target and not (state == "met" and pricer.lacks_data)
    is_zero = drawn.target and not drawn.figure and cautious.figure
    if is_zero or (state in ("met", "by the figure only") and not holds):
        state = "only as drawn"
    return drawn._replace(
        state=state,
        cautious=cautious if pricer.can_price else None,
        problems=tuple(problems),
        caution=_caution(survey.document, problems, own, cautious),
    )


def costs(price: Price, own: Price) -> bool:
    return price.sil < own.sil or price.misses_target > own.misses_target


def _with_slight_as_notes(problems: list[Problem], own: Price, cautious: Price) -> list[Problem]:
    def is_slight(problem: Problem) -> bool:
        price = problem.price
        return bool(price and price.figure < _SLIGHT * own.figure and not costs(price, own))

    doubts = [problem for problem in problems if problem.is_open and problem.price]
    # Slight doubts that together cost something must not all go unseen.
    is_cumulative = costs(cautious, own) and not any(
        p.price and costs(p.price, own) for p in doubts
    )
    return in_order(
        dataclasses.replace(p, severity="note")
        if is_slight(p)
        and not (is_cumulative and p.is_open and p.price and p.price.figure > own.figure)
        else p
        for p in problems
    )


def _caution(document: Document, problems: Sequence[Problem], own: Price, cautious: Price) -> str:
    doubts = [problem for problem in problems if problem.severity == "warning"]
    with_price, sentences = [doubt for doubt in doubts if doubt.price], []
    if with_price:
        which = (
            f"the {count(len(with_price), 'open doubt')} are"
            if with_price[1:]
            else "the open doubt is"
        )
        outcome = f"{document.measure.name} is {scientific(cautious.figure)}"
        outcome += (
            f", and the result is {band_name(cautious.sil)}" if cautious.sil != own.sil else ""
        )
        sentences.append(f"If {which} read cautiously, {outcome}.")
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


def _figure(survey: Survey) -> float:
    solver = Solver(survey)
    pfd_avg = solver.figure_at(solver.study.betas, PFD_AVG)
    if survey.document.measure is PFD_AVG:
        return pfd_avg
    return solver.pfh if pfd_avg < _ROUNDING else _ALWAYS_FAILED


class _Pricer:
    def __init__(self, survey: Survey, drawn: Verdict) -> None:
        self._document, self._drawn = replace(survey.document, top=survey.top), drawn
        self.can_price = not (drawn.refusal or drawn.is_bound)
        self.lacks_data = False  # some reading brings in a device whose constraints are unknown
        readings = sum(bool(problem.supposing) for problem in survey.problems)
        is_large = readings * len(survey.counted) > _NODE_SOLUTIONS and readings > 3
        self._homes: dict[str, list[str]] = {}
        for part in drawn.subsystems if is_large else ():
            head = part.name if part.vote != "1oo1" else part.nodes[0]
            for name in (head, *part.nodes):
                self._homes.setdefault(name, []).append(head)
        self._parts: dict[tuple[str, ...], tuple[Document, float]] = {}
        self._ceiling = ceiling(survey, drawn.subsystems)

    def price(self, doubt: Problem) -> Price | None:
        """None if the reading cannot be drawn or solved."""
        heads = tuple({head: None for name in doubt.nodes for head in self._homes.get(name, ())})
        if 0 < len(heads) <= len(self._drawn.subsystems) // 4 and doubt.code != "cut-cycle":
            try:
                return self._estimate(doubt, heads)
            except (InputError, KeyError):  # the reading reaches past this part
                pass
        return self.together([doubt])

    def together(self, doubts: Sequence[Problem]) -> Price | None:
        document = self._document
        try:
            for doubt in doubts:
                checkpoint()
                assert doubt.cure is not None
                document = doubt.cure.edit(document)
            check_document(document)
            verdict = as_drawn(survey := survey_of(document), _figure(survey))
        except InputError:
            return None
        self.lacks_data |= bool(verdict.gaps) and any(doubt.is_open for doubt in doubts)
        return Price(verdict.figure, verdict.sil, verdict.state == "missed")

    def _estimate(self, doubt: Problem, heads: tuple[str, ...]) -> Price:
        """As if these subsystems were independent of the rest."""
        checkpoint()
        if heads not in self._parts:
            part = part_of(self._document, heads)
            top = Voter(
                id=edits.free_name("Part", self._document.items), m=len(heads), inputs=heads
            )
            part = replace(part, nodes=(*part.nodes, top), top=top.id)
            self._parts[heads] = part, _figure(survey_of(part))
        part, before = self._parts[heads]
        assert doubt.cure is not None
        after = survey_of(doubt.cure.edit(part))
        figure = self._drawn.figure + (_figure(after) - before) * (1 - self._drawn.figure + before)
        sil = min(part.measure.band(figure), self._ceiling, ceiling(after, constraints(after)))
        return Price(figure, sil, misses_target(part, figure, sil), is_exact=False)
