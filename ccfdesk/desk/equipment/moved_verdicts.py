"""What one edit did to the verdicts of a project, in a sentence."""

from collections import defaultdict

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import count, name_list
from ccfdesk.present.blocks import Answer
from ccfdesk.present.project import function_line, scenario_line
from ccfdesk.progress import checkpoint

_OF_A_SCENARIO = {"met": "tolerable", "missed": "too frequent"}
_GOOD, _BAD = ("met", "tolerable"), ("missed", "too frequent")
_NO_RESULT = "without a result"


def verdicts_moved(before: ProjectAssessment, after: ProjectAssessment) -> Answer:
    """Only what the edit has touched is judged."""
    states: list[tuple[str, str, str]] = []
    for name in (name for name in after.drawings.functions if name in before.drawings.functions):
        checkpoint()
        if _substance(before, name) != _substance(after, name):
            states.append((name, _function_state(before, name), _function_state(after, name)))
    for name, scenario in after.drawings.scenarios.items():
        checkpoint()
        parties = {party for cause in scenario.causes for party in cause.parties}
        if name in before.drawings.scenarios and (
            before.drawings.scenarios[name] != scenario
            or any(_substance(before, party) != _substance(after, party) for party in parties)
        ):
            states.append((name, _scenario_state(before, name), _scenario_state(after, name)))
    moves = defaultdict(list)
    for name, old, new in states:
        if old != new:
            moves[old, new].append(name)
    if not moves:
        judged = f", of {count(len(states), 'verdict')} that it bears on" * bool(states[1:])
        return Answer(f"That edit moved none{judged}." if judged else "That edit moved no verdict.")
    told = (
        f"{name_list(names, 4)} {'were' if names[1:] else 'was'} {old}, and "
        f"{'are' if names[1:] else 'is'} now {new}."
        for (old, new), names in sorted(moves.items(), key=lambda move: move[0][1] in _GOOD)
    )
    reached = {new for _, new in moves}
    if reached.issubset(_GOOD):
        return Answer(" ".join(told), "good")
    return Answer(" ".join(told), "doubt" if reached.isdisjoint(_BAD) else "bad")


def _substance(whole: ProjectAssessment, name: str) -> object:
    assessment = whole.function(name)
    return assessment.surroundings, assessment.document.substance


def _function_state(whole: ProjectAssessment, name: str) -> str:
    if (verdict := function_line(whole, name).verdict) is None:
        return _NO_RESULT
    return verdict.state or "without a target"


def _scenario_state(whole: ProjectAssessment, name: str) -> str:
    found = scenario_line(whole, whole.drawings.scenarios[name]).found
    if found is None:
        return _NO_RESULT
    state = found.verdict.state or "without a limit"
    return _OF_A_SCENARIO.get(state, state)
