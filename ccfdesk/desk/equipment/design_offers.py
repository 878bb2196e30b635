"""Offers a shared design to devices of one model that back each other up."""

from functools import partial

from ccfdesk.analysis.shared_designs import SharedDesign, shared_designs
from ccfdesk.desk.equipment.effects import Effects
from ccfdesk.desk.forms.fields import Action, Field, Names, Section
from ccfdesk.desk.forms.form import Form
from ccfdesk.desk.state.editor import Editor
from ccfdesk.desk.state.standing_query import ProjectQuery
from ccfdesk.model.basics.errors import name_list, quote
from ccfdesk.model.basics.units import percent

_MOST_OFFERS = 3  # the next ones follow as these are taken


class DesignOffers(Form):
    def __init__(self, editor: Editor, effects: Effects) -> None:
        super().__init__()
        self._editor, self._effects = editor, effects
        self.query: ProjectQuery[list[SharedDesign]] = ProjectQuery(
            self, editor, lambda whole: shared_designs(whole.drawings)
        )
        self.query.updated.connect(self._follow)

    def _follow(self) -> None:
        """While they are sought anew the old ones keep their room, but cannot be taken."""
        self.setEnabled(self.query.answer is not None)
        if self.query.answer is not None or self.query.error:
            designs = (self.query.answer or [])[:_MOST_OFFERS]
            self.show_sections([Section("", self._fields(design)) for design in designs])

    def _fields(self, design: SharedDesign) -> list[Field]:
        text = (
            f"{name_list(design.devices, 4)} are of one model and back each other up. They do not "
            "all share a design yet."
        )
        caption = f"Add the design of {quote(design.model)}"
        if design.resource:
            caption = f"Link them to {quote(design.resource)}"
        elif design.coupling.beta:
            caption += f", with β = {percent(design.coupling.beta)}"
        take = partial(self._effects.change, "Add a shared design", design.added_to)
        return [Names(text, self._editor), Action(caption, take, "They then form a group.")]
