"""Sets a report a few pages at a time and binds them, since typst holds all it sets in memory."""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ccfdesk.analysis.review.problems import Problem
from ccfdesk.build import build_id
from ccfdesk.formats import native
from ccfdesk.model.basics.errors import InputError, one_line, quote
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.title_block import TitleBlock
from ccfdesk.progress import checkpoint
from ccfdesk.report.blocks import Data, Piece, as_data
from ccfdesk.report.typesetting import logo_bytes, release_memory, typeset_part
from ccfdesk.version import __version__

LONGEST_NAME = 1000  # characters; a longer word of any other text is cut short
_PART = 400_000  # characters of data, after which a part ends at the next new page
_PICTURE_WEIGHT = 0.25  # a character of a picture costs so much less memory than one of text
_LONG_WORD = re.compile(rf"(?<!\S)(\S{{{LONGEST_NAME}}})\S+")
_FIGURE = re.compile(r"(?<=\d) (× )?(?=(?(1)10|(?:%|FIT\b)))")
_MOST_IN_MARGIN, _TIED = 70, "\N{NO-BREAK SPACE}"


def fingerprint(document: Document) -> str:
    """Of all that can change a figure; not of positions, notes, titles or the format version."""
    digits = hashlib.sha256(native.to_text(document.substance, version=1).encode()).hexdigest()
    return " ".join(digits[at : at + 4] for at in range(0, 16, 4))


def check_names(document: Document) -> None:
    named = (*document.nodes, *document.functions, *document.scenarios)
    for name in (document.title, *(item.id for item in named)):
        if len(name) > LONGEST_NAME:
            raise InputError(
                f"The name {quote(name)} has {len(name):,} characters, and the limit in a report is"
                f" {LONGEST_NAME:,}. Shorten it."
            )


def bound_report(
    document: Document, title: str, subject: str, pieces: Iterable[Piece]
) -> tuple[bytes, list[Problem]]:
    """The PDF, and what is amiss with it. `subject` heads each page."""
    block = document.title_block or TitleBlock()
    revision = block.revision and f"Revision {block.revision}"
    stamp = [_short(block.number, 30), _short(revision, 30), f"ccfdesk {__version__}"]
    stamp += [f"build {build_id()}", f"inputs {fingerprint(document)}"]
    settings: Data = {
        "title": one_line(title),
        "author": one_line(block.author),
        "paper": {"a4": "a4", "letter": "us-letter"}[block.paper],
        "subject": _short(subject),
        "stamp": " · ".join(filter(None, stamp)),
        **{"source": "", "logo": [], "running": "", "only_total": None},
    }
    of_first = {"source": native.to_text(document), "logo": logo_bytes(block.logo)}
    parts: list[bytes] = []
    causes, pages = set[str](), 0
    for blocks, running, is_last in _in_parts(as_data(pieces)):
        checkpoint()
        is_whole = is_last and not parts
        place = {"running": running, "pages_before": pages, "is_whole": is_whole}
        content, cause = typeset_part(
            settings | ({} if parts else of_first) | place | {"blocks": blocks}
        )
        parts.append(content)
        release_memory()
        causes |= {cause} - {""}
        pages += 0 if is_whole else _page_count(content)
    if parts[1:]:
        total = typeset_part(settings | {"only_total": pages, "blocks": []})[0]
        content = _joined(parts, total, is_archival=not causes)
    flaws = [f"The report is a plain PDF, not PDF/A: {cause}." for cause in sorted(causes)]
    if block.logo and not of_first["logo"]:
        flaws += ["The logo is not a PNG or JPEG picture that can be read, so the report has none."]
    return content, [Problem("warning", "typesetting", flaw) for flaw in flaws]


def _in_parts(blocks: Iterable[Data]) -> Iterator[tuple[list[Data], str, bool]]:
    """Each part with the running title that it starts under, and whether it is the last."""
    part: list[Data] = []
    weight, running, first_running, is_whole = 0.0, "", "", True
    for block in map(_printable, blocks):
        may_end = part and part[-1]["kind"] not in ("page", "heading", "subheading")
        if may_end and weight > (_PART if block["kind"] == "page" else 1.5 * _PART):
            yield _without_contents(part), first_running, False
            part, weight, is_whole = [], 0.0, False
        if block["kind"] == "page":
            block["text"] = running = _short(block["text"])
        first_running = first_running if part else running
        part.append(block)
        weight += _weight(block)
    yield part if is_whole else _without_contents(part), first_running, True


def _without_contents(blocks: list[Data]) -> list[Data]:
    """A part knows only its own headings. The bookmarks have them all."""
    return [block for block in blocks if block["kind"] != "contents"]


def _weight(value: Any) -> float:
    if isinstance(value, dict):
        is_picture = "svg" in value
        return len(value["svg"]) * _PICTURE_WEIGHT if is_picture else _weight([*value.values()])
    return sum(map(_weight, value)) if isinstance(value, list) else 40 + len(str(value))


def _short(text: str, most: int = _MOST_IN_MARGIN) -> str:
    return one_line(text if len(text) <= most else f"{text[: most - 1]}…")


def _printable(value: Any) -> Any:
    """Without control characters, and with no line break inside a figure."""
    if isinstance(value, dict):
        return {k: item if k in ("svg", "math") else _printable(item) for k, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    if not isinstance(value, str):
        return value
    text = "\n".join(one_line(line.lstrip(_TIED)) for line in value.split("\n"))
    text = _FIGURE.sub(lambda found: found[0].replace(" ", _TIED), _LONG_WORD.sub(r"\1…", text))
    return _TIED * (len(value) - len(value.lstrip(_TIED))) + text


def _page_count(content: bytes) -> int:
    from pypdf import PdfReader

    return len(PdfReader(io.BytesIO(content)).pages)


def _joined(parts: Sequence[bytes], total: bytes, is_archival: bool) -> bytes:
    """The first part brings the attachment and the marks of PDF/A. `total` is laid on each page."""
    from pypdf import PdfReader, PdfWriter
    from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject

    writer: Any = PdfWriter(clone_from=io.BytesIO(parts[0]), keep_initial_header=True)
    for part in parts[1:]:
        checkpoint()
        writer.append(io.BytesIO(part))
    overlay: Any = PdfReader(io.BytesIO(total)).pages[0]
    form, call = DecodedStreamObject(), DecodedStreamObject()
    form.set_data(overlay.get_contents().get_data())
    form[NameObject("/Subtype")], form[NameObject("/BBox")] = NameObject("/Form"), overlay.mediabox
    form[NameObject("/Resources")] = overlay["/Resources"].clone(writer)
    call.set_data(b"/Total Do\n")
    form_at, call_at = writer._add_object(form), writer._add_object(call)
    for page in writer.pages:
        pictures = page["/Resources"].setdefault(NameObject("/XObject"), DictionaryObject())
        pictures.get_object()[NameObject("/Total")] = form_at
        page[NameObject("/Contents")] = ArrayObject([call_at, page.raw_get("/Contents")])
    if is_archival:
        marks = writer.root_object["/Metadata"]
        marks.set_data(re.sub(rb"(?<=NPages>)\d+", b"%d" % len(writer.pages), marks.get_data()))
    else:
        del writer.root_object["/Metadata"]
    writer.write(out := io.BytesIO())
    return out.getvalue()
