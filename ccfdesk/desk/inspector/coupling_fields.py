"""The fields of a resource's common cause, and the groups that it forms."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.ccf import group_terms
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.ccf.parameters import Parameter
from ccfdesk.analysis.ccf.parametric import MODELS
from ccfdesk.desk.forms.fields import (
    MIXED,
    Action,
    Bars,
    Choice,
    Field,
    Number,
    Numbers,
    Remark,
    Section,
    Switch,
    Text,
    choice_of,
    field_of,
    switch_of,
)
from ccfdesk.desk.inspector.judgement_fields import estimate_sections, open_estimate
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.formats.plant_data import plant_common_causes
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.units import MULTIPLE, PROBABILITY, RATE, SHARE, percent, plain
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.standby import split_coupling
from ccfdesk.model.records.dependence import Coupling, HitSet, ModelName
from ccfdesk.model.records.document import FIELDS, Document
from ccfdesk.model.records.nodes import Resource, coupling_of

_MOST_GROUPS, _MOST_BARS, _ALL_SETS_UP_TO = 4, 12, 4


def coupling_sections(selected: SelectedNodes) -> list[Section]:
    coupled = {node.id for node in selected.nodes if node.coupling}  # the groups lag after an edit
    groups = [group for group in selected.editor.groups if group.resource in coupled]
    sections = [
        Section("Common cause", list(_parameters(selected, groups))),
        *estimate_sections(selected),
    ]
    own = groups[:_MOST_GROUPS] if len(selected.nodes) == 1 else []
    for group in own:
        members = ", ".join(group.members[:40]) + (", …" if len(group.members) > 40 else "")
        sections.append(Section("Group", [Remark(members, "strong"), Remark(group.reason)]))
    if own:
        figures = [f for g in own for f in _event_sizes(selected.editor.document, g)]
        sections.append(Section("Q1 … Qn", figures, folds=True))
        staggered = coupling_of(selected.nodes[0]).staggered
        terms = [f for g in own for f in _other_terms(g, staggered)]
        sections.append(Section("In other models' terms", terms, folds=True))
    return [*sections, Section("Grouping", list(_grouping(selected)), folds=True)]


def _value(selected: SelectedNodes, field: str) -> Any:
    return selected.common(lambda node: getattr(coupling_of(node), field))


def _setter(selected: SelectedNodes, label: str, field: str) -> Any:
    def how(node: Resource, value: object) -> Resource:
        changed = edits.with_coupling(node, **{field: value})
        return replace(changed, coupling=None) if changed.coupling == Coupling() else changed

    return selected.setter(label, how)


def _parameters(selected: SelectedNodes, groups: Sequence[Group]) -> Iterator[Field]:
    model = selected.common(lambda node: coupling_of(node).model or selected.editor.document.model)
    models = {None: "as the drawing"} | {name: each.label for name, each in MODELS.items()}
    yield choice_of("model", _value(selected, "model"), models, _setter(selected, "model", "model"))
    if model not in ("beta", MIXED):
        yield Remark(MODELS[model].summary)

    def number(field: str) -> Field:
        filled_in = {
            getattr(g, field) / g.dependence.per_typed_beta for g in groups if field in g.assumed
        }
        value = _value(selected, field)
        value = filled_in.pop() if value is None and len(filled_in) == 1 else value
        assumed = selected.is_assumed(field) or any(field in g.assumed for g in groups)
        commit = _setter(selected, FIELDS[field].label, field)
        return field_of(field, value, commit, assumed, "none")

    if not (groups and all(group.dependence.has_own_beta for group in groups)):
        yield number("beta")._replace(label="β of a pair") if model == "pds" else number("beta")
    if model is not MIXED and len(selected.nodes) == 1:
        for parameter in MODELS[model].parameters:
            if parameter.field != "beta":
                yield from _parameter_fields(selected, model, parameter, groups)
    if betas := {
        percent(g.beta): None for g in groups if g.dependence.has_own_beta or g.model == "pds"
    }:
        yield Remark(f"That gives a member β = {', '.join(betas)}.", "")
    only = _value(selected, "only")
    if only is None or _value(selected, "beta_d") is not None:
        label = selected.purpose.labels.get("beta_d", FIELDS["beta_d"].label)
        yield number("beta_d")._replace(label=label)
    if only is not None or not selected.purpose.has_sil:
        yield from _start_and_run(selected, only)


def _start_and_run(selected: SelectedNodes, only: object) -> Iterator[Field]:
    editor, name = selected.editor, selected.ids[0]
    yield field_of("only", only, _setter(selected, "what it acts on", "only"))
    if len(selected.nodes) > 1:
        return
    if only is None:
        split = partial(editor.change, "Split start and run", partial(split_coupling, name=name))
        tip = "Failures to start and to run have different causes. Each gets a β of its own."
        yield Action("Separate start and run", split, tip)
        return
    kinds = {kind.name: kind for kind in plant_common_causes() if kind.acts_on == only}
    source = (estimate := coupling_of(selected.nodes[0]).estimate) and estimate.source
    yield Choice(
        "US plant data",
        "Counts of failures from US nuclear plants. Your own plant may differ.",
        next((key for key, kind in kinds.items() if kind.source == source), None),
        {None: "choose…"} | {key: key for key in kinds},
        lambda key: open_estimate(editor, name, kinds.get(key)),
    )


def _parameter_fields(
    selected: SelectedNodes, model: ModelName, parameter: Parameter, groups: Sequence[Group]
) -> Iterator[Field]:
    """Values that are missing show as they are assumed."""
    resource = selected.nodes[0]
    by_size = sorted({len(group.members): group.members for group in groups}.values(), key=len)
    if parameter.kind == "sets":
        yield from (f for group in groups[:_MOST_GROUPS] for f in _set_fields(selected, group))
        return
    for members in by_size if parameter.per_size else by_size[-1:]:
        value = parameter.value(group_terms.in_effect(resource, model, members), len(members))
        assumed = parameter.value(coupling_of(resource), len(members)) is None

        def how(node: Resource, new: Any, members: Sequence[str] = members) -> Resource:
            return group_terms.with_parameter(
                node, model, parameter, None if new == () else new, members
            )

        commit, captions = selected.setter(parameter.label, how), parameter.captions(len(members))
        if parameter.kind == "flag":
            yield Switch(parameter.label, parameter.tip, bool(value), commit)
        elif parameter.kind in ("share", "multiple"):
            quantity = SHARE if parameter.kind == "share" else MULTIPLE
            yield Number(
                parameter.label, parameter.tip, _rounded(value, assumed), quantity, commit, assumed
            )
        elif captions:
            label = "; ".join(captions) if len(captions) < 3 else f"{captions[0]} … {captions[-1]}"
            quantity = SHARE if parameter.kind == "shares" else PROBABILITY
            values = [_rounded(each, assumed) for each in value or ()]
            yield Numbers(
                label, f"{parameter.tip}\nPut ; between them.", values, quantity, commit, assumed
            )


def _rounded(value: float, assumed: bool) -> float:
    return float(f"{value:.4g}") if assumed and value else value


def _set_fields(selected: SelectedNodes, group: Group) -> Iterator[Field]:
    """A small group lists all its sets; those of a triple are its sub-factors β0 to β3."""
    members, assumed = group.members, "marshall_olkin" in group.assumed
    is_small = len(members) <= _ALL_SETS_UP_TO

    def sets_of(node: Resource) -> tuple[HitSet, ...]:
        coupling = (
            group_terms.in_effect(node, group.model, members) if is_small else coupling_of(node)
        )
        return coupling.marshall_olkin

    def with_set(node: Resource, share: float | None, hits: Sequence[str]) -> Resource:
        others = tuple(s for s in sets_of(node) if set(s.hits) != set(hits))
        own = () if share is None else (HitSet(tuple(hits), share),)
        return edits.with_coupling(node, marshall_olkin=others + own)

    def with_new_set(node: Resource, text: str) -> Resource:
        hits = [name.strip() for name in text.split(";") if name.strip()]
        if stranger := next((name for name in hits if name not in members), None):
            raise InputError(f"{quote(stranger)} is not a member of this group.")
        return with_set(node, group.beta / 2, hits) if hits else node

    shares = {frozenset(s.hits): s.share for s in sets_of(selected.nodes[0])}
    listed = [tuple(m for m in members if m in hits) for hits in shares if hits <= set(members)]
    if is_small:
        listed = [members, *(h for k in range(2, len(members)) for h in combinations(members, k))]
    for number, hits in enumerate(listed[:40]):
        label = (f"β{number}: " if len(members) == 3 else "") + (
            "all" if hits == members and len(members) == 3 else " + ".join(hits)
        )
        tip = f"The share of a member's failures in which just {', '.join(hits)} fail together."
        commit = selected.setter("a set's share", partial(with_set, hits=hits))
        yield Number(
            label, tip, _rounded(shares.get(frozenset(hits), 0.0), assumed), SHARE, commit, assumed
        )
    if not is_small:
        tip = "The names of members that fail together, with ; between them."
        yield Text(
            "Add a set",
            tip,
            "",
            selected.setter("a set", with_new_set),
            placeholder="; ".join(members[:2]),
        )


def _event_sizes(document: Document, group: Group) -> Iterator[Field]:
    sizes = group_terms.event_sizes(document, group)
    sizes = sizes if len(sizes) <= _MOST_BARS else [*sizes[: _MOST_BARS - 1], sizes[-1]]
    bars, largest = [], max(size.share for size in sizes[1:]) or 1.0
    for size in sizes:
        rate = size.lambda_du or size.lambda_dd
        amount = RATE.show(rate, digits=3) if rate else plain(size.q, 3)
        name = f"Q{size.k} {'+'.join(size.members)}".strip()
        bars.append(
            (name, size.share / largest if size.k > 1 else 0.0, f"{percent(size.share)} · {amount}")
        )
    yield Bars("Q1 … Qn", bars)
    yield Remark(
        "Qk is one particular event of k members: its share of a member's total, and its"
        " size. The bars compare the common events."
    )


def _other_terms(group: Group, staggered: bool) -> Iterator[Field]:
    for other in (
        group_terms.equivalents(group, staggered) if len(group.members) <= _MOST_BARS else ()
    ):
        if other.model != group.model:
            yield Remark(
                MODELS[other.model].label + (" (only β is the same)" if not other.exact else ""), ""
            )
            yield Remark("\n".join(f"{label}: {text}" for label, text in other.values))


def _grouping(selected: SelectedNodes) -> Iterator[Field]:
    commit = _setter(selected, "reference", "reference")
    yield field_of("reference", _value(selected, "reference"), commit)
    commit = _setter(selected, "grouping", "group_all")
    yield switch_of("group_all", _value(selected, "group_all"), commit)
