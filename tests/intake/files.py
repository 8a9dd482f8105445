"""Spreadsheets written for a test, and read back."""

import zipfile
from io import BytesIO
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

from flpcore.intake.findings import Choices
from flpcore.intake.pipeline import read_sources
from flpcore.intake.sources import Source

CUSTOMERS = "id,lat,lon,demand\nA,48.85,2.35,10\nB,45.76,4.83,20\nC,43.3,5.37,30\n"
SITES = "id,lat,lon,capacity\nS,47.2,1.5,100\nT,44.8,0.6,200\n"


def read(files, **choices):
    sources = [Source(name, text.encode() if isinstance(text, str) else text) for name, text in files.items()]
    return read_sources(sources, Choices(**choices))


def case_of(files, **choices):
    return read(files, **choices).case()


def column(case, table, name):
    return case.table(table)[name].tolist()


def errors(files, **choices):
    return [problem for problem in read(files, **choices).problems if problem.severity == "error"]


def warnings(case):
    return " ".join(map(str, case.problems))


def xlsx(sheets):
    target = BytesIO()
    with xlsxwriter.Workbook(target, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for place, cell in enumerate(cells):
                    if str(cell).startswith("#"):
                        sheet.write_formula(row, place, "=1/0", None, cell)
                    else:
                        sheet.write(row, place, cell)
    return target.getvalue()


def xls(sheets):
    book, target = xlwt.Workbook(), BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                if str(cell).startswith("#"):
                    sheet.row(row).set_cell_error(place, cell)
                elif cell != "":
                    sheet.write(row, place, cell)
    book.save(target)
    return target.getvalue()


def ods(sheets, extra=""):
    def cell(value):
        if str(value).startswith("#"):
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif value == "":
            return "<table:table-cell/>"
        else:
            kind = (
                'office:value-type="string"'
                if isinstance(value, str)
                else f'office:value-type="float" office:value="{value}"'
            )
        return f"<table:table-cell {kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    def table(name, rows):
        lines = "".join(
            f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows
        )
        return f'<table:table table:name="{name}">{lines}{extra}</table:table>'

    body = "".join(table(*sheet) for sheet in sheets.items())
    content = (
        f"<office:document-content><office:spreadsheet>{body}</office:spreadsheet></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


def zipped(files):
    target = BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target.getvalue()


def patched(workbook, old, new):
    """An xlsx file with some bytes of its first sheet replaced."""
    archive = zipfile.ZipFile(BytesIO(workbook))
    parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    return zipped(parts | {"xl/worksheets/sheet1.xml": parts["xl/worksheets/sheet1.xml"].replace(old, new)})
