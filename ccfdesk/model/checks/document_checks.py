"""What every document must satisfy, finished or not. Files and edits pass the same checks."""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.basics.fields import check_fields
from ccfdesk.model.basics.limits import MAX_RATE, check_fraction, check_rate
from ccfdesk.model.checks.link_checks import (
    MAX_COORDINATE,
    check_known,
    check_links,
    check_settings,
    check_top,
    repeated,
)
from ccfdesk.model.checks.project_checks import check_function, check_project
from ccfdesk.model.checks.vote_checks import check_vote
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import FIELDS, Document, Note
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.judgements import check_estimate, check_uncertainty
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource, Voter
from ccfdesk.model.records.purposes import PURPOSES
from ccfdesk.model.records.requirements import DEVICE_FIGURES, Device
from ccfdesk.model.records.time_laws import parse
from ccfdesk.model.structure.graph import is_supply, sources_first

MAX_NODES = 50_000
MAX_STATES = 500
MAX_PRICE = 1e15
SUM_ROUNDING = 1e-3


def check_document(document: Document, sound: Document | None = None) -> None:
    """`sound` has passed. Where the links are all as they were, only what differs is checked."""
    if sound is not None and _check_changes(document, sound):
        return
    check_node_count(len(document.nodes) + len(document.notes))
    check_settings(document)
    items: tuple[Node | Note, ...] = (*document.nodes, *document.notes)
    if (twice := repeated(item.id for item in items)) is not None:
        raise InputError(f"Two nodes are named {quote(twice)}; names must be unique.", [twice])
    ports = [port for node in document.nodes if isinstance(node, Markov) for port in node.ports]
    if (twice := repeated([*document.items, *(port.id for port in ports)])) is not None:
        raise InputError(
            f"{quote(twice)} is the name of a Markov block's output and of something else;"
            " names must be unique.",
            [twice],
        )
    devices: dict[str, Device] = {}
    for device in document.devices:
        check_device(device)
        if devices.setdefault(device.name, device) is not device:
            raise InputError(f"Two devices are named {quote(device.name)}; names must be unique.")
    # What a node is checked against is the others' names and types, and the devices.
    is_addition = (
        sound is not None
        and sound.devices == document.devices
        and all(type(document.by_id.get(name)) is type(node) for name, node in sound.by_id.items())
    )
    needs_mttr = _repairs_all(document)
    passed = sound.items if sound and is_addition and _repairs_all(sound) >= needs_mttr else {}
    for item in (item for item in items if passed.get(item.id) is not item):
        try:
            _check_item(item, document)
            if isinstance(item, Channel | Voter | Resource):
                _check_hardware(item, devices, needs_mttr)
        except InputError as error:
            raise error.at(f"Node {quote(item.id)}", item.id) from None
    if document.top is not None:
        check_top(document.top, document)
    sources_first(document)
    check_project(document)
    for node in document.nodes:
        if node.fail_safe:
            _check_fail_safe(node, document)
    for name in (name for each in document.unread for name in each.nodes):
        if name not in document.by_id:
            check_known("A doubt from an import", name, document)
    reasons = [
        *(
            (f"An exclusion of the kind {quote(e.kind)}", e.members, e.because)
            for e in document.exclusions
        ),
        *((f"The accepted doubt {quote(a.code)}", a.nodes, a.because) for a in document.accepted),
    ]
    for place, names, because in reasons:
        if not because.strip():
            raise InputError(f"{place} needs a reason.")
        for name in names:
            if name not in document.by_id:
                check_known(place, name, document)


def _check_changes(project: Document, sound: Document) -> bool:
    """False if more differs than the nodes' own data and the functions' own fields."""
    bare = (replace(each, nodes=(), functions=()) for each in (project, sound))
    names = ([f.id for f in each.functions] for each in (project, sound))
    if next(bare) != next(bare) or next(names) != next(names):
        return False
    changed = [pair for pair in zip(project.nodes, sound.nodes, strict=False) if pair[0] != pair[1]]
    if len(project.nodes) != len(sound.nodes) or any(
        type(new) is Markov or _links(new) != _links(old) for new, old in changed
    ):
        return False
    if (needs_mttr := _repairs_all(project)) != _repairs_all(sound):
        return False
    devices = {device.name: device for device in project.devices}
    try:
        for node, _ in changed:
            assert not isinstance(node, Markov)
            _check_item(node, project)
            _check_hardware(node, devices, needs_mttr)
        for function, old_function in zip(project.functions, sound.functions, strict=True):
            if function != old_function:
                check_function(function, project)
    except InputError:
        return False  # the whole check names the place
    return True


