"""The window's speed: python -m tests.benchmarks.window

Needs a display (Xvfb will do); with QT_QPA_PLATFORM=offscreen nothing reaches a screen.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QPointF, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ccfdesk.desk.app import prepare
from ccfdesk.model.editing import compose, edits
from ccfdesk.model.records.nodes import Channel
from tests.benchmarks.growth import ten_plants
from tests.desk.driver import LEFT, PLAIN, Driver, pause
from tests.drawings import raw_case

LARGE = Path(__file__).parents[1] / "cases" / "large"
PLOTS = ("pfd_avg", "time")  # those on view
FIGURES = {"plant-48": 50, "plant-500": 300}  # ms from the edit of a number
BARE_WINDOW = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
window = QMainWindow()
window.paintEvent = lambda _: QTimer.singleShot(0, lambda: os._exit(0))
window.show()
application.exec()
"""
OUR_WINDOW = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMainWindow
from ccfdesk.__main__ import main
QMainWindow.paintEvent = lambda *_: QTimer.singleShot(0, lambda: os._exit(0))
main()
"""
missed = []


def check(work, value, target, unit, at_least=False):
    is_met = value >= target if at_least else value <= target
    missed.extend([work] * (not is_met))
    print(f"{work:42} {value:5.0f} {unit:9} target {target:4.0f}  {'met' if is_met else 'MISSED'}")


class Heartbeat:
    """The longest time for which the GUI thread did not answer."""

    def __init__(self):
        self.longest, self._last = 0.0, time.perf_counter()
        self._timer = QTimer(interval=1)
        self._timer.timeout.connect(self._beat)
        self._timer.start()

    def stop(self):
        self._timer.stop()

    def _beat(self):
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, now - self._last), now


def until(condition):
    """Sleeps in Qt's event loop, as the program does, rather than competing with the workers."""
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def edit_times(desk, make_edit, repeats=7):
    """In ms: medians to the figures and to the plots on view, and the longest block."""
    plots = [desk.panel(key) for key in PLOTS]

    def edit(number):
        until(lambda: desk.canvas.is_settled and not desk.analyst.is_busy)
        pause(500)
        start = time.perf_counter()
        desk.editor.change("Edit", make_edit(number))
        until(lambda: desk.analyst.result is not None)
        desk.window.strip.repaint()
        figures = time.perf_counter() - start
        until(lambda: all(plot.is_current for plot in plots))
        plots[-1].repaint()
        return figures, time.perf_counter() - start

    times = list(map(statistics.median, zip(*map(edit, range(repeats)), strict=True)))
    heartbeat = Heartbeat()  # in edits of its own, since each beat interrupts the worker
    for number in range(repeats, repeats + 4):
        edit(number)
    heartbeat.stop()
    return [1000 * seconds for seconds in (*times, heartbeat.longest)]


