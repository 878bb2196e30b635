"""What the user should know about a drawing, and the edit that cures it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ccfdesk.model.edits import Edit

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class Cure(NamedTuple):
    label: str
    edit: Edit


@dataclass(frozen=True)
class Problem:
    """An error stops the analysis; a warning means that the figures may flatter the design."""

    severity: Severity
    code: str  # a stable name for its kind; behaviour may hang on this, and never on the message
    message: str
    nodes: tuple[str, ...] = ()
    cure: Cure | None = field(default=None, compare=False, repr=False)
