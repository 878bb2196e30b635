"""Common-cause failure analysis of redundant architectures.

The names exported here are the public API; the subpackages are not.
"""

from ccfdesk.api import analyse, load, sweep
from ccfdesk.model.errors import InputError
from ccfdesk.version import __version__

__all__ = ["InputError", "__version__", "analyse", "load", "sweep"]
