"""Numbers as the user's locale reads and shows them."""

import re

from PySide6.QtCore import QLocale

from ccfdesk.model.basics.units import Quantity


def uses_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","


def read_number(text: str, quantity: Quantity) -> tuple[float, str]:
    return quantity.parse(text.strip(), uses_decimal_comma())


def show_number(value: float, quantity: Quantity, unit: str | None = None, digits: int = 10) -> str:
    """To a German reader 1.125 is over a thousand, and would be refused: so it gets a further 0."""
    text = quantity.show(value, unit, digits)
    return (
        re.sub(r"^([1-9]\d{0,2}\.\d{3})(?![\de])", r"\g<1>0", text)
        if uses_decimal_comma()
        else text
    )
