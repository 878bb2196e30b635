"""The one error that users see, and the wording that its messages share."""

from collections.abc import Iterable, Sequence, Sized
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause.

    `code` is a stable name for its kind, and `cause` is the message without the place.
    """

    def __init__(self, message: str, nodes: Iterable[str] = (), code: str = "bad-input") -> None:
        super().__init__(message)
        self.nodes, self.code, self.cause = tuple(nodes), code, message

    def at(self, place: object, *nodes: str) -> "InputError":
        """The same error, said of a file or a node."""
        error = InputError(f"{place}: {self}" if place else str(self), nodes or self.nodes)
        error.code, error.cause = self.code, self.cause
        return error


def one_line(text: str) -> str:
    """Users' text without the control characters that a terminal or XML would act on."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def quote(text: str) -> str:
    return f'"{one_line(text) if len(text) <= 80 else one_line(text[:79]) + "…"}"'


def name_list(names: Sequence[str], most: int = 6, last: str = "and") -> str:
    most += len(names) == most + 1  # "1 more" is no shorter than the name
    shown = [quote(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def verb(subjects: Sized, word: str) -> str:
    """A regular verb, as it agrees with so many subjects."""
    return word + ("s" if len(subjects) == 1 else "")


def suggestion(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    by_folded = {name.casefold()[:80]: name for name in known}
    nearest = get_close_matches(word.casefold()[:80], by_folded, n=1, cutoff=likeness)
    return f" Did you mean {quote(by_folded[nearest[0]])}?" if nearest else ""
