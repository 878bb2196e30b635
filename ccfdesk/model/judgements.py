"""The engineer's reasons and doubts: where a β came from, what was excluded, and ranges."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ccfdesk.model.record import Record

if TYPE_CHECKING:
    from ccfdesk.model.document import Document


class Estimate(Record, frozen=True):
    route: str


class Uncertainty(Record, frozen=True):
    pass


class Exclusion(Record, frozen=True):
    because: str


def check_judgements(document: "Document") -> None:
    pass


def following(
    exclusions: tuple[Exclusion, ...], names: Mapping[str, str | None]
) -> tuple[Exclusion, ...]:
    """The exclusions after nodes are renamed, or deleted if their new name is None."""
    return exclusions
