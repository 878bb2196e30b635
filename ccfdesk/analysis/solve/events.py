"""The independent events by which nodes fail."""

from dataclasses import dataclass
from typing import Literal

from ccfdesk.analysis.timing.laws import Exhausted, Failing, Law
from ccfdesk.analysis.timing.standby_states import moves_of
from ccfdesk.model.basics.errors import count

EventKind = Literal[
    "independent",
    "common",
    "human error",
    "output",
    "cascade",
    "repeat",
    "switch-over",
    "reserve",
    "running",
    "bypass",
    "internal",
]
_NAMES: dict[EventKind, str] = {
    "common": "{owner}: {hits}",
    "human error": "{owner}: error on {hits}",
    "repeat": "{owner}: error repeated on {hits}",
    "cascade": "{owner} → {hits}",
    "switch-over": "{owner}: no switch-over",
    "reserve": "{owner}: no reserve is brought in",
    "bypass": "{owner} is bypassed",
    "output": "{hits}",
}


@dataclass(eq=False, slots=True)  # never changed, but a frozen one is slow to make
class Event:
    """`owner` is the node that it comes from, and `hits` those that it fails."""

    kind: EventKind
    owner: str
    hits: tuple[str, ...]
    law: Law
    part: Literal["", "hidden", "detected", "start"] = ""  # where these must be told apart
    # If set, this is no independent event, but "some event of the pool has hit this member".
    # Its law is then that of all the pool's events together.
    pool: "Pool | None" = None

    @property
    def name(self) -> str:
        if self.kind == "running":
            return f"{self.owner}: {count(self.faults, 'running failure')}"
        name = _NAMES.get(self.kind, "{owner}").format(owner=self.owner, hits=", ".join(self.hits))
        return f"{name} ({self.part})" if self.part else name

    @property
    def nodes(self) -> tuple[str, ...]:
        """The drawn nodes that it touches."""
        return tuple(dict.fromkeys((self.owner, *(() if self.kind == "output" else self.hits))))

    @property
    def is_condition(self) -> bool:
        """It is no fault that can occur: it lets another failure spread, or is always there."""
        if self.kind == "independent" and isinstance(self.law, Failing) and self.law.q >= 1:
            return True
        return self.kind in ("cascade", "repeat", "switch-over")

    @property
    def faults(self) -> int:
        """The fewest failures that it stands for."""
        if isinstance(self.law, Exhausted):
            return moves_of(self.law.layout).fewest or 0
        return int(not self.is_condition)


@dataclass(frozen=True, eq=False)
class Pool:
    """All the common events of a large symmetric group: `sizes` has one for each k from 2 to n.

    One with a `spread` instead is a single event, with these chances of hitting 2 to n members.
    """

    group: int
    members: int
    sizes: tuple[Event, ...] = ()
    spread: tuple[float, ...] = ()
