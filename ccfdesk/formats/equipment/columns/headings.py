"""From a table's headings, and what stands under the vague ones, to how each column is read."""

import re
from collections.abc import Collection, Mapping, Sequence, Set
from functools import lru_cache
from typing import Literal, NamedTuple

from ccfdesk.formats.equipment.columns.meanings import (
    BESIDE_TAGS,
    DANGEROUS,
    KINDS,
    MAY_REPEAT,
    MEANINGS,
    OF_A_LAYER,
    OF_A_WORKSHEET,
    Column,
    named,
    units_of,
)
from ccfdesk.formats.equipment.columns.stages import stage_named
from ccfdesk.formats.equipment.columns.standing import NO_CREDIT, standing_of
from ccfdesk.formats.tables.layout import Vocabulary, bare_unit, is_datum
from ccfdesk.formats.tables.ledger import words_of
from ccfdesk.formats.tables.marks import without_footnotes, yes_or_no
from ccfdesk.formats.tables.table import (
    MAX_HEADING,
    NAMES_A_FUNCTION,
    NAMES_A_VOTE,
    TITLE_WITH_VOTE,
    Table,
    is_nothing,
)
from ccfdesk.model.basics.names import folded
from ccfdesk.model.basics.units import unit_named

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
_NUMBERING = re.compile(r"(lopa |hazop )?(ref(erence)?|no|nr|id|#|item|case)\.?( no\.?)?")
SCALE_WORDS = re.compile(
    r"-?\blog(10|arithm\w*)?\b( of)?|\bexponent\b|10 ?(\^ ?[-+]?|-)[nx]\b|1e-[nx]\b"
)
_CARRYING = {"capacity", "demand"}
_IN_A_WORKSHEET = {"function": "layer", "pfd": "layer_pfd", "q": "layer_pfd", "note": "consequence"}
_IN_A_WORKSHEET |= {"target": "result", "rrf": "result", "operator": "layer", "remark": "remark"}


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
            found[at] = (_in_a_worksheet if is_worksheet else _by_content)(each, table, at)
    _settle_pairs(found, table, told)
    taken = {column.role for column, vagueness, _ in found if not vagueness}
    is_numbered = found and not found[0].column.role and keys[0] not in told
    if is_worksheet and is_numbered and taken.isdisjoint(("scenario", "consequence")):
        found[0] = Understood(Column("scenario" if _NUMBERING.fullmatch(folded(keys[0])) else None))
    elif is_numbered and table.sheet.turned_from and not is_worksheet and "tag" not in taken:
        # The top of each column names it, whatever stands in the corner.
        are_tags = "subsystem" in taken or any(re.search(r"\d", row.at(0)) for row in table.rows)
        found[0] = Understood(Column("tag" if are_tags else "subsystem"))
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


def _settle_pairs(found: list[Understood], table: Table, told: Mapping[str, Column]) -> None:
    """The columns whose meaning depends on another's."""
    keys = table.column_keys
    roles = {each.column.role for each in found}
    for at, each in enumerate(found):  # the one is nothing without the other
        if each.column.role in _CARRYING and not roles >= _CARRYING and keys[at] not in told:
            is_mode = each.word == "demand" and "mode" not in roles
            found[at] = Understood(Column("mode" if is_mode else None))
    if any(each.word.startswith("groupvot") for each in found):  # then the groups are what votes
        stages = [
            at
            for at, each in enumerate(found)
            if each.column.role == "subsystem" and keys[at] not in told
        ]
        if len(stages) == 2 and all(
            stage_named(r.at(stages[0])) or not r.at(stages[0]) for r in table.rows
        ):
            found[stages[0]] = Understood(Column("role"))


def kind_of(columns: Sequence[Column]) -> Literal["list", "worksheet"]:
    roles = {column.role for column in columns}
    is_worksheet = "cause" in roles or roles >= {"scenario", "frequency"}
    return "worksheet" if is_worksheet and "vote" not in roles else "list"


def missing_from(table: Table, columns: Sequence[Column]) -> list[str]:
    """The labels of the columns without which it cannot be read."""
    roles = {column.role for column in columns}
    tags = [at for at, column in enumerate(columns) if column.role == "tag"]
    if any(
        TITLE_WITH_VOTE.fullmatch(words_of(line)) for line in (*table.above, *table.remarks)
    ) or any(NAMES_A_VOTE.search(row.at(at)) for row in table.rows[:20] for at in tags):
        roles.add("vote")
    return missing_among(roles, kind_of(columns))


def missing_among(roles: Set[str | None], kind: str = "list") -> list[str]:
    needed: Collection[Sequence[str]] = (
        ("tag", "subsystem"),
        ("vote", "hft", "needed", "demand"),
        DANGEROUS,
    )
    if kind == "worksheet":
        needed = (("scenario", "consequence"), ("frequency", "initiator"))
    return [MEANINGS[either[0]].label for either in needed if roles.isdisjoint(either)]


