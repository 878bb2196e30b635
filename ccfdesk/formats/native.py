"""The `.ccfdesk` file."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from ccfdesk.formats import storage
from ccfdesk.formats.old_words import in_words_alone, with_meanings
from ccfdesk.formats.schema_errors import explain
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.fields import declared, entries
from ccfdesk.model.basics.record import Record
from ccfdesk.model.checks.document_checks import check_document, check_node_count
from ccfdesk.model.project import campaigns
from ccfdesk.model.records.document import Document

SUFFIX = ".ccfdesk"
# For each version before the present one, what turns its document into that of the next.
_UPGRADES: dict[int, Callable[[Document], Document]] = {
    1: lambda document: document,  # version 2 only adds fields
    2: with_meanings,
}
VERSION = len(_UPGRADES) + 1
_FIRST_KEYS = (
    *("id", "type", "kind", "role", "family", "m", "demand", "variant", "k", "inputs"),
    *("capacities", "standby", "needs", "coupling", "human_error", "failure"),
)


def load(path: Path) -> Document:
    return load_with_bytes(path)[0]


def load_with_bytes(path: Path) -> tuple[Document, bytes]:
    try:
        content = storage.read_bytes(path)
        return from_text(storage.decode_text(content)), content
    except InputError as error:
        raise error.at(path) from None


def save(document: Document, path: Path) -> bytes:
    content = to_text(document).encode()
    storage.write_atomically(path, content)
    return content


def from_text(text: str) -> Document:
    version, fields = _without_header(_parse_json(text))
    if isinstance(nodes := fields.get("nodes"), list):
        check_node_count(len(nodes))
    try:
        document = msgspec.convert(fields, Document)
        msgspec.json.encode(document)  # finds half characters, which could never be saved
    except msgspec.ValidationError as error:
        raise InputError(explain(error, fields)) from None
    except UnicodeError as error:
        raise InputError(
            f"The text {quote(getattr(error, 'object', ''))} holds a broken \\u escape."
        ) from None
    for node in fields.get("nodes", ()):
        if node.get("demand") is not None and "m" in node:
            message = "a vote with a demand has no m. Leave out one of them."
            raise InputError(message).at(f"Node {quote(node['id'])}", node["id"])
    document = campaigns.resolved(document)
    check_document(document)
    for old in range(version, VERSION):
        document = _UPGRADES[old](document)
    return document


def to_text(document: Document, version: int | None = None) -> str:
    """One node a line, so that the file diffs well; in the lowest version that holds it."""
    old = in_words_alone(document)
    if old is not None and (least := _least_version(old)) < 3:
        document = old
    else:
        least = max(3, _least_version(document))
    version = version or least
    fields = msgspec.to_builtins(document := campaigns.as_saved(document))
    _drop_later_defaults(document, fields, least)
    for node in fields.get("nodes", ()):
        if "demand" in node:
            node.pop("m", None)  # it follows from the capacities
    lists = {"nodes": fields.pop("nodes", ())}
    lists |= {key: fields.pop(key) for key in list(fields) if isinstance(fields[key], list | tuple)}
    head = {"format": "ccfdesk", "version": version, "title": document.title}
    head |= {"model": document.model, "mission_time": document.mission_time, **fields}
    text = _json(head)[:-1]
    for key, items in lists.items():
        lines = [
            "\n  " + _json({first: item[first] for first in _FIRST_KEYS if first in item} | item)
            for item in items
        ]
        text += f',\n "{key}": [{",".join(lines)}\n ]'
    return text + "}\n"


def _drop_later_defaults(record: Any, saved: dict[str, Any], version: int) -> None:
    """A field that was set back to its default must not stay in a version that lacks it.

    msgspec omits only the default object itself, and not an equal one.
    """
    kind: type = type(record)
    for key, name, default, since in _saved_fields(kind):
        if key not in saved:
            continue
        value = getattr(record, name)
        if since > version and value == default:
            del saved[key]
        elif isinstance(value, Record):
            _drop_later_defaults(value, saved[key], version)
        elif isinstance(value, tuple | dict):
            for at, item in value.items() if isinstance(value, dict) else enumerate(value):
                if isinstance(item, Record):
                    _drop_later_defaults(item, saved[key][at], version)


@cache
def _saved_fields(kind: type) -> list[tuple[str, str, object, int]]:
    about = declared(kind)
    return [
        (f.encode_name, f.name, f.default, about[f.name].since if f.name in about else 1)
        for f in msgspec.structs.fields(kind)
    ]


def _least_version(document: Document) -> int:
    return max([1, *(entry.about.version_for(entry.value) for entry in entries(document))])


def _json(value: Any) -> str:
    return json.dumps(_whole_numbers(value), ensure_ascii=False, allow_nan=False)


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_whole_numbers(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("The file is empty.")
    if not text.lstrip().startswith(("{", "[")):
        raise InputError("This is not a ccfdesk file: it does not start with {.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        cut = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file is cut short" if cut else f"not valid JSON ({error.msg.lower()})"
        raise InputError(f"Line {error.lineno}, column {error.colno}: {cause}.") from None
    except RecursionError:
        raise InputError("The file is nested too deeply to be a ccfdesk file.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("The file holds a number with thousands of digits.") from None


def _number(text: str) -> float:
    """Some writers of JSON save every number with a point: "m": 2.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers let the last of two equal keys win, which would drop data silently."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            name = dict(pairs).get("id")
            place = f"Node {quote(name)}: the" if isinstance(name, str) else "The"
            raise InputError(f"{place} field {quote(key)} is given twice.")
        fields[key] = value
    return fields


def _without_header(raw: Any) -> tuple[int, dict[str, Any]]:
    if not isinstance(raw, dict) or raw.pop("format", None) != "ccfdesk":
        raise InputError('This is not a ccfdesk file: it lacks "format": "ccfdesk".')
    version = raw.pop("version", None)
    if type(version) is not int or version < 1:
        raise InputError(f'"version" is missing or not a whole number; it should be {VERSION}.')
    if version > VERSION:
        raise InputError(
            f"The file has format version {version}, from a newer ccfdesk;"
            f" this one reads up to version {VERSION}. Update ccfdesk to open it."
        )
    return version, raw
