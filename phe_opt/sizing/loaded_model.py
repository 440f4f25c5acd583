"""A design problem together with the model that states it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.case.sheet import thickness_choices
from phe_opt.duties.point import Start
from phe_opt.model.blocks import hold
from phe_opt.model.design_model import DesignModel, compiled
from phe_opt.model.duty_block import RESERVE
from phe_opt.model.plate_numbers import read_pressing
from phe_opt.model.requirements import MARGIN
from phe_opt.sizing.loading import load_problem, start_model
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.interface import Ipopt, Session, Solution
from phe_opt.solver.limits import Limit
from phe_opt.solver.search import InLogarithms

# The model and the simulations agree when their difference costs less than this share of the objective.
EXACT_AGREEMENT, ROUGH_AGREEMENT = 5e-5, 1e-3
# A fixed plate's packs are judged by their simulation, so the model must not refuse one that only just passes.
FIXED_PLATE_TOLERANCE = math.log(1.001)
# Up to so many variables a solve takes milliseconds, even one that fails.
SMALL_MODEL = 40
# Two thicknesses are one sheet within this share.
SAME_SHEET = 1e-4


def in_logarithms(model: DesignModel, session: Session) -> Session:
    """A session on the model's own objective, which reports that objective as a logarithm."""
    return InLogarithms(session, model.objective_scale) if len(model.duties) > 1 else session


class SheetsAround(NamedTuple):
    """The standard sheets beside an optimum's thickness. Both lists are empty without a material."""

    thicker: list[float]  # all of them, rising; it starts with the optimum's own if `is_on_a_sheet`
    thinner: list[float]  # only the nearest, and none if `is_on_a_sheet`
    is_on_a_sheet: bool


class LoadedModel:
    """Problems with the same equations share one model, so `reset` comes before any work on one of them."""

    def __init__(
        self,
        problem: DesignProblem,
        ipopt: Ipopt,
        model: DesignModel,
        session: Session,
        load: Callable[[], list[Limit]],
    ) -> None:
        self.problem, self.ipopt, self.model, self.session = problem, ipopt, model, session
        self._load = load
        self.limits: list[Limit] = []
        self.agreement = EXACT_AGREEMENT if problem.is_exact else ROUGH_AGREEMENT
        self.usual_reserve = RESERVE if problem.is_exact else ROUGH_AGREEMENT / 2
        if problem.has_only_counts:
            self.usual_reserve = -FIXED_PLATE_TOLERANCE

    @classmethod
    def of(cls, problem: DesignProblem, ipopt: Ipopt) -> "LoadedModel":
        model, session = compiled(DesignModel, problem.equations, ipopt)
        return cls(problem, ipopt, model, in_logarithms(model, session), lambda: load_problem(model, problem))

    def with_allowances(self, allowances: Sequence[float]) -> "LoadedModel":
        pairs = zip(self.problem.points, allowances, strict=True)
        problem = replace(self.problem, points=tuple(replace(point, allowance=each) for point, each in pairs))
        return LoadedModel(problem, self.ipopt, self.model, self.session, self._load)

    @cached_property
    def is_small(self) -> bool:
        return len(self.model.variables) <= SMALL_MODEL

    def sheets(self) -> list[float]:
        """The thicknesses to choose from, within any bounds that a user has set. None without a material."""
        structure = self.model.plate.equations.structure
        if not structure.has_material:
            return []
        variable = self.model.plate.log_thickness
        if variable.fixed:
            return [math.exp(variable.value)]
        low, high = variable.bounds
        choices = thickness_choices(self.problem.case, structure.types)
        return [each for each in choices if (low or -math.inf) - 1e-9 <= math.log(each) <= (high or math.inf) + 1e-9]

    def sheets_around(self, optimum: Solution, tolerance: float = SAME_SHEET) -> SheetsAround:
        """It leaves the model reset, and at the optimum."""
        self.reset()
        sheets = self.sheets()
        optimum.restore()
        if not sheets:
            return SheetsAround([], [], False)
        ideal = math.exp(self.model.plate.log_thickness.value)
        thicker = [each for each in sheets if each > ideal * (1 - tolerance)]
        is_on_a_sheet = bool(thicker) and thicker[0] < ideal * (1 + tolerance)
        thinner = [] if is_on_a_sheet else [each for each in sheets if each not in thicker]
        return SheetsAround(thicker, thinner[-1:], is_on_a_sheet)

    def limits_on(self, thickness: float) -> list[Limit]:
        """The case's limits. A bound on the thickness is one only if the sheet chosen lies on it.

        Where a duty has an allowance, its load holds the area, and its margin does not.
        """
        pairs = zip(self.problem.points, self.model.duties, strict=True)
        exceeded = {id(block.component(MARGIN.constraint)) for point, block in pairs if point.allowance}
        return [
            limit
            for limit in self.limits
            if id(limit.component) not in exceeded
            and (limit.key != "plate.thickness" or math.isclose(limit.value, thickness, rel_tol=SAME_SHEET))
        ]

    def reset(self, thickness: float | None = None) -> None:
        """The problem's numbers, fractions of plates, and no corrections. The sheet is free unless it is given."""
        self.limits = self._load()
        if thickness and self.model.plate.equations.structure.has_material:
            hold(self.model.plate.log_thickness, math.log(thickness))
        self.forget_corrections()
        # A user may have fixed or bounded the counts.
        self._count_bounds = {
            id(variable): (variable.value, variable.value) if variable.fixed else variable.bounds
            for pack in self.model.distinct_packs
            for variable in pack.variables
        }

    def solve_on_sheet(self, thickness: float, near: Solution) -> Solution | None:
        self.reset(thickness)
        near.restore()
        # In a large model, multipliers from another sheet mislead more than they help.
        return self.session.solve(near if self.is_small else None)

    def corrections(self) -> list[tuple[Any, float]]:
        """Every parameter that a simulation may adjust, with its present value."""
        return [(each, each.value) for block in self.model.duties for each, _ in block.adjustable]

    def forget_corrections(self) -> None:
        for point, block in zip(self.problem.points, self.model.duties, strict=True):
            block.forget_corrections()
            block.correction["area_ratio"].set_value(math.exp(-point.allowance))
        self.set_reserve(self.usual_reserve)

    def set_reserve(self, reserve: float) -> None:
        for block in self.model.duties:
            block.reserve.set_value(reserve)

    def start(self, start: Start) -> None:
        start_model(self.model, self.problem, start)

    def pressing(self) -> Pressing:
        return read_pressing(self.model.plate, self.problem.case, self.problem.types)

    def packs(self) -> tuple[Pack, ...]:
        """Each point's pack as the variables hold it, in fractions."""
        return tuple(pack.read(point.layout) for point, pack in zip(self.problem.points, self.model.packs, strict=True))

    def values_for(self, packs: Sequence[Pack]) -> list[tuple[Any, float]]:
        pairs = zip(self.model.distinct_packs, packs, strict=False)
        return [entry for block, pack in pairs for entry in block.values_for(pack)]

    def admits(self, packs: Sequence[Pack]) -> bool:
        for variable, value in self.values_for(packs):
            low, high = self._count_bounds[id(variable)]
            if (low is not None and value < low - 1e-9) or (high is not None and value > high + 1e-9):
                return False
        return True

    def hold(self, packs: Sequence[Pack]) -> None:
        for variable, value in self.values_for(packs):
            hold(variable, value)
