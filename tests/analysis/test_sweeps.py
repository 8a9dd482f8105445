import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest

from flpcore.analysis import axes, kept, places, runs
from flpcore.analysis.batch import Batch
from flpcore.analysis.run_cache import RunCache
from flpcore.analysis.schedules import TODAY, Schedule
from flpcore.analysis.sweeps import Sweep, paper_sweep, tornado
from flpcore.analysis.tasks import Limits, Outcome
from flpcore.case import arrays
from flpcore.problems import InputError
from flpcore.projects.archive import project_bytes, read_project
from flpcore.projects.project import Project
from flpcore.projects.queue import Queue
from flpcore.projects.store import Store
from flpcore.views.figures import chart_figure
from tests.analysis.support import block, here, outcomes_of, solved, two_towns, view_of

LIMITS = Limits(30, 0.0)


def finish(batch):
    assert batch.wait(120)
    return batch.outcomes


def test_a_sweep_gives_its_curve_its_switch_and_how_often_each_site_is_chosen():
    view = view_of(Sweep(two_towns(), {"demand_scale": [0.1, 1.0, 2.0, 3.0]}))
    assert block(view, "Total cost").data["Total cost"].tolist()[:3] == pytest.approx([400, 900, 900])
    assert block(view, "How often").data["Share of runs"].to_dict() == {"West": 1, "East": 2 / 3}
    assert "Between 10% and 100% the plan adds East." in view.sentences
    assert "No plan for 1 of 4 runs: 1 impossible." in view.sentences
    assert block(view, "Runs").rows["Change"].tolist()[:3] == pytest.approx([-500, 0, 0])


def test_two_settings_make_a_grid():
    grid = block(
        view_of(Sweep(two_towns(), {"max_sites": [0, 1, None], "fixed_cost_scale": [1, 2]})), "Total"
    )
    assert grid.cell_text.to_numpy().tolist() == [["impossible"] * 2, ["2,200", "2,400"], ["900", "1,300"]]
    assert grid.data.index.tolist() == ["0", "1", "not set"]


def test_a_sweep_that_keeps_the_sites():
    case = two_towns()
    sweep = Sweep(case, {"opening_cost_scale": [5]}, start=solved(case), keep_sites=True)
    assert outcomes_of(sweep)[0].plan.objective == pytest.approx(2900)


def test_a_sweep_finds_where_the_profit_passes_zero():
    case = two_towns("competition", sites={"force": ["open", "open"]}, transport_rate=0)
    # Revenue of 12,000 against 800 of costs.
    view = view_of(Sweep(case, {"price_scale": [0.1, 0.05]}))
    assert "The break-even lies between 5% and 10%: at about 6.67%, by a straight line." in view.sentences


def test_the_tornado_puts_the_widest_swing_first():
    case = two_towns()
    assert axes.main_settings(case)[:3] == ["demand_scale", "opening_cost_scale", "fixed_cost_scale"]
    assert "unit_cost_scale" not in axes.numeric_settings(case)
    chart = block(
        view_of(tornado(case, ["fixed_cost_scale", "demand_scale", "opening_cost_scale"], 0.1)), "What"
    )
    assert chart.data.index.tolist() == ["Opening costs", "Fixed costs", "Demand"]
    assert chart.data.to_numpy().ravel().tolist() == pytest.approx([-50, 50, -40, 40, 0, 0])
    assert chart_figure(chart).data[1].text[0] == "110%: +50"


def test_runs_closer_than_their_gaps_are_marked():
    sweep = Sweep(two_towns(), {"fixed_cost_scale": [1.0, 1.01, 2.0]})
    outcomes = [Outcome(replace(outcome.plan, gap=0.01)) for outcome in outcomes_of(sweep)]
    view = sweep.view(outcomes)
    assert block(view, "Total cost").data.index.tolist() == ["100%", "≈ 101%", "200%"]
    assert block(view, "Runs").rows["Remark"].tolist() == ["", "within the gaps", ""]
    records = json.loads(runs.as_json(sweep.run_names(), outcomes))["runs"]
    assert [record["within_gaps"] for record in records] == [False, True, False]


