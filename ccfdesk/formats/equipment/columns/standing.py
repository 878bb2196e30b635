"""Whether a worksheet's words give a layer its credit, deny it, or leave that open."""

import re

from ccfdesk.formats.tables.marks import yes_or_no
from ccfdesk.model.basics.names import folded

NO_CREDIT = re.compile(
    r"\b(propos(ed|al)|recommend(ed|ation)s?|planned|future|pending|rejected|removed|deleted|tb[cd]"
    r"|(not|non|no)[ -](yet |an? )?(ipls?|credit\w*|install\w*|independent|valid"
    r"|implemented|in place)"
    r"|to be (install|add|implement|fitt)ed|uncredited|bypassed|out of service|safeguard only"
    r"|geplant|vorgeschlagen|empfohlen|propuest[ao]|proposée?|prévue?"
    r"|pendiente|previst[ao]|propost[ao]|recomendad[ao]|futur[ao]|recommandée?|voorgesteld)\b"
)
_CREDIT = {"y", "j", "x", "ipl", "existing", "installed", "in place", "in service", "credited"}
_CREDIT |= {"valid", "implemented", "as built", "vorhanden", "bestand", "1"}


def standing_of(cell: str) -> bool | None:
    """True if the whole cell says that the layer counts, False if that it does not."""
    word = folded(cell[:60])
    if word in ("n", "0", "new", "neu", "safeguard") or NO_CREDIT.fullmatch(word):
        return False
    return word in _CREDIT or yes_or_no(word)
