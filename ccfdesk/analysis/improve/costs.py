"""What a change costs, per hour, at the project's prices."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ccfdesk.analysis.improve.changes import Outlay
from ccfdesk.analysis.improve.testing import sort_of
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Node
from ccfdesk.model.records.prices import Prices

_PRICES = {"proof test": "test", "partial test": "partial_test", "overhaul": "overhaul"}


def cost_of_campaigns(project: Document) -> float:
    return sum(campaign.cost / campaign.interval for campaign in project.campaigns)


def cost_of_change(
    before: Document, after: Document, outlays: Iterable[Outlay], more_trips: float = 0.0
) -> tuple[float | None, tuple[str, ...]]:
    """The cost, or else None and the prices that it lacks. Trips count if they have a price."""
    prices = before.prices or Prices()
    models = {model.name: model.price for model in after.devices}
    total = cost_of_campaigns(after) - cost_of_campaigns(before) + (prices.trip or 0) * more_trips
    outlays, rounds = list(outlays), defaultdict[str, float](float)
    for node in after.nodes:
        if node is (old := before.by_id.get(node.id)) or node == old:
            continue
        for sign, each in ((1, node), (-1, old)):
            for sort, rate in _rounds(each) if each else ():
                rounds[sort] += sign * rate
        model = getattr(node, "device", None)
        is_new = old is None and isinstance(node, Channel)
        if is_new or (old and model != getattr(old, "device", None)):
            if (price := models.get(model or "")) is None:
                outlays.append(Outlay("device", 1, True))
            else:
                total += price / prices.write_off
    outlays += [Outlay(sort, rate) for sort, rate in rounds.items() if abs(rate) > 1e-15]
    if lacking := {each.price: None for each in outlays if getattr(prices, each.price) is None}:
        return None, tuple(lacking)
    for name, amount, is_purchase in outlays:
        total += getattr(prices, name) * amount / (prices.write_off if is_purchase else 1.0)
    return total, ()


def _rounds(node: Node) -> Iterator[tuple[str, float]]:
    """The tests that are paid for one by one, and how many there are in an hour."""
    tests = (test for test in node.data.tests if not test.campaign)
    return ((_PRICES[sort_of(test, node.data)], 1 / test.interval) for test in tests)
