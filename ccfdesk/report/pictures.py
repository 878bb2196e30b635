"""The report's pictures: the drawing, the curves, the Markov blocks and the uncertainty."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby, islice, starmap

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.uncertainty import is_uncertain, spread
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.figures.charts.beta_marks import band_overlays, budget_marks
from ccfdesk.figures.charts.chart import Chart, Overlay, title_of
from ccfdesk.figures.charts.chart_making import bands_note, chart_of, state_chart
from ccfdesk.figures.charts.tornado import tornado_svg
from ccfdesk.figures.drawing.diagram import survey_svg
from ccfdesk.figures.drawing.plates import Plate, plates, svg_without
from ccfdesk.figures.drawing.sizes import TEXT_SIZE
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.figures.state_diagram import state_diagram
from ccfdesk.model.basics.errors import InputError, count
from ccfdesk.model.basics.units import bound, scientific
from ccfdesk.model.editing import edits
from ccfdesk.model.records.nodes import Markov
from ccfdesk.present import inputs, justification
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import Heading, Remark, Sentence
from ccfdesk.report.blocks import Piece, picture, plot, side_by_side
from ccfdesk.report.small_plot import small_plot
from ccfdesk.report.typesetting import svg_size

DRAWING_UNIT = 7.05 / TEXT_SIZE  # points a pixel
_ROOM = (178 / 25.4 * 72, 200 / 25.4 * 72)  # for a drawing, in points
_GUTTER = 15
_MOST_PLATES, _MOST_STATES_DRAWN = 60, 24
_MOST_ON_ONE_PAGE = 80  # nodes; more are not even laid out, since they would never fit


def page_drawing(assessment: Assessment, names: Mapping[str, str]) -> str | None:
    """With these `names` for its nodes. None if a page holds it only with text under 7 pt."""
    return _readable(assessment, tuple(pair for pair in names.items() if pair[0] != pair[1]))


@lru_cache(maxsize=1)
def _readable(assessment: Assessment, names: tuple[tuple[str, str], ...]) -> str | None:
    """With one of each kind of subsystem."""
    left_out = alike_in(assessment).left_out
    if len(assessment.document.nodes) - len(left_out) > _MOST_ON_ONE_PAGE:
        return None
    survey, voters = assessment.survey, assessment.voters
    if shown := {old: new for old, new in names if old not in left_out}:
        document = assessment.document
        for old, new in shown.items():
            document = edits.rename(document, old, new)
        survey, voters = survey_of(document), {shown.get(n, n): q for n, q in voters.items()}
    svg = svg_without(survey, voters, left_out) if left_out else survey_svg(survey, voters)
    size = svg_size(svg)
    fits = size.width * DRAWING_UNIT <= _ROOM[0] and size.height * DRAWING_UNIT <= _ROOM[1]
    return svg if fits else None


def about_drawing(assessment: Assessment) -> str:
    kinds = alike_in(assessment).kinds
    said = [f"{kind[0][0]} stands for {len(kind):,} like subsystems." for kind in kinds[:3]]
    said += [f"{count(len(kinds) - 3, 'more')} stand for others."] if kinds[3:] else []
    return " ".join(said)


def drawing_plates(
    assessment: Assessment, names: Mapping[str, str] | None = None
) -> Iterator[Piece]:
    if page_drawing(assessment, names or {}):
        return
    drawn = plates(assessment.survey, assessment.voters, alike_in(assessment).left_out)
    numbered = list(enumerate(islice(drawn, _MOST_PLATES + 1), 1))

    def column(number: int, plate: Plate) -> list[Piece]:
        title, remarks = Heading(f"Plate {number}: {plate.title}"), filter(None, [plate.remark])
        return [title, picture(plate.svg, DRAWING_UNIT), *map(Remark, remarks)]

    def abreast(entry: tuple[int, Plate]) -> int:
        """How many of its width stand side by side."""
        width = svg_size(entry[1].svg).width * DRAWING_UNIT
        return max(1, min(3, int((_ROOM[0] + _GUTTER) / (width + _GUTTER))))

    for across, like in groupby(numbered[:_MOST_PLATES], abreast):
        while row := list(islice(like, across)):
            yield from side_by_side(*starmap(column, row))
    if numbered[_MOST_PLATES:]:
        yield Sentence(f"Only {_MOST_PLATES} plates are drawn. The structure table has all.")


def _chart(assessment: Assessment, which: str, marks: Sequence[Overlay] = ()) -> Chart:
    return chart_of(assessment.curves, which, marks, assessment.document.limits)


def small_plots(assessment: Assessment) -> list[list[Piece]]:
    """The two against β, each under its title."""
    try:
        charts = {which: _chart(assessment, which) for which in ("q_s", "pfd_avg")}
    except InputError:
        return []
    return [
        [Heading(title_of(which, assessment.document)), picture(small_plot(chart), DRAWING_UNIT)]
        for which, chart in charts.items()
    ]


def curves(assessment: Assessment) -> Iterator[Piece]:
    document, result = assessment.document, assessment.result

    def titled_plot(which: str, width: int, marks: Sequence[Overlay] = ()) -> list[Piece]:
        note = bands_note(assessment) if which == "time" else None
        chart = _chart(assessment, which, marks)._replace(note=note)
        return [Heading(title_of(which, document)), plot(chart, width)]

    if assessment.survey.groups:
        has_budget = document.target and assessment.verdict.has_figure
        marks = budget_marks(assessment.budget) if has_budget else []
        yield from side_by_side(*(titled_plot(which, 358, marks) for which in ("q_s", "pfd_avg")))
        yield Remark("All groups are scaled together; β is the largest total β of any one member.")
    yield from titled_plot("time", 740)
    end = f"at most {bound(result.q_end, True)}" if result.lower else scientific(result.q_end)
    mean = "The dashed line is its mean. " * document.intent.is_repaired
    yield Remark(f"Q(t) is the probability of having failed. {mean}At the end it is {end}.")


def markov_blocks(assessment: Assessment) -> Iterator[Piece]:
    for block in (node for node in assessment.document.nodes if isinstance(node, Markov)):
        yield Heading(block.id)
        if len(block.states) <= _MOST_STATES_DRAWN:
            yield picture(to_svg(*state_diagram(block, LIGHT), LIGHT.paper), 0.6)
        else:
            yield Remark(f"With {len(block.states)} states, its diagram is too large to print.")
        chart = state_chart(block, assessment.document.mission_time)
        yield plot(chart)
        yield from inputs.markov_tables(block)


def uncertainty(assessment: Assessment) -> Iterator[Piece]:
    if is_uncertain(assessment.survey):
        found = spread(assessment.survey)
        yield from justification.uncertainty(assessment, found)
        yield plot(_chart(assessment, "pfd_avg", band_overlays(found)), height=240)
        yield from (Heading("What moves the result"), picture(tornado_svg(found)))
