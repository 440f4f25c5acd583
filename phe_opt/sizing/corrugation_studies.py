"""The objective around an optimum: how far the angle may move for a small cost, and a map over β and γ."""

import math
from collections.abc import Sequence
from dataclasses import replace

from phe_opt import progress
from phe_opt.case import design_space
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.results.studies import CorrugationMap
from phe_opt.sizing.continuous import ContinuousSearch, sheets_around, solved_on_sheet
from phe_opt.sizing.correction import corrected_optimum
from phe_opt.sizing.design import Design
from phe_opt.sizing.problem import DesignProblem, design_problems
from phe_opt.sizing.solving.optimum import Optimum, Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt

ALLOWED_COST = 0.02
_ALLOWED = math.log1p(ALLOWED_COST)
_STEP, _PRECISION = 4.0, 0.2  # degrees


def angle_range(design: Design, ipopt: Ipopt) -> tuple[float, float] | None:
    """Return the angles around the optimum that cost under 2 %, with the other sizes optimised again on its sheet.

    The range stays within the case's bounds, and is None where the angle is not free.
    """
    shape, bounds = design.continuous.pressing.shape, design_space.shape_bounds(design.problem.case).angle
    if shape is None or bounds.is_fixed:
        return None
    progress.tell("Finding the range of the angle")
    walks = (_Walk(Workspace(ipopt), design.continuous, shape.angle, bound) for bound in bounds)
    low, high = (_farthest_angle(design, walk) for walk in walks)
    return low, high


def _farthest_angle(design: Design, walk: "_Walk") -> float:
    """Return the angle at which the walk's cost reaches the allowed one, or the bound if that comes first."""
    distance = walk.crossing(_STEP, is_corrected=False)
    if not design.problem.is_exact:
        # Simulations are slow, so they start where the model alone has ended.
        distance = walk.crossing(distance, is_corrected=True)
    return round(walk.angle_at(distance), 1)


class _Walk:
    """Goes from the optimum's angle, `origin`, towards one bound of the angle. Distances are in degrees."""

    def __init__(self, workspace: Workspace, optimum: Optimum, origin: float, bound: float) -> None:
        self._workspace, self._least, self._origin = workspace, optimum.objective, origin
        # Each solve starts from the farthest optimum that was cheap enough, with the latest corrections.
        self._near, self._setup = optimum, optimum.setup
        self._reach, self._direction = abs(bound - self._origin), math.copysign(1, bound - self._origin)

    def angle_at(self, distance: float) -> float:
        return self._origin + self._direction * distance

    def crossing(self, first: float, is_corrected: bool) -> float:
        """Return the distance at which the cost is just the allowed one, or that of the bound if it comes first."""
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

    def _optimum_at(self, distance: float, is_corrected: bool) -> Optimum | None:
        optimum = self._workspace.solve(replace(self._setup, angle=self.angle_at(distance)), self._near)
        if optimum and is_corrected:
            optimum = corrected_optimum(self._workspace, optimum)
            self._setup = optimum.setup
        return optimum

    def _estimate(self, distance: float, found: Optimum) -> float:
        """Return where a power law with this optimum's cost and its slope would cross the allowed cost."""
        cost, slope = found.objective - self._least, self._direction * found.prices.angle
        if min(cost, slope, distance) <= 0:
            return math.inf
        power = min(max(slope * distance / cost, 0.5), 10.0)
        return float(distance * (_ALLOWED / cost) ** (1 / power))


def corrugation_map(case: Case, angles: Sequence[float], gammas: Sequence[float], ipopt: Ipopt) -> CorrugationMap:
    """Return the least objective at each angle and aspect, for a case of one liquid duty with stated passes.

    Each point of the map starts from its neighbour's optimum.
    """
    least: dict[tuple[float, float], float] = {}
    workspace, near = Workspace(ipopt), None
    for row, gamma in enumerate(gammas):
        progress.tell("Mapping the angle and the aspect", row, len(gammas))
        for angle in angles[::-1] if row % 2 else angles:
            try:
                (problem,) = design_problems(vary(case, {"plate.angle": angle, "plate.gamma": gamma}, "design"))
            except CaseError:
                continue
            near = _optimum(workspace, problem, near)
            if near and (on_sheet := _on_best_sheet(workspace, near)):
                least[angle, gamma] = math.exp(on_sheet.objective)
    rows = tuple(tuple(least.get((angle, gamma)) for angle in angles) for gamma in gammas)
    return CorrugationMap(tuple(angles), tuple(gammas), rows)


def _optimum(workspace: Workspace, problem: DesignProblem, near: Optimum | None) -> Optimum | None:
    """Return the problem's optimum, found from its neighbour's or, failing that, from the usual starts."""
    if near and (found := workspace.solve(Setup(problem), near, is_warm=False)):
        return found
    search = ContinuousSearch(workspace, problem)
    if not search.optima:
        search.search_further()
    return search.optima[0] if search.optima else None


def _on_best_sheet(workspace: Workspace, optimum: Optimum) -> Optimum | None:
    """Return the better optimum on the standard sheets on either side of this optimum's thickness."""
    thicker, thinner, is_on_a_sheet = sheets_around(workspace, optimum)
    neighbours = thinner + thicker[:1]
    if is_on_a_sheet or not neighbours:
        return optimum
    on_sheets = (solved_on_sheet(workspace, optimum.problem, thickness, optimum) for thickness in neighbours)
    return min(filter(None, on_sheets), key=lambda on_sheet: on_sheet.objective, default=None)
