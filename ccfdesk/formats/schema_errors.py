"""Turns a schema error into a message that names the node, the field and the cause."""

import json
import re
from datetime import date
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import msgspec
from msgspec.structs import fields as fields_of

from ccfdesk.model.basics.errors import one_line, quote, suggestion
from ccfdesk.model.records.document import Document

_TYPE_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [ ]",
    "object": "fields in { }",
}


def explain(error: msgspec.ValidationError, fields: dict[str, Any]) -> str:
    """It reads msgspec's wording, which is no promise. Failing that, it passes that on."""
    try:
        return _reworded(error, fields)
    except (LookupError, ValueError, TypeError, AttributeError):
        return f"The document: {one_line(str(error)[:300])}."


def _reworded(error: msgspec.ValidationError, fields: dict[str, Any]) -> str:
    message, _, path = str(error).partition(" - at `$")
    steps = re.findall(r"\w+", path.partition("[...]")[0])
    value: Any = fields
    for step in steps:
        value = value[int(step) if isinstance(value, list) else step]
    names = [step for step in steps if not step.isdigit()]
    cause = _cause(message, _types_at(path), value)
    place = [".".join(names)]
    if len(steps) > 1 and steps[0] == "nodes":
        node = fields["nodes"][int(steps[1])]
        name = node.get("id") if isinstance(node, dict) else None
        label = quote(name) if isinstance(name, str) else f"number {int(steps[1]) + 1}"
        place = [f"Node {label}", ".".join(names[1:])]
    return f"{', '.join(filter(None, place)) or 'The document'}: {cause}"


def _types_at(path: str) -> list[Any]:
    """All that the schema allows at this place, so that a new record needs no entry here."""
    types: list[Any] = [Document]
    for name in re.findall(r"\[[^]]*]|\w+", path):
        found = []
        for own in types:
            if _is_record(own):
                found += [field.type for field in fields_of(own) if field.encode_name == name]
                if (config := own.__struct_config__).tag_field == name:
                    found.append(Literal[config.tag])
            elif get_origin(own) in (tuple, dict):
                found.append(get_args(own)[get_origin(own) is dict])
        types = [
            one
            for own in (get_args(t)[0] if get_origin(t) is Annotated else t for t in found)
            for one in (get_args(own) if get_origin(own) in (Union, UnionType) else [own])
        ]
    return types


def _is_record(annotation: Any) -> bool:
    return hasattr(annotation, "__struct_config__")


def _cause(message: str, types: list[Any], value: Any) -> str:
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", message, re.DOTALL):
        records = filter(_is_record, types)
        meant = [own for own in records if own.__struct_config__.tag in (None, value.get("type"))]
        known = [name for own in meant for name in own.__struct_encode_fields__]
        hint = suggestion(unknown[1], known, likeness=0.0)
        return f"unknown field {quote(unknown[1])}.{hint}"
    if missing := re.fullmatch(r"Object missing required field `(.*)`", message):
        misspelt = suggestion(missing[1], value).replace("Did you mean", "Is it misspelt as")
        return f"the field {quote(missing[1])} is missing.{misspelt}"
    choices = {v: None for own in types if get_origin(own) is Literal for v in get_args(own)}
    if choices and isinstance(value, str | int) and message.startswith("Invalid"):
        return f"{quote(str(value))} is not one of {', '.join(map(str, choices))}."
    if date in types:
        return "expected a date as year-month-day, such as 2027-04-01."
    if expected := re.match(r"Expected `(\w+)", message):
        found = "something else" if isinstance(value, list | dict) else json.dumps(value)[:40]
        return f"expected {_TYPE_WORDS.get(expected[1], expected[1])}, but found {found}."
    return one_line(message[:200]).lower() + "."
