"""The picture of a drawing: its nodes, links and group outlines as shapes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.figures.drawing.layout import with_positions
from ccfdesk.figures.drawing.outlines import LABEL_SIZE, Outline
from ccfdesk.figures.drawing.placement import Placement, arrange
from ccfdesk.figures.drawing.routing import Route, merged_segments
from ccfdesk.figures.drawing.symbols import State, colour_of, symbol
from ccfdesk.figures.drawing.tags import TAG_SIZE, Tag
from ccfdesk.figures.paint import shapes
from ccfdesk.figures.paint.colours import LIGHT, Colours
from ccfdesk.figures.paint.geometry import Box, text_width
from ccfdesk.figures.paint.shapes import Lines, Part, Picture, Polygon, Rect, Shape, Text
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.model.basics.units import percent, scientific
from ccfdesk.model.editing.arrows import CascadeLink, chance_of, owner
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Voter
from ccfdesk.model.structure.graph import failed_with

OUTLINES, GLOW, LINKS, LABELS, NODES, LINK_ENDS, HANDLES = range(7)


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
    marked = {top, *badges, *down, *failed}
    return dict.fromkeys((node.id for node in document.nodes), State()) | {
        node.id: State(
            node.id == top,
            badges.get(node.id, ""),
            "failed" if node.id in failed else "down" if node.id in down else "",
            frozenset(
                down.intersection(document.users[node.id]) if isinstance(node, Markov) else ()
            ),
        )
        for node in document.nodes
        if node.id in marked or isinstance(node, Markov)
    }


def picture_of(
    document: Document,
    placement: Placement,
    states: Mapping[str, State],
    colours: Colours,
    memo: NodeMemo | None = None,
) -> Picture:
    """`memo` keeps the nodes' parts from one call to the next."""
    memo = {} if memo is None else memo
    picture: Picture = {}
    for outline in placement.outlines:
        key = (outline.resource, outline.members)
        colour = colour_of(document.by_id[outline.resource], colours)
        picture["outline", *key], picture["label", *key] = _outline(outline, colour, colours)
    bundles: dict[tuple[str, bool], list[Route]] = defaultdict(list)
    spreads: dict[str, list[Route]] = defaultdict(list)
    arriving: dict[str, list[Route]] = defaultdict(list)
    for link, route in placement.routes.items():
        if isinstance(link, CascadeLink):
            spreads[link.source].append(route)
            chance = percent(chance_of(document, link) or 0.0)
            picture["chance", *link] = _tagged(route[-1], chance, colours.kinds["hazard"], colours)
        else:
            bundles[link.source, placement.ends[link].is_supply].append(route)
            if not link.is_input and link.source in document.by_id[link.target].fail_safe:
                picture["fail-safe", *link] = _tagged(route[-1], "FS", colours.good, colours)
            elif link.is_input or placement.ends[link].is_supply:
                continue
            elif isinstance(document.by_id[link.target], Voter):
                picture["need", link.source, link.target] = _tagged(
                    route[-1], "needs", colours.link, colours
                )
            else:
                arriving[link.target].append(route)
    for target, ends in arriving.items():
        if ends[1:] and target in placement.boxes:
            box = placement.boxes[target]
            at = (
                (box.right - 60, box.top)
                if target in placement.tags
                else (box.left + 28, box.bottom)
            )
            picture["all", target] = _needs_all(at, len(ends), colours)
    for source, routes in spreads.items():
        dots = Lines(merged_segments(routes), colours.kinds["hazard"], 2.2, dotted=True)
        picture["cascades", source] = Part(LINKS, (dots,))
    for (source, is_supply), routes in bundles.items():
        colour = colour_of(document.by_id[source], colours) if is_supply else colours.link
        picture["links", source, is_supply] = _bundle(tuple(routes), colour, is_supply)
        for route in routes:
            picture["end", source, route[-1]] = _link_end(route[-1], colour, is_supply)
    for name, box in placement.boxes.items():
        look = (document.items[name], box, states.get(name, State()), colours)
        if name not in memo or memo[name][0] != look:
            memo[name] = look, Part(NODES, tuple(symbol(*look)))
        picture["node", name] = memo[name][1]
        for tag in placement.tags.get(name, ()):
            colour = colour_of(document.by_id[tag.resource], colours)
            picture["tag", name, tag.resource] = _tag(tag, colour, colours)
    for name in memo.keys() - document.items.keys():
        del memo[name]
    return picture


