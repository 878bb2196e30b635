"""The status bar: what the figures are of, or that they are being worked out."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from ccfdesk.desk.kit.widgets import Handler, button, label
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import PERIOD
from ccfdesk.model.records.nodes import Channel
from ccfdesk.present.figures import has_standby

_LONG = 400  # ms


class StatusBar(QStatusBar):
    def __init__(self, editor: Editor, analyst: Analyst, stop: Handler) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._editor, self._analyst = editor, analyst
        self.summary = label(look="muted")
        self.summary.setIndent(10)
        self.addWidget(self.summary, 1)
        self._progress, self._stop = QProgressBar(), button("Stop", stop, "link")
        self._progress.setRange(0, 0)
        self._progress.setFixedWidth(120)
        self._progress.setAccessibleName("Analysing")
        self._stop.setFixedHeight(self.summary.sizeHint().height() + 4)
        self._timer = QTimer(self, singleShot=True, interval=_LONG)
        for widget in (self._progress, self._stop):
            self.addPermanentWidget(widget)
            self._timer.timeout.connect(widget.show)
        analyst.updated.connect(self._follow)
        self._is_hinting = False
        self._follow()

    def hint(self, text: str) -> None:
        if text or self._is_hinting:
            self.showMessage(text)
        self._is_hinting = bool(text)

    def _follow(self) -> None:
        analyst, survey = self._analyst, self._editor.survey
        if not analyst.is_busy:
            self._timer.stop()
            self._progress.hide()
            self._stop.hide()
        elif not self._timer.isActive():
            self._timer.start()
        state = "Exact result" if analyst.result else "No result" if analyst.error else "Analysing…"
        state = "Cautious standby model" if analyst.result and has_standby(survey) else state
        state = "Upper bounds, not exact" if analyst.result and analyst.result.lower else state
        channels = sum(isinstance(node, Channel) for node in survey.document.nodes)
        parts = [state, count(channels, "channel"), count(len(survey.groups), "group")]
        period = survey.document.intent.labels.get("mission_time", "mission").lower()
        parts.append(f"{period} {PERIOD.show(survey.document.mission_time)}")
        parts += [count(len(survey.assumed), "assumed value")] if survey.assumed else []
        self.summary.setText(" · ".join(parts))
