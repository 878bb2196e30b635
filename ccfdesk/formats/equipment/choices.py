"""What the engineer has said about a file, and the named profiles that keep it for the next."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import msgspec

from ccfdesk.formats import storage
from ccfdesk.formats.equipment.columns.meanings import MEANINGS, Column
from ccfdesk.formats.tables.table import StruckText, Table
from ccfdesk.model.basics.errors import InputError, name_list, quote, suggestion

TablesAre = Literal["auto", "series", "functions"]
# The kinds of question that are about a layout. All others are about one file's content.
_OF_A_LAYOUT = ("unit:", "scale:", "marks:", "loose-pfd:", "mtbf", "tables", "repeated-cause")


class Profile(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A company's layout."""

    columns: dict[str, Column] = {}
    aside: tuple[str, ...] = ()
    tables_are: TablesAre = "auto"
    struck: StruckText = "ask"
    decimal_mark: Literal["", ".", ","] = ""
    answers: dict[str, str] = {}


@dataclass(frozen=True)
class Choices:
    columns: Mapping[str, Column] = field(default_factory=dict)  # by a table's `column_keys`
    aside: frozenset[str] = frozenset()  # the names of sheets, and the keys of tables
    tables_are: TablesAre = "auto"
    struck: StruckText = "ask"
    decimal_mark: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)  # by a finding's key
    profile: Profile | None = None  # holds where nothing else is said
    reads_back: bool = False  # the notes are to say how each function and scenario was read
    saved_as: str = ""  # the name of a profile, to be written once the files are read

    def leaves_out(self, table: Table) -> bool:
        return table.key in self.aside or table.sheet.name in self.aside

    def in_full(self) -> "Choices":
        """With what the profile adds."""
        if (profile := self.profile) is None:
            return self
        return replace(
            self,
            columns={**profile.columns, **self.columns},
            aside=self.aside.union(profile.aside),
            tables_are=profile.tables_are if self.tables_are == "auto" else self.tables_are,
            struck=profile.struck if self.struck == "ask" else self.struck,
            decimal_mark=self.decimal_mark or profile.decimal_mark,
            answers={**_of_a_layout(profile.answers), **self.answers},
            profile=None,
        )


def _of_a_layout(answers: Mapping[str, str]) -> dict[str, str]:
    return {key: answer for key, answer in answers.items() if key.startswith(_OF_A_LAYOUT)}


def profile_names() -> list[str]:
    try:
        return sorted(path.stem for path in _folder().glob("*.json"))
    except OSError:
        return []


def load_profile(name: str) -> Profile:
    """By its name, or from a .json file that a colleague has handed on."""
    path = _path(name)
    if not name.endswith(".json") and name not in (known := profile_names()):
        hint = suggestion(name, known) or (f" There are {name_list(known)}." if known else "")
        raise InputError(f"There is no profile {quote(name)}.{hint}")
    try:
        profile = msgspec.json.decode(storage.decode_text(storage.read_bytes(path)), type=Profile)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path}: This is no profile of an import ({error}).") from None
    except InputError as error:
        raise error.at(path) from None
    for heading, (role, _) in profile.columns.items():
        if role is not None and role not in MEANINGS:
            raise InputError(f"{path}: The column {quote(heading)} cannot be a {quote(role)}.")
    return profile


def save_profile(name: str, choices: Choices) -> Path:
    """A confirmation of a remark is not kept, since the next file has other remarks."""
    said, path = choices.in_full(), _path(name)
    fields = {key: getattr(said, key) for key in Profile.__struct_fields__}
    fields |= {"aside": sorted(said.aside), "answers": _of_a_layout(said.answers)}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: {storage.cause_of(error)}.") from None
    storage.write_atomically(path, msgspec.json.format(msgspec.json.encode(fields)) + b"\n")
    return path


def _path(name: str) -> Path:
    if name.endswith(".json"):
        return Path(name)
    if not re.fullmatch(r"\w([\w &+()-]{0,58}[\w)])?", name):
        raise InputError(f"{quote(name)} is no name for a profile. Use letters, digits and spaces.")
    return _folder() / f"{name}.json"


def _folder() -> Path:
    """Within the folder that Qt gives the window, found without Qt."""
    usual = {
        "win32": os.environ.get("LOCALAPPDATA") or "~/AppData/Local",
        "darwin": "~/Library/Application Support",
    }.get(sys.platform, os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    return Path(os.environ.get("CCFDESK_HOME") or Path(usual, "ccfdesk").expanduser(), "profiles")
