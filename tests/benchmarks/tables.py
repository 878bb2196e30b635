"""Reading a list of 5,000 channels: python -m tests.benchmarks.tables"""

import sys
import time

from ccfdesk.formats.equipment.reader import equipment_of
from tests.tables import as_csv, as_xlsx, long_list

TARGET = 2.0


def seconds(content):
    start = time.perf_counter()
    equipment_of(content)
    return time.perf_counter() - start


if __name__ == "__main__":
    rows = long_list(5000)
    files = {"CSV": as_csv(rows).encode(), "XLSX": as_xlsx(rows)}
    medians = {name: sorted(map(seconds, [content] * 5))[2] for name, content in files.items()}
    for name, median in medians.items():
        print(f"{name:5} {median:.2f} s (median of 5; target {TARGET:g} s)")
    sys.exit(max(medians.values()) > TARGET)
