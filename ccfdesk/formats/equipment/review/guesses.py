"""What the reader had to guess in a list, and what in it looks like a slip."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from ccfdesk.formats.equipment.columns.headings import understood
from ccfdesk.formats.equipment.columns.meanings import KINDS, MEANINGS, Column, units_of
from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.columns.stages import stage_named
from ccfdesk.formats.equipment.structure.channels import stand_in
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.tables.ledger import Ledger, around
from ccfdesk.formats.tables.table import MAX_HEADING, Table
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded, near_duplicates
from ccfdesk.model.basics.units import RATE
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.nodes import Channel, Resource

_PART_OF_A_THING = re.compile(
    r"(.*?(?:\d|\b[a-z]))(?:[/:]\d+|[ ,/:-]+(?:cct|circuit|way|fuse|mcb|cb|breaker|ch|channel|slot"
    r"|port|tb|terminals?|cores?|pair|kanal|klemme|ader|sicherung)[ .#-]*\d.*)"
)


def review(drawing: Drawing, ledger: Ledger) -> None:
    project = drawing.project
    for kind in (Channel, Resource):
        for names in near_duplicates(node.id for node in project.nodes if isinstance(node, kind)):
            wording = (
                "{} are nearly alike, but are read as different things. If they are one, what they"
                " share is hidden: spell them the same."
            )
            ledger.doubt(f"near-names:{names[0]}", wording.format, (), names)
    for names in near_duplicates(drawing.functions):
        wording = "The functions {} are nearly alike, but are read as different ones."
        places = (entry.place("function") for name in names for entry in drawing.rows[name])
        ledger.doubt(f"near-functions:{names[0]}", wording.format, places, subjects=names)
    _gaps(drawing, ledger)
    _data(drawing, ledger)
    _idle_values(drawing, ledger)
    _made_up_tags(drawing, ledger)
    _parts_of_one_thing(drawing, ledger)
    _guessed_roles(drawing, ledger)


def _guessed_roles(drawing: Drawing, ledger: Ledger) -> None:
    """A target is met only by a whole function, and the roles say whether it is whole."""
    project = drawing.project
    judged = {function.id for function in project.functions if function.target}
    for subsystem in drawing.subsystems:
        if drawing.ids[subsystem.function] not in judged or stage_named(subsystem.name):
            continue
        for entry in subsystem.devices:
            role = getattr(project.by_id[tag := drawing.tag_of(entry)], "stage", None)
            is_said = "role" in entry.columns or stage_named(entry.values.get("family", ""))
            if role and not is_said:
                wording = (
                    f'The role "{role}" is a guess for {{}}, from words and tag letters. A column'
                    " Role settles it."
                )
                ledger.note(f"guessed-role:{role}", wording.format, [tag])


def _idle_values(drawing: Drawing, ledger: Ledger) -> None:
    """Those that were understood, but that have nothing to act on."""
    for subsystem in drawing.subsystems:
        entries, vote = subsystem.devices, subsystem.vote
        waits = vote.n > 1 and any(e.values.get("standby", "duty") != "duty" for e in entries)
        idle = set() if waits else {"dormant", "switch", "crews"}
        idle |= {"demand"} if vote.n == 1 else set()
        for entry in entries:
            own = idle if "campaign" in entry.values else idle | {"offset", "cost", "allowed"}
            own = own if entry.values.get("needed", vote.m) == vote.m else own | {"needed"}
            for role in sorted(role for role in own if entry.values.get(role)):
                wording = f"{MEANINGS[role].label} is given for {{}}, but has no effect there."
                _doubt(ledger, drawing, [entry], f"idle:{role}", wording)


def _made_up_tags(drawing: Drawing, ledger: Ledger) -> None:
    """One row's XV-1 that stands for two valves, and another's XV-1A, may be the same valve."""
    listed = sorted(key for key, entry in drawing.devices.items() if not entry.values.get("stem"))
    for entry in drawing.devices.values():
        if stem := folded(entry.values.get("stem", "")):
            near = listed[(at := bisect_left(listed, stem)) : at + 9]
            if same := [
                key for key in near if re.fullmatch(r"(\W?[a-z]|\W\d)?", key.removeprefix(stem))
            ]:
                wording = (
                    "{} are read as different devices. If some are the same, give each of them"
                    " its own tag in every row."
                )
                tags = [entry.tag, *(drawing.devices[key].tag for key in same)]
                ledger.doubt(f"same-device:{stem}", wording.format, [entry.place("tag")], tags)


def _parts_of_one_thing(drawing: Drawing, ledger: Ledger) -> None:
    """Two circuits of one UPS have two names, and the UPS has none."""
    nodes = drawing.project.by_id
    for subsystem in (each for each in drawing.subsystems if each.vote.m < each.vote.n):
        parts: dict[str, dict[str, None]] = defaultdict(dict)
        needs = [need for e in subsystem.devices for need in nodes[drawing.tag_of(e)].needs]
        for need in needs:
            if whole := _PART_OF_A_THING.fullmatch(folded(need)):
                parts[whole[1]][need] = None
        for stem, names in parts.items():
            if len(names) > 1 and stem not in map(folded, needs):
                ledger.doubt(
                    f"parts-of-one:{stem}",
                    f"{name_list([*names])} are read as different things. If they are parts of"
                    " one, a common cause is hidden: name the whole as well.",
                    (),
                    names,
                )


def _gaps(drawing: Drawing, ledger: Ledger) -> None:
    """Empty cells that make the figures better, where the rows around suggest a value."""
    votes = [(each.devices, each.vote.n) for each in drawing.subsystems if each.vote.n > 1]
    for role in ("lambda_dd", "q", "mrt", "coverage", "bypass", *KINDS):
        found: list[Entry] = []
        for entries, channels in votes:
            if role not in entries[0].reader.at or len(entries) > channels:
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
            f"empty:{role}",
            f"{MEANINGS[role].label} is empty for {{}}, unlike in the rest of the "
            'subsystem. If the cell above holds, fill it in; if nothing does, write "-".',
        )


def _doubt(
    ledger: Ledger, drawing: Drawing, entries: Sequence[Entry], key: str, wording: str
) -> None:
    """The key ends with the role of the column."""
    if entries:
        places = (entry.place(key.rpartition(":")[2]) for entry in entries)
        ledger.doubt(key, wording.format, places, map(drawing.tag_of, entries))


def _data(drawing: Drawing, ledger: Ledger) -> None:
    entries, nodes = [*drawing.devices.values()], drawing.project.by_id
    missions = {
        function.id for function in drawing.project.functions if function.purpose == "mission"
    }
    subsystems = (each for each in drawing.subsystems if drawing.ids[each.function] in missions)
    unrepaired = {drawing.tag_of(entry) for each in subsystems for entry in each.devices}
    if unrepaired:
        others = (s for s in drawing.subsystems if drawing.ids[s.function] not in missions)
        unrepaired -= {drawing.tag_of(entry) for each in others for entry in each.devices}
    is_tested = any("interval" in entry.values for entry in entries)

    def doubt(key: str, applies: Callable[[Entry], object], wording: str) -> None:
        _doubt(ledger, drawing, [*filter(applies, entries)], key, wording)

    def is_sff_lower(entry: Entry) -> bool:
        data = nodes[entry.tag].data
        total = data.lambda_du + data.lambda_dd + data.lambda_su + data.lambda_sd
        return bool(total and 1 - data.lambda_du / total > entry.values.get("sff", 1) + 0.01)

    def lacks_test(entry: Entry) -> bool:
        at = entry.reader.at.get("interval")
        is_said = (
            "interval" in entry.values or "campaign" in entry.values or (at and entry.row.at(at))
        )
        return bool(is_tested and nodes[entry.tag].data.lambda_du and not is_said)

    doubt(
        "assumed:mttr",
        lambda e: e.tag not in unrepaired and nodes[e.tag].data.mttr and "mttr" not in e.values,
        f"There is no MTTR for {{}}; {DEFAULT_MTTR:g} h is assumed.",
    )
    doubt(
        "stand-in:pfh",
        lambda e: stand_in(e) == "pfh",
        "There are no rates for {}, so PFH is read as λ DU.",
    )
    for role in ("pfd", "pfh", "mtbf", "rate"):
        doubt(
            f"not-read:{role}",
            lambda e, role=role: role in e.values and stand_in(e) != role,  # type: ignore[misc]
            f"The {MEANINGS[role].label} of {{}} was not read, since the row has other data.",
        )
    doubt("lower:sff", is_sff_lower, "The rates of {} give a higher SFF than the list states.")
    doubt(
        "untested:interval",
        lacks_test,
        "No test interval is given for {}, so that is read as never tested.",
    )
    for role, needed in (
        ("coverage", "interval"),
        ("first", "interval"),
        ("partial_coverage", "partial"),
    ):
        doubt(
            f"no-interval:{role}",
            lambda e, role=role, needed=needed: e.values.get(role) and needed not in e.values,  # type: ignore[misc]
            f"{MEANINGS[role].label} is given for {{}}, but no interval, so no test is counted.",
        )
    doubt(
        "too-high:lambda_du",
        lambda entry: nodes[entry.tag].data.lambda_du > 0.01,
        "By its λ DU, {} would fail within days. Is a factor or the unit missing?",
    )
    split = {"lambda_du", "lambda_dd", "dc"}
    whole = (e for e in entries if e.values.keys() & {"lambda_d", "mttfd"})
    if tags := [entry.tag for entry in whole if split.isdisjoint(entry.values)]:
        ledger.note("no-dc", "There is no DC for {}; all of λ D counts as undetected.".format, tags)


def review_told(tables: Iterable[Table], told: Mapping[str, Column], ledger: Ledger) -> None:
    """A choice may have been made for another file, so none holds in silence against a heading."""
    for key in (key for table in tables for key in table.column_keys if key in told):
        (role, unit), said = told[key], understood(key[:MAX_HEADING]).column
        if unit and said.unit in units_of(role) and unit != said.unit:
            message = f"The column {quote(key)} is read in {unit}, as chosen, against its heading."
            ledger.doubt(f"unit:{key}", message)


def review_cells(reader: RowReader, ledger: Ledger) -> None:
    table, keys = reader.table, reader.table.column_keys
    for at in reader.without_unit:
        unit = "per hour" if MEANINGS[str(reader.columns[at].role)].quantity is RATE else "hours"
        message = f"The numbers under {quote(keys[at])} have no unit, and are read as {unit}."
        ledger.doubt(f"unit:{keys[at]}", message, [table.place(None, at)])
    for at, rows in reader.not_understood.items():
        ledger.doubt(
            f"not-understood:{keys[at]}",
            around(f"Under {quote(keys[at])}, ", " could not be read."),
            (table.place(row, at) for row in rows),
            subjects=(row.at(at) for row in rows),
        )
    for at, rows in reader.zeros():
        reading = "no name" if reader.columns[at].role in KINDS else "0"
        message = (
            f"Under {quote(keys[at])}, a 0 may stand for an empty cell. It is read as {reading}."
        )
        ledger.doubt(f"zero:{keys[at]}", message, (table.place(row, at) for row in rows))
