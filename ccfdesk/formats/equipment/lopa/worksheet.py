"""The rows of a LOPA worksheet as the scenarios of a project."""

import re
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.tables.cells import Place, Row
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import NAMES_A_FUNCTION, is_nothing
from ccfdesk.model.basics.errors import InputError, count, quote, suggestion
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.basics.units import PROBABILITY
from ccfdesk.model.editing.edits import free_name
from ccfdesk.model.project.scenario_edits import read_modifiers, read_per_year, without_lost_layers
from ccfdesk.model.records.document import Document, Function
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.scenarios import USUAL_LAYERS, Cause, Modifier, Scenario

_CONTROL = re.compile(r"bpcs|dcs|control (loop|system)")
_OF_LAYERS = ("layer", "layer_pfd", "modifier")
_A_FUNCTION = re.compile(r"(?i)\b(sif|sis)\b")


class Worksheets:
    """A layer that the project has is that function or node. Any other becomes a simple one."""

    def __init__(self, project: Document, ledger: Ledger) -> None:
        self._project, self._ledger = project, ledger
        self._known = {
            folded(name): name for name in (*project.by_id, *(f.id for f in project.functions))
        }
        self._taken = set(self._known.values())
        self._layers: dict[tuple[str, float], Channel] = {}
        self._functions: dict[str, Function] = {}
        self._scenarios: dict[str, Scenario] = {}

    def read(self, reader: RowReader) -> None:
        table, scenario = reader.table, None
        layers = {at for at, c in enumerate(reader.columns) if c.role in _OF_LAYERS}
        further = [r for r in table.remarks if layers >= {at for at, c in enumerate(r.cells) if c}]
        table.remarks = [row for row in table.remarks if row not in further]
        for row in sorted((*table.rows, *further)):
            if table.is_left_out(row, reader.at.get("cause", 0)):
                continue
            said = {
                role: self._text(reader, row, at)
                for role, at in reader.at.items()
                if role in ("scenario", "consequence", "severity", "cause")
            }
            if name := said.get("scenario" if "scenario" in reader.at else "consequence"):
                scenario = self._scenarios.setdefault(folded(name), Scenario(name))
            elif scenario is None:
                raise table.error(row, reader.at.get("scenario"), "the row names no scenario.")
            scenario = self._with_row(scenario, reader, row, said)
            self._scenarios[folded(scenario.id)] = scenario

    def project(self) -> Document:
        """A scenario of a name that it has already takes that one's place."""
        project, old = self._project, {folded(s.id): s for s in self._project.scenarios}
        layers = {layer.id: layer for layer in self._layers.values()}
        new = {k: replace(s, id=old[k].id) if k in old else s for k, s in self._scenarios.items()}
        after = replace(
            project,
            nodes=tuple(({node.id: node for node in project.nodes} | layers).values()),
            functions=(*project.functions, *self._functions.values()),
            scenarios=tuple((old | new).values()),
        )
        if not after.functions:
            raise InputError(
                "This is a LOPA worksheet, and its scenarios belong to a project. Open the "
                "project or"
                " its equipment list first, and import the worksheet into that."
            )
        return without_lost_layers(project, after)

    def _text(self, reader: RowReader, row: Row, at: int) -> str:
        try:
            cell = reader.table.text(row, at)
        except InputError as error:
            raise reader.table.error(row, at, error) from None
        return (
            ""
            if is_nothing(cell)
            else tidy(
                cell[:1000].replace(
                    "\n",
                    "; " if reader.columns[at].role in _OF_LAYERS else " ",
                )
            )
        )

    def _frequency(self, reader: RowReader, row: Row, role: str) -> float | None:
        if role not in reader.at or not self._text(reader, row, at := reader.at[role]):
            return None
        try:
            text, unsure = reader.table.number(row, at)
            unit = reader.columns[at].unit if is_number(text) else ""
            return read_per_year(f"{text} {unit}".strip(), unsure)
        except InputError as error:
            raise reader.table.error(row, at, error) from None

    def _with_row(
        self, scenario: Scenario, reader: RowReader, row: Row, said: dict[str, str]
    ) -> Scenario:
        table, tolerable = reader.table, self._frequency(reader, row, "tolerable")
        if tolerable is not None and scenario.tolerable not in (None, tolerable):
            cause = f"{quote(scenario.id)} has another tolerable frequency above."
            raise table.error(row, reader.at["tolerable"], cause)
        causes = scenario.causes
        origin = self._origin(reader, row)
        layers = tuple(dict.fromkeys(self._layers_of(reader, row, scenario.id)))
        modifiers = tuple(self._modifiers(reader, row))
        at = reader.at.get("cause")
        is_merged = (
            causes
            and (row.number - 1, at) in table.sheet.merged_down
            and (row.number, at) in table.sheet.merged_down
            and causes[-1].name == said["cause"]
        )
        if is_merged or (causes and not origin and not said.get("cause")):  # a row for each layer
            last = causes[-1]
            more = (*last.modifiers, *(m for m in modifiers if m not in last.modifiers))
            causes = (
                *causes[:-1],
                replace(last, layers=tuple(dict.fromkeys((*last.layers, *layers))), modifiers=more),
            )
        elif origin:
            causes += (Cause(said.get("cause", ""), layers=layers, modifiers=modifiers, **origin),)
        elif layers or said.get("cause"):
            raise table.error(row, reader.at.get("frequency"), "the cause has no frequency.")
        return replace(
            scenario,
            tolerable=scenario.tolerable if tolerable is None else tolerable,
            causes=causes,
            consequence=scenario.consequence or said.get("consequence", ""),
            severity=scenario.severity or said.get("severity", ""),
        )

    def _origin(self, reader: RowReader, row: Row) -> dict[str, Any]:
        frequency = self._frequency(reader, row, "frequency")
        if "initiator" in reader.at and (
            name := self._text(reader, row, at := reader.at["initiator"])
        ):
            if folded(name) in self._known:
                return {"initiator": self._known[folded(name)]}
            message = (
                f"The project has no {quote(name)}, so that cause shares nothing with its layers."
            )
            self._ledger.doubt(message, [reader.table.place(row, at)])
        return {} if frequency is None else {"frequency": frequency}

    def _modifiers(self, reader: RowReader, row: Row) -> Iterator[Modifier]:
        table = reader.table
        for at, (role, unit) in enumerate(reader.columns):
            if role == "modifier" and (cell := self._text(reader, row, at)):
                try:
                    for each in read_modifiers(
                        cell + (" %" if unit == "%" and is_number(cell) else "")
                    ):
                        yield Modifier(each.name or table.headings[at], each.p)
                except InputError as error:
                    raise table.error(row, at, error) from None

    def _layers_of(self, reader: RowReader, row: Row, scenario: str) -> Iterator[str]:
        """A column of PFDs belongs to the column of layers before it."""
        roles = [column.role for column in reader.columns] + [None]
        for at, role in enumerate(roles):
            if role != "layer" and (role != "layer_pfd" or roles[at - 1] == "layer"):
                continue
            cell, heading = self._text(reader, row, at), reader.table.column_keys[at]
            has_pfds = role == "layer" and roles[at + 1] == "layer_pfd"
            pfds = self._text(reader, row, at + 1) if has_pfds else ""
            if is_number(cell) and not pfds and folded(cell) not in self._known:
                cell, pfds = "", cell
            names = (
                [part.strip() for part in cell.split(";")]
                if folded(cell) not in self._known
                else [cell]
            )
            figures = [part.strip() for part in pfds.split(";")] if pfds else [""] * len(names)
            try:
                if len(figures) != len(names):
                    raise InputError(
                        f"there are {count(len(names), 'layer')} and {count(len(figures), 'PFD')}."
                    )
                for name, pfd in zip(names, figures, strict=True):
                    if (
                        pair := re.fullmatch(
                            r"(.+?) ?(?:[:=(]|PFD)[ :=]*(?:PFD)?[ :=]*([\d.,][\d.,eE%× -]*)\)?",
                            name,
                        )
                    ) and not pfd:
                        name, pfd = pair[1], pair[2]
                    kind = re.sub(r"(?i)\s*[(\[]?\bpfd\w*[)\]]?", "", heading) or "Layer"
                    kind = re.sub(r"(?i)^.*protection layers? (?=\D)", "", kind)
                    if (name or pfd) and (
                        layer := self._layer(
                            name or f"{kind} of {scenario}", kind, pfd, reader.table.place(row, at)
                        )
                    ):
                        yield layer
            except InputError as error:
                raise reader.table.error(row, at, error) from None

    def _layer(self, name: str, kind: str, figure: str, place: Place) -> str | None:
        pfd = PROBABILITY.parse(figure)[0] if figure and not is_nothing(figure) else None
        if pfd == 1:  # the worksheet takes no credit for it
            return None
        words = (folded(name), *re.findall(r"[\w.-]*\d[\w-]*", folded(name))[:1])
        known = next((self._known[word] for word in words if word in self._known), None)
        node = self._project.by_id.get(known or "")
        is_simple = isinstance(node, Channel) and node.data == Failure(q=node.data.q)
        if known and (pfd is None or not is_simple):
            if pfd is not None:
                self._ledger.note(
                    f"The PFD of {quote(known)} comes from its drawing, and not from the worksheet."
                )
            return known
        if pfd is None:
            if earlier := [
                layer for (key, _), layer in self._layers.items() if key == folded(name)
            ]:
                return self._function_of(earlier[0])
            raise InputError(
                f"the project has no {quote(name)}, and the worksheet gives it no "
                f"PFD.{suggestion(name, self._taken)}"
            )
        if (key := (folded(known or name), pfd)) not in self._layers:
            if isinstance(node, Channel) and all(
                layer.id != known for layer in self._layers.values()
            ):
                self._layers[key] = replace(node, failure=Failure(q=pfd), assumed=())
            else:
                self._layers[key] = self._simple_layer(name, kind, pfd, place)
        return self._function_of(self._layers[key])

    def _function_of(self, layer: Channel) -> str:
        return self._functions[layer.id].id if layer.id in self._functions else layer.id

    def _simple_layer(self, name: str, kind: str, pfd: float, place: Place) -> Channel:
        self._taken.add(name := free_name(name, self._taken))
        control = bool(_CONTROL.search(folded(f"{kind} {name}")))
        family = USUAL_LAYERS["Control loop"].family if control else name.lower()
        layer = Channel(id=name, family=family, control=control, failure=Failure(q=pfd))
        if NAMES_A_FUNCTION.search(name) or _A_FUNCTION.search(f"{kind} {name}"):
            self._taken.add(tag := free_name(f"{name} as listed", self._taken))
            self._functions[tag], layer = Function(name, tag), replace(layer, id=tag)
            self._ledger.doubt(
                f"The project has no function {quote(name)}. It has the worksheet's PFD, "
                "and shares nothing with the other layers until it is drawn.",
                [place],
                [tag],
            )
        return layer


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.,]+ ?([eE][-+]?\d+|[x×*·] ?10\S+)?", text))
