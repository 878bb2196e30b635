"""Lists in the shapes in which they are kept: each is read rightly, doubted or refused."""

import csv
import io
import json
import re

import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.formats.equipment.reader import equipment_of
from ccfdesk.formats.equipment.template import template
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing.acceptance import accept
from tests.drawings import CASES, EXPECTED, close
from tests.lists import (
    HEAD,
    LEGS,
    LOGIC,
    ROWS,
    SENSORS,
    TEXT,
    TRIP,
    UNIT,
    VALVES,
    book,
    doubts,
    figure,
    with_column,
    without,
)
from tests.tables import as_csv, as_ods, as_xlsx


def rich(reference, plain, marked, **font):
    text = CellRichText(plain, TextBlock(InlineFont(**font), marked))
    return lambda sheet: sheet.__setitem__(reference, text)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("lists/")])
def test_the_reference_lists(name):
    expected = EXPECTED[name]
    if "ambiguous" in expected:
        with pytest.raises(InputError, match=expected["ambiguous"][0]):
            ccfdesk.load(CASES / name)
        return
    for function, own in expected.get("functions", {None: expected}).items():
        assert ccfdesk.analyse(CASES / name, function=function).pfd_avg == close(own["pfd_avg"])
    assert ccfdesk.load(CASES / name).unread == ()


def banner(sheet):
    sheet.insert_rows(1)
    sheet["A1"] = "Unit 7"
    sheet.merge_cells("A1:XFD1")
    sheet.parent.create_sheet("Cover").append(["Revision", "B", "Checked by", "QA"])


