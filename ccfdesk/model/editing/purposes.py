"""Asks a drawing another question: safety, availability or a mission."""

from msgspec.structs import replace

from ccfdesk.model.editing import edits
from ccfdesk.model.editing.catalogue import catalogue_for, with_typical_data
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Drawn, Markov
from ccfdesk.model.records.purposes import PURPOSES, Purpose, PurposeName

_MISSION_TIMES = {"safety": 87600.0, "availability": 87600.0, "mission": 24.0}


def with_purpose(document: Document, name: PurposeName) -> Document:
    """What was entered stays, but for a target of another purpose. Starting values follow."""
    old, new = document.intent, PURPOSES[name]
    if new is old:
        return document
    is_usual = document.mission_time == _MISSION_TIMES[old.key]
    return replace(
        document,
        purpose=name,
        target=document.target if new.takes(document.target) else None,
        mission_time=_MISSION_TIMES[name] if is_usual else document.mission_time,
        nodes=tuple(_read_anew(node, old, new) for node in document.nodes),
    )


def _read_anew(node: Drawn, old: Purpose, new: Purpose) -> Drawn:
    if isinstance(node, Markov):
        return node
    untouched = {"lambda_du", "tests"} if old.has_sil else {"lambda_dd"}
    if old.has_sil != new.has_sil and untouched <= set(node.assumed):
        blank = {
            field: getattr(type(node.data)(), field) for field in node.assumed if field != "beta"
        }
        bare = edits.with_failure(node, **blank)
        if not bare.data.is_dangerous:
            hazard = catalogue_for(new)["hazard"].node
            if isinstance(bare, Channel):
                return with_typical_data(bare, purpose=new)
            return replace(bare, failure=hazard.failure, assumed=(*bare.assumed, *hazard.assumed))
    if not new.is_repaired:
        return edits.with_failure(node, mttr=0.0) if "mttr" in node.assumed else node
    return edits.with_failure(node) if node.data.in_operation.lambda_dd else node
