"""The fields in which two records differ, in the words of the forms."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import msgspec

from ccfdesk.model.basics.fields import About, declared
from ccfdesk.model.basics.units import PERIOD, RATE, percent
from ccfdesk.model.project.campaigns import kinds_of_tests
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.purposes import target_text
from ccfdesk.model.records.requirements import Target
from ccfdesk.model.records.scenarios import Cause, Scenario
from ccfdesk.model.records.specification import Specification

ABSENT = "–"
_NO_FIGURE = ("id", "name", "assumed", "estimate", "source", "caveats", "seal")
_UNSPOKEN = ("failure", "coupling", "causes", "specification")  # their fields' labels say enough
_FURTHER = declared(Scenario) | declared(Cause) | declared(Specification)
Path = tuple[str, ...]


class FieldChange(NamedTuple):
    label: str
    old: str
    new: str
    field: str  # the last name on its path in the file


def field_changes(before: object, after: object, *, in_full: bool = False) -> Iterator[FieldChange]:
    """Of all that can change a figure or a verdict.

    A list of names is told by what went and what came, unless it is wanted `in_full`.
    """
    return _changes(before, after, (), in_full)


def _changes(old: Any, new: Any, path: Path, in_full: bool) -> Iterator[FieldChange]:
    if old == new:
        return
    if isinstance(old or new, Failure):
        old, new = old or Failure(), new or Failure()
        yield from _test_changes(old, new)
        old, new = (msgspec.structs.replace(data, tests=()) for data in (old, new))
    before, after = _parts(old, path), _parts(new, path)
    if before is None and after is None:
        yield from _value_changes(old, new, path, in_full)
        return
    before, after = before or {}, after or {}
    for key in before | after:
        yield from _changes(before.get(key), after.get(key), (*path, key), in_full)


def _parts(value: Any, path: Path) -> dict[str, Any] | None:
    """None for a plain value. Items are known by their names, so that one can be put between."""
    if isinstance(value, msgspec.Struct) and not isinstance(value, Target):
        told = (f for f in value.__struct_fields__ if f not in _NO_FIGURE or "cascades" in path)
        return {field: getattr(value, field) for field in told}
    if isinstance(value, tuple) and value and isinstance(value[0], msgspec.Struct):
        names = [getattr(item, "name", "") for item in value]
        if all(names) and len(set(names)) == len(names):
            return {f'"{name}"': item for name, item in zip(names, value, strict=True)}
        return {str(number): item for number, item in enumerate(value, 1)}
    return value if isinstance(value, dict) else None


def _value_changes(old: Any, new: Any, path: Path, in_full: bool) -> Iterator[FieldChange]:
    label = " ".join(_about(step).label for step in path if step not in _UNSPOKEN)
    about = _about(path[-1])
    if _are_names(old) and _are_names(new) and not in_full:
        gone = [name for name in old or () if name not in (new or ())]
        come = [name for name in new or () if name not in (old or ())]
        old, new = (tuple(gone), tuple(come)) if gone or come else (old, new)

    def shown(value: Any, other: Any) -> str:
        if value in (None, (), "") or (other is None and not value):
            return ABSENT
        return target_text(value) if isinstance(value, Target) else about.show(value)

    if shown(old, new) != shown(new, old):
        yield FieldChange(label, shown(old, new), shown(new, old), path[-1])


def _are_names(value: Any) -> bool:
    return value is None or (isinstance(value, tuple) and all(isinstance(v, str) for v in value))


def _test_changes(old: Failure, new: Failure) -> Iterator[FieldChange]:
    """Tests are matched by their kind and not by their place, so an added one changes no other."""
    before, after = (_tests_not_in(*pair) for pair in ((old, new), (new, old)))
    for kind in before | after:
        gone, come = before.get(kind, []), after.get(kind, [])
        for earlier, later in zip(gone, come, strict=False):
            for change in _changes(earlier, later, (), in_full=False):
                label = change.label.lower().removeprefix("proof-test ")
                yield change._replace(label=f"{kind} {label}")
        yield from (FieldChange(kind, _told(test), ABSENT, "tests") for test in gone[len(come) :])
        yield from (FieldChange(kind, ABSENT, _told(test), "tests") for test in come[len(gone) :])


def _tests_not_in(data: Failure, other: Failure) -> dict[str, list[ProofTest]]:
    by_kind: dict[str, list[ProofTest]] = {}
    others: Sequence[ProofTest] = other.tests
    for test, kind in zip(data.tests, kinds_of_tests(data), strict=True):
        if test in others:
            others = [*others[: (at := others.index(test))], *others[at + 1 :]]
        else:
            by_kind.setdefault(kind, []).append(test)
    return by_kind


def _told(test: ProofTest) -> str:
    coverage = "" if test.replaces else f", finding {percent(test.coverage)}"
    return f"every {PERIOD.show(test.interval)}{coverage}"


def _about(step: str) -> About:
    known = FIELDS.get(step) or _FURTHER.get(step)
    return known or About(step, quantity=RATE if step == "rate" else None)
