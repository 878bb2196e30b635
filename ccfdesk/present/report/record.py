"""What the calculation record of a project tells of each function, and what it tells once."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.model.editing import edits
from ccfdesk.model.records.document import SETTINGS
from ccfdesk.model.records.nodes import Markov, Output, Resource
from ccfdesk.present.blocks import Sentence

_OWN_WORDS = ("doubts", "specification")


class Likeness(NamedTuple):
    """How a function's record rests on that of an earlier one."""

    reference: Sentence
    sections: tuple[str, ...]  # the keys of those that it still has


def likenesses(functions: Iterable[tuple[str, Assessment]]) -> Iterator[Likeness | None]:
    """For each function; None for the first of its kind."""
    first: dict[Hashable, str] = {}
    for name, assessment in functions:
        shape, data = _signature(assessment)
        like, twin = first.setdefault(shape, name), first.setdefault((shape, data), name)
        if twin != name:
            text = f"It differs from {twin} only in its names, so the calculation is the same."
            yield Likeness(Sentence(text), _OWN_WORDS)
        elif like != name:
            text = (
                f"It has the votes, links and groups of {like}, and is calculated in the same way,"
                " with the failure data on its own page."
            )
            yield Likeness(Sentence(text), (*_OWN_WORDS, "cut_sets"))
        else:
            yield None


def _signature(assessment: Assessment) -> tuple[str, str]:
    """The function without its names: its shape, and its failure data and settings."""
    document, survey = assessment.document.substance, assessment.survey
    place = {name: str(at) for at, name in enumerate(survey.counted)}
    nodes = [document.by_id[name] for name in survey.counted]
    if survey.worked_on or any(isinstance(node, Markov | Output) for node in nodes):
        return repr(nodes), repr(document)  # these hold names in further places
    shape: list[object] = [document.purpose, document.demand_mode]
    data: list[object] = [getattr(document, key) for key in SETTINGS if key != "specification"]
    for node in nodes:
        bare = edits.relinked(node, lambda name: [place.get(name, name)])
        bare = replace(bare, id="", source="", device=None, caveats=())
        bare = replace(bare, family=None) if hasattr(bare, "family") else bare
        data.append(bare)
        bare = replace(bare, failure=None, device_type=None, systematic_capability=None, assumed=())
        shape.append(replace(bare, coupling=None) if isinstance(bare, Resource) else bare)
    shape += [(place.get(g.resource), [*map(place.get, g.members)], g.model) for g in survey.groups]
    return repr(shape), repr([document.mission_time, data])
