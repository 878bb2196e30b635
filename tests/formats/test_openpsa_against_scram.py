"""Models in and out, beside SCRAM where it is installed. Its samples are read from its package."""

import random
from pathlib import Path

import pytest

import ccfdesk
from ccfdesk.formats.openpsa.reader import read_openpsa
from ccfdesk.formats.openpsa.writer import openpsa_text
from ccfdesk.model.basics.errors import InputError
from tests.drawings import (
    EXPECTED,
    case,
    channel,
    close,
    document,
    drawing,
    random_dependent_drawing,
    random_drawing,
    random_noncoherent_drawing,
    voter,
)
from tests.formats.mef import (
    SIX_DIGITS,
    T,
    define,
    events,
    group,
    model,
    needs_scram,
    q_end,
    saved,
    scram,
    tag,
)

pytestmark = needs_scram
SAMPLES = Path("/usr/share/scram/input")


def agree(*paths):
    assert q_end(*paths) == close(scram(*paths), SIX_DIGITS)


def sample(names):
    folder, *files = names.split()
    if not SAMPLES.is_dir():
        pytest.skip("SCRAM's samples are not installed")
    return [SAMPLES / folder / f"{name}.xml" for name in files]


@pytest.mark.parametrize(
    "names",
    [
        *("BSCU BSCU", "HIPPS HIPPS", "Lift lift", "SmallTree SmallTree", "Theatre theatre"),
        *(f"Baobab baobab{n} baobab{n}-basic-events" for n in (1, 2)),
        *(f"Chinese chinese {n}" for n in ("chinese-basic-events", "high-prob", "mcs_prob")),
        *("Chinese chinese mixed_mcs_prob", "ThreeMotor three_motor", "ne574 ne574"),
        *("TwoTrain two_train", "TwoTrain common_cause", "TwoTrain substitutions"),
    ],
)
def test_samples(names):
    agree(*sample(names))


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("TwoTrain two_train_alignment", 'alignment "Maintenance"'),
        ("TwoTrain nondeclarative_substitutions", 'Substitution "ExchangeValves"'),
        ("EventTrees bcd", "no fault tree"),
    ],
)
def test_samples_that_are_refused(names, cause):
    with pytest.raises(InputError, match=cause):
        read_openpsa(sample(names))


def test_a_sample_without_its_file_of_events_is_doubted():
    (doubt,) = read_openpsa(sample("Baobab baobab1"))[0].unread
    assert "figures mean nothing. Is a file of the model missing" in doubt.message


TRUE, FALSE = tag("bool", value="true"), tag("bool", value="false")


@pytest.mark.parametrize(
    "law",
    [
        tag("exponential", 1e-5, T),
        tag("exponential", 1e-3, 24),
        tag("exponential", 1e-5, tag("div", T, 2)),
        *(tag("GLM", q, 1e-5, mu, T) for q in (0, 0.02) for mu in (0, 1e-4)),
        *(tag("Weibull", 3e4, shape, shift, T) for shape in (0.7, 2.5) for shift in (0, 1000)),
        *(tag("periodic-test", 1e-5, 730, first, T) for first in (0, 100, 730, 8760, 9000)),
        tag("periodic-test", 1e-5, 720, 100, 5000),
        *(tag("periodic-test", 1e-3, mu, 730, 700, T) for mu in (0, 1e-3, 0.01)),
        tag("periodic-test", 1e-3, 0.01, 730, 730, T),
        *(
            tag("periodic-test", 7e-4, 6e-3, 4e-2, 730, first, 0.01, 20, on, 0.9, 0.02, T)
            for first in (300, 720, 9000)
            for on in (TRUE, FALSE)
        ),
        tag("sub", 1, tag("exp", tag("neg", tag("mul", 1e-5, T)))),
        tag("ite", tag("lt", T, 100), 0.1, tag("mul", 0.5, tag("exponential", 1e-4, T))),
        tag("switch", tag("case", tag("gt", 1, 2), 0.1), tag("case", tag("df", 1, 2), 0.2), 0.3),
        tag("div", tag("mod", 17, 5), tag("pow", 2, 3), tag("pi"), tag("max", 1, 2, 1.5)),
        tag("mean", tag("tanh", 1), tag("log10", 2), tag("sqrt", 0.1), tag("floor", 0.5)),
        tag("ite", tag("and", TRUE, tag("not", FALSE), tag("or", FALSE, TRUE)), 0.1, 0.2),
        tag("uniform-deviate", 0.1, 0.2),
        tag("normal-deviate", 0.1, 0.001),
        tag("lognormal-deviate", 0.01, 2, 0.95),
        tag("lognormal-deviate", -6, 0.5),
        tag("gamma-deviate", 2, 0.001),
        tag("beta-deviate", 2, 98),
    ],
)
def test_laws_in_and_out(law, tmp_path):
    path = saved(tmp_path, model(tag("or", events("A", "B")), A=law, B=1e-4))
    agree(path)
    again = saved(tmp_path, openpsa_text(read_openpsa([path])[0])[0], "again.xml")
    assert scram(again) == close(scram(path), SIX_DIGITS)


