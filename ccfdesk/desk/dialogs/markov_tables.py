"""A Markov block's states, transitions and outputs as three tables, and its templates."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView, QTabWidget

from ccfdesk.desk.dialogs.grid import Grid
from ccfdesk.desk.forms.fields import Choice, Field, Number, Remark, Section, Switch
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.forms.numbers import read_number, show_number
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.units import DURATION, MULTIPLE, PROBABILITY, RATE, Quantity
from ccfdesk.model.checks.document_checks import check_block
from ccfdesk.model.editing.markov_templates import TEMPLATES, Setting, Template, built, recipe_of
from ccfdesk.model.records.nodes import Markov, Recipe, Transition

_QUANTITIES = {"rate": RATE, "probability": PROBABILITY, "duration": DURATION}


class MarkovTables(QTabWidget):
    edited = Signal()

    def __init__(self, block: Markov, templates: Sequence[Template]) -> None:
        super().__init__()
        self._templates = templates
        self._block = block
        self._exact: dict[str, float] = {}
        self.renamed = {name: name for name in block.outputs}  # so that an output keeps its links
        self.states = Grid("States", ("State", "At the start"))
        self.transitions = Grid("Transitions", ("From", "To", "Rate"))
        self.transitions.horizontalHeader().setSectionResizeMode(
            2, QHeaderView.ResizeMode.ResizeToContents
        )
        self.outputs = Grid("Outputs", ("Output", "Failed in states (a; b)"))
        self.template, self._recipe = Form(margin=10), recipe_of(block)
        self.addTab(self.template, "Template")
        for grid in (self.states, self.transitions, self.outputs):
            self.addTab(grid, grid.accessibleName())
        self.states.edited.connect(self._rename_state)
        self.outputs.edited.connect(self._rename_output)
        for grid in (self.states, self.transitions, self.outputs):
            grid.edited.connect(self._show_template)
            grid.edited.connect(self.edited)
        self._show_block(block)
        self._show_template()

    def block(self) -> Markov:
        """Raises InputError."""
        states = [name for _, (name, _) in self.states.rows]
        initial = {
            name: self._number(text, PROBABILITY, "States", number)
            for number, (name, text) in self.states.rows
            if text
        }
        transitions = tuple(
            Transition(source, to, self._number(rate, RATE, "Transitions", number))
            for number, (source, to, rate) in self.transitions.rows
        )
        outputs: dict[str, tuple[str, ...]] = {}
        for number, (name, text) in self.outputs.rows:
            if name in outputs:
                raise InputError(f"Outputs, row {number}: {quote(name)} is there twice.")
            outputs[name] = _state_list(text, states)
        block = replace(
            self._block,
            states=tuple(states),
            initial=initial,
            transitions=transitions,
            outputs=outputs,
        )
        check_block(block)
        return replace(block, template=recipe_of(replace(block, template=self._recipe)))

    def typed(self) -> object:
        return [grid.rows for grid in (self.states, self.transitions, self.outputs)]

    def finish_typing(self) -> None:
        for grid in (self.states, self.transitions, self.outputs):
            grid.finish_typing()

    def _show_block(self, block: Markov) -> None:
        initial = {name: self._text(p, PROBABILITY) for name, p in block.initial.items()}
        self.states.show_rows([(name, initial.get(name, "")) for name in block.states])
        self.transitions.show_rows(
            [(t.source, t.to, self._text(t.rate, RATE)) for t in block.transitions]
        )
        self.outputs.show_rows(
            [(name, "; ".join(states)) for name, states in block.outputs.items()]
        )

    def _text(self, value: float, quantity: Quantity) -> str:
        """Rounded to be read. A cell that is left alone keeps its exact value."""
        text = show_number(value, quantity, digits=6)
        if self._exact.setdefault(text, value) != value:
            self._exact[text := show_number(value, quantity, digits=17)] = value
        return text

    def _number(self, text: str, quantity: Quantity, table: str, row: int) -> float:
        try:
            value = read_number(text, quantity)[0]
        except InputError as error:
            raise error.at(f"{table}, row {row}") from None
        return self._exact.get(text, value)

    def _rename_state(self, row: int, column: int, old: str) -> None:
        names = {number - 1: cells[0] for number, cells in self.states.rows}
        if (
            column == 0
            and old
            and (new := names.get(row))
            and [*names.values()].count(new) == 1
            and old not in names.values()
        ):

            def swap(name: str) -> str:
                return new if name == old else name

            self.transitions.show_rows(
                [(swap(a), swap(b), rate) for _, (a, b, rate) in self.transitions.rows]
            )
            self.outputs.show_rows(
                [
                    (n, "; ".join(map(swap, _state_list(text, [old]))))
                    for _, (n, text) in self.outputs.rows
                ]
            )

    def _rename_output(self, row: int, column: int, old: str) -> None:
        new = next((cells[0] for number, cells in self.outputs.rows if number == row + 1), "")
        if column == 0 and old and new:
            self.renamed = {
                first: new if now == old else now for first, now in self.renamed.items()
            }

    def _show_template(self) -> None:
        """Its settings show only while the tables hold what they give."""
        try:
            recipe = self.block().template
        except InputError:
            recipe = None
        names = [*(each.label for each in self._templates), *([recipe.name] if recipe else [])]
        labels = {None: "none"} | {name: name for name in names}
        fields: list[Field] = [Choice("Template", "", recipe and recipe.name, labels, self._choose)]
        if recipe is None:
            fields.append(
                Remark(
                    "The states are as the tables give them. A template replaces them. For spares"
                    " that wait, draw a standby set under availability or a mission."
                )
            )
        else:
            fields += self._setting_fields(recipe)
        self.template.show_sections([Section("", fields)])

    def _setting_fields(self, recipe: Recipe) -> Iterator[Field]:
        template = next(each for each in TEMPLATES if each.label == recipe.name)
        yield Remark(template.summary)
        for setting in template.settings:
            value = recipe.settings.get(setting.argument, setting.default)
            commit: Callable[[Any], None] = partial(self._set, recipe, setting)
            if setting.kind == "flag":
                yield Switch(setting.label, "", bool(value), commit)
            else:
                yield Number(
                    setting.label, "", value, _QUANTITIES.get(setting.kind, MULTIPLE), commit
                )

    def _choose(self, name: str | None) -> None:
        if name is None:
            self._recipe = None
            self._show_template()
            return
        known = self._recipe.settings if self._recipe else {}
        settings = next(each.settings for each in TEMPLATES if each.label == name)
        self._use(
            Recipe(name, {s.argument: float(known.get(s.argument, s.default)) for s in settings})
        )

    def _set(self, recipe: Recipe, setting: Setting, value: Any) -> None:
        if value is None or (setting.kind == "count" and value % 1):
            raise InputError(f"Enter a {'whole ' if setting.kind == 'count' else ''}number.")
        self._use(replace(recipe, settings=recipe.settings | {setting.argument: float(value)}))

    def _use(self, recipe: Recipe) -> None:
        content = built(recipe)
        if len(self.renamed) == 1:  # the one output keeps its name and its links
            content["outputs"] = dict.fromkeys(self.renamed.values(), content["outputs"]["lost"])
        self._recipe = recipe
        self._exact.clear()
        self._show_block(replace(self._block, **content))
        self._show_template()
        self.edited.emit()


def _state_list(text: str, states: list[str]) -> tuple[str, ...]:
    return (text,) if text in states else tuple(filter(None, map(str.strip, text.split(";"))))
