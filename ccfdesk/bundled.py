"""Where the files that ship with the program lie."""

import os
import sys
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
    "office": "Availability of two office workstations",
    "data-hall": "Availability of a data hall's supply",
    "hospital": "A mission: four hospital diesels",
    "hospital-standby": "The same diesels as a standby set",
    "cooling-intake": "Cooling-water intake under lightning",
    "impossible-gate": "A gate that cannot fail",
}


def example_path(name: str) -> Path:
    return RESOURCES / "examples" / f"{name}.ccfdesk"


def cache_folder() -> Path:
    """For what can be made again."""
    usual = {
        "win32": os.environ.get("LOCALAPPDATA"),
        "darwin": os.path.expanduser("~/Library/Caches"),
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME"))
    return Path(usual or os.path.expanduser("~/.cache"), "ccfdesk")
