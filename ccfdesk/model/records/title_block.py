"""Who and what a report is for, what its author says in it, and how it is to be printed."""

from typing import Annotated, Literal

from ccfdesk.model.basics.fields import About
from ccfdesk.model.basics.record import Record


class PastIssue(Record, frozen=True):
    """A line of the revision history."""

    revision: str
    date: str = ""
    change: str = ""


class TitleBlock(Record, frozen=True):
    project: Annotated[str, About("Project", "The plant or the project.")] = ""
    number: Annotated[str, About("Document", "The report's document number.", since=3)] = ""
    author: Annotated[str, About("Author", "Who made the analysis.")] = ""
    checker: Annotated[str, About("Checker", "Who checked it.")] = ""
    approver: Annotated[str, About("Approver", "Who approves it.", since=3)] = ""
    revision: Annotated[str, About("Revision", "Of this report.")] = ""
    date: Annotated[
        str, About("Date", "As it is to be printed. If empty, the day of the export.")
    ] = ""
    scope: Annotated[str, About("Scope", since=3)] = ""
    conclusions: Annotated[str, About("Conclusions", since=3)] = ""
    history: Annotated[tuple[PastIssue, ...], About("Revision history", since=3)] = ()
    logo: str = ""  # a PNG or JPEG picture, in Base64
    paper: Literal["a4", "letter"] = "a4"
    omitted: tuple[str, ...] = ()  # sections that the calculation record leaves out
