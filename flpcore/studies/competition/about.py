"""The competition study's entry in the registry."""

from flpcore.studies.competition.checks import input_problems
from flpcore.studies.registry import Study

STUDY = Study(
    name="competition",
    title="Competition",
    question="Where should we stay, grow or leave, with rivals after the same customers?",
    objective_label="Profit",
    check=input_problems,
)
