"""Why the system fails, as tables: cut sets, importance, and a node's option table."""

from collections.abc import Sequence
from functools import partial
from itertools import starmap

from PySide6.QtWidgets import QScrollArea, QTabWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.cut_sets import CutSet, CutSets
from ccfdesk.analysis.explain.event_tree import Option, option_table
from ccfdesk.analysis.explain.importance import Contribution, Importance
from ccfdesk.desk.forms.fields import Bars, Remark, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import label, set_look, stacked
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import Cell, Figure, Name, Table
from ccfdesk.figures import explanations
from ccfdesk.model.basics.errors import InputError, count, name_list, quote
from ccfdesk.model.basics.units import scientific
from ccfdesk.model.records.nodes import Markov

_CUT_SETS = 100
_MOST_PARTS = 25
Weights = tuple[tuple[Importance, ...], tuple[Contribution, ...]]


class CutSetPanel(QueryPanel[CutSets]):
    def __init__(self, editor: Editor) -> None:
        self.summary, self.table = label(look="caption", wrap=True), Table("Cut sets")
        super().__init__(
            editor, lambda case: case.cut_sets(_CUT_SETS), stacked(self.summary, self.table)
        )
        self._shown: list[CutSet] = []
        self.table.chosen.connect(lambda row: editor.point_at(self._shown[row].nodes))

    def show_answer(self, answer: CutSets) -> None:
        self._shown = explanations.listed_cut_sets(answer)
        self.summary.setText(explanations.cut_set_summary(answer))
        set_look(self.summary, "warning" if answer.single_points else "caption")
        rows: list[list[Cell]] = [
            [
                Figure(cut.probability, scientific(cut.probability)),
                "single point" if cut.is_single_point else count(len(cut.events), "event"),
                Name("  &  ".join(cut.names), cut.nodes),
            ]
            for cut in self._shown
        ]
        _show(self.editor, self.table, ("Probability", "Size", "Events"), rows, self._shown)


class ImportancePanel(QueryPanel[Weights]):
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
        super().__init__(editor, lambda case: (case.importance, case.contributions), tabs)

    def show_answer(self, answer: Weights) -> None:
        items, parts = answer
        for kind, table in self.tables.items():
            self._shown[kind] = [item for item in items if item.kind == kind]
            rows: list[list[Cell]] = [
                [Name(i.name, i.nodes), *starmap(Figure, explanations.measures(i))]
                for i in self._shown[kind]
            ]
            _show(
                self.editor,
                table,
                (kind.capitalize(), *explanations.MEASURES),
                rows,
                self._shown[kind],
            )
        bars = Bars("Parts of PFDavg", explanations.part_bars(parts, _MOST_PARTS))
        self.parts.show_sections([Section("", [bars, Remark(explanations.PARTS_MEANING)])])

    def rows(self) -> list[Sequence[object]]:
        parts = self.query.answer[1] if self.query.answer else ()
        return super().rows() or [("Part", "PFDavg"), *((p.label, p.pfd_avg) for p in parts)]

    def _point_at(self, kind: str, row: int) -> None:
        self.editor.point_at(self._shown[kind][row].nodes)


class OptionPanel(QueryPanel[tuple[str, tuple[Option, ...]]]):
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


def _show(
    editor: Editor,
    table: Table,
    head: Sequence[str],
    rows: list[list[Cell]],
    items: Sequence[CutSet | Importance],
) -> None:
    """With a column of descriptions, where the nodes have any."""
    said = [explanations.described(editor.document.labels, item.nodes) for item in items]
    if any(said):
        head, rows = (
            (*head, "Description"),
            [[*row, text] for row, text in zip(rows, said, strict=True)],
        )
    table.show_rows(head, rows)


def _options(node: str | None, case: Assessment) -> tuple[str, tuple[Option, ...]]:
    if not any(isinstance(each, Markov) for each in case.document.nodes):
        raise InputError(
            "An option table shows what each Markov block adds. This drawing has none."
        )
    node = node or case.survey.order[-1]
    return node, option_table(case.study, node)
