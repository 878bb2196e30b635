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
from ccfdesk.figures.drawing.diagram import PRINT_WIDTH, drawing_svg
from ccfdesk.figures.drawing.layout import with_positions
from ccfdesk.figures.drawing.placement import arrange, sketch
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.editing import compose, edits, parts
from tests.drawings import case, channel, document, drawing, resource, voter
from tests.figures.pictures import grouped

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


def unit_boxes(placement):
    return placement.units(placement.boxes)


def check_outlines(placement, groups):
    units = unit_boxes(placement)
    labels = [box for outline in placement.outlines for box in outline.label_boxes]
    for outline in placement.outlines:
        assert not any(
            b.overlaps(outline.box) for n, b in units.items() if n not in outline.members
        )
    assert not any(a.overlaps(b) for a, b in combinations(labels, 2))
    assert not any(box.overlaps(label) for box in units.values() for label in labels)
    assert grouped(placement) == {(group.resource, m) for group in groups for m in group.members}


@pytest.mark.parametrize("path", DRAWINGS, ids=lambda path: path.stem)
def test_a_file_without_positions_opens_tidy(path):
    document, groups = placed(path)
    placement = arrange(document, groups)
    assert not any(a.overlaps(b) for a, b in combinations(unit_boxes(placement).values(), 2))
    check_outlines(placement, groups)
    for link, route in placement.routes.items():
        others = [
            box
            for name, box in unit_boxes(placement).items()
            if name not in map(placement.sharing.unit, link[:2])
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
    assert [outline.members for outline in quick.outlines] == [("PT-A", "PT-B", "PT-C")]
    assert "XV-3" in quick.boxes and len(quick.routes) == len(placement.routes) + 2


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


def legs(resources=("Make",), parts=("SOV", "ACT", "XV")):
    """Three sensors that share four resources, a solver, and two legs."""
    shared = [resource(f"Resource {n}", coupling={"beta": n / 100}) for n in range(1, 5)]
    sensors = [channel(f"PT-101{x}", *(r["id"] for r in shared), role="sensor") for x in "ABC"]
    nodes = [*shared, *sensors, voter("Pressure high", 2, *(s["id"] for s in sensors))]
    nodes.append(channel("PLC-1", "Pressure high", role="logic"))
    nodes += [resource(name, coupling={"beta": 0.05}) for name in resources]
    for x in "AB":
        nodes += [
            channel(f"{part}-101{x}", *resources, *["PLC-1"][at:], family=part)
            for at, part in enumerate(parts)
        ]
        names = (f"{part}-101{x}" for part in parts)
        nodes.append(voter(f"Leg {x}", len(parts), *names, variant="series"))
    return document(drawing(*nodes, voter("Flow stopped", 1, "Leg A", "Leg B")))


def arranged(drawn):
    groups = survey(drawn).groups
    return arrange(with_positions(drawn, lambda: groups), groups)


def test_groups_of_the_same_members_have_one_outline_and_a_leg_is_one_card():
    placement = arranged(legs())
    sensors, valves = sorted(placement.outlines, key=lambda outline: outline.box.x)
    assert sensors.caption == "All 3: total β 10 %"
    assert [chip.remark for chip in sensors.chips] == ["β 1 %", "β 2 %", "β 3 %", "β 4 %"]
    assert valves.members == ("Leg A", "Leg B") and len(valves.chips) == 1
    card, rows = placement.boxes["Leg A"], [placement.boxes[f"{p}-101A"] for p in ("SOV", "XV")]
    assert card.top < rows[0].top < rows[1].top < rows[1].bottom < card.bottom
    assert {link.source for link in placement.routes}.isdisjoint({"Make", "Resource 1", "XV-101A"})


def test_a_card_that_grows_covers_nothing():
    drawn = with_positions(legs(), lambda: ())
    for _ in range(4):
        drawn = with_positions(parts.add_part(drawn, ["Leg A"]), lambda: ())
    boxes = unit_boxes(arrange(drawn, ())).values()
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_sketch_follows_the_cards():
    before = with_positions(legs(), lambda: ())
    tidy = arrange(before, survey(before).groups)
    for edit in (
        partial(edits.delete, ids=["ACT-101A"]),
        partial(edits.delete, ids=["Leg B"]),
        partial(edits.set_fields, ids=["XV-101B"], needs=()),
        partial(compose.add_leg, name="Leg A"),
    ):
        after = with_positions(edit(before), lambda: ())
        groups = survey(after).all_groups
        quick, fresh = sketch(after, groups, tidy), arrange(after, groups)
        assert (quick.boxes, quick.ends, quick.tags) == (fresh.boxes, fresh.ends, fresh.tags)


CHAIN = [channel(f"Stage {n}", *[f"Stage {n - 1}"][:n]) for n in range(9)]


@pytest.mark.parametrize(
    "drawn",
    [legs(), document(drawing(*CHAIN)), edits.move(placed(DRAWINGS[0])[0], {"A": (-3000, 0)})],
    ids=["legs", "chain", "spread out"],
)
def test_in_print_no_text_is_under_7_pt(drawn):
    root = ElementTree.fromstring(drawing_svg(Assessment(drawn)))
    least = min(float(e.get("font-size")) for e in root.iter() if e.get("font-size"))
    assert float(root.get("width")) <= PRINT_WIDTH
    assert least * (174 / 25.4 * 72) / PRINT_WIDTH >= 7 - 1e-9
