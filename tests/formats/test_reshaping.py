"""Tables that are turned, unfolded or joined, and legs, come to what the plain list gives."""

import math
import re

import pytest

import ccfdesk
from ccfdesk.formats.equipment.columns.tags import tags_in
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.model.basics.errors import InputError
from tests.drawings import close
from tests.lists import HEAD, ROWS, TEXT, TRIP, book, doubts, figure, figures, rows, without
from tests.tables import as_csv

TURNED = [list(column) for column in zip(*ROWS, strict=True)]
MODELS = {"500": "PX 300", "20": "Guardian", "2100": "BV-80"}
BY_MODEL = [[*row[:3], MODELS.get(row[3], "Model"), *row[4:]] for row in ROWS]
LIBRARY = [["Maker", "Model", "λDU [FIT]"], *(["Acme", m, r] for r, m in MODELS.items())]
CROSSES = [
    ["Tag", "Duct North", "Duct South"],
    *([r[0], "x" * (r[5] == "North"), "x" * (r[5] == "South")] for r in ROWS[1:]),
]
BLOCKS = "PT-01A/B/C|2oo3|500|North|PLC-0|1oo1|20||XV-02A, XV-02B|1oo2|2100|South|12"
STAGES, FOUR = ("Sensor", "Logic", "Valve"), ("Tag", "Vote", "λDU [FIT]", "Cable duct")


def in_blocks(heading):
    return as_csv([[*(heading(s, h) for s in STAGES for h in FOUR), HEAD[4]], *rows(BLOCKS)])


