"""The device library. A node holds a copy of its device's data; these edits keep the two equal."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.checks.document_checks import check_device
from ccfdesk.model.editing import edits
from ccfdesk.model.project.campaigns import find_test
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov
from ccfdesk.model.records.requirements import (
    CAVEATS,
    DEVICE_FIGURES,
    DEVICE_HABITS,
    DEVICE_RATINGS,
    Device,
    with_caveat,
)
from ccfdesk.model.structure.roles import has_own_family

# Round figures of a usual size, with no systematic capability: only a supplier can state one.
GENERIC = tuple(
    replace(
        Device(f"Generic {name}", CAVEATS["illustrative"], 0.0, *rates), caveats=("illustrative",)
    )
    for name, *rates in list[Any](
        [
            ("transmitter", 5e-7, 8e-7, 1e-7, 4e-7, "B"),
            ("switch", 2e-6, 0.0, 1e-6, 0.0, "A"),
            ("safety PLC", 2e-8, 2e-6, 1e-7, 2e-6, "B"),
            ("relay", 2e-7, 0.0, 3e-7, 0.0, "A"),
            ("solenoid valve", 6e-7, 0.0, 1e-6, 0.0, "A"),
            ("shutdown valve", 2e-6, 0.0, 5e-7, 0.0, "A"),
        ]
    )
)


def users(document: Document, name: str) -> list[str]:
    return [n.id for n in document.nodes if not isinstance(n, Markov) and n.device == name]


def find(document: Document, name: str) -> Device:
    """In the document's library, or else among the generic entries."""
    for device in (*document.devices, *GENERIC):
        if device.name == name:
            return device
    raise InputError(f"There is no device {quote(name)}.")


def add(document: Document, device: Device) -> Document:
    device = _checked(document, device)
    return replace(document, devices=(*document.devices, device))


def name_data(document: Document, node_id: str, name: str) -> Document:
    """Put a node's data into the library, as a device that the node then uses."""
    node = document.by_id[node_id]
    if isinstance(node, Markov) or node.failure is None:
        raise InputError(f"{quote(node_id)} has no failure data to name.", [node_id])
    if node.data.law:
        raise InputError(f"{quote(node_id)} fails by a law of time, which a device cannot hold.")
    device = Device(name, node.source, caveats=node.caveats, **data_of(node), **_usual_of(node))
    if "lambda_du" in node.assumed:
        caveats = with_caveat(node.caveats, "illustrative")
        device = replace(device, source=CAVEATS["illustrative"], caveats=caveats)
    document = add(document, device)
    return assign(document, [node_id], document.devices[-1].name)


def assign(document: Document, ids: Iterable[str], name: str | None) -> Document:
    """Give these nodes a device's data; their tests and repair times stay. None only unlinks."""
    if name is None:
        return edits.set_fields(document, ids, device=None)
    device = find(document, name)
    if device not in document.devices:
        document = add(document, device)
    return edits.change(document, ids, lambda node: with_model(document, node, device))


def update(document: Document, name: str, /, **fields: Any) -> Document:
    """Change or rename a device, and with it every node that uses it."""
    old = find(document, name)
    new = _checked(document, replace(old, **fields), but=name)
    is_edited = any(
        getattr(old, f) not in (0, None, getattr(new, f))
        for f in (*DEVICE_FIGURES, *DEVICE_RATINGS)
    )
    if new.source != old.source:
        new = _cited_anew(new)
    elif is_edited:
        new = _uncited(new)
    return replaced(document, name, new)


def revised(document: Document, name: str, revision: Device) -> Document:
    """A new revision of a model's certificate: its data and its source, vouched for together."""
    old = find(document, name)
    if not revision.source.strip() or (
        revision.source == old.source and differences(old, revision)
    ):
        raise InputError("Name the new revision in the source, so that the report cites it.")
    return replaced(document, name, replace(revision, caveats=()))


def replaced(document: Document, name: str, entry: Device) -> Document:
    """A model takes all of another entry as it stands, caveats included."""
    old, new = find(document, name), _checked(document, entry, but=name)
    devices = tuple(new if device is old else device for device in document.devices)
    followed = edits.change(document, users(document, name), lambda n: _with_device(n, new, old))
    return replace(followed, devices=devices)


def delete(document: Document, name: str) -> Document:
    """Its nodes keep their data."""
    devices = tuple(device for device in document.devices if device.name != name)
    return reconciled(replace(document, devices=devices))


def imported(document: Document, devices: Iterable[Device]) -> tuple[Document, dict[str, str]]:
    """The document with these devices, and the name under which it has each.

    No figure changes: a device whose name is taken by other data comes in as `name (2)`.
    """
    library, names = {device.name: device for device in document.devices}, {}
    for device in devices:
        new, number = device, 1
        while differences(library.get(new.name, new), new):
            number += 1
            new = replace(device, name=f"{device.name} ({number})")
        if new.name not in library:
            library[new.name] = new
        names[device.name] = new.name
    return replace(document, devices=tuple(library.values())), names


def differences(one: Device, other: Device) -> list[str]:
    """The fields of data in which they differ."""
    data = (*DEVICE_FIGURES, *DEVICE_RATINGS, *DEVICE_HABITS)
    return [field for field in data if getattr(one, field) != getattr(other, field)]


