"""What a form can hold. A `commit` gets the new value, and raises InputError to refuse it."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.units import Quantity
from ccfdesk.model.records.document import FIELDS


class Mixed(Enum):
    """The value of a field in which the selected nodes differ."""

    MIXED = "mixed"


MIXED = Mixed.MIXED


class Number(NamedTuple):
    """An emptied field commits None."""

    label: str
    tip: str
    value: float | Mixed | None
    quantity: Quantity
    commit: Callable[[Any], object]
    assumed: bool = False
    placeholder: str = ""
    key: str = ""  # the field of the file that it edits, if the figures can be swept over it


class Numbers(NamedTuple):
    """Several of one quantity, typed with semicolons between them."""

    label: str
    tip: str
    value: Sequence[float] | Mixed
    quantity: Quantity
    commit: Callable[[tuple[float, ...]], object]
    assumed: bool = False
    placeholder: str = ""


class Text(NamedTuple):
    label: str
    tip: str
    value: str | Mixed
    commit: Callable[[str], object]
    assumed: bool = False
    placeholder: str = ""


class Paragraph(NamedTuple):
    label: str
    value: str
    commit: Callable[[str], object]
    as_typed: bool = False


class Choice(NamedTuple):
    """`options` maps each value to its caption."""

    label: str
    tip: str
    value: object
    options: Mapping[Any, str]
    commit: Callable[[Any], object]


class Switch(NamedTuple):
    label: str
    tip: str
    value: bool | Mixed
    commit: Callable[[bool], object]


class Order(NamedTuple):
    """Things to be put in order. `captions` has them as they stand."""

    label: str
    tip: str
    captions: Mapping[str, str]
    commit: Callable[[tuple[str, ...]], object]


class Action(NamedTuple):
    label: str
    commit: Callable[[], object]
    tip: str = ""
    when_done: str = ""  # then stands in its place, so that the rows below do not jump
    is_done: bool = False


class Remark(NamedTuple):
    label: str
    look: str = "caption"


class Names(NamedTuple):
    """A text in which each quoted name is a link to its node."""

    label: str
    editor: Editor


class Bars(NamedTuple):
    """A small bar chart: a caption, a share of the full width, and the figure, for each bar."""

    label: str
    bars: Sequence[tuple[str, float, str]]


Field = (
    Number | Numbers | Text | Paragraph | Choice | Switch | Order | Action | Remark | Names | Bars
)


class Section(NamedTuple):
    """One that `folds` starts closed."""

    title: str
    fields: Sequence[Field]
    folds: bool = False


def field_of(
    name: str, value: Any, commit: Callable[[Any], object], assumed: bool = False, empty: str = ""
) -> Field:
    field = declared_field(FIELDS[name], value, commit, assumed, empty)
    return field._replace(key=name) if isinstance(field, Number) else field


def declared_field(
    about: About,
    value: Any,
    commit: Callable[[Any], object],
    assumed: bool = False,
    empty: str = "",
) -> Field:
    """A choice, a number or a text, as the model declares it. `empty` shows while it has none."""
    if about.options:
        return Choice(about.label, about.help, value, about.options, commit)
    if about.quantity:
        tip = f"{about.help}\nWrite {about.quantity.examples}."
        return Number(about.label, tip, value, about.quantity, commit, assumed, empty)
    return Text(about.label, about.help, value, commit, assumed, empty)


def switch_of(name: str, value: Any, commit: Callable[[bool], object]) -> Switch:
    return Switch(FIELDS[name].label, FIELDS[name].help, value, commit)


def choice_of(
    name: str, value: Any, options: Mapping[Any, str], commit: Callable[[Any], object]
) -> Choice:
    return Choice(FIELDS[name].label, FIELDS[name].help, value, options, commit)
