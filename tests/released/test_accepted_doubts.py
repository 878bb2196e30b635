"""A project that the release of format 2 saved, reported and analysed. Never edit its files.

It has accepted doubts with and without nodes, in functions, in scenarios and from an import, beside
open ones of the same codes. That release told some things by their wording: an illustrative device,
one from the US plant data, and control systems as layers and as causes.
"""

import io
import json
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path

import pytest

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.formats import native
from ccfdesk.report.pdf import fingerprint

PROJECT = Path(__file__).with_name("version-2-accepted.ccfdesk")
REPORT = PROJECT.with_suffix(".pdf")
RELEASED = json.loads(PROJECT.with_suffix(".json").read_bytes())
WORDING = {"headline", "text", "reading", "message", "reason", "missing", "warnings", "notes"}
STRICTNESS = {True: 0, None: 1, False: 2}


@cache
def analysed(path):
    with redirect_stdout(io.StringIO()) as output:
        assert main(["analyse", str(path), "--json", "--verdict"]) == 0
    return json.loads(output.getvalue())


def doubts(result):
    """The function or scenario, the code and the accepted reason of each problem."""
    parts = (*result["functions"], *result["scenarios"])
    return {(part["id"], p["code"], p["accepted"]) for part in parts for p in part["problems"]}


def accepted(result):
    return {(place, code, reason) for place, code, reason in doubts(result) if reason}


def assert_no_laxer(now, released, key="", path=""):
    """Keys and problems may be added, texts reworded, and verdicts get stricter."""
    if key == "problems":
        for old in released:
            same = [p for p in now if (p["code"], p["accepted"]) == (old["code"], old["accepted"])]
            same = [p for p in same if not old["nodes"] or set(p["nodes"]) == set(old["nodes"])]
            assert same, f"{path} lacks {old}"
            assert old["severity"] == "note" or same[0]["severity"] != "note", path
            assert old.keys() <= same[0].keys(), path
            assert_no_laxer(same[0]["cautious"], old["cautious"], "cautious", path)
    elif key == "cautious":
        assert released is None or now >= released * (1 - 1e-7), path
    elif key in ("meets", "meets_target"):
        assert STRICTNESS[now] >= STRICTNESS[released], path
    elif isinstance(released, dict):
        for name, value in released.items():
            assert name in now, f"{path} lacks {name}"
            assert_no_laxer(now[name], value, name, f"{path}.{name}")
    elif key in WORDING:
        assert type(now) is type(released) and (now or not released), path
    elif isinstance(released, list):
        assert len(now) == len(released), path
        for number, (new, old) in enumerate(zip(now, released, strict=True)):
            assert_no_laxer(new, old, "", f"{path}[{number}]")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-7, abs=0), path
    else:
        assert now == released, path


@pytest.mark.parametrize("path", [PROJECT, REPORT], ids=lambda path: path.suffix)
def test_it_opens_whole_and_is_saved_again_unchanged(path):
    assert native.to_text(ccfdesk.load(path)) == PROJECT.read_text(encoding="utf-8")


def test_the_report_keeps_its_printed_fingerprint():
    assert fingerprint(ccfdesk.load(REPORT)) == "6ace f742 6bf6 b703"


@pytest.mark.parametrize("path", [PROJECT, REPORT], ids=lambda path: path.suffix)
def test_each_acceptance_holds_where_it_did_and_nowhere_else(path):
    reasons = {entry["because"] for entry in json.loads(PROJECT.read_bytes())["accepted"]}
    assert {reason for _, _, reason in accepted(RELEASED)} == reasons
    assert accepted(analysed(path)) == accepted(RELEASED)


def test_no_accepted_doubt_is_also_open():
    def subjects(result, is_accepted):
        return {
            (part["id"], p["code"], frozenset(p["nodes"]))
            for part in (*result["functions"], *result["scenarios"])
            for p in part["problems"]
            if bool(p["accepted"]) == is_accepted
        }

    settled = subjects(RELEASED, True) - subjects(RELEASED, False)
    assert settled and not settled & subjects(analysed(PROJECT), False)


def test_the_json_keeps_every_key_and_figure():
    assert_no_laxer(analysed(PROJECT), RELEASED)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ('"lambda_du": 3e-07', '"lambda_du": 4e-07', "no-group"),
        ('"q": 0.05', '"q": 0.02', "control-credit"),
        ('"response_time": 0.005', '"response_time": 0.009', "slow-response"),
    ],
)
def test_a_released_seal_breaks_when_the_data_changes(old, new, code, tmp_path):
    edited = tmp_path / PROJECT.name
    edited.write_text(PROJECT.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert accepted(analysed(edited)) == {each for each in accepted(RELEASED) if each[1] != code}
