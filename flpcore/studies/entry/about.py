"""The entry study's entry in the registry."""

from flpcore.studies.entry.checks import input_problems
from flpcore.studies.registry import Study

STUDY = Study(
    name="entry",
    title="Market entry",
    question="Should we export, build or buy, when the future is uncertain?",
    objective_label="Regret or profit",
    check=input_problems,
)