SHAPES = {
    "turned, under a title": as_csv([["High pressure trip"], [], *TURNED]),
    "turned, with units": as_csv(
        [
            [re.sub(r" \[.*", "", r[0]), "".join(re.findall(r"\[(.*)]", r[0])), *r[1:]]
            for r in TURNED
        ]
    ),
    "turned, by subsystem": as_csv(
        rows(
            "Subsystem|P|L|V\nVote|2oo3|1oo1|1oo2\nλDU [FIT]|500|20|2100\nT1 [yr]|1|1|1\nDuct|N||S"
        )
    ),
    "turned, with a corner": as_csv(
        rows(
            "Parameter|P|L|V\nVote|2oo3|1oo1|1oo2\nλDU [FIT]|500|20|2100\nT1 [yr]|1|1|1\nDuct|N||S"
        )
    ),
    "M and N": as_csv(
        rows("Subsystem|M|N|λDU [FIT]|T1 [yr]|Duct\nP|2|3|500|1|N\nL|1|1|20|1\nV|1|2|2100|1|S")
    ),
    "blocks under merged names": as_csv(
        rows(
            "SIF|Sensors|Sensors|Sensors|Sensors|Logic|Logic|Valves|Valves|Valves|Valves\n"
            "SIF|Tags|Vote|λDU [FIT]|Duct|Tag|λDU [FIT]|Tags|Vote|λDU [FIT]|Duct|T1 [yr]\n"
            "A|PT-1A-C|2oo3|500|N|PLC|20|XV-1/2|1oo2|2100|S|1"
        )
    ),
    "periods in words": TEXT.replace(",12,", ",12-monthly,", 2).replace(
        ",12,", ",every 12 months,"
    ),
    "N+1": TEXT.replace("2oo3", "N+1").replace("1oo2", "2 x 100 %").replace("1oo1", "N"),
    "blocks without tags": as_csv(
        rows(
            "|Sensor|||Logic|||Valve\nSIF|"
            + "MooN|λDU [FIT]|Duct|" * 3
            + "T1 [yr]\nA|2oo3|500|N|1oo1|20||1oo2|2100|S|1"
        )
    ),
    "models": book(List=BY_MODEL, Library=[*LIBRARY, ["Acme", "Unused", "9"]]),
    "models first": book(Library=LIBRARY, List=BY_MODEL),
    "models below": as_csv([*BY_MODEL, [], *LIBRARY]),
    "models turned": book(List=BY_MODEL, Library=[*zip(*LIBRARY, strict=True)]),
    "models by another word": book(
        List=[[*HEAD[:3], "Data ref", *HEAD[4:]], *BY_MODEL[1:]],
        Library=[["Code", "λDU [FIT]"], *without(LIBRARY[1:], 0)],
    ),
    "models by type": book(
        List=[[*HEAD[:3], "Type", *HEAD[4:]], *BY_MODEL[1:]],
        Library=[["Device", "λDU [FIT]"], *without(LIBRARY[1:], 0)],
    ),
    "data by tag": book(List=without(ROWS, 3), Data=[[r[0], r[3]] for r in ROWS]),
    "votes by subsystem": book(List=without(ROWS, 2), Votes=[ROWS[n][1:3] for n in (0, 1, 4, 5)]),
    "tag, then model": book(
        List=without(ROWS, 3), Tags=[[r[0], r[3]] for r in BY_MODEL], Library=LIBRARY
    ),
    "crosses": book(List=without(ROWS, 5), Shared=CROSSES),
    "crosses turned": book(
        List=without(ROWS, 5),
        Shared=[["Resource", *(r[0] for r in CROSSES[1:])], *[*zip(*CROSSES, strict=True)][1:]],
    ),
    "crosses for several tags": book(
        List=[
            HEAD[:5],
            *rows("PT-01A/B/C|P|2oo3|500|12\nPLC-0|L|1oo1|20|12\nXV-02A/B|V|1oo2|2100|12"),
        ],
        Shared=CROSSES,
    ),
    "blocks by prefix": in_blocks(lambda stage, heading: f"{stage} {heading}"),
    "blocks by suffix": in_blocks(lambda stage, heading: f"{heading} ({stage})"),
    "blocks of any name": in_blocks(lambda stage, heading: f"Part{stage[0]}: {heading}"),
    "blocks under a row": as_csv([[s * (h == "Tag") for s in STAGES for h in FOUR]])
    + in_blocks(lambda _, heading: heading),
    "blocks with votes among the tags": book(
        List=rows(
            "SIF|Sensors|Logic solver|Final elements\nSIF-1|PT-01A/B/C (2oo3)|PLC-0|1oo2 XV-02A/B"
        ),
        Data=without(without(ROWS, 1), 1),
    ),
    "tolerance": TEXT.replace("Vote", "Hardware fault tolerance")
    .replace("2oo3", "1")
    .replace("1oo2", "1")
    .replace("1oo1", "0"),
    "tolerance without subsystems": as_csv(without(ROWS, 1))
    .replace("Vote", "HFT")
    .replace("2oo3", "1")
    .replace("1oo2", "1")
    .replace("1oo1", "0"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_figure_and_no_doubt(shape):
    assert (figure(SHAPES[shape]), doubts(SHAPES[shape])) == (close(TRIP), "")


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (as_csv(TURNED).replace("2100", "many", 1), r'Column F, row 4 \("λDU'),
        (book(List=BY_MODEL, Library=LIBRARY[:3]), 'Row 6.*"XV-02A" has no λ DU. No other table'),
        (
            book(List=BY_MODEL, Library=[*LIBRARY, ["Acme", "BV-80", "9"]]),
            '"BV-80" is in row 4.* too',
        ),
        (
            book(List=BY_MODEL, Library=[*LIBRARY[:3], ["Acme", "BV-80", "?"]]),
            'Row 4 of sheet "Library"',
        ),
        ("Tag,Subsystem,HFT,q\nA,S,2,0.1\nB,S,2,0.1", "cannot lose 2 of its 2"),
        ("Tag,Subsystem,Vote,q\nPT-1A/B/C,S,1oo2,0.1", "has 3 devices"),
    ],
    ids=range(6),
)
def test_a_fault_is_named_where_the_file_has_it(source, said):
    with pytest.raises(InputError, match=said):
        equipment_of(source)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (as_csv([*TURNED, ["The last valve is gone"]]), "last valve"),
        (as_csv([*TURNED, ["Status", "", "", "", "", "", "Gone"]]), "Gone"),
        (book(List=ROWS, Data=rows("Tag|λDU [FIT]\nPLC-0|90")), "another λ DU"),
        (book(List=ROWS, Data=rows("Tag|MRT [h]\nPLC-0|9\nK-1|8")), '"K-1" are in sheet'),
        (book(List=ROWS, More=rows("Tag|Subsystem|λDU [FIT]\nK-1|Valves|8")), "was not read"),
        (book(List=ROWS, Shared=[*CROSSES, ["K-1", "x", ""]]), 'crosses for "K-1"'),
        (
            as_csv([[*r, c] for r, c in zip(ROWS, ("HFT", *"111000"), strict=True)]),
            'HFT of "Valves"',
        ),
        ("Tag,Subsystem,HFT,q\nSOV-1,S,1,0.1\nXV-1,S,1,0.1\nXV-2,S,1,0.1", "unlike devices"),
        ("Tag,Vote,q,Switch-over fails\nA,1oo2,0.1,0.01\nB,1oo2,0.1,", "has no effect there"),
        ("Tag,Subsystem,Vote,q\nA,S,1oo2,0.1\nB,S,1oo2,0.1\nC,S,1oo1,0.1", "several votes"),
        (TEXT.replace(",12,", ",,", 1), 'No test interval is given for "PT-01A"'),
        ("SIF,Tag,Vote,Qty,q\nA,XV-1,1oo2,2,0.1\nB,XV-1A,1oo1,1,0.1", "If some are the same"),
        (
            in_blocks(lambda stage, heading: f"{stage} {heading}").replace(
                "Test int", "Valve test int"
            ),
            "never tested",
        ),
    ],
    ids=range(13),
)
def test_nothing_is_lost_on_the_way(source, said):
    assert said in doubts(source)


