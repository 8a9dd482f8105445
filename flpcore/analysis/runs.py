"""A batch's runs as JSON, CSV and text. Each has a name, such as {'settings': {'tax_rate': 0.2}}."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from flpcore import words
from flpcore.analysis.measure import DOUBT_MARK, DOUBT_NOTE, difference
from flpcore.analysis.networks import used_sites
from flpcore.analysis.tasks import Outcome
from flpcore.plan import Plan

Names = Sequence[Mapping[str, Any]]
Outcomes = Sequence[Outcome | None]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _records(names: Names, outcomes: Outcomes) -> list[dict[str, Any]]:
    """`within_gaps` says whether a run's difference from the first that has a plan is smaller than their gaps."""
    plans = [outcome.plan if outcome else Plan("", "no_plan") for outcome in outcomes]
    first = next((plan for plan in plans if plan.objective is not None), None)
    records = []
    for name, outcome, plan in zip(names, outcomes, plans, strict=True):
        document, change = json.loads(plan.to_json()), difference(first, plan)
        records.append(
            {
                **name,
                "status": outcome.status if outcome else "not_run",
                **{key: document[key] for key in ("objective", "gap", "bound", "seconds")},
                "within_gaps": change and change.doubtful,
                "open_sites": used_sites(plan) if plan.objective is not None else [],
                **{key: document[key] for key in ("summary", "problems")},
            }
        )
    return records


def _rows(names: Names, outcomes: Outcomes) -> pd.DataFrame:
    records = _records(names, outcomes)
    rows = pd.DataFrame(records).drop(columns=["settings", "summary", "problems"])
    settings = pd.DataFrame([record["settings"] for record in records], index=rows.index, dtype=object)
    return settings.join(rows)


def as_json(names: Names, outcomes: Outcomes) -> str:
    return json.dumps({"runs": _records(names, outcomes)}, allow_nan=False)


def as_csv(names: Names, outcomes: Outcomes) -> str:
    """Text that a spreadsheet would take for a formula gets an apostrophe."""
    rows = _rows(names, outcomes)
    rows["open_sites"] = rows["open_sites"].map("; ".join)
    safe = rows.astype(object).map(lambda cell: f"'{cell}" if _is_formula(cell) else cell)
    return safe.to_csv(index=False, lineterminator="\n")


def _is_formula(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)


def as_text(names: Names, outcomes: Outcomes, sentences: Sequence[str]) -> str:
    rows = _rows(names, outcomes)
    marks = rows["within_gaps"].map({True: f"{DOUBT_MARK} "}).fillna("")
    shown = rows.drop(columns=["bound", "seconds", "within_gaps"]).assign(
        objective=[
            None if pd.isna(v) else mark + words.amount(v)
            for mark, v in zip(marks, rows["objective"], strict=True)
        ],
        gap=rows["gap"].map(lambda gap: words.percent(gap, 3), na_action="ignore"),
        open_sites=rows["open_sites"].map(words.listing),
    )
    table = shown.astype(object).fillna("–").to_string(index=False)
    return "\n".join([table, "", *sentences, *[DOUBT_NOTE] * any(marks)])
