"""The LOPA worksheet: a row for each scenario and for each of its causes, typed into in place."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QTableView

from ccfdesk.desk.forms.numbers import show_number, uses_decimal_comma
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.pick_table import PickTable
from ccfdesk.desk.views.table import Cells
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.basics.units import FREQUENCY
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.project import scenario_edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.scenarios import Scenario
from ccfdesk.present.blocks import Cell
from ccfdesk.present.project import ScenarioLine
from ccfdesk.present.scenarios import COLUMNS, rows_of

HEAD = [column.title for column in COLUMNS]
NAME, FREQUENCY_AT, CONTROL, LAYERS, MODIFIERS, _, _, CAUTIOUS, TOLERABLE, _ = range(len(HEAD))
_Index = QModelIndex | QPersistentModelIndex
_CONTROL_TIP = "A control system fails. Then fewer of its layers may be control systems."
_NO_LAYERS, _TYPE_IT = "Double-click to choose", "Type it here"


class Place(NamedTuple):
    scenario: str
    cause: int | None = None


class _WorksheetCells(Cells):
    """`typed` has the text to start from, for each cell that can be typed into."""

    typed: dict[tuple[int, int], str]
    places: list[Place]
    ticked: set[Place]  # the causes in which a control system fails
    enter: Callable[[Place, int, str], None]

    def _has_box(self, index: _Index) -> bool:
        return index.column() == CONTROL and self.places[self.order[index.row()]].cause is not None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        if self._has_box(index):
            return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable
        can_type = index.isValid() and (self.order[index.row()], index.column()) in self.typed
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if can_type else Qt.ItemFlag(0))

    def data(self, index: _Index, role: int = 0) -> Any:
        at = self.order[index.row()]
        if role == Qt.ItemDataRole.CheckStateRole and self._has_box(index):
            is_ticked = self.places[at] in self.ticked
            return Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked
        if role == Qt.ItemDataRole.ToolTipRole and self._has_box(index):
            return _CONTROL_TIP
        if role == Qt.ItemDataRole.EditRole:
            return self.typed.get((at, index.column()))
        if self.places[at].cause is None and role == Qt.ItemDataRole.BackgroundRole:
            return QColor(theme().colours.panel)
        if self.places[at].cause is None and role == Qt.ItemDataRole.FontRole:
            (font := QFont()).setBold(index.column() == NAME)
            return font
        text = super().data(index, role)
        if role == Qt.ItemDataRole.DisplayRole and index.column() == LAYERS:
            return text.replace("), ", ")\n")
        is_indented = self.places[at].cause is not None and index.column() == NAME
        return f"    {text}" if is_indented and role == Qt.ItemDataRole.DisplayRole else text

    def setData(self, index: _Index, value: Any, role: int = 0) -> bool:
        place = self.places[self.order[index.row()]]
        text = "yes" * (place not in self.ticked) if self._has_box(index) else str(value).strip()
        self.enter(place, index.column(), text)
        return True


class Worksheet(PickTable):
    layers_wanted = Signal()
    typing_ended = Signal()

    is_chosen = False  # the current row is the user's choice
    _is_ticking = False

    def __init__(self, editor: Editor) -> None:
        super().__init__("Worksheet", _WorksheetCells)
        assert isinstance(self._cells, _WorksheetCells)
        self._editor, self._model = editor, self._cells
        self._model.typed, self._model.places, self._model.enter = {}, [], self._enter
        self._model.ticked = set()
        self._refused: dict[tuple[Place, int], str] = {}
        self.setSortingEnabled(False)
        self.setTabKeyNavigation(True)
        self.setEditTriggers(
            self.EditTrigger.DoubleClicked
            | self.EditTrigger.EditKeyPressed
            | self.EditTrigger.AnyKeyPressed
        )
        self.doubleClicked.connect(self._offer_layers)
        self.itemDelegate().closeEditor.connect(
            self.typing_ended, Qt.ConnectionType.QueuedConnection
        )
        editor.settling.connect(self._finish_typing)
        self.most_rows = 16
        editor.replaced.connect(lambda: setattr(self, "is_chosen", False))

    def currentChanged(self, current: _Index, previous: _Index) -> None:
        super().currentChanged(current, previous)
        self.is_chosen |= current.isValid() and not self.signalsBlocked()

    @property
    def place(self) -> Place | None:
        return None if (at := self.current) is None else self._model.places[at]

    @property
    def is_typing(self) -> bool:
        return self.state() == self.State.EditingState

    def show_scenarios(
        self, scenarios: Sequence[Scenario], lines: Mapping[str, ScenarioLine], place: Place | None
    ) -> None:
        places, rows, typed = list[Place](), list[list[Cell]](), dict[tuple[int, int], str]()
        for scenario in scenarios:
            for own, cells, texts in _rows(scenario, lines.get(scenario.id)):
                typed |= {
                    (len(rows), at): self._refused.get((own, at), t) for at, t in texts.items()
                }
                places.append(own)
                rows.append(cells)
        column = max(0, self.currentIndex().column())
        self.blockSignals(True)
        self._model.typed, self._model.places = typed, places
        self._model.ticked = {
            Place(scenario.id, at)
            for scenario in scenarios
            for at, cause in enumerate(scenario.causes)
            if cause.control
        }
        near = (at for at, own in enumerate(places) if place and own.scenario == place.scenario)
        self.show_picked(HEAD, rows, places.index(place) if place in places else next(near, 0))
        self.setCurrentIndex(self.currentIndex().siblingAtColumn(column))
        self.blockSignals(False)
        if not (self.is_waiting and self._held_heights):
            self.setColumnHidden(CAUTIOUS, not any(row[CAUTIOUS] for row in rows))
        self.share_width()
        self.moved.emit()

    def begin_typing(self, column: int) -> None:
        self.setFocus()
        self.setCurrentIndex(index := self.currentIndex().siblingAtColumn(column))
        self.edit(index)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A box is ticked as it is pressed: new figures before the release would lose the click."""
        index = self.indexAt(event.position().toPoint())
        is_box = index.isValid() and index.flags() & Qt.ItemFlag.ItemIsUserCheckable
        if is_box and event.button() == Qt.MouseButton.LeftButton and not self.is_typing:
            self.setFocus()
            self.setCurrentIndex(index)
            self._is_ticking = True
            self._model.setData(index, None)
        else:
            self._is_ticking = False
            super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._is_ticking:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index = self.currentIndex()
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or self.is_typing:
            QTableView.keyPressEvent(self, event) if self.is_typing else super().keyPressEvent(
                event
            )
        elif index.flags() & Qt.ItemFlag.ItemIsEditable:
            self.edit(index)
        else:
            self._offer_layers(index)

    def _offer_layers(self, index: QModelIndex) -> None:
        if index.column() == LAYERS and self.place and self.place.cause is not None:
            self.layers_wanted.emit()

    def _finish_typing(self) -> None:
        if self.is_typing and (line := self.viewport().findChild(QLineEdit)) is not None:
            self.commitData(line)
            self.closeEditor(line, QAbstractItemDelegate.EndEditHint.NoHint)
            self.typing_ended.emit()

    def _enter(self, place: Place, column: int, text: str) -> None:
        """Refused text is there again when the cell is next opened."""
        edit = partial(_typed_in, place, column, text)
        is_taken = self._editor.attempt(
            partial(change_worksheet, self._editor, "Edit the worksheet", edit)
        )
        self._refused = {} if is_taken else {(place, column): text}
        if is_taken and column == NAME and place.cause is None:
            self._model.places = [
                each._replace(scenario=text) if each.scenario == place.scenario else each
                for each in self._model.places
            ]


