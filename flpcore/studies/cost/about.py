"""The cost study's entry in the registry."""

from flpcore.studies.cost.checks import input_problems
from flpcore.studies.registry import Study

STUDY = Study(
    name="cost",
    title="Cost",
    question="What is the cheapest network that serves everyone?",
    objective_label="Total cost",
    check=input_problems,
)
