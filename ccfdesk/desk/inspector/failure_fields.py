"""The fields of a node's own failure data and its tests."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import Field, Number, Remark, Section
from ccfdesk.desk.inspector.subject import Subject
from ccfdesk.model import edits
from ccfdesk.model.arrows import is_hazard
from ccfdesk.model.document import Channel, Node, ProofTest
from ccfdesk.model.errors import InputError
from ccfdesk.model.units import DURATION, PERIOD, PROBABILITY, RATE, SHARE

_FIELDS = {
    "lambda_du": ("λ DU", RATE, "The rate of dangerous failures that stay hidden until a test."),
    "lambda_dd": ("λ DD", RATE, "The rate of dangerous failures that diagnostics find at once."),
    "mttr": ("MTTR", DURATION, "The mean time to restore a detected failure."),
    "q": ("q on demand", PROBABILITY, "A constant probability of failing on demand."),
    "mrt": ("MRT", DURATION, "The time to repair a failure that a test has found."),
    "lambda_su": ("λ SU", RATE, "The rate of safe, undetected failures. They cause trips."),
    "lambda_sd": ("λ SD", RATE, "The rate of safe failures that diagnostics find."),
}


def failure_sections(subject: Subject) -> list[Section]:
    """A channel shows the usual fields and those that hold a value; the rest is folded away."""

    def has(field: str) -> bool:
        return any(getattr(node.data, field) for node in subject.nodes)

    number = partial(_number, subject)
    first_test, *test_details = _test_fields(subject, 0)
    usual = [number("lambda_du"), first_test, number("lambda_dd")]
    usual += [number("mttr")] if has("lambda_dd") else []
    rare: list[Field] = [number("mrt"), *test_details]
    for index in range(1, 1 + max(len(node.data.tests) for node in subject.nodes)):
        rare += _test_fields(subject, index)
    (usual if has("q") else rare).append(number("q"))
    rare += [number("lambda_su"), number("lambda_sd")]
    if subject.all_are(Channel) or all(map(is_hazard, subject.nodes)):
        return [Section("Failure", usual), Section("Tests and more data", rare, folds=True)]
    return [Section("Its own failure", [*usual, *rare], folds=True)]


def _number(subject: Subject, field: str) -> Field:
    label, quantity, tip = _FIELDS[field]
    return Number(
        label,
        f"{tip}\nWrite {quantity.examples}.",
        subject.common(lambda node: getattr(node.data, field) or None),
        quantity,
        subject.setter(
            label, lambda node, value: edits.with_failure(node, **{field: value or 0.0})
        ),
        subject.is_assumed(field),
        "0",
    )


def _test_fields(subject: Subject, index: int) -> Iterator[Field]:
    def value(field: str) -> Any:
        return subject.common(
            lambda node: getattr(node.data.tests[index], field) if node.data.tests[index:] else None
        )

    def setter(field: str) -> Any:
        return subject.setter("test", partial(_with_test, index=index, field=field))

    suffix = f" {index}" if index > 1 else ""
    if index == 0:
        label, tip = "Test interval", "The time between proof tests, which find hidden failures."
    else:
        label, tip = (
            f"Partial test{suffix}",
            "The interval of a further test, such as a partial stroke.",
        )
    assumed = index == 0 and subject.is_assumed("tests")
    tip += f"\nWrite {PERIOD.examples}."
    yield Number(label, tip, value("interval"), PERIOD, setter("interval"), assumed, "never")
    if value("interval") is not None:
        coverage, first = (
            (f"It finds{suffix}", f"Its first at{suffix}")
            if index
            else ("Test finds", "First test at")
        )
        tip = "The share of the hidden failure rate that this test finds: its coverage."
        yield Number(coverage, tip, value("coverage"), SHARE, setter("coverage"))
        if value("coverage") == 0:
            yield Remark("This test gets no credit until you enter what it finds.", "warning")
        tip = "When this test first falls. Give channels different times to stagger their tests."
        yield Number(
            first, tip, value("first"), PERIOD, setter("first"), placeholder="one interval"
        )


def _with_test(node: Node, value: float | None, index: int, field: str) -> Node:
    tests = list(node.data.tests)
    if field == "interval" and value is None:
        del tests[index : index + 1]
    elif field == "coverage" and value is None:
        raise InputError("Enter the share that the test finds.")
    elif index < len(tests):
        tests[index] = replace(tests[index], **{field: value})
    elif field == "interval" and value is not None:
        # A further test gets no credit until its coverage is entered.
        tests.append(ProofTest(value, coverage=0.0 if index else 1.0))
    changed = edits.with_failure(node, tests=tuple(tests))
    return changed if (index, field) == (0, "interval") else replace(changed, assumed=node.assumed)
