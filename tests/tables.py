"""Tables for tests, saved as CSV and, through openpyxl, as XLSX."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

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


def as_ods(rows, marked=(), styles_xml=""):
    """`marked` gives some cells as XML: a paragraph's content, or a whole cell."""

    def cell(text):
        given = dict(marked).get(text, escape(text))
        kind = f'"float" office:value="{text}"' if text.isdigit() else '"string"'
        whole = (
            "<table:table-cell "
            f"office:value-type={kind}><text:p>{given}</text:p></table:table-cell>"
        )
        return given if given.startswith("<table:") else whole

    styles = {"out": 'text-line-through-style="solid"', "up": 'text-position="super 58%"'}
    content = "<office:document-content>" + "".join(
        f'<style:style style:name="{name}"><style:text-properties style:{how}/></style:style>'
        for name, how in styles.items()
    )
    content += styles_xml + '<office:spreadsheet><table:table table:name="Trip">'
    rest = '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    content += "".join(f"<table:table-row>{''.join(map(cell, row))}{rest}" for row in rows)
    content += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table>'
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content + "</office:spreadsheet></office:document-content>")
    return out.getvalue()
