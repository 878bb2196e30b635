"""The rows of a LOPA worksheet as the scenarios of a project."""

import re
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from ccfdesk.formats.equipment.columns.headings import is_a_chance
from ccfdesk.formats.equipment.columns.meanings import OF_A_LAYER
from ccfdesk.formats.equipment.columns.rows import RowReader
from ccfdesk.formats.equipment.lopa.figures import Figures
from ccfdesk.formats.equipment.lopa.layers import Layers, Stock
from ccfdesk.formats.tables.cells import Place, Row
from ccfdesk.formats.tables.ledger import Ledger
from ccfdesk.formats.tables.table import is_nothing
from ccfdesk.model.basics.errors import InputError, quote
from ccfdesk.model.basics.names import folded, tidy
from ccfdesk.model.project.scenario_edits import without_lost_layers
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.failure import Failure
from ccfdesk.model.records.nodes import Channel
from ccfdesk.model.records.scenarios import Cause, Modifier, Scenario

_SYSTEM = r"(bpcs|dcs|control (loop|system|valve)|controller|[flpt]i?c-?\d\S*)"
_CONTROL_FAILS = re.compile(
    rf"^{_SYSTEM}|\b{_SYSTEM}( \S+){{0,2}} (fail|fault|malfunction)"
    rf"|(failure|malfunction|fault) (of|in)( \S+){{0,2}} {_SYSTEM}"
)
_MODIFIER = re.compile(r"(?:([^:=]*?)\s*[:=]\s*|([^\d:=]*?)\s+\(?)?(-?[\d.,][^:=()]*)\)?")
_NONE = Channel(id="No layer", failure=Failure(q=1.0))  # a project needs some node to draw
_FILLERS = {"the", "a", "an", "of", "in", "der", "die", "das", "des"}


def _with_layer(scenario: Scenario, layer: str) -> Scenario:
    return replace(scenario, causes=tuple(replace(c, layers=(layer,)) for c in scenario.causes))


def _spellings(name: str) -> set[tuple[str, ...]]:
    """Two names that have one of these in common differ by no more than a slip."""
    found = re.findall(r"\d+(?:\.\d+)*|[^\W\d_]+", folded(name[:200]))
    found = [w for at, w in enumerate(found) if w not in _FILLERS or (at and w == "a")]
    words = [w.rstrip("s") if len(w) > 3 else w.lstrip("0") or w for w in found] or [name]
    slips = (
        (*words[:at], word[:cut] + word[cut + 1 :], *words[at + 1 :])
        for at, word in enumerate(words)
        for cut in range(1, len(word) if len(word) > 4 and word.isalpha() else 0)
    )
    is_prose = all(len(word) > 1 and word.isalpha() for word in words)
    return {(*words,), ("".join(words),), *slips, *([(*sorted(words),)] if is_prose else ())}


