"""The fields for SIL verification: the drawing's target, and a node's device."""

from functools import partial
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.dialogs.device_library import DeviceLibrary
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Action, Choice, Field, Number, Section, Switch, Text
from ccfdesk.desk.inspector.device_ratings import SOURCE_TIP, rating_fields
from ccfdesk.desk.inspector.subject import Subject, document_setter, required
from ccfdesk.model import devices, edits
from ccfdesk.model.requirements import ILLUSTRATIVE, ROUTE_LABELS, Target
from ccfdesk.model.units import Quantity

_MODES = {"low": "Low (PFDavg)", "high": "High (PFH)", "continuous": "Continuous (PFH)"}
_FACTOR = Quantity({}, "a number, such as 500", lambda _: "")
_FIRST_FACTOR = 100.0


def target_fields(editor: Editor) -> list[Section]:
    document, setter = editor.document, partial(document_setter, editor)
    target, set_target = document.target or Target(), setter("target", "target")
    targets: dict[Any, str] = {None: "none"} | {sil: f"SIL {sil}" for sil in range(1, 5)}
    targets |= {} if document.uses_pfh else {"rrf": "Risk reduction"}

    def choose(choice: Any) -> None:
        factor = target.rrf or (10.0**target.sil if target.sil else _FIRST_FACTOR)
        set_target(Target(rrf=factor) if choice == "rrf" else choice and Target(sil=choice))

    tip = "Low: at most one demand a year, judged by PFDavg. Else the function is judged by PFH."
    usual: list[Field] = [
        Choice("Demand", tip, document.demand_mode, _MODES, setter("demand mode", "demand_mode")),
        Choice(
            "Target",
            "What the function must reach.",
            "rrf" if target.rrf else target.sil,
            targets,
            choose,
        ),
    ]
    if target.rrf:
        tip = "The risk reduction factor that is required: 1 / PFDavg."
        commit = required(lambda factor: set_target(Target(rrf=factor)))
        usual.append(Number("RRF", tip, target.rrf, _FACTOR, commit))
    tip = "The rules for fault tolerance. Route 1H needs each device's type and safe failure rates."
    rare: list[Field] = [
        Choice("Route", tip, document.route, ROUTE_LABELS, setter("route", "route"))
    ]
    tip = "Where detected failures alone defeat the function, the plant trips: PFH leaves that out."
    commit = setter("trip on detected failures", "trip_on_detected")
    (usual if document.uses_pfh else rare).append(
        Switch("Trip on detected failures", tip, document.trip_on_detected, commit)
    )
    return [Section("", usual), Section("SIL rules", rare, folds=True)]


def device_section(subject: Subject) -> Section:
    """For any nodes but Markov blocks."""
    editor, first = subject.editor, subject.nodes[0]
    options: dict[Any, str] = {None: "none"}
    for device in (*editor.document.devices, *devices.GENERIC):
        options.setdefault(
            device.name, device.name + " (illustrative)" * (device.source == ILLUSTRATIVE)
        )

    def assign(name: str | None) -> None:
        editor.change("Set device", partial(devices.assign, ids=subject.ids, name=name))

    def set_own(field: str, empty: object, value: object) -> None:
        """Of these nodes only, which thereby leave their device."""
        differing = [n.id for n in subject.nodes if getattr(n, field) != (value or empty)]
        fields = {field: value or empty, "device": None}
        editor.change(
            f"Set {field.replace('_', ' ')}",
            partial(edits.change, ids=differing, how=lambda node: replace(node, **fields)),
        )

    def name_data(name: str) -> None:
        if name.strip():
            editor.change("Name device", partial(devices.name_data, node_id=first.id, name=name))

    tip = "Takes this device's rates, type and source. Editing those here ends the link."
    fields: list[Field] = [
        Choice("Device", tip, subject.common(attrgetter("device")), options, assign),
        Text(
            "Source",
            SOURCE_TIP,
            subject.common(attrgetter("source")),
            partial(set_own, "source", ""),
        ),
        *rating_fields(
            lambda f: subject.common(attrgetter(f)), lambda f: partial(set_own, f, None)
        ),
    ]
    if len(subject.nodes) == 1 and first.device is None and first.failure is not None:
        tip = "Type a name to keep this data in the library, for other channels to use."
        fields.append(Text("Save as", tip, "", name_data, placeholder="a new device's name"))
    tip = "Change a device in all its channels at once, or import devices from another file."
    fields.append(
        Action("Device library…", lambda: DeviceLibrary(editor, first.device).open(), tip)
    )
    return Section("Device and SIL data", fields, folds=True)
