import ccfdesk
from ccfdesk.bundled import example_path
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import compose, edits


def example(name):
    return ccfdesk.load(example_path(name))


def test_names_continue_their_series():
    names = ["PT-A", "XV-09", "Power", "24 V"]
    assert [edits.free_name(name, names) for name in names] == [
        "PT-B",
        "XV-10",
        "Power 2",
        "24 V 2",
    ]


def test_deleting_an_input_never_lowers_the_vote():
    assert edits.delete(example("trip-system"), ["PT-C"]).by_id["Pressure high"].vote == "2oo2"


def test_a_lone_channel_and_its_twin_get_a_vote_of_their_own():
    document = compose.add_redundant(example("trip-system"), "Safety PLC")
    assert document.by_id["Vote"].inputs == ("Safety PLC", "Safety PLC 2")
    assert document.by_id["XV-1"].needs == ("Vote", "Technician")


def test_a_copy_stays_exposed_to_its_hazard():
    document = example("cooling-intake")
    clip = compose.excerpt(document, ["Pump A"])
    pasted = compose.paste(document, clip, ["Pump A"], (0, 0), own_resources=False)
    assert pasted.by_id["Pump D"].cascades == document.by_id["Pump A"].cascades


def test_a_split_hazard_strikes_each_channel_alone():
    document = compose.split_resource(example("cooling-intake"), "Lightning")
    check_document(document)
    cascades = [document.by_id[f"Pump {x}"].cascades for x in "ABC"]
    assert [(c.source, c.p) for (c,) in cascades] == [
        ("Lightning", 0.3),
        ("Lightning 2", 0.3),
        ("Lightning 3", 0.1),
    ]