def departures(document: Document) -> dict[str, list[Any]]:
    """For each device, the nodes that name it and differ from it."""
    library, found = {device.name: device for device in document.devices}, defaultdict(list)
    for node in document.nodes if library else ():
        if (
            not isinstance(node, Markov)
            and node.device in library
            and node.differs_from(library[node.device])
        ):
            found[node.device].append(node)
    return found


def data_of(node: Any) -> dict[str, Any]:
    """Those of its fields that a device holds."""
    fields = {field: getattr(node.data, field) for field in DEVICE_FIGURES}
    return fields | {field: getattr(node, field) for field in DEVICE_RATINGS}


def without_stale_citations(before: Document, document: Document) -> Document:
    """A source vouches for the values that it was given with, and not for later ones."""

    def is_stale(node: Any) -> bool:
        old: Any = before.by_id.get(node.id)
        if (
            old is node
            or not getattr(old, "source", "")
            or old.source != getattr(node, "source", "")
        ):
            return False
        was, now = data_of(old), data_of(node)
        cited = (f for f in was if old.device or (was[f] and f not in old.assumed))
        return node.device is None and any(was[field] != now[field] for field in cited)

    def has_new_source(node: Any) -> bool:
        old: Any = before.by_id.get(node.id)
        return bool(getattr(old, "caveats", ())) and not node.device and node.source != old.source

    for applies, how in ((is_stale, _uncited), (has_new_source, _cited_anew)):
        if names := [node.id for node in document.nodes if applies(node)]:
            document = edits.change(document, names, how)
    return document


def _uncited(holder: Any) -> Any:
    """A node or a device whose source no longer vouches for it."""
    if not holder.source or {"edited", "illustrative"}.intersection(holder.caveats):
        return holder
    caveats = with_caveat(holder.caveats, "edited")
    return replace(holder, source=f"Edited; no longer as in: {holder.source}", caveats=caveats)


def _cited_anew(holder: Any) -> Any:
    return replace(holder, caveats=with_caveat(holder.caveats, "edited", holds=False))


def reconciled(document: Document) -> Document:
    """Without the links to devices that are gone, or from which a node now differs."""
    library = {device.name: device for device in document.devices}
    stale = [
        node.id
        for node in document.nodes
        if not isinstance(node, Markov)
        and node.device is not None
        and (node.device not in library or node.differs_from(library[node.device]))
    ]
    return assign(document, stale, None) if stale else document


def _checked(document: Document, device: Device, but: str | None = None) -> Device:
    if device.name != but:
        device = replace(device, name=device.name.strip())
        if any(other.name == device.name != but for other in document.devices):
            raise InputError(f"There already is a device named {quote(device.name)}.")
    check_device(device)
    return device


def with_model(document: Document, node: Any, device: Device) -> Any:
    """The node as a device of this model."""
    former = next((old for old in document.devices if old.name == node.device), None)
    if former and former.name != device.name:  # what it had was for another model
        former = replace(former, **_usual_of(node))
    return _with_device(node, device, former)


def with_new_tests_as_usual(before: Document, document: Document) -> Document:
    """A device's first proof test starts with its model's usual coverage."""
    usual = {device.name: device for device in document.devices if device.coverage is not None}
    tested = [
        node.id
        for node in (document.nodes if usual else ())
        if getattr(node, "device", None) in usual and find_test(node.data, "proof test")
        if node.id in before.by_id and not find_test(before.by_id[node.id].data, "proof test")
    ]

    def covered(node: Any) -> Any:
        return _with_usual(node, replace(usual[node.device], useful_life=None), None)

    return edits.change(document, tested, covered) if tested else document


def _usual_of(node: Any) -> dict[str, Any]:
    """What a model that is named after this node says of its kind."""
    test, role = find_test(node.data, "proof test"), getattr(node, "stage", None)
    return {
        "coverage": test.coverage if test and test.coverage < 1 else None,
        "useful_life": node.data.useful_life,
        "role": role,
        "family": node.family if has_own_family(node) else None,
    }


def _with_usual(node: Any, device: Device, former: Device | None) -> Any:
    """The model's coverage and useful life, unless the node has values of its own.

    A model that states none leaves the node's as they are: dropping them would be optimistic.
    """
    data, test = node.data, find_test(node.data, "proof test")
    usual_so_far = 1 if former is None or former.coverage is None else former.coverage
    if device.useful_life and data.useful_life in (None, former and former.useful_life):
        data = replace(data, useful_life=device.useful_life)
    if test and device.coverage is not None and test.coverage == usual_so_far:
        covered = replace(test, coverage=device.coverage)
        data = replace(data, tests=tuple(covered if t is test else t for t in data.tests))
    return node if data == node.data else replace(node, failure=data)


def _with_device(node: Any, device: Device, former: Device | None) -> Any:
    node = _with_usual(node, device, former)
    figures = {field: getattr(device, field) for field in DEVICE_FIGURES}
    node = edits.with_failure(node, law="", **figures)
    ratings = {field: getattr(device, field) for field in DEVICE_RATINGS}
    assumed = (*node.assumed, *(["lambda_du"] if "illustrative" in device.caveats else []))
    spread = {field: own for field, own in node.uncertainty.items() if own.shape is None}
    node = replace(node, assumed=assumed, uncertainty=spread | device.uncertainty)
    return replace(
        node, device=device.name, source=device.source, caveats=device.caveats, **ratings
    )
