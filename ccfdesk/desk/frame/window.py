"""One window: the workspace, with its menu bar and its tool bar."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFrame, QMenu, QMenuBar, QSizePolicy, QToolBar, QWidget

from ccfdesk.bundled import EXAMPLES
from ccfdesk.desk.canvas.operations import Operations
from ccfdesk.desk.dialogs import help
from ccfdesk.desk.frame import exploring
from ccfdesk.desk.frame.workspace import Workspace
from ccfdesk.desk.kit import clipboard, profile
from ccfdesk.desk.kit.theme import CHOICES, set_icon, theme
from ccfdesk.desk.kit.widgets import Handler, add_item, button, row
from ccfdesk.desk.state.editor import Editor
from ccfdesk.figures.drawing.alignment import EDGES
from ccfdesk.model.records.nodes import Channel, Resource, Voter

_KEY = QKeySequence.StandardKey
_TOOLS = ("New", "Open…", "Save", "", "Undo", "Redo", "", "Automatic layout", "Fit", "What if")


class Window(Workspace):
    def __init__(self) -> None:
        super().__init__()
        self.menus = QMenuBar()
        _build_menus(self)
        self.editor.changed.connect(lambda: self.parts.offer_for(self.editor.document.intent))
        self.restore_layout()


def _build_menus(window: Window) -> None:
    bar, operations = window.menus, Operations(window.canvas)
    _file_menu(window, bar.addMenu("&File"))
    _edit_menu(window, bar.addMenu("&Edit"), operations)
    _view_menu(window, bar.addMenu("&View"), operations)
    _drawing_menu(window, bar.addMenu("&Drawing"), operations)
    menu, add = bar.addMenu("&Help"), window.commands.add
    add(menu, "Manual", partial(help.show_manual, window), "F1")
    add(
        menu,
        "Keys and gestures",
        partial(help.show_shortcuts, window, window.commands.actions),
        "Ctrl+/",
    )
    add(menu, "About", partial(help.show_about, window))
    _tool_bar(window)
    window.commands.refresh()


def _file_menu(window: Workspace, menu: QMenu) -> None:
    add, file, exports = partial(window.commands.add, menu), window.file, window.exports
    add("New", file.new, _KEY.New, glyph="new")
    add("New window", window.another_wanted.emit, "Ctrl+Shift+N")
    add("Open…", window.imports.ask_and_open, _KEY.Open, glyph="open")
    recent = menu.addMenu("Open recent")

    def list_recent() -> None:
        recent.clear()
        for path in profile.recent_files():
            add_item(recent, str(path), partial(file.open, path))
        recent.setEnabled(not recent.isEmpty())

    menu.aboutToShow.connect(list_recent)
    examples = menu.addMenu("Open example")
    for name, title in EXAMPLES.items():
        add_item(examples, title, partial(file.open_example, name))
    bring = partial(window.commands.add, menu.addMenu("Import"))
    bring("Equipment list or LOPA worksheet…", partial(window.imports.ask_and_open, "table"))
    bring("Equipment list from the clipboard", window.imports.paste_list)
    bring("Open-PSA model…", partial(window.imports.ask_and_open, "open-psa"))
    bring("Save a blank list to fill in…", window.imports.save_template)
    menu.addSeparator()
    add("Save", file.save, _KEY.Save, glyph="save")
    add("Save as…", file.save_as, "Ctrl+Shift+S")
    menu.addSeparator()

    def has_items() -> bool:
        return bool(window.editor.project.items)

    add("Export PDF report…", partial(exports.export, "pdf"), "Ctrl+E", has_items)
    add("Report settings", window.show_report_settings)
    give = partial(window.commands.add, menu.addMenu("Export"), when=has_items)
    give("Drawing as SVG or PNG…", partial(exports.export, "svg", "png"))
    give("Results as a workbook…", partial(exports.export, "xlsx"))
    give("Model as Open-PSA…", partial(exports.export, "xml"))
    give("Copy drawing as PNG", partial(exports.copy_picture, "png"), "Ctrl+Shift+C")
    give("Copy drawing as SVG", partial(exports.copy_picture, "svg"))
    menu.addSeparator()
    add("Close window", window.close, "Ctrl+W")
    add("Quit", QApplication.closeAllWindows, "Ctrl+Q")


def _edit_menu(window: Workspace, menu: QMenu, do: Operations) -> None:
    editor, canvas = window.editor, window.canvas
    add = partial(window.commands.add, menu)
    on_canvas = partial(add, within=canvas)

    def paste() -> None:
        """Cells from a spreadsheet are an equipment list."""
        is_cells = clipboard.get() is None and "\t" in QApplication.clipboard().text()
        window.imports.paste_list() if is_cells else do.paste()

    add("Undo", editor.undo, _KEY.Undo, lambda: editor.undo_steps, "undo")
    add("Redo", editor.redo, ["Ctrl+Shift+Z", "Ctrl+Y"], lambda: editor.redo_steps, "redo")
    menu.addSeparator()
    on_canvas("Cut", do.cut, _KEY.Cut, lambda: editor.selection)
    on_canvas("Copy", do.copy, _KEY.Copy, lambda: editor.selection)
    on_canvas("Paste", paste, _KEY.Paste)
    on_canvas("Paste with own resources", partial(do.paste, True), "Ctrl+Shift+V")
    add("Duplicate", do.duplicate, "Ctrl+D", lambda: editor.selection)
    on_canvas("Delete", do.delete, ["Del", "Backspace"], lambda: editor.selection or editor.link)
    on_canvas(
        "Rename",
        lambda: canvas.rename(editor.selection[0]),
        "F2",
        lambda: len(editor.selection) == 1,
    )
    menu.addSeparator()
    add("Find…", do.find, _KEY.Find, lambda: editor.project.nodes)
    select = partial(window.commands.add, menu.addMenu("Select"), within=canvas)
    select("Select all", lambda: editor.select(editor.document.items), _KEY.SelectAll)
    select("Next node", partial(do.select_next, 1), "N", lambda: editor.document.items)
    select("Previous node", partial(do.select_next, -1), "P", lambda: editor.document.items)
    select("Also select…", do.extend_selection, "S", lambda: editor.document.nodes)
    select("A link of this node…", do.select_link, "K", partial(_is_one, editor))


def _is_one(editor: Editor, *types: type) -> bool:
    nodes = editor.selected_nodes
    return len(nodes) == 1 and isinstance(nodes[0], types or object)


def _view_menu(window: Workspace, menu: QMenu, do: Operations) -> None:
    add, canvas, book = partial(window.commands.add, menu), window.canvas, window.book

    def turn_to(number: int) -> None:
        window.show_canvas()
        book.bar.setCurrentIndex(number)

    for number in range(book.bar.count()):
        add(f"{book.bar.tabText(number)} page", partial(turn_to, number), f"Alt+{number + 1}")
    menu.addSeparator()
    add("Fit", canvas.fit_drawing, "Ctrl+0", glyph="fit")
    zoom = partial(window.commands.add, menu.addMenu("Zoom"))
    zoom("Zoom in", partial(canvas.zoom_by, 1.25), ["Ctrl++", "Ctrl+="])
    zoom("Zoom out", partial(canvas.zoom_by, 0.8), "Ctrl+-")
    zoom("Actual size", lambda: canvas.look_at(canvas.centre, 1.0), "Ctrl+1")
    add("Fold or unfold", canvas.switch_folds, "F", within=canvas)
    menu.addSeparator()
    panels = menu.addMenu("Panels")
    for dock in (*book.drawing.sides.values(), *book.drawing.own):
        panels.addAction(dock.toggleViewAction())
    panels.addSeparator()
    window.commands.add(panels, "Go to the canvas", window.show_canvas, "F6")
    window.commands.add(panels, "Go to the inspector", window.go_to_inspector, "F4")
    window.commands.add(panels, "Reset layout", book.drawing.reset)
    themes = menu.addMenu("Theme")

    def list_themes() -> None:
        themes.clear()
        for choice, text in CHOICES.items():
            add_item(themes, text, partial(theme().choose, choice), choice == theme().choice)

    themes.aboutToShow.connect(list_themes)


def _drawing_menu(window: Workspace, menu: QMenu, do: Operations) -> None:
    editor, canvas = window.editor, window.canvas

    def add(name: str, handler: Handler, key: str = "", when: Handler | None = None) -> None:
        def on_canvas() -> None:
            window.show_canvas()
            handler()

        window.commands.add(menu, name, on_canvas, key or (), when, within=canvas)

    add("Add…", lambda: canvas.offer_new_node(canvas.centre), "A")
    add("Add from the project…", canvas.offer_project_node, "Shift+A", lambda: editor.has_several)
    add("Add a note", do.add_note, "T")
    add("Link to…", do.link_to, "L", lambda: editor.selected_nodes)
    add("Cascade to…", partial(do.link_to, True), "C", lambda: editor.selected_nodes)
    add("Vote over selection", do.vote_over, "V", lambda: len(editor.selected_nodes) > 1)
    add("Add a redundant channel", do.add_redundant, "R", partial(_is_one, editor, Channel, Voter))
    add(
        "Split this resource",
        do.split_resource,
        when=lambda: sum(isinstance(n, Resource) for n in editor.selected_nodes) == 1,
    )
    add(
        "Make this the system",
        do.make_system,
        when=lambda: _is_one(editor) and editor.survey.top not in editor.selection,
    )
    menu.addSeparator()
    _arrange_items(window, menu, do)
    menu.addSeparator()
    _analysis_items(window, menu)


def _arrange_items(window: Workspace, menu: QMenu, do: Operations) -> None:
    add, editor = partial(window.commands.add, menu), window.editor
    add("Automatic layout", do.lay_out, "Ctrl+L", lambda: editor.document.nodes, "layout")
    add = partial(window.commands.add, menu := menu.addMenu("Align"))
    for edge, word in EDGES.items():
        add(
            f"Align {word.lower()}", partial(do.align, edge), when=lambda: len(editor.selection) > 1
        )
    menu.addSeparator()
    for word, across in (("across", True), ("down", False)):
        add(
            f"Distribute {word}",
            partial(do.distribute, across),
            when=lambda: len(editor.selection) > 2,
        )


def _analysis_items(window: Workspace, menu: QMenu) -> None:
    add, editor = partial(window.commands.add, menu), window.editor

    def toggle_what_if() -> None:
        editor.suppose_failed(
            [n.id for n in editor.selected_nodes] if editor.failed is None else None
        )
        window.show_canvas()

    what_if = add("What if", toggle_what_if, "Ctrl+I", lambda: editor.document.nodes, "what-if")
    what_if.setText("Take nodes out of service")
    what_if.setToolTip(what_if.toolTip().replace("What if", what_if.text()))
    what_if.setCheckable(True)
    editor.changed.connect(lambda: what_if.setChecked(editor.failed is not None))
    ask = partial(exploring.ask_what_if, window, editor)
    add("Out of service, or found failed…", ask, when=partial(_is_one, editor))
    add(
        "Sweep a value…",
        partial(exploring.sweep_selection, window, editor),
        when=lambda: exploring.shared_variables(editor, exploring.selected_names(editor)[:50]),
    )
    window.inspector.form.menu_opening.connect(partial(exploring.offer_sweep, window, editor))
    add("Stop the analysis", window.stop_analysis, "Ctrl+.")


def _tool_bar(window: Window) -> None:
    """It shares its row with the menus, to leave the height to the pages."""
    bar, top = QToolBar("Tools"), QFrame()
    top.setObjectName("top")
    top.setFixedHeight(38)
    top.setLayout(layout := row(window.menus, bar, spacing=12))
    layout.setContentsMargins(0, 0, 8, 1)
    layout.setAlignment(window.menus, Qt.AlignmentFlag.AlignVCenter)
    layout.setStretch(1, 1)
    window.menus.setFixedSize(window.menus.sizeHint())
    window.setMenuWidget(top)
    bar.setObjectName("tools")
    bar.setMovable(False)
    bar.setIconSize(QSize(19, 19))
    bar.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
    for name in _TOOLS:
        bar.addAction(window.commands.actions[name]) if name else bar.addSeparator()
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    action = window.commands.actions["Export PDF report…"]
    export = button("Export PDF", action.trigger, "primary")
    set_icon(export, "pdf", "paper")
    action.enabledChanged.connect(export.setEnabled)
    bar.addWidget(export)
