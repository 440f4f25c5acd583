"""The elasticity of an optimum to one input or limit, by the quickest method that is accurate."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from phe_opt import progress
from phe_opt.case.keys import dimension_of, limits_a_drop, restate
from phe_opt.case.parse import vary, weights_of
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.quantities import units
from phe_opt.results.exchanger import Binding
from phe_opt.results.studies import Sensitivity
from phe_opt.sizing.correction import after_turns
from phe_opt.sizing.design import Design
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.several_duties import shares_of_objective
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt

# The model's derivatives serve where they agree with the simulation's within this share, or within this elasticity.
_AGREED_SHARE, _AGREED_ELASTICITY = 0.03, 0.01
# Otherwise the model is corrected so many times for each change of an input.
_TURNS = 3
# Inputs that are often zero, where a per cent says nothing.
STEPS = {"fouling": (1e-5, "1e-5 m2*K/W"), "margin": (0.01, "1 %")}


class Measure(NamedTuple):
    """A way to find how the optimum moves with an input.

    `log_least` gives the logarithm of the optimum in fractions of plates for a changed case. `steps` are the relative
    changes of an input to try, in order; the first two that work give the slope.
    """

    method: str
    log_least: Callable[[Case], float | None]
    steps: tuple[float, ...]
    overrules_multipliers: bool = False
    scale: float = 1.0  # from a share of the objective to one of the figure that the user sees


class NearOptimum:
    """Gives the logarithm of a design's objective, in fractions of plates, when the duties change a little.

    The answer is None if the changed case needs other equations, or has no solution.
    """

    def __init__(self, design: Design, workspace: Workspace) -> None:
        self._workspace, self._optimum = workspace, design.continuous
        if not design.problem.is_exact:
            # The last correction came after the last solve.
            self._optimum = workspace.solve(design.continuous.setup, design.continuous) or design.continuous

    def held(self, case: Case) -> float | None:
        """Return the objective to first order, with the optimum's variables and its corrections held."""
        changed = self._problem_for(case)
        return self._workspace.first_order_objective(self._optimum, changed) if changed else None

    def re_solved(self, case: Case, turns: int) -> float | None:
        """Return the objective after a new solve and so many corrections by the simulations."""
        changed, workspace = self._problem_for(case), self._workspace
        optimum = workspace.solve(replace(self._optimum.setup, problem=changed), self._optimum) if changed else None
        optimum = after_turns(workspace, optimum, turns) if optimum else None
        return optimum.objective if optimum else None

    def _problem_for(self, case: Case) -> DesignProblem | None:
        problem = self._optimum.problem
        changed = problem.for_case(case)
        is_alike = changed.equations == problem.equations and all(point.is_possible for point in changed.points)
        return changed if is_alike else None


def measure_for(case: Case, designs: Sequence[Design], ipopt: Ipopt) -> Measure:
    """Return a measure by the model's own derivatives, unless the full simulation shows those to be off."""
    optima = [NearOptimum(design, Workspace(ipopt)) for design in designs]
    shares = shares_of_objective(designs, weights_of(case)) if case.duty else [1.0]

    def log_least(of_one: Callable[[NearOptimum, Case], float | None], changed: Case) -> float | None:
        parts = [of_one(optimum, changed) for optimum in optima]
        found = [share * part for share, part in zip(shares, parts, strict=True) if part is not None]
        return sum(found) if len(found) == len(parts) else None

    held = Measure("multipliers", partial(log_least, NearOptimum.held), (1e-5, -1e-5, 0.0))
    if all(design.problem.is_exact for design in designs):
        return held
    progress.tell("Checking the derivatives against the full simulation")
    after_one_turn = partial(log_least, partial(NearOptimum.re_solved, turns=1))
    unchanged = after_one_turn(case)
    check = Measure("", lambda changed: unchanged if changed is case else after_one_turn(changed), (0.0, 5e-3, -5e-3))
    if all(_agree(case, name, held, check) for name in ("heat_transfer_factor", "friction_factor")):
        return held._replace(method="the model's multipliers, which here are good to a few per cent")
    after_all_turns = partial(log_least, partial(NearOptimum.re_solved, turns=_TURNS))
    method = "re-solves for inputs and allowed drops, multipliers for other limits"
    return Measure(method, after_all_turns, (5e-3, -5e-3, 0.0), overrules_multipliers=True)


def of_limit(case: Case, limit: Binding, measure: Measure) -> Sensitivity:
    """Return a limit's elasticity: by its multiplier or, where the measure doubts that, by solving again."""
    is_in_doubt = measure.overrules_multipliers and limits_a_drop(limit.input)
    re_solved = of_input(case, limit.input, limit.value, measure) if is_in_doubt else None
    per_kelvin = 100 * limit.elasticity / limit.value if dimension_of(limit.input) == units.TEMPERATURE else None
    return Sensitivity(limit.input, (re_solved or limit).elasticity, limit.value, limit.bound, per_kelvin)


def _agree(case: Case, name: str, first: Measure, second: Measure) -> bool:
    """Return whether two measures give about the same elasticity for the factor of this name under [model]."""
    one, other = (of_input(case, f"model.{name}", getattr(case.model, name), each) for each in (first, second))
    if one is None or other is None:
        return False
    return abs(one.elasticity - other.elasticity) <= max(_AGREED_SHARE * abs(other.elasticity), _AGREED_ELASTICITY)


def of_input(case: Case, key: str, value: float, measure: Measure) -> Sensitivity | None:
    """Return the elasticity to the input with this key and value, or None if the case cannot be varied in it."""
    name = key.rpartition(".")[2]
    is_temperature = name in ("inlet", "outlet")
    size, words = STEPS.get(name, (0.0, None))
    scale = 10.0 if is_temperature else max(value, size)
    samples = []
    for offset in (step * scale for step in measure.steps):
        try:
            changed = vary(case, {key: restate(case, key, value + offset, 15)}) if offset else case
            log_least = measure.log_least(changed)
        except CaseError:
            continue  # at the edge of what the key takes; the other side serves
        samples += [] if log_least is None else [(offset, log_least)]
        if len(samples) == 2 and scale:
            slope = measure.scale * (samples[0][1] - samples[1][1]) / (samples[0][0] - samples[1][0])
            per_kelvin, per_step = (100 * slope if is_temperature else None), (100 * slope * size if words else None)
            return Sensitivity(key, slope * value + 0.0, value, None, per_kelvin, words, per_step)
    return None
