"""The light and the dark look, and icons that follow them."""

from functools import cache
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QApplication

from ccfdesk.bundled import RESOURCES
from ccfdesk.desk.kit import profile
from ccfdesk.figures.paint.colours import DARK, LIGHT
from ccfdesk.figures.paint.icons import icon_svg

CHOICES = {"system": "As the system", "light": "Light", "dark": "Dark"}
_ICON_SIZES = (16, 20, 40)


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.choice = str(profile.settings().value("theme", "system"))
        QApplication.setStyle("Fusion")
        font = QFont(QApplication.font())
        font.setFamilies(["Inter", font.family()])
        font.setPixelSize(13)
        QApplication.setFont(font)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, choice: str) -> None:
        self.choice = choice
        profile.settings().setValue("theme", choice)
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        is_dark = self.choice == "dark" or (self.choice != "light" and system_is_dark)
        c = self.colours = DARK if is_dark else LIGHT
        palette, role = QPalette(QColor(c.card), QColor(c.paper)), QPalette.ColorRole
        for roles, colour in (
            ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), c.text),
            ((role.Base, role.ToolTipBase), c.card),
            ((role.Highlight, role.Link, role.Accent), c.accent),
            ((role.HighlightedText,), c.paper),
            ((role.PlaceholderText,), c.muted),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.WindowText, role.Text, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(c.border))
        QApplication.setPalette(palette)
        washes = {f"{n}_wash": c.tint(getattr(c, n), 0.14) for n in ("good", "error")}
        style = Template((RESOURCES / "window.qss").read_text(encoding="utf-8")).safe_substitute(
            vars(c) | washes,
            warning_wash=c.sil_bands[2],  # a tint of the text's dark amber would be muddy
            wash=c.tint(c.accent, 0.14),
            chevron=(RESOURCES / "chevron.svg").as_posix(),
        )
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setStyleSheet(style)
        for window in application.topLevelWidgets():
            items: list[QAction | QAbstractButton] = [*window.findChildren(QAction)]
            for item in (*items, *window.findChildren(QAbstractButton)):
                if name := item.property("glyph"):
                    item.setIcon(icon(name, getattr(c, item.property("ink"))))
        self.changed.emit()


@cache
def theme() -> Theme:
    return Theme()


@cache
def renderer(name: str, colour: str) -> QSvgRenderer:
    return QSvgRenderer(icon_svg(name, colour))


@cache
def icon(name: str, colour: str) -> QIcon:
    made = QIcon()
    for size in _ICON_SIZES:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer(name, colour).render(painter)
        made.addPixmap(pixmap)
        made.addPixmap(pixmap, QIcon.Mode.Selected)
    return made


def set_icon(item: QAction | QAbstractButton, name: str, ink: str = "muted") -> None:
    """`ink` names one of the theme's colours."""
    item.setProperty("glyph", name)
    item.setProperty("ink", ink)
    item.setIcon(icon(name, getattr(theme().colours, ink)))
