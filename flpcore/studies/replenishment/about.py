"""The replenishment study's entry in the registry."""

from flpcore.studies.registry import Study
from flpcore.studies.replenishment.checks import input_problems
from flpcore.studies.replenishment.data import yearly_demand

STUDY = Study(
    name="replenishment",
    title="Replenishment",
    question="Which centre should supply each branch, and when does it pay back?",
    objective_label="Total cost",
    check=input_problems,
    demand=lambda case, _: yearly_demand(case)[:, None],
)
