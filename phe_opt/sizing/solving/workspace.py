"""The one owner of the compiled design models.

Problems with the same equations share one model, because building and compiling it takes longer than many solves. Each
call of a workspace therefore sets all that it needs in that model, and returns plain numbers. No call depends on the
calls before it, and no later call can change what an earlier one returned.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pyomo.core as pyo

from phe_opt.case.packs import Pack
from phe_opt.duties.point import Check, Start
from phe_opt.model.blocks import hold, start_at
from phe_opt.model.design_model import DesignModel, Equations, built_and_compiled
from phe_opt.model.plate_numbers import read_pressing, start_plate
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.loading import load_problem, start_model
from phe_opt.sizing.solving.optimum import Freedom, Guess, Optimum, Setup
from phe_opt.sizing.solving.reading import freedom_of, shadow_prices_of
from phe_opt.solver.embedded import Embedded
from phe_opt.solver.interface import Ipopt, Session, Solution
from phe_opt.solver.limits import ElasticModel, Lagrangian, Limit, LimitName, MovableLimit, Stretch
from phe_opt.solver.values import Values

# A loader puts a problem's numbers and bounds into a model, and returns the limits that the case sets.
Loader = Callable[[Any, DesignProblem], list[Limit]]

# A figure near zero can be off by any factor, and says little about others.
_LARGEST_CORRECTION = 20.0


class CompiledDesign:
    """A model, the session that solves it, and the problem whose numbers it holds at present."""

    def __init__(self, model: DesignModel, session: Session) -> None:
        self.model, self.session = model, session
        self.problem: DesignProblem | None = None
        self.limits: list[Limit] = []
        # The values, multipliers and corrections of an optimum stand in the order of these lists.
        self.variables = list(model.component_data_objects(pyo.Var))
        components = [*self.variables, *model.component_data_objects(pyo.Constraint)]
        self.places = {id(component): place for place, component in enumerate(components)}
        self.adjustable = [parameter for block in model.duties for parameter, _ in block.adjustable]


@lru_cache(maxsize=64)
def _shared_model(model_type: type[DesignModel], equations: Equations, ipopt: Ipopt, thread: int) -> CompiledDesign:
    return CompiledDesign(*built_and_compiled(model_type, equations, ipopt))


class Workspace:
    """Solves and simulates design problems.

    `model_type` and `load` serve a variant of the design model. With a `users_model`, every problem is solved on that
    model, and `has_own_objective` says that the user has replaced its objective.
    """

    def __init__(
        self,
        ipopt: Ipopt,
        model_type: type[DesignModel] = DesignModel,
        load: Loader = load_problem,
        users_model: CompiledDesign | None = None,
        has_own_objective: bool = False,
    ) -> None:
        self.ipopt, self._model_type, self._load = ipopt, model_type, load
        # A condenser's design takes hundreds of ratings, which optimise nothing. So they need not go through files.
        self.rating_ipopt: Ipopt = Embedded()
        self._users_model, self._has_own_objective = users_model, has_own_objective
        self._lagrangians: dict[Optimum, Lagrangian] = {}
        self._elastic: tuple[DesignProblem, DesignModel, ElasticModel] | None = None

    def solve(self, setup: Setup, start: Start | Guess | Optimum, is_warm: bool = True) -> Optimum | None:
        """Return the local optimum that the solver reaches from `start`, or None if it reaches none.

        A warm solve from an earlier optimum starts from that optimum's multipliers as well as from its values.
        """
        origin = start.rest if isinstance(start, Guess) else start
        with self._set_up(setup, origin) as compiled:
            if isinstance(start, Guess):
                start_plate(compiled.model.plate, start.pressing)
                for variable, count in compiled.model.counts_for(start.packs):
                    start_at(variable, count)
            near = _solution_of(compiled, start) if is_warm and isinstance(start, Optimum) else None
            solution = compiled.session.solve(near)
            return self._optimum_of(compiled, setup, solution) if solution else None

    def simulate(self, optimum: Optimum) -> tuple[Check[Any], ...] | None:
        """Simulate each point's pack in full. Return None if one of the packs cannot run."""
        checks = []
        with self._set_up(optimum.setup, optimum) as compiled:
            for point, block, pack in zip(optimum.problem.points, compiled.model.duties, optimum.packs, strict=True):
                check = point.check(optimum.pressing, pack, self.rating_ipopt, block)
                if check is None:
                    return None
                checks.append(check)
        return tuple(checks)

    def corrected(self, optimum: Optimum, checks: Sequence[Check[Any]]) -> Optimum:
        """Return the optimum with the corrections that make the model's figures there those of the simulations."""
        with self._set_up(optimum.setup, optimum) as compiled:
            for point, block, check in zip(optimum.problem.points, compiled.model.duties, checks, strict=True):
                point.correct(block, check)
                value, simulated = Values(), check.performance.by_name()
                for name, figure in block.predicted.by_name().items():
                    if value(figure) > 0 and 0 < simulated[name] < math.inf:
                        factor = simulated[name] / value(figure)
                        block.correction[name].set_value(min(max(factor, 1 / _LARGEST_CORRECTION), _LARGEST_CORRECTION))
            setup = replace(optimum.setup, corrections=tuple(parameter.value for parameter in compiled.adjustable))
            return replace(optimum, setup=setup, values=tuple(variable.value for variable in compiled.variables))

    def area_and_minimised(self, optimum: Optimum) -> tuple[float, float]:
        """Return the model's area at the optimum, and its value of the case's objective."""
        with self._set_up(optimum.setup, optimum) as compiled:
            value = Values()
            return value(compiled.model.area), value(compiled.model.minimised)

    def freedom(self, problem: DesignProblem) -> Freedom:
        return freedom_of(self._loaded(problem).model, problem)

    def admits(self, problem: DesignProblem, packs: Sequence[Pack]) -> bool:
        """Return whether these packs lie within the bounds on the counts. A user may have narrowed or fixed those."""
        for variable, count in self._loaded(problem).model.counts_for(packs):
            low, high = (variable.value, variable.value) if variable.fixed else variable.bounds
            if (low is not None and count < low - 1e-9) or (high is not None and count > high + 1e-9):
                return False
        return True

    def lowest_objective(self, optimum: Optimum, pack: Pack) -> float:
        """Return the best objective that the optimum's shadow prices promise for this pack."""
        compiled, objective = self._loaded(optimum.problem), optimum.objective
        for variable, count in compiled.model.counts_for([pack]):
            place = compiled.places[id(variable)]
            objective += max(optimum.multipliers[place] * (count - (optimum.values[place] or 0.0)), 0.0)
        return objective

    def first_order_objective(self, optimum: Optimum, changed: DesignProblem) -> float:
        """Return a slightly changed problem's Lagrangian at the optimum. It moves as that problem's optimum does."""
        with self._set_up(replace(optimum.setup, problem=changed), optimum) as compiled:
            if optimum not in self._lagrangians:
                self._lagrangians[optimum] = Lagrangian(compiled.model, _solution_of(compiled, optimum))
            return self._lagrangians[optimum]()

    def movable_limits(self, problem: DesignProblem) -> dict[LimitName, MovableLimit]:
        """Return the limits that a diagnosis may move."""
        return self._elastic_model(problem)[1].movable

    def least_stretch(self, problem: DesignProblem, names: Sequence[LimitName], start: Start) -> Stretch | None:
        """Return how far the named limits must move for the problem to have a solution, if that is enough."""
        model, elastic = self._elastic_model(problem)
        start_model(model, problem, start)
        return elastic.least_stretch(names)

    def leave_users_model_at(self, optimum: Optimum) -> Solution:
        """Set the variables and the corrections of the user's model to the optimum, and return its shadow prices.

        The model's bounds stay as they were.
        """
        with self._set_up(optimum.setup, optimum) as compiled:
            return _solution_of(compiled, optimum)

    def _elastic_model(self, problem: DesignProblem) -> tuple[DesignModel, ElasticModel]:
        """Making a model elastic rewrites its constraints, so the problem gets a model that is not shared."""
        if self._elastic is None or self._elastic[0] is not problem:
            model = DesignModel(problem.equations)
            self._elastic = problem, model, ElasticModel(model, load_problem(model, problem), self.ipopt)
        return self._elastic[1:]

    def _loaded(self, problem: DesignProblem) -> CompiledDesign:
        """Return the problem's model, with the problem's numbers and bounds in it."""
        key: Any = self._model_type, problem.equations  # mypy does not see that these can be hashed
        compiled = self._users_model or _shared_model(*key, self.ipopt, threading.get_ident())
        if compiled.problem is not problem:
            compiled.problem = None  # a load that is interrupted must not pass for that of the last problem
            compiled.limits = self._load(compiled.model, problem)
            compiled.problem = problem
        return compiled

    @contextmanager
    def _set_up(self, setup: Setup, origin: Start | Optimum) -> Iterator[CompiledDesign]:
        """Put the model into the setup, with its variables at `origin`. What the setup holds is freed afterwards."""
        compiled = self._loaded(setup.problem)
        model = compiled.model
        _set_corrections(compiled, setup)
        if isinstance(origin, Optimum):
            for variable, value in zip(compiled.variables, origin.values, strict=True):
                variable.set_value(value, skip_validation=True)
            if self._has_scaled_objective(model):
                model.objective_scale.set_value(math.exp(origin.objective))
        with ExitStack() as releases:
            _hold_until_released(model, setup, releases)
            if isinstance(origin, Start):
                start_model(model, setup.problem, origin)
            yield compiled

    def _has_scaled_objective(self, model: DesignModel) -> bool:
        """A model of several duties minimises a scaled sum, whereas all others minimise a logarithm."""
        return len(model.duties) > 1 and not self._has_own_objective

    def _optimum_of(self, compiled: CompiledDesign, setup: Setup, solution: Solution) -> Optimum:
        """Read the optimum from the model, which the session has left at `solution`."""
        model, problem = compiled.model, setup.problem
        if self._has_scaled_objective(model):
            solution = solution.in_logarithms(model.objective_scale.value)
        pairs = zip(problem.points, model.packs, strict=True)
        return Optimum(
            setup=setup,
            objective=solution.objective,
            pressing=read_pressing(model.plate, problem.case, problem.types),
            packs=setup.packs or tuple(block.read(point.layout) for point, block in pairs),
            streams=None if model.streams is None else model.streams.read(),
            prices=shadow_prices_of(model, problem, compiled.limits, solution),
            values=tuple(variable.value for variable in compiled.variables),
            multipliers=tuple(solution.shadow_prices.get(component, 0.0) for component in compiled.places),
        )


