"""What a placement shows, read back from it."""


def grouped(placement):
    """Each resource with each node that is shown to be in a group of it."""
    chips = (chip.share for outline in placement.outlines for chip in outline.chips)
    pairs = {(share.resource, name) for share in chips if share.figure for name in share.members}
    tags = ((tag, name) for name, tags in placement.tags.items() for tag in tags)
    return pairs | {(tag.resource, name) for tag, name in tags if tag.is_grouped}


def linked(placement):
    """The links that a line, a chip, a tag or a row of a card shows."""
    cards = placement.sharing.cards
    chips = (chip.share for outline in placement.outlines for chip in outline.chips)
    return {
        *(link[:2] for link in placement.routes),
        *((share.resource, name) for share in chips for name in share.members),
        *((part, leg) for leg, parts in cards.items() for part in parts),
        *(
            (tag.resource, name)
            for unit, tags in placement.tags.items()
            for tag in tags
            for name in (unit, *cards.get(unit, ()))
        ),
    }
