"""Find the local optima of a problem when fractions of plates are allowed."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import NamedTuple

from phe_opt.case import design_space
from phe_opt.case.packs import Layout, Pack
from phe_opt.duties.point import Start
from phe_opt.model.design_model import Equations
from phe_opt.model.requirements import MARGIN
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.optimum import SAME_SHEET, TINY_PACK, Guess, Optimum, Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.search import SAME_OPTIMUM

# A tiny pack is tried where the optimum has at most so many plates,
_MOST_PLATES_TO_SHRINK = 100
# where its odd channel is worth more than this share of one plate's area,
_LEAST_WORTH_OF_ODD_CHANNEL = 0.05
# and where the plate can grow to within this factor of the size that four plates would need.
_SHORTFALL_IN_SIZE = 1.5
# A constraint binds where its shadow price is above this.
_BINDS = 1e-3

# Where duties trade heat or pressure, this often leads to a better branch, with few plates in the easy duties.
_LONG_AND_SOFT = Start(0.0, 0.0, length=4.0, most_plates=True)

_MemoryKey = tuple[Equations, tuple[Layout, ...]]
_last_optima: ContextVar[dict[_MemoryKey, Optimum] | None] = ContextVar("last_optima", default=None)


@contextmanager
def warm_starts() -> Iterator[None]:
    """Within this block, each optimum serves as a start for the next case that has the same equations."""
    token = _last_optima.set({})
    try:
        yield
    finally:
        _last_optima.reset(token)


def distinct(optima: Iterable[Optimum | None]) -> list[Optimum]:
    """Return the optima that differ in their objective, the best first."""
    kept: list[Optimum] = []
    for optimum in filter(None, optima):
        if all(abs(optimum.objective - other.objective) > SAME_OPTIMUM for other in kept):
            kept.append(optimum)
    return sorted(kept, key=lambda optimum: optimum.objective)


class ContinuousSearch:
    """Solves one problem from several starts. `optima` holds the optima found so far, the best first."""

    def __init__(self, workspace: Workspace, problem: DesignProblem, seed: Optimum | None = None) -> None:
        """Solve from the usual starts, or only from `seed` if that leads to an optimum."""
        self.workspace, self.problem, self.freedom = workspace, problem, workspace.freedom(problem)
        self._setup = Setup(problem)
        self._tiny_setup = Setup(problem, most_plates=TINY_PACK)
        self._memory_key = problem.equations, tuple(point.layout for point in problem.points)
        self.is_thorough = False
        seeded = workspace.solve(self._setup, seed, is_warm=False) if seed else None
        reached = [seeded] if seeded else self._from_usual_starts()
        self.optima = distinct(reached)
        self.starts_agree = len(self.optima) == 1 and all(reached)
        if self.optima and (tiny := self._tiny_pack_optimum(self.optima[0])):
            self.optima.insert(0, tiny)
        if self.optima and (memory := _last_optima.get()) is not None:
            memory[self._memory_key] = self.optima[0]

    def _from_usual_starts(self) -> list[Optimum | None]:
        problem, starts = self.problem, list(self.problem.lead.usual_starts)
        if problem.has_fixed_plate:
            return [self.workspace.solve(self._setup, starts[0])]
        last = (_last_optima.get() or {}).get(self._memory_key) if self.freedom.is_small else None
        warm = self.workspace.solve(self._setup, last) if last else None
        if warm and (shape := warm.pressing.shape):
            # The last optimum stands in for the nearest start only. The others still look for a better branch.
            starts.sort(key=lambda start: abs(problem.lead.starting_shape(start).angle - shape.angle))
            return [warm, *(self.workspace.solve(self._setup, start) for start in starts[1:])]
        if problem.system or problem.budgets:
            starts.append(_LONG_AND_SOFT)
        return [self.workspace.solve(self._setup, start) for start in starts]

    def search_further(self) -> None:
        """Solve from the further starts. A large model stops at the first that leads to an optimum."""
        self.is_thorough, lead = True, self.problem.lead
        for start in lead.further_starts:
            optimum = self.workspace.solve(self._setup, start)
            self.optima = distinct([*self.optima, optimum])
            if optimum and not self.freedom.is_small:
                return
        # Where the gaps cannot balance the two sides, one channel against two may.
        if self.freedom.is_balanced and not self._is_sized_by_heat() and self.freedom.allows_tiny_pack:
            starts = *lead.usual_starts, *lead.further_starts
            self.optima = distinct([*self.optima, *(self.workspace.solve(self._tiny_setup, start) for start in starts)])

    def _is_sized_by_heat(self) -> bool:
        """Return whether there is an optimum, and the best one has no area to spare."""
        duties = self.optima[0].prices.requirements if self.optima else ()
        return any(abs(prices.get(MARGIN.name, 0.0)) > _BINDS for prices in duties)

    def _tiny_pack_optimum(self, best: Optimum) -> Optimum | None:
        """Return a better optimum among the smallest packs, which the usual starts do not reach, if there is one."""
        shape, pack = best.pressing.shape, best.packs[0]
        if shape is None or not self.freedom.allows_tiny_pack:
            return None
        longest, widest = self.freedom.longest, self.freedom.widest
        if slenderness := design_space.slenderness_bounds(self.problem.case.plate):
            longest = min(longest, widest * slenderness.high)
        needed_growth, possible_growth = pack.plates / TINY_PACK, longest * widest / (shape.length * shape.width)
        if (
            not TINY_PACK + 1 < pack.plates < _MOST_PLATES_TO_SHRINK
            or abs(best.prices.odd_channel) * pack.plates <= _LEAST_WORTH_OF_ODD_CHANNEL
            or possible_growth <= needed_growth / _SHORTFALL_IN_SIZE
        ):
            return None
        scale = math.sqrt(needed_growth)
        larger_shape = shape._replace(length=scale * shape.length, width=scale * shape.width)
        tiny_pack = Pack((TINY_PACK - 1 + pack.surplus) / 2, (TINY_PACK - 1 - pack.surplus) / 2)
        guess = Guess(replace(best.pressing, shape=larger_shape), (tiny_pack,), rest=best)
        tiny = self.workspace.solve(self._tiny_setup, guess)
        if tiny is None or tiny.objective >= best.objective:
            return None
        freed = self.workspace.solve(self._setup, tiny)
        return freed if freed and freed.objective < best.objective - SAME_OPTIMUM else None


class SheetsAround(NamedTuple):
    """The standard sheets beside an optimum's thickness. Both lists are empty without a material."""

    thicker: list[float]  # all of them, rising; the list starts with the optimum's own if `is_on_a_sheet`
    thinner: list[float]  # only the nearest, and none if `is_on_a_sheet`
    is_on_a_sheet: bool


def sheets_around(workspace: Workspace, optimum: Optimum) -> SheetsAround:
    sheets, ideal = workspace.freedom(optimum.problem).sheets, optimum.pressing.thickness or 0.0
    thicker = [sheet for sheet in sheets if sheet > ideal * (1 - SAME_SHEET)]
    is_on_a_sheet = bool(thicker) and thicker[0] < ideal * (1 + SAME_SHEET)
    thinner = [] if is_on_a_sheet else [sheet for sheet in sheets if sheet not in thicker]
    return SheetsAround(thicker, thinner[-1:], is_on_a_sheet)


def solved_on_sheet(workspace: Workspace, problem: DesignProblem, thickness: float, near: Optimum) -> Optimum | None:
    """Return the optimum on a sheet of this thickness, found from one `near` it."""
    # In a large model, multipliers from another sheet mislead more than they help.
    return workspace.solve(Setup(problem, thickness), near, is_warm=workspace.freedom(problem).is_small)
