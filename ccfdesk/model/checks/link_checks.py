"""Checks that a drawing and each function of a project share: names, the system, the target."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion
from ccfdesk.model.basics.fields import check_fields
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov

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
    if (target := document.target) is None:
        return
    if (target.sil is None) == (target.rrf is None):
        raise InputError("target needs either sil or rrf.")
    if target.rrf is not None and not 1 <= target.rrf <= 1e12:
        raise InputError(f"The target rrf is {target.rrf:g}, but must be from 1 to 1e12.")
    if target.rrf is not None and not document.measure.has_risk_reduction:
        raise InputError("A risk reduction factor is a target at low demand only. Set a SIL.")
