"""A small project, with plans that were really solved."""

from functools import cache

from flpcore.case.build import case_from_frames
from flpcore.projects.project import Project
from tests.browser.cases import two_towns
from tests.solving import solve_here

solved = cache(solve_here)


@cache
def towns():
    """Worked by hand: West alone costs 100 + 1,000 × rate, East alone 150 + 1,000 × rate, and both 250."""
    return case_from_frames({"transport_rate": 0.1, "comparisons": "off"}, **two_towns(("=West", "Łódź")))


def solved_project():
    project = Project("Towns", towns())
    project.remember(towns(), solved(towns()))
    return project
