"""Which devices and scenarios a doubt is about, so that it lands where it matters."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from ccfdesk.formats.equipment.reshape.crosses import Matrix
from ccfdesk.formats.equipment.structure.drawing import Drawing
from ccfdesk.formats.tables.cells import Place
from ccfdesk.formats.tables.ledger import Finding
from ccfdesk.model.basics.names import folded
from ccfdesk.model.project.drawings import Drawings
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.nodes import Voter


class Scope(NamedTuple):
    """With neither, it is the whole file."""

    nodes: tuple[str, ...] = ()
    scenarios: tuple[str, ...] = ()


class Reach:
    """`names` has the project's name for each node and function of the list.

    `scenario_rows` has the scenario into which each row of a worksheet went.
    """

    def __init__(
        self,
        project: Document,
        drawing: Drawing | None,
        matrices: Iterable[Matrix],
        names: Mapping[str, str],
        scenario_rows: Mapping[Place, str],
    ) -> None:
        self._project, self._names = project, names
        self.drawings = Drawings(project)
        self.devices: dict[Place, dict[str, None]] = {}  # by row, and by table
        self.rows: dict[str, list[Place]] = {}  # by function or scenario of the file
        self.scenarios: dict[Place, dict[str, None]] = {}
        for row, scenario in scenario_rows.items():
            for place in (row, Place(row.table)):
                self.scenarios.setdefault(place, {})[scenario] = None
        if drawing:
            self._add_list(drawing, matrices)
        # What stands beside the table of one function, among others, is about that function.
        tables = Counter(
            Place(key) for rows in self.rows.values() for key in {r.table for r in rows}
        )
        self._among_several = {
            place for place, users in tables.items() if users == 1 < len(self.rows)
        }
        named = (node.id for node in project.nodes if not isinstance(node, Voter))
        self._named = {folded(n): n for n in (*named, *self.drawings.functions) if len(n) > 2}

    def _add_list(self, drawing: Drawing, matrices: Iterable[Matrix]) -> None:
        devices = (e for each in drawing.subsystems for e in each.devices)
        for device in (*devices, *drawing.devices.values()):
            tag = self._names.get(drawing.tag_of(device), drawing.tag_of(device))
            for entry in (device, *device.joined):
                table = entry.reader.table
                for place in (table.place(entry.row), table.place()):
                    self.devices.setdefault(place, {})[tag] = None
        crossed: dict[Place, list[Place]] = {}
        for matrix in matrices:
            for number, entries in matrix.entries.items():
                place = Place(matrix.table.key, number)
                for row in (entry.reader.table.place(entry.row) for entry in entries):
                    self.devices.setdefault(place, {}).update(self.devices.get(row, {}))
                    crossed.setdefault(row, []).append(place)
        for name, subsystems in drawing.functions.items():
            held = (e for each in subsystems for d in each.devices for e in (d, *d.joined))
            rows = [entry.reader.table.place(entry.row) for entry in held]
            rows += [place for row in rows for place in crossed.get(row, ())]
            self.rows[self._names[drawing.ids[name]]] = [*dict.fromkeys(rows)]

    def scope(self, finding: Finding) -> Scope:
        nodes = {self._names.get(name, name): None for name in finding.nodes}
        scenarios: dict[str, None] = {}
        for place in () if nodes else dict.fromkeys(Place(*each[:2]) for each in finding.places):
            is_known = place in self.devices or place in self.scenarios
            is_beside = not is_known or (place.row is None and place in finding.places)
            place = Place(place.table) if is_beside else place
            if is_beside and place not in self._among_several:
                return Scope()
            nodes |= self._only_in(place) if is_beside else self.devices.get(place, {})
            scenarios |= self.scenarios.get(place, {})
        if finding.key.startswith(
            ("column:", "comment:", "text")
        ):  # it may speak of another row's device
            nodes |= dict.fromkeys(self._spoken_of(finding.subjects))
        return Scope(tuple(n for n in nodes if n in self._project.by_id), tuple(scenarios))

    def _only_in(self, table: Place) -> dict[str, None]:
        """Its devices that the fewest others share."""
        used_in, tags = self.drawings.used_in, self.devices.get(table, {})
        least = min((len(used_in[tag]) for tag in tags), default=0)
        return {tag: None for tag in tags if len(used_in[tag]) == least}

    def _spoken_of(self, texts: Iterable[str]) -> Iterable[str]:
        for text in map(folded, texts):
            words = re.findall(r"[\w/-]+(?:\.\w+)*", text)
            pairs = (f"{a} {b}" for a, b in pairwise(words))
            for name in filter(None, map(self._named.get, (text, *words, *pairs))):
                yield from self._own_nodes(name) if name in self.drawings.functions else [name]

    def _own_nodes(self, function: str) -> list[str]:
        """One node by which a doubt reaches the function, and as few others as can be."""
        used_in = self.drawings.used_in
        return sorted(self.drawings.cone(function), key=lambda name: len(used_in[name]))[:1]
