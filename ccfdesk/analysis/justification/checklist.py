"""Which kinds of dependent failure the drawing covers, for each set of redundant channels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.review.survey import Survey
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.editing import drops, edits
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.judgements import DependencyKind, Exclusion
from ccfdesk.model.records.nodes import Kind, Resource
from ccfdesk.model.structure.graph import below

Status = Literal["covered", "partly", "excluded", "open"]
HEAD = ("Channels", "Kind", "Status", "By what, or why not")
_CASCADE_CHANCE = 0.1
_MOST_NAMED = 3


class Dependency(NamedTuple):
    """`kinds` are the resources that stand for it; the first is the one that is added."""

    label: str
    question: str
    kinds: tuple[Kind, ...]
    adds: str


DEPENDENCIES: dict[DependencyKind, Dependency] = {
    "external": Dependency(
        "External events",
        "Could one fire, flood, storm or impact reach several of them?",
        ("hazard",),
        "Add a hazard",
    ),
    "equipment": Dependency(
        "Shared equipment",
        "Do they share a supply of power, air or cooling?",
        ("power", "cooling"),
        "Add a supply",
    ),
    "functional": Dependency(
        "Functional",
        "Do they rely on one signal, controller or process connection?",
        ("other",),
        "Add a resource",
    ),
    "surroundings": Dependency(
        "Physical surroundings",
        "Do they share a room, a cabinet or a cable route, with its heat, damp and vibration?",
        ("room", "duct"),
        "Add a room",
    ),
    "people": Dependency(
        "People and maintenance",
        "Does one person or one procedure operate, test or calibrate them all?",
        ("maintenance", "operator"),
        "Add maintenance",
    ),
    "design": Dependency(
        "Design and software",
        "Do they share a design, a batch, a setting or software?",
        ("design", "software"),
        "Add same design",
    ),
    "cascade": Dependency(
        "Cascades", "Could the failure of one damage or overload another?", (), "Add cascades"
    ),
}
_KIND_OF = {kind: key for key, each in DEPENDENCIES.items() for kind in each.kinds}


class Check(NamedTuple):
    members: tuple[str, ...]
    kind: DependencyKind
    status: Status
    by: tuple[str, ...]  # the nodes that cover it
    because: str  # why it, or the rest of it, is excluded

    @property
    def is_open(self) -> bool:
        return self.status in ("open", "partly")

    @property
    def cells(self) -> tuple[str, ...]:
        """Under HEAD."""
        members = ", ".join(self.members[:4]) + (
            f" and {len(self.members) - 4} more" if (len(self.members) > 4) else ""
        )
        return members, DEPENDENCIES[self.kind].label, self.status, self.detail

    @property
    def detail(self) -> str:
        by = name_list(self.by, _MOST_NAMED)
        if self.status == "covered":
            return by
        partly = f"{by}, on some members only. " if self.by else ""
        if self.because:
            return f"{partly}Considered, and excluded because {self.because}"
        return partly.strip() or DEPENDENCIES[self.kind].question


def redundant_sets(redundancy: Redundancy) -> list[tuple[str, ...]]:
    """Like channels that back each other up. One with no like partner joins those that it has."""
    channels = redundancy.channels
    unlike = sum(1 << index for index in bits(channels) if not redundancy.peers(index))

    def neighbours(index: int) -> int:
        partners = redundancy.partners[index]
        return partners if unlike >> index & 1 else redundancy.peers(index) | partners & unlike

    return [redundancy.names(mask) for mask in connected_sets(channels, neighbours)]


def checklist(survey: Survey) -> list[Check]:
    """A resource counts only if it has an effect on two or more of the members together."""
    document = survey.document
    sets = redundant_sets(Redundancy(document, [] if survey.top is None else [survey.top]))
    acting: dict[str, list[tuple[DependencyKind, str]]] = defaultdict(list)
    for kind, cause, member in _influences(survey, {name for each in sets for name in each}):
        acting[member].append((kind, cause))
    checks = []
    for members in sets:
        reached: dict[tuple[DependencyKind, str], set[str]] = defaultdict(set)
        for member in members:
            for influence in acting[member]:
                reached[influence].add(member)
        for (_, cause), hit in reached.items():
            hit.update({cause}.intersection(members))  # a cascade's source is involved too
        for kind in DEPENDENCIES:
            causes = {
                cause: hit for (own, cause), hit in reached.items() if own == kind and len(hit) > 1
            }
            because = next((e.because for e in _exclusions(document, kind, members)), "")
            status: Status = "excluded" if because else "partly" if causes else "open"
            if len(set().union(*causes.values())) == len(members):
                status = "covered"
            checks.append(Check(members, kind, status, tuple(causes), because))
    return checks


def _influences(survey: Survey, members: set[str]) -> Iterator[tuple[DependencyKind, str, str]]:
    """The kind, the cause and the member that it acts on."""
    document, nodes = survey.document, survey.document.by_id

    def kind_of(name: str, otherwise: DependencyKind) -> DependencyKind:
        node = nodes[name]
        return _KIND_OF.get(node.kind, otherwise) if isinstance(node, Resource) else otherwise

    for group in survey.groups:
        hit = [member for member, weight in group.weights.items() if weight * group.beta]
        yield from ((kind_of(group.resource, "functional"), group.resource, m) for m in hit)
    for name, channels in survey.worked_on.items():
        error = getattr(nodes[name], "human_error", None)
        if error and error.p and error.dependence != "zero":
            yield from (("people", name, member) for member in channels)
    for member in (name for name in survey.order if name in members):
        for name in below(document, [member]):
            node = nodes[name]
            if name != member and (node.data.is_dangerous or hasattr(node, "block")):
                yield kind_of(name, "functional"), name, member
            for cascade in node.cascades:
                if cascade.p:
                    from_outside = kind_of(cascade.source, "cascade") == "external"
                    yield "external" if from_outside else "cascade", cascade.source, member


def _exclusions(
    document: Document, kind: DependencyKind, members: Sequence[str]
) -> list[Exclusion]:
    """A reason holds only for the members that it was given for: a new one reopens the check."""
    return [e for e in document.exclusions if e.kind == kind and set(members) <= set(e.members)]


def with_exclusion(document: Document, check: Check, because: str) -> Document:
    """An empty reason takes the exclusion back."""
    kept = tuple(
        each
        for each in document.exclusions
        if each.kind != check.kind
        or not (set(each.members) <= set(check.members) or set(check.members) <= set(each.members))
    )
    new = (Exclusion(check.kind, check.members, because.strip()),) if because.strip() else ()
    return replace(document, exclusions=kept + new)


def with_dependency(document: Document, check: Check) -> Document:
    """Add what is missing, with starting values."""
    members, kinds = check.members, DEPENDENCIES[check.kind].kinds
    document = with_exclusion(document, check, "")
    if not kinds:
        ring = {*pairwise((*members, members[0]))}
        for a, b in sorted(ring | {(b, a) for a, b in ring}):
            if all(cascade.source != a for cascade in document.by_id[b].cascades):
                document = edits.set_cascade(document, a, b, _CASCADE_CHANCE)
        return document
    added = drops.drop_new(document, kinds[0], members)
    if kinds[0] != "hazard" and len({getattr(added.by_id[m], "family", "") for m in members}) > 1:
        added = edits.change(
            added, [added.nodes[-1].id], lambda node: edits.with_coupling(node, group_all=True)
        )
    return added
