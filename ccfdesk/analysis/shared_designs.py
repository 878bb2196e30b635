"""Devices of one model that back each other up, and have no common design drawn yet."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from ccfdesk.analysis.ccf.redundancy import Redundancy, bits, connected_sets
from ccfdesk.analysis.doubts.twins.no_group import design_beta
from ccfdesk.analysis.lopa.joining import joined
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.editing import edits
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.project.function_edits import free_function_name
from ccfdesk.model.records.dependence import Coupling
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Resource
from ccfdesk.model.structure.graph import below, system_node
from ccfdesk.progress import checkpoint


class SharedDesign(NamedTuple):
    model: str
    devices: tuple[str, ...]
    coupling: Coupling
    resource: str | None  # a design that some devices of the model have already

    def added_to(self, project: Document) -> Document:
        name = self.resource or free_function_name(project, f"Design of {self.model}")
        if self.resource is None:
            design = Resource(id=name, kind="design", coupling=self.coupling)
            project = replace(project, nodes=(*project.nodes, design))
        lacking = [device for device in self.devices if name not in project.by_id[device].needs]
        return edits.change(project, lacking, lambda n: replace(n, needs=(*n.needs, name)))


def shared_designs(drawings: Drawings) -> list[SharedDesign]:
    """For the twins within a function, and across the layers of a cause."""
    project, alike = drawings.project, defaultdict[str, set[str]](set)
    unlike: dict[tuple[str, ...], str] = {}
    models = {n.id: model for n in project.nodes if (model := getattr(n, "device", None))}
    designs = {name: _designs_of(project, name) for name in models}
    for drawing in _structures(drawings) if models else ():
        checkpoint()
        for model, twins, are_alike in _twins(drawing, models):
            if set.intersection(*map(designs.__getitem__, twins)):
                continue
            if are_alike:
                alike[model].update(twins)
            else:
                unlike[twins] = model

    def offer(model: str, names: Collection[str], are_alike: bool) -> SharedDesign:
        devices = tuple(sorted(names, key=drawings.place.__getitem__))
        for design in sorted(set().union(*map(designs.__getitem__, names))) if are_alike else ():
            coupling = getattr(project.by_id[design], "coupling", None)
            is_of_model = {models.get(user) for user in project.users[design]} == {model}
            if coupling and is_of_model and not coupling.group_all:
                return SharedDesign(model, devices, coupling, design)
        beta = design_beta(project.by_id[devices[0]])
        return SharedDesign(model, devices, Coupling(beta=beta, group_all=not are_alike), None)

    return [
        *(offer(model, names, True) for model, names in alike.items()),
        *(offer(model, names, False) for names, model in unlike.items()),
    ]


def _twins(
    drawing: Document, models: Mapping[str, str]
) -> Iterator[tuple[str, tuple[str, ...], bool]]:
    """Each set with its model, and whether the drawing takes them for alike by their families.

    Unlike ones must be told to form a group. That is right only if none is in series with another.
    """
    redundancy = Redundancy(drawing, filter(None, [system_node(drawing)]))
    of_model = defaultdict[str, int](int)
    for index in bits(redundancy.backed_up):
        if model := models.get(redundancy.nodes[index].id):
            of_model[model] |= 1 << index
    for model, among in of_model.items():
        for mask in connected_sets(among, redundancy.partners.__getitem__):
            like_sets = list(connected_sets(mask, redundancy.peers))
            in_series = any(mask & ~redundancy.partners[at] & ~(1 << at) for at in bits(mask))
            if like_sets == [mask] or in_series:
                yield from ((model, redundancy.names(own), True) for own in like_sets)
            else:
                yield model, redundancy.names(mask), False


def _designs_of(project: Document, device: str) -> set[str]:
    nodes = map(project.by_id.__getitem__, project.by_id[device].needs)
    resources = below(project, [node.id for node in nodes if isinstance(node, Resource)])
    return {name for name in resources if getattr(project.by_id[name], "kind", "") == "design"}


def _structures(drawings: Drawings) -> Iterator[Document]:
    yield from (drawings.drawing(name, with_orphans=False) for name in drawings.functions)
    causes = (cause for scenario in drawings.project.scenarios for cause in scenario.causes)
    for parties in dict.fromkeys(cause.parties for cause in causes if cause.parties[1:]):
        with suppress(InputError):  # a layer that is not drawn yet has no twins
            yield joined(drawings, parties).document
