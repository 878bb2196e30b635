"""A project as the terminal shows it."""

from collections.abc import Iterator, Mapping
from typing import Any

from ccfdesk.analysis.solve.goal import band_name
from ccfdesk.model.basics.units import YEAR
from ccfdesk.model.structure.wording import columns


def project_summary(found: Mapping[str, Any]) -> Iterator[str]:
    """From the lists `functions` and `scenarios` of the JSON."""
    functions = [
        (f["id"], "", "", f["error"])
        if "error" in f
        else (f["id"], _figure(f), band_name(f["sil"]), _state(f.get("verdict")))
        for f in found["functions"]
    ]
    yield from columns([("Function", "PFD_avg or PFH", "Band", ""), *functions])
    rows = [("Scenario, per year", "Product", "Exact", "Tolerable", "")]
    for each in found["scenarios"]:
        if "error" in each:
            rows.append((each["id"], "", "", "", each["error"]))
            continue
        state = {True: "tolerable", False: "not tolerable", None: "not shown to be tolerable"}
        figures = (_yearly(each[key]) for key in ("product", "frequency", "tolerable"))
        rows.append((each["id"], *figures, state[each["meets"]] if "meets" in each else ""))  # type: ignore[arg-type]
        rows += [
            (f"  {c['name']}", _yearly(c["product"]), _yearly(c["frequency"]), "", "")
            for c in each["causes"]
        ]
    yield from ["", *columns(rows)] if rows[1:] else []
    for each in found["scenarios"]:
        yield from ["", each["text"]] if "text" in each and not each["meets"] else []


def _figure(function: Mapping[str, Any]) -> str:
    pfh = f", {function['pfh']:.3e} /h" if function.get("pfh") is not None else ""
    return f"{'at most ' if 'bounds' in function else ''}{function['pfd_avg']:.3e}{pfh}"


def _state(verdict: Mapping[str, Any] | None) -> str:
    return str(verdict["headline"]) if verdict else ""


def _yearly(frequency: float | None) -> str:
    return "" if frequency is None else f"{frequency * YEAR:.3e}"
