"""The light and the dark colours. Exports and the report always use the light ones."""

from dataclasses import dataclass

from ccfdesk.model.records.nodes import Kind


@dataclass(frozen=True, eq=False)
class Colours:
    paper: str
    panel: str
    card: str
    rule: str
    border: str
    text: str
    muted: str
    link: str
    accent: str
    good: str
    warning: str
    error: str
    kinds: dict[Kind, str]
    sil_bands: dict[int, str]

    def tint(self, colour: str, strength: float = 0.1) -> str:
        """An opaque wash of `colour` on the paper."""
        pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(self.paper[1:]), strict=True)
        return "#" + bytes(round(a * strength + b * (1 - strength)) for a, b in pairs).hex()


LIGHT = Colours(
    paper="#ffffff",
    panel="#f8f9fb",
    card="#ffffff",
    rule="#dde2e9",
    border="#94a3b8",
    text="#1b2535",
    muted="#5b6b82",
    link="#475569",
    accent="#2563eb",
    good="#15703a",
    warning="#975a06",
    error="#c62828",
    kinds={
        "power": "#b96508",
        "cooling": "#0b8799",
        "duct": "#7c4dcc",
        "operator": "#c2366b",
        "room": "#4d7c0f",
        "software": "#4f5bd5",
        "maintenance": "#92552f",
        "design": "#0f766e",
        "hazard": "#c2410c",
        "other": "#5b6b82",
    },
    sil_bands={0: "#f9dede", 1: "#fde7d9", 2: "#fdf3dc", 3: "#eff6e4", 4: "#e1f2e8"},
)
DARK = Colours(
    paper="#161b23",
    panel="#1d232d",
    card="#232b37",
    rule="#333d4c",
    border="#64748b",
    text="#e6ebf2",
    muted="#9eabbd",
    link="#a3b1c4",
    accent="#6ea3ff",
    good="#6fd394",
    warning="#f0b95b",
    error="#ff8a80",
    kinds={
        "power": "#f0a344",
        "cooling": "#4cc6d8",
        "duct": "#b494f5",
        "operator": "#f27ea9",
        "room": "#9ccb55",
        "software": "#949df7",
        "maintenance": "#d29d76",
        "design": "#4fc7b5",
        "hazard": "#ff9466",
        "other": "#9eabbd",
    },
    sil_bands={0: "#3a2125", 1: "#382a22", 2: "#333022", 3: "#243024", 4: "#1a302a"},
)
