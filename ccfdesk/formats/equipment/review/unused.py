"""What a description, a status or a cell's comment may say that the columns do not."""

import re
from collections import defaultdict
from collections.abc import Collection

from ccfdesk.formats.equipment.columns.rows import Entry, RowReader
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import NAMES_A_VOTE
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.names import folded

_ONLY_WORDS = (None, "note", "maker", "source", "consequence", "severity")
_TOPICS = {
    "something shared": re.compile(
        r"\bshar(es?|ed|ing) |\bsame \w+( \w+)? as\b|\bcommon .* (with|to)\b|gemeinsam"
        r"|\b(tapped|teed|fed|powered|supplied|branched) (off|from|via|by|through)\b"
    ),
    "how the devices vote": re.compile(
        r"\b(both|all|beide|alle)\b.{0,30}\b(must|needed|required|have to|müssen|nötig)\b"
        r"|\b(needs?|requires?) (both|all)\b|\b(one|two|three|\d) out of (two|three|four|\d)\b"
        r"|\bin (parallel|series)\b|\bparallel lines\b"
    ),
    "other tests": re.compile(
        r"(test|interval|prüf).{0,40}(extend|defer|overdue|chang|skip|verlänger|geänder)"
        r"|\b(not|never|cannot be|un|nicht|nie) ?(proof.?)?(tested|testable|geprüft|prüfbar)"
        r"|(test|strok|prüf).{0,30}\b(only|every|turnaround|shutdown|nur|alle|stillstand)\b"
        r"|\bonly\b.{0,20}(test|strok)"
    ),
    "a device that is out of use": re.compile(
        r"\b(deleted|removed|decommissioned|cancell?ed|future|bypassed|inhibited|disconnected"
        r"|jumpered|bridged|overridden|forced|defeated|disabled|faulty|defective"
        r"|not (yet )?(installed|wired|connected|in use)|out of (service|use)"
        r"|entfallen|gelöscht|demontiert|überbrückt|ausser betrieb)\b"
    ),
}


def topic_of(text: str, vote: object = None) -> str:
    """What it speaks of, if that bears on the figures. It may repeat the row's `vote`."""
    text = folded(text[:1000])
    votes = {folded(each).replace(" ", "") for each in NAMES_A_VOTE.findall(text)}
    if votes and folded(str(vote)) not in votes:
        return "how the devices vote"
    return next((topic for topic, form in _TOPICS.items() if form.search(text)), "")


def review_remarks(drawing: Drawing, aside: Collection[str], ledger: Ledger) -> None:
    """In descriptions, and in columns that were neither read nor set `aside`."""
    found: dict[tuple[str, str], list[tuple[Entry, int]]] = defaultdict(list)
    for subsystem in drawing.subsystems:
        for entry in subsystem.devices:
            keys = entry.reader.table.column_keys
            for at, (role, _) in enumerate(entry.reader.columns):
                is_prose = role == "note" or not (role or keys[at] in aside)
                if is_prose and (topic := topic_of(entry.row.at(at), subsystem.vote)):
                    found[keys[at], topic].append((entry, at))
    for (key, topic), cells in found.items():
        tags = [*dict.fromkeys(drawing.tag_of(entry) for entry, _ in cells)]
        entry, at = cells[0]
        ledger.doubt(
            f"Under {quote(key)}, the entry for {name_list(tags)} speaks of {topic}:"
            f" {quote(entry.row.at(at))}. Check that the drawing says the same.",
            (entry.reader.table.place(entry.row, at) for entry, at in cells),
            tags,
        )


def review_comments(reader: RowReader, ledger: Ledger) -> None:
    table = reader.table
    rows = {row.number: row for row in (*table.heading_rows, *table.rows)}
    for (number, at), text in table.sheet.comments.items():
        if number in rows and at < len(reader.columns):
            said = f"{table.error(rows[number], at, 'the comment')} {quote(text)} was not read"
            places = [table.place(rows[number], at)]
            is_datum = number != table.header.number and reader.columns[at].role not in _ONLY_WORDS
            if is_datum or topic_of(text) or re.search(r"\d", text):
                ledger.doubt(f"{said}, though it may bear on the figures.", places)
            else:
                ledger.note(f"{said}.", places)
