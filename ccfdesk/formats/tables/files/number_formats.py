"""What a cell shows under its number format: the unit, the scale and the text around the digits.

Nothing is rounded, since the hidden digits are the better figure.
"""

import operator
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from ccfdesk.formats.tables.cells import Date, Number, Struck, struck

DATE = "yyyy-mm-dd"
BUILT_IN = dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), DATE)
BUILT_IN |= {9: "0%", 10: "0.00%"}
COMPARE = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|General|Standard|E[-+]0+|.', re.I | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\]", re.I)
_DIGITS = ("0", "#", "?", "general", "standard")


class _Section(NamedTuple):
    """The part of a format for one range of numbers. `texts` stand around the runs of digits."""

    condition: tuple[str, float] | None
    texts: tuple[str, ...]
    widths: tuple[int, ...]  # of each run, in digits that always show; 0 if it has decimals
    scale: float
    is_date: bool
    is_for_text: bool


def shown_number(number: float, code: str, from_1904: bool = False) -> str:
    if code in ("", "General"):
        return Number(f"{number:.15g}")
    section = _section_for(number, [each for each in _sections(code) if not each.is_for_text])
    if section is None:
        return Number(f"{number:.15g}")
    if section.is_date:
        epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        days = timedelta(number if 0 <= number < 2e6 else 0)
        return Date(f"{epoch + days:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))
    before, *between, after = section.texts if section.widths else (*section.texts, "")
    digits = f"{number * section.scale:.15g}"
    if not section.widths:
        if re.search(r"\w", before):
            return before.strip()
        return struck(digits, how="hidden by its format") if number else Number(digits)
    if digits.isdecimal():
        digits = digits.zfill(min(sum(section.widths), 20))
        for text, width in zip(between[::-1], _from_the_right(section), strict=False):
            at = re.search(rf"(?:\d\D*){{{width}}}$", digits) if width else None
            digits = digits[: at.start()] + text + at[0] if at else digits
    # Signs of currency, brackets and padding are ornament.
    before, after = (text if re.search(r"[\w%]", text) else "" for text in (before, after))
    return Number(f"{before}{digits}{after}".strip())


def shown_text(text: str, code: str) -> str:
    if "@" not in code or isinstance(text, Struck) or not text:
        return text
    fitting = (each.texts for each in _sections(code) if each.is_for_text)
    return text.join(next(fitting, ("", ""))).strip()


def _from_the_right(section: _Section) -> list[int]:
    return [sum(section.widths[at:]) for at in range(len(section.widths) - 1, 0, -1)]


def _section_for(number: float, sections: list[_Section]) -> _Section | None:
    """Without conditions, they are for positive numbers, negative ones and zero."""
    usual = [(">" if sections[2:] else ">=", 0.0), ("<", 0.0)]
    for at, section in enumerate(sections):
        is_last = at == len(sections) - 1 or at > 1
        condition = section.condition or (None if is_last else usual[at])
        if condition is None or COMPARE[condition[0]](number, condition[1]):
            return section
    return None


@lru_cache(maxsize=512)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: list[str]) -> _Section:
    condition, texts, runs, scale, is_date = None, [""], list[str](), 1.0, False
    for token in tokens:
        word, is_in_run = token.lower(), bool(runs) and not texts[-1]
        if word in (*_DIGITS, "@") or word.startswith(("e-", "e+")) or (word == "." and is_in_run):
            if not is_in_run:
                runs.append("")
                texts.append("")
            runs[-1] += word
        elif word == "," and is_in_run:
            runs[-1] += word
        elif said := _CONDITION.fullmatch(token):
            condition = said[1], float(said[2])
        elif re.fullmatch(r"[dmyhs]|\[[hms]+\]", word):
            is_date = True
        elif token[0] in '"\\':
            texts[-1] += token[1:].removesuffix('"') if token[0] == '"' else token[1:]
        elif len(token) == 1:
            texts[-1] += token
            scale *= 100 if token == "%" else 1
    # A comma that no digit follows divides by a thousand.
    scale /= 1000 ** min(9, len("".join(re.findall(r",+(?=\.|$)", "".join(runs[-1:])))))
    if any("?" in run for run in runs) and "/" in texts:  # a fraction
        texts, runs = [texts[0], texts[-1]], ["#"]
    widths = tuple(len(run) if set(run) == {"0"} else 0 for run in runs)
    return _Section(condition, tuple(texts), widths, scale, is_date, "@" in runs)
