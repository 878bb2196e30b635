"""What the Edit and Arrange menus do to the selection. Each is one undo step."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QPoint

from ccfdesk.desk.canvas.finder import Option, node_options
from ccfdesk.desk.canvas.view import Canvas
from ccfdesk.desk.dialogs import sharing_questions
from ccfdesk.desk.dialogs.question import apply_meant
from ccfdesk.desk.kit import clipboard
from ccfdesk.desk.kit.theme import theme
from ccfdesk.figures.drawing import alignment
from ccfdesk.figures.drawing.layout import laid_out
from ccfdesk.figures.drawing.sizes import boxes_of
from ccfdesk.figures.paint.geometry import GRID, Box, hull, snap
from ccfdesk.model.editing import arrows, compose, edits, meanings
from ccfdesk.model.editing.edits import Point
from ccfdesk.model.records.document import Note
from ccfdesk.model.records.nodes import Resource

_FINDER_AT = QPoint(12, 12)


class Operations:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._editor = canvas, canvas.editor

    @property
    def _ids(self) -> list[str]:
        return [node.id for node in self._editor.selected_nodes]

    @property
    def _boxes(self) -> dict[str, Box]:
        return self._canvas.placement.units(self._editor.selection)

    def delete(self) -> None:
        editor = self._editor
        if editor.link is not None:
            editor.apply("Delete link", partial(arrows.remove, arrow=editor.link))
        else:
            self._select_whole_cards()
            sharing_questions.delete(editor, "Delete")

    def _select_whole_cards(self) -> None:
        cards, chosen = self._canvas.placement.sharing.cards, self._editor.selection
        self._editor.select([*(part for name in chosen for part in cards.get(name, ())), *chosen])

    def copy(self) -> None:
        self._select_whole_cards()
        clipboard.put(clipboard.clip_of(self._editor.document, self._editor.selection))

    def cut(self) -> None:
        self.copy()
        sharing_questions.delete(self._editor, "Cut")

    def paste(self, own_resources: bool = False) -> None:
        if (clip := clipboard.get()) is None:
            self._editor.refused.emit("There are no nodes on the clipboard.")
        else:
            self._insert("Paste", clip, own_resources)

    def duplicate(self) -> None:
        self._select_whole_cards()
        self._insert(
            "Duplicate", clipboard.clip_of(self._editor.document, self._editor.selection), False
        )

    def _insert(self, label: str, clip: clipboard.Clip, own_resources: bool) -> None:
        paste = partial(
            compose.paste, clip=clip.document, chosen=clip.chosen, own_resources=own_resources
        )
        before = self._editor.document
        pasted = boxes_of(paste(before, shift=(0, 0)))
        shift = self._clear_shift([box for name, box in pasted.items() if name not in before.items])
        edit = partial(paste, shift=shift)
        if own_resources:
            self._apply_and_reveal(label, edit)
        elif sharing_questions.paste(self._editor, label, clip, edit):
            self._canvas.reveal(self._editor.selection)

    def _clear_shift(self, boxes: list[Box]) -> Point:
        """Into view if they lie outside it, then down until they cover nothing."""
        seen, frame, dx, dy = self._canvas.visible_box, hull(boxes), 0.0, 0.0
        if not seen.overlaps(frame):
            dx, dy = snap(seen.x - frame.x), snap(seen.y - frame.y)
        covered = self._canvas.placement.items_in
        while any(covered(Box.around((b.x + dx, b.y + dy), b.width, b.height + 60)) for b in boxes):
            dy += GRID * (1 + len(boxes) // 10)
        return dx, dy

    def _apply_and_reveal(self, label: str, edit: edits.Edit) -> None:
        if self._editor.apply(label, edit):
            self._reveal()

    def _reveal(self) -> None:
        self._canvas.reveal(self._editor.selection)

    def vote_over(self) -> None:
        meant = [meanings.Meaning(partial(compose.vote_over, ids=self._ids))]
        apply_meant(self._editor, "Vote over selection", meant, self._reveal)

    def add_redundant(self) -> None:
        meant = meanings.of_redundancy(self._editor.document, self._ids[0])
        apply_meant(self._editor, "Add a redundant channel", meant, self._canvas.show_added)

    def split_resource(self) -> None:
        name = next(n.id for n in self._editor.selected_nodes if isinstance(n, Resource))
        self._apply_and_reveal("Split resource", partial(compose.split_resource, name=name))

    def make_system(self) -> None:
        self._editor.apply("Set the system", lambda document: replace(document, top=self._ids[0]))

    def add_note(self) -> None:
        x, y = self._canvas.centre
        note = Note(edits.free_name("Note", self._editor.document.items), "Note", snap(x), snap(y))
        while self._canvas.placement.items_in(Box.around((note.x, note.y), 160, 60)):
            note = replace(note, y=note.y + GRID)
        self._apply_and_reveal("Add a note", lambda document: edits.add(document, note))
        self._canvas.rename(note.id)

    def align(self, edge: str) -> None:
        self._editor.apply(
            "Align", partial(edits.move, places=alignment.aligned(self._boxes, edge))
        )

    def distribute(self, across: bool) -> None:
        self._editor.apply(
            "Distribute", partial(edits.move, places=alignment.distributed(self._boxes, across))
        )

    def lay_out(self) -> None:
        view = self._canvas.viewport()
        aspect = min(4.0, max(0.5, view.width() / max(1, view.height())))
        edit = partial(laid_out, groups=self._editor.groups, aspect=aspect)
        self._editor.apply("Automatic layout", edit)
        self._canvas.fit_drawing()

    def select_next(self, step: int) -> None:
        """In reading order, for the keyboard."""
        boxes, selection = self._canvas.placement.boxes, self._editor.selection
        order = sorted(self._editor.document.items, key=lambda name: (boxes[name].x, boxes[name].y))
        at = order.index(selection[-1]) + step if selection else min(step, 0)
        self._editor.point_at([order[at % len(order)]])

    def find(self) -> None:
        self._editor.go_to(self._editor.selection)
        self._pick_node("Find…", lambda name: self._editor.go_to([name]))

    def extend_selection(self) -> None:
        self._pick_node(
            "Also select…", lambda name: self._editor.select([*self._editor.selection, name])
        )

    def link_to(self, cascade: bool = False) -> None:
        starts, verb = self._ids, "Cascade" if cascade else "Link"

        def link(end: str) -> None:
            meant = meanings.of_link(self._editor.document, starts, [end], cascade)
            apply_meant(self._editor, verb, meant)

        self._pick_node(f"{verb} to…", link)

    def select_link(self) -> None:
        editor = self._editor
        own = [
            link
            for link in arrows.arrows_of(editor.document)
            if self._ids[0] in (arrows.owner(editor.document, link.source), link.target)
        ]
        options = [
            Option(str(n), f"{k.source} → {k.target}", "arrow", theme().colours.muted)
            for n, k in enumerate(own)
        ]
        self._canvas.finder.offer(
            "Select a link…", options, _FINDER_AT, lambda n: editor.select(link=own[int(n)])
        )

    def _pick_node(self, prompt: str, chosen: Callable[[str], object]) -> None:
        nodes = (self._editor.project if prompt == "Find…" else self._editor.document).nodes
        self._canvas.finder.offer(prompt, node_options(nodes), _FINDER_AT, chosen)
