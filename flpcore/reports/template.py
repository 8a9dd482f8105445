"""A study's sample as a workbook to type over."""

from io import BytesIO

from flpcore.api import read_case
from flpcore.case.build import input_tables
from flpcore.case.reference import column_guide
from flpcore.reports.sheets import new_workbook, write_input_sheets
from flpcore.studies.registry import study

_INTRODUCTION = (
    "Type your own rows over the sample, then upload this workbook. Only customers and sites are needed.",
    "The sample's towns are real (GeoNames, CC BY 4.0); its demand, prices and costs are made up.",
    "These are all the sheets, columns and settings that the study reads. Add any that you need.",
)


def template_workbook(study_name: str) -> bytes:
    chosen, target = study(study_name), BytesIO()
    guide = column_guide(study_name)
    with new_workbook(target) as book:
        sheet, bold = book.add_worksheet("Guide"), book.add_format({"bold": True})
        sheet.write_string(0, 0, f"{chosen.title} study: {chosen.question}", bold)
        sheet.write_column(1, 0, _INTRODUCTION)
        top = len(_INTRODUCTION) + 2
        sheet.write_row(top, 0, guide.columns, bold)
        for row, cells in enumerate(guide.itertuples(index=False), start=top + 1):
            sheet.write_row(row, 0, cells)
        for place, width in enumerate((14, 24, 30, 14, 100)):
            sheet.set_column(place, place, width)
        write_input_sheets(book, input_tables(read_case(chosen.sample)))
    return target.getvalue()
