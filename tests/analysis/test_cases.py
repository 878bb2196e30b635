"""The reference cases, whose figures come from enumeration or from arithmetic in 150 digits."""

import pytest

import ccfdesk
from tests.drawings import EXPECTED, case, close

SMALL = [name for name in EXPECTED if name.startswith(("core/", "methods/"))]
LARGE = ["large/plant-48", "large/plant-500", "large/7oo12-mgl", "large/48oo64-mgl"]


@pytest.mark.parametrize("name", SMALL + LARGE)
def test_figures(name):
    result = ccfdesk.analyse(case(name))
    for figure in ("q_s", "q_end", "pfd_avg"):
        assert getattr(result, figure) == close(EXPECTED[name][figure])


@pytest.mark.parametrize("name", SMALL)
def test_groups(name):
    found = [(group.resource, list(group.members)) for group in ccfdesk.analyse(case(name)).groups]
    assert sorted(found) == [(g["resource"], g["members"]) for g in EXPECTED[name]["groups"]]


@pytest.mark.parametrize("name", [name for name in SMALL if "at_beta" in EXPECTED[name]])
def test_sweep_values(name):
    sweep = ccfdesk.sweep(case(name))
    for beta, expected in EXPECTED[name]["at_beta"].items():
        result = ccfdesk.analyse(case(name), beta=float(beta))
        assert {"q_s": result.q_s, "pfd_avg": result.pfd_avg} == close(expected)
        if sweep.beta[-1] == 0.25:
            at = sweep.beta.index(float(beta))
            assert {"q_s": sweep.q_s[at], "pfd_avg": sweep.pfd_avg[at]} == close(expected)