class Worksheets:
    """`rows` has the scenario into which each row went."""

    def __init__(self, project: Document, ledger: Ledger) -> None:
        self._project, self._ledger, self._stock = project, ledger, Stock(project, ledger)
        self._scenarios: dict[str, Scenario] = {}
        self._names = {folded(scenario.id): scenario.id for scenario in project.scenarios}
        self._spelt = {key: s.id for s in project.scenarios for key in _spellings(s.id)}
        self._said: set[str] = set()
        self._with_modifiers: set[str] = set()  # the scenarios whose table has a column for them
        self.rows: dict[Place, str] = {}

    def read(self, reader: RowReader) -> None:
        table, name = reader.table, ""
        rows = _Rows(reader, self._stock, self._ledger)
        own = {at for at, c in enumerate(reader.columns) if c.role in (*OF_A_LAYER, "modifier")}
        further = [r for r in table.remarks if own >= {at for at, c in enumerate(r.cells) if c}]
        table.remarks = [row for row in table.remarks if row not in further]
        table.rows = sorted((*table.rows, *further))
        named_in = reader.at.get("scenario", reader.at.get("consequence"))
        for row in table.rows:
            if table.is_left_out(row, reader.at.get("cause", 0)):
                continue
            if said := rows.text(row, named_in):
                name = self._name(said, table.place(row, named_in))
            elif not name:
                raise table.error(row, named_in, "the row names no scenario.")
            scenario = self._scenarios.get(name) or Scenario(name)
            self._scenarios[name] = rows.added(scenario, row, folded(said) in ("", folded(name)))
            self.rows[table.place(row)] = name
            if "modifier" in reader.at:
                self._with_modifiers.add(name)

    def _name(self, said: str, place: Place) -> str:
        """Causes add up only within a scenario, so two spellings of one would flatter it."""
        if (key := folded(said)) not in self._names:
            spellings = sorted(_spellings(said))
            near = next((self._spelt[each] for each in spellings if each in self._spelt), None)
            is_same = (
                near is not None
                and self._ledger.ask(
                    f"same-scenario:{said}",
                    f"Are {quote(near)} and {quote(said)} one scenario?",
                    {"one": "one, whose causes add up", "two": "two scenarios"},
                    [place],
                )
                == "one"
            )
            self._names[key] = near if near and is_same else said
            for spelling in () if is_same else spellings:
                self._spelt.setdefault(spelling, said)
        self._said.add(key)
        return self._names[key]

    def _revised(self, old: Scenario, fresh: Scenario) -> Scenario:
        """What the worksheet does not speak of stays as it was."""
        left, causes = [*old.causes], []
        names = {folded(cause.name) for cause in fresh.causes}
        renamed = [cause for cause in old.causes if folded(cause.name) not in names]
        for cause in fresh.causes:
            if was := next((c for c in left if folded(c.name) == folded(cause.name)), None):
                left.remove(was)
                causes.append(self._revised_cause(was, cause, old.id))
            else:  # it may be one of those that are gone, in other words
                is_control = any(c.control for c in renamed) and folded(old.id) in self._said
                causes.append(replace(cause, control=cause.control or is_control))
        return replace(
            fresh,
            causes=tuple(causes),
            tolerable=fresh.tolerable or old.tolerable,
            consequence=fresh.consequence or old.consequence,
            severity=fresh.severity or old.severity,
        )

    def _revised_cause(self, old: Cause, fresh: Cause, scenario: str) -> Cause:
        if old.modifiers and scenario not in self._with_modifiers:
            wording = "The worksheet has no modifiers, so those of {} are kept. Do they still hold?"
            places = (place for place, name in self.rows.items() if name == scenario)
            self._ledger.doubt("kept-modifiers", wording.format, places, subjects=[scenario])
            fresh = replace(fresh, modifiers=old.modifiers)
        if bool(old.initiator) != bool(fresh.initiator):
            return fresh
        return replace(fresh, control=old.control, safe_failures=old.safe_failures)

    def project(self) -> Document:
        """A scenario of a name that it has already takes that one's place."""
        project, stock = self._project, self._stock
        old = {scenario.id: scenario for scenario in project.scenarios}
        revised = {
            name: self._revised(old[name], fresh) if name in old else fresh
            for name, fresh in self._scenarios.items()
        }
        scenarios = old | revised
        for name, fresh in revised.items():
            if name in old and folded(name) not in self._said:  # another spelling only adds causes
                kept = (c for c in old[name].causes if c.name not in {n.name for n in fresh.causes})
                least = min(filter(None, (old[name].tolerable, fresh.tolerable)), default=None)
                scenarios[name] = replace(fresh, causes=(*kept, *fresh.causes), tolerable=least)
        if not (project.nodes or project.functions or stock.nodes):
            scenarios = {name: _with_layer(each, _NONE.id) for name, each in scenarios.items()}
            stock.nodes[_NONE.id] = _NONE
        after = replace(
            project,
            nodes=tuple(({node.id: node for node in project.nodes} | stock.nodes).values()),
            functions=(*project.functions, *stock.functions.values()),
            scenarios=tuple(scenarios.values()),
        )
        return without_lost_layers(project, after)


