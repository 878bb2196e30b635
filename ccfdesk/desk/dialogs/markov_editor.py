"""The editor of a Markov block: its tables, its state diagram, and its states over time."""

from functools import partial

from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.dialogs.markov_tables import MarkovTables
from ccfdesk.desk.kit.scheduler import Worker
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import column, row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.picture_view import PictureView
from ccfdesk.desk.views.plot_view import PlotView
from ccfdesk.figures.state_diagram import state_diagram
from ccfdesk.model.basics.errors import InputError, one_line
from ccfdesk.model.editing import edits
from ccfdesk.model.editing.markov_templates import has_starting_rate, offered
from ccfdesk.model.records.nodes import Markov


class MarkovEditor(Dialog):
    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__(editor.window, f"States and rates of {one_line(name)}")
        block = editor.document.by_id[name]
        assert isinstance(block, Markov)
        self._editor, templates = editor, offered(not editor.document.intent.has_sil)
        self.tables, self.diagram, self.plot = (
            MarkovTables(block, templates),
            PictureView(),
            PlotView(),
        )
        self.tables.setFixedWidth(430)
        self.tables.setCurrentIndex(0 if block.assumed or block.template else 2)
        self.diagram.setAccessibleName("State diagram")
        self.plot.setAccessibleName("State probabilities over time")
        self.plot.set_on_view(True)
        views = column(self.diagram, self.plot)
        views.setStretch(0, 3)
        views.setStretch(1, 2)
        self.fill(row(self.tables, views, spacing=14), 1080, 620)
        self._worker = Worker(self)
        self._worker.answered.connect(self.plot.show_chart)
        self._worker.failed.connect(partial(self.plot.show_chart, None))
        self.tables.edited.connect(self._preview)
        self._preview()

    def typed(self) -> object:
        self.tables.finish_typing()
        return self.tables.typed()

    def apply(self) -> None:
        self.tables.finish_typing()
        block = self.tables.block()
        content = {
            field: getattr(block, field)
            for field in ("states", "initial", "transitions", "outputs", "template")
        }
        assumed = ("transitions",) if has_starting_rate(block) else ()
        edit = partial(
            edits.set_block, name=block.id, renamed=self.tables.renamed, assumed=assumed, **content
        )
        if block != self._editor.document.by_id[block.id]:  # else it stays assumed
            self._editor.change_project("Edit Markov block", edit)

    def _preview(self) -> None:
        from ccfdesk.figures.charts.chart_making import state_chart

        self._worker.cancel()
        self.plot.show_chart(None)
        try:
            block, mission = self.tables.block(), self._editor.document.mission_time
        except InputError as error:
            self.complaint.setText(str(error)[:1].upper() + str(error)[1:])
            self.diagram.stage.show_picture("states", {})
            return
        self.complaint.clear()
        picture, frame = state_diagram(block, theme().colours)
        self.diagram.stage.show_picture("states", picture)
        self.diagram.fit(frame, 0.5)
        self._worker.start(lambda: [state_chart(block, mission)])