def _solution_of(compiled: CompiledDesign, optimum: Optimum) -> Solution:
    return Solution(optimum.objective, [], dict(zip(compiled.places, optimum.multipliers, strict=True)))


def _set_corrections(compiled: CompiledDesign, setup: Setup) -> None:
    """Set the setup's corrections or, if it has none yet, only each point's allowance of area."""
    for point, block in zip(setup.problem.points, compiled.model.duties, strict=True):
        for parameter, uncorrected in block.adjustable:
            parameter.set_value(uncorrected)
        block.correction["area_ratio"].set_value(math.exp(-point.allowance))
        block.reserve.set_value(setup.reserve_in_force)
    for parameter, value in zip(compiled.adjustable, setup.corrections, strict=False):
        parameter.set_value(value)


def _hold_until_released(model: DesignModel, setup: Setup, releases: ExitStack) -> None:
    """Hold what the setup holds, and add to `releases` the steps that undo it."""
    held = model.counts_for(setup.packs or ())
    if setup.thickness and model.plate.equations.structure.has_material:
        held.append((model.plate.log_thickness, math.log(setup.thickness)))
    if setup.angle is not None:
        held.append((model.plate.angle, setup.angle))
    for variable, value in held:
        releases.callback(setattr, variable, "bounds", (variable.lower, variable.upper))
        hold(variable, value)
    if setup.most_plates:
        log_plates = model.packs[0].component("log_plates")
        releases.callback(log_plates.setub, log_plates.upper)
        log_plates.setub(math.log(setup.most_plates))
    for ratio in model.balance if setup.ignores_balance else ():
        releases.callback(ratio.activate)
        ratio.deactivate()
