"""The four figures that head the window and the report. They follow the demand mode."""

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
    texts["pfh"] = "–" if result.pfh is None else scientific(result.pfh)
    return {key: texts[key] for key in MEANINGS if key != ("rrf" if result.uses_pfh else "pfh")}
