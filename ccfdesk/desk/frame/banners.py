"""Messages over the page: a refusal, which floats; a changed file, a what-if, the β marker."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from ccfdesk.analysis.assessment import Assessment
from ccfdesk.desk.files.saving import DrawingFile
from ccfdesk.desk.kit.widgets import button, icon_button, label, row, set_look
from ccfdesk.desk.state import library
from ccfdesk.desk.state.analyst import Analyst
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import name_list
from ccfdesk.model.basics.units import percent, scientific

_SHOWN_FOR = 7000  # ms
_GAP = 8


class Banner(QFrame):
    def __init__(self, host: QWidget, *buttons: QWidget) -> None:
        super().__init__(host)
        self.setObjectName("banner")
        self.text = label(wrap=True)
        layout = row(self.text, *buttons)
        layout.setContentsMargins(12, 5, 6, 5)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._extra = 30 + sum(widget.sizeHint().width() + _GAP for widget in buttons)
        self.hide()

    def say(self, text: str) -> None:
        self.text.setText(text)
        self.setVisible(bool(text))

    def float_in(self, room: int) -> None:
        width = min(
            room - 2 * _GAP, self.fontMetrics().horizontalAdvance(self.text.text()) + self._extra
        )
        self.setGeometry((room - width) // 2, _GAP, width, max(self.heightForWidth(width), 38))


class Banners(QObject):
    def __init__(self, host: QWidget, editor: Editor, analyst: Analyst, file: DrawingFile) -> None:
        super().__init__(host)
        self._host, self._editor, self._analyst = host, editor, analyst
        self.refusal = Banner(host, icon_button("close", "Dismiss", partial(self.refuse, "")))
        set_look(self.refusal, "refused")
        self.what_if = Banner(host, button("Done", partial(editor.suppose_failed, None)))
        self.apply = button("Apply", self._apply_marker, "primary")
        self.marker = Banner(host, self.apply, button("Reset", partial(analyst.mark, None)))
        self._timer = QTimer(self, singleShot=True, interval=_SHOWN_FOR)
        self._timer.timeout.connect(partial(self.refuse, ""))
        self.on_disk = Banner(
            host, button("Reload", file.reload, "primary"), button("Ignore", file.ignore_change)
        )
        file.changed_on_disk.connect(self.on_disk.say)
        self.autosave = Banner(host, button("Save", file.save, "primary"))
        set_look(self.autosave, "refused")
        file.autosave.trouble.connect(self.autosave.say)
        self._outdated: list[str] = []
        close = icon_button("close", "Dismiss", lambda: self.library.hide())
        self.library: Banner = Banner(host, button("Compare", self._compare), close)
        close = icon_button("close", "Dismiss", analyst.watch.forget_losses)
        self.lost = Banner(
            host, button("Show", self._show_loss), button("Undo", editor.undo), close
        )
        set_look(self.lost, "refused")
        analyst.watch.updated.connect(self._follow_losses)
        close = icon_button("close", "Dismiss", lambda: self.turned.hide())
        self.turned: Banner = Banner(host, button("Undo", editor.undo), close)
        self._judged: Assessment | None = None  # the last of this drawing that had a verdict
        analyst.updated.connect(self._follow_verdict)
        editor.turned.connect(self._forget_verdict)
        editor.replaced.connect(self._look_at_library)
        editor.refused.connect(self.refuse)
        editor.changed.connect(self.refusal.hide)
        editor.changed.connect(self._follow_what_if)
        analyst.marked.connect(self._follow_marker)

    @property
    def standing(self) -> tuple[Banner, ...]:
        """Those that take room above the page, from the top."""
        return (
            self.autosave,
            self.on_disk,
            self.library,
            self.lost,
            self.turned,
            self.what_if,
            self.marker,
        )

    def _look_at_library(self) -> None:
        self._outdated = list(library.changed_entries(self._editor.project))
        news = f"Your library has other data for {name_list(self._outdated, 3)} than this drawing."
        self.library.say(news if self._outdated else "")

    def _forget_verdict(self) -> None:
        self._judged = None
        self.turned.hide()

    def _follow_verdict(self) -> None:
        """One slip can make a design look good, so an edit that does so is shown for what it is."""
        before, now, verdict = self._judged, self._editor.assessment, self._analyst.verdict
        if now is before:
            return
        self.turned.hide()
        if verdict is not None and verdict is self._editor.verdict:
            self._judged = now
            if before and before.verdict.state == "missed" and verdict.state == "met":
                from ccfdesk.present.verdict import turn_to_met  # loaded by now, with the verdict

                self.turned.say(turn_to_met(before, now))

    def _follow_losses(self) -> None:
        lost = self._analyst.watch.lost
        self.lost.say(
            f"An edit has cost these their targets: {name_list(lost, 4)}." if lost else ""
        )

    def _show_loss(self) -> None:
        name = self._analyst.watch.lost[0]
        self._analyst.watch.forget_losses()
        is_function = name in self._editor.drawings.functions
        self._editor.panel_wanted.emit("functions" if is_function else "scenarios", name)

    def _compare(self) -> None:
        self.library.hide()
        self._editor.panel_wanted.emit("devices", self._outdated[0])

    def float_over(self, host: QWidget) -> None:
        self._host = host
        self.refusal.setParent(host)
        host.installEventFilter(self)

    def refuse(self, reason: str) -> None:
        self.refusal.say(reason)
        self.refusal.raise_()
        self._timer.start()
        self.refusal.float_in(self._host.width())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.refusal.float_in(self._host.width())
        return False

    def _follow_what_if(self) -> None:
        failed = self._editor.failed
        if failed:
            self.what_if.say(
                f"With {name_list(sorted(failed), 3)} out of service: the figures above and the "
                "curves assume it. The other pages show the design."
            )
        else:
            self.what_if.say("" if failed is None else "Click nodes to take them out of service.")

    def _follow_marker(self) -> None:
        curves, at = self._analyst.curves, self._analyst.marker
        text = ""
        if curves is not None and at is not None:
            sweep = curves.sweep
            result, parts = curves.result, []
            for measure in self._editor.document.measures:
                if (figures := sweep.of(measure)) is not None:
                    parts.append(f"{measure.name} {measure.show(figures[at])}")
                    sil = measure.band(figures[at])
                    parts += [f"SIL {sil} band" if sil else "no SIL band"] if measure.bands else []
            parts += [f"Qs {scientific(sweep.q_s[at])}"] if result.intent.has_sil else []
            swept = {curves.resource or group.resource for group in curves.result.groups}
            subject = "All groups scaled to" if len(swept) > 1 else f"{name_list([*swept])} at"
            text = f"{subject} β = {percent(sweep.beta[at])}:  {'  ·  '.join(parts)}"
        self.marker.say(text)

    def _apply_marker(self) -> None:
        from ccfdesk.analysis.solve.scaling import Scaling

        curves, at = self._analyst.curves, self._analyst.marker
        if curves is not None and at is not None:
            beta, scaling = (
                curves.sweep.beta[at],
                Scaling(self._editor.assessment.survey, curves.resource),
            )
            self._editor.apply(f"Set β to {percent(beta)}", partial(scaling.applied, x=beta))
            self._analyst.mark(None)
