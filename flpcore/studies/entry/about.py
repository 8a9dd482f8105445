"""The entry study's entry in the registry."""

from flpcore.case.case import Case
from flpcore.studies.entry.checks import input_problems
from flpcore.studies.entry.scenarios import BASE, read_scenario, weighed_scenarios
from flpcore.studies.registry import Study


def measure(case: Case) -> tuple[str, bool]:
    """What the objective is called in this case, and whether it is a share rather than money."""
    if len(weighed_scenarios(case)) == 1:
        return "Profit", False
    criterion = case.setting("criterion")
    return criterion.replace("_", " ").capitalize(), criterion != "expected_profit"


STUDY = Study(
    name="entry",
    title="Market entry",
    question="Should we export, build or buy, when the future is uncertain?",
    objective_label="Regret or profit",
    check=input_problems,
    varying_measure=measure,
    demand=lambda case, scenario: read_scenario(case, scenario or BASE).demand,
)
