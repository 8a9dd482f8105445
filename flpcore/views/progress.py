"""How a search went."""

from collections.abc import Sequence
from itertools import dropwhile, pairwise

import plotly.graph_objects as go

from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan
from flpcore.solver.job import Progress
from flpcore.studies.registry import study
from flpcore.views.blocks import KeyFigure
from flpcore.views.figures import escape, number_axis
from flpcore.views.formats import formatted
from flpcore.views.palette import BLUE, ORANGE
from flpcore.views.result import gap_text


def objective_figure(case: Case, value: float | None) -> KeyFigure:
    """What the study optimises, which is not always money."""
    label, is_share = study(case.study).measure(case)
    return KeyFigure(label, value, "percent" if is_share else "money", "Of the best plan so far.")


def objective_text(case: Case, value: float | None) -> str:
    return formatted(value, objective_figure(case, value).format, case.setting("currency"))


def search_figures(case: Case, plan: Plan | None, seconds: float) -> list[KeyFigure]:
    objective, distance = (plan.objective, distance_text(plan)) if plan else (None, None)
    proof = "No plan can beat this one by more. The true distance is often much smaller."
    return [
        objective_figure(case, objective),
        KeyFigure("From the best possible", distance, "text", proof),
        KeyFigure("Time", f"{seconds:,.0f} s" if seconds >= 10 else f"{seconds:.1f} s", "text"),
    ]


def distance_text(plan: Plan) -> str | None:
    """How far the plan can be from the best possible."""
    if plan.objective is None:
        return None
    if plan.gap is None:
        return "not known"
    return "proven best" if plan.gap <= SMALLEST_GAP else f"at most {gap_text(plan.gap)}"


def convergence_figure(case: Case, history: Sequence[Progress]) -> go.Figure:
    steps = [step for step in history if step.objective is not None]
    # A search that begins by opening nothing would squeeze all the rest into the top of the chart.
    steps = list(dropwhile(lambda step: step.objective == 0, steps)) or steps
    times = [step.seconds for step in steps]
    series = (
        ("Best plan so far", [step.objective for step in steps], {"color": BLUE}),
        ("No plan can be better than", [step.bound for step in steps], {"color": ORANGE, "dash": "dash"}),
    )
    figure = go.Figure()
    for name, values, line in series:
        if any(value is not None for value in values):
            figure.add_scatter(
                name=name,
                x=times,
                y=values,
                mode="lines+markers",
                line=line | {"shape": "hv"},
                marker={"size": [7 * (now != before) for before, now in pairwise([None, *values])]},
                hovertext=[escape(objective_text(case, value)) for value in values],
                hoverinfo="text+name",
            )
    figure.update_xaxes(title="Seconds", rangemode="tozero")
    measure, currency = objective_figure(case, None), case.setting("currency")
    title = f"{measure.label} ({currency})" if currency and measure.format == "money" else measure.label
    figure.update_yaxes(title=escape(title), **number_axis(measure.format))
    legend = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0}
    return figure.update_layout(showlegend=True, legend=legend, margin={"l": 0, "r": 10, "t": 30, "b": 0})
