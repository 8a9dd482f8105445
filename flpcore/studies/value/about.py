"""The value study's entry in the registry."""

from flpcore.studies.registry import Study
from flpcore.studies.value.checks import input_problems

STUDY = Study(
    name="value",
    title="Value",
    question="Which sites should we open, when, and how do we pay for them?",
    objective_label="Adjusted present value",
    check=input_problems,
)
