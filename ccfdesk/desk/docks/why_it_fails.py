"""Why the system fails, as tables: cut sets, importance, and a node's option table."""

from collections.abc import Sequence
from functools import partial
from math import isinf

from PySide6.QtWidgets import QScrollArea, QTabWidget

from ccfdesk.analysis.cut_sets import CutSet, CutSets
from ccfdesk.analysis.importance import Importance, Part
from ccfdesk.analysis.scenarios import Option
from ccfdesk.analysis.solver import Solver
from ccfdesk.analysis.survey import Survey
from ccfdesk.desk.docks.live_content import LiveContent
from ccfdesk.desk.docks.table import Cell, Figure, Table
from ccfdesk.desk.editor import Editor
from ccfdesk.desk.forms.fields import Bars, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.widgets import label, set_look, stacked
from ccfdesk.engine.structure import Checkpoint
from ccfdesk.model.document import Markov
from ccfdesk.model.errors import InputError, count, name_list, quote
from ccfdesk.model.units import plain, scientific

_CUT_SETS = 100
_MOST_PARTS = 25
Weights = tuple[tuple[Importance, ...], tuple[Part, ...]]


class CutSetPanel(LiveContent[CutSets]):
    def __init__(self, editor: Editor) -> None:
        self.summary, self.table = label(look="caption", wrap=True), Table("Cut sets")
        super().__init__(editor, _cut_sets, stacked(self.summary, self.table))
        self._shown: list[CutSet] = []
        self.table.chosen.connect(lambda row: editor.point_at(self._shown[row].nodes))

    def show_answer(self, answer: CutSets) -> None:
        listed = {cut.names for cut in answer.most_probable}
        self._shown = [
            *answer.most_probable,
            *(c for c in answer.single_points if c.names not in listed),
        ]
        total = f"{answer.total:,}" if answer.total < 10**12 else "over 10¹²"
        singles = (
            count(len(answer.single_points), "single point")
            if answer.single_points
            else "No single point"
        )
        which = "All" if len(listed) >= answer.total else f"The {len(listed)} most probable of"
        self.summary.setText(f"{singles} of failure. {which} {total} minimal cut sets:")
        set_look(self.summary, "warning" if answer.single_points else "caption")
        rows: list[list[Cell]] = [
            [
                Figure(cut.probability, scientific(cut.probability)),
                "single point" if cut.is_single_point else count(len(cut.events), "event"),
                "  &  ".join(cut.names),
            ]
            for cut in self._shown
        ]
        self.table.show_rows(("Probability", "Size", "Events"), rows)


def _cut_sets(survey: Survey, checkpoint: Checkpoint) -> CutSets:
    return Solver(survey, checkpoint=checkpoint).cut_sets(_CUT_SETS)


class ImportancePanel(LiveContent[Weights]):
    def __init__(self, editor: Editor) -> None:
        tabs, scroll, self.parts = QTabWidget(), QScrollArea(), Form(margin=8)
        scroll.setWidgetResizable(True)
        scroll.setWidget(self.parts)
        tabs.addTab(scroll, "Parts")
        tabs.tabBar().setAccessibleName("Importance of")
        self.tables = {
            kind: Table(f"Importance of each {kind}") for kind in ("resource", "channel", "event")
        }
        self._shown: dict[str, list[Importance]] = {}
        for kind, table in self.tables.items():
            tabs.addTab(table, f"{kind.capitalize()}s")
            table.chosen.connect(partial(self._point_at, kind))
        super().__init__(editor, _weights, tabs)

    def show_answer(self, answer: Weights) -> None:
        items, parts = answer
        for kind, table in self.tables.items():
            self._shown[kind] = [item for item in items if item.kind == kind]
            rows = [
                [i.name, *map(_measure, (i.fussell_vesely, i.birnbaum, i.raw, i.rrw))]
                for i in self._shown[kind]
            ]
            table.show_rows((kind.capitalize(), "Fussell–Vesely", "Birnbaum", "RAW", "RRW"), rows)
        total = sum(part.pfd_avg for part in parts) or 1.0
        shown = [(part.label, part.pfd_avg) for part in parts[:_MOST_PARTS]]
        if rest := parts[_MOST_PARTS:]:
            shown.append((f"{len(rest)} more", sum(part.pfd_avg for part in rest)))
        bars = [
            (name, max(0.0, value / total), f"{scientific(value)} · {100 * value / total:.0f} %")
            for name, value in shown
        ]
        meaning = (
            "The parts add up to PFDavg. Independent is what remains with no resource's"
            " failures and no cascades."
            " A failure that takes two resources is shared between them."
        )
        self.parts.show_sections([Section("", [Bars("Parts of PFDavg", bars), Remark(meaning)])])

    def rows(self) -> list[Sequence[object]]:
        parts = self.live.answer[1] if self.live.answer else ()
        return super().rows() or [("Part", "PFDavg"), *((p.label, p.pfd_avg) for p in parts)]

    def _point_at(self, kind: str, row: int) -> None:
        self.editor.point_at(self._shown[kind][row].nodes)


def _weights(survey: Survey, checkpoint: Checkpoint) -> Weights:
    solver = Solver(survey, checkpoint=checkpoint)
    return solver.importance(), solver.split()


def _measure(value: float) -> Cell:
    return Figure(value, "∞" if isinf(value) else plain(value, 4))


class OptionPanel(LiveContent[tuple[str, tuple[Option, ...]]]):
    """Of the selected node, or else of the system."""

    def __init__(self, editor: Editor) -> None:
        self.summary, self.table = label(look="caption", wrap=True), Table("Option table")
        super().__init__(editor, partial(_options, None), stacked(self.summary, self.table))
        self.follow_selection(_options, lambda node: not isinstance(node, Markov))

    def show_answer(self, answer: tuple[str, tuple[Option, ...]]) -> None:
        node, options = answer
        self.summary.setText(
            f"The mean probability that {quote(node)} has failed, with the outputs of some"
            " Markov blocks held at not failed."
        )
        rows: list[list[Cell]] = [
            [name_list(o.excluded) or "nothing", Figure(o.pfd_avg, scientific(o.pfd_avg))]
            for o in options
        ]
        self.table.show_rows(("Excluded", "Probability"), rows)


def _options(
    node: str | None, survey: Survey, checkpoint: Checkpoint
) -> tuple[str, tuple[Option, ...]]:
    if not any(isinstance(each, Markov) for each in survey.document.nodes):
        raise InputError(
            "An option table shows what each Markov block adds. This drawing has none."
        )
    node = node or survey.order[-1]
    return node, Solver(survey, checkpoint=checkpoint).option_table(node)
