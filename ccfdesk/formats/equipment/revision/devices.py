"""A device's data, as far as a newer list speaks of it. All else of the device stays."""

from collections.abc import Collection
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.meanings import DANGEROUS
from ccfdesk.model.project.campaigns import kinds_of_tests, on_its_own
from ccfdesk.model.records.failure import Failure, ProofTest
from ccfdesk.model.records.nodes import Channel, Resource, coupling_of
from ccfdesk.model.records.requirements import DEVICE_FIGURES
from ccfdesk.model.structure.roles import with_role

_FIELDS = {  # each field of the failure data, and the columns that speak of it
    **dict.fromkeys(("q", "lambda_du"), DANGEROUS),
    "lambda_dd": ("lambda_dd", "lambda_d", "mttfd", "dc"),
    "lambda_su": ("lambda_su", "lambda_s"),
    "lambda_sd": ("lambda_sd", "lambda_s"),
    **{name: (name,) for name in ("mttr", "mrt", "on_detected", "useful_life")},
}
_RATINGS = {"device_type": "device_type", "systematic_capability": "capability", "source": "source"}
_OF_A_NOTE = {"note", "family", "maker", "model", "remark"}
_TESTS = {"proof test": "interval", "partial test": "partial", "overhaul": "overhaul"}


def with_listed_beta(node: Resource, listed: Resource) -> Resource:
    if "beta" in listed.assumed or not (new := listed.coupling):
        return node
    coupling = coupling_of(node)
    if (coupling.beta, new.beta_d or coupling.beta_d) != (new.beta, coupling.beta_d):
        coupling = replace(coupling, beta=new.beta, beta_d=new.beta_d, estimate=None)
    return replace(node, coupling=coupling, assumed=tuple(a for a in node.assumed if a != "beta"))


def with_listed_data(node: Any, listed: Channel | Resource, given: Collection[str]) -> Any:
    """`given` are the roles of the list's columns."""
    old = node.data
    data = {
        f: getattr(listed.data, f) for f, roles in _FIELDS.items() if any(r in given for r in roles)
    }
    failure = replace(old, tests=_tests(old, listed.data, given), law="", **data)
    mttr = failure.mttr or listed.data.mttr or (old.mttr if failure.lambda_dd else 0.0)
    ratings = {field: getattr(listed, field) for field, role in _RATINGS.items() if role in given}
    note = _note(node.note, listed.note, given)
    if any(getattr(failure, field) != getattr(old, field) for field in DEVICE_FIGURES):
        node = replace(node, device=None, source="", caveats=())
    elif any(getattr(node, field) != value for field, value in ratings.items()) or (
        node.device and "model" in given and node.device not in listed.note
    ):
        node = replace(node, device=None)
    if ratings.get("source", node.source) != node.source:
        node = replace(node, caveats=())
    typed = {"lambda_du", "q", *["mttr"] * ("mttr" in given), *["tests"] * ("interval" in given)}
    assumed = (
        *(a for a in node.assumed if a not in typed),
        *(a for a in listed.assumed if a in typed),
    )
    marks = {
        f: getattr(listed, f)
        for f in ("control", "person", "caveats")
        if f in given and hasattr(node, f)
    }
    node = replace(
        node,
        failure=replace(failure, mttr=mttr),
        assumed=tuple(dict.fromkeys(assumed)),
        note=note,
        **ratings,
        **marks,
    )
    if isinstance(listed, Channel) and listed.stage not in (None, node.stage):
        return with_role(node, listed.stage) if "role" in given or not node.stage else node
    return node


def _note(ours: str, listed: str, given: Collection[str]) -> str:
    """A list that names another maker or model describes another device."""
    old, new = ours.splitlines(), listed.splitlines()
    if _OF_A_NOTE.isdisjoint(given) or set(new) <= set(old):
        return ours
    description = old[:1] if "note" not in given and len(old) > len(new) else []
    return "\n".join(dict.fromkeys((*description, *new)))


def _tests(ours: Failure, listed: Failure, given: Collection[str]) -> tuple[ProofTest, ...]:
    """The proof test, the partial test and the overhaul, each as far as the list speaks of it."""

    def of_kind(data: Failure, kind: str) -> list[ProofTest]:
        return [t for t, own in zip(data.tests, kinds_of_tests(data), strict=True) if own == kind]

    tests: list[ProofTest] = []
    for kind, role in _TESTS.items():
        old = of_kind(ours, kind)
        new = of_kind(listed, kind) if role in given else old
        if kind == "proof test" and old and new:
            unsaid = (field for field in ("first", "coverage", "bypass") if field not in given)
            new = [replace(new[0], **{field: getattr(old[0], field) for field in unsaid})]
        # A test that is as it was stays in its campaign.
        is_same = [*map(on_its_own, old)] == [*map(on_its_own, new)]
        tests += old if is_same else map(on_its_own, new)
    return ours.tests if set(tests) == set(ours.tests) else tuple(tests)
