"""What a section is made of. Each outlet knows how to show every kind of block and of cell."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from ccfdesk.model.basics.units import YEAR, scientific
from ccfdesk.model.editing.edits import Edit

if TYPE_CHECKING:
    from ccfdesk.analysis.methods.steps import Working

Tone = Literal["good", "doubt", "bad"]
SIGNS = {"good": "✓", "doubt": "!", "bad": "✕"}


class Outlet(NamedTuple):
    """Where a section is shown, and how much there is room for."""

    name: str
    cut_sets: int = 25  # the most probable
    most: int | None = None  # rows of a ranking; None for all
    pfh: float | None = None  # asked for beside the drawing's own measure


WINDOW, REPORT = Outlet("window", cut_sets=100), Outlet("report", most=12)
WORKBOOK, TERMINAL = Outlet("workbook"), Outlet("terminal")


class Figure(NamedTuple):
    """A number in a table: sorted and exported by `value`, shown as `text`."""

    value: float
    text: str
    whole: str = ""  # where it counts names that `text` cuts short: all of them
    terse: str = ""  # for the terminal, if not `text`


class Name(NamedTuple):
    """A link to these nodes on the drawing."""

    text: str
    nodes: Sequence[str]
    note: str = ""  # small print under it


class Toned(NamedTuple):
    """A verdict. Its sign tells the tone without colour."""

    words: str
    tone: str

    @property
    def text(self) -> str:
        return f"{SIGNS[self.tone]}  {self.words}"


class Bar(NamedTuple):
    """A share of the whole, drawn as a bar where there are pictures."""

    value: float
    text: str


class Offer(NamedTuple):
    """An edit of the drawing, which the window offers as a button. Other outlets leave it out."""

    text: str
    step: str  # its name in the undo list
    edit: Edit


Cell = str | Figure | Name | Toned | Bar | Offer


def figure(value: float | None, unit: str = "") -> Cell:
    """A result, rounded as everywhere."""
    if value is None:
        return ""
    return Figure(value, f"{scientific(value)} {unit}".strip(), "", f"{value:.3e} {unit}".strip())


def yearly(frequency: float | None) -> Cell:
    return "" if frequency is None else figure(frequency * YEAR)


def share(fraction: float) -> Bar:
    return Bar(fraction, whole_percent(fraction))


def whole_percent(fraction: float) -> str:
    """A share of a result. Rounding never makes a part look like nothing, or like all."""
    if 1e-9 < fraction < 0.005 or 0.995 <= fraction < 1 - 1e-9:
        return "< 1 %" if fraction < 0.5 else "> 99 %"
    return f"{round(100 * fraction)} %"


def listed(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")


def text_of(cell: Cell) -> str:
    """In full, and with no sign."""
    if isinstance(cell, str | Toned):
        return cell if isinstance(cell, str) else cell.words
    if isinstance(cell, Name) and cell.note:
        return f"{cell.text}\n{cell.note}"
    return (isinstance(cell, Figure) and cell.whole) or cell.text


def value_of(cell: Cell) -> str | float:
    """For a spreadsheet: a number at full precision."""
    is_number = isinstance(cell, Bar) or (isinstance(cell, Figure) and not cell.whole)
    return cell[0] if is_number else text_of(cell)


class Answer(NamedTuple):
    """A section's answer in one line, with which it opens. A folded card shows only this."""

    text: str
    tone: Tone | None = None


class Sentence(NamedTuple):
    """Names in quotes are links. With a `field`, it leads to that field of the `nodes`."""

    text: str
    nodes: Sequence[str] = ()
    field: str = ""


class Remark(NamedTuple):
    """Small print."""

    text: str


class Heading(NamedTuple):
    text: str


class Points(NamedTuple):
    title: str
    rows: Sequence[str]


class Column(NamedTuple):
    title: str
    width: float = 1.0  # on paper, relative to the others
    only: Sequence[Outlet] = ()  # if it is not for all outlets


class Table(NamedTuple):
    title: str  # may be empty for the first of its section
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @property
    def head(self) -> list[str]:
        return [column.title for column in self.columns]

    def shown_in(self, outlet: Outlet) -> "Table":
        """Without empty columns, except in the workbook, where formulas rely on their places."""

        def is_shown(at: int, column: Column) -> bool:
            cells = (row[at] for row in self.rows)
            if column.only and all(other.name != outlet.name for other in column.only):
                return False
            if outlet is not WINDOW and self.rows and isinstance(self.rows[0][at], Offer):
                return False
            return outlet is WORKBOOK or any(map(text_of, cells))

        kept = [at for at, column in enumerate(self.columns) if is_shown(at, column)]
        rows = [[row[at] for at in kept] for row in self.rows]
        return self._replace(columns=[self.columns[at] for at in kept], rows=rows)


class Steps(NamedTuple):
    """A calculation to be checked by hand, with a title for each part."""

    title: str
    notes: Sequence[str]
    parts: Sequence[tuple[str, "Working"]]

    @property
    def lines(self) -> list[str]:
        parts = ([title, *(f"    {line}" for line in part.lines)] for title, part in self.parts)
        return [*self.notes, *(line for lines in parts for line in lines)]


Block = Answer | Sentence | Remark | Heading | Points | Table | Steps


def table(
    title: str,
    columns: Iterable[str | tuple[str, float] | Column],
    rows: Iterable[Sequence[Cell]],
    note: str = "",
) -> Table:
    """A column is its title, or that and its width."""
    made = [Column(each) if isinstance(each, str) else Column(*each) for each in columns]
    return Table(title, made, list(rows), note)


def shown_in(outlet: Outlet, blocks: Iterable[Block]) -> list[Block]:
    """Without tables and lists that are empty, but the workbook keeps its sheets' headings."""
    return [
        block.shown_in(outlet) if isinstance(block, Table) else block
        for block in blocks
        if not isinstance(block, Table | Points) or block.rows or outlet is WORKBOOK
    ]
