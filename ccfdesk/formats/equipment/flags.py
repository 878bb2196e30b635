"""The command line's options for lists and worksheets. No reader loads unless one is given."""

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ccfdesk.model.basics.errors import InputError, quote

if TYPE_CHECKING:
    from ccfdesk.formats.equipment.choices import Choices
    from ccfdesk.formats.equipment.columns.meanings import Column

_FLAGS = "review answer confirm column skip_sheet tables struck decimal_mark profile save_profile"


def add_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("for lists and worksheets").add_argument
    add("--review", action="store_true", help="say how each function and scenario was read")
    add(
        "--answer",
        action="append",
        metavar="KEY=CHOICE",
        help="answer a question of the import; --review gives the keys and the choices",
    )
    add(
        "--confirm",
        action="append",
        metavar="KEY",
        help='confirm a guess, or that some unused text does not matter; or "all"',
    )
    add(
        "--column",
        action="append",
        metavar="HEADING=MEANING",
        help='how to read a column, as in "Rate=λDU [FIT]"; "Price=none" sets one aside',
    )
    add("--skip-sheet", action="append", metavar="NAME", help="set it aside")
    add(
        "--tables",
        choices=("series", "functions"),
        help="what several tables are: parts of one function, or a function each",
    )
    add("--struck", choices=("leave", "keep"), help="leave out struck-out text, or keep it")
    add("--decimal-mark", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--profile", metavar="NAME", help="a saved layout: its name, or its .json file")
    add("--save-profile", metavar="NAME", help="save these options as a layout")


def choices_of(options: argparse.Namespace) -> "Choices | None":
    """None if no such option is given."""
    if not any(getattr(options, flag) for flag in _FLAGS.split()):
        return None
    from ccfdesk.formats.equipment.choices import Choices, load_profile

    answers = dict.fromkeys(options.confirm or (), "ok")
    for option in options.answer or ():
        key, _, answer = option.rpartition("=")
        if not (key and answer):
            raise InputError(
                f"{quote(option)} is no answer. Write KEY=CHOICE, as --review gives it."
            )
        answers[key] = answer
    return Choices(
        _columns_told(options.column or ()),
        frozenset(options.skip_sheet or ()),
        options.tables or "auto",
        options.struck or "ask",
        options.decimal_mark or "",
        answers,
        load_profile(options.profile) if options.profile else None,
        options.review,
        options.save_profile or "",
    )


def _columns_told(options: Iterable[str]) -> dict[str, "Column"]:
    """From HEADING=ROLE, where the role is any heading that is understood, or "none"."""
    from ccfdesk.formats.equipment.columns.headings import understood
    from ccfdesk.formats.equipment.columns.meanings import MEANINGS, Column

    told = {}
    for option in options:
        heading, _, meaning = (part.strip() for part in option.rpartition("="))
        column = Column(meaning) if meaning in MEANINGS else understood(meaning).column
        if not heading or (column.role is None and meaning.lower() != "none"):
            raise InputError(
                f"{quote(option)} does not say how to read a column. Write, for instance,"
                ' "Rate=λDU [FIT]", "Skid=other resource" or "Price=none".'
            )
        told[heading] = column
    return told
