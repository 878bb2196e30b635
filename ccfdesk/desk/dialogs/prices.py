"""Asks what work and equipment cost, so that the ways to a target can be ranked by it."""

from functools import partial
from typing import Any

from msgspec.structs import replace

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.fields import Remark, Section, declared_field
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.fields import check_fields, declared
from ccfdesk.model.records.prices import Prices


class PriceList(Dialog):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor.window, "Prices", "Set the prices")
        self._editor, self._prices = editor, editor.project.prices or Prices()
        self.form = Form()
        self._show()
        self.fill(self.form, 440, 520)

    def typed(self) -> object:
        return self._prices

    def apply(self) -> None:
        prices = None if self._prices == Prices() else self._prices
        self._editor.change_project("Set the prices", partial(replace, prices=prices))

    def _enter(self, name: str, value: Any) -> None:
        prices = replace(
            self._prices, **{name: getattr(Prices(), name) if value is None else value}
        )
        check_fields(prices)
        self._prices = prices
        self._show()

    def _show(self) -> None:
        fields = [
            declared_field(about, getattr(self._prices, name), partial(self._enter, name))
            for name, about in declared(Prices).items()
        ]
        hint = "Give those that you know. A campaign and a device model have their own."
        self.form.show_sections([Section("", [Remark(hint), *fields])])
