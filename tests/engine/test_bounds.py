"""Where the exact diagram is too large, the figures are enclosed, and labelled so."""

import json
import random
from itertools import product

import numpy as np
import pytest
from pypdf import PdfReader

import ccfdesk
from ccfdesk.cli import main
from ccfdesk.engine import bdd, bounds
from ccfdesk.engine.structure import Gate, Structure, TooLarge
from ccfdesk.model.basics.units import bound
from tests.drawings import EXPECTED, case

USUAL = bounds.ALLOWANCES


@pytest.mark.parametrize("seed", range(25))
def test_the_diagrams_enclose_the_function_in_every_state(seed, monkeypatch):
    monkeypatch.setattr(bounds, "ALLOWANCES", (3,))
    monkeypatch.setattr(bounds, "_SMALL_MODULE", 4)
    rng, gates, count = random.Random(seed), [], 11
    states = np.array(list(product([0.0, 1.0], repeat=count))).T
    values = list(states)
    for at in range(16):
        children = rng.sample(range(count), 2) + rng.sample(range(count + at), 2)
        children = tuple({*children, count + at - 1})
        gates.append(gate := Gate(rng.randint(1, 3), children, rng.random() < 0.2))
        values.append((sum(values[c] for c in children) >= gate.at_least) ^ gate.negated)
    structure = Structure(count, tuple(gates), (len(values) - 1,))
    lower, upper = (
        diagram.evaluate(states, 1 - states, range(count))[0]
        for diagram in bounds.enclosing(structure, [0.1] * count)
    )
    assert (lower <= values[-1]).all() and (values[-1] <= upper).all()


@pytest.fixture
def too_large(monkeypatch):
    def refuse(*_, **__):
        raise TooLarge

    monkeypatch.setattr(bdd, "diagram_of", refuse)
    monkeypatch.setattr(bounds, "ALLOWANCES", (300,))
    bdd.bounds_of.cache_clear()
    return str(case("large/plant-48"))


def test_the_known_figures_lie_between(too_large, capsys):
    assert main(["analyse", too_large, "--json", "--verdict"]) == 0
    found = json.loads(capsys.readouterr().out)
    for name in ("q_s", "pfd_avg"):
        lower, upper = found["bounds"][name].values()
        assert lower < EXPECTED["large/plant-48"][name] < upper == found[name]
    assert "rests on that upper bound" in found["verdict"]["text"]
    assert ccfdesk.sweep(too_large, points=3).problems[0].code == "bounded"


def test_with_the_usual_allowance_they_are_close(too_large, monkeypatch):
    monkeypatch.setattr(bounds, "ALLOWANCES", USUAL)
    result = ccfdesk.analyse(too_large)
    assert result.pfd_avg < 1.02 * result.lower.pfd_avg


def test_a_bound_is_rounded_outwards():
    assert (bound(1.0838e-5, True), bound(9.9393e-6, False)) == ("1.09 × 10⁻⁵", "9.93 × 10⁻⁶")


def test_a_bound_is_never_shown_as_exact(too_large, tmp_path, capsys):
    assert main(["analyse", too_large, "--importance", "--methods", "--pfh"]) == 2
    assert "PFD_avg         between" in capsys.readouterr().out
    assert main(["report", too_large, "-o", str(tmp_path / "report.pdf")]) == 0
    first = PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert "≤" in first and "proven upper bounds" in " ".join(first.split())
