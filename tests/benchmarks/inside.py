"""Times reading and analysing one file after the start-up, for `timing.Bench.inside`."""

import json
import re
import sys
import threading
import time
from importlib import import_module
from pathlib import Path

import ccfdesk


def peak_megabytes():
    """Unlike the figure of getrusage, this does not start from that of the parent process."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def main(path):
    for module in (
        "analysis.solve.solver",
        "formats.openpsa.reader",
    ):  # they are start-up, though late
        import_module(f"ccfdesk.{module}")
    found, at_start = {}, peak_megabytes()
    done, pauses = threading.Event(), [0.0]

    def beat():
        """Stands in for the window's thread."""
        last = time.perf_counter()
        while not done.wait(0.01):
            pauses.append(time.perf_counter() - last - 0.01)
            last = time.perf_counter()

    threading.Thread(target=beat, daemon=True).start()
    start, cpu = time.perf_counter(), time.process_time()
    try:
        found["q_end"] = ccfdesk.analyse(path).q_end
    except ccfdesk.InputError as error:
        found |= {"q_end": None, "refusal": str(error)}
    found |= {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}
    done.set()
    print(json.dumps(found | {"pause": max(pauses), "megabytes": peak_megabytes() - at_start}))


if __name__ == "__main__":
    main(sys.argv[1])
