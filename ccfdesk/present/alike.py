"""The like subsystems of a large drawing, which its report tells once."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache

from ccfdesk.analysis.architecture.subsystems import Series
from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Markov, Node, Output, Resource, Voter
from ccfdesk.present.blocks import Block, Heading, Outlet, Remark

LARGE = 150  # nodes; a smaller drawing is told in full
Own = tuple[str, ...]  # a subsystem's voter, then the nodes that serve nothing else


class Alike:
    """Subsystems are alike if they differ only in their names and their failure data."""

    def __init__(self, survey: Survey) -> None:
        self.is_large = len(survey.document.nodes) > LARGE
        by_shape: dict[Hashable, list[Own]] = defaultdict(list)
        for shape, own in _shapes(survey) if self.is_large and survey.top else ():
            by_shape[shape].append(own)
        self.kinds = [kind for kind in by_shape.values() if len(kind) > 2]
        self.left_out = {name for kind in self.kinds for own in kind[1:] for name in own}
        nodes = survey.document.by_id
        self._home = {
            name: own[0]
            for kind in self.kinds
            for own in kind
            for name in own
            if not isinstance(nodes[name], Voter) and not _is_bare_resource(nodes[name])
        }
        self._sizes = Counter(self._home.values())

    def names(self, names: Sequence[str]) -> str:
        return ", ".join(self.shortened(names))

    def shortened(self, names: Sequence[str]) -> list[str]:
        """All the equipment of a subsystem goes by its name, and all of a kind by the first's."""
        homes = Counter(self._home[name] for name in set(names) if name in self._home)
        whole = {home: f"all of {home}" for home, n in homes.items() if n == self._sizes[home]}
        for kind in self.kinds:
            if all(own[0] in whole for own in kind):
                words = f"all of the {len(kind):,} subsystems like {kind[0][0]}"
                whole |= {own[0]: words for own in kind}
        return list(dict.fromkeys(whole.get(self._home.get(n, ""), n) for n in names))

    def merged(self, rows: Iterable[Sequence[str]]) -> list[Sequence[str]]:
        """Each row starts with a node. Those that are otherwise equal become one."""
        same: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for name, *cells in rows:
            same[tuple(cells)].append(name)
        return [[self.names(names), *cells] for cells, names in same.items()]


@lru_cache(maxsize=1)
def alike_in(assessment: Assessment) -> Alike:
    return Alike(assessment.survey)


def like_subsystems(assessment: Assessment, outlet: Outlet) -> Iterator[Block]:
    for kind in alike_in(assessment).kinds:
        yield Heading(f"{len(kind):,} subsystems like {kind[0][0]}")
        yield Remark(
            "They have the same votes, links and groups, with their nodes in this order, and differ"
            " only in failure data. The drawing, the structure and the groups show the first."
        )
        yield Remark("; ".join(f"{voter}: {', '.join(own)}" for voter, *own in kind))


def _is_bare_resource(node: Node) -> bool:
    return isinstance(node, Resource) and not (node.failure or node.human_error)


def _private_resources(document: Document, own: Own) -> Own:
    """Those that serve only these nodes, and have no failures of their own."""
    among = set(own)
    needed = {need: None for name in own for need in document.by_id[name].needs}
    return tuple(
        name
        for name in needed
        if name not in among
        and _is_bare_resource(document.by_id[name])
        and among.issuperset(document.users[name])
    )


def _shapes(survey: Survey) -> Iterator[tuple[Hashable, Own]]:
    document, series = survey.document, Series(survey)
    uses = Counter(name for part in series.subsystems for name in part.with_voter)
    groups = defaultdict(list)
    for group in survey.groups:
        for member in group.members:
            groups[member].append(group)
    sources = {cascade.source for node in document.nodes for cascade in node.cascades}
    for part in (part for part in series.subsystems if part.voter):
        own = (part.name, *(name for name in part.nodes if uses[name] == 1))
        own += _private_resources(document, own)
        place: dict[str, object] = {name: at for at, name in enumerate(own)}
        nodes = [document.by_id[name] for name in own]
        if any(
            isinstance(node, Markov | Output)
            or node.cascades
            or node.id in sources
            or (at and not all(user in place for user in document.users[node.id]))
            for at, node in enumerate(nodes)
        ):
            continue

        def placed(names: Iterable[str], place: dict[str, object] = place) -> Hashable:
            return tuple(place.get(name, name) for name in names)

        shape = tuple(
            (
                type(node),
                *(
                    getattr(node, key, None)
                    for key in ("m", "variant", "k", "inverted", "stage", "kind")
                ),
                *map(placed, (getattr(node, "inputs", ()), node.needs, node.fail_safe)),
                *(
                    (placed((g.resource, *g.members)), g.model, g.beta, g.beta_d, g.dependence)
                    for g in groups[node.id]
                ),
            )
            for node in nodes
        )
        yield (shape, tuple(document.users[part.name])), own
