"""Settings, and how one case differs from another, in the planner's words."""

import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.schema import STUDY_SETTINGS, TABLES, Field
from flpcore.studies.registry import study
from flpcore.views.blocks import Table


def field_label(field: Field, currency: str | None = None) -> str:
    """'Transport rate (EUR a unit and km)'."""
    label, unit = field.label or field.name, field.unit.replace("money", currency or "money")
    return f"{label} ({unit})" if unit else label


def value_text(field: Field, value: object) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{100 * value:,.12g}%" if field.kind == "fraction" else f"{value:,.12g}"
    if field.name == "study":
        return study(str(value)).title
    # Choices with no help of their own are the user's names, which stay as they are.
    return str(value).replace("_", " ") if field.kind == "choice" and field.default else str(value)


def differences(before: Case, after: Case) -> list[str]:
    """Such as 'Tax rate 30% → 25%' and 'Forced open: Lyon'."""
    like = before.with_settings(study=after.study)
    found = [
        f"{field.label} {value_text(field, old)} → {value_text(field, after.setting(name))}"
        for name, field in STUDY_SETTINGS[after.study].items()
        if (old := (before if name == "study" else like).setting(name)) != after.setting(name)
    ]
    if not all(_data(before, table).equals(_data(after, table)) for table in TABLES):
        return [*found, "The data was edited"]
    old, new = (arrays.texts(case, "sites", "force") for case in (before, after))
    names = pd.Series(arrays.names(after, "sites"), dtype=object)
    for decision, label in (("open", "Forced open"), ("closed", "Forced closed"), ("", "No longer forced")):
        if (sites := (new == decision) & (old != new)).any():
            found.append(f"{label}: {words.listing(names[sites])}")
    return found


def _data(case: Case, table: str) -> pd.DataFrame:
    return case.table(table).drop(columns="force", errors="ignore").reset_index(drop=True)


def assumptions(case: Case) -> Table:
    """Every setting of the case's study, given or not."""
    rows = [
        (field_label(field, case.setting("currency")), value_text(field, case.setting(name)), field.help)
        for name, field in STUDY_SETTINGS[case.study].items()
        if name != "periods" or not has_demand_by_period(case)
    ]
    return Table("Assumptions", pd.DataFrame(rows, columns=["Setting", "Value", "Meaning"]))
