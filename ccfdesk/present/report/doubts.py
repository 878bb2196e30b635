"""The doubts of a function or a scenario as its page tells them, like ones together."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import inf

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.model.basics.errors import count, quote
from ccfdesk.present.report.devices import Item, tags

_MOST_OPEN, _MOST_NAMES = 3, 6
_ELSEWHERE = "in the calculation record"


def doubt_items(
    problems: Sequence[Problem],
    price: Callable[[Problem], str],
    show: Callable[[float], str],
    most: int = _MOST_OPEN,
    with_slight: bool = False,
) -> list[Item]:
    """The `most` dearest kinds of open doubt, and every accepted one with reason and price.

    `price` gives a doubt's in a sentence, and `show` a bare figure.
    """

    def told(like: Sequence[Problem]) -> str:
        first, *rest = like
        others = "; ".join(
            tags(p.nodes, _MOST_NAMES) + (f" ({show(p.price.figure)})" if p.price else "")
            for p in rest
        )
        likewise = f" Likewise {others}." * bool(rest)
        return f"{first.message} {price(first) or 'It cannot be priced.'}{likewise}"

    def dearest(lead: str, doubts: Iterable[Problem]) -> list[Item]:
        kinds = _like_together(doubts)
        shown = [like[:_MOST_NAMES] for like in kinds[:most]]
        items = [Item(lead, told(like)) for like in shown]
        more = sum(map(len, kinds)) - sum(map(len, shown))
        return items + [Item(lead, f"{count(more, 'more doubt')}, {_ELSEWHERE}.")] * bool(more)

    items = dearest("Open:", (p for p in problems if p.severity == "warning"))
    if with_slight:
        slight = (p for p in problems if p.is_open and p.price and p.severity == "note")
        items += dearest("Open, not decisive:", slight)
    accepted = _like_together(p for p in problems if p.accepted is not None)
    return items + [
        Item("Accepted:", f"{told(like)} Reason: {like[0].accepted}") for like in accepted
    ]


def _like_together(doubts: Iterable[Problem]) -> list[list[Problem]]:
    """Those that would read the same but for their nodes' names. The dearest come first."""
    kinds: dict[object, list[Problem]] = defaultdict(list)
    for doubt in sorted(doubts, key=lambda p: -p.price.figure if p.price else -inf):
        words = f"{doubt.message}\n{doubt.supposing}"
        for name in doubt.nodes:
            words = words.replace(quote(name), "")
        kinds[words if doubt.nodes else id(doubt), doubt.accepted].append(doubt)
    return list(kinds.values())
