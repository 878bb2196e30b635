"""The fields of a node's own failure data and its tests."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import Field, Number, Remark, Section, field_of
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import is_hazard
from ccfdesk.model.editing.operation import with_overhaul
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Node

_PLACED = ("lambda_du", "lambda_dd", "mttr", "mrt", "q", "useful_life")


def failure_sections(selected: SelectedNodes) -> list[Section]:
    """A channel shows the usual fields and those that hold a value; the rest is folded away."""

    def has(field: str) -> bool:
        return any(getattr(node.data, field) for node in selected.nodes)

    number = partial(_number, selected)
    first_test, *test_details = _test_fields(selected, 0)
    usual = [number("lambda_du"), first_test, number("lambda_dd")]
    if has("lambda_dd"):
        policy = selected.common(lambda node: node.data.on_detected)
        commit = selected.setter(
            "policy", lambda node, value: edits.with_failure(node, on_detected=value)
        )
        usual += [number("mttr"), field_of("on_detected", policy, commit)]
    rare: list[Field] = [number("mrt"), *test_details]
    for index in range(1, 1 + max(len(_proof_tests(node)) for node in selected.nodes)):
        rare += _test_fields(selected, index)
    (usual if has("q") else rare).append(number("q"))
    further = (name for name, about in declared(Failure).items() if about.quantity)
    rare += [number(name) for name in further if name not in _PLACED]
    rare += _life_fields(selected)
    if selected.all_are(Channel) or all(map(is_hazard, selected.nodes)):
        return [Section("Failure", usual), Section("Tests and more data", rare, folds=True)]
    return [Section("Its own failure", [*usual, *rare], folds=True)]


def _number(selected: SelectedNodes, field: str) -> Field:
    commit = selected.setter(
        FIELDS[field].label, lambda node, value: edits.with_failure(node, **{field: value or 0.0})
    )
    value = selected.common(lambda node: getattr(node.data, field) or None)
    return field_of(field, value, commit, selected.is_assumed(field), "0")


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
    yield Number(label, tip, value("interval"), PERIOD, setter("interval"), assumed, "never")
    if value("interval") is not None:
        coverage, first = (
            (f"Partial-test coverage{suffix}", f"First partial test{suffix} at")
            if index
            else (FIELDS["coverage"].label, FIELDS["first"].label)
        )
        yield field_of("coverage", value("coverage"), setter("coverage"))._replace(label=coverage)
        if value("coverage") == 0:
            yield Remark("This test gets no credit until you enter its coverage.", "warning")
        when = field_of("first", value("first"), setter("first"), empty="one interval")
        yield when._replace(label=first)
        bypass = field_of("bypass", value("bypass") or None, setter("bypass"), empty="none")
        yield bypass._replace(label=f"Bypass per partial test{suffix}") if index else bypass


def _with_test(node: Node, value: float | None, index: int, field: str) -> Node:
    tests, value = _proof_tests(node), (value or 0.0) if field == "bypass" else value
    if field == "interval" and value is None:
        del tests[index : index + 1]
    elif field == "coverage" and value is None:
        raise InputError("Enter the coverage: the share of hidden failures that the test finds.")
    elif index < len(tests):
        tests[index] = replace(tests[index], **{field: value})
    elif field == "interval" and value is not None:
        # A further test gets no credit until its coverage is entered.
        tests.append(ProofTest(value, coverage=0.0 if index else 1.0))
    changed = edits.with_failure(node, tests=(*tests, *(t for t in node.data.tests if t.replaces)))
    return changed if (index, field) == (0, "interval") else replace(changed, assumed=node.assumed)
