"""Checks that a drawing and each function of a project share: names, the system, the target."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.basics.fields import check_fields
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov
from ccfdesk.model.records.requirements import Target

MAX_COORDINATE = 1e8


def repeated(names: Iterable[str]) -> str | None:
    return next((name for name, times in Counter(names).items() if times > 1), None)


def check_known(field: str, name: str, document: Document) -> None:
    if name not in document.by_id:
        raise InputError(
            f"{field} names {quote(name)}, but there is no such node."
            + suggestion(name, document.by_id)
        )
    if isinstance(block := document.by_id[name], Markov):
        outputs = name_list([port.id for port in block.ports]) or "none yet"
        raise InputError(
            f"{field} names the Markov block {quote(name)}, but must name one of its outputs."
            f" It has {outputs}."
        )


def check_links(field: str, names: Sequence[str], document: Document) -> None:
    nodes = document.by_id
    for name in names:
        if name not in nodes or type(nodes[name]) is Markov:
            check_known(field, name, document)
    if len(set(names)) < len(names):
        raise InputError(f"{field} names {quote(repeated(names) or '')} twice.")


def check_top(name: str, document: Document) -> None:
    top = document.by_id.get(name)
    if not (isinstance(top, Markov) and len(top.outputs) == 1):
        check_known("top", name, document)


def check_settings(document: Document) -> None:
    check_fields(document)
    if document.specification is not None:
        check_fields(document.specification)
    if document.target is not None:
        _check_target(document.target, document)


def _check_target(target: Target, document: Document) -> None:
    purpose = document.intent
    if not purpose.takes(target):
        raise InputError(
            f"target has {' and '.join(target.given)}, but the purpose {purpose.key} takes"
            f" {' or '.join(purpose.target_fields)}."
        )
    if not target.given or (target.sil is not None and target.rrf is not None):
        raise InputError(f"target needs either {' or '.join(purpose.target_fields)}.")
    check_fields(target, "The target {}")
    for name in ("availability", "probability"):
        if (value := getattr(target, name)) in (0, 1):
            raise InputError(f"The target {name} is {value:g}, but must be above 0 and below 1.")
    if target.outages == 0:
        raise InputError("The target outages is 0, which nothing can reach.")
    if target.rrf is not None and not 1 <= target.rrf <= 1e12:
        raise InputError(f"The target rrf is {target.rrf:g}, but must be from 1 to 1e12.")
    if target.rrf is not None and not document.measure.has_risk_reduction:
        raise InputError("A risk reduction factor is a target at low demand only. Set a SIL.")
