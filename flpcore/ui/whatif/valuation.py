"""The tab that finances any plan, or a typed schedule, at its best."""

from functools import lru_cache, partial
from typing import Any

import pandas as pd
import streamlit as st

from flpcore import words
from flpcore.analysis import axes, kept, schedules
from flpcore.analysis.schedules import PERIOD, SITE, SIZE, TODAY, Schedule
from flpcore.analysis.valuation import FINANCE_SETTINGS, finance_case, unpriced_customers, value_plan
from flpcore.analysis.valuation_view import valuation_view
from flpcore.case.case import Case, fingerprint
from flpcore.projects.project import unused_name
from flpcore.projects.queue import Result
from flpcore.ui.bound import bound
from flpcore.ui.fields import setting_widget
from flpcore.ui.needs import need_case
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.ui.whatif.compare import show_unsolved, today_result
from flpcore.ui.whatif.running import current_plan, follow, show_view, start_button
from flpcore.views.blocks import ResultView
from flpcore.views.common import money_unit, name_by_id


def show_valuation() -> None:
    ws, case = workspace(), need_case()
    project, chosen = ws.project, ws.kept(kept.VALUATION, {})
    today, typed = (unused_name(name, project.scenarios) for name in (TODAY, kept.TYPED))
    options = [*project.scenarios, *[today] * schedules.has_sites_today(case), typed]
    name = chosen["plan"] if chosen.get("plan") in options else ws.scenario
    if chosen.get("plan") != name:
        _choose("plan", name)
    plan_box, price_box = st.columns(2)
    plan_box.selectbox(
        "Plan to value", options, **bound(f"valued.{project.id}", name, partial(_choose, "plan"))
    )
    own = project.case_of(name) if name in project.scenarios else case
    price, unpriced = chosen.get("price"), unpriced_customers(own)
    if unpriced:
        price_box.number_input(
            escape(
                f"Price ({money_unit(own)} a unit) for the {words.count(len(unpriced), 'customer')} with none"
            ),
            min_value=0.0,
            value=None,
            format="%g",
            **bound(f"price.{project.id}", price, partial(_choose, "price")),
        )
    _show_terms(own, chosen.get("settings", {}))
    if name == typed:
        result = _typed_result(case)
    else:
        result = today_result(project, ws.scenario) if name == today else project.result_of(own)
        show_unsolved([name] * (name != today and (result is None or result.plan.status == "no_plan")))
    if result and result.plan.sites.empty:
        show_problems(result.plan.problems)
    elif result and unpriced and price is None:
        st.info(
            "A value needs prices. Type one above, or add a price column to your customers.",
            icon=":material/sell:",
        )
    elif result:
        view = _view(result, tuple(chosen.get("settings", {}).items()), price)
        show_view(f"Value of {name}", result.case, view, "valuation")


@lru_cache(maxsize=16)
def _view(result: Result, settings: tuple[tuple[str, Any], ...], price: float | None) -> ResultView:
    return valuation_view(
        result.case, result.plan, value_plan(result.case, result.plan, dict(settings), price)
    )


def _choose(key: str, value: Any) -> None:
    ws = workspace()
    ws.keep(kept.VALUATION, {**ws.kept(kept.VALUATION, {}), key: value})


def _set_term(case: Case, name: str, value: Any) -> None:
    settings = {**workspace().kept(kept.VALUATION, {}).get("settings", {}), name: value}
    finance_case(case, settings)
    _choose("settings", settings)


def _show_terms(case: Case, settings: dict[str, Any]) -> None:
    finance = finance_case(case, settings)
    with st.expander("Tax and financing terms", icon=":material/account_balance:"):
        for first in range(0, len(FINANCE_SETTINGS), 3):
            for name, column in zip(FINANCE_SETTINGS[first:], st.columns(3, gap="medium"), strict=False):
                with column:
                    setting_widget(
                        axes.field_of(finance, name),
                        finance.setting(name),
                        f"term.{workspace().project.id}.{name}",
                        partial(_set_term, case, name),
                        case.setting("currency"),
                    )
        st.button(
            "Back to the scenario's terms", disabled=not settings, on_click=_choose, args=("settings", {})
        )


def _typed_result(case: Case) -> Result | None:
    project, plan = workspace().project, current_plan()
    found, names = kept.kept(project, "schedule"), name_by_id(case, "sites")
    is_current = plan and workspace().latest is workspace().result
    rows = (
        found.analysis.rows if found else schedules.schedule_rows(case, plan) if plan and is_current else []
    )
    shown = pd.DataFrame([[names.get(site), *rest] for site, *rest in rows], columns=schedules.COLUMNS)
    with st.container(border=True, key="schedule"):
        st.markdown(
            "Each row gives a site's size from a period on: 1 is open, 0 is closed, and 2 or more is a larger "
            "size. A site with no row stays as it is today."
        )
        edited = st.data_editor(
            shown.astype({SITE: "str", PERIOD: "str", SIZE: float}),
            num_rows="dynamic",
            hide_index=True,
            column_config={
                SITE: st.column_config.SelectboxColumn(options=list(names.values())),
                PERIOD: st.column_config.SelectboxColumn(
                    options=case.period_labels, default=case.period_labels[0]
                ),
                SIZE: st.column_config.NumberColumn(min_value=0, step=1, default=1, format="%d"),
            },
            key=f"schedule.{project.id}.{hash(str(rows))}",
        )
        ids = {name: site for site, name in names.items()}
        now = [
            [ids.get(site), period, size]
            for site, period, size in edited.dropna(how="all").to_numpy().tolist()
        ]
        start_button("Value this schedule", "schedule", lambda: Schedule(case, now))
    found = follow("schedule")
    if found and (fingerprint(found.analysis.case) != fingerprint(case) or found.analysis.rows != now):
        st.info("The schedule or the inputs have changed. Value it again.", icon=":material/history:")
        return None
    return kept.schedule_result(project, "schedule") if found else None
