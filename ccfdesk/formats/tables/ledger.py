"""Accounts for what an import guessed or did not use, and for what the engineer said to that."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from ccfdesk.formats.tables.cells import Date, Place, Row, Uncalculated
from ccfdesk.formats.tables.files.encodings import CODE_PAGES
from ccfdesk.formats.tables.layout import is_datum
from ccfdesk.formats.tables.table import Table
from ccfdesk.model.basics.errors import InputError, name_list, one_line, quote
from ccfdesk.model.basics.names import folded, tidy

CONFIRMED, EVERYTHING = "ok", "all"  # an answer to any doubt; a key that stands for them all
Wording = str | Callable[[str], str]  # a function gets the list of the finding's subjects
_MOST_NAMED, _MOST_QUOTED = 8, 240
_COUNTER = re.compile(r"(|#|no|nr|lfd ?nr|item|pos|row|line|index|id|s ?no|sr ?no|event)( no)?")


@dataclass(eq=False)
class Finding:
    """One thing to tell. A doubt stays with the project until it is confirmed; a note does not."""

    key: str  # its kind, and after a colon what it is about. Never our wording
    wording: Wording
    is_doubt: bool
    options: Mapping[str, str] = field(default_factory=dict)  # of a question, the cautious first
    answer: str = ""
    is_confirmed: bool = False
    subjects: dict[str, None] = field(default_factory=dict)  # the user's own names or words
    nodes: dict[str, None] = field(default_factory=dict)
    places: list[Place] = field(default_factory=list)

    @property
    def question(self) -> str:
        return self.wording if isinstance(self.wording, str) else self.wording(self._listed())

    @property
    def is_abridged(self) -> bool:
        """Whether its message lacks some of its subjects' text."""
        texts = () if isinstance(self.wording, str) else self.subjects
        return len(texts) > _MOST_NAMED or any(len(text) > _MOST_QUOTED for text in texts)

    def _listed(self) -> str:
        """Of many, those with the most words, since a sentence says more than a figure."""
        texts = [*(self.subjects or self.nodes)]
        named = set(sorted(texts, key=lambda text: -text.count(" "))[:_MOST_NAMED])
        shown = [
            f'"{one_line(text[:_MOST_QUOTED])}{"…" * (len(text) > _MOST_QUOTED)}"'
            for text in texts
            if text in named
        ]
        shown += [f"{len(texts) - len(named):,} more"] * (len(texts) > len(named))
        return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))

    @property
    def message(self) -> str:
        return self.question + (f" Read as: {self.options[self.answer]}." if self.options else "")

    @property
    def identity(self) -> str:
        """A confirmation holds for this, so it lapses when the words or the devices change."""
        about = "\n".join(sorted((*self.subjects, *self.nodes))).encode(errors="replace")
        return f"{self.key}={self.answer}#{hashlib.sha256(about).hexdigest()[:8]}"


def around(before: str, after: str = "") -> Wording:
    """A wording that holds users' text, which `str.format` must not see."""
    return lambda subjects: before + subjects + after


def answer_in(identity: str) -> tuple[str, str]:
    """The key and the answer of a finding's identity."""
    key, _, answer = identity.rpartition("#")[0].rpartition("=")
    return key, answer


