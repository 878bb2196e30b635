"""The fields of explicit dependence: cascades, human error, and Markov blocks."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from ccfdesk.desk.dialogs.markov_editor import MarkovEditor
from ccfdesk.desk.dialogs.response_time import ResponseTime
from ccfdesk.desk.forms.fields import (
    Action,
    Field,
    Number,
    Remark,
    Section,
    choice_of,
    field_of,
)
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import SHARE
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.arrows import CascadeLink, chance_of, is_hazard
from ccfdesk.model.records.dependence import THERP, HumanError
from ccfdesk.model.records.nodes import Markov, Node, Resource

_MOST_CASCADES = 30


def cascade_field(editor: Editor, label: str, spread: CascadeLink) -> Field:
    def commit(p: float | None) -> None:
        editor.change(
            "Set cascade",
            partial(edits.set_cascade, source=spread.source, target=spread.target, p=p),
        )

    tip = (
        f"The chance that {spread.target} has failed too while {spread.source} has. Empty it to"
        " remove the cascade."
    )
    return Number(label, tip, chance_of(editor.document, spread), SHARE, commit)


def cascade_sections(editor: Editor, node: Node) -> list[Section]:
    spreads = [
        CascadeLink(cascade.source, target.id)
        for target in editor.document.nodes
        for cascade in target.cascades
        if node.id in (cascade.source, target.id)
    ]
    onward = [
        cascade_field(editor, s.target, s) for s in spreads[:_MOST_CASCADES] if s.source == node.id
    ]
    inward = [
        cascade_field(editor, s.source, s) for s in spreads[:_MOST_CASCADES] if s.target == node.id
    ]
    if is_hazard(node) and not onward:
        onward = [Remark("Nothing yet. Drag from its arrow to what it can damage.")]
    return [
        Section("Chance of damaging" if is_hazard(node) else "Its failure spreads to", onward),
        Section("Failure spreads to it from", inward),
    ]


def human_sections(selected: SelectedNodes) -> list[Section]:
    if not all(n.kind in ("operator", "maintenance") or n.human_error for n in selected.nodes):
        return []
    return [Section("Human error (THERP)", list(_human_error(selected)), folds=True)]


def _human_error(selected: SelectedNodes) -> Iterator[Field]:
    def with_chance(node: Resource, p: float | None) -> Resource:
        # Complete dependence is the cautious one, until another is chosen.
        level = node.human_error.dependence if node.human_error else "complete"
        order = node.human_error.order if node.human_error else ()
        return replace(node, human_error=None if p is None else HumanError(p, level, order))

    def with_order(node: Resource, text: str) -> Resource:
        order = tuple(filter(None, map(str.strip, text.split(";"))))
        return replace(
            node, human_error=node.human_error and replace(node.human_error, order=order)
        )

    def with_level(node: Resource, level: str) -> Resource:
        return replace(
            node, human_error=node.human_error and replace(node.human_error, dependence=level)
        )

    yield Remark("This person works on its channels in turn, and may repeat an error on the next.")
    chance = selected.common(lambda node: node.human_error and node.human_error.p)
    yield field_of("p", chance, selected.setter("human error", with_chance), empty="none")
    if chance is not None:
        levels = {name: f"{name} ({SHARE.show(d, digits=2)})" for name, d in THERP.items()}
        level = selected.common(lambda node: node.human_error and node.human_error.dependence)
        yield choice_of("dependence", level, levels, selected.setter("dependence", with_level))
        if len(selected.nodes) == 1:
            first = selected.nodes[0]
            as_drawn = "; ".join(selected.editor.survey.worked_on.get(first.id, ()))
            commit = selected.setter("order of work", with_order)
            yield field_of("order", "; ".join(first.human_error.order), commit, empty=as_drawn)
    set_q = selected.setter("q", lambda node, q: edits.with_failure(node, q=q))
    tip = "For someone who must act in time: sets its own q."
    yield Action(
        "Set q from the time to act…",
        lambda: ResponseTime(selected.editor.window, set_q).open(),
        tip,
    )


def block_section(editor: Editor, block: Markov) -> Section:
    sizes = [
        count(len(block.states), "state"),
        count(len(block.transitions), "transition"),
        count(len(block.outputs), "output"),
    ]
    fields: list[Field] = [
        Remark(
            "It is in one state at a time. Each output is a set of states that count as failed."
        ),
        Remark(", ".join(sizes), ""),
        Action("Edit states and rates…", lambda: MarkovEditor(editor, block.id).open()),
    ]
    return Section("States", fields)
