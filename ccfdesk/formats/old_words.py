"""What files before format 3, and tables, say in words where there now is a field.

They are read once, as the file is opened. The words are those of the released files: never
change them.
"""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from ccfdesk.model.basics.names import family_key
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Resource
from ccfdesk.model.records.requirements import CAVEATS
from ccfdesk.model.records.scenarios import Cause

PLANT_TOTAL = (
    "Total from US nuclear plants, not split into safe, dangerous or detected; gives no SFF"
)
_ILLUSTRATIVE, _EDITED = "Illustrative: not from a data sheet", "Edited; no longer as in: "
_CONTROL = tuple(map(family_key, ("control loop", "control system", "bpcs", "dcs")))
_PERSON = family_key("alarm response")


def with_meanings(document: Document) -> Document:
    """The document with the fields that its words stand for."""
    return _changed(document, _node_with_meanings, _cause_with_meaning)


def in_words_alone(document: Document) -> Document | None:
    """The document without those fields, as format 2 holds it; None if its words say less."""

    def bare(record: Any) -> Any:
        blanks = {"caveats": (), "control": False, "person": False}
        held = {key: blanks[key] for key in record.__struct_fields__ if key in blanks}
        return replace(record, **held) if any(getattr(record, key) for key in held) else record

    old = _changed(document, bare, bare)
    return old if with_meanings(old) == document else None


def with_caveats(holder: Any) -> Any:
    """A node or a device, with the caveats that its source spells out."""
    source = holder.source
    said = {
        "illustrative": source == _ILLUSTRATIVE,
        "totals": PLANT_TOTAL in source,
        "edited": source.startswith(_EDITED),
    }
    caveats = tuple(each for each in CAVEATS if said[each] or each in holder.caveats)
    return holder if caveats == holder.caveats else replace(holder, caveats=caveats)


def _node_with_meanings(node: Any) -> Any:
    if isinstance(node, Channel | Resource) and node.family:
        if family_key(node.family) in _CONTROL:
            node = replace(node, control=True)
        elif family_key(node.family) == _PERSON and isinstance(node, Channel):
            node = replace(node, person=True)
    return node if isinstance(node, Markov) else with_caveats(node)


def _cause_with_meaning(cause: Cause) -> Cause:
    """Only a name that begins with a control system is about it: "BPCS fails"."""
    is_meant = cause.initiator is None and family_key(cause.name).startswith(_CONTROL)
    return replace(cause, control=True) if is_meant else cause


def _changed(
    document: Document, of_holder: Callable[[Any], Any], of_cause: Callable[[Cause], Cause]
) -> Document:
    return replace(
        document,
        nodes=tuple(map(of_holder, document.nodes)),
        devices=tuple(map(of_holder, document.devices)),
        scenarios=tuple(
            replace(each, causes=tuple(map(of_cause, each.causes))) for each in document.scenarios
        ),
    )
