"""The report's pictures: the drawing, the curves, the Markov blocks and the uncertainty."""

from collections.abc import Iterator
from functools import lru_cache

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.uncertainty import is_uncertain, spread
from ccfdesk.figures.charts.beta_marks import band_overlays, budget_marks
from ccfdesk.figures.charts.chart import title_of
from ccfdesk.figures.charts.chart_making import bands_note, chart_of, state_chart
from ccfdesk.figures.charts.tornado import tornado_svg
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.figures.drawing.plates import plates, svg_without
from ccfdesk.figures.drawing.tags import tagged_resources
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.figures.state_diagram import state_diagram
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import bound, scientific
from ccfdesk.model.records.nodes import Markov
from ccfdesk.present import inputs, justification
from ccfdesk.present.alike import alike_in
from ccfdesk.present.blocks import Heading, Remark, Sentence
from ccfdesk.report.blocks import Piece, picture, plot, side_by_side
from ccfdesk.report.typesetting import svg_size

_MOST_PLATES, _MOST_STATES_DRAWN = 60, 24
_LARGEST_WHOLE = (1500, 1000)  # past this, the names on page one would be under 4.5 points


def is_split(drawing: str) -> bool:
    size = svg_size(drawing)
    return size.width > _LARGEST_WHOLE[0] or size.height > _LARGEST_WHOLE[1]


@lru_cache(maxsize=1)
def overview(assessment: Assessment) -> str:
    """The drawing, with one of each kind of subsystem."""
    left_out = alike_in(assessment).left_out
    return (
        svg_without(assessment.survey, assessment.voters, left_out)
        if left_out
        else drawing_svg(assessment)
    )


def about_overview(assessment: Assessment) -> str:
    kinds = alike_in(assessment).kinds
    said = [f"{kind[0][0]} stands for {len(kind):,} like subsystems." for kind in kinds[:3]]
    said += [f"{count(len(kinds) - 3, 'more')} stand for others."] if kinds[3:] else []
    if tagged_resources(assessment.document):
        said.append("A small tag on a node names a resource that it needs, in place of a line.")
    if is_split(overview(assessment)):
        said.append("An overview. The drawing follows plate by plate, at a size to read.")
    return " ".join(said)


def drawing_plates(assessment: Assessment) -> Iterator[Piece]:
    if not is_split(overview(assessment)):
        return
    for number, plate in enumerate(
        plates(assessment.survey, assessment.voters, alike_in(assessment).left_out), 1
    ):
        if number > _MOST_PLATES:
            yield Sentence(f"Only {_MOST_PLATES} plates are drawn. The structure table has all.")
            break
        yield Heading(f"Plate {number}: {plate.title}")
        yield picture(plate.svg)
        yield from ([Remark(plate.remark)] if plate.remark else [])


def curves(assessment: Assessment) -> list[Piece]:
    marks = (
        budget_marks(assessment.budget)
        if assessment.document.target and assessment.verdict.has_figure
        else []
    )

    last = assessment.result.q_end
    end = f"at most {bound(last, True)}" if assessment.result.lower else scientific(last)

    def titled_plot(which: str, width: int, height: int) -> list[Piece]:
        note = bands_note(assessment) if which == "time" else None
        chart = chart_of(assessment.curves, which, marks)._replace(note=note)
        return [Heading(title_of(which, assessment.document)), plot(chart, width, height)]

    return [
        side_by_side(titled_plot("q_s", 340, 230), titled_plot("pfd_avg", 340, 230)),
        Remark("All groups are scaled together; β is the largest total β of any one member."),
        *titled_plot("time", 690, 200),
        Remark(f"The dashed line is PFDavg. At the end of the mission Q is {end}."),
    ]


def markov_blocks(assessment: Assessment) -> Iterator[Piece]:
    for block in (node for node in assessment.document.nodes if isinstance(node, Markov)):
        yield Heading(block.id)
        if len(block.states) <= _MOST_STATES_DRAWN:
            yield picture(to_svg(*state_diagram(block, LIGHT), LIGHT.paper), 90)
        else:
            yield Remark(f"With {len(block.states)} states, its diagram is too large to print.")
        chart = state_chart(block, assessment.document.mission_time)
        yield plot(chart)
        yield from inputs.markov_tables(block)


def uncertainty(assessment: Assessment) -> Iterator[Piece]:
    if is_uncertain(assessment.survey):
        found = spread(assessment.survey)
        yield from justification.uncertainty(assessment, found)
        yield plot(chart_of(assessment.curves, "pfd_avg", band_overlays(found)), height=240)
        yield from (Heading("What moves the result"), picture(tornado_svg(found)))
