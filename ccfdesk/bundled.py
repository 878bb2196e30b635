"""Where the files that ship with the program lie."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# Inside the package in a wheel, beside it in a checkout.
_HOME = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent

RESOURCES = _HOME / "resources"
MANUAL = _HOME / "docs"
EXAMPLES = {
    "trip-system": "High-pressure trip",
    "overfill": "Tank overfill, verified to SIL 2",
    "burner": "Burner flame failure, as it is run",
    "separator": "A separator: two functions and a LOPA",
    "office": "Two office workstations",
    "hospital": "Four hospital diesels",
    "hospital-standby": "The diesels as cold standby",
    "cooling-intake": "Cooling-water intake under lightning",
    "impossible-gate": "A gate that cannot fail",
}


def example_path(name: str) -> Path:
    return RESOURCES / "examples" / f"{name}.ccfdesk"
