"""Accounts for every cell of a list: what was guessed, and what was not read."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from itertools import pairwise

from ccfdesk.formats.equipment.columns.headings import role_of
from ccfdesk.formats.equipment.columns.meanings import DANGEROUS, KINDS, MEANINGS, units_of
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.review.unused import topic_of
from ccfdesk.formats.equipment.structure.channels import stand_in
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.equipment.structure.subsystems import Subsystem
from ccfdesk.formats.tables.cells import Row
from ccfdesk.formats.tables.layout import is_datum
from ccfdesk.formats.tables.ledger import Ledger, holds_numbers
from ccfdesk.formats.tables.marks import without_footnotes
from ccfdesk.formats.tables.table import NAMES_A_VOTE, Table, is_nothing
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, near_duplicates
from ccfdesk.model.basics.units import RATE
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.document import Function
from ccfdesk.model.records.nodes import Resource

_MAY_MATTER = re.compile(
    r"λ|β|lambda|beta|\brates?\b|mtbf|mttf|mttr|\bmrt|\bdd\b|repair|coverage|interval|stroke|ccf"
    r"|\bcommon|\bshar(e|ing)|power|supply|cooling|\bduct|cable|\bcrew|\bqty|quantity|mission"
    r"|\bfit\b|\bpf[dh]|bypass|\btest|\d ?oo ?\d|gemeinsam|prüf|\de-\d|\b10 ?\^? ?[-⁻]\d"
)
_PART_OF_A_LEG = re.compile(
    r"solenoid|actuator|positioner|pilot|barrier|isolator|magnetventil|antrieb|\b(sov|xy|xsv)\b"
)
_PART_OF_A_THING = re.compile(
    r"(.*?(?:\d|\b[a-z]))(?:[/:]\d+|[ ,/:-]+(?:cct|circuit|way|fuse|mcb|cb|breaker|ch|channel|slot"
    r"|port|tb|terminals?|cores?|pair|kanal|klemme|ader|sicherung)[ .#-]*\d.*)"
)
_TAG_LIKE = re.compile(r"\d*-?[A-Z]{1,5}-?\d[\w-]*")


class Relevance:
    """Whether a row that was not read may bear on the figures."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {folded(name) for name in names if len(name) > 2}

    def __call__(self, row: Row) -> bool:
        cells = [cell[:300] for cell in row.cells if cell]
        text = folded(" ".join(cells))
        words = re.findall(r"[\w/-]+", text)
        if not self._names.isdisjoint(
            (*map(folded, cells), *words, *map(" ".join, pairwise(words)))
        ):
            return True
        if any(map(is_datum, cells[1:])) and (
            units_of(role_of(cells[0])) or (cells[2:] and any(map(_TAG_LIKE.fullmatch, cells[:2])))
        ):
            return True
        return bool(
            topic_of(NAMES_A_VOTE.sub("", text))
            or (_MAY_MATTER.search(text) and re.search(r"\d|\bfit\b", text))
        )

    def of_table(self, table: Table) -> Callable[[Row], bool]:
        has_data = any(role_of(heading) in (*DANGEROUS, "frequency") for heading in table.headings)
        return lambda row: self(row) or (has_data and row in table.rows[:1])


def review(drawing: Drawing, ledger: Ledger) -> None:
    document = drawing.document
    kinds: dict[type, list[str]] = {Function: [function.id for function in document.functions]}
    for node in document.nodes:
        kinds.setdefault(type(node), []).append(node.id)
    for kind, known in kinds.items():
        for names in near_duplicates(known):
            message = f"{name_list(names)} are nearly alike, but are read as different things."
            harm = " If they are one, a common cause is hidden: spell them the same."
            ledger.doubt(
                message + harm if kind is Resource else message,
                (),
                () if kind is Function else names,
            )
    _gaps(drawing, ledger)
    _data(drawing, ledger)
    _parts_of_legs(drawing, ledger)
    _parts_of_one_thing(drawing, ledger)


