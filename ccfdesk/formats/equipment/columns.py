"""What the columns of an equipment list can mean, and how their headings say so."""

import re
from functools import lru_cache
from typing import NamedTuple

from ccfdesk.formats.tables.table import MAX_HEADING, Table, is_nothing
from ccfdesk.model.catalogue import KIND_LABELS
from ccfdesk.model.names import folded
from ccfdesk.model.units import DURATION, PERIOD, PROBABILITY, RATE, SHARE, Quantity, unit_named

FRACTION = "fraction"


class Role(NamedTuple):
    label: str
    headings: str  # a pattern for the heading in lower case, without its unit, spaces or signs
    quantity: Quantity | None = None


class Column(NamedTuple):
    """`role` is a key of ROLES, or None if not read. `unit` is for cells that have none."""

    role: str | None
    unit: str = ""


def _rate(letters: str, words: str) -> Role:
    rate = "(failure)?(rate|s)?"
    headings = f"(lambda|l|{rate}(lambda)?)({letters}|{words}){rate}(lambda{letters})?"
    return Role(f"λ {letters.upper()}", headings, RATE)


_TEST = "(full)?(proof)?test(ing)?"
_PARTIAL = "(partial(stroke)?(test)?|pv?st)"
_SHARED = {
    "power": "power(supply|source|feed)?|supply|ups|psu|feeder|(strom|spannungs)?versorgung",
    "cooling": "cooling(system|water|supply)?|hvac|ventilation|kühlung",
    "duct": "(cable)?(duct|tray|route|routing)|conduit|kabelkanal",
    "operator": "operators?|bediener",
    "room": "room|cabinet|firezone|raum",
    "software": "software|firmware",
    "maintenance": "maintenance(crew|team)?|wartung",
    "design": "(same|common)?design",
    "other": "other|(other)?resources?|(instrument)?air(supply)?|network|hydraulics?(supply)?",
}
RESOURCE_ROLES = {
    kind: Role(label, rf"(shared)?({_SHARED[kind]})(name|id|\d+|[abc])?")
    for kind, label in KIND_LABELS.items()
    if kind in _SHARED
}
ROLES: dict[str, Role] = {
    "tag": Role("Tag", "(equipment|instrument|device|channel)?tag(no|nr|number|name|id)?"),
    "subsystem": Role("Subsystem", "subsystem(name|id)?|vot(ing|ed|er)group|teilsystem"),
    "vote": Role("Vote", "(vote|voting)(logic|moon)?|[mk]oon|architecture|architektur"),
    "lambda_du": _rate("du", "dangerousundetected"),
    "lambda_dd": _rate("dd", "dangerousdetected"),
    "lambda_su": _rate("su", "safeundetected"),
    "lambda_sd": _rate("sd", "safedetected"),
    "lambda_d": Role("λ D", "lambdad(angerous)?|dangerous(failure)?rate", RATE),
    "dc": Role("DC", "dcd?|diagnosticcoverage(dc)?", SHARE),
    "q": Role("q", "q|(constant|failure)probability", PROBABILITY),
    "mttr": Role("MTTR", "mttr|meantimeto(restore|restoration|repair)|restorationtime", DURATION),
    "mrt": Role("MRT", "mrt|(mean)?repairtime", DURATION),
    "interval": Role(
        "Test interval", f"{_TEST}(interval|period)(t1|ti)?|t1|p?ti|tproof|prüfintervall", PERIOD
    ),
    "coverage": Role("Test coverage", f"{_TEST}coverage|ptc|cpt", SHARE),
    "first": Role("First test", f"first{_TEST}(at)?", PERIOD),
    "partial": Role("Partial test interval", f"{_PARTIAL}(interval|period)", PERIOD),
    "partial_coverage": Role("Partial test coverage", f"{_PARTIAL}coverage", SHARE),
    "beta": Role("β", "(ccf|commoncause)?beta(du)?(factor)?|ccffactor", SHARE),
    "beta_d": Role("β detected", "beta(dd?|detected)(factor)?", SHARE),
    **{str(kind): role for kind, role in RESOURCE_ROLES.items()},
    "device_type": Role("Device type", "(device|element)type(ab)?|typeab"),
    "capability": Role("Systematic capability", "sc|systematiccapability"),
    "source": Role("Data source", "(data)?source|sourceofdata"),
    "assumed": Role("Assumed", "assumed"),
    "note": Role("Description", "description|notes?|comments?|remarks?|service|beschreibung"),
}
# These count only where no other column has the role.
_VAGUE = {
    "tag": ("channel", "equipment", "component", "name", "id", "device", "item"),
    "subsystem": ("group", "voter", "system"),
    "interval": ("interval", "prooftest"),
    "q": ("pfd", "pfdavg"),
}
_FORMS = {name: re.compile(role.headings) for name, role in ROLES.items()}
_UNITS = {*RATE.units, *PERIOD.units, "%", FRACTION}
_RATINGS = {"w", "kw", "va", "kva", "v", "vdc", "vac", "ma", "bar"}  # "Power [W]" names no supply
_BRACKETED = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\(s\))*)\)|\{([^}]*)\}")
# A code page without Greek saves λ as ?, and β as ß; the Greek one, misread, gives ë.
_GREEK = (
    (re.compile(r"λ|^[?ë](?=[\s_]*[ds])"), "lambda"),
    (re.compile(r"β|^ss(?![a-ce-z])"), "beta"),
)


