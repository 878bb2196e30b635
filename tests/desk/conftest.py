import gc

import pytest
from PySide6.QtWidgets import QApplication

from ccfdesk.desk.kit.scheduler import workers_have_ended
from tests.desk.driver import Answers, Driver


@pytest.fixture(autouse=True)
def collect_on_gui_thread():
    """As in the program: a worker thread must never be the one to free Qt objects."""
    gc.disable()
    yield
    assert workers_have_ended(60)
    gc.collect(1)


@pytest.fixture
def answers(qapp):
    answers = Answers()
    yield answers
    answers.finish()


@pytest.fixture
def desk(qapp, answers):
    """A real window, and a user's hands."""
    driver = Driver()
    yield driver
    driver.close()
    # Offscreen, the clipboard is a static of Qt's. It would free our data after Python has ended.
    QApplication.clipboard().clear()


@pytest.fixture
def trip(desk):
    desk.window.file.open_example("trip-system")
    desk.settle()
    return desk
