"""Every tab of the Sensitivity and Compare pages, in every study, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from flpcore.analysis import kept, places
from flpcore.projects.project import Project
from flpcore.projects.store import Store
from flpcore.resources import ROOT
from flpcore.ui.state import Workspace
from tests.analysis.support import STUDIES, here, solved, two_towns

PAGES = {"sensitivity-tabs": "pages/5_Sensitivity.py", "compare-tabs": "pages/6_Compare.py"}


class Visit:
    def __init__(self, case, folder):
        workspace = Workspace(Store("a visitor", folder))
        workspace.open(workspace.store.add(Project("Towns", case)))
        self.project = workspace.project
        self.project.remember(case, solved(case))
        self.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=300)
        self.app.session_state["workspace"] = workspace

    def open(self, tabs, name):
        self._tab = tabs, name
        self.app.switch_page(PAGES[tabs])
        return self.draw()

    def draw(self):
        """What the page says once no batch is running."""
        for _ in range(2):
            self.app.session_state[self._tab[0]] = self._tab[1]
            self.app.run()
            batches = [found.batch for kind in kept.KINDS if (found := kept.kept(self.project, kind))]
            assert all(batch.wait(300) for batch in batches)
            if not self.app.get("progress"):
                break
        assert not self.app.exception
        return " ".join(part.value for part in (*self.app.markdown, *self.app.error)).replace("\\", "")

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.draw()


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.delenv("FLP_SCHEDULER", raising=False)
    monkeypatch.setattr(places, "local", lambda owner: here())


@pytest.mark.parametrize("study", STUDIES)
def test_each_study_is_revalued_compared_and_valued(study, tmp_path):
    visit = Visit(two_towns(study, periods=3), tmp_path)
    visit.open("sensitivity-tabs", "Sliders")
    next(slider for slider in visit.app.slider if slider.label == "Fixed costs").set_value(150.0)
    assert "With the same plan, the" in visit.draw()
    assert "It adds East." in visit.open("compare-tabs", "Side by side")
    assert "Financed at its best" in visit.open("compare-tabs", "Value a plan")


def test_the_tabs_that_solve_many_times(tmp_path):
    visit = Visit(two_towns(), tmp_path)
    visit.open("sensitivity-tabs", "Sweep")
    visit.app.text_input[0].set_value("0,5")
    assert "can be read in two ways" in visit.press("Run the sweep")
    visit.app.text_input[0].set_value("10, 100 %")
    assert "Between 10% and 100% the plan adds East." in visit.press("Run the sweep")

    visit.open("sensitivity-tabs", "Tornado")
    visit.app.multiselect[0].set_value(["opening_cost_scale"])
    assert "opening costs (90%: -50; 110%: +50)" in visit.press("Run the tornado")

    visit.open("sensitivity-tabs", "Break-even")
    visit.app.multiselect[0].set_value(["transport_scale"])
    assert "transport costs at 35%" in visit.press("Find the break-even values")

    visit.open("compare-tabs", "Stress test")
    assert "The sites of Base have no regret" in visit.press("Run the stress test")

    visit.project.change("Base", {"demand_scale": 1.1})
    visit.open("sensitivity-tabs", "Sweep")
    assert "out of date" in visit.app.warning[0].value