def _parts_of_legs(drawing: Drawing, ledger: Ledger) -> None:
    """As a vote of its own, solenoid A would back up solenoid B for either valve."""
    alike = defaultdict(list)
    for each in drawing.subsystems:
        if each.vote.m < each.vote.n == len(each.devices):
            alike[each.function, each.vote].append(each)
    for own in (own for own in alike.values() if own[1:]):
        for part in own:
            first = part.devices[0]
            words = folded(f"{part.name} {first.tag} {first.values.get('family', '')}")
            if _PART_OF_A_LEG.search(words):
                text = (
                    "{} are read as a vote of their own. If each serves just one device of"
                    ' another subsystem, list them in that one, with a column "Leg".'
                )
                _doubt(ledger, drawing, part.devices, "vote", text)


def _parts_of_one_thing(drawing: Drawing, ledger: Ledger) -> None:
    """Two circuits of one UPS have two names, and the UPS has none."""
    nodes = drawing.document.by_id
    for subsystem in (each for each in drawing.subsystems if each.vote.m < each.vote.n):
        parts: dict[str, dict[str, None]] = defaultdict(dict)
        needs = [need for e in subsystem.devices for need in nodes[drawing.tag_of(e)].needs]
        for need in needs:
            if whole := _PART_OF_A_THING.fullmatch(folded(need)):
                parts[whole[1]][need] = None
        for stem, names in parts.items():
            if len(names) > 1 and stem not in map(folded, needs):
                ledger.doubt(
                    f"{name_list([*names])} are read as different things. If they are parts of"
                    " one, a common cause is hidden: name the whole as well.",
                    (),
                    names,
                )


def _gaps(drawing: Drawing, ledger: Ledger) -> None:
    """Empty cells that make the figures better, where the rows around suggest a value."""
    for role in ("lambda_dd", "q", "mrt", "coverage", "bypass", *KINDS):
        found: list[Entry] = []
        for subsystem in drawing.subsystems:
            entries = subsystem.devices
            if role not in entries[0].reader.at or len(entries) > subsystem.vote.n:
                continue
            empty = [
                e
                for e in entries
                if role not in drawing.devices[folded(e.tag)].values
                and not (role in e.reader.at and e.row.at(e.reader.at[role]))
            ]
            was_merged = empty == entries[1:]
            if len(empty) < len(entries) and (was_merged or role not in KINDS):
                found += empty
        _doubt(
            ledger,
            drawing,
            found,
            role,
            f"{MEANINGS[role].label} is empty for {{}}, unlike in the rest of the "
            'subsystem. If the cell above holds, fill it in; if nothing does, write "-".',
        )


def _doubt(
    ledger: Ledger, drawing: Drawing, entries: Sequence[Entry], role: str, text: str
) -> None:
    if tags := [*dict.fromkeys(map(drawing.tag_of, entries))]:
        ledger.doubt(text.format(name_list(tags)), (entry.place(role) for entry in entries), tags)


