"""The fields of a node's own failure data and its tests."""

from collections.abc import Iterator
from functools import partial
from typing import Any, get_args

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import MIXED, Choice, Field, Number, Remark, Section, field_of
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import PERIOD, SHARE
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import is_hazard
from ccfdesk.model.editing.operation import with_overhaul
from ccfdesk.model.project import campaigns
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.failure import Campaign, Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Node

_TIPS = {
    "q": "The chance that it fails each time it is started.",
    "lambda_dd": "The rate of failures while it runs, which show at once: 1 / MTBF.",
    "lambda_du": "The rate of failures that nobody sees until it is tested or started.",
    "mttr": "The mean time from a failure until it works again.",
}
_PLACED = ("lambda_du", "lambda_dd", "mttr", "mrt", "q", "useful_life")


def failure_sections(selected: SelectedNodes) -> list[Section]:
    """A channel shows the usual fields and those that hold a value; the rest is folded away."""
    usual, rare = _of_safety(selected) if selected.purpose.has_sil else _of_running(selected)
    further = (name for name, about in declared(Failure).items() if about.quantity)
    unplaced = (name for name in further if name not in (*_PLACED, *selected.purpose.ignored))
    rare += [*(_number(selected, name) for name in unplaced), *_life_fields(selected)]
    if selected.all_are(Channel) or all(map(is_hazard, selected.nodes)):
        return [Section("Failure", usual), Section("Tests and more data", rare, folds=True)]
    return [Section("Its own failure", [*usual, *rare], folds=True)]


def main_number(selected: SelectedNodes) -> Field:
    """The one figure that says most of how these nodes fail."""
    return _number(selected, "lambda_du") if selected.purpose.has_sil else _mtbf(selected)


def test_interval(selected: SelectedNodes) -> Field:
    return next(_test_fields(selected, 0))


def _has(selected: SelectedNodes, field: str) -> bool:
    return any(getattr(node.data, field) for node in selected.nodes)


def _of_safety(selected: SelectedNodes) -> tuple[list[Field], list[Field]]:
    number = partial(_number, selected)
    usual = [number("lambda_du"), test_interval(selected), number("lambda_dd")]
    if _has(selected, "lambda_dd"):
        policy = selected.common(lambda node: node.data.on_detected)
        commit = selected.setter(
            "policy", lambda node, value: edits.with_failure(node, on_detected=value)
        )
        usual += [number("mttr"), field_of("on_detected", policy, commit)]
    rare = [number("mrt"), *_test_details(selected)]
    (usual if _has(selected, "q") else rare).append(number("q"))
    return usual, rare


def _of_running(selected: SelectedNodes) -> tuple[list[Field], list[Field]]:
    number = partial(_number, selected)
    usual = [
        _mtbf(selected),
        *([number("mttr")] if selected.purpose.is_repaired else []),
        number("q"),
    ]
    rare = [number("lambda_dd")]
    hidden = [number("lambda_du"), test_interval(selected)]
    (usual if _has(selected, "lambda_du") else rare).extend(hidden)
    return usual, [*rare, number("mrt"), *_test_details(selected)]


def _test_details(selected: SelectedNodes) -> Iterator[Field]:
    yield from list(_test_fields(selected, 0))[1:]
    yield from _campaign_fields(selected)
    for index in range(1, 1 + max(len(_proof_tests(node)) for node in selected.nodes)):
        yield from _test_fields(selected, index)


def _campaign_fields(selected: SelectedNodes) -> Iterator[Field]:
    editor = selected.editor
    options: dict[str | None, str] = {None: "none"} | {
        c.id: c.id for c in editor.document.campaigns
    }

    def assign(kind: campaigns.TestKind, name: str | None) -> None:
        editor.change(
            "Set campaign", lambda drawn: campaigns.assign(drawn, selected.ids, name, kind)
        )

    for kind in get_args(campaigns.TestKind) if editor.document.campaigns else ():
        tests = {node.id: campaigns.find_test(node.data, kind) for node in selected.nodes}
        if all(tests.values()):
            names = {test.campaign for test in tests.values() if test}
            label, tip = f"Campaign of the {kind}", "It then takes that campaign's interval."
            value = MIXED if len(names) > 1 else names.pop()
            yield Choice(label, tip, value, options, partial(assign, kind))


def _with_number(selected: SelectedNodes, field: str, node: Node, value: float | None) -> Node:
    """A mission repairs nothing, so a rate brings no repair time along."""
    kept = {} if selected.purpose.is_repaired else {"mttr": node.data.mttr}
    return edits.with_failure(node, **kept, **{field: value or 0.0})


def _number(selected: SelectedNodes, field: str) -> Field:
    label = selected.purpose.labels.get(field, FIELDS[field].label)
    commit = selected.setter(label, partial(_with_number, selected, field))
    value = selected.common(lambda node: getattr(node.data, field) or None)
    shown = field_of(field, value, commit, selected.is_assumed(field), "0")._replace(label=label)
    if isinstance(shown, Number) and not selected.purpose.has_sil and field in _TIPS:
        quantity = SHARE if field == "q" else shown.quantity
        shown = shown._replace(tip=f"{_TIPS[field]}\nWrite {quantity.examples}.", quantity=quantity)
    return shown