DEVICES = rows(
    "Tag|Subsystem|Vote|q\nPT-1|P|1oo1|0.1\nLT-2|L|1oo1|0.2\nXV-3|In|1oo1|0.01\nXV-4|Out|1oo1|0.02"
)
BOTH = {"SIF-1": close(1 - 0.9 * 0.99 * 0.98), "SIF-2": close(1 - 0.8 * 0.98)}


@pytest.mark.parametrize(
    "matrix",
    [
        "SIF|Initiator|Close XV-3|Close XV-4\nSIF-1|PT-1|X|X\nSIF-2|LT-2|-|X",
        "Input|SIF|In|Out\nPT-1 high|SIF-1|●|●\nLT-2 low|SIF-2||●",
        "Tag|SIF-1|SIF-2\nPT-1|x|\nLT-2||x\nXV-3|x|\nXV-4|x|x",
        "Function|PT-1|LT-2|XV-3|XV-4\nSIF-1|1|0|1|1\nSIF-2|0|1|0|1",
        "SIF|Tag\nSIF-1|PT-1\nSIF-1|XV-3\nSIF-1|XV-4\nSIF-2|LT-2\nSIF-2|XV-4",
        "Effect|PT-1|LT-2\nSIF|SIF-1|SIF-2\nXV-3|X|\nXV-4|X|X",
    ],
    ids=range(6),
)
def test_a_matrix_makes_up_the_functions(matrix):
    source = book(Devices=DEVICES, Matrix=rows(matrix))
    assert (figures(source), doubts(source)) == (BOTH, "")


def test_a_matrix_with_tags_and_votes_is_no_list():
    matrix = rows("SIF|Tag|Voting|XV-3|Horn\nA|PT-1A/B|1oo2|X|A")
    source = book(Matrix=matrix, Devices=rows("Tag|q\nPT-1A|0.1\nPT-1B|0.1\nXV-3|0.01"))
    assert figures(source) == {"A": close(1 - 0.99 * 0.99)} and '"Horn"' in doubts(source)


@pytest.mark.parametrize(
    "text",
    [
        "Role|Leg|Tag|Vote|q\nSensor||A|1oo1|0.1\nOutput|1|B|1oo2|0.5\nOutput|2|C|1oo2|0.4",
        "Subsystem|Group|Tag|Group voting|q\n"
        "Sensor|P|A|1oo1|0.1\nSensor|T|B|1oo2|0.5\nSensor|T|C||0.4",
        "Loop|Tag|Vote|DC %|q\nSIF-1|A|1oo1|90|0.1\n|B|1oo2||0.5\n|C|||0.4",
    ],
)
def test_other_columns_tell_the_votes_apart(text):
    assert (figure(as_csv(rows(text))), doubts(as_csv(rows(text)))) == (close(1 - 0.9 * 0.8), "")


