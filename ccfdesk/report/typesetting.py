"""Runs typst, offline. Users' text reaches it only as JSON data, never as markup."""

import atexit
import base64
import json
import shutil
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from ccfdesk.bundled import RESOURCES
from ccfdesk.figures.paint.geometry import Box
from ccfdesk.model.basics.errors import one_line

_RUNS_REMEMBERED = 10
_LONGEST_SIDE = 8000  # pixels


@cache
def _fonts() -> typst.Fonts:
    """Inter, then matplotlib's DejaVu for its gaps, and then the system's fonts."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    # Copied out, since a last-resort font beside it would print boxes for missing characters.
    folder = tempfile.mkdtemp(prefix="ccfdesk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for style in ("", "-Bold", "-Oblique"):
        shutil.copy(Path(spec.origin).parent / f"mpl-data/fonts/ttf/DejaVuSans{style}.ttf", folder)
    return typst.Fonts(font_paths=[folder, str(RESOURCES / "fonts")])


def _compile(template: bytes, data: Any, **options: Any) -> bytes:
    compiler = typst.Compiler(font_paths=_fonts(), sys_inputs={"data": json.dumps(data)})
    output = compiler.compile(template, **options)
    assert isinstance(output, bytes)
    return output


def typeset_part(data: dict[str, Any]) -> tuple[bytes, str]:
    """Some pages of a report, and why they are not PDF/A, if they are not."""
    maths: list[str] = []
    data = _numbered_maths(data, maths)
    preamble = f"#let maths = ({''.join(f'${math}$,' for math in maths)})\n"
    template = preamble.encode() + (RESOURCES / "report.typ").read_bytes()
    try:
        return _compile(template, data, format="pdf", pdf_tags=False, pdf_standards=["a-3b"]), ""
    except typst.TypstError as error:
        is_font = "displayed" in str(error)
        cause = "no installed font has some of its characters" if is_font else one_line(str(error))
    return _compile(template, data, format="pdf", pdf_tags=False), cause


def release_memory() -> None:
    """Typst keeps all that it has worked out until it has not been used for ten runs."""
    for _ in range(_RUNS_REMEMBERED + 1):
        _compile(b"", None, format="pdf")


def _numbered_maths(value: Any, maths: list[str]) -> Any:
    """Formulas are the one thing set as markup. They hold only our own symbols, and numbers."""
    if isinstance(value, list):
        return [_numbered_maths(item, maths) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"math"}:
        maths.append(value["math"])
        return len(maths) - 1
    return {key: _numbered_maths(item, maths) for key, item in value.items()}


def logo_bytes(encoded: str) -> list[int]:
    """Empty if it cannot be read.

    Only pixels are let in: typst would also take an SVG, which can name other files.
    """
    try:
        content = base64.b64decode(encoded)
        if content.startswith((b"\x89PNG", b"\xff\xd8")):
            _compile(b"#image(bytes(json(bytes(sys.inputs.data))))", list(content), format="pdf")
            return list(content)
    except (ValueError, typst.TypstError):
        pass
    return []


def svg_size(svg: str) -> Box:
    width, height = map(float, svg.partition('viewBox="')[2].partition('"')[0].split()[2:])
    return Box(0, 0, width, height)


def svg_to_png(svg: str, scale: float = 2.0) -> bytes:
    size = svg_size(svg)
    scale = min(scale, _LONGEST_SIDE / max(size.width, size.height))
    template = (
        b"#let data = json(bytes(sys.inputs.data))\n"
        b"#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"
        b'#image(bytes(data.svg), format: "svg", width: data.width * 1pt)'
    )
    return _compile(template, {"svg": svg, "width": size.width * scale}, format="png", ppi=72)
