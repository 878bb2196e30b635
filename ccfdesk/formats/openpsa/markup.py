"""MEF's elements as text, under legal names that carry the original as their label."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from html import escape

from ccfdesk.formats.openpsa.definitions import MISSION_TIME, NOTE
from ccfdesk.model.basics.errors import one_line
from ccfdesk.model.records.time_laws import Call, Term

_OF_SEVERAL = ("add", "sub", "mul", "div", "min", "max", "mean")


class Names:
    """Each is given once, even where letter case does not count."""

    def __init__(self) -> None:
        self._times = {NOTE: 1, MISSION_TIME: 1}

    def legal(self, text: str) -> str:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        name = re.sub(r"[^\w-]+|--+", "_", plain)[:60].strip("_-")
        stem = name = name if name[:1].isalpha() else f"N_{name}".rstrip("_")
        while name.lower() in self._times:
            self._times[stem.lower()] += 1
            name = f"{stem}_{self._times[stem.lower()]}"
        self._times[name.lower()] = 1
        return name


def element(tag: str, *children: str, **attributes: str) -> str:
    pairs = "".join(f' {key}="{_escaped(value)}"' for key, value in attributes.items())
    return f"<{tag}{pairs}>{''.join(children)}</{tag}>" if children else f"<{tag}{pairs}/>"


def _escaped(text: str) -> str:
    return "&#10;".join(escape(one_line(line)) for line in text.split("\n"))


def remarks(label: str, attributes: Mapping[str, str]) -> list[str]:
    given = [element("attribute", name=n, value=v) for n, v in attributes.items() if v.strip()]
    text = one_line(label).strip()
    found = [element("label", escape(text))] if text else []
    return [*found, element("attributes", *given)] if given else found


def expression(term: Term) -> str:
    if isinstance(term, str):
        return element("parameter", name=MISSION_TIME)
    if not isinstance(term, Call):
        return element("float", value=repr(float(term)))
    name, arguments = term
    if len(arguments) == 1 and name in (*_OF_SEVERAL, "and", "or"):
        return expression(arguments[0])
    return element(name, *map(expression, arguments))


def vote(at_least: int, arguments: Sequence[str]) -> str:
    if len(arguments) == 1:
        return arguments[0]
    if 1 < at_least < len(arguments):
        return element("atleast", *arguments, min=str(at_least))
    return element("or" if at_least == 1 else "and", *arguments)