@pytest.mark.parametrize("used", ["ABCD", "ABC", "A"])
@pytest.mark.parametrize("distribution", [0.1, tag("exponential", 1e-4, T)])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.2, 3: 0.4, 4: 0.3}),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.06, 4: 0.04}),
        ("phi-factor", {1: 0.8, 2: 0.1, 3: 0.06, 4: 0.04}),
    ],
)
def test_groups_in_and_out(kind, factors, distribution, used, tmp_path):
    formula = tag("atleast", events(*used, "X", "Y"), min=2)
    text = model(formula, outside=group(kind, "ABCD", distribution, factors), X=0.01, Y=0.02)
    agree(path := saved(tmp_path, text))
    imported = read_openpsa([path])[0]
    assert [sorted(g.members) for g in ccfdesk.analyse(imported).groups] == [list("ABCD")]
    again = saved(tmp_path, openpsa_text(imported)[0], "again.xml")
    assert "define-CCF-group" in again.read_text(encoding="utf-8")
    assert (scram(again), q_end(again)) == close((q_end(path),) * 2, SIX_DIGITS)


@pytest.mark.parametrize("seed", range(15))
def test_random_logic(seed, tmp_path):
    rng = random.Random(seed)
    leaves = {f"E{i}": rng.random() for i in range(7)}
    names, gates = [*leaves, "H"], [define("house-event", "H", tag("constant", value=seed % 2))]
    for index in range(8):
        kind = rng.choice(["and", "or", "not", "xor", "nand", "nor", "atleast"])
        inputs = [events(n) for n in rng.sample(names, {"not": 1, "xor": 2}.get(kind, 3))]
        if rng.random() < 0.3:
            inputs[0] = tag("not", inputs[0])
        formula = tag(kind, *inputs, **{"min": 2} if kind == "atleast" else {})
        gates.append(define("gate", f"G{index}", formula))
        names.append(f"G{index}")
    agree(saved(tmp_path, model(tag("atleast", events(*names[8:]), min=4), *gates, **leaves)))


def exports_to_q_end(drawing, folder):
    path = saved(folder, openpsa_text(drawing)[0])
    ours = ccfdesk.analyse(drawing).q_end
    assert scram(path) == close(ours, SIX_DIGITS)
    assert q_end(path) == close(ours, 1e-9)


@pytest.mark.parametrize("name", [n for n in EXPECTED if n.startswith(("core/", "methods/"))])
def test_exported_cases(name, tmp_path):
    exports_to_q_end(ccfdesk.load(case(name)), tmp_path)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "draw", [random_drawing, random_dependent_drawing, random_noncoherent_drawing]
)
def test_exported_random_drawings(draw, seed, tmp_path):
    exports_to_q_end(document(draw(seed)), tmp_path)


@pytest.mark.parametrize("m", range(1, 7))
def test_a_vote_that_counts_one_event_several_times(m, tmp_path):
    aliases = [voter(f"{name}{n}", 1, name) for name, n in ("A1", "A2", "B1")]
    channels = [channel(name, q=q) for name, q in (("A", 0.1), ("B", 0.2), ("C", 0.3))]
    drawn = document(drawing(*channels, *aliases, voter("V", m, "A", "A1", "A2", "B", "B1", "C")))
    (path := tmp_path / "out.xml").write_text(openpsa_text(drawn)[0], encoding="utf-8")
    assert scram(path) == close(ccfdesk.analyse(drawn).q_end, SIX_DIGITS)
