"""Where each node stands in the path of the signal: sensors, logic, final elements."""

from collections.abc import Iterable

from msgspec.structs import replace

from ccfdesk.model.basics.names import family_key
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import ROLE_OF_FAMILY, ROLES, Channel, Node, Role


def stages(document: Document, order: Iterable[str]) -> dict[str, Role]:
    """Of the nodes that have a role, sources first. A voter has the latest among its inputs."""
    found: dict[str, Role] = {}
    for node in map(document.by_id.__getitem__, order):
        if isinstance(node, Channel) and (stage := node.stage):
            found[node.id] = stage
        elif found and (own := [found[i] for i in getattr(node, "inputs", ()) if i in found]):
            found[node.id] = max(own, key=ROLES.index)
    return found


def likeness(node: Node) -> tuple[object, ...]:
    """Only nodes that are equal in this can be members of one group."""
    stage = node.stage if isinstance(node, Channel) else None
    return type(node), getattr(node, "kind", None), stage, family_key(getattr(node, "family", None))


def has_own_family(node: Node) -> bool:
    """A family that only names a role says less about being alike."""
    return family_key(getattr(node, "family", None)) not in ("", *ROLE_OF_FAMILY)


def with_role(channel: Channel, role: Role | None) -> Channel:
    """While it has no family of its own, the role stands as its family, as format 1 has it."""
    if not has_own_family(channel):
        return replace(channel, family=role, role=None)
    return replace(channel, role=role)


def with_family(node: Node, family: str | None) -> Node:
    """A channel keeps its role."""
    changed = replace(node, family=family or (node.stage if isinstance(node, Channel) else None))
    if not (isinstance(node, Channel) and isinstance(changed, Channel) and node.stage):
        return changed
    is_implied = ROLE_OF_FAMILY.get(family_key(family)) == node.stage
    return replace(changed, role=None if is_implied else node.stage)
