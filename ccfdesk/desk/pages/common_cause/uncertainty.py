"""The spread of the result, with its tornado chart and its band on the plots."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QMenu, QProgressBar, QScrollArea, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.analysis.justification.uncertainty import SAMPLES, Spread, spread
from ccfdesk.desk.docks.curves import CurveView
from ccfdesk.desk.docks.overlays import OnPlots, Overlays
from ccfdesk.desk.kit import prompts
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.kit.widgets import STRETCH, add_item, button, column, label, row
from ccfdesk.desk.pages.query_panel import QueryPanel
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.charts.beta_marks import band_overlays
from ccfdesk.figures.charts.tornado import tornado, tornado_svg
from ccfdesk.figures.paint.svg import to_svg
from ccfdesk.progress import checkpoint

_PROGRESS_EVERY = 80  # ms


class _Tornado(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Tornado chart")
        self._spread: Spread | None = None
        theme().changed.connect(self.update)

    def show_spread(self, found: Spread) -> None:
        self._spread = found
        self.setFixedHeight(round(tornado(found, theme().colours, 400)[1].height))
        self.setAccessibleDescription("Widest first: " + "; ".join(s.label for s in found.swings))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme().colours
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            if self._spread is not None and self.isEnabled():
                svg = to_svg(*tornado(self._spread, colours, self.width()), colours.paper)
                QSvgRenderer(svg.encode()).render(painter, QRectF(self.rect()))


class UncertaintyPanel(QueryPanel[Spread]):
    can_filter = False

    def __init__(self, editor: Editor, analyst: Analyst) -> None:
        self.figures = [(label(look="caption"), label(look="strong")) for _ in range(4)]
        self.notes, self.chart = label(look="caption", wrap=True), _Tornado()
        page, scroll = QWidget(), QScrollArea()
        head = row(*(column(*pair, spacing=0) for pair in self.figures), STRETCH, spacing=14)
        page.setLayout(column(head, self.chart, self.notes, STRETCH, margin=6, spacing=4))
        scroll.setWidgetResizable(True)
        scroll.setWidget(page)
        scroll.setAccessibleName("Spread of the result")
        self.plot, both = CurveView(editor, Overlays(analyst), "pfd_avg"), QWidget()
        self.plot.setAccessibleName("The band of uncertainty against β")
        both.setLayout(halves := row(scroll, self.plot, margin=6))
        halves.setStretch(0, 1)
        halves.setStretch(1, 1)
        super().__init__(editor, lambda case: spread(case.survey), both)
        self._samples, self._done = SAMPLES, [0.0]
        self.progress, self._is_stopped = QProgressBar(maximum=1000, textVisible=False), False
        self.progress.setAccessibleName("Samples solved")
        self.cancel_button, self.run_button = button("Cancel", self._stop), button("Run", self.run)
        self._bar = QWidget()
        self._bar.setLayout(row(self.progress, self.cancel_button, self.run_button, margin=4))
        layout = self.layout()
        assert layout is not None
        layout.addWidget(self._bar)
        self._timer = QTimer(self, interval=_PROGRESS_EVERY)
        self._timer.timeout.connect(lambda: self.progress.setValue(round(1000 * self._done[0])))
        self.query.updated.connect(self._show_progress)
        self._plots = OnPlots("Uncertainty", self.query, self.plot.overlays, band_overlays)
        self.run()

    def set_on_view(self, is_on_view: bool) -> None:
        super().set_on_view(is_on_view)
        self.plot.set_on_view(is_on_view)

    def run(self, samples: int | None = None) -> None:
        self._samples = samples or self._samples
        self._plots.ask(partial(_sample, self._samples, self._done))

    def show_answer(self, answer: Spread) -> None:
        for (caption, figure), (name, text) in zip(self.figures, answer.rows(), strict=True):
            caption.setText(name)
            figure.setText(text)
        self.notes.setText(" ".join(answer.notes))
        self.chart.show_spread(answer)

    def rows(self) -> list[Sequence[object]]:
        if (found := self.query.answer) is None:
            return []
        swings = ((swing.label, swing.low, swing.high) for swing in found.swings)
        return [*found.rows(), ("Input", "At its 5 %", "At its 95 %"), *swings]

    def fill_menu(self, menu: QMenu) -> None:
        for samples in (SAMPLES // 5, SAMPLES, 10 * SAMPLES):
            add_item(
                menu, f"{samples:,} samples", partial(self.run, samples), samples == self._samples
            )
        self.plot.fill_menu(menu.addMenu("The plot"))
        menu.addSeparator()
        if (found := self.query.answer) is not None:
            types, content = {"svg": "SVG picture"}, tornado_svg(found).encode()
            export = partial(prompts.export, self, "Tornado chart", types, lambda *_: content)
            add_item(menu, "Export the chart as SVG…", export)
        super().fill_menu(menu)

    def _stop(self) -> None:
        self._is_stopped = True
        self.query.stop()

    def _show_progress(self) -> None:
        is_busy = self.query.is_busy
        self._is_stopped &= bool(self.query.error)
        self._done[0] = 0.0
        self.progress.setValue(0)
        self._timer.start() if is_busy else self._timer.stop()
        self._bar.setVisible(is_busy or self._is_stopped)
        self.cancel_button.setVisible(is_busy)
        self.run_button.setVisible(not is_busy)


def _sample(samples: int, done: list[float], resource: str | None, case: Assessment) -> Spread:
    def progress(share: float) -> None:
        checkpoint()  # a cancelled run must not move the next one's bar
        done[0] = share

    return spread(case.survey, samples, resource=resource, progress=progress)