def change_worksheet(editor: Editor, step: str, edit: Edit) -> None:
    """Raises InputError. Asks before equipment that the user has entered goes with its layer."""
    project = edit(editor.project)
    gone = [n.id for n in editor.project.nodes if n.id not in project.by_id and not n.assumed]
    heading = f"No other cause or function has {name_list(gone, 4)}."
    choices = ["Delete it from the project", prompts.CANCEL]
    if not gone or prompts.choose(editor.window, heading, "", choices) == choices[0]:
        editor.change_project(step, lambda _: project)


def _typed_in(place: Place, column: int, text: str, project: Document) -> Document:
    (name, cause), comma = place, uses_decimal_comma()
    fields: dict[str, Any]
    if cause is None:
        if column == TOLERABLE:
            fields = {"tolerable": scenario_edits.read_per_year(text, comma) if text else None}
        else:
            fields = {"id": text}
        return scenario_edits.set_scenario(project, name, **fields)
    if column == FREQUENCY_AT:
        fields = scenario_edits.read_origin(project, text, comma)
    elif column == CONTROL:
        fields = {"control": bool(text)}
    elif column == MODIFIERS:
        fields = {"modifiers": scenario_edits.read_modifiers(text, comma)}
    else:
        fields = {"name": text}
    return scenario_edits.set_cause(project, name, cause, **fields)


def _rows(
    scenario: Scenario, line: ScenarioLine | None
) -> Iterator[tuple[Place, list[Cell], dict[int, str]]]:
    """Each row with its place, and with the text to start from where it can be typed into."""
    total, *causes = rows_of(scenario, line)
    total = total._replace(tolerable=total.tolerable or _TYPE_IT)
    yield (
        Place(scenario.id),
        [*total],
        {NAME: scenario.id, TOLERABLE: _as_typed(scenario.tolerable)},
    )
    for at, (cause, row) in enumerate(zip(scenario.causes, causes, strict=True)):
        origin = cause.initiator or _as_typed(cause.frequency)
        typed = {NAME: cause.name, FREQUENCY_AT: origin, MODIFIERS: row.modifiers}
        row = row._replace(frequency=row.frequency or _TYPE_IT, layers=row.layers or _NO_LAYERS)
        yield Place(scenario.id, at), [*row], typed


def _as_typed(frequency: float | None) -> str:
    return "" if frequency is None else show_number(frequency, FREQUENCY).removesuffix(" /yr")
