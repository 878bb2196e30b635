"""Defences, each solved exactly on a changed copy of the drawing, and ranked."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import zip_longest
from typing import Literal, NamedTuple

from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.judge.verdict import as_drawn
from ccfdesk.analysis.justification import defences
from ccfdesk.analysis.justification.budget import with_intervals_times
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.review.survey import survey as survey_of
from ccfdesk.analysis.sil.shares import Share, shares
from ccfdesk.analysis.sil.trips import spurious_trips, trips_a_year
from ccfdesk.analysis.solve.goal import (
    Goal,
    band_name,
    figure_of,
    goal_of,
)
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.basics.units import percent, scientific
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.editing.operation import bypassed_in_turn
from ccfdesk.model.records.nodes import Resource, Voter, coupling_of
from ccfdesk.progress import checkpoint

DefenceKind = Literal[
    "separate", "diversity", "person", "stagger", "test", "channel", "in turn", "trip"
]
_SLIGHT, _UNNOTICED = 0.1, 1e-4  # gains, as shares of the figure
_LEAST_TRIED, _MOST_TRIED, _NODE_SOLUTIONS = 12, 60, 4000
_NAMED = 3
_RESCALED = " The factors that you entered for its model are scaled to that, and marked as assumed."


class Defence(NamedTuple):
    kind: DefenceKind
    title: str
    assumes: str
    nodes: tuple[str, ...]
    edit: Edit


class Advice(NamedTuple):
    defence: Defence
    figure: float
    sil: int
    gain: float  # the share of the present figure that goes
    meets: bool
    remark: str
    capped_by: str = ""  # the constraints, if they allow less than the figure's band
    trip_rate: float = 0.0  # 0 if it is not known

    @property
    def explanation(self) -> str:
        return f"{self.remark} {self.defence.assumes}".strip()


class Ranking(NamedTuple):
    name: str  # of the figure
    figure: float
    goal: Goal
    advice: tuple[Advice, ...]  # the best first
    notes: tuple[str, ...]
    trip_rate: float = 0.0

    def table(self) -> list[tuple[str, ...]]:
        """A heading and the rows."""
        rows = (
            (
                each.defence.title,
                scientific(each.figure),
                f"{-100 * each.gain:+.0f} %".replace("-", "−")
                if abs(each.gain) >= 0.005
                else "0 %",
                band_name(each.sil)
                + (f" ({each.capped_by})" if each.capped_by else "")
                + (", target missed" if self.goal.is_set and not each.meets else ""),
                trips_a_year(each.trip_rate),
                each.explanation,
            )
            for each in self.advice
        )
        return [("Defence", self.name, "Change", "SIL", "Trips a year", "Assumes"), *rows]


def advise(survey: Survey, at_least: int = _LEAST_TRIED, parts: Sequence[Share] = ()) -> Ranking:
    """On a large drawing only the most promising defences of each kind are tried.

    `parts` are its subsystems' shares, if they are at hand.
    """
    document, now = survey.document, figure_of(survey)
    present = as_drawn(survey, now)
    goal = goal_of(document, now)
    candidates = _Candidates(survey)
    ranked = candidates.in_turn()
    kinds = len({defence.kind for defence in ranked})
    most = max(kinds, at_least, min(_MOST_TRIED, _NODE_SOLUTIONS // len(survey.counted)))
    if len(ranked) > most:
        with suppress(InputError):
            pairs = zip(present.subsystems, parts or shares(survey), strict=True)
            ranked = candidates.in_turn({n: s.value for part, s in pairs for n in part.nodes})
    found, notes = [], [goal.note, *candidates.notes()]
    if trip_rate := spurious_trips(survey).rate:
        notes.append(f"The design has {trips_a_year(trip_rate)} spurious trips a year.")
    if present.sil < present.band:
        notes.insert(0, f"A lower figure alone does not raise the SIL. {present.finding}")
    if len(ranked) > most:
        notes.append(f"Of {len(ranked):,} defences, the {most} that looked best were solved.")
    for defence in ranked[:most] if now else ():
        checkpoint()
        try:
            check_document(changed := defence.edit(document))
            figure = figure_of(after := survey_of(changed))
        except InputError as error:
            notes.append(f"{defence.title}: not solved. {error}")
            continue
        judged = as_drawn(after, figure)
        gain, lifts, remark = 1 - figure / now, judged.sil > present.sil, ""
        if defence.kind == "channel" and gain < _SLIGHT and not lifts:
            remark = _why_so_little(survey, defence.nodes, now, figure)
        if figure and (gain > _UNNOTICED or remark or lifts):  # zero only shows a lack of data
            meets = figure < goal.highest and judged.meets_target is not False
            trips = spurious_trips(after).rate if trip_rate or defence.kind == "trip" else 0.0
            meets &= document.max_trip_rate is None or trips <= document.max_trip_rate
            cap = " and ".join(judged.limited_by) if judged.sil < judged.band else ""
            found.append(Advice(defence, figure, judged.sil, gain, meets, remark, cap, trips))
    found.sort(key=lambda advice: (-advice.sil, advice.figure))
    return Ranking(
        document.measure.name, now, goal, tuple(found), tuple(filter(None, notes)), trip_rate
    )


def _why_so_little(survey: Survey, members: Sequence[str], now: float, figure: float) -> str:
    finding = "One more channel " + ("gains next to nothing" if figure <= now else "makes it worse")
    others = tuple(group for group in survey.groups if set(members).isdisjoint(group.members))
    if len(others) < len(survey.groups):
        common = now - figure_of(dataclasses.replace(survey, groups=others))
        if common > max(2 * (now - figure), _UNNOTICED * now):
            return (
                f"{finding}, because common cause dominates these channels: without their own "
                "groups,"
                f" the system's figure would be {100 * common / now:.0f} % lower."
            )
    return f"{finding}: the result is decided by what is shared, or by other parts."


class _Candidates:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._document = survey, survey.document
        self._redundancy = redundancy = Redundancy(survey.document, survey.order[-1:])
        masks = list(connected_sets(redundancy.channels, redundancy.peers))
        masks += [1 << index for index in bits(redundancy.channels & ~sum(masks))]
        self._sets = [redundancy.names(mask) for mask in masks]
        self._beta: dict[str, float] = defaultdict(float)
        self._memberships: dict[str, int] = defaultdict(int)
        for group in survey.groups:
            for member in group.members:
                self._beta[member] += group.beta
                self._memberships[member] += 1

    def in_turn(self, figures: Mapping[str, float] | None = None) -> list[Defence]:
        """The most promising of each kind, then the next of each, and so on.

        `figures` has that of each node's subsystem, which tells more than the node's own data.
        """
        by_kind: dict[str, list[Defence]] = defaultdict(list)
        weighed = [*self._of_resources(), *self._of_channels(figures or {})]
        for _, defence in sorted(weighed, key=lambda pair: -pair[0]):
            by_kind[defence.kind].append(defence)
        return [defence for turn in zip_longest(*by_kind.values()) for defence in turn if defence]

    def notes(self) -> Iterator[str]:
        designed = {
            member
            for group in self._survey.groups
            if _is_design(self._document.by_id[group.resource])
            for member in group.members
        }
        if plain := [m for each in self._sets if each[1:] for m in each if m not in designed]:
            yield (
                f"Diversity is not weighed for {name_list(plain, _NAMED)}: the drawing has no"
                " common cause of design or software for them."
            )

    def _size(self, name: str) -> float:
        """Roughly what a node's own failures come to, to choose what is worth solving."""
        data = self._document.by_id[name].data.in_operation
        if self._document.measure.is_rate:
            return data.lambda_du
        interval = max((test.interval for test in data.tests), default=self._document.mission_time)
        return data.q + data.lambda_du * interval / 2 + data.lambda_dd * data.mttr

    def _of_resources(self) -> Iterator[tuple[float, Defence]]:
        groups = defaultdict(list)
        for group in self._survey.groups:
            groups[group.resource].append(group)
        for name in self._survey.order:
            node = self._document.by_id[name]
            if not isinstance(node, Resource) or node.kind == "hazard":
                continue
            estimate = coupling_of(node).estimate
            if estimate is not None and estimate.defence:
                continue
            own = groups[name]
            weight = self._size(name) + sum(g.beta * self._size(g.members[0]) for g in own)
            members = [member for group in own for member in group.members]
            if node.kind in ("operator", "maintenance") or node.human_error:
                if own or node.human_error:
                    weight += node.human_error.p if node.human_error else 0.0
                    yield weight, _second_person(node, bool(own))
            elif node.kind not in ("design", "software") and (own or node.data.is_dangerous):
                copies = len(defences.trains(self._document, name, self._redundancy))
                if copies > 1:
                    yield weight, self._separation(node, copies)
            if own and _is_design(node):
                assumes = (
                    f"Assumes that another make or principle halves the β of {quote(name)}, at"
                    " the same failure rates. Other common causes stay."
                )
                assumes += _RESCALED if any(group.dependence.has_own_beta for group in own) else ""
                title = f"Make {name_list(members, _NAMED)} diverse"
                edit = partial(defences.with_half_beta, name=name, why=assumes)
                yield weight, Defence("diversity", title, assumes, (name,), edit)

    def _separation(self, resource: Resource, copies: int) -> Defence:
        assumes = f"Assumes {copies} separate copies with the same data, so that no channels that"
        assumes += " back each other up share one."
        if residual := defences.residual_beta(self._survey, resource.id):
            assumes += f" An assumed β of {percent(residual)} stays between them."
        else:
            assumes += " The other common causes stay."
        edit = partial(defences.separated, name=resource.id)
        return Defence("separate", f"Separate {quote(resource.id)}", assumes, (resource.id,), edit)

    def _of_channels(self, figures: Mapping[str, float]) -> Iterator[tuple[float, Defence]]:
        nodes = self._document.by_id
        halve = partial(with_intervals_times, factor=0.5)
        harmless = "Assumes that every test interval is halved, and that tests do no harm."
        tested = tuple(name for name in self._survey.counted if nodes[name].data.tests)
        for members in self._sets:
            size, names = max(map(self._size, members)), name_list(members, _NAMED)
            is_backed = self._redundancy.partners[self._redundancy.index[members[0]]]
            weight = size * (self._beta[members[0]] + size if is_backed else 1.0)
            weight = figures.get(members[0], weight)
            plans = {nodes[member].data.tests for member in members}
            if any(plans):
                title, edit = f"Test {names} twice as often", partial(halve, names=members)
                yield weight, Defence("test", title, harmless, members, edit)
                if set(tested) <= set(members):
                    tested = ()
            if members[1:] and len(plans) == 1 and all(plans):
                assumes = (
                    "Assumes evenly spread tests, and a procedure that checks and repairs the"
                    " others whenever a test finds one failed."
                )
                edit = partial(defences.staggered, members=members)
                yield (
                    weight,
                    Defence("stagger", f"Stagger the tests of {names}", assumes, members, edit),
                )
            yield from ((weight, defence) for defence in self._of_operation(members))
            users = (nodes[user] for member in members for user in self._document.users[member])
            is_needed = any(isinstance(u, Voter) and u.m == len(u.inputs) for u in users)
            if any(nodes[member].data.is_dangerous for member in members) and not is_needed:
                yield weight, self._another_channel(members)
        if tested:
            edit = partial(halve, names=tested)
            yield (
                float("inf"),
                Defence("test", "Test everything twice as often", harmless, tested, edit),
            )

    def _of_operation(self, members: tuple[str, ...]) -> Iterator[Defence]:
        nodes, names = [self._document.by_id[m] for m in members], name_list(members, _NAMED)
        if sum(node.data.is_bypassed for node in nodes) > 1:
            assumes = "Assumes that each is back in service before the next is bypassed."
            edit = partial(bypassed_in_turn, names=members)
            yield Defence("in turn", f"Bypass {names} one after the other", assumes, members, edit)
        if waiting := [node.id for node in nodes if node.data.in_operation.lambda_dd]:
            assumes = "Assumes that a channel votes to trip as soon as it detects its own failure."
            how = partial(edits.with_failure, on_detected="trip")
            edit = partial(edits.change, ids=waiting, how=how)
            yield Defence("trip", f"Let {names} trip on a detected failure", assumes, members, edit)

    def _another_channel(self, members: tuple[str, ...]) -> Defence:
        model = max(members, key=lambda member: (self._memberships[member], self._size(member)))
        assumes = f"Assumes a twin of {quote(model)} that shares all that it needs, and a vote that"
        assumes += " needs no more working channels than now."
        if not self._beta[model]:
            assumes += f" Their β is assumed to be at least {percent(defences.NEW_PAIR_BETA)}."
        if any(g.model != "beta" and model in g.members for g in self._survey.groups):
            assumes += " How often a common cause takes the whole larger group is extrapolated."
        edit = partial(defences.with_another_channel, name=model)
        return Defence("channel", f"Add a channel like {quote(model)}", assumes, members, edit)


def _is_design(node: object) -> bool:
    """A resource of no particular kind, or with an estimate, may stand for every cause."""
    return isinstance(node, Resource) and (
        node.kind in ("design", "software", "other") or coupling_of(node).estimate is not None
    )


def _second_person(resource: Resource, has_groups: bool) -> Defence:
    effects = ["halves its β"] if has_groups else []
    effects += ["lowers the dependence of its errors by one level"] if resource.human_error else []
    assumes = (
        f"Assumes that a second person, working apart from the first, {' and '.join(effects)}."
        " They still share procedures and training."
    )
    edit = partial(defences.with_second_person, name=resource.id, why=assumes)
    title = f"Use a second person beside {quote(resource.id)}"
    return Defence("person", title, assumes, (resource.id,), edit)
