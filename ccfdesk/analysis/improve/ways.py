"""The ways to a target: real edits, each judged by the ordinary verdict, the cheapest first."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.improve.candidates import candidates
from ccfdesk.analysis.improve.changes import KINDS, NAMED, Change, Ladder
from ccfdesk.analysis.improve.costs import cost_of_change
from ccfdesk.analysis.improve.goals import Goal, Standing, goals_of, interruptions, new_doubts
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.measures import Measure
from ccfdesk.model.records.prices import ChosenWay
from ccfdesk.progress import checkpoint

_UNNOTICED = 0.005  # a gain, as a share of the figure
_LEAST_TRIED, _MOST_TRIED, _NODE_SOLUTIONS = 12, 60, 4000
_PAIRED, _PAIRS_SHOWN, _SHORT_SHOWN, _MOST_STEPS = 8, 4, 4, 4
_MOST_SETTLED = 6  # new doubts of one function or scenario
_ACCEPTS = "Applying it accepts the doubt about that."
_OF_NEW_TWINS = (
    "no-group",
    "pair-beta",
    "one-sided",
)  # their cautious readings become part of the way
_HELPS_TRIED, _HELPS_SHOWN = 24, 8  # where there is no target to reach
MOST_OTHERS = 12  # of the functions and scenarios that a way touches, so many are judged again


class Effect(NamedTuple):
    """What a way does to another function or scenario. None where that was not solved."""

    goal: Goal
    before: Standing | None = None
    after: Standing | None = None

    @property
    def is_harmed(self) -> bool:
        return bool(self.before and self.after and self.before.reaches and not self.after.reaches)


class Way(NamedTuple):
    goal: Goal
    changes: tuple[Change, ...]  # more than one only where fewer are not enough
    edit: Edit  # of the project
    before: Standing
    after: Standing
    interruptions: float  # spurious trips or outages per hour; 0 if not known
    others: tuple[Effect, ...]
    cost: float | None  # per hour
    lacking_prices: tuple[str, ...]
    notes: tuple[str, ...]  # on how the doubts that its changes raise are settled

    @property
    def title(self) -> str:
        first, *rest = (change.title for change in self.changes)
        titles = [first, *(title[0].lower() + title[1:] for title in rest)]
        return "; ".join(titles) if rest[1:] else ", and ".join(titles)

    @property
    def assumes(self) -> str:
        sentences = [change.assumes for change in self.changes]
        sentences += self.notes
        return " ".join(dict.fromkeys(sentences))

    @property
    def nodes(self) -> tuple[str, ...]:
        return tuple({name: None for change in self.changes for name in change.nodes})

    @property
    def raises_figure(self) -> bool:
        """As drawn. It then gains under the cautious readings, or on another part of the target."""
        return self.after.figure > self.before.figure * (1 + _UNNOTICED)

    def chosen(self, project: Document) -> Document:
        """The project with this way applied, and with a record of it for the report."""
        figures = (self.before.cautious, self.after.cautious)
        record = ChosenWay(self.goal.name, self.title, self.assumes, *figures, self.cost)
        changed = self.edit(project)
        return replace(changed, chosen=(*changed.chosen, record))


class Ways(NamedTuple):
    goal: Goal
    measure: Measure
    now: Standing
    interruptions: float
    ways: tuple[Way, ...]  # those that reach the target first
    is_by_cost: bool  # else by the effort that their kind usually takes
    untried: int  # changes that a large drawing left no time for


class _Trial(NamedTuple):
    changes: tuple[Change, ...]
    edits: tuple[Edit, ...]
    project: ProjectAssessment
    standing: Standing
    notes: tuple[str, ...] = ()


def ways_to_target(project: ProjectAssessment, goal: Goal, most: int = _MOST_TRIED) -> Ways:
    """With no target to reach, they are what would help most. Raises InputError."""
    if not goal.is_scenario and project.function(goal.name).analysable().result.lower:
        raise InputError("The drawing is too large for an exact figure, so no change is tried.")
    return _Search(project, goal).ways(most)


def _distance(trial: _Trial) -> tuple[int, float]:
    """Both figures count, since a limit on credit can hide a gain until it is lifted too."""
    standing = trial.standing
    return -standing.sil, standing.cautious**2 * standing.figure


def _in_turn(edits: Iterable[Edit], project: Document) -> Document:
    for edit in edits:
        project = edit(project)
    return project


class _Search:
    def __init__(self, project: ProjectAssessment, goal: Goal) -> None:
        self._project, self._goal, self._now = project, goal, goal.standing(project)
        self._parties = goal.parties(project.drawings)
        self._interruptions = self._interruptions_in(project)
        self._trials: dict[tuple[int, ...], _Trial | None] = {}

    def ways(self, most: int) -> Ways:
        project, now = self._project, self._now
        size = sum(len(project.drawings.members(party)) for party in self._parties)
        most = min(most, max(_LEAST_TRIED, _NODE_SOLUTIONS // max(1, size)))
        most = most if now.is_short else min(most, _HELPS_TRIED)
        ladders = candidates(project, self._goal, most) if now.figure else []
        tried = [(ladder, self._best_of(ladder)) for ladder in ladders[:most]]
        found = [(ladder, trial) for ladder, trial in tried if trial and self._helps(trial)]
        found.sort(key=lambda pair: _distance(pair[1]))
        singles = [trial for _, trial in found]
        if now.is_short:
            ways = list(self._finished(each for each in singles if each.standing.reaches))
            short = [pair for pair in found if not pair[1].standing.reaches]
            if not ways:
                ways = list(self._finished(self._pairs(short, most // 2)))
            if not ways:
                ways = list(self._finished(self._step_by_step(short, most)))
            by_cost = self._sort(ways)
            ways = ways[:_PAIRS_SHOWN] if ways and ways[0].changes[1:] else ways
            nearer = [trial for _, trial in short if not self._is_worse(trial)]
            ways += self._finished(nearer[:_SHORT_SHOWN])
        else:
            ways, by_cost = list(self._finished(singles[:_HELPS_SHOWN])), False
        measure, untried = self._goal.measure(project), max(0, len(ladders) - most)
        return Ways(self._goal, measure, now, self._interruptions, tuple(ways), by_cost, untried)

    def _sort(self, ways: list[Way]) -> bool:
        """Puts the cheapest first, and tells whether prices decided that."""
        is_priced = self._project.project.prices is not None and any(w.cost for w in ways)

        def rank(way: Way) -> tuple[object, ...]:
            effort = sorted((KINDS.index(change.kind) for change in way.changes), reverse=True)
            cost = (way.cost is None, way.cost or 0.0) if is_priced else ()
            is_harmful = any(effect.is_harmed for effect in way.others)
            return (
                not way.after.reaches,
                is_harmful,
                way.raises_figure,
                *cost,
                effort,
                len(way.nodes),
                way.after.cautious,
            )

        ways.sort(key=rank)
        return is_priced

    def _helps(self, trial: _Trial) -> bool:
        now, then = self._now, trial.standing
        ratios = (then.cautious / now.cautious, then.figure / now.figure)
        is_lower = (
            min(ratios) < 1 - _UNNOTICED and max(ratios) < 1 + _UNNOTICED and then.sil >= now.sil
        )
        is_lifted = then.sil > now.sil or then.reaches > now.reaches
        # Where two subsystems lack fault tolerance, a leg for one lifts nothing by itself.
        may_lift = bool(now.capped_by) and trial.changes[0].kind in ("leg", "model")
        return bool(then.figure) and (is_lower or is_lifted or (may_lift and now.is_short))

    def _is_worse(self, trial: _Trial) -> bool:
        """Like with like: a way may draw the common cause that today's doubt only supposes."""
        return trial.standing.cautious > self._now.cautious * (1 + _UNNOTICED)

    def _best_of(self, ladder: Ladder, beside: Sequence[Change] = ()) -> _Trial | None:
        """The mildest rung that reaches the target; if none does, the strongest."""
        if not self._now.is_short:
            return self._trial([ladder[0], *beside])
        strongest = next(filter(None, (self._trial([r, *beside]) for r in ladder[::-1])), None)
        if strongest is None or strongest.standing.reaches or not self._helps(strongest):
            trials = (self._trial([rung, *beside]) for rung in ladder)
            return next((each for each in trials if each and each.standing.reaches), strongest)
        return strongest

    def _pairs(self, singles: Sequence[tuple[Ladder, _Trial]], most: int) -> Iterator[_Trial]:
        """Of the changes that gain most, and of those that the constraints may ask for."""
        legs = [pair for pair in singles if pair[0][0].kind == "leg" and self._now.capped_by]
        ranked = [*legs, *(pair for pair in singles if not any(pair is leg for leg in legs))]
        places = combinations(range(min(len(ranked), _PAIRED + len(legs))), 2)
        for first, second in sorted(places, key=sum)[:most]:
            (ladder, one), (other_ladder, other) = ranked[first], ranked[second]
            if _are_alternatives(one.changes[0], other.changes[0]):
                continue
            both = self._trial([*one.changes, *other.changes])
            if both is None or not both.standing.reaches:
                continue
            both = self._best_of(ladder, other.changes) or both
            milder = [change for change in both.changes if change in ladder]
            yield self._best_of(other_ladder, milder) or both

    def _step_by_step(
        self, singles: Sequence[tuple[Ladder, _Trial]], most: int
    ) -> Iterator[_Trial]:
        """Where no pair is enough: the change that gains most, and the next, until it is."""
        rest = [trial.changes[0] for _, trial in singles[: most // _MOST_STEPS]]
        best = singles[0][1] if singles else None
        while best and len(best.changes) < _MOST_STEPS and not best.standing.reaches:
            made = best.changes
            rest = [each for each in rest if not any(_are_alternatives(each, c) for c in made)]
            trials = filter(None, (self._trial([*made, change]) for change in rest))
            best = min(trials, key=lambda t: (not t.standing.reaches, _distance(t)), default=None)
        if best and best.standing.reaches:
            for change in best.changes:  # a later step may have made an earlier one needless
                fewer = self._trial([each for each in best.changes if each is not change])
                best = fewer if fewer and fewer.standing.reaches else best
            yield best

    def _trial(self, changes: Sequence[Change]) -> _Trial | None:
        """None if the result is no sound project, or raises a doubt of its own."""
        ordered = tuple(sorted(changes, key=lambda change: KINDS.index(change.kind)))
        if (key := tuple(map(id, ordered))) not in self._trials:
            edits = tuple(change.edit for change in ordered)
            start = _Trial(ordered, (), self._project, self._now)
            self._trials[key] = self._settled(start, edits, [self._goal])
        return self._trials[key]

    def _settled(
        self, trial: _Trial, edits: Sequence[Edit], goals: Sequence[Goal]
    ) -> _Trial | None:
        """The trial after these edits, with the doubts settled that its changes can settle."""
        adds_twins = any(change.kind in ("leg", "separate") for change in trial.changes)
        for _ in range(_MOST_SETTLED * len(goals)):
            checkpoint()
            try:
                project = trial.project
                if edits:
                    changed = _in_turn(edits, project.project)
                    check_document(changed, project.project)
                    project = ProjectAssessment(changed, project)
                standing = self._goal.standing(project)
                doubts = [
                    (goal, doubt)
                    for goal in goals
                    for doubt in new_doubts(
                        goal.standing(self._project), goal.standing(project), self._old_nodes
                    )
                ]
            except InputError:
                return None
            trial = trial._replace(edits=(*trial.edits, *edits), project=project, standing=standing)
            if not doubts:
                return trial
            goal, doubt = doubts[0]
            if adds_twins and doubt.code in _OF_NEW_TWINS and doubt.supposing:
                edits = [partial(goal.cured, doubt)]
                note = f"For {name_list(doubt.nodes, NAMED)}, it assumes that {doubt.supposing}."
                trial = trial._replace(notes=(*trial.notes, note))
            elif because := next(
                filter(None, (c.answers.get(doubt.code) for c in trial.changes)), ""
            ):
                edits = [partial(goal.accepted, doubt, because)]
                trial = trial._replace(notes=(*trial.notes, _ACCEPTS))
            else:
                return None
        return None

    @property
    def _old_nodes(self) -> Container[str]:
        return self._project.project.by_id

    def _finished(self, trials: Iterable[_Trial]) -> Iterator[Way]:
        """With all that is told of a way beside its figure."""
        before = self._project
        for tried in trials:
            touched = self._touched(tried.project)
            judged = [goal for goal in touched[:MOST_OTHERS] if self._is_solvable(goal)]
            if (trial := self._settled(tried, (), [self._goal, *judged])) is None:
                continue
            others = (
                Effect(goal, goal.standing(before), goal.standing(trial.project))
                if goal in judged
                else Effect(goal)
                for goal in touched
            )
            rate = self._interruptions_in(trial.project)
            outlays = (outlay for change in trial.changes for outlay in change.outlays)
            more = rate - self._interruptions if rate and self._interruptions else 0.0
            yield Way(
                self._goal,
                trial.changes,
                partial(_in_turn, trial.edits),
                self._now,
                trial.standing,
                rate,
                tuple(others),
                *cost_of_change(before.project, trial.project.project, outlays, more),
                trial.notes,
            )

    def _is_solvable(self, goal: Goal) -> bool:
        try:
            goal.standing(self._project)
        except InputError:
            return False
        return True

    def _touched(self, after: ProjectAssessment) -> list[Goal]:
        """The other functions and scenarios that stand on a node which has changed."""
        before, old = self._project.drawings, self._project.project.by_id
        changed = (n.id for n in after.project.nodes if n.id in old and n != old[n.id])
        drawings = {owner for name in changed for owner in before.used_in[name]}
        drawings |= {
            name
            for name, function in before.functions.items()
            if (now := after.drawings.functions.get(name, function)).signals != function.signals
            or now.top != function.top
        }
        return [
            goal
            for goal in goals_of(before)
            if goal != self._goal and not drawings.isdisjoint(goal.parties(before))
        ]

    def _interruptions_in(self, project: ProjectAssessment) -> float:
        """For a scenario, those of all its functions."""
        functions = (name for name in self._parties if name in project.drawings.functions)
        return sum(interruptions(project.function(name)) for name in functions)


def _are_alternatives(one: Change, other: Change) -> bool:
    """Two changes of one thing, of which the second would undo or repeat the first."""
    kinds = {one.kind, other.kind}
    is_same = len(kinds) == 1 or kinds == {"interval", "campaign"} or "separate" in kinds
    return is_same and not set(one.nodes).isdisjoint(other.nodes)
