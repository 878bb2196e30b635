"""A seeded monkey that types into every editable cell of the window, and checks undo.

It finds the pages, tables and fields by their widgets, so a new one is tried without a line here.
An exception in a slot fails the test, through pytest-qt.
"""

import os
import random
from functools import partial

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QCheckBox,
    QComboBox,
    QLineEdit,
    QMessageBox,
    QTabBar,
    QTableView,
)
from shiboken6 import isValid

from ccfdesk.formats import native
from ccfdesk.model.editing import devices
from ccfdesk.model.project import campaigns
from ccfdesk.model.project.scenario_edits import delete_cause, delete_scenario
from tests.desk.driver import Driver, type_into, wait_until
from tests.drawings import YEARLY, channel, document, drawing, resource, voter

SEED = int(os.environ.get("CCFDESK_SEED", "1"))
OFFERED = "one of the choices that the cell offers"
PLAUSIBLE = ("0.25", "90 FIT", "7 months", "3", "Other text", OFFERED)
ODD = ("", " ", "0", "-1", "1e999", "nan", "1,5", "50 %", "2 yr", "<b>é&", "{}", "=A1", "x" * 300)


class Monkey:
    def __init__(self, desk):
        self.desk, self.editor, self.dice = desk, desk.editor, random.Random(SEED)
        self._timer = QTimer(interval=2)
        self._timer.timeout.connect(self._answer)
        self._timer.start()

    def close(self):
        self._timer.stop()
        self.desk.close()

    def _answer(self):
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            self.dice.choice(box.buttons()).click()

    def on_view(self, kind):
        found = self.desk.window.findChildren(kind)
        return [widget for widget in found if widget.isVisible() and widget.isEnabled()]

    def pages(self):
        """Brings up each page in turn, and each tab on it."""
        bar = self.desk.window.book.bar
        for page in range(1, bar.count()):
            bar.setCurrentIndex(page)
            QApplication.processEvents()
            tabs = [(own, at) for own in self.on_view(QTabBar) for at in range(own.count())]
            for own, at in [tab for tab in tabs if tab[0] is not bar] or [(bar, page)]:
                own.setCurrentIndex(at)
                QApplication.processEvents()
                yield

    def checked(self, gesture, *arguments):
        """Whether it changed the project. That is one step, which is then undone."""
        editor = self.editor
        before, steps = editor.project, len(editor.undo_steps)
        gesture(*arguments)
        QApplication.processEvents()
        after = editor.project
        assert len(editor.undo_steps) - steps == (after != before)
        if after != before:
            assert native.from_text(native.to_text(after)) == after
            if self.dice.random() < 0.1:
                editor.undo()
                editor.redo()
                assert editor.project == after
            editor.undo()
            assert editor.project == before
            QApplication.processEvents()
        return after != before

    def type_in_cell(self, table, row, column, text):
        table.setFocus()
        table.setCurrentIndex(index := table.model().index(row, column))
        if index.flags() & Qt.ItemFlag.ItemIsUserCheckable:
            QTest.keyClick(table, Qt.Key.Key_Space)
            return
        QAbstractItemView.edit(table, index)
        control = table.viewport().focusWidget()
        if text is OFFERED:
            offers = control.completer() and control.completer().model().stringList()
            text = self.dice.choice(offers or ODD)
        if isinstance(control, QComboBox) and not control.isEditable():
            control.setCurrentIndex(self.dice.randrange(control.count()))
            QTest.keyClick(control, Qt.Key.Key_Return)
        else:
            type_into(control.lineEdit() if isinstance(control, QComboBox) else control, text)
        wait_until(lambda: table.state() != table.State.EditingState, 5)

    def try_table(self, table):
        """Gives the columns that can be edited, and whether each has taken a value."""
        model, taken = table.model(), {}
        editable = Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable
        for row in range(model.rowCount()):
            for column in range(model.columnCount()):
                if not model.index(row, column).flags() & editable:
                    continue
                if table.isColumnHidden(column):
                    continue
                title = table.accessibleName(), model.headerData(column, Qt.Orientation.Horizontal)
                enter = partial(self.checked, self.type_in_cell, table, row, column)
                taken[title] = taken.get(title) or any(map(enter, PLAUSIBLE))
                enter(self.dice.choice(PLAUSIBLE + ODD))
        return taken

    def try_fields(self):
        for line in self.on_view(QLineEdit):
            if isValid(line) and line.isVisible() and not line.isReadOnly():
                self.checked(type_into, line, self.dice.choice(PLAUSIBLE + ODD))


@pytest.fixture
def monkey(qapp):
    monkey = Monkey(Driver())
    valves = [channel(name, "Air", failure=YEARLY, role="final element") for name in ("V1", "V2")]
    cause = {"name": "Upset", "frequency": 1e-5, "layers": ["Trip", "Relief"]}
    raw = drawing(
        *(resource("Air", coupling={"beta": 0.1}), channel("Relief"), *valves),
        voter("Vote", 1, "V1", "V2"),
        functions=[{"id": "Trip", "top": "Vote", "target": {"sil": 2}}],
        scenarios=[{"id": "Rupture", "tolerable": 1e-9, "causes": [cause]}],
    )
    project = devices.name_data(document(raw | {"version": 2, "top": None}), "V1", "Ball valve")
    stroked = campaigns.assign(
        campaigns.gathered(project), ["V1"], "Final elements", "partial test"
    )
    monkey.desk.window.file.show(stroked)
    wait_until(lambda: not monkey.desk.analyst.watch.is_busy)
    yield monkey
    monkey.close()


@pytest.mark.soak
def test_typing_into_every_cell_of_every_table(monkey):
    start, taken = monkey.editor.project, {}
    for _ in monkey.pages():
        for box in monkey.on_view(QCheckBox):
            if box.text() == "All columns":
                box.setChecked(True)
        for table in monkey.on_view(QTableView):
            taken |= monkey.try_table(table)
    assert len({table for table, _ in taken}) >= 3, "worksheet, devices and campaigns"
    assert [title for title, has_taken in taken.items() if not has_taken] == []
    assert monkey.editor.project == start


def test_typing_into_the_inspector_of_each_kind_of_node(monkey):
    start, nodes = monkey.editor.project, monkey.editor.document.nodes
    for names in ([], *([node.id] for node in {type(node): node for node in nodes}.values())):
        monkey.editor.select(names)
        QApplication.processEvents()
        monkey.try_fields()
    assert monkey.editor.redo_steps and monkey.editor.project == start


def test_a_project_of_scenarios_alone_opens_and_can_lose_its_layers(desk):
    cause = {"name": "Upset", "frequency": 1e-5, "layers": ["Relief valve", "Dike"]}
    raw = drawing(
        *(channel(name, assumed=["q"]) for name in cause["layers"]),
        version=2,
        scenarios=[{"id": "S", "causes": [cause]}],
    )
    desk.window.file.show(document(raw | {"top": None}))
    assert desk.editor.drawings.names == cause["layers"]
    for edit in (partial(delete_cause, name="S", place=0), partial(delete_scenario, name="S")):
        for page in range(desk.window.book.bar.count()):
            desk.window.book.bar.setCurrentIndex(page)
            desk.settle()
        desk.editor.change_project("Delete", edit)
        assert desk.editor.on_view in desk.editor.drawings.names
    assert desk.editor.drawings.is_single and not desk.editor.project.nodes