def _repairs_all(project: Document) -> bool:
    """A mission needs no repair times. Beside one, only the analysis can tell which node does."""
    purposes = {project.purpose, *(function.purpose for function in project.functions)}
    return all(PURPOSES[name].is_repaired for name in purposes if name)


def _links(node: Node) -> tuple[object, ...]:
    return type(node), node.id, node.sources, node.needs, node.fail_safe, node.cascades


def _check_fail_safe(node: Node, document: Document) -> None:
    place = f"Node {quote(node.id)}: fail_safe names"
    for name in node.fail_safe:
        if name not in node.needs:
            hint = suggestion(name, node.needs)
            raise InputError(
                f"{place} {quote(name)}, which is not among its needs.{hint}", [node.id]
            )
        if not is_supply(document, name):
            raise InputError(
                f"{place} {quote(name)}, which is no resource and no vote over resources. A "
                "signal that fails dangerously trips nothing.",
                [node.id, name],
            )
    if (twice := repeated(node.fail_safe)) is not None:
        raise InputError(f"{place} {quote(twice)} twice.", [node.id])


def check_node_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"The drawing has {nodes:,} nodes; the limit is {MAX_NODES:,}.")


def check_device(device: Device) -> None:
    if not device.name.strip():
        raise InputError("The name of a device must not be empty.")
    for field in DEVICE_FIGURES:
        FIELDS[field].check(f"{field} of the device {quote(device.name)}", getattr(device, field))
    if device.price is not None and not 0 <= device.price <= MAX_PRICE:
        raise InputError(
            f"price of the device {quote(device.name)} is {device.price:g}, but must be from 0"
            f" to {MAX_PRICE:g}."
        )
    for field, doubt in device.uncertainty.items():
        check_uncertainty(field, doubt, is_resource=False)


def _check_hardware(
    node: Channel | Voter | Resource, devices: Mapping[str, Device], needs_mttr: bool
) -> None:
    if node.failure is not None:
        _check_failure(node.failure, needs_mttr)
    for field, doubt in node.uncertainty.items():
        check_uncertainty(field, doubt, isinstance(node, Resource))
    if (name := node.device) is None:
        return
    if name not in devices:
        raise InputError(f"there is no device {quote(name)}.{suggestion(name, devices)}")
    if differing := node.differs_from(devices[name]):
        raise InputError(
            f"{differing} differs from that of its device {quote(name)}. Make them equal, or"
            " leave out device."
        )


def _check_item(item: Node | Note, document: Document) -> None:
    if not item.id.strip():
        raise InputError("a name must not be empty.")
    for field, value in () if item.x is item.y is None else (("x", item.x), ("y", item.y)):
        if value is not None and not abs(value) <= MAX_COORDINATE:
            raise InputError(f"{field} is {value:g}, but must be within ±{MAX_COORDINATE:g}.")
    if isinstance(item, Note):
        return
    if isinstance(item, Markov):
        check_block(item)
    if item.needs:
        check_links("needs", item.needs, document)
    if item.cascades:
        check_links("cascades", [cascade.source for cascade in item.cascades], document)
    for cascade in item.cascades:
        check_fraction(f"p of the cascade from {quote(cascade.source)}", cascade.p)
        if cascade.source == item.id:
            raise InputError("cascades names the node itself.")
    if isinstance(item, Voter):
        check_links("inputs", item.inputs, document)
        check_vote(item)
    if isinstance(item, Resource) and item.coupling is not None:
        _check_coupling(item.coupling)
        _check_hit_sets(item.coupling, document)
    if isinstance(item, Resource) and item.human_error is not None:
        check_fields(item.human_error, "{} of human_error")
        check_links("order of human_error", item.human_error.order, document)


