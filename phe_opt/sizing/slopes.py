"""How an optimum moves with the case's numbers, without a new search."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from phe_opt.case.schema.sections import Case
from phe_opt.sizing.correction import after_turns
from phe_opt.sizing.driver import Design
from phe_opt.sizing.loaded_model import LoadedModel, load_problem
from phe_opt.solver.limits import Lagrangian


class NearOptimum:
    """The logarithm of a design's objective in fractions of plates, when the duties change a little.

    `duties` are all those of the changed case. The answer is None if they need other equations, or have no solution.
    """

    def __init__(self, design: Design) -> None:
        self._design, self._optimum = design, design.continuous
        design.restore_continuous()
        if not design.problem.is_exact:
            # The last correction came after the last solve.
            self._optimum = design.loaded.session.solve(design.continuous) or design.continuous
        self._lagrangian = Lagrangian(design.loaded.model, self._optimum)

    def held(self, duties: Sequence[Case]) -> float | None:
        """To first order: the objective moves as the Lagrangian does, with the solution and its corrections held."""
        return self._lagrangian() if self._loaded(duties) else None

    def re_solved(self, duties: Sequence[Case], turns: int) -> float | None:
        """Solved again, and then so many times corrected by the simulations."""
        loaded = self._loaded(duties)
        solution = loaded.session.solve(self._optimum) if loaded else None
        solution = after_turns(loaded, solution, turns) if loaded and solution else None
        return solution.objective if solution else None

    def _loaded(self, duties: Sequence[Case]) -> LoadedModel | None:
        design, problem = self._design, self._design.problem
        cases = [duties[number - 1] for number in problem.numbers] or duties
        points = tuple(replace(point, case=case) for point, case in zip(problem.points, cases, strict=True))
        changed = replace(problem, points=points)
        if changed.equations != problem.equations or not all(point.is_possible for point in points):
            return None
        own = design.loaded
        loaded = LoadedModel(changed, own.ipopt, own.model, own.session, partial(load_problem, own.model, changed))
        replace(design, loaded=loaded, continuous=self._optimum).restore_continuous()
        if len(points) > 1:
            loaded.model.objective_scale.set_value(math.exp(self._optimum.objective))
        return loaded
