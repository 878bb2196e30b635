"""The figures that head the window and the report. They follow the demand mode."""

from typing import TYPE_CHECKING

from ccfdesk.analysis.solve.results import Result, headline
from ccfdesk.model.basics.units import scientific

if TYPE_CHECKING:
    from ccfdesk.analysis.judge.verdict import Verdict

MEANINGS = {
    "pfh": ("PFH, per hour", "How often the system passes from working to failed. Exact."),
    "pfd_avg": ("PFDavg", "The mean probability, over the mission, of failing on demand."),
    "cautious": ("If read cautiously", "The same figure, with every open doubt read cautiously."),
    "q_s": ("Qs (peak)", "The highest probability of having failed, at any time in the mission."),
    "common_cause": (
        "Common cause",
        "The part of PFDavg that is due to β, to cascades and to repeated human error.",
    ),
    "rrf": ("Risk reduction", "1 / PFDavg."),
}


def key_figures(result: Result, verdict: "Verdict | None" = None) -> dict[str, str]:
    """By the keys of MEANINGS, for those that apply."""
    texts = headline(result)
    if result.measure.is_rate:
        texts["pfh"] = "–" if result.pfh is None else scientific(result.pfh)
        del texts["rrf"]
    if (
        verdict
        and verdict.cautious
        and verdict.cautious.figure > verdict.figure
        and verdict.open_doubts
    ):
        texts["cautious"] = scientific(verdict.cautious.figure)
    keys = list(MEANINGS)
    keys.insert(1 if result.measure.is_rate else 2, keys.pop(2))  # beside the figure that it is of
    return {key: texts[key] for key in keys if key in texts}
