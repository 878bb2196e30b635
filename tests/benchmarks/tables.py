"""Reading a list of 5,000 channels, and a revision: python -m tests.benchmarks.tables"""

import sys
import time

from ccfdesk.formats.equipment.reader import equipment_of
from tests.tables import as_csv, as_xlsx, long_list

TARGET = 2.0


def seconds(content):
    start = time.perf_counter()
    equipment_of(content)
    return time.perf_counter() - start


def revision_seconds(rows):
    text = as_csv(long_list(rows))
    project, start = equipment_of(text).document, time.process_time()
    equipment_of(text.replace("1oo2", "2oo2").replace(",800,", ",900,"), into=project)
    return time.process_time() - start


if __name__ == "__main__":
    rows = long_list(5000)
    files = {"CSV": as_csv(rows).encode(), "XLSX": as_xlsx(rows)}
    medians = {name: sorted(map(seconds, [content] * 5))[2] for name, content in files.items()}
    for name, median in medians.items():
        print(f"{name:5} {median:.2f} s (median of 5; target {TARGET:g} s)")
    small, large = map(revision_seconds, (2000, 20_000))
    print(f"A revision of 2,000 rows: {small:.2f} s; of 20,000: {large:.2f} s (target: 15 times)")
    sys.exit(max(medians.values()) > TARGET or large > 15 * small)
