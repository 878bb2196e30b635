"""LOPA worksheets in the ways in which they are written. None may flatter a scenario in silence."""

import pytest

import ccfdesk
from ccfdesk.formats.equipment.reader import Choices, equipment_of
from ccfdesk.model.basics.errors import InputError
from tests.drawings import CASES, close
from tests.lists import book, rows
from tests.tables import as_csv

UNIT = equipment_of("SIF,Tag,Vote,q\nSIF-104,LT-1,1oo1,0.02\nSIF-105,XV-2,1oo1,0.03").document


def read(text, into=UNIT, **answers):
    return equipment_of(as_csv(rows(text)), choices=Choices(answers=answers), into=into)


def yearly(found):
    scenarios = ccfdesk.analyse(found.document).to_dict()["scenarios"]
    return [scenario["frequency"] * 8760 for scenario in scenarios]


def frequencies(headings, cells):
    found = read(f"Scenario|Cause|{headings}\nBurst|Blocked|{cells}")
    (scenario,) = found.document.scenarios
    return (
        close(scenario.tolerable * 8760),
        close(scenario.causes[0].frequency * 8760),
        bool(found.open_doubts),
    )


@pytest.mark.parametrize(
    ("tolerable", "frequency"),
    [
        ("1 in 100,000 years", "Once every 10 years"),
        ("1/100000 yr", "1 per 10 yr"),
        ("1:100 000", "1/10"),
        ("once in 10^5 years", "every 120 months"),
        ("1e-5", "once in a decade"),
        ("<1E-5", "0,1/a"),
        ("10⁻⁵", "1×10⁻¹ per year"),
        ("E-5", "alle 10 Jahre"),
        ("10^-5 /yr", "2 times in 20 years"),
    ],
)
def test_frequencies_in_words(tolerable, frequency):
    assert frequencies("Tolerable|Frequency", f"{tolerable}|{frequency}") == (1e-5, 0.1, False)


@pytest.mark.parametrize(
    ("headings", "cells", "is_asked"),
    [
        ("TMEL (1E-x)|Frequency (10⁻ⁿ/yr)", "5|1", False),
        ("-log TMEL|log10 frequency", "5|-1", False),
        ("TMEL (×10^-5 /yr)|Frequency (per 100 years)", "1|10", False),
        ("Tolerable (1 in N years)|Frequency [years]", "100000|10", False),
        ("Tolerable [/h]|Frequency (events/yr)", "1.141552511e-9|0.1", False),
        ("TMEL [/yr]|Frequency", "5|0.1", True),
        ("TMEL|Frequency", "-5|-1", True),
        ("TMEL (log)|Frequency (10-x)", "5|1", False),
        ("TMEL exponent|IEF exponent", "5|1", True),
        ("TMEL|Frequency", "100000|0.1", True),
    ],
)
def test_exponents_and_scales(headings, cells, is_asked):
    assert frequencies(headings, cells) == (1e-5, 0.1, is_asked)


def test_a_whole_number_of_a_cause_stays_a_frequency_until_told():
    assert frequencies("TMEL|Frequency", "5|1") == (1e-5, 1, True)
    assert frequencies("TMEL|Frequency [/yr]", "1e-5|2") == (1e-5, 2, False)
    found = read("Scenario|Cause|IEF\nBurst|Blocked|2", **{"scale:IEF:exponent+plain": "exponent"})
    assert (yearly(found), found.open_doubts) == ([close(0.01)], [])
    with pytest.raises(InputError, match="cannot be 0"):
        read("Scenario|Cause|IEF\nBurst|Blocked|0")


def credit(headings, cells, **answers):
    found = read(f"Scenario|Cause|Frequency [/yr]|{headings}\nBurst|Blocked|1|{cells}", **answers)
    return close(yearly(found)[0]), bool(found.open_doubts)


