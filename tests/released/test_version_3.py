"""A file of format 3 keeps its meaning. Never edit that file."""

from math import exp
from pathlib import Path

import ccfdesk
from ccfdesk.model.records.nodes import Standby
from tests.drawings import close

PATH = Path(__file__).parent / "version-3.ccfdesk"


def test_its_fields_are_read():
    project = ccfdesk.load(PATH)
    nodes = project.by_id
    assert (nodes["PT"].caveats, nodes["PT"].route, nodes["XV"].variant) == (
        ("totals",),
        "2H",
        "series",
    )
    assert nodes["Level loop"].control and nodes["Alarm"].person
    assert project.scenarios[0].causes[0].control
    assert nodes["Flow"].standby == Standby(running=True, dormant=0.1, switch=0.001, crews=1)


def test_each_function_is_solved_for_its_own_purpose():
    trip, cooling, power = ccfdesk.analyse(PATH).to_dict()["functions"]
    x = 1.5e-6 * 8760
    assert (trip["sil"], trip["pfd_avg"]) == (2, close(1 - (1 - exp(-x)) / x))
    # A common cause; a spare that is not there; two running failures with one crew.
    assert cooling["unavailability"] == close(1.2e-4 + 0.003 * 2.28e-3 + 1.1 * 2.28e-3**2, 0.001)
    assert power["failure_probability"] == close(1 - exp(-0.5) * 1.5)
