"""Every device of the project once, in a table in which many are edited together."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QCheckBox, QFrame, QLabel, QLineEdit, QMenu

from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.equipment import columns
from ccfdesk.desk.equipment.design_offers import DesignOffers
from ccfdesk.desk.equipment.effects import Effects
from ccfdesk.desk.equipment.grid import Entry, Grid, offer_choices
from ccfdesk.desk.forms.numbers import show_number, uses_decimal_comma
from ccfdesk.desk.kit.widgets import STRETCH, add_item, button, column, label, pop_up, row, set_tip
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Content, open_menu
from ccfdesk.desk.views.table import add_export_items
from ccfdesk.formats import equipment_clipboard
from ccfdesk.formats.delimited import delimited_text
from ccfdesk.model.basics.errors import InputError, count, quote
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.project import equipment
from ccfdesk.model.project.equipment import (
    COLUMNS,
    FUNCTIONS,
    MODEL,
    MTBF,
    PROOF_TEST,
    RATE,
    REPAIR,
    SHARED,
    TAG,
    Column,
)
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Node

_FEW_ROWS, _MOST_ROWS = 5, 14


class EquipmentPanel(Content):
    can_filter = True

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._is_on_view = editor, False
        self._shown: Document | None = None
        self._known: dict[str, tuple[object, Sequence[Entry]]] = {}
        self.grid, self.effects = Grid("Devices", self._choices), Effects(editor)
        self.offers = DesignOffers(editor, self.effects)
        self.all_columns = QCheckBox("All columns")
        self._how_many, self.lines = label(look="strong"), dict[Column, QLineEdit]()
        self._captions = dict[Column, QLabel]()
        self._shared = button("Shared…", self._offer_resources)
        self.together = self._bar()
        head = row(self.all_columns, STRETCH, button("Copy", self.copy))
        head.addWidget(paste := button("Paste", self.paste))
        set_tip(paste, "Rows under their headings go to the tags that they name.")
        self.setLayout(layout := column(head, self.together, self.grid, self.effects, self.offers))
        layout.setStretch(2, 1)
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.grid.customContextMenuRequested.connect(self._open_menu)
        self.grid.entered.connect(self._enter_cell)
        self.grid.picked.connect(self._pick)
        self.grid.copy_wanted.connect(self.copy)
        self.grid.paste_wanted.connect(self.paste)
        self.grid.doubleClicked.connect(self._follow_link)
        self.all_columns.toggled.connect(self._show_columns)
        editor.changed.connect(self._follow)
        editor.selected.connect(self._show_selection)
        editor.settling.connect(self.grid.finish_typing)
        self._show_bar()

    def _bar(self) -> QFrame:
        """It keeps its room while it is not needed, so that rows do not jump under the mouse."""
        bar, layout = QFrame(), row(self._how_many)
        for field in (MODEL, RATE, MTBF, REPAIR, PROOF_TEST):
            line = self.lines[field] = QLineEdit()
            line.setAccessibleName(f"{field.title} of all selected")
            line.setMinimumWidth(70)
            line.returnPressed.connect(partial(self._enter_line, field))
            layout.addWidget(self._captions.setdefault(field, label()))
            layout.addWidget(line)
        layout.addWidget(self._shared)
        layout.addWidget(button("Clear", self.grid.clearSelection, "link"))
        bar.setLayout(layout)
        return bar

    @property
    def is_long(self) -> bool:
        return len(self._known) > _FEW_ROWS

    def set_on_view(self, is_on_view: bool) -> None:
        self._is_on_view = is_on_view
        self.offers.query.want(is_on_view)
        self._follow()
        self._show_selection()

    def filter(self, wanted: str) -> None:
        self.grid.filter(wanted)

    def bring_forward(self, name: str) -> None:
        self.grid.choose([name])
        self._show_bar()

    def fill_menu(self, menu: QMenu) -> None:
        if tags := self.grid.entries.keys:
            fields = columns.applicable(self._editor.drawings)
            rows = equipment_clipboard.copied(self._editor.drawings, tags, fields)
            add_export_items(menu, self, rows)

    def copy(self) -> None:
        """The selected rows, or else all that are shown."""
        tags, fields = self.grid.chosen or self.grid.entries.keys, self._visible()
        rows = equipment_clipboard.copied(self._editor.drawings, tags, fields)
        if uses_decimal_comma():
            rows = [[_with_comma(cell) for cell in cells] for cells in rows]
        QApplication.clipboard().setText(delimited_text(rows, "\t"))

    def paste(self) -> None:
        text, chosen, keys = (
            QApplication.clipboard().text(),
            self.grid.chosen,
            self.grid.entries.keys,
        )
        first = self.grid.currentIndex().column()
        fields = [field for field in self._visible() if COLUMNS.index(field) >= first]

        def edit(project: Document) -> Document:
            is_confined = chosen[1:] or equipment_clipboard.is_one_cell(text)
            tags = chosen if is_confined or not chosen else keys[keys.index(chosen[0]) :]
            return equipment_clipboard.pasted(project, text, tags, fields, uses_decimal_comma())

        self.effects.apply("Paste", edit)

    def _follow(self) -> None:
        project, drawings = self._editor.project, self._editor.drawings
        if not self._is_on_view or project is self._shown:
            return
        self._shown, known, self._known = project, self._known, {}
        intervals = {campaign.id: campaign.interval for campaign in project.campaigns}
        for node in equipment.equipment_of(project):
            basis = node, drawings.used_in[node.id]
            if node.id not in known or known[node.id][0] != basis:
                cells = [self._entry(node, field, intervals) for field in COLUMNS]
                known[node.id] = basis, cells
            self._known[node.id] = known[node.id]
        self.grid.show_rows(
            columns.titles(drawings), {tag: cells for tag, (_, cells) in self._known.items()}
        )
        self.grid.make_room_for(min(len(self._known), _MOST_ROWS))
        self._show_columns()
        self._show_bar()
        self.say("" if self._known else "None is drawn yet")

    def _entry(self, node: Node, field: Column, intervals: dict[str, float]) -> Entry:
        if field is FUNCTIONS:
            return Entry(", ".join(self._editor.drawings.used_in[node.id]))
        value, assumed = field.read(self._editor.project, node), field.field in node.assumed
        if field.quantity is PERIOD and isinstance(value, str):
            every = intervals[value]
            return Entry(f"{value} · {PERIOD.show(every)}", value, every, assumed)
        if field.quantity and value is not None:
            text = show_number(value, field.quantity)
            return Entry(text, text, value, assumed)
        if field.field == "systematic_capability" and value:
            return Entry(f"SC {value}", str(value))
        text = "; ".join(value) if isinstance(value, tuple) else value or ""
        return Entry(text, text)

    def _visible(self) -> list[Column]:
        return [field for at, field in enumerate(COLUMNS) if not self.grid.isColumnHidden(at)]

    def _show_columns(self) -> None:
        drawings, rows = self._editor.drawings, self.grid.entries.rows.values()
        shown = columns.applicable(drawings)
        if not self.all_columns.isChecked():
            shown = columns.usual(drawings, lambda c: any(r[COLUMNS.index(c)].text for r in rows))
        for at, field in enumerate(COLUMNS):
            self.grid.setColumnHidden(at, field not in shown)
        self.grid.fit()

    def _choices(self, at: int) -> list[str]:
        choices = COLUMNS[at].choices
        return [*choices(self._editor.project).values()] if choices else []

    def _show_bar(self) -> None:
        tags, rows = self.grid.chosen, self.grid.entries.rows
        self.together.setEnabled(bool(tags))
        self._how_many.setText(f"Edit {len(tags):,} together" if tags[1:] else "Edit the selected")
        usual, titles = columns.usual(self._editor.drawings), columns.titles(self._editor.drawings)
        for field, line in self.lines.items():
            self._captions[field].setText(titles[COLUMNS.index(field)])
            for widget in (line, self._captions[field]):
                widget.setVisible(field in usual)
            texts = {rows[tag][COLUMNS.index(field)].typed or "" for tag in tags}
            line.setPlaceholderText("they differ" * (len(texts) > 1))
            line.setText(texts.pop() if len(texts) == 1 else "")
            offer_choices(line, self._choices(COLUMNS.index(field)))

    def _pick(self) -> None:
        tags = self.grid.chosen
        self._show_bar()
        self._editor.point_at(tag for tag in tags if tag in self._editor.document.by_id)

    def _show_selection(self) -> None:
        """Devices of other drawings stay selected for as long as the rest agrees."""
        if self._is_on_view:
            listed, drawn = set(self.grid.entries.keys), self._editor.document.by_id
            selected = listed.intersection(self._editor.selection)
            if selected != {tag for tag in self.grid.chosen if tag in drawn}:
                self.grid.choose(selected)
                self._show_bar()

    def _follow_link(self) -> None:
        if COLUMNS[self.grid.currentIndex().column()] is FUNCTIONS:
            self._editor.go_to(self.grid.chosen)

    def _enter_cell(self, tag: str, at: int, text: str) -> None:
        """What is typed into one of the selected rows goes to all of them."""
        if COLUMNS[at] is TAG:
            self._editor.attempt(partial(self._rename, tag, text))
        else:
            self._enter(self.grid.chosen if tag in self.grid.chosen else [tag], COLUMNS[at], text)

    def _rename(self, tag: str, text: str) -> None:
        if tag in self._editor.document.by_id:
            sharing_questions.rename(self._editor, tag, text)
        else:
            self._editor.rename(tag, text)

    def _enter_line(self, field: Column) -> None:
        line, at, rows = self.lines[field], COLUMNS.index(field), self.grid.entries.rows
        shown = {rows[tag][at].typed for tag in self.grid.chosen}
        is_untouched = not line.isModified() and (line.text() in shown or not line.text())
        if not is_untouched:
            self._enter(self.grid.chosen, field, line.text())

    def _enter(self, tags: Sequence[str], field: Column, text: str) -> None:
        def edit(project: Document) -> Document:
            try:
                value = field.parse(project, text, uses_decimal_comma())
            except InputError as error:
                whose = count(len(tags), "device") if tags[1:] else quote(tags[0])
                raise error.at(f"{field.title} of {whose}") from None
            return equipment.entered(project, {tag: {field: value} for tag in tags})

        self.effects.apply(f"Set {field.title}", edit)

    def _offer_resources(self) -> None:
        project, tags, menu = self._editor.project, self.grid.chosen, QMenu(self)
        menu.setStyleSheet("QMenu { menu-scrollable: 1; }")
        shared = {tag: equipment.shared_by(project, project.by_id[tag]) for tag in tags}

        def switch(name: str, is_shared: bool) -> None:
            values: dict[str, Any] = {
                tag: {SHARED: (*names, name) if is_shared else [n for n in names if n != name]}
                for tag, names in shared.items()
            }
            self.effects.apply(f"Set {SHARED.title}", partial(equipment.entered, values=values))

        for name in (name for name in self._choices(COLUMNS.index(SHARED)) if name not in tags):
            users = sum(name in names for names in shared.values())
            caption = name + f" ({users} of {len(tags)})" * (0 < users < len(tags))
            add_item(menu, caption, partial(switch, name, users < len(tags)), users == len(tags))
        if menu.isEmpty():
            menu.addAction("No shared resource is drawn yet").setEnabled(False)
        open_menu(menu, self._shared)

    def _open_menu(self, at: QPoint) -> None:
        menu, tags = QMenu(self), self.grid.chosen
        add_item(menu, "Show on the drawing", partial(self._editor.go_to, tags)).setEnabled(
            bool(tags)
        )
        add_item(menu, "Copy", self.copy)
        add_item(menu, "Paste", self.paste)
        pop_up(menu, self.grid.viewport().mapToGlobal(at))


def _with_comma(cell: object) -> object:
    """A last 0 keeps 1,125 from being read as over a thousand."""
    if not isinstance(cell, float):
        return cell
    text = repr(cell).replace(".", ",")
    return text + "0" * (text[-4:-3] == "," and "e" not in text)
