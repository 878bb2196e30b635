"""A channel and its failure data, from the values of its row."""

from ccfdesk.formats.equipment.columns.meanings import DANGEROUS, MEANINGS
from ccfdesk.formats.equipment.columns.rows import Entry
from ccfdesk.model.basics.errors import quote
from ccfdesk.model.editing.catalogue import DEFAULT_MTTR
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel

_RATES = ("lambda_du", "lambda_d", "mttfd")


def channel_of(entry: Entry) -> Channel:
    values = entry.values
    failure, assumed = _failure(entry), values.get("assumed", ())
    if failure.lambda_dd and "mttr" not in values:
        assumed = tuple(dict.fromkeys((*assumed, "mttr")))
    make = " ".join(values[role] for role in ("maker", "model") if role in values)
    said = (values.get("note"), values.get("family"), make, values.get("remark"))
    return Channel(
        id=entry.tag,
        failure=failure,
        assumed=assumed,
        note="\n".join(filter(None, said)),
        source=values.get("source", ""),
        device_type=values.get("device_type"),
        systematic_capability=values.get("capability"),
        role=values.get("role"),
        control=values.get("control", False),
        person=values.get("person", False),
        caveats=values.get("caveats", ()),
    )


def stand_in(entry: Entry) -> str | None:
    """The role of the figure that stands in for the rates of a row that has none."""
    given = [role for role in DANGEROUS if role in entry.values]
    if given[:2] == ["pfd", "pfh"]:
        return "pfh" if entry.values.get("mode", "low") != "low" else "pfd"
    return given[0] if given and given[0] not in (*_RATES, "q") else None


def _failure(entry: Entry) -> Failure:
    values = entry.values
    hidden, detected = _dangerous_rates(entry)
    if detected and values.get("mttr") == 0:
        raise entry.error("mttr", "λ DD needs a time to restore that is more than 0.")
    tests = []
    if "interval" in values:
        first, coverage = values.get("first"), values.get("coverage", 1.0)
        tests += [ProofTest(values["interval"], first, coverage, values.get("bypass", 0.0))]
    elif values.get("bypass"):
        raise entry.error("bypass", "a bypass per test needs a test interval.")
    if "partial" in values:
        if "partial_coverage" not in values:
            raise entry.error("partial", "a partial test needs its coverage.")
        tests += [ProofTest(values["partial"], coverage=values["partial_coverage"])]
    if "overhaul" in values:
        tests += [ProofTest(values["overhaul"], replaces=True)]
    unseen, seen = _parts(entry, "lambda_s", "lambda_su", "lambda_sd", values.get("lambda_s"))
    return Failure(
        q=values.get("pfd" if stand_in(entry) == "pfd" else "q", 0.0),
        lambda_du=hidden,
        lambda_dd=detected,
        lambda_su=unseen,
        lambda_sd=seen,
        mttr=values.get("mttr", DEFAULT_MTTR if detected else 0.0),
        mrt=values.get("mrt", 0.0),
        tests=tuple(tests),
        on_detected=values.get("on_detected"),
        useful_life=values.get("useful_life"),
    )


def _dangerous_rates(entry: Entry) -> tuple[float, float]:
    values, instead = entry.values, stand_in(entry)
    if values.keys().isdisjoint(DANGEROUS):
        role = next((role for role in DANGEROUS if role in entry.columns), None)
        cure = "If it is 0, write 0." if role else "No other table has a row for it or its model."
        label = MEANINGS[role or "lambda_du"].label
        raise entry.error(role or "model", f"{quote(entry.tag)} has no {label}. {cure}")
    if instead == "pfh":
        return values["pfh"], values.get("lambda_dd", 0.0)
    total, dc = values.get("lambda_d"), values.get("dc", 0.0)
    if "mttfd" in values and total is None:
        return _parts(entry, "mttfd", "lambda_du", "lambda_dd", 1 / values["mttfd"], dc)
    hidden, detected = _parts(entry, "lambda_d", "lambda_du", "lambda_dd", total, dc)
    if total is None and "lambda_dd" not in values and dc < 1:
        detected = hidden * dc / (1 - dc)
    return hidden, detected


def _parts(
    entry: Entry, role: str, first: str, second: str, total: float | None, dc: float = 0.0
) -> tuple[float, float]:
    """The undetected and the detected part, of which the row may give one, or only the total."""
    hidden, detected = entry.values.get(first), entry.values.get(second)
    if total is None:
        return hidden or 0.0, detected or 0.0
    if hidden is None:
        hidden = total * (1 - dc) if detected is None else max(0.0, total - detected)
    if detected is None:
        detected = max(0.0, total - hidden)
    if abs(hidden + detected - total) > 0.05 * total:  # more than rounding explains
        whole, one, other = (MEANINGS[each].label for each in (role, first, second))
        verb = "does not give" if role == "mttfd" else "is not"
        raise entry.error(role, f"{whole} {verb} the sum of {one} and {other}.")
    return float(f"{hidden:.14g}"), float(f"{detected:.14g}")
