"""The text of a CSV file, which seldom says how it is encoded."""

import codecs
import contextlib
import json
import re

from ccfdesk.formats.storage import decode_text
from ccfdesk.model.basics.errors import InputError

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Mac)",
}
_LAMBDA = re.compile(r"λ[ _]?[DS]", re.IGNORECASE)
# What a wrong code page makes of words: heaps of accents, mixed scripts or cases, rare signs.
_GARBLED = re.compile(
    r"[\u00c0-\u024f](?=[\u00c0-\u024f]{2})|[a-zA-Z](?=[\u0370-\ud7ff])(?![λβ\u2000-\u206f])"
    r"|[а-яα-ωß-ÿ](?=[А-ЯΑ-ΩÀ-Þ])|[\x80-\x9f¡-¦¨ª¬¯´¶¸¹¼-¿ƒ†‡ˆ‰‹›˜ˇ˘˛˝˙Ђ-Џђ-џ\uff61-\uff9f\ue000-\uf8ff]"
    r"|[\uac00-\ud7a3](?=[\u4e00-\u9fff])|[\u4e00-\u9fff](?=[\uac00-\ud7a3])"
)


def decode_table(content: bytes, code_page: str = "") -> tuple[str, str]:
    """The text, and the code page if it is not Unicode: the one given, or else the likeliest."""
    if json.detect_encoding(content) != "utf-8":
        return decode_text(content), ""
    with contextlib.suppress(UnicodeDecodeError):
        return content.decode(), ""
    sample = b"\n".join([line for line in content[:500_000].splitlines() if not line.isascii()])
    code_page = code_page or min(CODE_PAGES, key=lambda page: _oddness(sample[:20_000], page))
    try:
        return _decode(content, code_page), code_page
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line}: the text is neither UTF-8 nor {CODE_PAGES[code_page]}."
            " Save it again as CSV UTF-8."
        ) from None


def _decode(content: bytes, code_page: str) -> str:
    if code_page != "cp1252":
        return content.decode(code_page)
    # A line added to a UTF-8 file by an old editor must not split one name into two.
    return content.decode("utf-8", "ccfdesk-western")


def _western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("ccfdesk-western", _western)


def _oddness(sample: bytes, code_page: str) -> int:
    text = (
        _decode(sample, code_page) if code_page == "cp1252" else sample.decode(code_page, "replace")
    )
    return len(_GARBLED.findall(text)) + 5 * text.count("\ufffd") - 5 * len(_LAMBDA.findall(text))
