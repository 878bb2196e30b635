"""The columns of the project's equipment table: how each is read from a device, and typed."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import PERIOD, Quantity
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.project import campaigns
from ccfdesk.model.project.campaigns import TestKind, find_test, with_test
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.failure import ProofTest
from ccfdesk.model.records.nodes import Channel, Markov, Node, Resource
from ccfdesk.model.structure.roles import with_family


class Column(NamedTuple):
    """A value is None, a number of its `quantity`, a text, or a tuple of names."""

    field: str
    title: str
    read: Callable[[Document, Any], Any]
    put: Callable[[Document, Any, Any], Node] | None = None
    quantity: Quantity | None = None
    choices: Callable[[Document], Mapping[Any, str]] | None = None  # values, with their captions
    noun: str = ""  # for one of the choices

    def parse(self, project: Document, text: str, decimal_comma: bool = False) -> Any:
        """Raises InputError. An empty text clears the cell."""
        if not (text := text.strip()):
            return None
        choices = self.choices(project) if self.choices else {}
        if self.field == "shared":
            # A name may itself hold the mark that separates them.
            names = [text] if text in choices else filter(str.strip, text.split(";"))
            return tuple(dict.fromkeys(self._chosen(choices, name.strip()) for name in names))
        is_name = self.choices and (text[0].isalpha() or _matching(choices, text))
        if self.quantity and not is_name:
            return self.quantity.parse(text, decimal_comma)[0]
        return self._chosen(choices, text) if self.choices else text

    def _chosen(self, choices: Mapping[Any, str], text: str) -> Any:
        if found := _matching(choices, text):
            return found[0]
        captions = [*choices.values()]
        hint = suggestion(text, captions) or f" There are {name_list(captions)}." * bool(captions)
        raise InputError(f"There is no {self.noun} {quote(text)}.{hint}")


def _matching(choices: Mapping[Any, str], text: str) -> list[Any]:
    """By caption, or as the file has it. An exact spelling comes first."""
    wanted = folded(text)
    alike = (key for key, caption in choices.items() if wanted in map(folded, (caption, str(key))))
    return [text] if text in choices else list(alike)


def equipment_of(project: Document) -> list[Node]:
    """The channels, and all else that fails by itself."""
    return [
        node
        for node in project.nodes
        if isinstance(node, Channel) or (not isinstance(node, Markov) and node.failure)
    ]


def _number(field: str) -> Column:
    def put(_: Document, node: Node, value: float | None) -> Node:
        return edits.with_failure(node, **{field: value or getattr(_NO_DATA, field)})

    about, read = FIELDS[field], attrgetter(f"data.{field}")
    return Column(field, about.label, lambda _, node: read(node) or None, put, about.quantity)


_NO_DATA = Channel(id="").data


def _mtbf(_: Document, node: Node) -> float | None:
    return float(f"{1 / node.data.lambda_dd:.12g}") if node.data.lambda_dd else None


def _with_mtbf(_: Document, node: Node, hours: float | None) -> Node:
    if hours == 0:
        raise InputError("It must be above 0. Empty it if this never fails.")
    return edits.with_failure(node, lambda_dd=1 / hours if hours else _NO_DATA.lambda_dd)


def _option(field: str, noun: str) -> Column:
    about = FIELDS[field]
    options = {value: caption for value, caption in (about.options or {}).items() if value}
    return Column(
        field,
        about.label,
        lambda _, node: getattr(node, field),
        lambda _, node, value: replace(node, **{field: value}),
        choices=lambda _: options,
        noun=noun,
    )


def _test(field: str, kind: TestKind) -> Column:
    """It holds a campaign's name, or the interval of a test that is in none."""

    def read(_: Document, node: Node) -> str | float | None:
        return test.campaign or test.interval if (test := find_test(node.data, kind)) else None

    def put(project: Document, node: Node, value: str | float | None) -> Node:
        if isinstance(value, str):
            return campaigns.joined(node, campaigns.find(project, value), kind)
        if value is None and find_test(node.data, kind) is None:
            return node
        changed = with_test(node, kind, partial(_at_interval, value))
        confirmed = edits.with_failure(changed, tests=changed.data.tests)
        return confirmed if kind == "proof test" else changed

    def names(project: Document) -> dict[str, str]:
        return {campaign.id: campaign.id for campaign in project.campaigns}

    return Column(field, kind.capitalize(), read, put, PERIOD, names, "campaign")