def test_the_papers_preset():
    sweep = paper_sweep(two_towns("value"))
    assert {name: list(values) for name, values in sweep.values.items()} == {
        "tax_rate": [0.2, 0.3, 0.4],
        "max_debt_ratio": [0.7, 0.8, 0.9],
        "bankruptcy_cost": [0.4, 0.5, 0.6],
        "fixed_cost_share": [0.05, 0.075, 0.1],
        "transport_scale": [0.5, 1, 1.5],
    }
    tasks = sweep.tasks()
    assert arrays.values(tasks[11].case, "sites", "fixed_cost").tolist() == [100, 37.5]
    assert len({task.key(LIMITS) for task in tasks}) == 12
    with pytest.raises(InputError, match="value study"):
        paper_sweep(two_towns())


def test_a_failed_run_leaves_the_rest_and_only_it_is_run_again(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_: tmp_path)
    tasks, cache, ran = Sweep(two_towns(), {"fixed_cost_scale": [1, 2, 3, 1]}).tasks(), RunCache(), []
    first = finish(Batch(tasks, LIMITS, here(broken=lambda task: task is tasks[1]), cache.recall, cache.keep))
    assert [outcome.status for outcome in first] == ["optimal", "failed", "optimal", "optimal"]
    assert "no more processes" in first[1].reason
    (tmp_path / "runs" / f"{tasks[2].key(LIMITS)}.json").write_text('{"plan": ')
    second = finish(Batch(tasks, LIMITS, here(ran), cache.recall, cache.keep))
    assert ran == tasks[1:3]
    assert [outcome.plan.objective for outcome in second] == pytest.approx([900, 1300, 1700, 900])
    assert cache.recall(tasks[0].key(Limits(31, 0.0))) is None


def test_local_runs_wait_in_the_queue_and_stop_there():
    queue = Queue(1)
    with queue.turn("another visitor"):
        batch = Batch(Sweep(two_towns(), {"max_sites": [1, 2]}).tasks(), LIMITS, places.local("me", queue))
        assert not batch.wait(0.3)
        batch.stop()
    assert batch.outcomes == [None, None]
    assert queue.place(queue.join("next")) == 0


def test_a_saved_project_resumes_its_sweep_and_reports_only_what_is_current(tmp_path, monkeypatch):
    ran, project = [], Project("Towns", two_towns())
    monkeypatch.setattr(
        places, "local", lambda owner: here(broken=lambda task: task.case.setting("max_sites") == 1)
    )
    finish(kept.start(project, "sweep", Sweep(project.base, {"max_sites": [1, 2]})))
    finish(kept.solve_scenarios(project, ["Base"]))
    finish(kept.start(project, "today", Schedule(project.base)))
    project.keep(kept.VALUATION, {"plan": TODAY})
    (tmp_path / "towns.flp").write_bytes(project_bytes(project))

    reopened = read_project(tmp_path / "towns.flp", "towns")
    found = kept.kept(reopened, "sweep")
    assert (found.unanswered, found.active) == (1, False)
    monkeypatch.setattr(places, "local", lambda owner: here(ran))
    outcomes = finish(kept.start(reopened, "sweep", found.analysis))
    assert [task.case.setting("max_sites") for task in ran] == [1]
    assert [outcome.plan.objective for outcome in outcomes] == pytest.approx([2200, 900])
    assert [title for title, _, _ in kept.project_views(reopened)] == [
        "Comparison",
        "Sweep",
        f"Value of {TODAY}",
    ]
    reopened.change("Base", {"demand_scale": 1.1})
    assert kept.project_views(reopened) == []


def test_deleting_a_project_ends_its_sweep(tmp_path, monkeypatch):
    full = Queue(0)
    monkeypatch.setattr(places, "ThreadPoolExecutor", lambda limit: ThreadPoolExecutor(1))
    monkeypatch.setattr(places, "local", partial(places.local, queue=full))
    store = Store("secret", tmp_path)
    project = store.add(Project("Towns", two_towns()))
    batch = kept.start(project, "sweep", Sweep(project.base, {"max_sites": [1, 2]}))
    assert not batch.wait(0.3)
    store.delete(project.id)
    assert not batch.active
    assert store.entries() == []


def test_a_sweeps_map_tells_how_often_each_site_is_chosen():
    view = view_of(Sweep(two_towns(), {"demand_scale": [0.1, 1.0]}))
    (draw,) = view.maps.values()
    sites = draw().markers.query("shape == 'square'")
    assert sorted(sites["kind"]) == ["Chosen in every run", "Chosen in some"]