def frames_per_second(desk, step, frames=40):
    """Only steps that are painted count."""

    class Counter(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                paints.append(None)
            return False

    pause(200)
    paints, counter = [], Counter()
    desk.canvas.viewport().installEventFilter(counter)
    start = time.perf_counter()
    for frame in range(frames):
        step(frame)
        for _ in range(3):
            QApplication.processEvents()
    rate = min(frames, len(paints)) / (time.perf_counter() - start)
    desk.canvas.viewport().removeEventFilter(counter)
    return rate


def frame_rates(desk, name):
    desk.activate()  # without a window manager, a dialog of progress takes the focus with it
    canvas, viewport, box = desk.canvas, desk.canvas.viewport(), desk.canvas.placement.boxes[name]
    for view, zoom in (("whole plant", None), ("at 35 %", 0.35), ("at 100 %", 1.0)):
        canvas.fit_drawing() if zoom is None else canvas.look_at((box.x, box.y), zoom)
        pan = frames_per_second(desk, lambda f: canvas.pan_by(QPointF(9 if f < 20 else -9, 0)))
        zooming = frames_per_second(desk, lambda f: canvas.zoom_by(1.01 if f < 20 else 1 / 1.01))
        at = desk.pixel(name)
        QTest.mousePress(viewport, LEFT, PLAIN, at)
        drag = frames_per_second(
            desk, lambda f, at=at: QTest.mouseMove(viewport, at + QPoint(11 + 11 * f, 3 * f))
        )
        desk.press("Esc")
        QTest.mouseRelease(viewport, LEFT, PLAIN, at)
        check(
            f"  pan, zoom and drag, {view}", min(pan, zooming, drag), 30, "frames/s", at_least=True
        )


def path_of(plant):
    if plant != "plant-5000":
        return LARGE / f"{plant}.ccfdesk"
    path = Path(os.environ["CCFDESK_HOME"], f"{plant}.ccfdesk")
    path.write_text(json.dumps(ten_plants(raw_case("large/plant-500"))))
    return path


def measure_site():
    desk = Driver()
    desk.window.file.open(path_of("site-200"))
    watch = desk.analyst.watch

    def is_done():
        return watch.functions and not (watch.is_busy or desk.analyst.is_busy)

    until(is_done)
    used_in = desk.editor.drawings.used_in
    channels = [node.id for node in desk.document.nodes if isinstance(node, Channel)]
    own, *_, shared = sorted(channels, key=lambda name: len(used_in[name]))
    heartbeat = Heartbeat()
    for name, is_ready, work, target in (
        (own, lambda: desk.analyst.result, "site-200, a number to its function's figures", 50),
        (shared, is_done, f"  a solver's, to all {len(used_in[shared])} functions", 1000),
    ):
        times = []
        for number in range(7):
            until(is_done)
            pause(300)
            start, how = time.perf_counter(), partial(edits.with_failure, lambda_du=number * 1e-8)
            desk.editor.change("Edit", partial(edits.change, ids=[name], how=how))
            until(is_ready)
            desk.window.strip.repaint()
            times.append(1000 * (time.perf_counter() - start))
        check(work, statistics.median(times), target, "ms")
    check("  longest block of the window", 1000 * heartbeat.longest, 100, "ms")
    heartbeat.stop()
    desk.close()


def measure(plant):
    desk = Driver()
    pause(300)
    heartbeat = Heartbeat()
    desk.window.file.open(path_of(plant))
    until(lambda: desk.canvas.is_settled and desk.panel("time").is_current)
    check(f"{plant}, longest block while it opens", 1000 * heartbeat.longest, 100, "ms")
    heartbeat.stop()
    channels = [node.id for node in desk.document.nodes if isinstance(node, Channel)]

    def number_edit(n):
        def how(node):
            return edits.with_failure(node, lambda_du=(n + 2) * 1.1e-7)

        return lambda document: edits.change(document, channels[:1], how)

    def structure_edit(n):
        return lambda document: compose.add_redundant(document, channels[4 * n])

    targets = zip(("number", "structure"), (number_edit, structure_edit), (1, 2), strict=True)
    for what, make_edit, factor in targets:
        figures, plots, blocked = edit_times(desk, make_edit, 7 if plant in FIGURES else 1)
        if plant in FIGURES:
            check(f"{plant}, {what} to figures", figures, factor * FIGURES[plant], "ms")
            check("  the plots, later by", plots - figures, factor * 100, "ms")
        check(f"  longest block of the window, {what}", blocked, 100, "ms")
    if plant == "plant-500":
        frame_rates(desk, channels[len(channels) // 2])
    elif plant == "plant-48":
        check("  peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 500, "MB")
    desk.close()


def start_up():
    def seconds(program):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", program], check=True, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start

    runs = [(seconds(BARE_WINDOW), seconds(OUR_WINDOW)) for _ in range(7)]
    bare, ours = (1000 * statistics.median(times) for times in zip(*runs, strict=True))
    check(f"Start (a bare window: {bare:.0f} ms)", ours, 3 * bare, "ms")


def main():
    with tempfile.TemporaryDirectory() as home:
        os.environ["CCFDESK_HOME"] = home
        if not sys.argv[1:]:
            start_up()
        prepare()
        for plant in sys.argv[1:] or [*FIGURES, "site-200", "plant-5000"]:
            measure_site() if plant == "site-200" else measure(plant)
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
