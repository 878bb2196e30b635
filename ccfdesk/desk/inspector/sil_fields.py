"""The fields for SIL verification: the drawing's rules, and a node's device."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import (
    Action,
    Field,
    Remark,
    Section,
    Text,
    choice_of,
    declared_field,
    field_of,
    switch_of,
)
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes, document_setter
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.fields import declared
from ccfdesk.model.editing import devices, edits
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.requirements import CAVEATS, DEVICE_RATINGS, Caveat, with_caveat
from ccfdesk.model.records.specification import Specification
from ccfdesk.model.structure.legs import is_leg, is_series


def target_fields(editor: Editor) -> list[Section]:
    """How a safety function is judged. The target itself is set in the strip."""
    document, setter = editor.document, partial(document_setter, editor)
    if not document.intent.has_sil:
        return []
    usual = [field_of("demand_mode", document.demand_mode, setter("demand mode", "demand_mode"))]
    most_trips = field_of(
        "max_trip_rate",
        document.max_trip_rate,
        setter("most trips", "max_trip_rate"),
        empty="no target",
    )
    rare = [field_of("route", document.route, setter("route", "route"))]
    (rare if document.max_trip_rate is None else usual).append(most_trips)
    commit = setter("trip on detected failures", "trip_on_detected")
    (usual if document.measure.is_rate else rare).append(
        switch_of("trip_on_detected", document.trip_on_detected, commit)
    )
    return [Section("", usual), Section("SIL rules", rare, folds=True), _specification(editor)]


def _specification(editor: Editor) -> Section:
    def put(name: str, value: Any) -> None:
        changed = replace(editor.document.specification or Specification(), **{name: value})
        document_setter(editor, "specification", "specification")(
            None if changed == Specification() else changed
        )

    given = editor.document.specification or Specification()
    fields = [
        declared_field(about, getattr(given, name), partial(put, name))
        for name, about in declared(Specification).items()
    ]
    return Section("Specification", fields, folds=True)


def caveat_fields(caveat: Caveat, lift: Callable[[], object]) -> list[Field]:
    """What is to be kept in mind about some failure data, and the way to take that back."""
    return [Remark(f"{CAVEATS[caveat]}.", "warning"), Action("That no longer holds", lift)]


def credit_section(selected: SelectedNodes) -> Section:
    """What limits the credit that these nodes earn. It is open while any of it is set."""
    document = selected.editor.document

    def heads_subsystem(node: Any) -> bool:
        users = (document.by_id[user] for user in document.users[node.id])
        votes = (user for user in users if node.id in getattr(user, "inputs", ()))
        return all(is_series(document, vote) and not is_leg(document, vote) for vote in votes)

    names = [
        name
        for name in ("control", "person", "route")
        if all(hasattr(node, name) for node in selected.nodes)
        if name != "route" or all(n.route or heads_subsystem(n) for n in selected.nodes)
    ]
    fields: list[Field] = []
    for name in names:
        about, value = declared(Channel)[name], selected.common(attrgetter(name))
        commit = selected.field_setter(about.label.lower(), name, None if about.options else False)
        make = partial(declared_field, about) if about.options else partial(switch_of, name)
        fields.append(make(value, commit))
    is_set = any(getattr(node, name) for node in selected.nodes for name in names)
    return Section("Credit and route", fields, folds=not is_set)


def device_section(selected: SelectedNodes) -> Section:
    """For any nodes but Markov blocks."""
    editor, first = selected.editor, selected.nodes[0]
    options: dict[Any, str] = {None: "none"}
    for device in (*editor.document.devices, *devices.GENERIC):
        options.setdefault(
            device.name,
            device.name + (" (illustrative)" if "illustrative" in device.caveats else ""),
        )

    def assign(name: str | None) -> None:
        editor.change("Set device", partial(devices.assign, ids=selected.ids, name=name))

    def set_own(field: str, empty: object, value: object) -> None:
        """A source of its own takes a node out of its device."""
        differing = [n.id for n in selected.nodes if getattr(n, field) != (value or empty)]
        fields = {field: value or empty} | ({"device": None} if field == "source" else {})
        editor.change(
            f"Set {field.replace('_', ' ')}",
            partial(edits.change, ids=differing, how=lambda node: replace(node, **fields)),
        )

    def lift(caveat: Caveat) -> None:
        def lifted(node: Any) -> Any:
            return replace(node, device=None, caveats=with_caveat(node.caveats, caveat, False))

        editor.change("Vouch for the data", partial(edits.change, ids=selected.ids, how=lifted))

    def name_data(name: str) -> None:
        if name.strip():
            editor.change("Name device", partial(devices.name_data, node_id=first.id, name=name))

    def search() -> None:
        from ccfdesk.desk.dialogs.library import LibraryDialog  # late, so the window starts sooner

        LibraryDialog(editor, selected.ids).open()

    fields: list[Field] = [
        choice_of("device", selected.common(attrgetter("device")), options, assign),
        Action("Find in the library…", search, "Your own devices, and public data of US plants."),
    ]
    has_sil = selected.purpose.has_sil
    for name in ("source", *DEVICE_RATINGS) if has_sil else ("source",):
        commit = partial(set_own, name, "" if name == "source" else None)
        fields.append(field_of(name, selected.common(attrgetter(name)), commit))
    for caveat in CAVEATS:
        if (has_sil or caveat != "totals") and any(caveat in n.caveats for n in selected.nodes):
            fields += caveat_fields(caveat, partial(lift, caveat))
    if len(selected.nodes) == 1 and first.device is None and first.failure is not None:
        tip = "Type a name to keep this data in the library, for other channels to use."
        fields.append(Text("Save as", tip, "", name_data, placeholder="a new device's name"))
    tip = "Change a device in all its channels at once, or import devices from another file."
    fields.append(
        Action("All devices", partial(editor.panel_wanted.emit, "devices", first.device or ""), tip)
    )
    return Section("Device and SIL data" if has_sil else "Device and source", fields, folds=True)
