import random
from copy import copy
from functools import partial
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccfdesk
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import survey
from ccfdesk.figures.drawing.diagram import drawing_svg
from ccfdesk.figures.drawing.layout import with_positions
from ccfdesk.figures.drawing.placement import arrange, sketch
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.editing import compose, edits
from tests.drawings import case

CASES = Path(__file__).parents[1] / "cases"
DRAWINGS = [
    *sorted(CASES.glob("core/*")),
    *sorted(CASES.glob("methods/*")),
    CASES / "large/plant-48.ccfdesk",
]


def placed(path):
    document = ccfdesk.load(path)
    groups = survey(document).groups
    return with_positions(document, lambda: groups), groups


def check_outlines(placement, groups):
    for outline in placement.outlines:
        assert not any(
            box.overlaps(outline.box)
            for name, box in placement.boxes.items()
            if name not in outline.members
        )
        assert not any(box.overlaps(outline.label_box) for box in placement.boxes.values())
    assert not any(
        a.label_box.overlaps(b.label_box) for a, b in combinations(placement.outlines, 2)
    )
    filled = [tag for tags in placement.tags.values() for tag in tags if tag.is_grouped]
    assert len(filled) + sum(len(o.members) for o in placement.outlines) == sum(
        len(group.members) for group in groups
    )


@pytest.mark.parametrize("path", DRAWINGS, ids=lambda path: path.stem)
def test_a_file_without_positions_opens_tidy(path):
    document, groups = placed(path)
    placement = arrange(document, groups)
    assert not any(a.overlaps(b) for a, b in combinations(placement.boxes.values(), 2))
    check_outlines(placement, groups)
    for link, route in placement.routes.items():
        others = [
            box for name, box in placement.boxes.items() if name not in (link.source, link.target)
        ]
        for a, b in pairwise(route):
            assert a[0] == b[0] or a[1] == b[1]
            assert not any(box.overlaps(Box.spanning(a, b)) for box in others)


@settings(max_examples=40)
@given(st.permutations(range(16)))
def test_outlines_hold_only_members_however_the_nodes_lie(cells):
    document, groups = placed(CASES / "core/trip-system.ccfdesk")
    places = {
        node.id: (cell % 4 * 260, cell // 4 * 150)
        for node, cell in zip(document.nodes, cells, strict=False)
    }
    check_outlines(arrange(edits.move(document, places), groups), groups)


def test_a_sketch_shows_no_outline_of_a_group_that_has_changed():
    document, groups = placed(CASES / "core/trip-system.ccfdesk")
    placement = arrange(document, groups)
    assert sketch(document, groups, placement) is placement
    grown = compose.add_redundant(document, "XV-1")
    groups = survey(grown).groups
    quick = sketch(with_positions(grown, groups), groups, placement)
    assert {outline.resource for outline in quick.outlines} == {"Cable duct", "24 V supply"}
    assert "XV-3" in quick.boxes and len(quick.routes) == len(placement.routes) + 3


def test_a_name_stays_text_in_the_picture():
    name = "<b>&$x$\x07"
    document = edits.rename(ccfdesk.load(CASES / "core/trip-system.ccfdesk"), "PT-A", name)
    root = ElementTree.fromstring(drawing_svg(Assessment(document)))
    assert "<b>&$x$ " in [element.text for element in root.iter()]


@pytest.mark.parametrize("seed", range(12))
def test_a_sketch_of_what_changed_has_all_that_a_fresh_sheet_has(seed):
    rng = random.Random(seed)
    before = ccfdesk.load(case("large/plant-48"))
    before = with_positions(before, lambda: ())
    tidy, after = arrange(before, survey(before).groups), before
    for _ in range(rng.randint(1, 3)):
        name = rng.choice([node.id for node in after.nodes if node.id != after.top])
        after = rng.choice(
            [
                partial(edits.move, places={name: (rng.randrange(4000), -500)}),
                partial(edits.rename, old=name, new=f"{name} with a much longer name"),
                partial(edits.set_fields, ids=[name], needs=()),
                partial(edits.delete, ids=[name]),
                partial(compose.add_redundant, name="S2A") if "S2A" in after.items else copy,
            ]
        )(after)
        after = with_positions(after, lambda: ())
    groups = survey(after).all_groups
    quick, fresh = sketch(after, groups, tidy), arrange(after, groups)
    assert (quick.boxes, quick.ends, quick.tags) == (fresh.boxes, fresh.ends, fresh.tags)
    assert quick.routes.keys() == fresh.routes.keys()
