"""The four figures that head the window and the report. They follow the demand mode."""

from ccfdesk.analysis.problems import Problem
from ccfdesk.analysis.results import Result, headline
from ccfdesk.model.units import scientific

MEANINGS = {
    "pfh": ("PFH, per hour", "How often the system passes from working to failed. Exact."),
    "pfd_avg": ("PFDavg", "The mean probability, over the mission, of failing on demand. Exact."),
    "q_s": ("Qs (peak)", "The highest probability of having failed, at any time in the mission."),
    "common_cause": (
        "Common cause",
        "The part of PFDavg that is due to β, to cascades and to repeated human error.",
    ),
    "rrf": ("Risk reduction", "1 / PFDavg."),
}


def key_figures(result: Result) -> dict[str, str]:
    """By the keys of MEANINGS."""
    texts = headline(result)
    if result.pfh is None:
        return {key: texts[key] for key in MEANINGS if key != "pfh"}
    return {"pfh": scientific(result.pfh)} | {
        k: texts[k] for k in MEANINGS if k not in ("pfh", "rrf")
    }


def is_about_assumptions(problem: Problem) -> bool:
    """The remark that only counts the assumed values, which is idle where they are marked."""
    return problem.message.startswith("The figures rest on")
