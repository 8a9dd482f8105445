import pytest

from flpcore.problems import AuditError
from flpcore.studies.competition.audit import audit
from flpcore.studies.competition.data import contest_of
from flpcore.studies.competition.evaluate import evaluate
from flpcore.studies.competition.market import Decisions
from tests.studies.competition.cases import changed, decisions, solved, street, with_row

SITES = {
    "status": ["existing", "candidate"],
    "force": ["closed", "open"],
    "capacity": 8,
    "max_capacity": 12,
    "opening_cost": 7,
    "closing_cost": 3,
    "expansion_cost": 2,
    "expansion_unit_cost": 1,
}
RIVAL = {"competitors": {"id": ["R"], "x": 9, "y": 0}}
CASE = street(SITES, RIVAL | {"lanes": {"from": ["Far"], "to": "A", "attraction": 0.2}})
SHOWS = "each change shows in the next period"


@pytest.fixture(scope="module")
def plan():
    plan = solved(CASE)
    assert decisions(plan) == [["Near", 1, "closing"], ["Far", 1, "opening"], ["Far", 2, "expansion"]]
    assert plan.flows.to_numpy().tolist() == [["Near", "A", 1, 8], ["Far", "A", 2, 8], ["Far", "A", 3, 10]]
    return plan


@pytest.mark.parametrize(
    ("table", "corrupt", "rule"),
    [
        ("flows", lambda rows: changed(rows, 1, **{"from": "Near"}), "only an open site sells"),
        ("flows", lambda rows: changed(rows, 1, to="B"), "customers that it wins"),
        ("flows", lambda rows: changed(rows, 1, quantity=9), "within its capacity"),
        ("flows", lambda rows: changed(rows, 2, quantity=11), "no more than its demand"),
        ("flows", lambda rows: changed(rows, 2, quantity=-1), "positive"),
        ("sites", lambda rows: changed(rows, 3, open=True), "period 1 is as given"),
        ("sites", lambda rows: changed(rows, 0, capacity=9), "period 1 is as given"),
        ("sites", lambda rows: changed(rows, 5, capacity=13), "max_capacity"),
        ("sites", lambda rows: changed(rows, 5, open=False), "forced open"),
        ("sites", lambda rows: changed(rows, 2, open=True), "forced closed"),
        ("sites", lambda rows: changed(rows, 5, capacity=11), SHOWS),
        ("sites", lambda rows: changed(rows, 2, capacity=7), SHOWS),
        ("changes", lambda rows: rows.drop(0), SHOWS),
        ("changes", lambda rows: rows.drop(1), SHOWS),
        ("changes", lambda rows: rows.drop(2), SHOWS),
        ("changes", lambda rows: changed(rows, 1, period=2), SHOWS),
        ("changes", lambda rows: with_row(rows, site="Far", period=3, change="closing", cost=3), SHOWS),
        ("changes", lambda rows: changed(rows, 2, cost=2), "is paid for"),
        ("sites", lambda rows: changed(rows, 0, closing_cost=0), "is paid for"),
        ("sites", lambda rows: changed(rows, 3, opening_cost=0), "is paid for"),
        ("sites", lambda rows: changed(rows, 4, expansion_cost=0), "is paid for"),
        ("sites", lambda rows: changed(rows, 4, opening_cost=7), "no cost arises without"),
        ("sites", lambda rows: changed(rows, 4, contraction_cost=1), "no cost arises without"),
    ],
)
def test_the_audit_catches(plan, table, corrupt, rule):
    with pytest.raises(AuditError, match=rule):
        audit(contest_of(CASE), plan.tables | {table: corrupt(plan.tables[table])})


def test_a_closed_site_cannot_resize(plan):
    tables = {
        "sites": changed(plan.sites, 2, capacity=7),
        "changes": with_row(
            plan.tables["changes"], site="Near", period=2, change="contraction", units=1, cost=0
        ),
    }
    with pytest.raises(AuditError, match="only an open site resizes"):
        audit(contest_of(CASE), plan.tables | tables)


def test_one_site_a_customer():
    case = street({"force": "open", "unit_cost": [0, 1]})
    contest, tables = contest_of(case), solved(case).tables
    flows = with_row(changed(tables["flows"], 0, quantity=5), **{"from": "Far"}, to="A", period=1, quantity=5)
    with pytest.raises(AuditError, match="buys from one site"):
        audit(contest, tables | {"flows": flows})
    states = (tables["sites"][name].to_numpy().reshape(2, 3) for name in ("open", "capacity"))
    with pytest.raises(AuditError, match="buys from one site"):
        evaluate(contest, Decisions(*states, contest.market.offers.units / 2))


@pytest.mark.parametrize(
    ("settings", "rule"),
    [({"capture": "most_attractive"}, "most attractive"), ({"max_sites": 1}, "max_sites")],
)
def test_a_plan_fails_under_stricter_rules(settings, rule):
    case = street({"force": "open", "unit_cost": [1, 0]})
    with pytest.raises(AuditError, match=rule):
        audit(contest_of(case.with_settings(**settings)), solved(case).tables)