@pytest.mark.parametrize(
    ("headings", "cells", "expected", "is_asked"),
    [
        ("Safeguard|IPL (Y/N)|PFD", "Dike|Y|0.1\n|||PSV-7|N|0.01", 0.1, False),
        ("Safeguard|PFD|Credited", "Dike|0.1|x\n|||PSV-7|0.01|", 0.1, True),
        (
            "Safeguard|PFD|Existing / new",
            "Dike|0.1|Existing\n|||PSV-7|0.01|Recommended",
            0.1,
            False,
        ),
        ("Safeguard|PFD|Status", "Dike|0.1|\n|||PSV-7|0.01|To be installed in May", 0.1, False),
        ("Safeguard|PFD|Status", "Dike|0.1|Installed\n|||PSV-7|0.01|On order", 0.1, True),
        ("Safeguard|PFD|Proposed?", "Dike|0.1|no\n|||PSV-7|0.01|yes", 0.1, False),
        ("Safeguard|PFD|Stan", "Dike|0.1|jest\n|||PSV-7|0.01|brak", 0.001, True),
        ("IPL 1|PFD|Valid|IPL 2|PFD|Valid", "Dike|0.1|no|PSV-7|0.01|yes", 0.01, False),
        ("IPL 1|PFD|IPL 2|PFD|Status", "Dike|0.1|PSV-7|0.01|Proposed", 1, True),
        ("Existing IPL|PFD|Proposed IPL|PFD", "Dike|0.1|PSV-7|0.01", 0.1, False),
        ("IPL 1|PFD|IPL 2 (future)|PFD", "Dike|0.1|PSV-7|0.01", 0.1, False),
        ("IPL 1|PFD|Action|PFD", "Dike|0.1|Add a PSV|0.01", 0.1, True),
        ("IPL 1|IPL 2", "SIF-104|SIF-105 (planned)", 0.02, True),
        ("IPL 1|IPL 2", "SIF-104|SIF-105 if it is wired", 0.0006, True),
        ("IPL 1|PFD", "Dike|0", 1, True),
        ("IPL 1|PFD", "SIF-104|no credit", 1, False),
        ("BPCS|SIF PFD", "0.1|0.01", 0.001, True),
        ("IPL 1|IPL 2|PFD 1|PFD 2", "Dike|SIF-104|0.1|", 0.002, False),
        ("Relief valve|Relief valve PFD", "PSV-7|0.01", 0.01, False),
        ("IPL 1|RRF|Total PFD|RRF", "Dike|100|0.01|50", 0.01, False),
        ("IPL 1|PFD|RRF", "Dike|0.1|10", 0.1, False),
        ("IPL 1|Credits|Ignition (log)", "PSV-7|2|-1", 0.001, False),
        ("BPCS (RRF)|Alarm|Ignition", "10|1 in 10|50 %", 0.005, False),
        ("Enabling condition|Probability|IPL", "Start-up|0.5|SIF-104", 0.01, False),
        ("PFD|IPL 1", "0.1|Dike", 0.1, False),
        ("BPCS credits|Alarm credits|PSV credits", "0|1|2", 0.001, False),
        ("IPL 1|PFD", "PSV-7 (w planie)|0.01", 0.01, True),
        ("IPL 1|PFD", "Alarm on LT-1|0.1", 1 - 0.9 * 0.98, True),
        *(
            ("IPLs", cell, 0.0006, False)
            for cell in (
                "SIF-104 and SIF-105",
                "SIF-104/105",
                "SIF104 + SIF 105",
                "SIF-104 SIF-105",
            )
        ),
        ("IPLs|PFD", "SIF-104, PSV-7|0.01", 0.0002, False),
        ("IPLs", "PSV-7 (PFD 0.01), SIF-104, Dike: 0.1", 0.00002, False),
    ],
)
def test_credit(headings, cells, expected, is_asked):
    assert credit(headings, cells) == (expected, is_asked)


def test_the_engineer_may_give_the_credit():
    answer = {"credit:Status:On order": "yes"}
    assert credit(
        "Safeguard|PFD|Status", "Dike|0.1|Installed\n|||PSV-7|0.01|On order", **answer
    ) == (0.001, False)


@pytest.mark.parametrize(
    ("other", "is_one"),
    [
        *(
            (name, True)
            for name in ("Tank 1 bursts.", "tank-1 burst", "The tank 01 bursts", "Tank 1 brusts")
        ),
        *((name, False) for name in ("Tank 2 bursts", "Tank 1 burns", "Tank 1A bursts")),
    ],
)
def test_two_spellings_of_a_scenario(other, is_one):
    text = f"Scenario|Tolerable|Cause|Frequency\nTank 1 bursts|0.1|A|0.08\n{other}|0.2|B|0.07"
    found = read(text)
    assert yearly(found) == ([close(0.15)] if is_one else [close(0.08), close(0.07)])
    assert (len(found.open_doubts), found.document.scenarios[0].tolerable) == (
        is_one,
        close(0.1 / 8760),
    )
    assert len(read(text, **{f"same-scenario:{other}": "two"}).document.scenarios) == 2


