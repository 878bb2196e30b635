"""Where the frozen program starts."""

import os
import sys

from ccfdesk.__main__ import main

# PyInstaller points this at a new folder on every start, and matplotlib would list all fonts anew.
os.environ.pop("MPLCONFIGDIR", None)
if sys.stdout is None:  # the windowed program on Windows has no console
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
sys.exit(main())
