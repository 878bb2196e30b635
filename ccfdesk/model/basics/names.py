"""When two names mean one thing, and when they only nearly do."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache

from ccfdesk.model.basics.errors import one_line

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_TYPOGRAPHY = str.maketrans("‐‑‒–—−‘’“”ı", "------''\"\"i", "\u0307")
_LOOKALIKES = str.maketrans("авекмнорстухαβεζηικμνορτυχ", "abekmhopctyxabezhikmnoptyx")


def tidy(text: str) -> str:
    """Without stray, doubled or invisible spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(one_line(text).split())


@lru_cache(maxsize=1 << 16)
def folded(name: str) -> str:
    """Equal for names that differ only in spacing, letter case or typography."""
    name = tidy(name).casefold()
    return name if name.isascii() else unicodedata.normalize("NFKC", name).translate(_TYPOGRAPHY)


@lru_cache(maxsize=4096)
def family_key(family: str | None) -> str:
    """Equal for one family, however it is spelt; empty for none."""
    return folded(family or "").replace(" ", "")


def usual_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each folded name, the way in which it is most often written."""
    usual: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        usual.setdefault(folded(name), name)
    return usual


def near_duplicates(names: Iterable[str]) -> list[tuple[str, ...]]:
    """The sets of names that differ only in case, punctuation, accents or leading zeros."""
    alike = defaultdict(list)
    for name in dict.fromkeys(names):
        bare = unicodedata.normalize("NFKD", folded(name)).translate(_LOOKALIKES)
        # Numbers stay apart, since 1.11 and 11.1 are different places.
        parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", bare))
        alike[tuple(part.lstrip("0") for part in parts) or name].append(name)
    return [tuple(group) for group in alike.values() if len(group) > 1]


def in_natural_order(name: str) -> str:
    """A sorting key by which PT-2 comes before PT-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
