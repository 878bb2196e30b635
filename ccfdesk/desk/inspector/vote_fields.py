"""The fields of a vote, a leg and a standby set, and of an input's place in one."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.dialogs.question import apply_meant
from ccfdesk.desk.forms.fields import (
    Action,
    Choice,
    Field,
    Number,
    Order,
    Remark,
    Section,
    Text,
    field_of,
    switch_of,
)
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.desk.inspector.failure_fields import main_number, test_interval
from ccfdesk.desk.inspector.selected_nodes import SelectedNodes, required
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import InputError, name_list, verb
from ccfdesk.model.basics.units import NUMBER
from ccfdesk.model.editing import edits, meanings, standby
from ccfdesk.model.records.document import FIELDS
from ccfdesk.model.records.nodes import Channel, Node, Voter
from ccfdesk.model.structure.legs import is_leg, parts_of
from ccfdesk.model.structure.wording import ordinal, what_it_can_lose

_MOST_LISTED = 12


def vote_fields(selected: SelectedNodes) -> Iterator[Field]:
    """The choice of MooN, which a vote by capacity has not."""
    if any(node.demand for node in selected.nodes):
        return

    def with_vote(node: Voter, vote: int | str) -> Voter:
        if isinstance(vote, int):
            return replace(node, m=vote, variant=None)
        return edits.with_inputs(replace(node, m=1, variant=vote), node.inputs)

    n = selected.common(lambda node: len(node.inputs))
    largest = max(
        min(len(node.inputs) for node in selected.nodes), *(node.m for node in selected.nodes)
    )
    votes: dict[int | str, str] = {
        m: f"{m}oo{n if isinstance(n, int) else 'N'}" for m in range(1, largest + 1)
    }
    vote = selected.common(lambda node: node.variant or node.m)
    if not any(node.inverted or node.standby for node in selected.nodes):
        votes["series"] = "Parts in series"
    if (n == 2 and selected.purpose.has_sil) or vote == "1oo2D":
        votes["1oo2D"] = "1oo2D"
    tip = "2oo3 works while two of its three inputs do. Parts in series are one thing, and no vote."
    yield Choice("Vote", tip, vote, votes, selected.setter("vote", with_vote))
    if vote == "1oo2D":
        commit = required(selected.field_setter("K", "k", 0.0))
        yield field_of("k", selected.common(lambda node: node.k), commit)


def structure_sections(editor: Editor, node: Node) -> list[Section]:
    """For one node: its parts, its standby and capacities, and its place in a set."""
    sections = []
    if isinstance(node, Voter) and is_leg(editor.document, node):
        sections.append(Section("Parts in series", list(_leg(editor, node))))
    if isinstance(node, Voter) and node.variant != "series" and not node.inverted:
        sections.append(Section("Standby", list(_standby(editor, node))))
        sections.append(Section("Capacity", list(_capacities(editor, node)), not node.demand))
    for voter in standby.sets_of(editor.document, node.id)[:1]:
        title = "In the standby set" if voter.standby else "In the vote"
        sections.append(Section(title, list(_place(editor, voter, node.id))))
    return sections


def _leg(editor: Editor, leg: Voter) -> Iterator[Field]:
    document = editor.document
    parts = [part for part in parts_of(document, leg.id) if isinstance(part, Channel)]
    if len(parts) <= _MOST_LISTED:
        numbers = [main_number(SelectedNodes(editor, [part])) for part in parts]
        yield Remark(f"{numbers[0].label} of each. Click a part on the card for the rest.")
        yield from (_unswept(number, p.id) for p, number in zip(parts, numbers, strict=True))
    if any(part.data.lambda_du for part in parts):
        yield _unswept(test_interval(SelectedNodes(editor, parts)), "Test all every")
    yield Action(
        "Add a part",
        lambda: apply_meant(editor, "Add a part", meanings.of_part(editor.document, leg.id)),
    )
    yield Action("Add a redundant leg", partial(_add_twin, editor, "Add a redundant leg", leg.id))


def _unswept(field: Field, label: str) -> Field:
    """A part's field on its leg's page. It is swept from the part's own."""
    return field._replace(label=label, key="") if isinstance(field, Number) else field


def _add_twin(editor: Editor, step: str, name: str) -> None:
    apply_meant(editor, step, meanings.of_redundancy(editor.document, name))