def _in_a_worksheet(found: Understood, table: Table, at: int) -> Understood:
    """Yes and no, or existing and proposed, say whether a layer counts, and are no layers."""
    role, heading = found.column.role, table.headings[at]
    if role not in OF_A_WORKSHEET:
        found = Understood(Column(role := _IN_A_WORKSHEET.get(role or "")))
    if at and is_a_chance(heading) and role_of(table.headings[at - 1]) == "modifier":
        return Understood(Column("modifier"))
    if role is None and (of_layer := _of_a_layer(heading)):
        return Understood(Column(of_layer))
    cells = {row.at(at) for row in table.rows if not is_nothing(row.at(at))}
    if role == "credited" and any(map(is_datum, cells - {"0", "1"})):
        return Understood(Column("layer_credits"))
    if found.word == "status" and not any(
        standing_of(c) is not None or NO_CREDIT.search(folded(c)) for c in cells
    ):
        return Understood(Column(None))
    is_bare_layer = role == "layer" and re.fullmatch(r"ipl\d*", found.word)
    if cells and all(standing_of(cell) is not None for cell in cells):
        is_status = any(len(cell) > 5 and yes_or_no(cell) is None for cell in cells)
        if is_bare_layer or (is_status and role in (None, "remark")):
            return Understood(Column("credited"))
    return found


def is_a_chance(heading: str) -> bool:
    """It holds the probability of what the column before it names."""
    return bool(re.fullmatch(r"p|prob(ability|\.)?|factor|value", folded(heading[:MAX_HEADING])))


def _of_a_layer(heading: str) -> str | None:
    """The role of a heading such as "Proposed IPL", without the word that denies it credit."""
    rest = NO_CREDIT.sub("", folded(heading[:MAX_HEADING]))
    role = role_of(rest) if rest != folded(heading[:MAX_HEADING]) else None
    role = _IN_A_WORKSHEET.get(role or "", role)
    return role if role in OF_A_LAYER[:4] else None


def _by_content(found: Understood, table: Table, at: int) -> Understood:
    role = found.column.role
    if role in OF_A_WORKSHEET:
        return Understood(Column(None))
    if (
        role in ("needed", "quantity")
        and not all(is_nothing(row.at(at)) or re.search(r"\d", row.at(at)) for row in table.rows)
        and found.word in ("required", "needed", "installed", "m", "n", "k")
    ):
        return Understood(Column(None))
    if (
        role is None
        and table.rows
        and all(
            NAMES_A_FUNCTION.fullmatch(row.at(at)) or (not row.at(at) and row is not table.rows[0])
            for row in table.rows
        )
    ):
        return Understood(Column("function"), 9)
    if role == "purpose":  # or else it says what a device is for
        said = {folded(row.at(at)[:12]) for row in table.rows} & {
            "safety",
            "availability",
            "mission",
        }
        return found if said else Understood(Column("note"))
    if role == "duct" and found.word == "route":
        is_route = any(re.search(r"^(route )?[12] ?h$|61511", folded(r.at(at))) for r in table.rows)
        return Understood(Column("route")) if is_route else found
    if role not in ("device_type", "family", "function") and not (
        role == "vote" and found.vagueness
    ):
        return found
    cells = {folded(row.at(at)[:100]) for row in table.rows if not is_nothing(row.at(at))}
    if role == "vote":
        is_vote = any(is_datum(cell) or re.match(r"n ?\+ ?\d", cell) for cell in cells)
        return found if is_vote else Understood(Column(None))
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
    asides += ["%"] * text.endswith("%")
    # Without brackets, the unit is what follows the name: "λDU in FIT", "mttr_h".
    cuts = [len(text), *(m.start() for m in re.finditer(r"[\s_,/%-]|(?<=[a-z])fit$", text))]
    for cut in cuts:
        tail = re.sub(r"^in ", "", text[cut:].replace("_", " ").strip(" ,-"))
        role, vagueness = named(word := _word(text[:cut]))
        units = units_of(role)
        fitting = [unit for unit in map(unit_named, (tail, tail.lstrip("/ "))) if unit in units]
        if role in KINDS and not _RATINGS.isdisjoint(asides):
            break
        if role and (fitting or not tail):
            # What is in brackets and names no role is kept, to be refused as a unit.
            said = [
                bare_unit(a) for a in asides if not is_nothing(a) and named(_word(a))[0] != role
            ]
            unit = " ".join(dict.fromkeys(fitting[:1] + said)) if units else ""
            return Understood(Column(role, unit), vagueness, word)
    if (bare := SCALE_WORDS.sub(" ", text).strip()) != text:  # "log TMEL"; the scale is read later
        found = understood(bare)
        if found.column.role in ("tolerable", "frequency", "modifier", "pfd", "layer_pfd"):
            return found
    return Understood(Column(None))


def aside_unit(heading: str) -> str:
    """The unit in a heading's brackets."""
    return next((bare_unit("".join(parts)) for parts in _BRACKETED.findall(heading)), "")


def _word(text: str) -> str:
    return re.sub(r"[\W_]", "", text)
