"""The picture of a drawing: its nodes, links and group outlines as shapes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import inf

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.ccf.groups import Group
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.figures.drawing.layout import laid_out, with_positions
from ccfdesk.figures.drawing.outlines import CHIP_ICON, Chip, Outline
from ccfdesk.figures.drawing.placement import Placement, arrange
from ccfdesk.figures.drawing.routing import Route, merged_segments
from ccfdesk.figures.drawing.sizes import TEXT_SIZE, row_text
from ccfdesk.figures.drawing.symbols import FIGURE_LINE, Face, State, colour_of, symbol
from ccfdesk.figures.drawing.tags import FAIL_SAFE, Tag
from ccfdesk.figures.paint import shapes
from ccfdesk.figures.paint.colours import LIGHT, Colours
from ccfdesk.figures.paint.geometry import Box, text_width
from ccfdesk.figures.paint.icons import icon_of
from ccfdesk.figures.paint.shapes import Icon, Lines, Part, Picture, Polygon, Rect, Shape, Text
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.model.basics.units import percent, scientific
from ccfdesk.model.editing.arrows import CascadeLink, chance_of, owner
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Channel, Markov, Resource, Voter
from ccfdesk.model.structure.graph import failed_with
from ccfdesk.model.structure.wording import data_lines, ordinal

OUTLINES, GLOW, LINKS, LABELS, NODES, LINK_ENDS, HANDLES = range(7)
# A picture of this width, set in 174 mm, has no text under 7 pt.
PRINT_WIDTH = 174 / 25.4 * 72 / 7 * TEXT_SIZE
_PRINT_HEIGHT = 1.3 * PRINT_WIDTH
_MOST_LAID_OUT_AGAIN = 80  # nodes; a larger drawing fits no page however it lies

NodeMemo = dict[str, tuple[object, Part]]


def node_states(survey: Survey, failed: Collection[str] = ()) -> dict[str, State]:
    document = survey.document
    badges = {
        owner(document, name): problem.severity
        for problem in reversed(survey.problems)
        if problem.severity != "note"
        for name in problem.nodes
    }
    down = failed_with(document, failed) if failed else set()
    top = survey.top and owner(document, survey.top)
    duties = dict(_duties(document, down))
    marked = {top, *badges, *down, *failed, *duties}
    return dict.fromkeys((node.id for node in document.nodes), State()) | {
        node.id: State(
            node.id == top,
            badges.get(node.id, ""),
            "out" if node.id in failed else "down" if node.id in down else "",
            frozenset(
                down.intersection(document.users[node.id]) if isinstance(node, Markov) else ()
            ),
            "",
            *duties.get(node.id, ("", False)),
        )
        for node in document.nodes
        if node.id in marked or isinstance(node, Markov)
    }


def _duties(document: Document, down: Collection[str]) -> Iterator[tuple[str, tuple[str, bool]]]:
    """For each input of a standby set: its place in words, and whether it waits."""
    sets = [node for node in document.nodes if isinstance(node, Voter) and node.standby]
    on_duty = {voter.id: set(voter.on_duty(down)) for voter in sets}
    waiting = {name for voter in sets for name in voter.inputs if name not in on_duty[voter.id]}
    for voter in sets:
        for place, name in enumerate(voter.inputs, 1):
            duty = (
                "standby"
                if name in waiting
                else "when called"
                if voter.id in waiting
                else "on duty"
            )
            yield name, (f"{ordinal(place)}, {duty}", name in waiting)


def picture_of(
    document: Document,
    placement: Placement,
    states: Mapping[str, State],
    colours: Colours,
    memo: NodeMemo | None = None,
) -> Picture:
    """`memo` keeps the nodes' parts from one call to the next."""
    memo = {} if memo is None else memo
    picture = _links(document, placement, states, colours)
    for outline in placement.outlines:
        picture["outline", outline.members] = _outline(outline, colours)
        if outline.caption_box:
            caption = _caption(outline.caption, outline.caption_box, colours)
            picture["caption", outline.members] = caption
        for place, chip in enumerate(outline.chips):
            resource = document.by_id[chip.share.resource]
            ink, glyph = colour_of(resource, colours), icon_of(resource)
            picture["chip", outline.members, place] = _chip(chip, glyph, ink, colours)
    sharing = placement.sharing
    for name, box in placement.boxes.items():
        item, state = document.items[name], states.get(name, State())
        is_card, is_row = name in sharing.cards, name in sharing.card_of
        look = (item, box, is_card, is_row, document.purpose, state, colours)
        if name not in memo or memo[name][0] != look:
            lines: tuple[str, ...] = ()
            if isinstance(item, Channel) or (isinstance(item, Resource) and item.failure):
                lines = (row_text(item, document),) if is_row else data_lines(item, document.intent)
            drawn = symbol(
                item, box, Face(lines, is_card, is_row, sharing.is_narrow), state, colours
            )
            memo[name] = look, Part(NODES + 0.1 * is_row, tuple(drawn))
        picture["node", name] = memo[name][1]
        for tag in placement.tags.get(name, ()):
            colour = colour_of(document.by_id[tag.resource], colours)
            picture["tag", name, tag.resource, tag.text] = _tag(tag, colour, colours)
    for name in memo.keys() - document.items.keys():
        del memo[name]
    return picture


