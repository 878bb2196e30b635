"""The XML parts of a zipped workbook, streamed within limits."""

import zipfile
from collections.abc import Callable
from xml.parsers import expat

from ccfdesk.formats.foreign import PASSWORD
from ccfdesk.formats.tables.files.grid import DAMAGED
from ccfdesk.model.basics.errors import InputError

MAX_UNPACKED = 50_000_000
MAX_ELEMENTS = 2_500_000
Attributes = dict[str, str]


class Archive:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in archive.filelist}
        self._unpacked = self._elements = 0

    def check_unpacked(self, more: int) -> None:
        if self._unpacked + more > MAX_UNPACKED:
            raise InputError(
                f"The workbook unpacks to over the limit of {MAX_UNPACKED // 1_000_000} MB."
                " Save the sheet with the list on its own."
            )

    def read(self, name: str) -> bytes:
        part = self.parts[name]
        self.check_unpacked(part.file_size)  # zipfile gives no more than the stated size
        self._unpacked += part.file_size
        if part.flag_bits & 1:
            raise InputError(PASSWORD)
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(DAMAGED)
        with self._archive.open(part) as file:
            return file.read(part.file_size)

    def stream(
        self,
        name: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object],
        text: Callable[[str], object],
    ) -> None:
        content = self.read(name)
        self._elements += content.count(b"<") - content.count(b"</")
        parse_xml(content, start, end, text, self._elements)

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str, str], object] = lambda _tag, _text: None,
    ) -> None:
        """Tags lose their prefix. `end` gets the text since the last opening tag."""
        text: list[str] = []

        def opened(tag: str, given: Attributes) -> None:
            text.clear()
            start(local(tag), given)

        self.stream(name, opened, lambda tag: end(local(tag), "".join(text[:50])), text.append)

    def tags(self, name: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        self.parse(name, lambda tag, given: found.append((tag, given)))
        return found


def parse_xml(
    content: bytes,
    start: Callable[[str, Attributes], object],
    end: Callable[[str], object],
    text: Callable[[str], object],
    elements: int,
) -> None:
    """`elements` counts those of the whole workbook so far."""

    def refuse(*_: object) -> None:
        raise InputError("The workbook holds a document type declaration, which is not read.")

    if elements > MAX_ELEMENTS:
        raise InputError(f"The workbook is over the limit of {MAX_ELEMENTS:,} XML elements.")
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.buffer_text = True
    parser.Parse(content, True)


def local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag
