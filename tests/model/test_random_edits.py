"""Any run of gestures leaves a drawing that can be saved and drawn, with its series intact."""

import random
from contextlib import suppress
from functools import partial

import pytest

from ccfdesk.analysis.review.survey import survey
from ccfdesk.figures.drawing.diagram import node_states, picture_of
from ccfdesk.figures.drawing.layout import laid_out, with_positions
from ccfdesk.figures.drawing.placement import arrange, sketch
from ccfdesk.figures.paint.colours import LIGHT
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.checks.document_checks import check_document
from ccfdesk.model.editing import compose, drops, edits, meanings, standby
from ccfdesk.model.editing.catalogue import catalogue_for
from ccfdesk.model.editing.meanings import Meaning
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Voter
from ccfdesk.model.structure.graph import links
from ccfdesk.model.structure.legs import needs_all
from tests.figures.pictures import linked


def gesture(drawn, rng):
    """The meanings of one, as the window would offer them."""
    entries = catalogue_for(drawn.intent)
    key = rng.choice([*entries, *["leg"] * 4])
    new = [Meaning(partial(compose.add_entry, key=key))]
    if not links(drawn):
        return new
    node, other, link = rng.choice(drawn.nodes), rng.choice(drawn.nodes), rng.choice(links(drawn))
    dropped_on = drops.drop_targets(drawn, entries[key].node, other.id, ())
    moved_on = drops.drop_targets(drawn, node, other.id, ()) if node is not other else []
    by_capacity = partial(standby.with_demand, demand=100.0)
    is_vote = isinstance(node, Voter) and not node.variant
    return rng.choice(
        [
            lambda: meanings.of_drop(drawn, key, dropped_on) if dropped_on else new,
            lambda: meanings.of_move(drawn, node.id, moved_on) if moved_on else new,
            lambda: meanings.of_link(drawn, [node.id], [other.id]),
            lambda: meanings.of_reroute(drawn, link, node.id, link.target),
            lambda: (
                meanings.of_redundancy(drawn, node.id) if isinstance(node, Channel | Voter) else new
            ),
            lambda: [Meaning(partial(edits.delete, ids=[node.id]))],
            lambda: [Meaning(partial(drops.switch_role, link=link))] if link.is_input else new,
            lambda: [Meaning(partial(drops.reverse, link=link))],
            lambda: [Meaning(partial(edits.change, ids=[node.id] * is_vote, how=by_capacity))],
            lambda: [Meaning(lambda same: laid_out(same, survey(same).all_groups))],
        ]
    )()


@pytest.mark.parametrize("seed", [*range(9), 10, 15, 36])
def test_random_gestures(seed):
    rng = random.Random(seed)
    drawn = Document(purpose=("safety", "availability", "mission")[seed % 3])
    shown = arrange(drawn, ())
    for _ in range(30):
        meant, before = meanings.with_standby_offered(drawn, gesture(drawn, rng)), drawn
        with suppress(InputError):
            drawn = rng.choice(meant).edit(drawn)
        check_document(drawn)
        for old in filter(needs_all, before.nodes):
            new = drawn.by_id.get(old.id)
            if new and len(new.inputs) > len(old.inputs) and (old.variant or not meant[1:]):
                assert needs_all(new)
        surveyed = survey(drawn := with_positions(drawn, lambda: ()))
        quick, shown = (
            sketch(drawn, surveyed.all_groups, shown),
            arrange(drawn, surveyed.all_groups),
        )
        assert (quick.boxes, quick.ends, quick.tags) == (shown.boxes, shown.ends, shown.tags)
        assert linked(shown) >= {link[:2] for link in links(drawn)}
        picture_of(drawn, shown, node_states(surveyed), LIGHT)
