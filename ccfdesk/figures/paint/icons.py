"""The icons, as vector paths that the window, exports and the report share."""

import tomllib
from functools import cache

from ccfdesk.bundled import RESOURCES
from ccfdesk.model.records.nodes import Channel, Node, Resource, Voter

GRID = 24


@cache
def _paths() -> dict[str, str]:
    return tomllib.loads((RESOURCES / "icons.toml").read_text(encoding="utf-8"))


def icon_element(name: str, colour: str) -> str:
    return (
        f'<path d="{_paths()[name]}" fill="none" stroke="{colour}" stroke-width="1.7"'
        ' stroke-linecap="round" stroke-linejoin="round"/>'
    )


def icon_svg(name: str, colour: str) -> bytes:
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {GRID} {GRID}">'
    return f"{head}{icon_element(name, colour)}</svg>".encode()


def icon_of(node: Node) -> str:
    if isinstance(node, Resource):
        return node.kind
    if isinstance(node, Channel):
        is_started = node.data.q and node.data.lambda_dd and not node.stage
        return "machine" if is_started else node.stage or "channel"
    if isinstance(node, Voter):
        return "leg" if node.variant == "series" else "standby" if node.standby else "voter"
    return "markov"
