"""A value plan's loans and yearly statements, as a finance department lays them out."""

import pandas as pd

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views import common
from flpcore.views.blocks import Chart, Format, Note, Section, Table

_SOURCES = {"borrow": "Loans", "internal_equity": "Own cash", "external_equity": "Owners' new equity"}


def financing_section(case: Case, plan: Plan) -> Section:
    finance, summary = _by_year(plan), plan.summary
    sources = finance[list(_SOURCES)].rename(columns=_SOURCES)
    yearly = sources.assign(**{"Loan rate": finance["rate"], "Debt ratio": finance["ratio"]})
    yearly.insert(0, "Investment", finance["investment"])
    averages = {"Return on equity": "roe", "Return on assets": "roa", "Debt ratio": "debt_ratio"}
    ratios = pd.DataFrame([{heading: summary[figure] for heading, figure in averages.items()}], dtype=float)
    blocks: list[Chart | Table | Note] = [
        Chart("How each year's investment is paid for", "stacked", sources, "Year", common.money_unit(case)),
        Table(
            "Funding by year", yearly.reset_index(names="Year"), _formats(yearly, "Loan rate", "Debt ratio")
        ),
        Table("Averages over the years with assets", ratios, _formats(ratios, *averages)),
    ]
    if len(plan.tables["loans"]):
        blocks.append(_loans(plan))
    return Section("Financing", blocks)


def statements_section(case: Case, plan: Plan) -> Section:
    books = _by_year(plan)
    income = {
        "Revenue": books["revenue"],
        "Handling": -books["handling_cost"],
        "Transport": -books["transport_cost"],
        "Fixed costs": -books["fixed_cost"],
        "Depreciation": -books["depreciation"],
        "EBIT": books["ebit"],
        "Interest": -books["interest"],
        "Tax": -books["tax"],
        "Profit after tax": books["nopat"],
    }
    cash_flow = {
        "Profit after tax": books["nopat"],
        "Depreciation": books["depreciation"],
        "Investment": -books["investment"],
        "New loans": books["borrow"],
        "Repayments": -books["repayment"],
        "Owners' new equity": books["external_equity"],
        "Dividends": -books["dividends"],
        "Change in cash": books["cash"] - books["cash"].shift(fill_value=0.0),
    }
    balance = {
        "Fixed assets": books["fixed_assets"],
        "Cash": books["cash"],
        "Assets": books["fixed_assets"] + books["cash"],
        "Debt": books["debt"],
        "Equity": books["equity"],
    }
    losses = "In a year with a loss, tax is a credit and the owners bear their share." * bool(
        (books["nopat"] < 0).any()
    )
    statements = (
        ("Income statement", income, losses),
        ("Cash flow", cash_flow, ""),
        ("Balance sheet", balance, ""),
    )
    tables = []
    for title, lines, note in statements:
        rows = pd.DataFrame(lines).T + 0.0
        tables.append(
            Table(title, rows.reset_index(names=f"{common.money_unit(case)}, by year"), _formats(rows), note)
        )
    return Section("Statements", tables)


def _loans(plan: Plan) -> Table:
    loans, labels = plan.tables["loans"], plan.period_labels
    first = int(labels[0]) if labels[0].isdecimal() else None
    counts_on = first is not None and labels == tuple(str(first + year) for year in range(len(labels)))

    def label(period: int) -> str:
        if period <= len(labels):
            return labels[period - 1]
        return str(int(labels[0]) + period - 1) if counts_on else f"{labels[-1]} + {period - len(labels)}"

    amounts = {"Rate": "rate", "Interest": "interest", "Repayment": "repayment", "Owed at year's end": "owed"}
    rows = pd.DataFrame({heading: loans[column] for heading, column in amounts.items()})
    formats = _formats(rows, "Rate")
    rows.insert(0, "Year", loans["period"].map(label))
    rows.insert(0, "Loan of", loans["taken"].map(label))
    note = (
        "Debt counts at face value, so a dearer loan earns a larger tax shield, and the best plan often borrows in "
        "the top band early on. The debt limit and the loan rates restrain that."
    )
    return Table("Each loan's schedule", rows, formats, note)


def _by_year(plan: Plan) -> pd.DataFrame:
    return (
        plan.tables["finance"]
        .set_index("period")
        .rename(index=common.label_by_period(plan))
        .rename_axis(None)
    )


def _formats(rows: pd.DataFrame, *shares: str) -> dict[str, Format]:
    return {heading: "percent" if heading in shares else "money" for heading in rows}
