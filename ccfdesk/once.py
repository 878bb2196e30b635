"""Attributes that are computed when they are first read."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, TypeVar

from ccfdesk.model.basics.errors import InputError

Owner = TypeVar("Owner")
Value = TypeVar("Value")


class once(Generic[Value]):
    """Keeps the value, or the refusal.

    Unlike `functools.cached_property` in Python 3.11 it takes no lock, which a job that is paused
    at a checkpoint would hold against a more urgent one.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self._name = compute, compute.__name__

    def __get__(self, owner: object, _: object = None) -> Value:
        known = vars(owner)
        if refusal := known.get(f"{self._name} refused"):
            raise refusal.at("")
        try:
            value: Value = known.setdefault(self._name, self._compute(owner))
        except InputError as error:
            known[f"{self._name} refused"] = error.at("")  # a copy, without the traceback
            raise
        return value


def once_for_each(compute: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """The same for a function of one frozen object, which keeps the value. Never alter that."""
    key = f"{compute.__module__}.{compute.__name__}"

    @wraps(compute)
    def kept(owner: Owner) -> Value:
        known = vars(owner)
        value: Value = known[key] if key in known else known.setdefault(key, compute(owner))
        return value

    return kept