def voter_figures(placement: Placement, voters: Mapping[str, float], colours: Colours) -> Picture:
    """Each includes all that its voter needs. Apart from the nodes, since these come and go."""
    picture: Picture = {}
    for name in filter(placement.boxes.__contains__, voters):
        box = placement.boxes[name]
        lines = (("PFD up to here", 8.5, 64), (scientific(voters[name]), 10.5, 76))
        texts = (
            Text((box.x, box.top + y), text, size, colours.muted, False, "middle")
            for text, size, y in lines
        )
        picture["figure", name] = Part(LINK_ENDS, tuple(texts))
    return picture


@lru_cache(maxsize=1)
def drawing_svg(case: Assessment) -> str:
    """Dark on white, with no marks of the window. An unfinished drawing lacks its figures."""
    survey, groups = case.survey, case.survey.all_groups
    voters = {} if survey.errors else case.voters
    document = with_positions(case.document, lambda: groups)
    placement = arrange(document, groups)
    states = {name: state._replace(badge="") for name, state in node_states(survey).items()}
    picture = picture_of(document, placement, states, LIGHT) | voter_figures(
        placement, voters, LIGHT
    )
    return to_svg(picture, placement.frame, LIGHT.paper)


def glow(routes: Iterable[Route], colour: str) -> Part:
    return Part(GLOW, (Lines(merged_segments(list(routes)), colour, 7),))


@lru_cache(maxsize=8192)
def _outline(outline: Outline, colour: str, colours: Colours) -> tuple[Part, Part]:
    label = outline.label_box
    frame = Rect(outline.box, 12, colour, colour, 1.1, True, shapes.WASH)
    text: tuple[Shape, ...] = (
        Text((label.left, label.bottom - 3), outline.label, LABEL_SIZE, colour, True),
    )
    if not outline.box.holds((label.x, label.y)):  # outside its outline, links may run under it
        text = (Rect(label.grown(1), 3, None, colours.paper, opacity=0.85), *text)
    return Part(OUTLINES, (frame,)), Part(LABELS, text)


@lru_cache(maxsize=32768)
def _tag(tag: Tag, colour: str, colours: Colours) -> Part:
    fill, ink = (colour, colours.paper) if tag.is_grouped else (colours.paper, colour)
    text = Text((tag.box.x, tag.box.y + 3.5), tag.text, TAG_SIZE, ink, False, "middle")
    return Part(LINK_ENDS, (Rect(tag.box, 4, colour, fill, 0.8), text))


@lru_cache(maxsize=8192)
def _bundle(routes: tuple[Route, ...], colour: str, is_supply: bool) -> Part:
    return Part(LINKS, (Lines(merged_segments(routes), colour, 1.6, is_supply),))


@lru_cache(maxsize=32768)
def _link_end(tip: tuple[float, float], colour: str, is_supply: bool) -> Part:
    x, y = tip
    if is_supply:
        return Part(LINK_ENDS, (Rect(Box.around(tip, 6, 6), 3, None, colour),))
    return Part(LINK_ENDS, (Polygon(((x + 1, y), (x - 8, y - 4.5), (x - 8, y + 4.5)), colour),))


def _needs_all(at: tuple[float, float], arrows: int, colours: Colours) -> Part:
    """Two arrows into a channel look like redundancy, and are the opposite."""
    text = "needs both" if arrows == 2 else f"needs all {arrows}"
    tag = Box.around((at[0] + 10, at[1]), text_width(text, 9.5, True) + 10, 14)
    label = Text((tag.x, tag.y + 3.3), text, 9.5, colours.link, True, "middle")
    return Part(LINK_ENDS, (Rect(tag, 7, colours.link, colours.paper, 0.8), label))


def _tagged(tip: tuple[float, float], text: str, ink: str, colours: Colours) -> Part:
    """The end of a cascade, a fail-safe link or a voter's need: none must pass for a plain link."""
    width = text_width(text, 9.5, True) + 6
    tag = Box.around((tip[0] - 10 - width / 2, tip[1]), width, 13)
    head = _link_end(tip, ink, False).shapes
    label = Text((tag.x, tag.y + 3.3), text, 9.5, ink, True, "middle")
    return Part(LINK_ENDS + 0.1, (*head, Rect(tag, 4, ink, colours.paper, 0.8), label))