@lru_cache(maxsize=1024)
def _check_failure(failure: Failure, needs_mttr: bool) -> None:
    check_fields(failure)
    if needs_mttr and failure.in_operation.lambda_dd and not failure.mttr:
        raise InputError("lambda_dd needs mttr, the time to restore a detected failure.")
    if failure.law:
        parse(failure.law)
    for test in failure.tests:
        check_fields(test, "a test's {}")
        if test.bypass >= test.interval:
            raise InputError("a test's bypass must be shorter than its interval.")
        if test.replaces and test.coverage != 1:
            raise InputError(
                "a test that replaces the device has coverage 1. Leave out one of them."
            )


def _check_coupling(coupling: Coupling) -> None:
    check_fields(coupling)
    if coupling.estimate is not None:
        check_estimate(coupling.estimate)
    for letter in coupling.mgl:
        check_fraction("a letter of mgl", letter)
    _check_distributions("alpha", coupling.alpha)
    for size, shares in coupling.basic.items():
        place = f"basic for group size {quote(size)}"
        if size != str(len(shares) + 1) or not shares:
            raise InputError(f"{place} has {len(shares)} values, but needs f_2 to f_n.")
        for share in shares:
            check_fraction(f"a value of {place}", share)
    for field, model in (("bfr", coupling.bfr), ("mfr", coupling.mfr)):
        if model is not None and not 0 <= model.shock <= MAX_RATE:
            raise InputError(
                f"shock of {field} is {model.shock:g}, but must be from 0 to {MAX_RATE:g}."
            )
    if coupling.bfr is not None:
        check_fraction("p of bfr", coupling.bfr.p)
        check_fraction("lethal of bfr", coupling.bfr.lethal)
    if coupling.mfr is not None:
        _check_distributions("phi", coupling.mfr.phi)


def _check_distributions(field: str, by_size: Mapping[str, Sequence[float]]) -> None:
    for size, factors in by_size.items():
        place = f"{field} for group size {quote(size)}"
        if size != str(len(factors)) or len(factors) < 2:
            raise InputError(
                f"{place} has {len(factors)} values, but needs one for each member (2 or more)."
            )
        _check_sum(place, factors)


def _check_sum(place: str, fractions: Collection[float]) -> None:
    for fraction in fractions:
        check_fraction(f"a value of {place}", fraction)
    if abs(sum(fractions) - 1) > SUM_ROUNDING + 1e-12:
        raise InputError(f"{place} sums to {sum(fractions):g}, but must sum to 1.")


def _check_hit_sets(coupling: Coupling, document: Document) -> None:
    seen = set()
    for hit_set in coupling.marshall_olkin:
        check_links("hits of marshall_olkin", hit_set.hits, document)
        if len(hit_set.hits) < 2:
            raise InputError("hits of marshall_olkin must name two or more nodes.")
        place = f"the marshall_olkin set of {name_list(hit_set.hits)}"
        check_fraction(f"the share of {place}", hit_set.share)
        if frozenset(hit_set.hits) in seen:
            raise InputError(f"{place} is given twice.")
        seen.add(frozenset(hit_set.hits))


def check_block(block: Markov) -> None:
    if not 1 <= len(block.states) <= MAX_STATES:
        raise InputError(
            f"there are {len(block.states):,} states, but a Markov block takes 1 to {MAX_STATES}."
        )
    if not all(name.strip() for name in (*block.states, *block.outputs)):
        raise InputError("the name of a state or an output must not be empty.")
    known = set(block.states)

    def check_states(field: str, names: Collection[str]) -> None:
        if (unknown := next((name for name in names if name not in known), None)) is not None:
            hint = suggestion(unknown, block.states)
            raise InputError(f"{field} names {quote(unknown)}, but there is no such state.{hint}")
        if len(set(names)) < len(names):
            raise InputError(f"{field} names the state {quote(repeated(names) or '')} twice.")

    check_states("states", block.states)
    check_states("initial", block.initial)
    _check_sum("initial", block.initial.values())
    for move in block.transitions:
        place = f"the transition from {quote(move.source)} to {quote(move.to)}"
        check_states(place, (move.source, move.to))
        check_rate(f"the rate of {place}", move.rate)
    for name, states in block.outputs.items():
        check_states(f"the output {quote(name)}", states)
        if not states:
            raise InputError(f"the output {quote(name)} names no state.")