def test_a_matrix_may_give_the_votes():
    devices = rows("Tag|q\nPT-1A|0.1\nPT-1B|0.1\nXV-3|0.01\nXV-4|0.02")
    source = book(Devices=devices, Matrix=rows("SIF|Cause|Voting|XV-3|XV-4\nA|PT-1A/B|1oo2|X|X"))
    assert figures(source) == {"A": close(1 - 0.99 * 0.99 * 0.98)}
    assert 'No vote is given for "XV-3" and "XV-4"' in doubts(source)


def test_columns_that_only_mention_a_stage_make_no_blocks():
    more = zip(ROWS, (["Sensor range", "Valve size"], *[["0-9 bar", "DN50"]] * 6), strict=True)
    assert figure(as_csv([*row, *cells] for row, cells in more)) == close(TRIP)


def test_crosses_within_a_list_and_other_marks():
    crossed = zip(DEVICES, rows("SIF-1|SIF-2\nx|\n|x\nx|\nx|x"), strict=True)
    assert figures(as_csv([*row, *more] for row, more in crossed)) == BOTH
    source = book(
        Devices=DEVICES, Matrix=rows("SIF|Cause|XV-3|XV-4\nSIF-1|PT-1|C|C\nSIF-2|LT-2|A|C")
    )
    assert figures(source)["SIF-2"] == close(1 - 0.8 * 0.98 * 0.99)
    assert figures(source, answers={"marks:a": "blank"}) == BOTH
    with pytest.raises(InputError, match=r'"XV-9".*no such device'):
        equipment_of(book(Devices=DEVICES, Matrix=rows("SIF|Cause|XV-3|XV-9\nSIF-1|PT-1|X|X")))


@pytest.mark.parametrize(
    ("cell", "tags"),
    [
        ("XV-7301,7302", "XV-7301 XV-7302"),
        ("10-XV-7301/02/10", "10-XV-7301 10-XV-7302 10-XV-7310"),
        ("XV-99 & 100", "XV-99 XV-100"),
        ("XV-7301A + 7302A", "XV-7301A XV-7302A"),
        ("XV-7301/-7302", "XV-7301 XV-7302"),
        ("PT-101 to 103", "PT-101 PT-102 PT-103"),
        ("PT-098..PT-100", "PT-098 PT-099 PT-100"),
        ("PT-1 (A,B)", "PT-1A PT-1B"),
        ("PT-1A-C", "PT-1A PT-1B PT-1C"),
        ("PT-1A/B, TT1", "PT-1A PT-1B TT1"),
        ("XV-1 XV-2", "XV-1 XV-2"),
        ("XV-73-01/73-02", "XV-73-01 XV-73-02"),
        ("PT-101-103", "PT-101-103"),
        ("FT-1/1", "FT-1/1"),
    ],
)
def test_shortened_tags(cell, tags):
    assert tags_in(cell) == tuple(tags.split())


LEG = 1 - 0.9 * 0.8


