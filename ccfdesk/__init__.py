"""Common-cause failure analysis of redundant architectures.

The names exported here are the public API; the subpackages are not.
"""

from typing import TYPE_CHECKING, Any

from ccfdesk.model.basics.errors import InputError
from ccfdesk.version import __version__

if TYPE_CHECKING:
    from ccfdesk.api import analyse, load, sweep, vary

__all__ = ["InputError", "__version__", "analyse", "load", "sweep", "vary"]


def __getattr__(name: str) -> Any:
    """Loads the solver on first use, so that the window can open without it."""
    if name not in __all__:
        raise AttributeError(f"module 'ccfdesk' has no attribute {name!r}")
    from ccfdesk import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