def _links(
    document: Document, placement: Placement, states: Mapping[str, State], colours: Colours
) -> Picture:
    picture: Picture = {}
    bundles: dict[tuple[str, bool], list[Route]] = defaultdict(list)
    spreads: dict[str, list[Route]] = defaultdict(list)
    arriving: dict[str, int] = defaultdict(int)
    for link, route in placement.routes.items():
        if isinstance(link, CascadeLink):
            spreads[link.source].append(route)
            chance = percent(chance_of(document, link) or 0.0)
            picture["chance", *link] = _tagged(route[-1], chance, colours.kinds["hazard"], colours)
            continue
        is_supply, target = placement.ends[link].is_supply, document.by_id[link.target]
        bundles[link.source, is_supply].append(route)
        if link.is_input:
            continue
        if link.source in target.fail_safe and document.intent.has_sil:
            picture["fail-safe", *link] = _tagged(route[-1], FAIL_SAFE, colours.good, colours)
        elif not is_supply and isinstance(target, Channel | Resource):
            arriving[link.target] += 1
        elif not is_supply and link.target not in placement.sharing.cards:
            picture["need", *link[:2]] = _tagged(route[-1], "needs", colours.link, colours)
    for name, arrows in arriving.items():
        if arrows > 1 and name in placement.boxes and name not in placement.sharing.card_of:
            picture["all", name] = _needs_all(
                placement.boxes[name], name in placement.tags, arrows, colours
            )
    for source, routes in spreads.items():
        dots = Lines(merged_segments(routes), colours.kinds["hazard"], 2.2, dotted=True)
        picture["cascades", source] = Part(LINKS, (dots,))
    for (source, is_supply), routes in bundles.items():
        colour = colour_of(document.by_id[source], colours) if is_supply else colours.link
        is_dashed = is_supply or (source in states and states[source].is_waiting)
        picture["links", source, is_supply] = bundle(tuple(routes), colour, is_dashed)
        for route in routes:
            picture["end", source, route[-1]] = link_end(route[-1], colour, is_supply)
    return picture


def voter_figures(placement: Placement, voters: Mapping[str, float], colours: Colours) -> Picture:
    """Each includes all that its voter needs. Apart from the nodes, since these come and go."""
    picture: Picture = {}
    for name in filter(placement.boxes.__contains__, voters):
        if name not in placement.sharing.cards:
            box, text = placement.boxes[name], scientific(voters[name])
            at = (box.x, box.bottom - FIGURE_LINE)
            figure = Text(at, text, TEXT_SIZE, colours.muted, False, "middle")
            picture["figure", name] = Part(LINK_ENDS, (figure,))
    return picture


@lru_cache(maxsize=1)
def drawing_svg(assessment: Assessment) -> str:
    """Dark on white, with no marks of the window. An unfinished drawing lacks its figures."""
    survey = assessment.survey
    return survey_svg(survey, {} if survey.errors else assessment.voters)


def survey_svg(survey: Survey, voters: Mapping[str, float]) -> str:
    groups = survey.all_groups
    document = with_positions(survey.document, lambda: groups)
    return svg_of(document, for_print(document, groups), printed_states(survey), voters)


def printed_states(survey: Survey) -> dict[str, State]:
    return {name: state._replace(badge="") for name, state in node_states(survey).items()}


def svg_of(
    document: Document,
    placement: Placement,
    states: Mapping[str, State],
    voters: Mapping[str, float],
) -> str:
    picture = picture_of(document, placement, states, LIGHT)
    picture |= voter_figures(placement, voters, LIGHT)
    return to_svg(picture, placement.extent.grown(3), LIGHT.paper)


