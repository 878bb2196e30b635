"""Works a real window through real events."""

import time
from collections import deque
from functools import wraps

from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
)

from ccfdesk.desk.canvas.palette import entry_data
from ccfdesk.desk.dialogs.question import Question
from ccfdesk.desk.frame.window import Window

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if condition():
            return
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.001)


def after_survey(gesture):
    """A user's next move comes long after the groups and the problems have caught up."""

    @wraps(gesture)
    def followed(self, *arguments, **options):
        outcome = gesture(self, *arguments, **options)
        if self.editor.is_surveying:
            wait_until(lambda: not self.editor.is_surveying)
        return outcome

    return followed


def pause(milliseconds):
    """Unlike QTest.qWait, this lets worker threads run."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def type_into(line, text, finish=Qt.Key.Key_Return):
    line.setFocus()
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Delete)
    for character in text:
        QApplication.sendEvent(line, QKeyEvent(QEvent.Type.KeyPress, 0, PLAIN, character))
    if finish is not None:
        QTest.keyClick(line, finish)


def button_in(widget, text):
    return next(
        b for b in widget.findChildren(QPushButton) if b.text() == text and b.isVisibleTo(widget)
    )


def choose_in(combo, text):
    index = combo.findText(text)
    assert index >= 0, [combo.itemText(i) for i in range(combo.count())]
    combo.setCurrentIndex(index)
    combo.activated.emit(index)


def menu_item(content, text):
    menu = QMenu(content)
    content.fill_menu(menu)
    menus = [menu, *menu.findChildren(QMenu)]
    return next(a for each in menus for a in each.actions() if a.text().startswith(text))


def send_drop(widget, data, at):
    """Offscreen, the mouse starts no drag, so its three events are sent."""
    arguments = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
    at = QPointF(at)
    for event in (QDragEnterEvent(at, *arguments), QDragMoveEvent(at, *arguments)):
        QApplication.sendEvent(widget, event)
        assert event.isAccepted(), "a real drop would not land"
    QApplication.sendEvent(widget, QDropEvent(at, *arguments))


class Answers:
    """Answers message boxes by a button's text and file dialogs by a path, in the order given."""

    def __init__(self):
        self.waiting, self.texts, self._surprises = deque(), [], []
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._answer)
        self._timer.start()

    def __call__(self, *answers):
        self.waiting += answers

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QMessageBox | QFileDialog):
            return
        answer = self.waiting.popleft() if self.waiting else None
        if isinstance(dialog, QMessageBox):
            self.texts.append(dialog.text())
            if buttons := [button for button in dialog.buttons() if button.text() == answer]:
                buttons[0].click()
                return
        elif answer is not None and not isinstance(answer, str):
            dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
            for view in dialog.findChildren(QAbstractItemView):
                view.clearSelection()
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
            if not dialog.isVisible():
                return
        self._surprises.append((self.texts[-1:], answer))
        dialog.reject()

    def finish(self):
        self._timer.stop()
        assert not self._surprises and not self.waiting, (self._surprises, self.waiting)


class Driver:
    def __init__(self, window=None, size=(1500, 900)):
        self.window = window or Window()
        self.editor, self.canvas = self.window.editor, self.window.canvas
        self.analyst, self.form = self.window.analyst, self.window.inspector.form
        self.gestures = 0
        self.window.resize(*size)
        self.window.show()
        self.activate()
        self.window.show_canvas()
        QApplication.processEvents()

    def activate(self):
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow)

    def close(self):
        self.window.file.may_be_replaced = lambda: True
        self.window.close()
        self.window.deleteLater()
        wait_until(lambda: True)

    @property
    def document(self):
        return self.editor.document

    def node(self, name):
        return self.document.by_id[name]

    def settle(self):
        wait_until(lambda: self.canvas.is_settled and not self.analyst.is_busy)
        return self.analyst.result

    def panel(self, key):
        content = self.window.book.open(key)
        QApplication.processEvents()
        return content

    @property
    def docks(self):
        return self.window.book.drawing.docks

    @after_survey
    def mean(self, start):
        """Answer the open question. Returns the answers that it offered."""
        [question] = [q for q in self.window.findChildren(Question) if q.isVisible()]
        offered = [answer.accessibleName() for answer in question.answers]
        next(a for a in question.answers if a.accessibleName().startswith(start)).click()
        self.activate()
        return offered

    def pixel(self, where):
        """Of a node's centre, a point on the placement, or a pixel."""
        if isinstance(where, str):
            box = self.canvas.placement.box_of(where)
            where = (box.x, box.y)
        return where if isinstance(where, QPoint) else self.canvas.pixel_of(where).toPoint()

    def handle(self, name):
        box = self.canvas.placement.box_of(name)
        return box.right, box.y

    @after_survey
    def drop(self, key, where):
        self.gestures += 1
        send_drop(self.canvas.viewport(), entry_data(key), self.pixel(where))

    @after_survey
    def click(self, where, keys=PLAIN):
        self.gestures += 1
        QTest.mouseClick(self.canvas.viewport(), LEFT, keys, self.pixel(where))

    @after_survey
    def double_click(self, where):
        self.gestures += 1
        QTest.mouseClick(self.canvas.viewport(), LEFT, PLAIN, self.pixel(where))
        QTest.mouseDClick(self.canvas.viewport(), LEFT, PLAIN, self.pixel(where))

    @after_survey
    def drag(self, start, end, release=True, keys=PLAIN):
        self.gestures += 1
        viewport, start, end = self.canvas.viewport(), self.pixel(start), self.pixel(end)
        QTest.mouseMove(viewport, start)
        QTest.mousePress(viewport, LEFT, keys, start)
        QTest.mouseMove(viewport, (start + end) / 2)
        QTest.mouseMove(viewport, end)
        if release:
            QTest.mouseRelease(viewport, LEFT, PLAIN, end)

    def link(self, source, target):
        self.drag(self.handle(source), target)

    @after_survey
    def press(self, keys):
        self.gestures += 1
        wait_until(QApplication.focusWidget)  # Qt aborts on a key for no widget
        QTest.keySequence(QApplication.focusWidget(), QKeySequence(keys))
        QApplication.processEvents()

    @after_survey
    def command(self, name):
        self.gestures += 1
        action = self.window.commands.actions[name]
        assert action.isEnabled(), name
        action.trigger()

    def unfold(self, title):
        self.gestures += 1
        QTest.mouseClick(button_in(self.form, title), LEFT)

    @after_survey
    def enter(self, label, text):
        type_into(self.form.row(label).control, text)

    @after_survey
    def choose(self, label, text):
        choose_in(self.form.row(label).control, text)

    def shown(self, label):
        return self.form.row(label).control.text()

    def complaint(self, label):
        return self.form.row(label).complaint.text()