@pytest.mark.parametrize(
    "text",
    [
        "Tag|Vote|q\nSOV-1|1oo2|0.1\nXV-1|1oo2|0.2\nSOV-2|1oo2|0.1\nXV-2|1oo2|0.2",
        "Tag|Vote|q\nSOV-2|1oo2|0.1\nSOV-1||0.1\nXV-1|1oo2|0.2\nXV-2||0.2",
        "Tag|Vote|Device|q\nA1|1oo2|Pilot|0.1\nA2||Gate|0.2\nB1||Pilot|0.1\nB2||Gate|0.2",
        "Tag|Vote|q\nXV-1/2|1oo2|0.2\nSOV-1/2|1oo2|0.1",
        "Tag|Subsystem|Vote|q\nSOV-1|V|1oo2|0.1\nXV-1|V|1oo2|0.2",
        "Tag|Subsystem|Vote|q\nK1|Solenoids|1oo2|0.1\nK2|||0.1\nM1|Valves|1oo2|0.2\nM2|||0.2",
        "Tag|Subsystem|HFT|q\nSOV-1|V|1|0.1\nXV-1|V|1|0.2\nSOV-2|V|1|0.1\nXV-2|V|1|0.2",
        "Subsystem|Vote|Description|q\nV|1oo2|Relay|0.1\nV|1oo2|Breaker|0.2",
        "Tag|Subsystem|Vote|Device|q\nK-1|V|1oo2|Relay|0.1\nQ-1|V|1oo2|Contactor|0.2",
        "Tag|Vote|q\nXV-1-SOV|1oo2|0.1\nXV-1|1oo2|0.2\nXV-2-SOV|1oo2|0.1\nXV-2|1oo2|0.2",
        "Solenoid q|Valve vote|Valve q\n0.1|1oo2|0.2",
        "Solenoid tags|Solenoid q|Valve 1|Valve 2|Valve vote|Valve q\n"
        "SOV-1/2|0.1|XV-1|XV-2|1oo2|0.2",
        "Subsystem|Vote|q\nV|1oo2|0.1\nV|1oo2|0.2",
    ],
    ids=range(13),
)
def test_parts_of_legs_are_read_cautiously_and_asked_about(text):
    found = equipment_of(as_csv(rows(text)))
    assert ccfdesk.analyse(found.document).pfd_avg == close(LEG**2) and found.open_doubts
    legs = [node for node in found.document.nodes if getattr(node, "variant", None) == "series"]
    assert [len(leg.inputs) for leg in legs] == [2, 2]
    if "SOV-1" in found.document.by_id:
        assert {"SOV-1", "XV-1"} in [set(leg.inputs) for leg in legs]


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [
        (
            "Tag|Vote|q\nSOV-1|1oo2|0.1\nXV-1|1oo2|0.2\nSOV-2|1oo2|0.1\nXV-2|1oo2|0.2",
            "apart",
            1 - 0.99 * 0.96,
        ),
        ("Subsystem|Vote|Device|q\nV|1oo2|Radar|0.1\nV|1oo2|Float|0.2", "channels", 0.02),
    ],
)
def test_the_other_answer(text, answer, expected):
    (question,) = equipment_of(as_csv(rows(text))).open_doubts
    found = equipment_of(as_csv(rows(text)), choices=Choices(answers={question.key: answer}))
    assert (ccfdesk.analyse(found.document).pfd_avg, found.open_doubts) == (close(expected), [])


def test_diverse_channels_with_tags_are_channels():
    text = "Tag,Subsystem,Vote,Device,q\nPT-1,S,1oo2,Transmitter,0.1\nTSH-1,S,1oo2,Switch,0.2"
    assert (figure(text), doubts(text)) == (close(0.02), "")


def test_a_function_reads_from_its_sensors_to_its_final_elements():
    drawing = equipment_of(as_csv([HEAD, *ROWS[:0:-1]])).document
    nodes = drawing.by_id
    assert [node.id for node in drawing.nodes if hasattr(node, "m")] == ["Valves", "Pressure"]
    assert (drawing.top, nodes["PLC-0"].needs, nodes["XV-02A"].needs[-1]) == (
        "Valves",
        ("Pressure",),
        "PLC-0",
    )
    assert [nodes[tag].stage for tag in ("PT-01A", "PLC-0", "XV-02B")] == [
        "sensor",
        "logic",
        "final element",
    ]


def test_a_lone_device_needs_no_vote_and_a_shared_family_keeps_its_first_name():
    text = "SIF,Tag,Subsystem,Vote,q,β [%]\nA,K1,Relays,1oo2,0.1,5\nA,K2,,,0.1,5\nA,M,Motor,,0.2,"
    found = equipment_of(text + "\nB,K1,Stop,2oo2,0.1,\nB,K2,,,0.1,")
    assert found.document.by_id["K1"].family == "Relays" and not found.open_doubts
    lone = equipment_of(
        "Tag,Subsystem,Vote,HFT,Number needed,q\nM,Motor,,,,0.2\nN,Next,1oo1,0,1,0.1"
    )
    assert (ccfdesk.analyse(lone.document).pfd_avg, lone.open_doubts) == (close(0.28), [])