def _standby(editor: Editor, voter: Voter) -> Iterator[Field]:
    document, selected = editor.document, SelectedNodes(editor, [voter])
    if voter.standby is None:
        if document.intent.has_sil or voter.variant or not voter.has_spare:
            return
        if reserves := standby.running_reserves(document, voter):
            who = f"{name_list(reserves, 3)} {verb(reserves, 'run')}"
            yield Remark(f"Under a plain vote, {who} all the time.", "warning")
        else:
            yield Remark("All its inputs run all the time.")
        meant = partial(meanings.of_standby, name=voter.id)
        yield Action(
            "Make it a standby set", lambda: apply_meant(editor, "Standby", meant(document))
        )
        return

    def set_order(order: tuple[str, ...]) -> None:
        editor.change("Set the order of duty", partial(standby.reorder, name=voter.id, order=order))

    def put(field: str, value: Any) -> None:
        if field == "crews" and value is not None and value % 1:
            raise InputError("Enter a whole number.")
        value = value and int(value) if field == "crews" else value
        value = 0.0 if value is None and field != "crews" else value
        selected.setter("standby", lambda node, v: standby.with_standby(node, **{field: v}))(value)

    if 1 < len(voter.inputs) <= _MOST_LISTED:
        on_duty = voter.on_duty()
        captions = {
            name: f"{ordinal(at)}  {name}{'' if name in on_duty else ', standby'}"
            for at, name in enumerate(voter.inputs, 1)
        }
        yield Order(
            "Order of duty", "Drag to change it, or press Ctrl+Up or Down.", captions, set_order
        )
    if "running" not in document.intent.ignored:
        yield switch_of("running", voter.standby.running, partial(put, "running"))
    for field, empty in (("dormant", "0: cold"), ("switch", "never"), ("crews", "as needed")):
        if field not in document.intent.ignored:
            value = getattr(voter.standby, field) or None
            yield field_of(field, value, partial(put, field), empty=empty)
    if voter.inputs:
        yield Action(
            "Add a standby unit", partial(_add_twin, editor, "Add a unit", voter.inputs[-1])
        )
    plain = partial(selected.field_setter("standby", "standby"), None)
    yield Action("Run all inputs all the time", plain, "It becomes a plain vote.")


def _capacities(editor: Editor, voter: Voter) -> Iterator[Field]:
    if editor.document.intent.has_sil and not voter.demand:
        return
    yield _demand(editor, voter)
    if voter.demand:
        for name in voter.inputs[:_MOST_LISTED]:
            yield _capacity(editor, voter, name)._replace(label=name)
        set_unit = SelectedNodes(editor, [voter]).field_setter("unit", "unit", "")
        yield field_of("unit", voter.unit, set_unit, empty="none")
        yield Remark(what_it_can_lose(voter), "")


def _place(editor: Editor, voter: Voter, name: str) -> Iterator[Field]:
    if voter.standby:

        def move(place: int) -> None:
            edit = partial(standby.put_at, name=voter.id, unit=name, place=place)
            editor.change("Set the order of duty", edit)

        places = {at: ordinal(at + 1) for at in range(len(voter.inputs))}
        tip = "The inputs run in this order until they carry the set. The others wait."
        yield Choice("Order", tip, voter.inputs.index(name), places, move)
    if voter.demand:
        yield _capacity(editor, voter, name)
        yield _demand(editor, voter)
    yield Remark(what_it_can_lose(voter))


def _amount(voter: Voter, text: str) -> tuple[float, str]:
    return standby.amount_of(text, voter.unit, lambda digits: read_number(digits, NUMBER)[0])


def _shown(voter: Voter, amount: float | None) -> str:
    return "" if amount is None else f"{show_number(amount, NUMBER, None, 10)} {voter.unit}".strip()


def _demand(editor: Editor, voter: Voter) -> Text:
    def how(node: Voter, text: str) -> Voter:
        return standby.with_demand(node, *(_amount(node, text) if text else (None, "")))

    about, commit = FIELDS["demand"], SelectedNodes(editor, [voter]).setter("demand", how)
    tip = f"{about.help}\nWrite it with a unit, such as 1200 kW. Empty it to count inputs."
    return Text(about.label, tip, _shown(voter, voter.demand), commit, placeholder="e.g. 1200 kW")


def _capacity(editor: Editor, voter: Voter, name: str) -> Text:
    def how(node: Voter, text: str) -> Voter:
        capacity, unit = _amount(node, text)
        return standby.with_capacity(replace(node, unit=unit), name, capacity)

    commit = SelectedNodes(editor, [voter]).setter("capacity", how)
    shown = _shown(voter, voter.capacities.get(name))
    return Text("Capacity", "What it can carry.", shown, commit, placeholder="needed")
