"""What a table's words and tags say of a device: where it stands in the path of the signal."""

import re
from functools import lru_cache

from ccfdesk.model.basics.names import folded
from ccfdesk.model.records.nodes import Role

_NAMES: dict[Role, str] = {
    "sensor": r"(sensors?|sensing|sensorik|sensoren|inputs?|initiators?|se)( elements?)?",
    "logic": r"logic( ?solvers?)?|solvers?|logik|steuerung|ls",
    "final element": r"final ?(control )?elements?|outputs?|actuators?|aktor(ik|en)?|fe",
}
_KINDS: dict[Role, str] = {
    "sensor": r"sensor|transmitter|detector|(pressure|level|flow|limit) switch|messumformer",
    "logic": r"logic|solver|\bplc\b|safety controller|\bs?sps\b|logik",
    "final element": r"final element|valve|solenoid|actuator|contactor|damper|ventil|antrieb|aktor",
}
# The letters of ISA-5.1: what is measured, then T for a transmitter, S for a switch, V for a valve.
_LETTERS: dict[Role, str] = {
    "sensor": r"[abfglptvwz][dz]?i?z?(t|e|sz?(hh?|ll?))|[flpt]z?s|[fg]d",
    "logic": r"s?plc|ls?solver|sis|esd|s?sps",
    "final element": r"sov|(x|u|s|es|sd|bd|esd|xs|xz|uz|h|[flpt]c?)v|xy",
}
_DIGITS = re.compile(r"\d+")
_SELF_ACTING = re.compile(r"relief|safety valve|check valve|\bp[sr]v\b|sicherheitsventil")
_PART_OF_A_LEG = re.compile(
    r"solenoid|actuator|positioner|pilot|barrier|isolator|exhaust|booster|splitter|magnetventil"
    r"|antrieb|trenner|\b(sov|xy|xsv|uy)(\b|\d)"
)


@lru_cache(maxsize=1024)
def stage_named(text: str) -> Role | None:
    """The text is just the name of a stage."""
    word = re.sub(r" sub-?systems?$", "", folded(text[:60]))
    return next((role for role, form in _NAMES.items() if re.fullmatch(form, word)), None)


def letters_of(tag: str) -> str:
    """Those that say what a device is: the XV of 10-XV-7301A."""
    return "".join(re.findall(r"[^\W\d_]+", tag)[:1])


def stage_of(kind: str, subsystem: str, tag: str) -> Role | None:
    """None unless the words and the tag's letters leave just one."""
    return _stage_of(*(_DIGITS.sub("0", text) for text in (kind, subsystem, tag)))


@lru_cache(maxsize=4096)
def _stage_of(kind: str, subsystem: str, tag: str) -> Role | None:
    words = folded(f"{kind} | {subsystem}"[:300])
    if _SELF_ACTING.search(f"{words} {folded(tag)}"):
        return None
    if named := stage_named(subsystem) or stage_named(kind):
        return named
    found = {role for role, form in _KINDS.items() if re.search(form, words)}
    letters = letters_of(tag).lower()
    found |= {role for role, form in _LETTERS.items() if re.fullmatch(form, letters)}
    return found.pop() if len(found) == 1 else None


def is_part_of_a_leg(*words: str) -> bool:
    """It serves one other device, as a solenoid does its valve."""
    return bool(_PART_OF_A_LEG.search(folded(" ".join(words)[:300])))
