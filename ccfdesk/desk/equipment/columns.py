"""Which columns the equipment table shows, and under which titles. The purposes decide."""

from collections.abc import Callable

from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.equipment import (
    COLUMNS,
    DETECTED,
    FUNCTIONS,
    MODEL,
    MTBF,
    PROOF_TEST,
    RATE,
    REPAIR,
    SHARED,
    TAG,
    Column,
)
from ccfdesk.model.records.purposes import PURPOSES, Purpose

# The figures rest on these, so they show as soon as a device has one.
_IF_GIVEN = ("lambda_du", "lambda_dd", "q", "tests", "partial", "overhaul")


def _purposes(drawings: Drawings) -> set[Purpose]:
    named = {function.purpose for function in drawings.functions.values()} or {None}
    return {PURPOSES[name or drawings.project.purpose] for name in named}


def titles(drawings: Drawings) -> list[str]:
    first, *others = _purposes(drawings)
    labels = {} if others else first.labels
    return [c.title if c is MTBF else labels.get(c.field, c.title) for c in COLUMNS]


def applicable(drawings: Drawings) -> list[Column]:
    purposes = _purposes(drawings)

    def applies(column: Column, purpose: Purpose) -> bool:
        if column is FUNCTIONS:
            return len(drawings.names) > 1
        other_form = MTBF if purpose.has_sil else DETECTED
        return column is not other_form and column.field not in purpose.ignored

    return [c for c in COLUMNS if any(applies(c, purpose) for purpose in purposes)]


def usual(drawings: Drawings, is_given: Callable[[Column], bool] = lambda _: False) -> list[Column]:
    always = {TAG, MODEL, FUNCTIONS, SHARED}
    for purpose in _purposes(drawings):
        always.update((RATE, PROOF_TEST) if purpose.has_sil else (MTBF, REPAIR))
    return [
        column
        for column in applicable(drawings)
        if column in always or (column.field in _IF_GIVEN and is_given(column))
    ]
