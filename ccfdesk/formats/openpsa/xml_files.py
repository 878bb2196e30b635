"""XML files to elements, with no entities, nothing fetched, and limits on size and depth."""

import codecs
import gzip
import io
import json
import re
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from ccfdesk.formats import storage
from ccfdesk.model.basics.errors import InputError, quote

MAX_DEPTH = 100
MAX_TAGS = 1_000_000
MAX_FILES = 1000
_INCLUDES = ("{http://www.w3.org/2001/XInclude}include", "include")
_WHOLE_MODEL = (None, "xpointer(/opsa-mef/*)", "xpointer(opsa-mef/*)")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]{0,200}>")
_BARE_DOCTYPE = re.compile(r"<!DOCTYPE[^<>\[]{0,500}(?<!-)>")
_ROOTS = ("opsa-mef", "open-psa")
_SPACED = re.compile(r"""=\s*["']\s|\s["']\s*[/>\s]""")
_CUT_SHORT = (3, 5, 6)  # expat's codes


class Files:
    """The files of one model. The limits hold for all of them together."""

    def __init__(self) -> None:
        self._seen: set[Path] = set()
        self._bytes = self._tags = 0

    def model(self, path: Path) -> Element:
        root = self._read(path, path.parent, 0)
        if root.tag not in _ROOTS:
            raise InputError(
                f"This is not an Open-PSA model: it starts with {quote(root.tag)}, not opsa-mef."
            )
        return root

    def _read(self, path: Path, home: Path, depth: int) -> Element:
        content = _unpacked(storage.read_bytes(path))
        if path.resolve() in self._seen:
            raise InputError("The file is given or included twice.")
        self._seen.add(path.resolve())
        self._bytes += len(content)
        self._tags += content.count(b"<")
        if self._bytes > storage.MAX_BYTES or self._tags > MAX_TAGS or len(self._seen) > MAX_FILES:
            raise InputError(
                f"The model passes the limit of {storage.MAX_BYTES // 1_000_000} MB,"
                f" {MAX_TAGS:,} tags or {MAX_FILES:,} files."
            )
        text = _decoded(content)
        root = _parsed(text)
        if namespace := root.tag[: root.tag.find("}") + 1]:
            for element in root.iter():
                element.tag = element.tag.removeprefix(namespace)
        for element in root.iter() if _SPACED.search(text) else ():
            if element.tag != "attribute":  # which may hold users' text
                element.attrib = {key: value.strip() for key, value in element.items()}
        level, may_include = [root], "include" in text
        while level:
            if (depth := depth + 1) > MAX_DEPTH:
                raise InputError(f"The elements are nested more than {MAX_DEPTH} deep.")
            parents, level = level, [child for parent in level for child in parent]
            for parent in parents if may_include else ():
                parent[:] = [new for old in parent for new in self._spliced(old, path, home, depth)]
        return root

    def _spliced(self, element: Element, path: Path, home: Path, depth: int) -> list[Element]:
        if element.tag not in _INCLUDES:
            return [element]
        name = element.get("href") or element.get("file", "")
        try:
            if element.get("parse", "xml") != "xml" or element.get("xpointer") not in _WHOLE_MODEL:
                raise InputError("Only a whole XML file can be included.")
            included = self._read(_beside(name, path, home), home, depth)
        except InputError as error:
            raise error.at(f"The include of {quote(name)}") from None
        return list(included) if included.tag in _ROOTS else [included]


def _unpacked(content: bytes) -> bytes:
    """No more than is needed to tell that it passes the limit."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
            return packed.read(storage.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("The packed file is damaged or cut short.") from None


def _beside(name: str, path: Path, home: Path) -> Path:
    """The name is judged before the disk is asked: on Windows that could reach a server."""
    try:
        if not re.match(r"[/\\]|.*:", name, re.DOTALL):
            target = (path.parent / name.replace("%20", " ")).resolve()
            if target.is_relative_to(home.resolve()) and (target.is_file() or not target.exists()):
                return target
    except (OSError, RuntimeError):
        pass
    raise InputError("Only a file in the model's folder, or below it, can be included.")


def _decoded(content: bytes) -> str:
    """A byte-order mark or zero bytes outrank the declaration, which editors leave as it was."""
    encoding: str = json.detect_encoding(content)
    declared = _DECLARED.match(content)
    try:
        if declared and encoding == "utf-8":
            named = codecs.lookup(declared[1].decode()).name
            if named in ("punycode", "idna") or "escape" in named:
                raise LookupError
            encoding = encoding if named.startswith(("utf-16", "utf-32")) else named
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line}: the text is not {encoding.upper().removesuffix('-SIG')}. Save it as"
            ' UTF-8, or name its encoding, as in <?xml version="1.0" encoding="windows-1252"?>.'
        ) from None
    except (LookupError, UnicodeError):
        raise InputError("Line 1: the encoding that the file declares is not known.") from None


def _parsed(text: str) -> Element:
    """The parser never sees a DOCTYPE, so it knows no entity to expand and no file to fetch."""

    def blank(match: re.Match[str]) -> str:
        return re.sub(r".", " ", match[0])

    if not (text := text.rstrip("\x1a\x00 \t\r\n")):
        raise InputError("The file is empty.")
    if declaration := _DECLARATION.match(text):
        text = blank(declaration) + text[declaration.end() :]
    if "<!DOCTYPE" in (text := _BARE_DOCTYPE.sub(blank, text)):
        raise InputError(
            "The DOCTYPE declares entities or the like, which are not read. Remove it."
        )
    try:
        return fromstring(text)
    except ParseError as error:
        line, column = error.position
        cause = f"not valid XML ({str(error).partition(':')[0]})"
        if error.code in _CUT_SHORT:
            cause = "the file is cut short"
        raise InputError(f"Line {line}, column {column + 1}: {cause}.") from None
    except UnicodeError:
        raise InputError("The file holds half a character.") from None