class _Rows:
    """Adds the rows of one table to their scenarios."""

    def __init__(self, reader: RowReader, stock: Stock, ledger: Ledger) -> None:
        self._reader, self._table, self._at = reader, reader.table, reader.at
        self._stock, self._ledger = stock, ledger
        self._figures = Figures(reader.table, ledger)
        self._layers = Layers(reader, stock, self._figures, ledger)

    def text(self, row: Row, at: int | None) -> str:
        cell = "" if at is None else self._table.checked_text(row, at)
        return "" if is_nothing(cell) else tidy(cell[:1000])

    def _frequency(self, row: Row, role: str) -> float | None:
        if (at := self._at.get(role)) is None:
            return None
        return self._figures.frequency(row, at, self._reader.columns[at].unit, role == "tolerable")

    def added(self, scenario: Scenario, row: Row, is_spelt_alike: bool) -> Scenario:
        limits = {scenario.tolerable, self._frequency(row, "tolerable")} - {None}
        if len(limits) > 1 and is_spelt_alike:
            cause = f"{quote(scenario.id)} has another tolerable frequency above."
            raise self._table.error(row, self._at["tolerable"], cause)
        columns = enumerate(self._reader.columns)
        words = (
            self.text(row, at)
            for at, (role, _) in columns
            if role in ("scenario", "consequence") and at != self._at.get("scenario")
        )
        return replace(
            scenario,
            tolerable=min(filter(None, limits), default=None),
            causes=self._causes(scenario, row),
            consequence=scenario.consequence or "; ".join(dict.fromkeys(filter(None, words))),
            severity=scenario.severity or self.text(row, self._at.get("severity")),
        )

    def _causes(self, scenario: Scenario, row: Row) -> tuple[Cause, ...]:
        name, origin = self.text(row, self._at.get("cause")), self._origin(row)
        cause = Cause(
            name,
            layers=tuple(dict.fromkeys(self._layers.of_row(row, scenario.id))),
            modifiers=tuple(self._modifiers(row)),
            control="frequency" in origin and bool(_CONTROL_FAILS.search(folded(name))),
            **origin,
        )
        if scenario.causes and self._goes_on(last := scenario.causes[-1], cause, row):
            layers = tuple(dict.fromkeys((*last.layers, *cause.layers)))
            more = (*last.modifiers, *(m for m in cause.modifiers if m not in last.modifiers))
            return *scenario.causes[:-1], replace(last, layers=layers, modifiers=more)
        if not origin and (cause.layers or name):
            raise self._table.error(row, self._at.get("frequency"), "the cause has no frequency.")
        return (*scenario.causes, cause) if origin else scenario.causes

    def _goes_on(self, last: Cause, cause: Cause, row: Row) -> bool:
        """Whether the row only adds layers to the cause above."""
        if not (cause.name or cause.frequency or cause.initiator):
            return True
        if (cause.name, cause.initiator) != (last.name, last.initiator):
            return False
        merged, at = self._table.sheet.merged_down, self._at.get("cause", 0)
        if cause.frequency not in (None, last.frequency):
            return False
        if {(row.number - 1, at), (row.number, at)} <= merged or not (
            cause.frequency or cause.initiator
        ):
            return True
        return (
            bool(cause.name)
            and len(self._layers.slots) == 1
            and self._ledger.ask(
                "repeated-cause",
                "{} come again, each time with one layer. Are such rows one cause?".format,
                {
                    "several": "each row is a cause with just its layer",
                    "one": "one cause with all the layers",
                },
                [self._table.place(row, at)],
                subjects=[cause.name],
            )
            == "one"
        )

    def _origin(self, row: Row) -> dict[str, Any]:
        frequency = self._frequency(row, "frequency")
        if name := self.text(row, at := self._at.get("initiator")):
            if known := self._stock.meant(name, self._table.place(row, at)):
                return {"initiator": known}
            wording = "The project has no {}, so such a cause shares nothing with its layers."
            self._ledger.doubt(
                "no-initiator", wording.format, [self._table.place(row, at)], subjects=[name]
            )
        return {} if frequency is None else {"frequency": frequency}

    def _modifiers(self, row: Row) -> Iterator[Modifier]:
        table = self._table
        own = [at for at, column in enumerate(self._reader.columns) if column.role == "modifier"]
        for at in (at for at in own if not (at + 1 in own and is_a_chance(table.headings[at + 1]))):
            cell = table.checked_text(row, at)
            if is_a_chance(table.headings[at]) and not is_nothing(cell):
                name = self.text(row, at - 1) or table.headings[at - 1]
                cell = f"{re.sub('[:=;]', ' ', name)}: {cell}"
            for part in (
                tidy(p) for p in re.split(r"[;\n]", cell[:1000]) if not is_nothing(p.strip())
            ):
                try:
                    if (said := _MODIFIER.fullmatch(part)) is None:
                        raise InputError(
                            f"{quote(part)} is not one modifier with its probability. Write, for"
                            " instance: Ignition: 0.1; Someone is near: 50 %"
                        )
                    chance = self._figures.probability(said[3], at)
                except InputError as error:
                    raise table.error(row, at, error) from None
                yield Modifier(said[1] or said[2] or table.headings[at], chance)
