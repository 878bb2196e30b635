"""Accepting a doubt with a reason, and telling whether that still holds."""

import hashlib
from typing import Any

import msgspec
from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import UNREAD, Acceptance, Subject
from ccfdesk.model.records.nodes import Node

# Saved seals rest on these two lists. The later fields only say again what others hold.
_NO_DATA = frozenset(
    {"id", "x", "y", "note", "source", "device", "assumed", "block", "from", "template"}
    | {"caveats", "control", "person", "campaign", "offset"}
)
_NAMES = frozenset({"needs", "fail_safe", "inputs", "hits", "order"})


def accept(document: Document, subject: Subject, because: str, within: str = "") -> Document:
    """The document with this doubt accepted. One from an import is so for the whole project."""
    if not because.strip():
        raise InputError("Write the reason why the drawing is right as it stands.")
    code, nodes, about, cause, function = subject
    if code == UNREAD:
        new = Acceptance(code, (), because.strip(), about=about)
    else:
        seal = seal_of(document, subject, within)
        new = Acceptance(code, nodes, because.strip(), seal, within, about, cause, function)
    others = (
        old
        for old in document.accepted
        if old.subject.key != subject.key or (within and old.within not in (within, new.within))
    )
    return replace(document, accepted=(*others, new))


def reopen(document: Document, acceptance: Acceptance) -> Document:
    return replace(document, accepted=tuple(a for a in document.accepted if a != acceptance))


def seal_of(document: Document, subject: Subject, within: str = "") -> str:
    """A digest of the subject's data; an acceptance lapses when it changes.

    Names, places and remarks are left out. `within` is the scenario of a cause.
    """
    lines = sorted(_bare(document.by_id[name]) for name in subject.nodes)
    if not subject.nodes and (given := document.specification):  # the function as a whole
        times = given.demand_rate, given.response_time, given.process_safety_time
        lines = [repr((document.demand_mode, *(float(t or 0) for t in times))).encode()]
    for scenario in document.scenarios if subject.cause else ():
        if scenario.id == within:
            cause = scenario.causes[subject.cause - 1]
            values = cause.frequency or 0, len(cause.layers), *(m.p for m in cause.modifiers)
            lines.append(repr([float(value) for value in values]).encode())
    return hashlib.sha256(b"\n".join(lines)).hexdigest()[:12]


def _bare(node: Node) -> bytes:
    def bare(value: Any) -> Any:
        if isinstance(value, dict):
            kept = ((key, item) for key, item in value.items() if key not in _NO_DATA)
            return {
                key: len(item) if key in _NAMES and isinstance(item, list | tuple) else bare(item)
                for key, item in kept
            }
        if isinstance(value, list | tuple):
            return list(map(bare, value))
        return float(value) if type(value) is int else value

    return msgspec.json.encode(bare(msgspec.to_builtins(node)), order="sorted")
