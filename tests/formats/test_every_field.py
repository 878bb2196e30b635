"""A field is declared once, and no writer drops one without a word."""

import io
from typing import Annotated

import openpyxl
import pytest
from msgspec import structs
from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.formats import native
from ccfdesk.formats.openpsa.writer import openpsa_text
from ccfdesk.formats.workbook import workbook_of
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.fields import About, declared, entries
from ccfdesk.model.records import document as model
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.present.blocks import REPORT
from ccfdesk.present.inputs import markov_tables
from ccfdesk.present.sections import section
from tests.drawings import channel, document, drawing, resource, voter

DATA = {"q": 1e-3, "lambda_du": 1e-6, "lambda_dd": 2e-6, "mttr": 8, "tests": [{"interval": 8760}]}
SIZES = {"alpha": {"3": [0.95, 0.03, 0.02]}, "basic": {"3": [0.01, 0.02]}}
EVEN = {"3": [0.5, 0.3, 0.2]}
# For each field: its holder, a value, and what the holder needs besides for that value to count.
CHANGES = {
    "title": ("drawing", "Trip"),
    "model": ("drawing", "mgl"),
    "mission_time": ("drawing", 43800),
    "top": ("drawing", "Pair"),
    "trip_on_detected": ("drawing", False),
    "demand_mode": ("drawing", "high"),
    "target": ("drawing", {"sil": 2}),
    "route": ("drawing", "2H"),
    "title_block": ("drawing", {"author": "X"}),
    "notes": ("drawing", [{"id": "N", "text": "Text"}]),
    "devices": ("drawing", [{"name": "Like A"}, {"name": "Other"}]),
    "exclusions": ("drawing", [{"kind": "people", "members": ["A", "B"], "because": "Apart"}]),
    "needs": ("A", []),
    "failure": ("R", {"q": 0.01}),
    "cascades": ("A", [{"from": "B", "p": 0.1}]),
    "source": ("A", "A data book"),
    "device": ("R", "Like A"),
    "device_type": ("A", "B"),
    "systematic_capability": ("A", 2),
    "uncertainty": ("A", {"lambda_du": {"error_factor": 3}}),
    "assumed": ("A", ["lambda_du"]),
    "note": ("A", "Text"),
    "family": ("A", "Odd"),
    "role": ("A", "sensor"),
    "control": ("A", True),
    "person": ("A", True),
    "caveats": ("A", ["totals"]),
    "order": ("error", ["E", "D"]),
    "accepted": ("drawing", [{"code": "no-effect", "nodes": ["A", "B"], "because": "Apart"}]),
    "unread": ("drawing", [{"message": "A column was not read."}]),
    "m": ("Three", 1),
    "inputs": ("Three", ["A", "B", "D"]),
    "variant": ("Pair", None),
    "k": ("Pair", 0.5),
    "inverted": ("Three", True),
    "purpose": ("drawing", "availability"),
    "capacities": ("sized", {"A": 2, "B": 1, "C": 1}),
    "demand": ("sized", 1),
    "unit": ("sized", "kW"),
    "standby": ("set", None),
    "running": ("standby", True),
    "dormant": ("standby", 0.5),
    "switch": ("standby", 0.01),
    "crews": ("standby", 1),
    "only": ("coupling", "run"),
    "kind": ("R", "duct"),
    "coupling": ("R", None),
    "human_error": ("R", {"p": 0.01, "dependence": "low"}),
    "p": ("error", 0.02),
    "dependence": ("error", "low"),
    **dict.fromkeys(("q", "lambda_du", "lambda_dd", "lambda_su", "lambda_sd"), ("data", 3e-6)),
    "mttr": ("data", 24),
    "mrt": ("data", 24),
    "tests": ("data", []),
    "law": ("data", "exponential(1e-6, t)"),
    "on_detected": ("data", "trip"),
    "useful_life": ("data", 87600),
    "bypass": ("test", 8),
    "replaces": ("test", True),
    "fail_safe": ("D", ["Fitter"]),
    "max_trip_rate": ("drawing", 1e-5),
    "specification": ("drawing", {"hazard": "Fire"}),
    "campaign": ("joining", "Stop"),
    "offset": ("joined", 24),
    "campaigns": ("drawing", [{"id": "Stop", "interval": 8760, "cost": 5}]),
    "start_date": ("drawing", "2027-04-01"),
    "prices": ("drawing", {"test": 100}),
    "chosen": ("drawing", [{"goal": "Top", "title": "Test more often"}]),
    "interval": ("test", 4380),
    "first": ("test", 100),
    "coverage": ("test", 0.5),
    "beta": ("coupling", 0.2),
    "beta_d": ("coupling", 0.2),
    "reference": ("coupling", "min"),
    "group_all": ("coupling", True),
    "estimate": ("coupling", {"route": "defence", "beta": 0.1}),
    "mgl": ("coupling", [0.9], {"model": "mgl"}),
    "alpha": ("coupling", SIZES["alpha"], {"model": "alpha"}),
    "staggered": ("coupling", True, {"model": "alpha", **SIZES}),
    "basic": ("coupling", SIZES["basic"], {"model": "basic"}),
    "bfr": ("coupling", {"shock": 0.1, "p": 0.5}, {"model": "bfr"}),
    "mfr": ("coupling", {"shock": 0.1, "phi": EVEN}, {"model": "mfr"}),
    "marshall_olkin": (
        "coupling",
        [{"hits": ["A", "B"], "share": 0.1}],
        {"model": "marshall-olkin"},
    ),
    "initial": ("Block", {"down": 1}),
    "transitions": ("Block", []),
    "template": ("Block", {"name": "Cold standby", "settings": {"units": 3}}),
    "outputs": ("Block", {"lost": ["up"]}),
}
NO_DATA = {"id", "states", "nodes", "x", "y"}
OF_PROJECTS = {"functions", "scenarios"}  # `test_project_files.py` has these