def _at_interval(interval: float | None, test: ProofTest) -> ProofTest | None:
    if interval is None:
        return None
    first = test.first
    if test.campaign:  # its first date was the campaign's, but its delay is its own
        first = interval + test.offset if test.offset else None
    return replace(campaigns.on_its_own(test), interval=interval, first=first)


def _coverage(field: str, title: str, kind: TestKind) -> Column:
    def read(_: Document, node: Node) -> float | None:
        return test.coverage if (test := find_test(node.data, kind)) else None

    def put(_: Document, node: Node, value: float | None) -> Node:
        if find_test(node.data, kind) is None:
            raise InputError(f"It has no {kind} yet. Enter that first.")
        if value is None:
            raise InputError("Enter the share of hidden failures that the test finds.")
        return with_test(node, kind, lambda test: replace(test, coverage=value))

    return Column(field, title, read, put, FIELDS["coverage"].quantity)


def _with_model(project: Document, node: Node, name: str | None) -> Node:
    if name is None:
        return replace(node, device=None)
    modelled: Node = devices.with_model(project, node, devices.find(project, name))
    return modelled


def shared_by(project: Document, node: Node) -> tuple[str, ...]:
    return tuple(need for need in node.needs if isinstance(project.by_id[need], Resource))


def with_shared(project: Document, node: Node, resources: Iterable[str] | None) -> Node:
    wanted = tuple(resources or ())
    dropped = set(shared_by(project, node)).difference(wanted)
    needs = tuple(need for need in dict.fromkeys((*node.needs, *wanted)) if need not in dropped)
    return replace(node, needs=needs, fail_safe=tuple(n for n in node.fail_safe if n in needs))


def _with_source(_: Document, node: Any, source: str | None) -> Any:
    """A source of its own takes a device out of its model."""
    return (
        node if (source or "") == node.source else replace(node, source=source or "", device=None)
    )


def _with_family(_: Document, node: Node, family: str | None) -> Node:
    if not hasattr(node, "family"):
        raise InputError("A voter has no family.")
    return with_family(node, family)


TAG = Column("id", "Tag", lambda _, node: node.id)
MODEL = Column(
    "device",
    "Model",
    lambda _, node: node.device,
    _with_model,
    choices=lambda project: {device.name: device.name for device in project.devices},
    noun="model",
)
FUNCTIONS = Column("functions", "Functions", lambda *_: None)  # only `Drawings` knows them
RATE, DETECTED, REPAIR = map(_number, ("lambda_du", "lambda_dd", "mttr"))
MTBF = Column("lambda_dd", "MTBF", _mtbf, _with_mtbf, PERIOD)
PROOF_TEST = _test("tests", "proof test")
SHARED = Column(
    "shared",
    "Shared resources",
    lambda project, node: shared_by(project, node) or None,
    with_shared,
    choices=lambda project: {n.id: n.id for n in project.nodes if isinstance(n, Resource)},
    noun="shared resource",
)
# A row is entered in this order: the model before its data, a test before its coverage.
COLUMNS = (
    *(TAG, MODEL, FUNCTIONS, RATE, MTBF, DETECTED),
    *map(_number, ("lambda_su", "lambda_sd", "q")),
    *(REPAIR, _number("mrt")),
    PROOF_TEST,
    _coverage("coverage", "Coverage", "proof test"),
    _test("partial", "partial test"),
    _coverage("partial_coverage", "Partial coverage", "partial test"),
    _test("overhaul", "overhaul"),
    _number("useful_life"),
    _option("device_type", "type"),
    _option("systematic_capability", "capability"),
    Column("family", "Family", lambda _, node: getattr(node, "family", None), _with_family),
    Column(
        "source",
        "Source",
        lambda _, node: node.source or None,
        _with_source,
    ),
    SHARED,
)


def entered(project: Document, values: Mapping[str, Mapping[Column, Any]]) -> Document:
    """The project with these values, by tag and column. One that is refused refuses all."""

    def changed(node: Node) -> Node:
        row = values[node.id]
        for column in sorted(row, key=COLUMNS.index):
            try:
                if column.put is None:
                    raise InputError("It cannot be set here.")
                node = column.put(project, node, row[column])
            except InputError as error:
                raise error.at(f"{column.title} of {quote(node.id)}", node.id) from None
        return node

    return edits.change(project, values, changed)
