"""Names this build, so that a report can be traced to the code that made it."""

import hashlib
from functools import cache
from pathlib import Path

from ccfdesk.bundled import RESOURCES

STAMP = "build.txt"  # a frozen program has no source, so its installer leaves the name here


@cache
def build_id() -> str:
    """The first eight digits of the SHA-256 of the program's source."""
    if (RESOURCES / STAMP).exists():
        return (RESOURCES / STAMP).read_text(encoding="utf-8").strip()
    package, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes())
    return digest.hexdigest()[:8]
