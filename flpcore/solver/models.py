"""Pyomo models handed to HiGHS as matrices: faster than Pyomo's own interfaces, and with callbacks."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from flpcore.case.arrays import Floats
from flpcore.solver import highs
from flpcore.solver.highs import Outcome, Program

# What a constraint rule returns: a relation, or `Constraint.Skip`.
Rule = Any


class CompiledModel:
    """A model's `program`, with the Pyomo variable of each column. Fixed and unused variables have none."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        """Raises `InfeasibleConstraintException` on a row that cannot hold whatever the variables are."""
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
        self.variables = list(form.columns)
        self._model = model
        sides = np.array([row.bound_type for row in form.rows])
        rhs = np.array(form.rhs, dtype=float)
        bounds = np.array([variable.bounds for variable in self.variables], dtype=float).reshape(-1, 2)
        self.program = Program(
            cost=form.c.toarray()[0].astype(float),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            integer=np.array([variable.is_integer() for variable in self.variables], dtype=bool),
            matrix=form.A,
            row_lower=np.where(sides <= 0, rhs, -np.inf),
            row_upper=np.where(sides >= 0, rhs, np.inf),
            maximise=form.objectives[0].sense == pyo.maximize,
            offset=float(form.c_offset[0]),
        )

    def current_values(self) -> Floats:
        """The values that the model's variables hold, NaN where they hold none."""
        return np.array([variable.value for variable in self.variables], dtype=float)

    def store(self, values: Floats) -> None:
        """Write a solution into the model. Integers are rounded, and unused variables take the value nearest 0."""
        cleaned = np.clip(values, self.program.lower, self.program.upper)
        cleaned = np.where(self.program.integer, cleaned.round(), cleaned)
        for variable, value in zip(self.variables, cleaned.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for variable in self._model.component_data_objects(pyo.Var):
            if variable.value is None:
                variable.set_value(max(0.0, variable.lb or 0.0) + min(0.0, variable.ub or 0.0))


def solve_model(
    model: pyo.ConcreteModel,
    seconds: float,
    gap: float = 0.0,
    *,
    warm_start: bool = False,
    on_solution: Callable[[], None] | None = None,
    on_bound: Callable[[float], bool | None] | None = None,
    **options: Any,
) -> Outcome:
    """Solve a model and leave the best solution in its variables, as also before each call of `on_solution`.

    With `warm_start`, the values that the variables hold are the first solution. See `highs.solve` for the rest.
    """
    try:
        compiled = CompiledModel(model)
    except InfeasibleConstraintException:
        return Outcome("infeasible")

    def store_and_tell(better: Outcome) -> None:
        if on_solution and better.values is not None:
            compiled.store(better.values)
            on_solution()

    start = compiled.current_values() if warm_start else None
    listener = store_and_tell if on_solution else None
    outcome = highs.solve(
        compiled.program, seconds, gap, start=start, on_solution=listener, on_bound=on_bound, **options
    )
    if outcome.values is not None:
        compiled.store(outcome.values)
    return outcome
