"""The licences of the libraries that ccfdesk runs on."""

import json
import re
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from ccfdesk.bundled import RESOURCES

FILE_NAME = "THIRD-PARTY.txt"
_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)
_PREFACE = "ccfdesk is under the MIT licence. It runs on the software below, under its own terms."
# For what the wheels contain but give no notice of: Qt itself, its ICU, and the fonts.
_KEPT_NOTICES = RESOURCES / "licences"


def third_party_notices(*more: Path) -> str:
    """The text for About and the installers, with the files `more`. A frozen copy has it ready."""
    if (RESOURCES / FILE_NAME).exists():
        return _read(RESOURCES / FILE_NAME)
    parts = {path.stem: _read(path) for path in sorted(_KEPT_NOTICES.glob("*.txt"), reverse=True)}
    parts[f"Python {sys.version.split()[0]}"] = _python_licence()
    parts |= {f"{package.name} {package.version}": _terms(package) for package in _dependencies()}
    parts |= {path.name: _read(path) for path in more}
    rule, listing = "=" * 78, "\n".join(f"  {name}" for name in parts)
    return "\n\n".join(
        [_PREFACE, listing, *(f"{rule}\n{n}\n{rule}\n{t}" for n, t in parts.items())]
    )


def _read(path: object) -> str:
    return Path(str(path)).read_text(encoding="utf-8", errors="replace")


def _terms(package: metadata.Distribution) -> str:
    texts = [
        t for key in ("License-Expression", "License") for t in package.metadata.get_all(key, [])
    ]
    for file in package.files or ():
        if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc"):
            texts.append(_read(file.locate()))
        elif file.name.endswith((".cyclonedx.json", ".cdx.json")):
            texts.append(_compiled_in(json.loads(_read(file.locate()))))
    return "\n\n".join(dict.fromkeys(filter(None, texts)))


def _compiled_in(bill_of_materials: dict[str, Any]) -> str:
    lines = []
    for part in bill_of_materials.get("components", ()):
        terms = (
            each.get("expression") or each.get("license", {}).get("id")
            for each in part.get("licenses", ())
        )
        if licence := ", ".join(filter(None, terms)):
            lines.append(f"Contains {part['name']} {part.get('version', '')}: {licence}")
    return "\n".join(lines)


def _dependencies() -> Iterator[metadata.Distribution]:
    wanted = ["ccfdesk"]
    for name in wanted:
        try:
            package = metadata.distribution(name)
        except metadata.PackageNotFoundError:  # needed on another system only
            continue
        if name != "ccfdesk":
            yield package
        for requirement in package.requires or ():
            needed = re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")
            if "extra ==" not in requirement and needed not in wanted:
                wanted.append(needed)


def _python_licence() -> str:
    places = (
        Path(sysconfig.get_path("stdlib"), "LICENSE.txt"),
        Path(sys.base_prefix, "LICENSE.txt"),
    )
    texts = (_read(path) for path in places if path.exists())
    return next(texts, "Python Software Foundation License, version 2")
