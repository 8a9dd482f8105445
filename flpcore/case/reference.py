"""The schema as tables for people to read, in templates and in the docs."""

import math

import pandas as pd

from flpcore import words
from flpcore.case.schema import STUDY_SETTINGS, TABLES, Field


def column_guide(study: str) -> pd.DataFrame:
    rows = [
        {"Sheet": table.name, "Heading": column.name, **describe(column)}
        for table in TABLES.values()
        for column in table.columns.values()
        if study in table.studies and study in column.studies
    ]
    rows += [{"Sheet": "settings", "Heading": s.name, **describe(s)} for s in STUDY_SETTINGS[study].values()]
    return pd.DataFrame(rows)


def describe(field: Field) -> dict[str, str]:
    takes = words.listing(field.choices, joiner="or") or field.unit or _KINDS.get(field.kind, field.kind)
    return {
        "Takes": takes,
        "If empty": "required" if field.required else _default(field),
        "Meaning": field.help,
    }


_KINDS = {"flag": "true or false", "whole": "whole number", "fraction": "0.09 or 9%"}


def _default(field: Field) -> str:
    if field.default is None:
        return ""
    if field.default == math.inf:
        return "no limit"
    return words.percent(field.default, 0) if field.kind == "fraction" else str(field.default).lower()
