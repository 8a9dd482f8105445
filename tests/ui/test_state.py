import pytest

from flpcore.case.build import input_tables, with_tables
from flpcore.projects.store import Store
from flpcore.studies.registry import study
from flpcore.ui.state import Workspace
from tests.projects.sample import towns


@pytest.fixture
def store(tmp_path):
    return Store("secret", tmp_path)


@pytest.fixture
def tab(store):
    workspace = Workspace(store)
    workspace.set_case(towns(), "Towns")
    return workspace


def with_demand(demand):
    return with_tables(towns(), customers=input_tables(towns())["customers"].assign(demand=demand))


def test_an_edit_keeps_the_scenarios_and_other_data_starts_a_project(store, tab):
    tab.change(max_sites=1)
    tab.set_case(with_demand(20), "Towns")
    assert tab.case.setting("max_sites") == 1
    tab.set_case(with_demand(30), "Others")
    assert tab.case.setting("max_sites") is None
    assert {entry.name for entry in store.entries()} == {"Towns", "Others"}


def test_the_question_chosen_first_holds_for_the_data_that_comes(tab):
    tab.start_afresh("value")
    tab.set_case(towns(), "Towns")
    assert tab.case.study == "value"


def test_two_tabs_that_edit_the_data_both_keep_their_edit(store, tab):
    other = Workspace(store)
    assert other.project is tab.project
    tab.set_case(with_demand(20), "Towns")
    with other.drawing():
        other.set_case(with_demand(30), "Towns")
    assert [each.base.table("customers")["demand"].sum() for each in (tab, other)] == [40, 60]
    assert "went into a copy, 'Towns (2)'" in other.take_notices()[-1].message


def test_a_tab_that_has_seen_the_others_edit_goes_on_in_the_same_project(store, tab):
    other = Workspace(store)
    tab.set_case(with_demand(20), "Towns")
    with other.drawing():
        pass
    other.set_case(with_demand(30), "Towns")
    assert other.project is tab.project


def test_a_sample_is_opened_again_unless_it_was_changed(store, tab):
    for _ in range(2):
        tab.open_sample(study("replenishment"))
    tab.change(demand_scale=0.5)
    tab.open_sample(study("replenishment"))
    assert (tab.case.setting("demand_scale"), len(store.entries())) == (1, 3)


def test_a_value_that_cannot_be_saved_is_refused_and_saving_goes_on(tab):
    with pytest.raises(TypeError):
        tab.keep("odd", object())
    tab.change(max_sites=1)
    assert tab.project.saved
