"""What people write in a cell beside its value: footnotes, ditto marks, ticks, lines through it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ccfdesk.formats.tables.cells import struck
from ccfdesk.model.basics.names import folded

_RAISED = str.maketrans("0123456789+-−–()[]abcdefn", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾⁽⁾ᵃᵇᶜᵈᵉᶠⁿ")
_SIGNS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠⁿ†‡"
_MARK = re.compile(rf"[{_SIGNS}]+(?:, ?[{_SIGNS}]+)*(?:(?<![⁺⁻].)\)$)?|\(?\*+\)?(?=\s*(?:$|[;\[]))")
_BASE = re.compile(r"(?:[x×*·/]|per)\s*10$|(?<![^\W\d])[cm]?m$")
_DITTO = {'"', "''", "〃", "„", ",,", '-"-', "-„-", "-//-", "-do-", "do.", "↑", "^", "dto.", "dto"}
_DITTO |= {"ditto", "dito", "same", "sameasabove", "asabove", "seeabove", "idem", "s.o.", "wieoben"}
# Typed words, and a spreadsheet's TRUE and FALSE in its usual languages.
_YES = "yes true ja wahr oui vrai sí si verdadero vero sim verdadeiro waar sant sand sann tosi"
_YES += " tak prawda pravda igaz doğru evet да истина ✓ ✔ √ ☑ ✅ ● •"
_NO = "no false nein falsch non faux falso não nee onwaar nej nei falskt falsk usann epätosi nie"
_NO += " fałsz nepravda hamis yanlış hayır нет ложь ☐"
_TRUTH = {folded(word): words is _YES for words in (_YES, _NO) for word in words.split()}
_ERROR = re.compile(r"#+|#[¡¿]?[^\W\d_]+(?:[./_ -]+(?:0|[^\W\d_]+))*\.?[!?]?")
_NUMBERED_ERROR = re.compile(r"(Err|Fehl|Fout|Fel|Błąd|Chyba|Hiba|Virhe|Ошибка)\w* ?: ?5\d\d")


class Run(NamedTuple):
    """Characters of one font. None means that of the cell."""

    text: str
    is_struck: bool | None = None
    is_raised: bool = False


def text_of_runs(runs: Sequence[Run], is_struck: bool = False) -> str:
    """Raised characters become Unicode's own, so that every kind of file has them alike."""
    is_mixed = any(run.text.strip() and not run.is_raised for run in runs)
    texts = [_raised(run.text) if run.is_raised and is_mixed else run.text for run in runs]
    gone = [is_struck if run.is_struck is None else run.is_struck for run in runs]
    whole = "".join(texts).strip()
    rest = "".join(text for text, out in zip(texts, gone, strict=True) if not out).strip()
    return whole if rest == whole else struck(whole, rest)


def _raised(text: str) -> str:
    word = text.strip()
    if word in ("", "st", "nd", "rd", "th", "TM", "®"):
        return text
    raised = word.translate(_RAISED)
    return text.replace(word, raised if set(raised) <= {*_SIGNS, ",", " "} else "†")


def without_footnotes(text: str) -> str:
    """An exponent stays: it has a sign, or follows a 10 that multiplies or divides."""
    if text.isascii() and "*" not in text:
        return text

    def kept(mark: re.Match[str]) -> str:
        before = text[max(0, mark.start() - 12) : mark.start()]
        if mark[0][0] in "⁺⁻" or (mark[0][0].isdigit() and _BASE.search(before)):
            return mark[0]
        return (
            ")"
            if mark[0].endswith(")")
            and text.count("(") >= text.count(")") > 0
            and "(" not in mark[0]
            else ""
        )

    bare = _MARK.sub(kept, text).strip() if len(text) <= 1000 else text
    return text if bare in (text, "") else bare


def yes_or_no(cell: str) -> bool | None:
    return _TRUTH.get(folded(cell)) if len(cell) < 12 else None


def is_error(cell: str) -> bool:
    """A spreadsheet's error in any language, such as #REF!, #¡VALOR!, #N/D or Fehler:502."""
    if cell.startswith("#"):
        return 1 < len(cell) < 30 and cell == cell.upper() and bool(_ERROR.fullmatch(cell))
    return ":" in cell and bool(_NUMBERED_ERROR.fullmatch(cell[:30]))


def is_ditto(cell: str) -> bool:
    return 0 < len(cell) < 16 and folded(cell).replace(" ", "").replace("--", "-") in _DITTO
