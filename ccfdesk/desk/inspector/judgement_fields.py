"""The fields that say where a β came from, and how uncertain the data is."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.forms.fields import Action, Field, Number, Numbers, Remark, Section
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.desk.state.editor import Editor
from ccfdesk.formats.plant_data import CommonCauses
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import MULTIPLE
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.judgements import UNCERTAIN_DATA, Uncertainty
from ccfdesk.model.records.nodes import Markov, Resource


def open_estimate(editor: Editor, name: str, counts: CommonCauses | None = None) -> None:
    from ccfdesk.desk.dialogs.estimate import EstimateDialog  # late, so the window starts sooner

    EstimateDialog(editor, name, counts).open()


def estimate_sections(selected: SelectedNodes) -> list[Section]:
    """For one resource; it belongs just under its common cause."""
    if len(selected.nodes) != 1 or not isinstance(resource := selected.nodes[0], Resource):
        return []
    tip = "From field events, from a score, or from typical values."
    fields: list[Field] = [
        Action("Estimate β…", partial(open_estimate, selected.editor, resource.id), tip)
    ]
    if resource.coupling is not None and (estimate := resource.coupling.estimate) is not None:
        from ccfdesk.analysis.justification.estimates import ROUTES, estimate_doubt

        editor = selected.editor
        doubt = "" if editor.is_surveying else estimate_doubt(editor.survey, resource.id)
        text = f"{ROUTES[estimate.route]}. {doubt} {estimate.defence}"
        fields.append(Remark(" ".join(text.split()), "warning" if doubt else "caption"))
        forget = selected.setter(
            "estimate", lambda node, _: edits.with_coupling(node, estimate=None)
        )
        fields.append(Action("Remove the estimate", partial(forget, None), "β stays as it is."))
    return [Section("", fields)]


def uncertainty_sections(selected: SelectedNodes) -> list[Section]:
    """For any nodes. Only what has a value can be uncertain."""
    if any(isinstance(node, Markov) for node in selected.nodes):
        return []
    fields = [
        field for name in (*UNCERTAIN_DATA, "beta") for field in _doubt_fields(selected, name)
    ]
    if any("alpha" in node.uncertainty for node in selected.nodes):
        remove = selected.setter("uncertainty", partial(_with_doubt, field="alpha"))
        fields.append(Remark("α is drawn from the posterior of its field events."))
        fields.append(Action("Remove the posterior", partial(remove, None)))
    return [Section("Uncertainty", fields, folds=True)]


def _values(selected: SelectedNodes, field: str) -> list[float]:
    if field != "beta":
        return [getattr(node.data, field) for node in selected.nodes]
    groups = selected.editor.groups
    return [
        max((g.typed_beta for g in groups if g.resource == node.id), default=coupling.beta or 0.0)
        for node in selected.nodes
        if (coupling := getattr(node, "coupling", None))
    ]


def _with_doubt(node: Any, doubt: Uncertainty | None, field: str) -> Any:
    gone = (field, "alpha") if field == "beta" and doubt else (field,)
    kept = {name: each for name, each in node.uncertainty.items() if name not in gone}
    return replace(node, uncertainty=kept | ({field: doubt} if doubt else {}))


def _doubt_fields(selected: SelectedNodes, field: str) -> Iterator[Field]:
    values, name = _values(selected, field), selected.purpose.labels.get(field, FIELDS[field].label)
    if not any(values) and not any(field in node.uncertainty for node in selected.nodes):
        return
    commit = selected.setter("uncertainty", partial(_with_doubt, field=field))

    def doubt(node: Any) -> Uncertainty:
        found: Uncertainty = node.uncertainty.get(field, Uncertainty())
        return found

    def ends(node: Any) -> tuple[float, ...]:
        return tuple(end for end in (doubt(node).low, doubt(node).high) if end is not None)

    def set_range(given: tuple[float, ...]) -> None:
        if len(given) not in (0, 2):
            raise InputError("Write the low and the high end, with ; between them.")
        if (
            given
            and not given[0]
            <= min(values, default=given[0])
            <= max(values, default=given[1])
            <= given[1]
        ):
            raise InputError(f"The range must run from low to high, and hold {name} itself.")
        commit(Uncertainty(low=given[0], high=given[1]) if given else None)

    if any(doubt(node).shape for node in selected.nodes):
        law = "Gamma" if field.startswith("lambda") else "Beta"
        yield Remark(f"{name} follows the {law} distribution of its source.")
    yield Number(
        f"{name} error factor",
        f"The error factor of a lognormal {name}: its 95 % over its median. The value that you"
        " entered is its mean.",
        selected.common(lambda node: doubt(node).error_factor),
        MULTIPLE,
        lambda factor: commit(None if factor is None else Uncertainty(error_factor=factor)),
        placeholder="none",
    )
    tip = f"In place of a factor: {name} is equally likely anywhere from low to high."
    yield Numbers(
        f"{name} range",
        tip,
        selected.common(ends),
        FIELDS[field].quantity or MULTIPLE,
        set_range,
        False,
        "low; high",
    )
