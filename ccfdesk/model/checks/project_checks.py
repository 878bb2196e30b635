"""What a project must satisfy, beside the checks of its stock of nodes."""

from collections import Counter
from collections.abc import Collection

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, count, quote, suggestion
from ccfdesk.model.basics.fields import check_fields, declared
from ccfdesk.model.basics.limits import check_fraction, check_time
from ccfdesk.model.checks.link_checks import (
    MAX_COORDINATE,
    check_known,
    check_links,
    check_settings,
    check_top,
)
from ccfdesk.model.project.drawings import settings_in
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Campaign
from ccfdesk.model.records.nodes import Channel, Voter
from ccfdesk.model.records.prices import Prices
from ccfdesk.model.records.requirements import Device
from ccfdesk.model.records.scenarios import Cause
from ccfdesk.model.structure.graph import sources_first

MAX_FUNCTIONS = MAX_SCENARIOS = 5000
MAX_CAMPAIGNS, MAX_ALLOWED, MAX_COST = 20_000, 100, 1e15


def check_project(project: Document) -> None:
    _check_prices(project)
    if project.functions and project.top is not None:
        raise InputError("A project has no top: each of its functions has its own.")
    for noun, items, limit in (
        ("function", project.functions, MAX_FUNCTIONS),
        ("scenario", project.scenarios, MAX_SCENARIOS),
        ("campaign", project.campaigns, MAX_CAMPAIGNS),
    ):
        if len(items) > limit:
            raise InputError(f"The project has {count(len(items), noun)}; the limit is {limit:,}.")
        for name, times in Counter(item.id for item in items).items():
            if times > 1 or not name.strip():
                raise InputError(
                    f"Each {noun} needs a name of its own, but {quote(name)} is "
                    f"{'there twice' if times > 1 else 'empty'}."
                )
    for function in project.functions:
        try:
            check_function(function, project)
        except InputError as error:
            raise error.at(f"Function {quote(function.id)}") from None
    for model in project.devices:
        _check_model(model)
    for campaign in project.campaigns:
        check_campaign(campaign)
    functions = {function.id for function in project.functions}
    for scenario in project.scenarios:
        place = f"Scenario {quote(scenario.id)}"
        check_fields(scenario, f"{place.replace('{', '{{').replace('}', '}}')}: {{}}")
        for number, cause in enumerate(scenario.causes, 1):
            try:
                _check_cause(cause, project, functions)
            except InputError as error:
                raise error.at(
                    f"{place}, cause {quote(cause.name) if cause.name else number}"
                ) from None


def _check_prices(project: Document) -> None:
    for name in declared(Prices) if project.prices else ():
        value = getattr(project.prices, name)
        if isinstance(value, float | int) and not 0 <= value <= MAX_COST:
            raise InputError(f"prices: {name} is {value:g}, but must be from 0 to {MAX_COST:g}.")
    if project.prices and not project.prices.write_off >= 1:
        raise InputError("prices: write_off must be an hour or more.")
    for way in project.chosen:
        if not all(abs(value) <= MAX_COST for value in (way.before, way.after, way.cost or 0)):
            raise InputError(f"The chosen way {quote(way.title)} has a figure that is too large.")


def _check_model(model: Device) -> None:
    try:
        check_fields(model)
        if model.price is not None and not 0 <= model.price <= MAX_COST:
            raise InputError(f"price is {model.price:g}, but must be from 0 to {MAX_COST:g}.")
    except InputError as error:
        raise error.at(f"Device {quote(model.name)}") from None


def check_campaign(campaign: Campaign) -> None:
    place = f"Campaign {quote(campaign.id)}:"
    check_time(f"{place} interval", campaign.interval, may_be_zero=False)
    if not 0 <= campaign.cost <= MAX_COST:
        raise InputError(f"{place} cost is {campaign.cost:g}, but must be from 0 to {MAX_COST:g}.")
    if len(campaign.allowed) > MAX_ALLOWED:
        raise InputError(f"{place} at most {MAX_ALLOWED} intervals can be allowed.")
    for interval in campaign.allowed:
        check_time(f"{place} an allowed interval", interval, may_be_zero=False)


def check_function(function: Function, project: Document) -> None:
    nodes = project.by_id
    if function.id in nodes:
        raise InputError("a node has that name too; names must be unique.")
    if function.top is not None:
        check_top(function.top, project)
    for name in function.loose:
        if name not in nodes:
            check_known("loose", name, project)
    for name, sources in function.signals.items():
        check_known("signals", name, project)
        if not isinstance(nodes[name], Channel | Voter):
            raise InputError(
                f"signals names {quote(name)}, but only a channel or a voter takes one."
            )
        check_links(f"the signals of {quote(name)}", sources, project)
    places = [*function.positions.values(), *((note.x, note.y) for note in function.notes)]
    if not all(abs(value) <= MAX_COORDINATE for place in places for value in place):
        raise InputError(f"a position is not within ±{MAX_COORDINATE:g}.")
    if len({note.id for note in function.notes if note.id not in nodes}) < len(function.notes):
        raise InputError("a note has the name of another note, or of a node.")
    check_settings(settled := replace(project, **settings_in(project, function)))
    if function.mission_time is not None and settled.intent.has_sil:
        raise InputError("safety functions share the project's mission_time. Leave this one out.")
    sources_first(project, function.signals, function.signals)


def _check_cause(cause: Cause, project: Document, functions: Collection[str]) -> None:
    if cause.frequency is not None and cause.initiator is not None:
        raise InputError("it has both a frequency and an initiator. Keep one.")
    check_fields(cause)
    for modifier in cause.modifiers:
        check_fraction(f"the modifier {quote(modifier.name)}", modifier.p)
    for name, times in Counter(cause.layers).items():
        if times > 1:
            raise InputError(f"layers names {quote(name)} twice.")
    for name in (name for name in cause.parties if name not in functions):
        if name not in project.by_id:
            hint = suggestion(name, [*functions, *project.by_id])
            raise InputError(f"there is no function or node {quote(name)}.{hint}")
        check_known("it", name, project)