def test_another_spelling_in_a_later_file_adds_its_causes():
    files = [
        CASES / "revisions" / name for name in ("its-list.csv", "one-scenario-two-spellings.csv")
    ]
    (scenario,) = ccfdesk.analyse(files, verdict=True).to_dict()["scenarios"]
    assert (scenario["frequency"] * 8760, scenario["meets"]) == (close(0.0016), False)
    first = read("Scenario|Cause|Frequency\nBurst|A|0.1").document
    assert yearly(read("Scenario|Cause|Frequency\nBurst.|B|0.2", first)) == [close(0.3)]
    assert yearly(read("Scenario|Cause|Frequency\nburst|B|0.2", first)) == [close(0.2)]


def test_a_cause_that_comes_again_with_each_layer():
    text = "Scenario|Cause|Frequency|Safeguard|PFD\nBurst|A|0.1|Dike|0.1\nBurst|A|0.1|PSV-7|0.01"
    assert yearly(read(text)) == [close(0.011)] and read(text).open_doubts
    assert yearly(read(text, **{"repeated-cause": "one"})) == [close(1e-4)]


FORM = (
    "Scenario|{}\nTolerable|1e-5\nCause|Blocked\nFrequency|{}\nIPL 1|PSV-7\nPFD|0.01\nIgnition|0.5"
)
IN_TWO_COLUMNS = """Scenario|Burst
|Description|Probability|Frequency (per year)
Risk tolerance criteria|||1e-5
Initiating event|Blocked||0.1
Conditional modifiers|Ignition|0.5
Independent protection layers|PSV-7|0.01
|Dike|0.1"""


def test_forms_that_run_downwards():
    stacked = read(
        "LOPA of unit 7\n" + FORM.format("Burst", 0.1) + "\n\n" + FORM.format("Fire", 0.2)
    )
    assert (yearly(stacked), stacked.open_doubts) == ([close(5e-4), close(1e-3)], [])
    assert yearly(read(FORM.format("Burst", 0.1).replace("|", ":||"))) == [close(5e-4)]
    listed = "Scenario:|Burst\nCause:|Blocked\nFrequency:|0.1\n\nIPL|PFD\nPSV-1|0.01\nDike|0.1"
    assert yearly(read(listed)) == [close(1e-4)]
    remarked = read("Item|Value|Comment\nScenario|Burst\nCause|Blocked\nFrequency|0.1|Or more")
    assert (yearly(remarked), [[*d.subjects] for d in remarked.open_doubts]) == (
        [close(0.1)],
        [["Or more"]],
    )
    headed = IN_TWO_COLUMNS.replace("Scenario|Burst", "Scenario Number: 2a|Scenario Title: Burst")
    assert yearly(read(headed + "\nTotal PFD for all IPLs||0.001")) == [close(5e-5)]
    found = read(IN_TWO_COLUMNS)
    assert (yearly(found), found.open_doubts) == ([close(5e-5)], [])
    assert found.document.scenarios[0].tolerable == close(1e-5 / 8760)


def test_control_systems_and_people_are_marked():
    causes = (
        "Burst|Failure of the level control loop|0.1|0.1|0.1|0.01\n|Flange leaks beside the DCS|0.1"
    )
    project = read(f"Scenario|Cause|Frequency|BPCS|Operator response|PSV\n{causes}", None).document
    assert [cause.control for cause in project.scenarios[0].causes] == [True, False]
    assert [(n.control, n.person) for n in project.nodes] == [
        (True, False),
        (False, True),
        (False, False),
    ]


def test_a_worksheet_alone_and_its_list_afterwards():
    alone = read("Scenario|Cause|Frequency|IPL 1|PFD\nBurst|A|0.1|PSV-7|0.01", None)
    assert yearly(read("Scenario|Cause|Frequency\nBurst|A|0.1", None)) == [close(0.1)]
    both = read("Tag|Vote|q\nXV-1|1oo1|0.2", alone.document)
    assert yearly(alone) == yearly(both) == [close(1e-3)] and len(both.document.functions) == 1


def test_a_worksheets_doubt_stays_with_its_scenario():
    listed = rows("SIF|Tag|Vote|q\nSIF-1|XV-1|1oo1|0.01")
    lopa = rows(
        "Scenario|Tolerable|Cause|Frequency|IPL 1|Remarks\n"
        "A|0.9|a|0.1|SIF-1|Check\nB|0.9|b|0.1|SIF-1\nC|0.9|c|0.1||Hm"
    )
    found = ccfdesk.analyse(
        equipment_of(book(List=listed, LOPA=lopa)).document, verdict=True
    ).to_dict()
    doubted = [
        any(p["code"] == "unread" for p in each["problems"])
        for each in (*found["functions"], *found["scenarios"])
    ]
    assert doubted == [False, True, False, True]
