"""What changed between two revisions, and which verdicts moved."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ccfdesk.analysis.differences import ABSENT
from ccfdesk.analysis.project import ProjectAssessment
from ccfdesk.analysis.revisions import Change, changes
from ccfdesk.model.basics.errors import count
from ccfdesk.model.basics.units import per_year
from ccfdesk.model.project.function_edits import as_project
from ccfdesk.present.blocks import Answer, Block, table
from ccfdesk.present.figures import at_most
from ccfdesk.present.project import lines_of

_MOST_FIGURES = 8  # in the terminal, of those whose verdict stands


class Outcome(NamedTuple):
    verdict: str
    figure: str = ""

    @property
    def text(self) -> str:
        return f"{self.verdict} ({self.figure})" if self.figure else self.verdict


class Move(NamedTuple):
    """Of one function or scenario."""

    name: str
    old: Outcome
    new: Outcome

    @property
    def cells(self) -> tuple[str, str, str]:
        return self.name, self.old.text, self.new.text


class Revision(NamedTuple):
    changes: list[Change]
    moves: list[Move]

    @property
    def verdicts(self) -> list[Move]:
        return [move for move in self.moves if move.old.verdict != move.new.verdict]

    @property
    def figures(self) -> list[Move]:
        """Those that moved while their verdict stands."""
        return [move for move in self.moves if move.old.verdict == move.new.verdict]

    def to_dict(self) -> dict[str, Any]:
        keys = ("what", "old", "new")
        return {
            "changes": [
                dict(zip(keys, change, strict=False)) | {"text": change.text, "names": change.names}
                for change in self.changes
            ],
            "verdicts": [
                dict(zip(keys, move.cells, strict=True)) for move in self.verdicts + self.figures
            ],
        }

    def blocks(self) -> Iterator[Block]:
        if self.changes or self.moves:
            moved = count(len(self.verdicts), "verdict") if self.verdicts else "no verdict"
            yield Answer(f"{count(len(self.changes), 'change')} moved {moved}.")
        head = ["What", "Earlier", "Now"]
        yield table("Changes", [*head, "Extent"], (change[:4] for change in self.changes))
        yield table("Verdicts that moved", head, (move.cells for move in self.verdicts))
        yield table("Figures that moved", head, (move.cells for move in self.figures))

    def lines(self) -> Iterator[str]:
        figures = [f"{m.name}: {m.old.figure} → {m.new.figure}" for m in self.figures]
        if more := figures[_MOST_FIGURES + 1 :]:
            figures[_MOST_FIGURES:] = [f"And {len(more) + 1:,} more, which --json lists."]
        for title, lines in (
            ("Changes", [change.text for change in self.changes]),
            ("Verdicts that moved", ["{}: {} → {}".format(*m.cells) for m in self.verdicts]),
            *([("Figures that moved, with the same verdict", figures)] if figures else []),
        ):
            yield title if lines else f"{title}: none"
            yield from (f"  {line}" for line in lines)


def revision(old: ProjectAssessment, new: ProjectAssessment) -> Revision:
    if bool(old.project.functions) != bool(new.project.functions):
        old, new = (
            each if each.project.functions else ProjectAssessment(as_project(each.project))
            for each in (old, new)
        )
    before, after, absent = _outcomes(old), _outcomes(new), Outcome(ABSENT)
    moves = (Move(n, before.get(n, absent), after.get(n, absent)) for n in after | before)
    return Revision(changes(old.project, new.project), [m for m in moves if m.old != m.new])


def _outcomes(whole: ProjectAssessment) -> dict[str, Outcome]:
    functions, scenarios = lines_of(whole)
    if whole.drawings.is_single:  # whatever its title
        functions = [functions[0]._replace(name="The function")]
    found = {}
    for name, verdict, _, result in functions:
        if verdict and result:
            figure = result.measure.show(verdict.figure)
            figure = at_most(verdict.figure, True) if verdict.is_bound else figure
            found[name] = Outcome(verdict.headline, figure)
        else:
            found[name] = Outcome("No result")
    for line in scenarios:
        figure = f"{per_year(line.found.frequency)} a year" if line.found else ""
        found[f"Scenario {line.scenario.id}"] = Outcome(line.headline, figure)
    return found
