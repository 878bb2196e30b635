"""The base of all that is saved: frozen, brief in the file, and strict about misspelt fields."""

from msgspec import Struct


class Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    pass
