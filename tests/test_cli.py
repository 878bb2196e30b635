import json

import pytest

from ccfdesk.cli import main
from ccfdesk.engine import bdd
from tests.drawings import EXPECTED, case, channel, close, drawing, moon, raw_case, voter

TRIP = case("core/trip-system")
GOOD = json.dumps(moon(2, 3, {"beta": 0.1}))
BAD = {
    "cut short": GOOD[:-30],
    "empty": " \n",
    "nested too deeply": "[" * 100_000,
    "not a ccfdesk file": "Tag;Vote",
    "not valid JSON": GOOD.replace(",", "", 1),
    "newer ccfdesk": GOOD.replace('"version": 1', '"version": 99'),
    'Node "C0", failure: unknown field "lamda_du". Did you mean "lambda_du"?': GOOD.replace(
        '"q"', '"lamda_du"'
    ),
    'Node "C0": needs names "Q", but there is no such node': GOOD.replace('["R"]', '["Q"]'),
    'loop: "A" → "B" → "A"': drawing(channel("A", "B"), channel("B", "A")),
    '"Vote" is 4oo3': moon(4, 3, {}),
    'Node "R": beta is 10, but must be between 0 and 1. For 10 %, write 0.1': moon(
        1, 2, {"beta": 10}
    ),
    "lambda_du is -1e-06, but a rate cannot be negative": moon(1, 2, {}, {"lambda_du": -1e-6}),
    'Node "C0": q is nan': GOOD.replace("0.01", "NaN"),
    'Node "C0": lambda_du is inf': moon(1, 2, {}, {"lambda_du": float("inf")}),
    'expected a number, but found "1 %"': GOOD.replace("0.01", '"1 %"'),
    "lambda_dd needs mttr": moon(1, 2, {}, {"lambda_dd": 1e-6}),
    'field "q" is given twice': GOOD.replace('"q"', '"q": 0, "q"'),
    'Two nodes are named "A"': drawing(channel("A"), channel("A")),
    "sums to 0.9, but must sum to 1": moon(1, 2, {"alpha": {"2": [0.8, 0.1]}}),
    "has no inputs yet": drawing(voter("Vote", 1)),
    "mission_time is 0": moon(1, 2, {}, mission_time=0),
    "50,001 nodes; the limit is 50,000": drawing(*[{"id": "A"}] * 50_001),
    "tests; the limit is 100,000": moon(1, 2, {}, {"tests": [{"interval": 0.01}]}),
}


@pytest.fixture
def run(capsys):
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def refused(run, tmp_path):
    def message(content, command="analyse"):
        path = tmp_path / "bad.ccfdesk"
        if content is not None:
            path.write_text(content if isinstance(content, str) else json.dumps(content))
        status, out, err = run(command, path)
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert str(path) in err
        return err

    return message


@pytest.mark.parametrize("words", BAD)
@pytest.mark.parametrize("command", ["analyse", "sweep"])
def test_bad_input_names_the_place_and_the_cause(refused, command, words):
    assert words in refused(BAD[words], command)


def test_a_missing_file_and_one_over_the_limit(refused, tmp_path):
    assert "does not exist" in refused(None)
    with (tmp_path / "bad.ccfdesk").open("wb") as file:
        file.truncate(50_000_001)
    assert "limit of 50 MB" in refused(None)


def test_the_node_cap(refused, monkeypatch):
    monkeypatch.setattr(bdd, "NODE_CAP", 2000)
    assert "limit of 2,000" in refused(moon(45, 90, {"beta": 0.1}, model="mgl"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["analyse", "--beta", "10"], "0.1 is 10 %"),
        (["analyse", "--beta", "nan"], "beta is nan"),
        (["analyse", "--mission-time", "-1"], "positive time"),
        (["analyse", "--cut-sets", "0"], "from 1 to 10,000"),
        (["sweep", "--points", "1"], "from 2 to"),
        (["sweep", "--resource", "Technican"], 'Did you mean "Technician"?'),
        (["analyze"], 'Did you mean "analyse"?'),
    ],
)
def test_bad_options(run, words, cause):
    status, _, err = run(words[0], TRIP, *words[1:])
    assert status == 2 and cause in err


def test_analyse(run):
    status, out, err = run("analyse", TRIP, "--json")
    answer = json.loads(out)
    assert (status, err, answer["sil"]) == (0, "", 3)
    assert answer["pfd_avg"] == close(EXPECTED["core/trip-system"]["pfd_avg"])
    assert {"resource", "members", "model", "beta"} <= set(answer["groups"][0])
    keys = {"severity", "code", "message", "nodes", "cautious", "accepted", "ground"}
    assert set(answer["problems"][0]) == keys
    assert "6.086e-04  (SIL 3 band)" in run("analyse", TRIP)[1]


def test_options_replace_the_documents_values(run, tmp_path):
    edited = tmp_path / "edited.ccfdesk"
    edited.write_text(
        json.dumps(raw_case("core/trip-system") | {"model": "mgl", "mission_time": 9})
    )
    overridden = run("analyse", TRIP, "--model", "mgl", "--mission-time", 9)
    assert overridden == run("analyse", edited) != run("analyse", TRIP)


def test_flags_add_their_keys(run):
    flags = ["--pfh", "--cut-sets", 3, "--importance"]
    plain, full = (json.loads(run("analyse", TRIP, "--json", *f)[1]) for f in ([], flags))
    assert full.keys() - plain.keys() == {"pfh", "cut_sets", "single_points", "importance"}
    assert full["cut_sets"][0]["events"] == ["Technician: XV-1, XV-2"]
    assert "single points of failure" in run("analyse", TRIP, *flags)[1]
    assert run("sweep", TRIP, "--pfh")[1].startswith("beta,q_s,pfd_avg,pfh\n")


def test_an_infinite_rrw(run):
    words = ["analyse", case("methods/markov-and"), "--importance"]
    assert json.loads(run(*words, "--json")[1])["importance"][0]["rrw"] is None
    assert "∞" in run(*words)[1]


def test_sweep(run):
    head, *rows = run("sweep", TRIP, "--points", 5)[1].splitlines()
    answer = json.loads(run("sweep", TRIP, "--points", 5, "--json")[1])
    assert head.split(",") == list(answer) == ["beta", "q_s", "pfd_avg"]
    assert [tuple(map(float, row.split(","))) for row in rows] == list(
        zip(*answer.values(), strict=True)
    )
