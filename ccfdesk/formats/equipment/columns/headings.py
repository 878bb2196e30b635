"""From a table's headings, and what stands under the vague ones, to how each column is read."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from ccfdesk.formats.equipment.columns.meanings import (
    BESIDE_TAGS,
    DANGEROUS,
    MAY_REPEAT,
    MEANINGS,
    OF_A_WORKSHEET,
    Column,
    named,
    units_of,
)
from ccfdesk.formats.tables.layout import Vocabulary, bare_unit, is_datum
from ccfdesk.formats.tables.ledger import words_of
from ccfdesk.formats.tables.marks import without_footnotes
from ccfdesk.formats.tables.table import MAX_HEADING, TITLE_WITH_VOTE, Table, is_nothing
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import unit_named
from ccfdesk.model.records.nodes import Role

_RATINGS = {"w", "kw", "va", "kva", "v", "vdc", "vac", "ma", "bar"}  # "Power [W]" names no supply
_BRACKETED = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\(s\))*)\)|\{([^}]*)\}")
_SUBSCRIPT = re.compile(
    r"(?<=\w)\[(proof|[ds][du]|[ds1i]|avg|mission)\]|\(([ds][du]|dangerous \w+|safe \w+|moon)\)"
)
# A code page without Greek saves λ as ?, and β as ß; the Greek one, misread, gives ë.
_GREEK = (
    (re.compile(r"λ|^[?ë](?=[\s_]*[ds])"), "lambda"),
    (re.compile(r"β|^ss(?![a-ce-z])"), "beta"),
    (re.compile("τ"), "tau"),
)
_ROLE_WORDS: dict[Role, re.Pattern[str]] = {
    "sensor": re.compile("sensors?|sensorik|sensoren|inputs?|initiators?"),
    "logic": re.compile("logic( ?solvers?)?|solvers?|logik|steuerung"),
    "final element": re.compile("final ?elements?|outputs?|actuators?|aktor(ik|en)?"),
}
_NUMBERING = re.compile(r"(lopa |hazop )?(ref(erence)?|no|nr|id|#|item|case)\.?( no\.?)?")
_IN_A_WORKSHEET = {"function": "layer", "pfd": "layer_pfd", "q": "layer_pfd", "note": "consequence"}
_IN_A_WORKSHEET |= {"target": "result", "rrf": "result", "operator": "layer"}


class Understood(NamedTuple):
    column: Column
    vagueness: int = 0
    word: str = ""


def role_of(heading: str) -> str | None:
    return understood(heading[:MAX_HEADING]).column.role


def _fit(heading: str) -> int:
    (role, unit), vagueness, _ = understood(heading[:MAX_HEADING])
    is_known = unit in units_of(role)
    return 0 if role is None else 4 - 2 * bool(vagueness) + is_known - bool(unit and not is_known)


WORDS = Vocabulary(role_of, _fit)


def stage_named(text: str) -> Role | None:
    return next((role for role, form in _ROLE_WORDS.items() if form.fullmatch(folded(text))), None)


def columns_of(table: Table, told: Mapping[str, Column] | None = None) -> list[Column]:
    """`told` has the user's own choices, by the table's `column_keys`."""
    keys, told = table.column_keys, told or {}
    found = [
        Understood(told[key]) if key in told else understood(heading[:MAX_HEADING])
        for key, heading in zip(keys, table.headings, strict=True)
    ]
    is_worksheet = kind_of([each.column for each in found]) == "worksheet"
    for at, each in enumerate(found):
        if keys[at] not in told:
            found[at] = _in_a_worksheet(each) if is_worksheet else _by_content(each, table, at)
    taken = {column.role for column, vagueness, _ in found if not vagueness}
    is_numbered = found and not found[0].column.role and keys[0] not in told
    if is_worksheet and is_numbered and taken.isdisjoint(("scenario", "consequence")):
        found[0] = Understood(Column("scenario" if _NUMBERING.fullmatch(folded(keys[0])) else None))
    columns = [each.column for each in found]
    for at in sorted(
        (at for at, each in enumerate(found) if each.vagueness), key=lambda at: found[at].vagueness
    ):
        role = BESIDE_TAGS.get(found[at].word) if columns[at].role in taken else columns[at].role
        if role in taken and role not in MAY_REPEAT:
            role = "maker" if role == "family" else None
        columns[at] = columns[at]._replace(role=role)
        taken.add(role)
    return columns


def kind_of(columns: Sequence[Column]) -> Literal["list", "worksheet"]:
    roles = {column.role for column in columns}
    is_worksheet = "cause" in roles or roles >= {"scenario", "frequency"}
    return "worksheet" if is_worksheet and "vote" not in roles else "list"


def missing_from(table: Table, columns: Sequence[Column]) -> list[str]:
    """The labels of the columns without which it cannot be read."""
    roles = {column.role for column in columns}
    if any(TITLE_WITH_VOTE.fullmatch(words_of(line)) for line in (*table.above, *table.remarks)):
        roles.add("vote")
    needed: Collection[Sequence[str]] = (("tag", "subsystem"), ("vote",), DANGEROUS)
    if kind_of(columns) == "worksheet":
        needed = (("scenario", "consequence"), ("frequency", "initiator"))
    return [MEANINGS[either[0]].label for either in needed if roles.isdisjoint(either)]


def _in_a_worksheet(found: Understood) -> Understood:
    if found.column.role in OF_A_WORKSHEET:
        return found
    return Understood(Column(_IN_A_WORKSHEET.get(found.column.role or "")))


def _by_content(found: Understood, table: Table, at: int) -> Understood:
    role = found.column.role
    if role in OF_A_WORKSHEET:
        return Understood(Column(None))
    if role not in ("device_type", "family", "function") and not (
        role == "vote" and found.vagueness
    ):
        return found
    cells = {folded(row.at(at)[:100]) for row in table.rows if not is_nothing(row.at(at))}
    if role == "vote":
        return found if any(map(is_datum, cells)) else Understood(Column(None))
    if cells and all(map(stage_named, cells)):
        return Understood(Column("role"), 1)
    if role != "function" and cells:
        are_types = any(re.fullmatch("(type? ?)?[ab]", cell) for cell in cells)
        if are_types != (role == "device_type"):
            return Understood(Column("device_type" if are_types else "family"), 1)
    return found


@lru_cache(maxsize=4096)
def understood(heading: str) -> Understood:
    text = folded(without_footnotes(heading))
    for letter, name in _GREEK:
        text = letter.sub(name, text)
    text = _SUBSCRIPT.sub(r" \1\2 ", text)
    asides = ["".join(parts) for parts in _BRACKETED.findall(text)]
    text = _BRACKETED.sub(" ", text).strip(" *:")
    if not _RATINGS.isdisjoint(asides):
        return Understood(Column(None))
    # Without brackets, the unit is what follows the name: "λDU in FIT", "mttr_h".
    cuts = [len(text), *(m.start() for m in re.finditer(r"[\s_,/%-]|(?<=[a-z])fit$", text))]
    for cut in cuts:
        tail = re.sub(r"^in ", "", text[cut:].replace("_", " ").strip(" ,-"))
        role, vagueness = named(word := _word(text[:cut]))
        units = units_of(role)
        fitting = [unit for unit in map(unit_named, (tail, tail.lstrip("/ "))) if unit in units]
        if role and (fitting or not tail):
            # What is in brackets and names no role is kept, to be refused as a unit.
            said = [
                bare_unit(a) for a in asides if not is_nothing(a) and named(_word(a))[0] != role
            ]
            unit = " ".join(dict.fromkeys(fitting[:1] + said)) if units else ""
            return Understood(Column(role, unit), vagueness, word)
    return Understood(Column(None))


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", text)
