"""Random and repeated editing in the real window."""

import gc

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import QObject

import ccfdesk
from ccfdesk.analysis.review.survey import survey
from ccfdesk.desk.dialogs.question import Question
from ccfdesk.desk.kit.scheduler import workers_have_ended
from ccfdesk.desk.kit.theme import theme
from ccfdesk.figures.drawing.diagram import node_states, picture_of
from ccfdesk.figures.drawing.sizes import boxes_of
from ccfdesk.formats import native
from ccfdesk.model.editing.catalogue import catalogue_for
from ccfdesk.model.records.document import Document
from ccfdesk.model.records.purposes import SAFETY
from ccfdesk.model.structure.graph import links
from tests.desk.driver import SHIFT, pause, wait_until
from tests.figures.pictures import grouped, linked

ANY = st.integers(0, 1000)
COMMANDS = ["Copy", "Cut", "Paste", "Paste with own resources", "Duplicate", "Delete"]
COMMANDS += ["Vote over selection", "Add a redundant channel", "Split this resource"]
COMMANDS += ["Make this the system", "Automatic layout"]
has_nodes = precondition(lambda self: self.desk.document.nodes)


def machine_for(desk, path):
    class Editing(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.desk = desk
            desk.window.file.show(Document())
            desk.drop("2oo3", (0, 0))
            desk.command("Copy")
            self.history, self.future = [Document(), desk.document], []

        def node(self, number):
            desk.canvas.fit_drawing()
            return desk.document.nodes[number % len(desk.document.nodes)].id

        def record(self):
            """One gesture is at most one undo step."""
            if any(question.isVisible() for question in desk.window.findChildren(Question)):
                desk.mean("")
            desk.window.show_canvas()
            if desk.document != self.history[-1]:
                self.history, self.future = [*self.history, desk.document], []

        @rule(
            key=st.sampled_from(list(catalogue_for(SAFETY))),
            x=st.integers(-300, 300),
            y=st.integers(-150, 150),
        )
        def add(self, key, x, y):
            desk.canvas.look_at((0, 0), 1)
            desk.drop(key, (x, y))
            self.record()

        @has_nodes
        @rule(key=st.sampled_from(list(catalogue_for(SAFETY))), target_node=ANY)
        def drop_on_a_node(self, key, target_node):
            desk.drop(key, self.node(target_node))
            self.record()

        @has_nodes
        @rule(source=ANY, end=ANY)
        def link(self, source, end):
            desk.link(self.node(source), self.node(end))
            self.record()

        @has_nodes
        @rule(chosen=st.lists(ANY, min_size=1, max_size=3), name=st.sampled_from(COMMANDS))
        def select_and_command(self, chosen, name):
            desk.editor.select()
            for number in chosen:
                desk.click(self.node(number), SHIFT)
            desk.window.commands.actions[name].trigger()
            self.record()

        @precondition(lambda self: len(self.history) > 1)
        @rule()
        def undo(self):
            desk.press("Ctrl+Z")
            self.future.append(self.history.pop())

        @precondition(lambda self: self.future)
        @rule()
        def redo(self):
            desk.press("Ctrl+Y")
            self.history.append(self.future.pop())

        @invariant()
        def the_history_is_right(self):
            assert desk.document == self.history[-1]
            assert len(desk.editor.undo_steps) == len(self.history) - 1

        @invariant()
        def the_scene_shows_the_document(self):
            desk.settle()
            document, on_view, fresh = desk.document, desk.canvas.placement, survey(desk.document)
            assert (
                on_view.boxes == boxes_of(document)
                and on_view.boxes.keys() >= document.items.keys()
            )
            assert linked(on_view) >= {k[:2] for k in links(document)}
            assert grouped(on_view) == {
                (g.resource, m) for g in fresh.groups + fresh.loose_groups for m in g.members
            }
            stage, shown = desk.canvas.stage, desk.editor.survey
            assert {(p.code, p.nodes) for p in shown.problems} >= {
                (p.code, p.nodes) for p in fresh.problems
            }
            assert stage.picture("drawing") == picture_of(
                document, on_view, node_states(shown), theme().colours
            )
            pictures = map(stage.picture, ("drawing", "figures", "marks", "gesture"))
            assert len(stage.items()) == sum(
                len(part.shapes) for p in pictures for part in p.values()
            )

        @invariant()
        def the_saved_file_and_its_figures_are_the_same(self):
            native.save(desk.document, path)
            assert native.load(path) == desk.document
            if (result := desk.settle()) is None:
                with pytest.raises(ccfdesk.InputError):
                    ccfdesk.analyse(path)
            else:
                assert result.to_dict() == ccfdesk.analyse(path).to_dict()

    return Editing


@pytest.mark.soak
def test_random_editing(desk, tmp_path):
    for key in ("q_s", "time"):
        desk.docks[key].close()
    machine = machine_for(desk, tmp_path / "drawing.ccfdesk")
    run_state_machine_as_test(machine, settings=settings(max_examples=15, stateful_step_count=20))


@pytest.mark.soak
def test_delete_undo_redo_200_times_without_growth(trip):
    def census():
        trip.settle()
        wait_until(lambda: all(trip.panel(key).is_current for key in ("q_s", "pfd_avg", "time")))
        pause(100)  # for what is deleted later
        wait_until(lambda: workers_have_ended(0))
        gc.collect()
        return (
            len(trip.canvas.stage.items()),
            len(trip.window.findChildren(QObject)),
            len(gc.get_objects()),
        )

    def cycles(times):
        for _ in range(times):
            trip.press("Ctrl+A")
            for keys in ("Del", "Ctrl+Z", "Ctrl+Y", "Ctrl+Z"):
                trip.press(keys)
            gc.collect()

    drawing = trip.document
    gc.freeze()  # so that each collection looks only at what is made from here on
    try:
        cycles(10)
        before = census()
        cycles(200)
        after = census()
    finally:
        gc.unfreeze()
    assert trip.document == drawing and after[:2] == before[:2]
    assert after[2] - before[2] < 200, "an object or more is kept in each cycle"
