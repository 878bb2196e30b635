"""A page: cards that scroll as one, and open with the answer."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from ccfdesk.desk.kit.widgets import STRETCH, at_top, column, row
from ccfdesk.desk.pages.card import Card
from ccfdesk.desk.pages.registry import Place, side_share
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.views.panel import Dock

_GAP, _SIDE_WIDTHS = 10, (330, 760)
_NARROW = 1800
_SETTLED = 60  # ms, after which the cards have their places


class Page(QScrollArea):
    pinned = Signal()

    def __init__(
        self, name: str, places: Sequence[Place], docks: Mapping[str, Dock], editor: Editor
    ) -> None:
        """Each card comes with the dock in which it can be pinned."""
        super().__init__(widgetResizable=True)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.name, self.places, self._docks, self._editor = name, places, docks, editor
        self._columns = {key: column(spacing=_GAP) for key in ("top", "main", "side", "below")}
        self._side, self._is_on_view = QWidget(self), False
        self._side.setLayout(at_top(self._columns["side"]))
        self._side.hide()
        self._made: dict[str, Card] = {}

    @cached_property
    def cards(self) -> dict[str, Card]:
        """Made when the page is first opened, so that the window starts sooner."""
        top, main, _, below = self._columns.values()
        halves, paper = row(at_top(main), self._side, spacing=_GAP), QWidget()
        halves.setStretch(0, 1)
        paper.setObjectName("page")
        paper.setLayout(layout := column(top, halves, below, STRETCH, margin=12, spacing=_GAP))
        layout.setStretch(3, 1)
        self.setWidget(paper)
        self._side.setVisible(any(place.column == "side" for place in self.places))
        made = {p.key: Card(p, self._docks[p.key], self._editor) for p in self.places}
        for card in made.values():
            self._columns[card.place.column].addWidget(card)
            card.pinned.connect(self.pinned)
            card.folded.connect(partial(self._move, card))
            self._editor.changed.connect(card.follow)
            self._editor.surveyed.connect(card.follow)
        self._made = made
        self._fit_cards()
        return made

    def _fit_cards(self) -> None:
        """Where the page is narrow, wide tables leave their column, so that none is cut off."""
        for card in (card for card in self._made.values() if card.place.narrow_column):
            place = card.place
            usual, narrow = self._columns[place.column], self._columns[place.narrow_column]
            old, new = (usual, narrow) if self.width() < _NARROW else (narrow, usual)
            if old.indexOf(card) >= 0:
                old.removeWidget(card)
                before = self.places[: self.places.index(place)]
                at = sum(new.indexOf(self._made[each.key]) >= 0 for each in before)
                new.insertWidget(at, card)

    def open(self, key: str) -> None:
        card = self.cards[key]
        self._reveal(card) if card.is_open else card.switch()

    def set_on_view(self, is_on_view: bool) -> None:
        if is_on_view != self._is_on_view:
            self._is_on_view = is_on_view
            for card in self.cards.values():
                card.set_on_view(is_on_view)

    def resizeEvent(self, event: QResizeEvent) -> None:
        least, most = _SIDE_WIDTHS
        self._side.setFixedWidth(min(most, max(least, round(side_share(self.name) * self.width()))))
        self._fit_cards()
        super().resizeEvent(event)

    def _move(self, card: Card) -> None:
        """A card that was folded at the side needs the whole width."""
        if card.place.column == "side" and card.place.is_folded:
            side, below = self._columns["side"], self._columns["below"]
            (side if card.is_open else below).removeWidget(card)
            before = self.places[: self.places.index(card.place)]
            at = sum(side.indexOf(self.cards[place.key]) >= 0 for place in before)
            below.insertWidget(0, card) if card.is_open else side.insertWidget(at, card)
            card.title.setFocus()
        if card.is_open:
            self._reveal(card)

    def _reveal(self, card: Card) -> None:
        def scroll() -> None:
            top = card.mapTo(self.widget() or self, card.rect().topLeft()).y()
            self.ensureVisible(0, top + card.height(), 0, _GAP)
            self.ensureVisible(0, top, 0, _GAP)

        for delay in (_SETTLED, 5 * _SETTLED):  # its answer may make it grow
            QTimer.singleShot(delay, self, scroll)
