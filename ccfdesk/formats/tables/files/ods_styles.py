"""The styles of an OpenDocument spreadsheet, with its number formats put as Excel's codes."""

import math
import re
from dataclasses import dataclass, field

from ccfdesk.formats.tables.cells import column_letters, position_of
from ccfdesk.formats.tables.files.archive import Attributes

_OF_NUMBERS = {f"number:{kind}-style" for kind in ("number", "percentage", "currency", "text")}


@dataclass
class Style:
    parent: str = ""
    is_struck: bool | None = None
    is_raised: bool = False
    is_hidden: bool = False
    numbers: str = ""  # the name of its number format
    code: str = ""  # of a number format
    is_percentage: bool = False
    maps: list[Attributes] = field(default_factory=list)  # other styles, under conditions


class Styles:
    def __init__(self) -> None:
        self._known: dict[str, Style] = {}
        self._open = Style()

    def __getitem__(self, name: str) -> Style:
        return self._known.get(name) or Style()

    def start(self, tag: str, given: Attributes) -> None:
        style = self._open
        if tag == "style:style" or tag in _OF_NUMBERS:
            self._open = self._known[given.get("name", "")] = Style(
                given.get("parent-style-name", ""),
                numbers=given.get("data-style-name", ""),
                is_percentage=tag == "number:percentage-style",
            )
        elif tag == "style:text-properties":
            if line := given.get("text-line-through-style") or given.get("text-line-through-type"):
                style.is_struck = line != "none"
            style.is_raised = given.get("text-position", "0").startswith(("super", *"123456789"))
        elif tag == "style:table-properties":
            style.is_hidden = given.get("display") == "false"
        elif tag == "style:map":
            style.maps.append(given)
        elif tag in ("number:number", "number:scientific-number", "number:fraction"):
            width = min(int(given.get("min-integer-digits", 1)), 20)
            thousands = round(math.log(float(given.get("display-factor", 1)), 1000))
            style.code += ("0" * width or "#") + "," * thousands
        elif tag == "number:text-content":
            style.code += "@"

    def text(self, text: str) -> None:
        signs = (c if c == "%" and self._open.is_percentage else f"\\{c}" for c in text[:60])
        self._open.code += "".join(signs)

    def end(self, tag: str) -> None:
        if tag.endswith(("-style", ":style")):
            self._open = Style()

    def strikes(self, style: Style) -> bool:
        return bool(self[style.parent].is_struck if style.is_struck is None else style.is_struck)

    def code_of(self, style: Style) -> str:
        numbers = self[style.numbers or self[style.parent].numbers]
        sections = [
            f"[{given.get('condition', '').removeprefix('value()').replace('!=', '<>')}]"
            + self[given.get("apply-style-name", "")].code
            for given in numbers.maps[:3]
        ]
        return ";".join([*sections, numbers.code])

    def striking(self, style: Style) -> list[tuple[tuple[int, int], str]]:
        """The conditions under which it strikes out: the cell for which each is written, and it."""
        found = []
        for given in style.maps[:20]:
            if self.strikes(self[given.get("apply-style-name", "")]):
                row, column = position_of(given.get("base-cell-address", "A1").rpartition(".")[2])
                formula = re.sub(r"^(of:)?is-true-formula", "", given.get("condition", ""))
                formula = formula.replace("cell-content()", f"{column_letters(column)}{row}")
                formula = re.sub(r"\[\.([$\w]+)\]", r"\1", formula.replace("!=", "<>"))
                found.append(((row, column), formula))
        return found
