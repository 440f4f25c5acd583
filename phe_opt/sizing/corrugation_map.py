"""The least objective at each angle and aspect, in fractions of plates but on a standard sheet."""

import math
from collections.abc import Sequence

from phe_opt import progress
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.results.studies import CorrugationMap
from phe_opt.sizing.continuous import ContinuousSearch
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.sizing.problem import problems_of
from phe_opt.solver.interface import Ipopt, Solution


def corrugation_map(case: Case, angles: Sequence[float], gammas: Sequence[float], ipopt: Ipopt) -> CorrugationMap:
    """`case` is one liquid duty with stated passes. Each point starts from its neighbour's optimum."""
    least: dict[tuple[float, float], float] = {}
    near = None
    for row, gamma in enumerate(gammas):
        progress.tell("Mapping the angle and the aspect", row, len(gammas))
        for angle in angles[::-1] if row % 2 else angles:
            try:
                (problem,) = problems_of(vary(case, {"plate.angle": angle, "plate.gamma": gamma}, "design"))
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
