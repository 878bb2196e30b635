"""The `ccfdesk` command."""

import gc
import os
import sys
from pathlib import Path

_RARELY = 100_000  # new objects between searches for garbage; loading the modules makes fewer


def main() -> int:
    """Searching the loaded modules for garbage would take a tenth of a short run."""
    gc.set_threshold(_RARELY)
    os.environ.pop("MPLBACKEND", None)  # one that is not installed would stop matplotlib's import
    if sys.argv[1:2] == ["--report-job"] and len(sys.argv) == 3:  # the window's own child
        from ccfdesk.report.job import serve

        return serve(Path(sys.argv[2]))
    from ccfdesk import cli

    status = cli.main()
    gc.freeze()
    return status


if __name__ == "__main__":
    raise SystemExit(main())