class Ledger:
    """Findings of one key are one. `answers` confirm; `earlier` ones only choose."""

    def __init__(
        self, answers: Mapping[str, str] | None = None, earlier: Mapping[str, str] | None = None
    ) -> None:
        self._answers, self._earlier = answers or {}, earlier or {}
        self._found: dict[str, Finding] = {}

    @property
    def findings(self) -> list[Finding]:
        return sorted(
            self._found.values(), key=lambda found: (not found.is_doubt, not found.options)
        )

    def doubt(
        self,
        key: str,
        wording: Wording,
        places: Iterable[Place] = (),
        nodes: Iterable[str] = (),
        subjects: Iterable[str] = (),
    ) -> None:
        """Without nodes, it concerns all that its places were read into."""
        found = self._found.get(key) or self._found.setdefault(key, Finding(key, wording, True))
        found.is_confirmed = key in self._answers or EVERYTHING in self._answers
        found.places += places
        found.nodes.update(dict.fromkeys(nodes))
        found.subjects.update(dict.fromkeys(subjects))

    def ask(
        self,
        key: str,
        wording: Wording,
        options: Mapping[str, str],
        places: Iterable[Place] = (),
        nodes: Iterable[str] = (),
        subjects: Iterable[str] = (),
    ) -> str:
        """The engineer's answer, or until there is one the first option, and a doubt."""
        self.doubt(key, wording, places, nodes, subjects)
        found, said = self._found[key], self._answers.get(key, CONFIRMED)
        if said not in (*options, CONFIRMED):
            known = name_list([*options], last="or")
            raise InputError(f"The answer to {quote(key)} is {known}, and not {quote(said)}.")
        likely = (said, self._earlier.get(key), *options)
        found.options, found.answer = options, next(a for a in likely if a and a in options)
        return found.answer

    def note(self, key: str, wording: Wording, subjects: Iterable[str] = ()) -> None:
        found = self._found.setdefault(key, Finding(key, wording, False))
        found.subjects.update(dict.fromkeys(subjects))

    def guesses(self, table: Table, read: Iterable[int]) -> None:
        """Those that any kind of table may need. `read` are the columns that were."""
        sheet, numbers = table.sheet, {row.number for row in table.rows}
        for at, (number, cell) in table.read_as_decimal.items():
            self.doubt(
                f"decimal:{table.column_keys[at]}",
                f"{table.cell_name(Row(number, []), at)}: {quote(cell)} is read with a decimal"
                " point. If the point separates thousands, take it out.",
                [table.place(None, at)],
                subjects=[cell],
            )
        for at in read if sheet.blank_formulas else ():
            if rows := sorted(row for row in numbers if (row, at) in sheet.blank_formulas):
                self.doubt(
                    f"blank-formula:{table.column_keys[at]}",
                    f"{table.cell_name(Row(rows[0], []), at)}: a formula was saved with no text,"
                    " and is read as empty. If it should show some, calculate and save again.",
                    [Place(table.key, row, at) for row in rows],
                )
        for kind, marked, wording in (
            ("hidden-rows", sheet.hidden_rows, "The rows of {} are hidden, but were read."),
            (
                "rule",
                sheet.unsure_rows,
                "A rule may strike out the rows of {}, or show them in another unit. It could not"
                " be worked out, so they were read as they are stored.",
            ),
        ):
            if lines := [row for row in table.rows if row.number in marked]:
                names = (words_of(row)[:30] for row in lines)
                self.doubt(kind, wording.format, map(table.place, lines), subjects=names)
        if table.footnoted:
            self.note(
                "footnote", "Read without the footnote mark: {}.".format, table.footnoted.values()
            )
        if page := sheet.code_page:
            self.note(
                "code-page",
                f"The file is not Unicode, and is read as {CODE_PAGES[page]} ({page})."
                " If names look wrong, save it as CSV UTF-8.",
            )
        if table.rows and sheet.ends_in_a_row and table.rows[-1].number == sheet.rows[-1].number:
            *others, last = table.rows
            if all(len(last.cells) < len(row.cells) for row in (table.header, *others)):
                message = (
                    f"Row {last.number} has fewer cells than the rest. Is the table cut short?"
                )
                self.doubt("cut-short", message, [table.place()])
        if sheet.hidden:
            wording = "Hidden in the workbook, but read: {}."
            self.doubt("hidden-sheet", wording.format, [table.place()], subjects=[sheet.name])


def counts_rows(table: Table, at: int) -> bool:
    """Whether the column only numbers its rows."""
    cells = [row.at(at) for row in table.rows]
    heading = folded(table.headings[at]).replace(".", "")
    if re.fullmatch(r"(lopa |hazop )?(ref(erence)?|no|nr|#)( no)?", heading):
        return all(
            re.fullmatch(r"\w{0,4}[\d.-]*", cell) and not re.search("[a-z]{2}", cell)
            for cell in cells
        )
    if not (_COUNTER.fullmatch(heading) and cells and cells[0].isdecimal()):
        return False
    return cells == [str(int(cells[0][:9]) + n) for n in range(len(cells))]


def holds_numbers(table: Table, at: int) -> bool:
    """Dates are none, and neither is a count of the rows."""
    cells = {row.at(at) for row in table.rows if not isinstance(row.at(at), Date)}
    return not counts_rows(table, at) and any(
        isinstance(cell, Uncalculated)
        or (is_datum(cell) and not re.fullmatch(r"\d+([-./])\d+\1\d+", cell))
        for cell in cells
    )


def words_of(row: Row) -> str:
    return " | ".join(dict.fromkeys(tidy(cell[:1000]) for cell in row.cells[:30] if cell))
