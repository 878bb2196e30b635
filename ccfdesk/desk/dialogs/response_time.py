"""Works out q for an operator who must act in time."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.fields import Field, Number, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.basics.units import PERIOD, PROBABILITY, scientific
from ccfdesk.model.editing.response import too_late

_FIELDS = (
    ("Time available", "From the alarm until it is too late, as in 30 min.", PERIOD),
    ("Mean response", "The mean time that this person takes to act, as in 5 min.", PERIOD),
    ("Floor", "The least q: errors that more time does not cure.", PROBABILITY),
)


class ResponseTime(Dialog):
    def __init__(self, parent: QWidget, set_q: Callable[[float], None]) -> None:
        super().__init__(parent, "Time to act", "Set q")
        self._set_q = set_q
        self._values: list[float | None] = [None, None, 1e-4]
        self.form = Form()
        self._show()
        self.fill(self.form, 360, 250)

    def typed(self) -> object:
        return tuple(self._values)

    def apply(self) -> None:
        if (q := self._q(self._values)) is None:
            raise InputError("Enter all three values.")
        self._set_q(q)

    def _q(self, values: list[float | None]) -> float | None:
        given = [value for value in values if value is not None]
        return too_late(*given) if len(given) == len(values) else None

    def _enter(self, index: int, value: float | None) -> None:
        values = [*self._values[:index], value, *self._values[index + 1 :]]
        self._q(values)
        self._values = values
        self._show()

    def _show(self) -> None:
        fields: list[Field] = [
            Remark("q = exp(−time available / mean response), but at least the floor.")
        ]
        for index, (label, tip, quantity) in enumerate(_FIELDS):
            fields.append(
                Number(label, tip, self._values[index], quantity, partial(self._enter, index))
            )
        q = self._q(self._values)
        fields.append(Remark("" if q is None else f"q = {scientific(q)}", "strong"))
        self.form.show_sections([Section("", fields)])
