"""Runs typst, offline. Users' text reaches it only as JSON data, never as markup."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from ccfdesk.bundled import RESOURCES
from ccfdesk.figures.geometry import Box

_LONGEST_SIDE = 8000  # pixels


@cache
def _fonts() -> typst.Fonts:
    """DejaVu comes with matplotlib, so it is always there; the system's fonts fill its gaps."""
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return typst.Fonts(font_paths=[Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"])


def _compile(template: bytes, data: Any, **options: Any) -> bytes:
    compiler = typst.Compiler(font_paths=_fonts(), sys_inputs={"data": json.dumps(data)})
    output = compiler.compile(template, **options)
    assert isinstance(output, bytes)
    return output


def typeset_report(data: dict[str, Any]) -> bytes:
    return _compile((RESOURCES / "report.typ").read_bytes(), data, format="pdf", pdf_tags=False)


def svg_size(svg: str) -> Box:
    width, height = map(float, svg.partition('viewBox="')[2].partition('"')[0].split()[2:])
    return Box(0, 0, width, height)


def svg_to_png(svg: str) -> bytes:
    size = svg_size(svg)
    scale = min(2.0, _LONGEST_SIDE / max(size.width, size.height))
    template = (
        b"#let data = json(bytes(sys.inputs.data))\n"
        b"#set page(width: auto, height: auto, margin: 0pt)\n"
        b'#image(bytes(data.svg), format: "svg", width: data.width * 1pt)'
    )
    return _compile(template, {"svg": svg, "width": size.width * scale}, format="png", ppi=72)
