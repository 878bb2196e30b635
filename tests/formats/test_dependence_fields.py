"""Cascades, human error, shock models and Markov blocks: in files, and under edits."""

import pytest

from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.records.dependence import Cascade, HitSet
from ccfdesk.model.structure.graph import Link, system_node
from tests.drawings import block, case, channel, document, drawing, moon, resource, voter

STATES = {"ok": 0.9, "a": 0.1}
BLOCK = block("M.1", STATES, {"A": ["a"], "B": ["b"]}, ("a", "b", 1e-3))


def spreads(source, p=0.1):
    return [{"from": source, "p": p}]


def sets(*hits):
    return {"marshall_olkin": [{"hits": list(names), "share": 0.01} for names in hits]}


BAD = {
    "phi for group size": moon(1, 2, {"mfr": {"shock": 1, "phi": {"2": [0.5, 0.4]}}}),
    "shock of bfr is -1": moon(1, 2, {"bfr": {"shock": -1, "p": 0.5}}),
    "p of bfr is 40": moon(1, 2, {"bfr": {"shock": 1, "p": 40}}),
    'Did you mean "lethal"': moon(1, 2, {"bfr": {"shock": 1, "p": 0.4, "letal": 0}}),
    "needs f_2 to f_n": moon(1, 2, {"basic": {"2": [0.9, 0.1]}}),
    'hits of marshall_olkin names "X"': moon(1, 2, sets(["C0", "X"])),
    "two or more": moon(1, 2, sets(["C0"])),
    "is given twice": moon(1, 2, sets(["C0", "C1"], ["C1", "C0"])),
    'cascades names "X"': drawing(channel("A", cascades=spreads("X"))),
    "the node itself": drawing(channel("A", cascades=spreads("A"))),
    'cascade from "A" is 2': drawing(channel("A"), channel("B", cascades=spreads("A", 2))),
    'Did you mean "from"': drawing(channel("A", cascades=[{"form": "A", "p": 1}])),
    "not one of zero, low": drawing(resource("R", human_error={"p": 0.1, "dependence": "some"})),
    "k is 98": drawing(voter("V", 1, variant="1oo2D", k=98)),
    'output "A" names "x", but there is no such state': drawing(block("M", STATES, {"A": ["x"]})),
    'output "A" names no state': drawing(block("M", STATES, {"A": []})),
    "initial sums to 0.5": drawing(block("M", {"ok": 0.5}, {})),
    "initial: expected a number": drawing(block("M", {"ok": "all"}, {})),
    '"ok" to "a" is -1, but a rate': drawing(block("M", STATES, {}, ("ok", "a", -1))),
    "501 states": drawing(block("M", {str(i): 1 / 501 for i in range(501)}, {})),
    'unknown field "needs"': drawing(BLOCK | {"needs": []}),
    'It has "M.1.A" and "M.1.B"': drawing(BLOCK, channel("C", "M.1")),
    "top names the Markov block": drawing(BLOCK),
    "output and of something else": drawing(BLOCK, channel("M.1.A")),
    '"output" is not one of': drawing({"id": "A", "type": "output"}),
}
DRAWN = document(
    drawing(
        BLOCK,
        resource("R", coupling=sets("AB", "ABC", "BC")),
        channel("A", "R", cascades=spreads("M.1.B")),
        channel("B", "R", cascades=spreads("A")),
        channel("C", "R"),
        voter("V", 1, "A", "B", "C", "M.1.A"),
    )
)


@pytest.mark.parametrize("words", BAD)
def test_bad_parameters_are_refused_by_name(words):
    with pytest.raises(InputError) as refusal:
        document(BAD[words])
    assert words in str(refusal.value)


@pytest.mark.parametrize("path", sorted(case("methods/x").parent.iterdir()), ids=lambda p: p.stem)
def test_saving_loses_nothing(path):
    assert native.from_text(native.to_text(native.load(path))) == native.load(path)


def test_outputs_are_nodes_that_are_not_drawn():
    assert DRAWN.by_id["M.1.A"].sources == ("M.1",)
    assert (DRAWN.users["M.1"], DRAWN.users["M.1.A"]) == (["M.1.A", "M.1.B"], ["V"])
    assert "M.1.A" not in DRAWN.items


@pytest.mark.parametrize("top", [None, "M", "M.A"])
def test_a_lone_block_is_its_own_system(top):
    lone = document(drawing(block("M", STATES, {"A": ["a"]}), top=top))
    assert system_node(lone) == "M.A"
    assert edits.set_block(lone, "M", outputs={"B": ("ok",), "A": ("a",)}).top == "M.A"


def test_renaming_is_followed():
    renamed = edits.rename(edits.rename(DRAWN, "M.1", "N"), "A", "Z")
    check_document(renamed)
    assert renamed.by_id["V"].inputs == ("Z", "B", "C", "N.A")
    assert renamed.by_id["Z"].cascades == (Cascade("N.B", 0.1),)
    assert renamed.by_id["R"].coupling.marshall_olkin[0].hits == ("Z", "B")
    with pytest.raises(InputError, match="already"):
        edits.rename(DRAWN, "A", "M.1.B")


def test_deleting_is_followed():
    rest = edits.delete(DRAWN, ["A", "M.1"])
    check_document(rest)
    assert (rest.by_id["V"].inputs, rest.by_id["B"].cascades) == (("B", "C"), ())
    assert rest.by_id["R"].coupling.marshall_olkin == (HitSet(("B", "C"), 0.02),)


def test_outputs_take_their_links_along():
    edited = edits.set_block(DRAWN, "M.1", {"A": "lost"}, outputs={"lost": ("a",)})
    check_document(edited)
    assert (edited.by_id["V"].inputs[-1], edited.by_id["A"].cascades) == ("M.1.lost", ())
    assert edits.link_between(edited, "M.1", "R") == Link("M.1.lost", "R", False)


def test_cascades_are_set_and_removed():
    added = edits.set_cascade(DRAWN, "B", "A", 0.3)
    assert added.by_id["A"].cascades[-1] == Cascade("B", 0.3)
    assert edits.set_cascade(added, "B", "A", None) == DRAWN
    with pytest.raises(InputError, match="depends on nothing"):
        edits.connect(DRAWN, Link("C", "M.1", False))