def test_fields_from_what_the_table_says():
    text = "Tag,Vote,q,Part of the control system,Device,Caveats\n"
    text += "K,1oo1,0.1,yes,,totals\nM,1oo1,0.1,no,,"
    nodes = equipment_of(text).document.by_id
    assert [(nodes[tag].control, nodes[tag].caveats) for tag in "KM"] == [
        (True, ("totals",)),
        (False, ()),
    ]


PUMPS = "Tag|Subsystem|Vote|MTBF [h]|MTTR [h]|{}\nB|Pumps|{}|1000|10|{}\nA|Pumps||1000|10|{}"


def test_an_availability_list():
    drawing = equipment_of(
        as_csv(rows(PUMPS.format("Target availability [%]", "1oo2", 99.9, "")))
    ).document
    assert (drawing.purpose, drawing.target.availability, drawing.unread) == (
        "availability",
        0.999,
        (),
    )
    assert ccfdesk.analyse(drawing).unavailability == close((10 / 1010) ** 2, 1e-3)
    of_safety = as_csv(rows(PUMPS.format("Target SIL", "1oo2", 1, "")))
    assert equipment_of(of_safety).document.by_id["A"].data.lambda_du == 1e-3
    evident = equipment_of(of_safety, choices=Choices(answers={"mtbf": "evident"})).document
    assert (evident.by_id["A"].data.lambda_du, evident.by_id["A"].data.lambda_dd) == (0, 1e-3)


def test_a_mission_has_its_own_time_beside_a_safety_function():
    head = "Function name,Purpose,Tag,Vote,λDU [FIT],MTBF [h],Mission time [h]"
    source = f"{head}\nTrip,safety,XV,1oo1,100,,43800\nDiesel,mission,DG,1oo1,,1000,72"
    project = equipment_of(source).document
    assert (project.mission_time, project.unread) == (43800, ())
    diesel = ccfdesk.analyse(project, function="Diesel")
    assert diesel.failure_probability == close(1 - math.exp(-0.072))


def test_standby_and_capacities():
    text = PUMPS.format("Duty|Repair crews|Switch-over fails", "1oo2", "Hot standby|1|0.01", "Duty")
    voter = equipment_of(as_csv(rows(text))).document.by_id["Pumps"]
    assert (voter.inputs, voter.standby.dormant, voter.standby.crews, voter.standby.switch) == (
        ("A", "B"),
        1,
        1,
        0.01,
    )
    text = PUMPS.format("Capacity [kW]|Demand [kW]", "", "300|400", "500")
    voter = equipment_of(as_csv(rows(text))).document.by_id["Pumps"]
    assert (voter.capacities, voter.demand, voter.unit) == ({"B": 300, "A": 500}, 400, "kW")
    found = equipment_of(
        as_csv(rows(PUMPS.format("Standby|Fails to start", "1oo2", "cold|0.01", "|0.01")))
    )
    assert [d.answer for d in found.open_doubts] == ["called"] and not found.document.by_id[
        "Pumps"
    ].standby.running


def test_models_and_campaigns_become_records():
    listed = [
        [*r[:4], "Campaign" if r is BY_MODEL[0] else "Stop" if "XV" in r[0] else "Online", r[5]]
        for r in BY_MODEL
    ]
    rounds = rows(
        "Campaign|Interval [months]|Cost of a round|Allowed intervals [months]\n"
        "Online|12|5|6; 12\nStop|12|90|"
    )
    project = equipment_of(book(List=listed, Library=LIBRARY, Rounds=rounds)).document
    assert (ccfdesk.analyse(project).pfd_avg, project.unread) == (close(TRIP), ())
    assert [(c.id, c.cost, c.allowed) for c in project.campaigns] == [
        ("Online", 5, (4380, 8760)),
        ("Stop", 90, ()),
    ]
    valve = project.by_id["XV-02B"]
    assert (valve.device, valve.data.tests[0].campaign, len(project.devices)) == (
        "BV-80",
        "Stop",
        3,
    )
