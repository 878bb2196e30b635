"""Who and what a report is for, and how it is to be printed."""

from typing import Literal

from ccfdesk.model.basics.record import Record


class TitleBlock(Record, frozen=True):
    project: str = ""
    author: str = ""
    checker: str = ""
    revision: str = ""
    date: str = ""  # if empty, the day of the export
    logo: str = ""  # a PNG or JPEG picture, in Base64
    paper: Literal["a4", "letter"] = "a4"
    omitted: tuple[str, ...] = ()  # sections that the report leaves out
