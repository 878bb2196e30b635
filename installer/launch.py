"""Where the frozen program starts."""

import os
import sys

from ccfdesk.__main__ import main
from ccfdesk.bundled import cache_folder
from ccfdesk.version import __version__

# PyInstaller points this at a new folder on every start, and matplotlib would list all fonts anew.
# The user's own folder will not do either: our list lacks fonts that their scripts need.
os.environ["MPLCONFIGDIR"] = str(cache_folder() / f"matplotlib-{__version__}")

sys.exit(main())