def _mtbf(selected: SelectedNodes) -> Field:
    def how(node: Node, hours: float | None) -> Node:
        if hours == 0:
            raise InputError("The MTBF must be above 0. Empty it if this never fails.")
        return _with_number(selected, "lambda_dd", node, hours and 1 / hours)

    value = selected.common(
        lambda n: float(f"{1 / n.data.lambda_dd:.12g}") if n.data.lambda_dd else None
    )
    tip = "The mean time between failures while it runs.\nWrite 50000 h or 6 yr."
    commit, is_assumed = selected.setter("MTBF", how), selected.is_assumed("lambda_dd")
    return Number("MTBF", tip, value, PERIOD, commit, is_assumed, "never fails", "lambda_dd")


def _life_fields(selected: SelectedNodes) -> Iterator[Field]:
    life = selected.common(lambda node: node.data.useful_life)
    commit = selected.setter(
        "useful life", lambda node, value: edits.with_failure(node, useful_life=value)
    )
    yield field_of("useful_life", life, commit, empty="not given")
    every = selected.common(lambda n: next((t.interval for t in n.data.tests if t.replaces), None))
    if life is not None or every is not None:
        tip, commit = FIELDS["replaces"].help, selected.setter("overhaul", with_overhaul)
        yield Number("Overhaul every", tip, every, PERIOD, commit, placeholder="never")


def _proof_tests(node: Node) -> list[ProofTest]:
    return [test for test in node.data.tests if not test.replaces]


def _test_fields(selected: SelectedNodes, index: int) -> Iterator[Field]:
    def value(field: str) -> Any:
        return selected.common(
            lambda node: next((getattr(test, field) for test in _proof_tests(node)[index:]), None)
        )

    def setter(field: str) -> Any:
        return selected.setter("test", partial(_with_test, index=index, field=field))

    suffix = f" {index}" if index > 1 else ""
    label, tip = FIELDS["tests"].label, FIELDS["tests"].help
    if index:
        label, tip = f"Partial test{suffix}", "The interval of a further test: a partial stroke."
    assumed = index == 0 and selected.is_assumed("tests")
    tip += f"\nWrite {PERIOD.examples}."
    interval = Number(label, tip, value("interval"), PERIOD, setter("interval"), assumed, "never")
    yield interval._replace(key=_test_key(selected, index, "interval"))
    if value("interval") is not None:
        coverage, first = (
            (f"Partial-test coverage{suffix}", f"First partial test{suffix} at")
            if index
            else (FIELDS["coverage"].label, FIELDS["first"].label)
        )

        def detail(name: str, label: str, shown: Any, empty: str = "") -> Number:
            field = field_of(name, shown, setter(name), empty=empty)
            assert isinstance(field, Number)
            return field._replace(label=label, key=_test_key(selected, index, name))

        yield detail("coverage", coverage, value("coverage"))
        if value("coverage") == 0:
            yield Remark("This test gets no credit until you enter its coverage.", "warning")
        if all(
            test.campaign for n in selected.nodes for test in _proof_tests(n)[index : index + 1]
        ):
            after = f"Partial test{suffix} after each round" if index else "After each round"
            yield detail("offset", after, value("offset") or None, "at once")._replace(key="")
        else:
            yield detail("first", first, value("first"), "one interval")
        bypass = f"Bypass per partial test{suffix}" if index else FIELDS["bypass"].label
        yield detail("bypass", bypass, value("bypass") or None, "none")


def _test_key(selected: SelectedNodes, index: int, field: str) -> str:
    """As a sweep names it: by its place among all tests, overhauls included."""

    def place(node: Node) -> int | None:
        places = [at for at, test in enumerate(node.data.tests, 1) if not test.replaces]
        return next(iter(places[index:]), None)

    at = selected.common(place)
    return "" if not isinstance(at, int) else field if at == 1 else f"tests.{at}.{field}"


def _with_test(node: Node, value: float | None, index: int, field: str) -> Node:
    tests, value = _proof_tests(node), (value or 0.0) if field == "bypass" else value
    if field == "interval" and value is None:
        del tests[index : index + 1]
    elif field == "coverage" and value is None:
        raise InputError("Enter the coverage: the share of hidden failures that the test finds.")
    elif field == "offset" and index < len(tests):
        test = replace(tests[index], offset=value or 0.0)
        tests[index] = campaigns.in_step(test, Campaign(test.campaign or "", test.interval))
    elif index < len(tests):
        tests[index] = replace(tests[index], **{field: value})
    elif field == "interval" and value is not None:
        # A further test gets no credit until its coverage is entered.
        tests.append(ProofTest(value, coverage=0.0 if index else 1.0))
    changed = edits.with_failure(node, tests=(*tests, *(t for t in node.data.tests if t.replaces)))
    return changed if (index, field) == (0, "interval") else replace(changed, assumed=node.assumed)
