"""Gestures that can mean more than one thing. Each gives its meanings, the likely one first."""

from collections.abc import Sequence
from functools import partial

from ccfdesk.model.basics.errors import InputError, name_list, quote, verb
from ccfdesk.model.editing import compose, drops, edits, parts, standby
from ccfdesk.model.editing.arrows import Arrow, CascadeLink, chance_of, is_hazard, remove
from ccfdesk.model.editing.edits import Edit
from ccfdesk.model.editing.vote_links import LinkToVote
from ccfdesk.model.editing.vote_links import Meaning as Meaning
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Resource, Voter
from ccfdesk.model.structure.graph import sources_first
from ccfdesk.model.structure.legs import is_leg, is_series, leg_of, like_legs, needs_all
from ccfdesk.model.structure.roles import stages


def of_link(
    document: Document, starts: Sequence[str], ends: Sequence[str], cascade: bool = False
) -> list[Meaning]:
    """There is always one. If the link cannot be made, its edit says why."""
    plain = [Meaning(partial(drops.link_all, starts=starts, ends=ends, cascade=cascade))]
    nodes = document.by_id
    voters = [node for name in ends if isinstance(node := nodes[name], Voter) and node.inputs]
    if cascade or len(voters) < len(ends) or any(is_hazard(nodes[name]) for name in starts):
        return plain
    new = [name for name in starts if any(name not in voter.sources for voter in voters)]
    try:
        link = LinkToVote(
            document, [edits.link_between(document, n, n).source for n in new], voters
        )
    except InputError:
        return plain
    return ([each for each in link.meanings() if _works(each, document)] if new else []) or plain


def of_drop(document: Document, key: str, targets: Sequence[str]) -> list[Meaning]:
    """Of a palette item that is let go on `targets`."""
    add = partial(compose.add_entry, key=key)
    new = (added := add(document)).nodes[-1]
    host = document.by_id[targets[0]]
    takes_parts = isinstance(host, Channel) or is_leg(document, host)
    if (
        takes_parts
        and isinstance(new, Channel)
        and new.stage in (None, _role_of(document, host.id))
    ):
        return _of_new_part(document, host.id)
    if isinstance(new, Resource):
        return [Meaning(partial(drops.drop_new, key=key, targets=targets))]
    return _after(add, of_link(added, [new.id], targets))


def _role_of(document: Document, name: str) -> str | None:
    return stages(document, sources_first(document, [name])).get(name)


def of_part(document: Document, host: str) -> list[Meaning]:
    """Of a further part for a leg or a lone channel, which its twins may have too."""
    leg, *twins = legs = like_legs(document, leg_of(document, host))
    alone = Meaning(
        partial(parts.add_part, hosts=[leg], purpose=document.intent),
        f"A part in series with {quote(leg)}" + " alone" * bool(twins),
        "It is one more part of that leg, which fails when any of its parts does.",
        is_hardware=True,
    )
    each = Meaning(
        partial(parts.add_part, hosts=legs, purpose=document.intent),
        f"A part in series with each of {name_list(legs, 4)}",
        "Each leg gets a like part, and fails when any of its parts does.",
        is_hardware=True,
    )
    return [each, alone] if twins else [alone]


def _of_new_part(document: Document, host: str) -> list[Meaning]:
    twin = Meaning(
        partial(compose.add_redundant, name=host),
        f"A second {quote(host)}",
        "It is redundant to the first, and takes its data and its links.",
    )
    return [*of_part(document, host), twin]


def of_move(document: Document, name: str, targets: Sequence[str]) -> list[Meaning]:
    """Of a node of the drawing that is let go on `targets`."""
    if voter := drops.shared_set(document, name, targets[0]):
        place = voter.inputs.index(targets[0])
        return [Meaning(partial(standby.put_at, name=voter.id, unit=name, place=place))]
    if not all(isinstance(document.by_id[each], Channel) for each in (name, *targets)):
        return of_link(document, [name], targets)
    host = quote(targets[0])
    part = Meaning(
        partial(parts.join, part=name, host=targets[0]),
        f"{quote(name)} is a part in series with {host}",
        "They are one leg, which fails when any of its parts does.",
        is_hardware=True,
    )
    signal = Meaning(
        partial(drops.link_all, starts=[name], ends=targets),
        f"{quote(name)} drives {host}",
        f"An arrow joins them, and {host} fails without {quote(name)}.",
    )
    return [part, signal]