def drawn(name, is_changed):
    test, error = {"interval": 8760}, {"p": 0.01, "dependence": "high"}
    data, coupling = DATA | {"lambda_du": 2e-6, "tests": [test]}, {"beta": 0.1}
    block = {"id": "Block", "type": "markov", "states": ["up", "down"], "initial": {"up": 1}}
    block |= {
        "transitions": [{"from": "up", "to": "down", "rate": 1e-6}],
        "outputs": {"lost": ["down"]},
    }
    raw = drawing(
        {"id": "R", "type": "resource", "coupling": coupling},
        resource("Fitter", human_error=error, failure={"q": 1e-4}),
        block,
        channel("A", "R", failure=data),
        *(channel(each, "R", failure=DATA) for each in "BC"),
        channel("D", "Fitter", "R", failure=DATA),
        channel("E", "Fitter", failure=DATA),
        voter("Three", 2, "A", "B", "C"),
        voter("Pair", 1, "D", "E", variant="1oo2D"),
        voter("Top", 3, "Three", "Pair", "Block.lost"),
        devices=[{"name": "Like A"}],
        top="Top",
        mission_time=8770,
    )
    holders = {"drawing": raw, "data": data, "test": test, "coupling": coupling, "error": error}
    holder, value, *further = CHANGES[name]
    if holder in ("joining", "joined"):  # a campaign takes the place of the interval
        raw["campaigns"], holders[holder] = [{"id": "Stop", "interval": 8760}], test
        if is_changed or holder == "joined":
            del test["interval"]
            test["campaign"] = "Stop"
    holders |= {node["id"]: node for node in raw["nodes"]}
    if holder == "sized":
        del holders["Three"]["m"]
        holders[holder] = holders["Three"]
        holders[holder].update(capacities=dict.fromkeys("ABC", 1), demand=2)
    if holder in ("set", "standby"):
        raw["purpose"], holders["set"] = "availability", holders["Three"]
        holders["standby"] = holders["set"]["standby"] = {}
    fields = holders[holder]
    fields.update(*further, **({name: value} if is_changed else {}))
    return document(raw)


def cells(drawing):
    book = openpyxl.load_workbook(io.BytesIO(workbook_of(Assessment(drawing))))
    results = ("β sweep", "Q(t)", "Problems", "Groups")
    rows = [row for sheet in book if sheet.title not in results for row in sheet.values]
    return [row for row in rows if not str(row[0]).startswith(("PF", "Q_", "Risk", "Common-"))]


def report_inputs(drawing):
    blocks = [section(key).blocks(Assessment(drawing), REPORT) for key in ("inputs", "beta")]
    return [*blocks, *markov_tables(drawing.by_id["Block"])]


def test_each_field_of_each_record_is_declared_and_tried_here():
    for record in model.RECORDS:
        assert list(declared(record)) == list(record.__struct_fields__)
    assert set(CHANGES) | NO_DATA | OF_PROJECTS == set(model.FIELDS)


@pytest.mark.parametrize("name", CHANGES)
def test_a_writer_writes_a_field_or_names_it_as_left_out(name):
    before, after = drawn(name, False), drawn(name, True)
    assert native.from_text(native.to_text(after)) == after != before
    assert cells(before) != cells(after)
    if before.by_id["Three"].standby:
        with pytest.raises(InputError, match="no standby sets"):
            openpsa_text(before)
    else:
        text, problems = openpsa_text(after)
        left_out = next(p.message for p in problems if p.code == "not-written")
        assert text != openpsa_text(before)[0] or model.FIELDS[name].label in left_out
    if CHANGES[name][0] != "drawing" and name != "uncertainty":  # these have sections of their own
        assert report_inputs(before) != report_inputs(after)


def test_a_field_that_a_writer_does_not_know_is_handed_to_it():
    class Later(Failure, frozen=True):
        wear: Annotated[float, About("Wear", since=9)] = 0.0

    node = Channel(id="A", failure=Later(wear=2.0))
    known = {field.name for record in model.RECORDS for field in structs.fields(record)}
    assert [(entry.name, entry.value) for entry in entries(node, known)] == [("wear", 2.0)]
    assert '"version": 9' in native.to_text(replace(model.Document(), nodes=(node,)))
