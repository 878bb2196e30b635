"""What is declared of a saved field. The forms, tables, checks and writers all read it here."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from inspect import get_annotations
from math import inf
from typing import Any, NamedTuple

from msgspec import NODEFAULT, structs

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.limits import check_fraction, check_rate, check_time
from ccfdesk.model.basics.units import (
    BRIEF,
    DURATION,
    FREQUENCY,
    PERIOD,
    PROBABILITY,
    RATE,
    SHARE,
    Quantity,
    plain,
)


@dataclass(frozen=True, eq=False)
class About:
    label: str
    help: str = ""
    quantity: Quantity | None = None  # which gives a number its units and its range
    options: Mapping[Any, str] | None = None
    positive: bool = False
    since: int = 1  # the first version of the file format that has the field
    values_since: Mapping[Any, int] | None = None  # values that came in later versions
    no_term: str = ""  # if the simplified formulas cannot take it in: what a node with it does
    in_part: bool = False  # of a project's field: each drawing has only its own part of it

    def version_for(self, value: Any) -> int:
        """The first version of the file format that can hold this value."""
        if not self.values_since:
            return self.since
        values = value if isinstance(value, tuple) else (value,)
        return max([self.since, *(self.values_since.get(each, 1) for each in values)])

    def show(self, value: Any) -> str:
        if self.options and value in self.options:
            return self.options[value]
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            return ", ".join(map(self.show, value))
        if isinstance(value, float | int):
            return self.quantity.show(value) if self.quantity else plain(value)
        return str(value)

    def check(self, place: str, value: float) -> None:
        if self.quantity in (RATE, FREQUENCY):
            check_rate(place, value)
        elif self.quantity is BRIEF and not 0 <= value < inf:
            raise InputError(f"{place} is {value:g}, but must be a time of 0 or more.")
        elif self.quantity in (DURATION, PERIOD):
            check_time(place, value, may_be_zero=not self.positive)
        elif self.quantity in (SHARE, PROBABILITY):
            check_fraction(place, value)


class Entry(NamedTuple):
    """A field that holds something other than its default."""

    name: str
    about: About
    value: Any


_type_of: Callable[[object], type] = type  # mypy takes `type[object]` for unhashable


@cache
def declared(kind: type) -> dict[str, About]:
    hints = (hint for base in reversed(kind.__mro__) for hint in get_annotations(base).items())
    return {name: about for name, hint in hints for about in getattr(hint, "__metadata__", ())}


def declare_alike(kind: type, original: type, names: Iterable[str]) -> None:
    """Lets a record that overrides these fields of another share their declarations."""
    declared(kind).update({name: declared(original)[name] for name in names})


def check_fields(record: object, place: str = "{}") -> None:
    """Each number against the range of its quantity. `place` words the field's name."""
    for name, about in declared(_type_of(record)).items():
        if about.quantity and isinstance(value := getattr(record, name), float | int):
            about.check(place.format(name), value)


def entries(record: object, known: Container[str] | None = None) -> Iterator[Entry]:
    """At any depth. A writer names the fields that it writes as `known`, and gets the others."""
    for name, about, default in _with_defaults(_type_of(record)):
        if (value := getattr(record, name)) == default:
            continue
        if known is None or name not in known:
            yield Entry(name, about, value)
        if known is None or name in known:
            items = value.values() if isinstance(value, dict) else value
            for item in items if isinstance(value, tuple | dict) else (value,):
                if _with_defaults(_type_of(item)):
                    yield from entries(item, known)


@cache
def _with_defaults(kind: type) -> list[tuple[str, About, object]]:
    about = declared(kind)
    return [
        (
            f.name,
            about[f.name],
            f.default if f.default_factory is NODEFAULT else f.default_factory(),
        )
        for f in (structs.fields(kind) if about else ())
        if f.name in about
    ]
