"""What changed between two revisions, and which verdicts moved."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ccfdesk.analysis.justification.comparison import Difference
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.revisions import changes
from ccfdesk.model.basics.units import per_year
from ccfdesk.model.project.function_edits import as_project
from ccfdesk.present.blocks import Block, table
from ccfdesk.present.figures import at_most
from ccfdesk.present.project import lines_of


class Revision(NamedTuple):
    changes: list[Difference]
    verdicts: list[Difference]  # with the figures, where either has moved

    def to_dict(self) -> dict[str, Any]:
        keys = ("what", "old", "new")
        return {
            part: [dict(zip(keys, row, strict=False)) for row in rows]
            for part, rows in self._asdict().items()
        }

    def blocks(self) -> Iterator[Block]:
        for title, rows in (("Changes", self.changes), ("Verdicts that moved", self.verdicts)):
            yield table(title, ["What", "Earlier", "Now"], (row[:3] for row in rows))

    def lines(self) -> Iterator[str]:
        for title, rows in (
            ("Changes", self.changes),
            ("Verdicts and figures that moved", self.verdicts),
        ):
            yield title if rows else f"{title}: none"
            yield from (f"  {row.what}: {row.pinned} → {row.now}" for row in rows)


def revision(old: ProjectAssessment, new: ProjectAssessment) -> Revision:
    if bool(old.project.functions) != bool(new.project.functions):
        old, new = (
            each if each.project.functions else ProjectAssessment(as_project(each.project))
            for each in (old, new)
        )
    before, after = _verdicts(old), _verdicts(new)
    pairs = ((name, before.get(name, "–"), after.get(name, "–")) for name in after | before)
    return Revision(
        changes(old.project, new.project), [Difference(*p) for p in pairs if p[1] != p[2]]
    )


def _verdicts(whole: ProjectAssessment) -> dict[str, str]:
    functions, scenarios = lines_of(whole)
    if whole.drawings.is_single:  # whatever its title
        functions = [functions[0]._replace(name="The function")]
    found = {
        f.name: f"{f.verdict.headline} ({at_most(f.verdict.figure, f.verdict.is_bound)})"
        if f.verdict
        else "No result"
        for f in functions
    }
    for line in scenarios:
        figure = f" ({per_year(line.found.frequency)} a year)" if line.found else ""
        found[f"Scenario {line.scenario.id}"] = line.headline + figure
    return found
