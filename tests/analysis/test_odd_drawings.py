"""Every further analysis, on drawings that mix all features: a result or a clean refusal."""

import contextlib

import pytest

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.report import pdf
from tests.drawings import (
    channel,
    close,
    document,
    drawing,
    moon,
    random_dependent_drawing,
    random_noncoherent_drawing,
    resource,
    voter,
)


def through_every_section(drawn):
    case, made = Assessment(drawn), []
    for _, make in pdf.contents().values():
        with contextlib.suppress(ccfdesk.InputError):
            made += make(case)
    return made


@pytest.mark.parametrize("draw", [random_dependent_drawing, random_noncoherent_drawing])
@pytest.mark.parametrize("seed", range(4))
def test_every_section_of_the_report(draw, seed):
    assert len(through_every_section(document(draw(seed)))) > 10


def test_human_error_beside_a_cascade_from_outside():
    people = resource("Fitter", human_error={"p": 0.01, "dependence": "high"})
    fire = resource("Fire", failure={"q": 0.01})
    exposed = channel("C", cascades=[{"from": "Fire", "p": 0.5}])
    raw = drawing(
        fire,
        people,
        channel("A", "Fitter"),
        channel("B", "Fitter"),
        exposed,
        voter("V", 2, "A", "B", "C"),
    )
    found = ccfdesk.analyse(document(raw), verdict=True)
    assert found.assessment.shares[0].value == close(found.pfd_avg)


def test_dense_mutual_cascades_are_refused_before_any_diagram_is_built():
    names = "ABCDEFGH"
    nodes = [channel(n, cascades=[{"from": o, "p": 0.1} for o in names if o != n]) for n in names]
    with pytest.raises(ccfdesk.InputError, match="struck by 7 or more"):
        ccfdesk.analyse(document(drawing(*nodes, voter("V", 4, *names))))


@pytest.mark.parametrize(("n", "is_warned"), [(8, False), (9, True)])
def test_a_generic_shape_past_the_published_sizes_gets_a_warning(n, is_warned):
    problems = ccfdesk.analyse(document(moon(n // 2, n, {"beta": 0.05}, model="mgl"))).problems
    assert any("orders of magnitude" in p.message for p in problems) == is_warned
