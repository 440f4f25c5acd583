"""Put a design problem's numbers, and a start for the solver, into a model."""

import math
from dataclasses import replace

import pyomo.core as pyo

from phe_opt.case import design_space, sheet
from phe_opt.case.keys import limits_a_drop
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Start
from phe_opt.model.blocks import hold, start_at
from phe_opt.model.design_model import DesignModel
from phe_opt.model.duty_block import RESERVE, limit_of
from phe_opt.model.pack_block import UniformPackBlock
from phe_opt.model.plate_numbers import load_plate, start_plate
from phe_opt.model.requirements import CREST_RADIUS, HIGHEST_DROP, NOT_RATED
from phe_opt.physics import geometry
from phe_opt.sizing.free.free_values import ranges_of
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.limits import Limit, span_limits

# A start lies this share inside a rule.
_START_SLACK = 0.02


def load_problem(model: DesignModel, problem: DesignProblem) -> list[Limit]:
    """Put the problem's numbers and bounds into its model, and return the limits that its case sets."""
    limits = []
    for place, (point, block) in enumerate(zip(problem.points, model.duties, strict=True)):
        point.load(block)
        if problem.equations.objective.is_priced:
            block.load_rates(point.rates)
        for limit in block.load_requirements(point.case):
            side = limit.key.partition(".")[0]
            if limits_a_drop(limit.key):
                effect = problem.weights[place] * (1 if side == "hot" else -1)
                limit = limit._replace(coupled=tuple((ratio, effect) for ratio in model.balance))
            is_own = problem.numbers and side in ("hot", "cold")
            limits.append(limit._replace(key=f"duty.{problem.numbers[place]}.{limit.key}") if is_own else limit)
        if len(problem.points) > 1:
            model.weight[place].set_value(problem.weights[place])
    limits += (
        _load_system(model, problem)
        + load_plate(model.plate, problem.case, problem.is_tapered)
        + _load_plate_rules(model, problem)
    )
    for point, pack in zip(problem.points, model.distinct_packs, strict=False):
        limits += pack.load(point.plate_counts, point.layout)
        if point.needs_equal_channels and isinstance(pack, UniformPackBlock):
            hold(pack.surplus, 0.0)
    return limits


def _load_system(model: DesignModel, problem: DesignProblem) -> list[Limit]:
    """Load the limits on total pressure drops and the bounds of free values, and return them as limits."""
    limits = []
    for place, (key, allowed, _) in enumerate(problem.budgets):
        model.max_total_pressure_drop[place].set_value(allowed)
        limits.append(Limit(key, "high", allowed, max(allowed, HIGHEST_DROP), model.total_pressure_limit[place]))
    if problem.system and model.streams is not None:
        bounds, fluids = ranges_of(problem.system.network)
        model.streams.load(bounds, fluids)
        for key in problem.system.network.free:
            variable, is_in_logarithms = model.streams.variables[key], model.streams.is_in_logarithms(key)
            limits += span_limits(key, bounds[key], bounds[key], variable, is_in_logarithms)
    return limits


def _load_plate_rules(model: DesignModel, problem: DesignProblem) -> list[Limit]:
    """Give each rule of the plate the strictest value of all duties, and return a limit for each key that has it."""
    # Stated sizes may lie right on a rule, and there is nothing to move.
    model.plate.reserve.set_value(-1e-9 if problem.has_fixed_plate else RESERVE)
    model.plate.yield_strength.set_value(min(sheet.yield_strength(point.case) for point in problem.points))
    limits: dict[tuple[str, str], Limit] = {}
    for rule, stated, constraint in model.plate.imposed:
        found = [
            (place, requirement, requirement.stated(point.case))
            for place, point in enumerate(problem.points)
            for requirement in point.requirements
            if requirement.constraint == rule.constraint
        ]
        values = {value for _, _, value in found}
        stated.set_value(min(values) if rule.end == "high" else max(values))
        for place, requirement, value in found:
            key = f"duty.{problem.numbers[place]}.{requirement.key}" if len(values) > 1 else requirement.key
            if value == stated.value and (limit := limit_of(requirement, problem.points[place].case, constraint)):
                limits[key, rule.constraint] = limit._replace(key=key)
    return list(limits.values())


def start_model(model: DesignModel, problem: DesignProblem, start: Start) -> None:
    """Set every variable of the model to a first guess that follows from `start`."""
    shape = None if problem.types else problem.lead.starting_shape(start)
    pressing = pressable(Pressing(problem.case, problem.types, shape))
    start_plate(model.plate, pressing)
    if problem.system and model.streams is not None:
        model.streams.start(problem.system.first_state)
    counts = [point.starting_plates(pressing, start) for point in problem.points]
    for point, pack, block, plates in zip(problem.points, model.packs, model.duties, counts, strict=True):
        starting_pack = point.starting_pack(max(counts) if problem.has_one_pack else plates, start)
        for variable, value in pack.values_for(starting_pack):
            start_at(variable, value)
        point.start(block, start)
    if len(problem.points) > 1:
        model.objective_scale.set_value(pyo.value(model.minimised))


def pressable(pressing: Pressing) -> Pressing:
    """Return a plate near this one that keeps the rules of its material, so that the solver starts inside them."""
    case, shape = pressing.case, pressing.shape
    if shape is None or not case.plate.material:
        return pressing
    bounds = design_space.shape_bounds(case)
    deepest = geometry.gamma_of(sheet.max_enlargement(case), case.plate.profile)
    gamma = bounds.gamma.clip(min(shape.gamma, (1 - _START_SLACK) * deepest))
    # The shallower gap's own γ must stay in its range too.
    widest_ratio = min(case.plate.max_height_ratio, max(2 * gamma / bounds.gamma.low - 1, 1.0))
    ratio = min(max(shape.hot_height / shape.cold_height, 1 / widest_ratio), widest_ratio)
    depth = (shape.hot_height + shape.cold_height) / 2
    plate = replace(pressing, shape=shape._replace(gamma=gamma)).plate
    depth *= max(1.0, math.exp(-CREST_RADIUS.slack(plate, NOT_RATED, CREST_RADIUS.stated(case))))
    hot, cold = (
        bounds.hot_height.clip(2 * depth * ratio / (1 + ratio)),
        bounds.cold_height.clip(2 * depth / (1 + ratio)),
    )
    return replace(
        pressing, shape=shape._replace(gamma=gamma, hot_height=hot, cold_height=cold), thickness=plate.thickness
    )
