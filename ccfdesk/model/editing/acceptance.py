"""Accepting a doubt with a reason, and telling whether that still holds."""

import hashlib
from collections.abc import Collection
from typing import Any

import msgspec
from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import Acceptance
from ccfdesk.model.records.nodes import Node

_NO_DATA = frozenset(
    {"id", "x", "y", "note", "source", "device", "assumed", "block", "from", "template"}
)
_NAMES = frozenset({"needs", "fail_safe", "inputs", "hits", "order"})


def accept(
    document: Document,
    code: str,
    nodes: tuple[str, ...],
    because: str,
    within: str = "",
    about: str = "",
) -> Document:
    """A doubt from an import, which `about` names, is accepted for the whole project."""
    if not because.strip():
        raise InputError("Write the reason why the drawing is right as it stands.")
    others = reopen(document, code, nodes, within, about).accepted
    own = (
        Acceptance(code, (), because.strip(), about=about)
        if about
        else Acceptance(code, nodes, because.strip(), seal_of(document, nodes), within)
    )
    return replace(document, accepted=(*others, own))


def reopen(
    document: Document, code: str, nodes: Collection[str], within: str = "", about: str = ""
) -> Document:
    """With `within`, only as far as it holds for that scenario."""
    kept = (
        a
        for a in document.accepted
        if (a.about != about if a.about else (a.code, set(a.nodes)) != (code, set(nodes)))
        or (within and a.within not in ("", within))
    )
    return replace(document, accepted=tuple(kept))


def seal_of(document: Document, nodes: Collection[str]) -> str:
    """It ignores names, places and remarks, so that tidying a drawing opens no doubt."""
    lines = sorted(_bare(document.by_id[name]) for name in nodes)
    if not nodes and (given := document.specification):  # a doubt about the function as a whole
        times = given.demand_rate, given.response_time, given.process_safety_time
        lines = [repr((document.demand_mode, *(float(t or 0) for t in times))).encode()]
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
