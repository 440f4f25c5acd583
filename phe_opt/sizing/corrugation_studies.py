"""The objective around an optimum: how far the angle may move for a small cost, and a map over β and γ."""

import math
from collections.abc import Sequence

from phe_opt import progress
from phe_opt.case import design_space
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.model.blocks import hold
from phe_opt.results.studies import CorrugationMap
from phe_opt.sizing.continuous import ContinuousSearch
from phe_opt.sizing.correction import corrected_optimum
from phe_opt.sizing.design import Design
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.sizing.problem import design_problems
from phe_opt.solver.interface import Ipopt, Solution

ALLOWED_COST = 0.02
_ALLOWED = math.log1p(ALLOWED_COST)
_STEP, _PRECISION = 4.0, 0.2  # degrees


def angle_range(design: Design) -> tuple[float, float] | None:
    """The angles around the optimum that cost under 2 %, with the other sizes optimised again on the same sheet.

    It stays within the case's bounds, and is None where the angle is not free.
    """
    problem = design.problem
    bounds = design_space.shape_bounds(problem.case).angle
    if problem.types or bounds.is_fixed:
        return None
    return _farthest_angle(design, bounds.low), _farthest_angle(design, bounds.high)


def _farthest_angle(design: Design, bound: float) -> float:
    progress.tell("Finding the range of the angle")
    walk = _Walk(design, bound)
    distance = walk.crossing(_STEP, is_corrected=False)
    if not design.problem.is_exact:
        # Simulations are slow, so they start where the model alone has ended.
        distance = walk.crossing(distance, is_corrected=True)
    return round(walk.angle_at(distance), 1)


class _Walk:
    """From the optimum towards one bound. Distances are in degrees."""

    def __init__(self, design: Design, bound: float) -> None:
        design.restore_continuous()
        self._loaded, self._least, self._near = design.loaded, design.continuous.objective, design.continuous
        self._variable = design.loaded.model.plate.angle
        self._origin = self._variable.value
        self._reach, self._direction = abs(bound - self._origin), math.copysign(1, bound - self._origin)

    def angle_at(self, distance: float) -> float:
        return self._origin + self._direction * distance

    def crossing(self, first: float, is_corrected: bool) -> float:
        """Where the cost is just the allowed one, or the bound if that comes before."""
        inside, outside, distance = 0.0, math.inf, min(first, self._reach)
        while min(outside, self._reach) - inside > _PRECISION:
            found = self._optimum_at(distance, is_corrected)
            if found and found.objective - self._least <= _ALLOWED:
                inside, self._near = distance, found
            else:
                outside = distance
            estimate = self._estimate(distance, found) if found else math.inf
            if abs(estimate - distance) < _PRECISION:
                return min(estimate, self._reach)
            # A longer step might pass over a ridge into another valley.
            distance = min(estimate, inside + _STEP, self._reach)
            if not inside < distance < outside - _PRECISION / 2:
                distance = (inside + min(outside, self._reach)) / 2
        return self._reach if math.isinf(outside) else inside

    def _optimum_at(self, distance: float, is_corrected: bool) -> Solution | None:
        self._near.restore()
        hold(self._variable, self.angle_at(distance))
        solution = self._loaded.session.solve(self._near)
        return corrected_optimum(self._loaded, solution) if solution and is_corrected else solution

    def _estimate(self, distance: float, found: Solution) -> float:
        """The crossing of a power law that has this solution's cost and its slope."""
        cost, slope = found.objective - self._least, self._direction * found.shadow_price(self._variable)
        if min(cost, slope, distance) <= 0:
            return math.inf
        power = min(max(slope * distance / cost, 0.5), 10.0)
        return float(distance * (_ALLOWED / cost) ** (1 / power))


def corrugation_map(case: Case, angles: Sequence[float], gammas: Sequence[float], ipopt: Ipopt) -> CorrugationMap:
    """`case` is one liquid duty with stated passes. Each point starts from its neighbour's optimum."""
    least: dict[tuple[float, float], float] = {}
    near = None
    for row, gamma in enumerate(gammas):
        progress.tell("Mapping the angle and the aspect", row, len(gammas))
        for angle in angles[::-1] if row % 2 else angles:
            try:
                (problem,) = design_problems(vary(case, {"plate.angle": angle, "plate.gamma": gamma}, "design"))
            except CaseError:
                continue
            loaded = LoadedModel.of(problem, ipopt)
            near = _optimum(loaded, near)
            if near and (on_sheet := _on_best_sheet(loaded, near)):
                least[angle, gamma] = math.exp(on_sheet.objective)
    rows = tuple(tuple(least.get((angle, gamma)) for angle in angles) for gamma in gammas)
    return CorrugationMap(tuple(angles), tuple(gammas), rows)


def _optimum(loaded: LoadedModel, near: Solution | None) -> Solution | None:
    if near:
        loaded.reset()
        near.restore()
        if found := loaded.session.solve():
            return found
    search = ContinuousSearch(loaded)
    if not search.optima:
        search.search_further()
    return search.optima[0] if search.optima else None


def _on_best_sheet(loaded: LoadedModel, optimum: Solution) -> Solution | None:
    thicker, thinner, is_on_a_sheet = loaded.sheets_around(optimum)
    neighbours = thinner + thicker[:1]
    if is_on_a_sheet or not neighbours:
        return optimum
    found = (loaded.solve_on_sheet(thickness, optimum) for thickness in neighbours)
    return min(filter(None, found), key=lambda solution: solution.objective, default=None)