def units_of(role: str | None) -> list[str]:
    quantity = ROLES[role].quantity if role else None
    return (
        []
        if quantity is None
        else [*quantity.units, *([FRACTION] if "%" in quantity.units else [])]
    )


def role_of(heading: str) -> str | None:
    return _understood(heading[:MAX_HEADING])[0].role


def columns_of(table: Table) -> list[Column]:
    """Each column as its heading, or a row of units under that, has it."""
    understood = [_understood(heading[:MAX_HEADING]) for heading in table.headings]
    taken = {column.role for column, vagueness in understood if not vagueness}
    if taken & {"lambda_du", "lambda_d"}:
        taken.add("q")  # beside rates, a PFD is somebody's result
    columns = [column for column, _ in understood]
    for at in sorted(range(len(columns)), key=lambda at: understood[at][1]):
        if understood[at][1]:
            role = columns[at].role
            columns[at] = Column(None) if role in taken else columns[at]
            taken.add(role)
    if has_units_row(table):
        for at, column in enumerate(columns):
            cell = table.rows[0].at(at)
            if units_of(column.role) and (unit := _bare_unit(cell)) in _UNITS:
                both = unit if column.unit in ("", unit) else f"{column.unit} or {unit}"
                columns[at] = Column(column.role, both)
    return columns


def has_units_row(table: Table) -> bool:
    cells = table.rows[0].cells if table.rows else []
    said = [cell for at, cell in enumerate(cells) if cell != table.header.at(at)]
    units = {_bare_unit(cell) for cell in said if not is_nothing(cell.strip("[]() "))}
    return bool(units & _UNITS) and units <= _UNITS | {"unit", "units", "moon", "text"}


def _bare_unit(cell: str) -> str:
    return unit_named(re.sub(r"^in ", "", folded(cell[:MAX_HEADING]).strip("[]() ")))


@lru_cache(maxsize=4096)
def _understood(heading: str) -> tuple[Column, int]:
    """The column, and how vague the heading is."""
    text = folded(heading)
    for letter, name in _GREEK:
        text = letter.sub(name, text)
    text = re.sub(r"\(([ds][du]|dangerous \w+|safe \w+)\)", r" \1 ", text)
    asides = ["".join(parts) for parts in _BRACKETED.findall(text)]
    text = _BRACKETED.sub(" ", text).strip(" *:")
    if not _RATINGS.isdisjoint(asides):
        return Column(None), 0
    # Without brackets, the unit is what follows the name: "λDU in FIT", "mttr_h".
    cuts = [len(text), *(m.start() for m in re.finditer(r"[\s_,/%-]|(?<=[a-z])fit$", text))]
    for cut in cuts:
        tail = re.sub(r"^in ", "", text[cut:].replace("_", " ").strip(" ,-"))
        readings = [tail, tail.lstrip("/ ")]
        role, vagueness = _named(text[:cut])
        fitting = [unit for unit in map(unit_named, readings) if unit in units_of(role)]
        if role and (fitting or not tail):
            # What is in brackets and names no role is kept, to be refused as a unit.
            said = [_bare_unit(a) for a in asides if not is_nothing(a) and _named(a)[0] != role]
            unit = " ".join(dict.fromkeys(fitting[:1] + said)) if units_of(role) else ""
            return Column(role, unit), vagueness
    return Column(None), 0


def _named(text: str) -> tuple[str | None, int]:
    word = re.sub(r"[\W_]", "", text)
    for role, words in _VAGUE.items():
        if word in words:
            return role, 1 + words.index(word)
    return next((role for role, form in _FORMS.items() if form.fullmatch(word)), None), 0