SHAPES = {
    "side by side": as_csv(
        [[*a, "", *b] for a, b in zip([HEAD, *SENSORS], [HEAD, *LOGIC, *VALVES], strict=True)]
    ),
    "section lines": as_csv(
        [HEAD, ["Sensors"], *SENSORS, ["Logic solver"], *LOGIC, ["Valves"], *VALVES]
    ),
    "titles name the subsystems": as_csv(
        row
        for part in (SENSORS, LOGIC, VALVES)
        for row in ([part[0][1]], *without([HEAD, *part], 1), [])
    ),
    "sheets name the subsystems": book(
        **{p[0][1]: without([HEAD, *p], 1) for p in (SENSORS, LOGIC, VALVES)}
    ),
    "only the votes": as_csv(without(ROWS, 1)),
    "headings over headings": as_csv(
        [
            ["Device", "", "", "Failure data in FIT", "Proof test", "Shared"],
            ["Tag", "Subsystem", "Vote", "λDU", "Interval [months]", "Duct"],
            *ROWS[1:],
        ]
    ),
    "three rows of headings": as_csv(
        [
            ["Tag", "Subsystem", "Vote", "Failure rate", "Proof test", "Cable"],
            ["", "", "", "DU", "interval", "tray"],
            ["", "", "", "FIT", "months", ""],
            *ROWS[1:],
        ]
    ),
    "the interval above": as_csv([["Test interval: 12 months"], *without(ROWS, 4)]),
    "several tags in a cell": as_csv(
        [HEAD, ["PT-01A/B/C", *SENSORS[0][1:]], *LOGIC, ["XV-02A, XV-02B", *VALVES[0][1:]]]
    ),
    "just the vote": as_csv(without([HEAD, SENSORS[0], *LOGIC, VALVES[0]], 0)),
    "a quantity on each row": with_column("Qty", *"333122"),
    "numbered rows": with_column("No.", *"123456"),
    "maker and model": with_column("Manufacturer / Model", *"AAABCC"),
    "as another tag": as_csv([*ROWS[:-1], [*VALVES[1][:5], "same as XV-02A"]]),
    "ticks": TEXT.replace("North", "yes").replace("South", "yes").replace("12,\r", "12,no\r"),
    "τ": TEXT.replace("Test interval [months]", "τ (months)"),
    "a power of ten": TEXT.replace("[FIT]", "[×10⁻⁹/h]"),
    "a star": TEXT.replace("North", "North*", 1).replace("2100", "2100²⁾", 1),
    "raised exponent": as_xlsx(ROWS, rich("D2", "5×10", "2", vertAlign="superscript")),
    "a banner and a cover": as_xlsx(ROWS, banner),
    "ods": as_ods(ROWS),
    **{
        mark: as_csv([*ROWS[:-1], [*VALVES[1][:3], mark, mark, mark]])
        for mark in ('"', "dto.", "〃", "↑", "- do -")
    },
    **{
        heading: TEXT.replace("Cable duct", heading)
        for heading in (
            "Cabinet",
            "Process tap",
            "Impulse line",
            "Multicore",
            "JB no.",
            "Klemmenkasten",
            "Marshalling cabinet",
        )
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_figure_and_no_doubt(shape):
    assert (figure(SHAPES[shape]), doubts(SHAPES[shape])) == (close(TRIP), "")


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (with_column("Skid", "S1", "S2", "S1", "", "", ""), '"Skid".*"PT-01A" and "PT-01C".*"S1"'),
        (with_column("Derating", "1.5", "2", "", "", "", ""), '"Derating".*holds "1.5" and "2"'),
        (with_column("Colour", "red", "green", "blue", "", "", ""), '"Colour".*"blue"'),
        (as_csv([*ROWS, [], ["Rev", "Date", "By"], ["A", "2026-01-05", "QA"]]), "2026-01-05"),
        (as_xlsx(ROWS, lambda s: s.parent.create_sheet("Days").append(["day"] * 700)), "Days"),
        (with_column("Description", "", "", "", "", "", "Removed in May"), "Removed in May"),
        (with_column("", "", "", "", "", "K", "K"), "no heading.*XV-02A"),
        (with_column("PFDavg", *["1e-3"] * 6), "PFD of .* was not read"),
        (
            with_column("SFF", *["0 %"] * 6).replace("SFF", "SFF,λS [FIT]").replace(" %", " %,9"),
            "higher SFF",
        ),
        (
            with_column("Remark", "", "", "", "", "Shares its air with XV-02B", ""),
            "Shares its air",
        ),
        (with_column("SC", *"22222?"), '"\\?" could not be read'),
        (as_csv([*ROWS, [], ["XV-02A and XV-02B hang on one header"]]), "one header"),
        (as_csv([["Rates are per 1e6 h"], *ROWS]), "Rates are"),
        (as_csv([*ROWS[:5], ["Barrier"], *VALVES]), "Barrier"),
        (book(List=ROWS, More=[["Tag", "Colour"], ["PT-01A", "red"]]), 'Sheet "More" was not read'),
        (book(List=ROWS, More=[["Tag", "λDU [FIT]"], ["K1", 50]]), 'no column "Vote"'),
        (book(A=ROWS, B=ROWS), "a safety function each"),
        (TEXT.replace("λDU", "PFH"), "PFH is read as λ DU"),
        (TEXT.replace("South", "South (2)", 1), "different things"),
        (as_csv([HEAD, SENSORS[0], *LOGIC, VALVES[0]]), "3 like channels"),
        (
            with_column("Function", *["Detect"] * 3, "Decide", "Close", "Close"),
            "describe the devices",
        ),
        (with_column("Lifetime [yr]", *"999945"), "longest, 9 yr"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_what_may_matter_stays_as_a_doubt(source, said):
    assert re.search(said, doubts(source))


def test_a_doubt_is_saved_holds_the_verdict_open_and_is_accepted_on_its_own():
    more = with_column("Cost,Weight,SC,Type A/B", *["1,2,3,A"] * 6).replace('"', "")
    text = f"Target SIL: 1\n{more}"
    document = native.from_text(native.to_text(equipment_of(text).document))
    for left in (2, 1, 0):
        result = ccfdesk.analyse(document, verdict=True)
        open_ = [p for p in result.problems if p.code == "unread" and p.is_open]
        assert (len(open_), bool(result.assessment.verdict.meets_target)) == (left, not left)
        for doubt in open_[:1]:
            document = accept(document, doubt.subject, "No data")


def test_any_column_can_be_a_resource_or_be_set_aside(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text(TEXT.replace("Cable duct", "Skid"), encoding="utf-8")
    assert main(["analyse", str(path), "--json", "--column", "Skid=other resource"]) == 0
    assert json.loads(capsys.readouterr().out)["pfd_avg"] == close(TRIP)
    for option, is_doubted in (([], True), (["--column", "Skid=none"], False)):
        assert main(["analyse", str(path), *option]) == 0
        assert ('"Skid"' in capsys.readouterr().err) == is_doubted
    assert main(["analyse", str(path), "--column", "Skit=none"]) == 2
    assert 'Did you mean "Skid"' in capsys.readouterr().err


def test_equal_numbers_in_two_columns_are_two_things():
    rows = [[*row[:5], "1", "1"] for row in VALVES]
    groups = ccfdesk.analyse(
        equipment_of(as_csv([[*HEAD[:5], "Junction box", "I/O card"], *rows])).document
    ).groups
    assert len(groups) == 2


def as_xls(change):
    made, out = xlwt.Workbook(), io.BytesIO()
    sheet = made.add_sheet("Trip", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for at, cell in enumerate(row):
            sheet.write(number, at, float(cell) if cell.isdigit() else cell or None)
    change(sheet)
    made.save(out)
    return out.getvalue()


def strike(sheet):
    for cell in sheet[7]:
        cell.font = Font(strike=True)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            as_xlsx(ROWS, rich("D2", "550", "400", strike=True)),
            'Row 2, column D.*"550400" is partly struck',
        ),
        (
            as_ods(ROWS, {"PLC-0": '<text:span text:style-name="out">PLC-0</text:span>'}),
            '"PLC-0" is struck',
        ),
        (
            as_xls(lambda s: s.write(6, 0, "XV-02B", xlwt.easyxf("font: struck_out on"))),
            '"XV-02B" is struck',
        ),
        (as_xls(lambda s: s.row(1).set_cell_error(5, "#REF!")), "#REF!"),
        (with_column("β", *"111111"), "1 % or 100 %"),
        (TEXT.replace("2100", "10³"), "power of ten, or 10 with a footnote"),
        ("Subsystem,Vote,PFD\nValves,1oo2,1e-3", "whole 1oo2 or of each channel"),
        (
            UNIT.replace("1oo1,2100", "1oo1,2000"),
            'Row 10, column E.*"XV-02A" is in row 6 too, with another λ DU',
        ),
        (LEGS.replace("1oo2", "1oo3"), "votes 1oo3, but has 2 legs"),
        (as_csv([HEAD, SENSORS[0], *LOGIC, *VALVES]), "votes 2oo3, but has 1 row"),
        (with_column("Quantity", *"111125"), "has 7 devices"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_what_is_ambiguous_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        equipment_of(source)


def test_the_user_says_what_struck_text_means():
    source = as_xlsx(ROWS, rich("D2", "500", "400", strike=True))
    assert figure(source, struck="leave") == close(TRIP)
    assert figure(as_xlsx(ROWS, strike), struck="keep") == close(TRIP)
    with pytest.raises(InputError, match="votes 1oo2, but has 1 row"):
        figure(as_xlsx(ROWS, strike), struck="leave")


def test_old_workbooks_keep_per_cent_footnotes_and_merges():
    def change(sheet):
        sheet.write(0, 6, "β [%]")
        sheet.write_merge(5, 6, 6, 6, 0.1, xlwt.easyxf(num_format_str="0%"))
        raised = xlwt.easyfont("escapement superscript")
        sheet.write_rich_text(6, 5, ["South", ("2", raised)])

    percent = '<table:table-cell office:value-type="percentage" office:value="0.1"/>'
    rows = [
        [*row, cell] for row, cell in zip(ROWS, ("β [%]", "", "", "", "", "?", "?"), strict=True)
    ]
    footnoted = {"South": 'South<text:span text:style-name="up">2</text:span>', "?": percent}
    for source in (as_xls(change), as_ods(rows, footnoted)):
        nodes = equipment_of(source).document.by_id
        assert nodes["XV-02B"].needs == ("South", "Valves common cause", "PLC-0")
        assert nodes["Valves common cause"].coupling.beta == 0.1
    assert "saved with no text" in doubts(as_xls(lambda s: s.write(1, 5, xlwt.Formula("F3"))))


@pytest.mark.parametrize(
    "text",
    [
        as_csv(without(list(csv.reader(LEGS.splitlines())), 4)),
        LEGS.replace("Leg", "Channel").replace("Device", "Type"),
        LEGS.replace("B,Ball", "B,Gate").replace("XV-B", "HV-B"),
        "Subsystem,Vote,Device,Qty,λDU [FIT],T1 [yr],β "
        "[%]\nV,1oo2,Solenoid,2,400,1,5\nV,1oo2,Actuator,2,600,1,10\nV,1oo2,Valve,2,1100,1,10",
    ],
)
def test_like_devices_across_the_legs_are_a_family(text):
    assert figure(text) == close(EXPECTED["lists/legs.csv"]["pfd_avg"])


LEVEL = [
    ["LT-0", "Level", "1oo1", "700", "12", ""],
    *LOGIC,
    ["XV-02A", "Valves", "1oo1", *VALVES[0][3:]],
]


@pytest.mark.parametrize(
    "source",
    [
        book(SIF_01=ROWS, SIF_02=[HEAD, *LEVEL]),
        book(Pressure=ROWS, Level=[HEAD, *LEVEL]),
        as_csv([HEAD, ["SIF-01 High pressure"], *ROWS[1:], ["SIF-02 High level"], *LEVEL]),
        as_csv(
            [["Function:", "Pressure trip"], *ROWS, [], ["Function:", "Level trip"], HEAD, *LEVEL]
        ),
        UNIT.replace("SIF,", "Function,"),
        re.sub(r"SIF-0.(,P[TL].?-0(1[BC])?,|,XV)", r"\1", UNIT),
        UNIT.replace("SIF-01,PLC", '"SIF-01, SIF-02",PLC').replace(
            "SIF-02,PLC-0,Logic,1oo1,20,12,\n", ""
        ),
        UNIT.replace("1oo1,2100,12,South", "1oo1,,,"),
    ],
    ids=range(8),
)
def test_functions_share_their_devices(source):
    project = equipment_of(source).document
    found = [f["pfd_avg"] for f in ccfdesk.analyse(project).to_dict()["functions"]]
    expected = EXPECTED["lists/function-column.csv"]["functions"].values()
    assert found == [close(each["pfd_avg"]) for each in expected]
    assert (sum(type(node).__name__ == "Channel" for node in project.nodes), project.unread) == (
        7,
        (),
    )


def test_a_vote_that_two_functions_share_has_its_beta_once():
    rows = [f"{f},{tag},{name},1oo2,2100,1,10" for f, name in ("AV", "BW") for tag in ("X1", "X2")]
    project = equipment_of(
        "SIF,Tag,Subsystem,Vote,λDU [FIT],T1 [yr],β [%]\n" + "\n".join(rows)
    ).document
    for name in "AB":
        assert [g.beta for g in ccfdesk.analyse(project, function=name).groups] == [close(0.1)]


def test_how_the_plant_is_run():
    head = (
        "Tag,Vote,λDU [FIT],λDD [FIT],λS [FIT],MTTR [h],T1 [yr],Bypass [h],Useful life "
        "[yr],Overhaul [yr],When detected,Instrument air,Fail-safe on loss of,Target "
        "SIL,Demand mode,Role"
    )
    document = equipment_of(
        f"{head}\nXV,1oo1,500,100,300,8,1,2,8,5,Trip,IA,ia,SIL 2,High demand,Final element"
    ).document
    valve = document.by_id["XV"]
    assert (valve.fail_safe, valve.stage, document.target.sil, document.demand_mode) == (
        ("IA",),
        "final element",
        2,
        "high",
    )
    assert (valve.data.lambda_su, valve.data.on_detected, valve.data.useful_life) == (
        3e-7,
        "trip",
        70080,
    )
    assert [(t.interval, t.bypass, t.replaces) for t in valve.data.tests] == [
        (8760, 2, False),
        (43800, 0, True),
    ]


def test_the_template_reads_back_with_no_doubt():
    project = equipment_of(template()).document
    assert [len(each) for each in (project.functions, project.scenarios, project.unread)] == [
        2,
        2,
        0,
    ]
    assert project.scenarios[0].causes[0].layers == ("SIF-1", "PSV-1")
    assert all(s["frequency"] for s in ccfdesk.analyse(project).to_dict()["scenarios"])


def test_a_clean_list_is_saved_in_a_released_format():
    assert '"version": 2' in native.to_text(equipment_of(TEXT).document)


def test_a_title_may_give_the_vote():
    titles = ("Pressure (2oo3)", "Logic solver - 1oo1", "1oo2 valves")
    parts = zip(titles, (SENSORS, LOGIC, VALVES), strict=True)
    rows = [row for title, part in parts for row in ([title], *(r[:1] + r[3:] for r in part))]
    text = as_csv([HEAD[:1] + HEAD[3:], *rows])
    assert (figure(text), doubts(text)) == (close(TRIP), "")
    with pytest.raises(InputError, match="no vote"):  # the vote above does not carry on
        equipment_of(text.replace("1oo2 valves", "Shutdown valves"))


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace(",500,", ",500 (1),"),
        TEXT.replace("Test interval [months]", "Test frequency (per year)").replace(",12,", ",1,"),
        with_column("Description", "2oo3 transmitters", "", "", "Controller", "Fail closed", ""),
    ],
)
def test_further_spellings(text):
    assert (figure(text), doubts(text)) == (close(TRIP), "")


@pytest.mark.parametrize("heading", ["Remarks", "Status"])
@pytest.mark.parametrize("remark", ["Both valves must close", "Ask Pat", "zablokowany", "OK"])
def test_a_remark_is_shown_whatever_it_says(heading, remark):
    (doubt,) = equipment_of(with_column(heading, "", "", "", "", remark, "")).document.unread
    assert remark in doubt.message and doubt.nodes == ("XV-02A",)


def test_comments_on_cells():
    def commented(text):
        return as_xlsx(ROWS, lambda s: setattr(s["E2"], "comment", Comment(text, "")))

    said = "really 48 months"
    note = f"12<office:annotation><text:p>{said}</text:p></office:annotation>"
    for content in (commented(said), as_ods(ROWS, {"12": note})):
        assert figure(content) == close(TRIP) and said in doubts(content)
    assert "twice this" in doubts(commented("Vendor says twice this"))
    for line in ("Note: valves are only stroked every second year.", "Valves, two out of two"):
        assert line[:20] in doubts(as_csv([*ROWS, [], [line]]))


def test_what_may_hide_a_common_cause_or_a_leg():
    def supplies(*names):
        return doubts(with_column("Power", *names, "-", "-", "-"))

    assert "parts of one" in supplies("UPS-A cct 3", "UPS-A cct 4", "UPS-B cct 3")
    assert not supplies("UPS-A cct 3", "UPS-B cct 3", "UPS-C cct 3")
    assert not supplies("UPS-A cct 3; UPS-A", "UPS-A cct 4; UPS-A", "UPS-A cct 5; UPS-A")
    assert "is empty for" in supplies("UPS-A", "", "")
    solenoids = [[f"SOV-02{c}", "Solenoids", "1oo2", "900", "12", "South"] for c in "AB"]
    assert "serve just one channel" in doubts(as_csv([*ROWS, *solenoids]))
    in_legs = as_csv([*ROWS, *([row[0], "Valves", *row[2:]] for row in solenoids)])
    assert "name the legs" in doubts(in_legs)
    assert equipment_of(in_legs).document.by_id["Valves leg A"].inputs == ("XV-02A", "SOV-02A")
    assert "1E-6" in doubts(as_csv([["", "", "", "x 1E-6"], *ROWS]))


@pytest.mark.parametrize(
    "head",
    [
        ["Ref,Initiating event,Frequency,BPCS,SIF,Mitigated frequency"],
        [
            "Scenario,Initiating event,,Independent protection layers,,Mitigated",
            "No.,Description,Frequency (per year),BPCS,SIF,frequency",
        ],
        [
            "Scenario,Initiating event,,Independent protection layers (PFD),,Mitigated frequency",
            ",Cause,Freq. [/yr],BPCS,SIF,",
        ],
    ],
)
def test_headings_of_worksheets(head):
    text = "\n".join([*head, "S1,Pump trips,1 in 10 years,0.1,SIF-01,1e-5"])
    (scenario,) = equipment_of(text, into=equipment_of(UNIT).document).document.scenarios
    (cause,) = scenario.causes
    assert (scenario.id, cause.name, cause.frequency) == ("S1", "Pump trips", close(0.1 / 8760))
    assert cause.layers == ("BPCS of S1", "SIF-01")