def for_print(document: Document, groups: Sequence[Group]) -> Placement:
    """As it was drawn, if that is within `PRINT_WIDTH`; else laid out to be."""
    best = _printed(arrange(document, groups))
    for widest in (inf, PRINT_WIDTH - 60):
        if best.extent.width + 6 > PRINT_WIDTH and len(document.nodes) <= _MOST_LAID_OUT_AGAIN:
            narrow = arrange(laid_out(document, groups, widest=widest), groups, is_narrow=True)
            if (other := _printed(narrow)).extent.height <= _PRINT_HEIGHT:
                best = min(best, other, key=lambda placement: placement.extent.width)
    return best


def _printed(placement: Placement) -> Placement:
    """Without the resources that chips and tags name, unless they have lines or starting values."""
    nodes = placement.sharing.document.by_id
    unlinked = placement.sharing.lineless.difference(*(link[:2] for link in placement.routes))
    return placement.without({name for name in unlinked if not nodes[name].assumed})


def glow(routes: Iterable[Route], colour: str) -> Part:
    return Part(GLOW, (Lines(merged_segments(list(routes)), colour, 7),))


@lru_cache(maxsize=8192)
def _outline(outline: Outline, colours: Colours) -> Part:
    frame = Rect(outline.box, 12, colours.link, colours.link, 1.1, True, shapes.WASH)
    return Part(OUTLINES, (frame,))


@lru_cache(maxsize=8192)
def _caption(text: str, box: Box, colours: Colours) -> Part:
    words = Text((box.x, box.y + 4.3), text, TEXT_SIZE, colours.paper, True, "middle")
    return Part(LABELS, (Rect(box, box.height / 2, None, colours.link), words))


@lru_cache(maxsize=16384)
def _chip(chip: Chip, glyph: str, ink: str, colours: Colours) -> Part:
    box, baseline = chip.box, chip.box.y + 4.3
    fill = colours.tint(ink, 0.12) if chip.share.figure else colours.paper
    mark = Box.around((box.left + 12, box.y), 15, 15)
    sign: tuple[Shape, ...] = (Icon(glyph, mark, ink),)
    if chip.share.number:
        sign = _tag(Tag("", str(chip.share.number), mark, True), ink, colours).shapes
    texts = (
        Text((box.left + CHIP_ICON, baseline), chip.name, TEXT_SIZE, colours.text),
        Text((box.right - 5, baseline), chip.remark, TEXT_SIZE, ink, False, "end"),
    )
    return Part(LABELS, (Rect(box, 5, ink, fill, 0.8), *sign, *(t for t in texts if t.text)))


@lru_cache(maxsize=32768)
def _tag(tag: Tag, colour: str, colours: Colours) -> Part:
    fill, ink = (colour, colours.paper) if tag.is_grouped else (colours.paper, colour)
    text = Text((tag.box.x, tag.box.y + 4.3), tag.text, TEXT_SIZE, ink, False, "middle")
    radius = tag.box.height / 2 if tag.box.width == tag.box.height else 4
    return Part(LINK_ENDS, (Rect(tag.box, radius, colour, fill, 0.8), text))


@lru_cache(maxsize=8192)
def bundle(routes: tuple[Route, ...], colour: str, is_dashed: bool) -> Part:
    return Part(LINKS, (Lines(merged_segments(routes), colour, 1.5, is_dashed),))


@lru_cache(maxsize=32768)
def link_end(tip: tuple[float, float], colour: str, is_supply: bool) -> Part:
    x, y = tip
    if is_supply:
        return Part(LINK_ENDS, (Rect(Box.around(tip, 6, 6), 3, None, colour),))
    return Part(LINK_ENDS, (Polygon(((x + 1, y), (x - 7, y - 4), (x - 7, y + 4)), colour),))


def _needs_all(node: Box, has_tags: bool, arrows: int, colours: Colours) -> Part:
    """Two arrows into a channel look like redundancy, and are the opposite."""
    text = "needs both" if arrows == 2 else f"needs all {arrows}"
    centre = (node.right - 50, node.top - 2) if has_tags else (node.left + 44, node.bottom + 2)
    place = Box.around(centre, text_width(text, TEXT_SIZE) + 10, 16)
    return _tag(Tag("", text, place, False), colours.link, colours)


def _tagged(tip: tuple[float, float], text: str, ink: str, colours: Colours) -> Part:
    """The end of a cascade, a fail-safe link or a voter's need: none must pass for a plain link."""
    width = text_width(text, TEXT_SIZE) + 6
    place = Box.around((tip[0] - 9 - width / 2, tip[1]), width, 16)
    tag = _tag(Tag("", text, place, False), ink, colours)
    return Part(LINK_ENDS + 0.1, (*link_end(tip, ink, False).shapes, *tag.shapes))
