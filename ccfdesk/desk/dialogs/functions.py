"""Naming a function, and bringing one in from another file."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit

from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.desk.dialogs.base import Dialog
from ccfdesk.desk.forms.fields import Choice, Field, Remark, Section, Text
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.kit.widgets import STRETCH, column, label, scrolled
from ccfdesk.desk.state.editor import Editor
from ccfdesk.model.basics.errors import InputError, name_list
from ccfdesk.model.project import function_edits as projects
from ccfdesk.model.records.document import FIELDS, Document

_MOST_ASKED = 200


class NameDialog(Dialog):
    def __init__(
        self, editor: Editor, title: str, name: str, take: Callable[[str], object], hint: str = ""
    ) -> None:
        super().__init__(editor.window, title)
        self.name, self._take = QLineEdit(name), take
        self.name.setAccessibleName("Name")
        self.name.selectAll()
        self.name.returnPressed.connect(self.ok.click)
        self.fill(column(label("Name"), self.name, label(hint, "muted", True), STRETCH), 440, 190)
        self.name.setFocus()

    def apply(self) -> None:
        self._take(self.name.text().strip())


class BringInDialog(Dialog):
    """Equal tags are one device. Where their data differs, the user must decide."""

    def __init__(self, editor: Editor, other: Document, file_name: str) -> None:
        super().__init__(editor.window, f"Bring in a function from {file_name}", "Bring it in")
        self._editor, self._project = editor, editor.project
        self._theirs = ProjectAssessment(replace(other, title=other.title or file_name)).drawings
        self._decisions: dict[str, projects.Decision] = {}
        self.form = Form(margin=4)
        self._choose(next(iter(self._theirs.functions)))
        self.fill(scrolled(self.form), 640, 520)

    def typed(self) -> object:
        return dict(self._decisions)

    def _choose(self, function: str) -> None:
        self._function, self._drawing = function, self._theirs.drawing(function)
        self._name = projects.free_function_name(self._project, function)
        self._conflicts = projects.conflicts(self._project, self._drawing)
        self._decisions = {}
        self._show()

    def _show(self) -> None:
        names = {name: name for name in self._theirs.functions}
        head: list[Field] = [Choice("Function", "", self._function, names, self._choose)]
        head.append(Text("Name here", "", self._name, self._set_name))
        for field in ("mission_time", "model") if self._drawing.intent.has_sil else ("model",):
            if (own := getattr(self._project, field)) != getattr(self._drawing, field):
                about = FIELDS[field]
                text = (
                    f"{about.label}: this project's {about.show(own)} holds, and not that file's."
                )
                head.append(Remark(f"{text} The figures will differ.", "warning"))
        alike = [n.id for n in self._drawing.nodes if n.id in self._project.by_id]
        alike = [name for name in alike if name not in self._conflicts][:_MOST_ASKED]
        same = {"ours": "The same device", "apart": "Another device: give it a new tag"}
        self.form.show_sections(
            [
                Section("", head),
                Section("Same tag, other data", [*self._conflict_fields()]),
                Section("Same tag, same data", [self._choice(n, same, "ours") for n in alike]),
            ],
            self._function,
        )

    def _conflict_fields(self) -> Iterator[Field]:
        from ccfdesk.analysis.justification.comparison import changed_fields

        options = {
            None: "Choose…",
            "ours": "The same device, with this project's data",
            "theirs": "The same device, with that file's data",
            "apart": "Another device: give it a new tag",
        }
        for name, (ours, theirs) in self._conflicts.items():
            yield self._choice(name, options, None)
            rows = islice(changed_fields("", ours, theirs), 5)
            told = "; ".join(f"{r.what}: {r.pinned} here, {r.now} there" for r in rows)
            yield Remark(told or "They differ in their kind, source or marks.")

    def _choice(self, name: str, options: Mapping[Any, str], usual: str | None) -> Choice:
        def decide(decision: Any) -> None:
            self._decisions[name] = decision
            self._show()

        return Choice(name, "", self._decisions.get(name, usual), options, decide)

    def _set_name(self, name: str) -> None:
        self._name = name.strip()
        self._show()

    def apply(self) -> None:
        if undecided := [name for name in self._conflicts if not self._decisions.get(name)]:
            raise InputError(f"Choose what holds for {name_list(undecided, 3)}.")
        grown = projects.with_function_from(
            self._project, self._drawing, self._name, self._decisions
        )
        self._editor.change_project("Bring in a function", lambda _: grown, on_view=self._name)
