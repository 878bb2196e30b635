"""Tables for tests, saved as CSV and, through openpyxl, as XLSX."""

import csv
import io

import openpyxl

from tests.drawings import CASES


def rows_in(name):
    return list(csv.reader((CASES / name).read_text(encoding="utf-8").splitlines()))


def as_csv(rows, delimiter=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **options).writerows(rows)
    return out.getvalue()


def as_xlsx(rows, change=lambda sheet: None):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([typed(cell) for cell in row])
    change(book.active)
    book.save(out)
    return out.getvalue()


def long_list(channels):
    """1oo2 pairs, with a rate of its own for each channel."""
    rows = rows_in("equipment.csv")[:1]
    for n in range(channels):
        data = [f"{100 + n / 10:.1f}", "800", "8", "8", "12"]
        shared = [f"UPS {n // 50}", f"Duct {n // 10}", "", f"Transmitter {n}"]
        rows.append([f"PT-{n}", f"Loop {n // 2}", "1oo2", *data, *shared])
    return rows