def of_reroute(document: Document, link: Arrow, source: str, target: str) -> list[Meaning]:
    if (source, target) == (link.source, link.target):
        return [Meaning(lambda same: same)]
    cut = partial(remove, arrow=link)
    if isinstance(link, CascadeLink):
        moved = partial(
            edits.set_cascade, source=source, target=target, p=chance_of(document, link)
        )
        return _after(cut, [Meaning(moved)])
    if target == link.target and not link.is_input:
        return _after(cut, [Meaning(partial(edits.connect, link=link._replace(source=source)))])
    if target == link.target and needs_all(document.by_id[target]):
        return [Meaning(partial(drops.swap_input, link=link, source=source))]
    return _after(cut, of_link(cut(document), [source], [target]))


def of_redundancy(document: Document, name: str) -> list[Meaning]:
    """Of a twin for a channel or a leg. A part's twin comes in a twin of its whole leg."""
    if getattr(document.by_id[leg := leg_of(document, name)], "variant", None) == "series":
        name = leg
    alone = partial(compose.add_redundant, name=name)
    if not (series := compose.series_votes(document, name)):
        return [Meaning(alone)]
    voter, n = series[0], len(series[0].inputs)
    own = Meaning(
        alone,
        f"A second {quote(name)} alone",
        f"The two form a 1oo2, which stays in series with the rest of {quote(voter.id)}.",
    )
    whole = Meaning(
        partial(compose.add_redundant, name=voter.id),
        f"A second leg, like all of {quote(voter.id)}",
        f"{name_list(voter.inputs, 4)} each get a twin, and either leg is enough.",
    )
    joins = Meaning(
        partial(alone, joins_series=True),
        "One more input of the vote",
        f"{quote(voter.id)} becomes {voter.m}oo{n + 1}: any {voter.m} of them are enough.",
    )
    if not is_series(document, voter):
        return [joins, own, whole]
    return [whole, own] if is_leg(document, voter) and document.users[voter.id] else [own, whole]


def of_standby(document: Document, name: str) -> list[Meaning]:
    """Of making a vote a standby set. In a mission all has to start, so there is just one."""
    edit = partial(standby.as_standby, name=name)
    if not document.intent.is_repaired:
        effect = f"{quote(name)} starts its inputs in turn, and the others wait."
        return [Meaning(partial(edit, running=False), "A standby set", effect)]
    return [
        Meaning(
            partial(edit, running=True),
            "A standby set that runs in normal service",
            "As pumps or chillers do. The units on duty are running; only a reserve has to start.",
        ),
        Meaning(
            partial(edit, running=False),
            "A standby set that starts when it is called",
            "As emergency diesels do. Every unit can fail to start.",
        ),
    ]


def with_standby_offered(document: Document, meanings: Sequence[Meaning]) -> list[Meaning]:
    """An edit that makes a standby set, or first puts a reserve under a plain vote, asks."""
    if document.intent.has_sil:
        return list(meanings)
    return [offer for meaning in meanings for offer in _standby_offers(document, meaning)]


def _standby_offers(document: Document, meaning: Meaning) -> list[Meaning]:
    if meaning.is_hardware or meaning.settles_duty:
        return [meaning]
    try:
        after = meaning.edit(document)
    except InputError:
        return [meaning]
    for voter in (node for node in after.nodes if isinstance(node, Voter)):
        if (old := document.by_id.get(voter.id)) is voter:
            continue
        if voter.standby and old is None:
            return _after(meaning.edit, of_standby(after, voter.id))
        reserves = standby.running_reserves(after, voter)
        if reserves and not (old and standby.running_reserves(document, old)):
            plain = meaning._replace(
                label="A plain vote",
                effect=f"{name_list(reserves, 3)} {verb(reserves, 'run')} all the time.",
            )
            return [*_after(meaning.edit, of_standby(after, voter.id)), plain]
    return [meaning]


def _after(first: Edit, meanings: Sequence[Meaning]) -> list[Meaning]:
    def both(document: Document, second: Edit) -> Document:
        return second(first(document))

    return [each._replace(edit=partial(both, second=each.edit)) for each in meanings]


def _works(meaning: Meaning, document: Document) -> bool:
    try:
        return meaning.edit(document) != document
    except InputError:
        return False
