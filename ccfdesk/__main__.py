"""The `ccfdesk` command."""

import gc


def main() -> int:
    """Searching the loaded modules for garbage would take a tenth of a short run."""
    gc.disable()
    from ccfdesk import cli

    gc.freeze()
    gc.enable()
    status = cli.main()
    gc.freeze()
    return status


if __name__ == "__main__":
    raise SystemExit(main())
