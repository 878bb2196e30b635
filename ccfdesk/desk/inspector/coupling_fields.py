"""The fields of a resource's common cause, and the groups that it forms."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import replace

from ccfdesk.analysis.groups import Group
from ccfdesk.analysis.parametric import MODELS, alphas_of, letters_of
from ccfdesk.desk.forms.fields import Choice, Field, Number, Numbers, Remark, Section, Switch
from ccfdesk.desk.inspector.subject import Subject
from ccfdesk.model import edits
from ccfdesk.model.document import Coupling, Resource
from ccfdesk.model.units import PROBABILITY, SHARE, percent

_REFERENCES = {"max": "the largest", "geometric": "the geometric mean", "min": "the smallest"}


def coupling_sections(subject: Subject) -> list[Section]:
    groups = [group for group in subject.editor.groups if group.resource in subject.ids]
    sections = [Section("Common cause", list(_parameters(subject, groups)))]
    if len(subject.nodes) == 1:
        sections += [
            Section("Group", [Remark(", ".join(g.members[:40]), "strong"), Remark(g.reason)])
            for g in groups[:6]
        ]
    return [*sections, Section("Grouping", list(_grouping(subject)), folds=True)]


def _coupling(resource: Resource) -> Coupling:
    return resource.coupling or Coupling()


def _value(subject: Subject, field: str) -> Any:
    return subject.common(lambda node: getattr(_coupling(node), field))


def _setter(subject: Subject, label: str, field: str) -> Any:
    def how(node: Resource, value: object) -> Resource:
        changed = edits.with_coupling(node, **{field: value})
        return replace(changed, coupling=None) if changed.coupling == Coupling() else changed

    return subject.setter(label, how)


def _parameters(subject: Subject, groups: Sequence[Group]) -> Iterator[Field]:
    document = subject.editor.document
    models = {None: "as the document"} | {name: model.label for name, model in MODELS.items()}
    tip = "How common failures spread over the members of this resource's groups."
    yield Choice("Model", tip, _value(subject, "model"), models, _setter(subject, "model", "model"))

    def number(label: str, field: str, tip: str) -> Field:
        filled_in = {getattr(g, field) for g in groups if field in g.assumed}
        value = _value(subject, field)
        value = filled_in.pop() if value is None and len(filled_in) == 1 else value
        assumed = subject.is_assumed(field) or any(field in g.assumed for g in groups)
        return Number(label, tip, value, SHARE, _setter(subject, label, field), assumed, "none")

    yield number("β", "beta", "The share of a member's failures that this resource makes common.")
    yield number("β detected", "beta_d", "The same for detected failures. If not given, half of β.")
    model = subject.common(lambda node: _coupling(node).model or document.model)
    sizes = {len(group.members): group for group in groups}
    if model == "mgl" and max(sizes, default=3) > 2:
        largest = sizes[max(sizes)] if sizes else None
        assumed = largest is not None and "mgl" in largest.assumed
        letters = _value(subject, "mgl")
        if largest is not None and assumed:
            letters = [round(letter, 4) for letter in letters_of(largest.dependence.shape)]
        commit = _setter(subject, "MGL letters", "mgl")
        yield Numbers("γ; δ; …", MODELS["mgl"].summary, letters, SHARE, commit, assumed)
    if model == "alpha" and len(subject.nodes) == 1:
        coupling = _coupling(subject.nodes[0])
        for size, group in sorted(sizes.items()):
            generic = [
                round(a, 6)
                for a in alphas_of(group.beta, group.dependence.shape, coupling.staggered)
            ]

            def with_alphas(node: Resource, alphas: tuple[float, ...], n: int = size) -> Resource:
                kept = {k: v for k, v in _coupling(node).alpha.items() if k != str(n)}
                return edits.with_coupling(node, alpha=kept | ({str(n): alphas} if alphas else {}))

            alphas = coupling.alpha.get(str(size), generic)
            commit = subject.setter("α", with_alphas)
            yield Numbers(
                f"α1 … α{size}",
                MODELS["alpha"].summary,
                alphas,
                PROBABILITY,
                commit,
                "alpha" in group.assumed,
            )
            if "alpha" not in group.assumed:
                yield Remark(f"These give β = {percent(group.beta)}, in place of the β above.")
        tip = "Whether the α factors are meant for staggered testing."
        yield Switch(
            "α for staggered tests",
            tip,
            coupling.staggered,
            _setter(subject, "scheme", "staggered"),
        )


def _grouping(subject: Subject) -> Iterator[Field]:
    tip = "Whose failure data sizes the common events when members differ. The largest is cautious."
    commit = _setter(subject, "reference", "reference")
    yield Choice("Unlike members", tip, _value(subject, "reference"), _REFERENCES, commit)
    tip = "Overrule the drawing: all the channels that it serves are one group, redundant or not."
    commit = _setter(subject, "grouping", "group_all")
    yield Switch("Group all its channels", tip, _value(subject, "group_all"), commit)
