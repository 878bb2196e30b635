"""Shows sections of fields. Rows that stay are kept, and so are the focus and half-typed text."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QWidget

from ccfdesk.desk.forms.fields import Action, Bars, Names, Remark, Section
from ccfdesk.desk.forms.row import Row
from ccfdesk.desk.forms.rows import ROWS
from ccfdesk.desk.kit.theme import set_icon
from ccfdesk.desk.kit.widgets import STRETCH, button, column, label

_Key = tuple[object, ...]


class Form(QWidget):
    abandoned = Signal()  # the row that had the keyboard is going
    menu_opening = Signal(QMenu, object)  # of a row, with its field
    unfolded = Signal(QWidget)  # with the section's heading

    def __init__(self, margin: int = 0) -> None:
        super().__init__()
        self._column = column(STRETCH, margin=margin, spacing=5)
        self.setLayout(self._column)
        self._widgets: dict[_Key, QWidget] = {}
        self._sections: Sequence[Section] = ()
        self._subject: object = None
        self._typed_units: dict[tuple[str, float], str] = {}  # a value shows as it was typed
        self._unfolded: set[str] = set()

    @property
    def rows(self) -> list[Row]:
        return [widget for widget in self._widgets.values() if isinstance(widget, Row)]

    def row(self, caption: str) -> Row:
        return next(row for row in self.rows if row.field.label == caption)

    def reveal(self, caption: str) -> Row | None:
        """The row of this caption, with its section unfolded."""
        for section in self._sections:
            if any(field.label == caption for field in section.fields):
                self.unfold(section.title)
                return self.row(caption)
        return None

    def show_sections(self, sections: Sequence[Section], subject: object = None) -> None:
        """With another `subject`, text that was being typed is dropped."""
        is_new, self._subject = subject != self._subject, subject
        self._sections = sections = sections if is_new else _with_done(self._sections, sections)
        shown: dict[_Key, QWidget] = {}
        seen: Counter[_Key] = Counter()
        for section in (section for section in sections if section.fields):
            if section.title:
                seen[section.title,] += 1
                key: _Key = (section.title, section.folds, seen[section.title,])
                shown[key] = self._heading(key, section)
            is_open = not section.folds or section.title in self._unfolded
            for field in section.fields if is_open else ():
                key = (
                    section.title,
                    type(field),
                    "" if isinstance(field, Remark | Names | Bars) else field.label,
                )
                seen[key] += 1
                key = (*key, seen[key])
                row = shown[key] = self._widgets.get(key) or ROWS[type(field)]()
                assert isinstance(row, Row)
                if key not in self._widgets:
                    row.menu_opening.connect(self.menu_opening)
                row.typed_units = self._typed_units
                row.follow(field, is_new)
        if list(shown) != list(self._widgets):
            self._arrange(shown)

    def settle(self) -> list[str]:
        """Commit what is being typed. Returns the refusals."""
        return list(filter(None, [row.settle() for row in self.rows]))

    def unfold(self, title: str, is_open: bool = True) -> None:
        self.settle()
        self._unfolded = self._unfolded | {title} if is_open else self._unfolded - {title}
        self.show_sections(self._sections, self._subject)

    def _heading(self, key: _Key, section: Section) -> QWidget:
        heading = self._widgets.get(key)
        if not section.folds:
            return heading or label(section.title.upper(), "heading")
        heading = heading or button(section.title, partial(self._toggle, section.title), "fold")
        assert isinstance(heading, QPushButton)
        set_icon(heading, "unfolded" if section.title in self._unfolded else "folded")
        return heading

    def _toggle(self, title: str) -> None:
        self.unfold(title, title not in self._unfolded)
        if title in self._unfolded:
            self.unfolded.emit(self._widgets[title, True, 1])

    def _arrange(self, shown: dict[_Key, QWidget]) -> None:
        before, self._widgets = self._widgets, shown
        for key, widget in before.items():
            self._column.removeWidget(widget)
            if key not in shown:
                if isinstance(widget, Row):
                    widget.control.blockSignals(True)  # losing the focus must not commit
                if widget.isAncestorOf(QApplication.focusWidget() or self):
                    self.abandoned.emit()
                widget.hide()
                widget.deleteLater()
        for place, widget in enumerate(shown.values()):
            self._column.insertWidget(place, widget)
            widget.show()
        controls = [w.control if isinstance(w, Row) else w for w in shown.values()]
        for first, second in pairwise(c for c in controls if c.focusPolicy().value):
            self.setTabOrder(first, second)


def _with_done(before: Sequence[Section], sections: Sequence[Section]) -> list[Section]:
    """An action of the first section that has gone leaves a line saying that it is done."""
    if not (before and sections):
        return list(sections)
    fields = list(sections[0].fields)
    kept = {field.when_done for field in fields if isinstance(field, Action)}
    for at, old in enumerate(before[0].fields):
        if isinstance(old, Action) and old.when_done and old.when_done not in kept:
            fields.insert(at, old._replace(label=old.when_done, tip="", is_done=True))
    return [sections[0]._replace(fields=fields), *sections[1:]]
