"""What each Markov block adds to a node's probability of having failed."""

from functools import partial

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.explain.event_tree import Option, option_table
from ccfdesk.desk.kit.widgets import label, stacked
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.table import Table
from ccfdesk.model.basics.errors import InputError, name_list, quote
from ccfdesk.model.records.nodes import Markov
from ccfdesk.present.blocks import Cell, figure


class OptionPanel(QueryPanel[tuple[str, tuple[Option, ...]]]):
    """Of the selected node, or else of the system."""

    def __init__(self, editor: Editor) -> None:
        self.subject, self.table = label(look="caption", wrap=True), Table("Option table")
        super().__init__(editor, partial(_options, None), stacked(self.subject, self.table))
        self.follow_selection(_options, lambda node: not isinstance(node, Markov))

    def show_answer(self, answer: tuple[str, tuple[Option, ...]]) -> None:
        node, options = answer
        self.subject.setText(
            f"The mean probability that {quote(node)} has failed, with the outputs of some"
            " Markov blocks held at not failed."
        )
        rows: list[list[Cell]] = [
            [name_list(o.excluded) or "nothing", figure(o.pfd_avg)] for o in options
        ]
        self.table.show_rows(("Excluded", "Probability"), rows)


def _options(node: str | None, case: Assessment) -> tuple[str, tuple[Option, ...]]:
    if not any(isinstance(each, Markov) for each in case.document.nodes):
        raise InputError(
            "An option table shows what each Markov block adds. This drawing has none."
        )
    node = node or case.survey.order[-1]
    return node, option_table(case.study, node)
