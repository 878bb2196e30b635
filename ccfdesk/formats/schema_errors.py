"""Turns a schema error into a message that names the node, the field and the cause."""

import json
import re
from typing import Any, get_args

import msgspec

from ccfdesk.model import document as schema
from ccfdesk.model.errors import one_line, quote, suggestion

_NODE_TYPES = {
    "channel": schema.Channel,
    "voter": schema.Voter,
    "resource": schema.Resource,
    "markov": schema.Markov,
}
_RECORDS = {
    "": schema.Document,
    "failure": schema.Failure,
    "coupling": schema.Coupling,
    "tests": schema.ProofTest,
    "notes": schema.Note,
    "cascades": schema.Cascade,
    "human_error": schema.HumanError,
    "transitions": schema.Transition,
    "bfr": schema.Bfr,
    "mfr": schema.Mfr,
    "marshall_olkin": schema.HitSet,
}
_CHOICES = {
    "type": tuple(_NODE_TYPES),
    "model": schema.MODEL_NAMES,
    "kind": get_args(schema.Kind),
    "reference": get_args(schema.Reference),
    "assumed": get_args(schema.Assumable),
    "dependence": get_args(schema.DependenceLevel),
    "variant": ("1oo2D",),
}
_TYPE_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text in quotes",
    "bool": "true or false",
    "array": "a list in [ ]",
    "object": "fields in { }",
}


def explain(error: msgspec.ValidationError, fields: dict[str, Any]) -> str:
    message, _, path = str(error).partition(" - at `$")
    steps = re.findall(r"\w+", path.partition("[...]")[0])
    value: Any = fields
    for step in steps:
        value = value[int(step) if isinstance(value, list) else step]
    names = [step for step in steps if not step.isdigit()]
    cause = _cause(message, names[-1] if names else "", value)
    place = [".".join(names)]
    if len(steps) > 1 and steps[0] == "nodes":
        node = fields["nodes"][int(steps[1])]
        name = node.get("id") if isinstance(node, dict) else None
        label = quote(name) if isinstance(name, str) else f"number {int(steps[1]) + 1}"
        place = [f"Node {label}", ".".join(names[1:])]
    return f"{', '.join(filter(None, place)) or 'The document'}: {cause}"


def _cause(message: str, field: str, value: Any) -> str:
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", message, re.DOTALL):
        record = _NODE_TYPES[value["type"]] if field == "nodes" else _RECORDS[field]
        hint = suggestion(unknown[1], record.__struct_encode_fields__, likeness=0.0)
        return f"unknown field {quote(unknown[1])}.{hint}"
    if missing := re.fullmatch(r"Object missing required field `(.*)`", message):
        misspelt = suggestion(missing[1], value).replace("Did you mean", "Is it misspelt as")
        return f"the field {quote(missing[1])} is missing.{misspelt}"
    if isinstance(value, str) and field in _CHOICES and message.startswith("Invalid"):
        return f"{quote(value)} is not one of {', '.join(_CHOICES[field])}."
    if expected := re.match(r"Expected `(\w+)", message):
        found = "something else" if isinstance(value, list | dict) else json.dumps(value)[:40]
        return f"expected {_TYPE_WORDS.get(expected[1], expected[1])}, but found {found}."
    return one_line(message[:200]).lower() + "."
