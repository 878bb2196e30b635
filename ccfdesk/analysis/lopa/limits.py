"""Limits on the credit for instrumented layers, as events beside their hardware."""

import dataclasses
from collections import Counter
from collections.abc import Mapping
from math import prod
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.architecture.constraints import Constraint, constraints
from ccfdesk.analysis.lopa.joining import Joined
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.analysis.sil.shares import shares
from ccfdesk.model.editing import edits
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel, Drawn, Resource, Voter
from ccfdesk.model.records.scenarios import Cause


class Layer(NamedTuple):
    """An instrumented layer, on its own."""

    survey: Survey
    pfd_avg: float
    allows: int  # the SIL, by its constraints


class Limit(NamedTuple):
    """A constant event that fails these layers, and so holds their credit to that of a SIL."""

    layers: tuple[str, ...]
    q: float
    sil: int
    subsystem: Constraint | None = None  # which they share; None for a layer's own limit


def is_instrumented(survey: Survey, is_function: bool) -> bool:
    nodes = map(survey.document.by_id.__getitem__, survey.order)
    has_roles = any(isinstance(node, Channel) and node.stage for node in nodes)
    return survey.document.intent.has_sil and (is_function or has_roles)


def best_pfd(sil: int) -> float:
    return 10.0 ** -(sil + 1)


def limits_for(cause: Cause, instrumented: Mapping[str, Layer]) -> list[Limit]:
    """First one for each subsystem that layers share, then one for each layer that needs it."""
    layers = {name: instrumented[name] for name in cause.layers if name in instrumented}
    found = _of_shared_subsystems(layers) if len(layers) > 1 else []
    for name, layer in layers.items():
        works = (1 - layer.pfd_avg) * prod(1 - each.q for each in found if name in each.layers)
        if q := _raising(1 - works, layer.allows):
            found.append(Limit((name,), q, layer.allows))
    return found


def _raising(pfd_avg: float, sil: int) -> float:
    """The chance of an event in series that brings a PFD_avg up to the limit."""
    return 1 - (1 - best_pfd(sil)) / (1 - pfd_avg) if pfd_avg < best_pfd(sil) * (1 - 1e-9) else 0.0


def _of_shared_subsystems(layers: Mapping[str, Layer]) -> list[Limit]:
    parts = {name: constraints(layer.survey) for name, layer in layers.items()}
    uses = Counter(frozenset(part.nodes) for own in parts.values() for part in own)
    found: dict[frozenset[str], Limit] = {}
    for name, layer in layers.items():
        if all(uses[frozenset(part.nodes)] < 2 for part in parts[name]):
            continue
        as_layer = replace(layer.survey.document, demand_mode="low")
        alone = shares(dataclasses.replace(layer.survey, document=as_layer))
        for part, share in zip(parts[name], alone, strict=True):
            known = [sil for sil in (part.architecture, part.capability) if sil is not None]
            if uses[nodes := frozenset(part.nodes)] > 1 and (known or nodes in found):
                sil = min(known, default=4)
                limit = Limit((), _raising(share.value, sil), sil, part)
                before = found.get(nodes, limit)
                found[nodes] = max(before, limit, key=lambda each: each.q)._replace(
                    layers=(*before.layers, name)
                )
    return [limit for limit in found.values() if limit.q]


def with_limits(drawn: Joined, limits: list[Limit]) -> Joined:
    """Each layer's end also needs the events of its limits."""
    taken, ends, added = set(drawn.document.by_id), dict(drawn.ends), list[Drawn]()
    for limit in limits:
        taken.add(event := edits.free_name("Limit on credit 1", taken))
        added.append(Resource(id=event, kind="design", failure=Failure(q=limit.q)))
        for layer in limit.layers:
            taken.add(end := edits.free_name(f"{layer} within its limit", taken))
            added.append(Voter(id=end, m=1, inputs=(ends[layer],), needs=(event,)))
            ends[layer] = end
    *nodes, vote = drawn.document.nodes
    vote = replace(vote, inputs=tuple(dict.fromkeys(ends.values())))
    return Joined(replace(drawn.document, nodes=(*nodes, *added, vote)), ends, drawn.origins)
