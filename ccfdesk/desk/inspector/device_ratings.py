"""The fields that a node and a device of the library share."""

from collections.abc import Callable, Iterator
from typing import Any

from ccfdesk.desk.forms.fields import Choice, Field

SOURCE_TIP = "Where the failure data comes from: a certificate, a data book, field records."
_RATINGS: dict[str, tuple[str, str, dict[Any, str]]] = {
    "device_type": (
        "Type",
        "A: simple, with well-known ways to fail. B: complex, such as all that runs software.",
        {None: "not given", "A": "A (simple)", "B": "B (complex)"},
    ),
    "systematic_capability": (
        "Capability (SC)",
        "The systematic capability, as the supplier states it: the highest SIL it may serve.",
        {None: "not given"} | {level: f"SC {level}" for level in range(1, 5)},
    ),
}


def rating_fields(
    read: Callable[[str], object], setter: Callable[[str], Callable[[Any], object]]
) -> Iterator[Field]:
    for field, (label, tip, options) in _RATINGS.items():
        yield Choice(label, tip, read(field), options, setter(field))