def _data(drawing: Drawing, ledger: Ledger) -> None:
    entries, nodes = [*drawing.devices.values()], drawing.document.by_id

    def doubt(role: str, text: str, applies: Callable[[Entry], object]) -> None:
        _doubt(ledger, drawing, [entry for entry in entries if applies(entry)], role, text)

    def given(role: str, applies: Callable[[Entry], object], text: str) -> None:
        doubt(role, text, lambda entry: role in entry.values and applies(entry))

    def is_sff_lower(entry: Entry) -> bool:
        data = nodes[entry.tag].data
        total = data.lambda_du + data.lambda_dd + data.lambda_su + data.lambda_sd
        return bool(total and 1 - data.lambda_du / total > entry.values["sff"] + 0.01)

    doubt(
        "mttr",
        f"There is no MTTR for {{}}; {DEFAULT_MTTR:g} h is assumed.",
        lambda entry: nodes[entry.tag].data.mttr and "mttr" not in entry.values,
    )
    given(
        "pfh", lambda e: stand_in(e) == "pfh", "There are no rates for {}, so PFH is read as λ DU."
    )
    given(
        "mtbf",
        lambda e: stand_in(e) == "mtbf",
        "There are no rates for {}, so all of 1 / MTBF is read as λ DU.",
    )
    for role in ("pfd", "pfh", "mtbf"):
        text = (
            f"The {MEANINGS[role].label} of {{}} was not read, since the row has other failure "
            "data."
        )
        given(role, partial(lambda role, e: stand_in(e) != role, role), text)
    given("sff", is_sff_lower, "The rates of {} give a higher SFF than the list states.")
    given(
        "coverage",
        lambda e: "interval" not in e.values,
        "There is a test coverage for {}, but no interval, so no test is counted.",
    )
    doubt(
        "lambda_du",
        "By its λ DU, {} would fail within days. Is a factor or the unit missing?",
        lambda entry: nodes[entry.tag].data.lambda_du > 0.01,
    )
    split = {"lambda_du", "lambda_dd", "dc"}
    if tags := [
        e.tag
        for e in entries
        if e.values.keys() & {"lambda_d", "mttfd"} and not split & {*e.values}
    ]:
        ledger.note(f"There is no DC for {name_list(tags)}; all of λ D counts as undetected.")


def review_cells(reader: RowReader, ledger: Ledger) -> None:
    table = reader.table
    for at in reader.without_unit:
        unit = "per hour" if MEANINGS[str(reader.columns[at].role)].quantity is RATE else "hours"
        message = (
            f"The numbers under {quote(table.column_keys[at])} have no unit, and are read as "
            f"{unit}."
        )
        ledger.doubt(message, [table.place(None, at)])
    for at, rows in reader.not_understood.items():
        cells = name_list([*dict.fromkeys(row.at(at) for row in rows)])
        message = f"Under {quote(table.column_keys[at])}, {cells} could not be read."
        ledger.doubt(message, (table.place(row, at) for row in rows))


def review_columns(
    reader: RowReader, aside: Collection[str], drawing: Drawing | None, ledger: Ledger
) -> None:
    """Those that were not read, and that the user has not set `aside`."""
    table = reader.table
    votes = [s for s in (drawing.subsystems if drawing else ()) if s.vote.m < s.vote.n]
    for at, key in enumerate(table.column_keys):
        if reader.columns[at].role or key in aside:
            continue
        equal = [pair for subsystem in votes if (pair := _equal_entries(subsystem, key))]
        if drawing and equal and not holds_numbers(table, at):
            cell, entries = equal[0]
            why = (
                f"{name_list([e.tag for e in entries], 3)} back each other up and have the same "
                f"entry, {quote(cell)}"
            )
            tags = [drawing.tag_of(entry) for _, entries in equal for entry in entries]
            ledger.unread_column(table, at, why, tags)
        elif holds_numbers(table, at):
            ledger.unread_column(table, at, "it holds numbers")
        elif re.search(r"λ|β|^\?$|lambda|beta|\btest|bypass|\bshare", folded(key)) and any(
            not is_nothing(row.at(at)) for row in table.rows
        ):
            ledger.unread_column(table, at, "its heading suggests that it bears on the figures")
        else:
            ledger.unread_column(table, at)


def _equal_entries(subsystem: Subsystem, key: str) -> tuple[str, list[Entry]] | None:
    """Also across tables that have a column of this heading."""
    found: dict[str, dict[str, tuple[str, Entry]]] = {}
    for leg, entries in subsystem.legs.items():
        for entry in entries:
            keys = entry.reader.table.column_keys
            cell = entry.row.at(keys.index(key)) if key in keys else ""
            for part in () if is_nothing(cell) else without_footnotes(cell[:300]).split(";"):
                found.setdefault(folded(part), {})[leg] = part.strip(), entry
    for legs in found.values():
        if len(entries := [*dict.fromkeys(entry for _, entry in legs.values())]) > 1:
            return next(iter(legs.values()))[0], entries
    return None
