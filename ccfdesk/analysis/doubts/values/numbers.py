"""Doubts about numbers that nobody entered, or that lie far outside practice."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from ccfdesk.analysis.ccf.set_beta import typed_beta_d, with_beta
from ccfdesk.analysis.doubts.facts import CauseFacts, Facts
from ccfdesk.analysis.doubts.rule import Doubt, Reading, cause_rule, rule
from ccfdesk.analysis.review.problems import Cure
from ccfdesk.model.basics.errors import name_list, quote, verb
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import RATE, YEAR, percent
from ccfdesk.model.checks.link_checks import repeated
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Channel, Markov, Node
from ccfdesk.model.records.requirements import with_caveat

_LEAST_RATE = 1e-12  # a thousandth of a FIT; any rate per hour, mistyped as FIT, lies below it
_LEAST_IN_THE_FIELD = {"sensor": 5e-9, "final element": 2e-8}
_LEAST_BETA = 1e-3 + 1e-12  # any β up to 0.1, mistyped as a percentage, lies below it


@rule("starting-values", "values")
def starting_values(facts: Facts) -> Iterator[Doubt]:
    """A rate, q or time is still the palette's, or an import's default."""
    nodes = [n for n in facts.nodes if _has_starting_value(n)] if facts.makes_a_claim else []
    rates = tuple(n.id for n in nodes if {"lambda_du", "transitions"}.intersection(n.assumed))
    others = tuple(node.id for node in nodes if node.id not in rates)
    for names in filter(None, (rates, others)):
        fields = {field: None for node in nodes if node.id in names for field in node.assumed}
        labels = (
            facts.document.intent.labels.get(field, FIELDS[field].label)
            for field in fields
            if field != "beta"
        )
        what = ", ".join(labels) or "λ DU"
        yield Doubt(
            f"{name_list(names)} still {verb(names, 'hold')} starting values, which nobody has"
            f" entered or confirmed: {what}.",
            names,
            cure=Cure("Confirm these values", partial(edits.change, ids=names, how=_vouched_for)),
        )


def _has_starting_value(node: Node) -> bool:
    data, caveats = node.data, getattr(node, "caveats", ())
    counts = {"tests": data.tests and data.lambda_du, "mttr": data.lambda_dd, "beta": False}
    return "illustrative" in caveats or any(counts.get(field, True) for field in node.assumed)


def _vouched_for(node: Node) -> Node:
    node = replace(node, assumed=tuple(field for field in node.assumed if field == "beta"))
    if isinstance(node, Markov) or "illustrative" not in node.caveats:
        return node
    return replace(node, device=None, caveats=with_caveat(node.caveats, "illustrative", False))


@cause_rule("starting-values", "values")
def customary_frequency(facts: CauseFacts) -> Iterator[Doubt]:
    if facts.cause.assumed and facts.scenario.tolerable is not None:
        yield Doubt(
            f"The frequency of {quote(facts.cause.name)} is only a customary one. Enter this"
            " plant's, or confirm it.",
            cure=Cure("Confirm this frequency", facts.setting(assumed=False)),
        )


def _is_vouched_for(node: Node) -> bool:
    """It has the data of a device with a source."""
    return not isinstance(node, Markov) and bool(node.device and node.source and not node.caveats)


@rule("odd-rate", "values")
def rates_in_the_wrong_unit(facts: Facts) -> Iterator[Doubt]:
    for field in ("lambda_du", "lambda_dd"):
        rates = ((n, getattr(n.data, field)) for n in facts.nodes)
        if tiny := {n.id: r for n, r in rates if 0 < r < _LEAST_RATE and not _is_vouched_for(n)}:
            first, how = next(iter(tiny.values())), partial(_scaled, field=field, factor=1e9)
            yield Doubt(
                f"{FIELDS[field].label} of {name_list(list(tiny))} is far below that of any real"
                f" device: {RATE.show(first, 'FIT')}. Was {RATE.show(first * 1e9, '/h')} meant?",
                tuple(tiny),
                Reading(
                    "Read it as per hour",
                    partial(edits.change, ids=list(tiny), how=how),
                    "that is per hour, and not in FIT",
                ),
                about="" if field == "lambda_du" else field,
            )


def _scaled(node: Node, field: str, factor: float) -> Node:
    rate = float(f"{getattr(node.data, field) * factor:.12g}")
    return replace(edits.with_failure(node, **{field: rate}), device=None)


def _field_devices(facts: Facts) -> list[Channel]:
    nodes = facts.nodes if facts.is_safety else ()
    return [n for n in nodes if isinstance(n, Channel) and n.stage in _LEAST_IN_THE_FIELD]


@rule("odd-rate", "values")
def rates_too_good(facts: Facts) -> Iterator[Doubt]:
    """Better than any sensor or final element is in the field."""
    if odd := [
        node
        for node in _field_devices(facts)
        if _LEAST_RATE <= node.data.lambda_du < _LEAST_IN_THE_FIELD[str(node.stage)] * (1 - 1e-9)
        and not _is_vouched_for(node)
    ]:
        names, rate = tuple(node.id for node in odd), odd[0].data.lambda_du
        per_hour = partial(_scaled, field="lambda_du", factor=YEAR)
        is_per_year = all(node.data.lambda_du * YEAR < 1e-5 for node in odd)
        yield Doubt(
            f"λ DU of {name_list(names)} is below that of any {odd[0].stage} in the field:"
            f" {RATE.show(rate, 'FIT', 3)}. Check its unit. If a certificate gives it, save the"
            " data as a device with that source.",
            names,
            cure=Cure(
                f"It is {RATE.show(rate * YEAR, '/h', 3)}, and not per year",
                partial(edits.change, ids=names, how=per_hour),
            )
            if is_per_year
            else None,
        )


@rule("all-detected", "values")
def all_detected(facts: Facts) -> Iterator[Doubt]:
    if names := tuple(
        node.id
        for node in facts.nodes
        if facts.is_safety
        and getattr(node, "stage", None)
        and (data := node.data).tests
        and data.lambda_dd
        and not (data.lambda_du or data.q or data.law)
    ):
        yield Doubt(
            f"{name_list(names)} {verb(names, 'get')} a proof test, but λ DU is 0: diagnostics"
            " would find every dangerous failure. Was the rate put into the wrong field?",
            names,
            Reading(
                "Take the rate as λ DU",
                partial(edits.change, ids=names, how=_undetected),
                "that rate is λ DU",
            ),
        )


def _undetected(node: Node) -> Node:
    return replace(
        edits.with_failure(node, lambda_du=node.data.lambda_dd, lambda_dd=0.0), device=None
    )


@rule("failed-member", "values")
def failed_members(facts: Facts) -> Iterator[Doubt]:
    certain = {node.id for node in facts.nodes if node.data.q == 1}
    for group in facts.survey.groups if certain else ():
        if failed := [member for member in group.members if member in certain]:
            yield Doubt(
                f"q = 1 says that {name_list(failed)} always {verb(failed, 'fail')}, and that sizes"
                f" the common events of {quote(group.resource)} too. Was 1 % meant?",
                (*failed, group.resource),
            )


@rule("odd-beta", "values")
def odd_betas(facts: Facts) -> Iterator[Doubt]:
    for service, groups in facts.survey.sharing:
        name = service.resource.id
        if typed := next((g.typed_beta for g in groups if 0 < g.typed_beta < _LEAST_BETA), 0.0):
            meant, how = percent(100 * typed), partial(with_beta, groups=groups, beta=100 * typed)
            yield Doubt(
                f"The β of {quote(name)} is only {percent(typed)}. Was {meant} meant?",
                (name,),
                Reading(
                    f"Set β to {meant}",
                    partial(edits.change, ids=[name], how=how),
                    f"its β is {meant}",
                ),
            )


@rule("odd-beta", "values")
def betas_out_of_order(facts: Facts) -> Iterator[Doubt]:
    """What diagnostics find is less often common than what stays hidden, so one is mistyped."""
    for service, groups in facts.survey.sharing if facts.is_safety else ():
        name = service.resource.id
        if odd := next((g for g in groups if 0 < g.beta * (1 + 1e-9) < g.beta_d), None):
            least = typed_beta_d(odd)
            how = partial(with_beta, groups=groups, beta=least)
            yield Doubt(
                f"The β of {quote(name)} is {percent(odd.typed_beta)}, which is less than its β"
                f" detected of {percent(least)}.",
                (name,),
                Reading(
                    f"Set β to {percent(least)}",
                    partial(edits.change, ids=[name], how=how),
                    f"its β is {percent(least)}",
                ),
                about="beta_d",
            )


@cause_rule("odd-frequency", "values")
def never_a_demand(facts: CauseFacts) -> Iterator[Doubt]:
    if facts.cause.frequency == 0:
        yield Doubt(f"The cause {quote(facts.cause.name)} has a frequency of 0, so it never comes.")


@cause_rule("odd-modifier", "values")
def odd_modifiers(facts: CauseFacts) -> Iterator[Doubt]:
    name, modifiers = quote(facts.cause.name), facts.cause.modifiers
    if repeated([folded(modifier.name) for modifier in modifiers if modifier.name]):
        yield Doubt(f"The cause {name} has one modifier twice.", about="twice")
    if not all(modifier.p for modifier in modifiers):
        yield Doubt(f"The cause {name} has a modifier of 0, so it never does harm.", about="zero")
