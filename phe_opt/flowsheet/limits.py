"""The unit's inequalities: the limits of its case, and the states for which its equations hold."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import NumericValue

from phe_opt.case.load import load_case
from phe_opt.case.schema.sections import SIDES
from phe_opt.flowsheet.equations import side_flow, state_of
from phe_opt.flowsheet.streams import kelvin
from phe_opt.model.requirements import (
    MARGIN,
    NOT_RATED,
    PROPORTIONS,
    TWO_LIQUIDS,
    Performance,
    Requirement,
    SidePerformance,
    requirements_of,
)
from phe_opt.physics.ops import Num, log

# A saved design lies right on some rules, and may pass them by this share.
_ROUNDING = 1e-6
# A slack is the logarithm of a ratio, so no pack comes near this one.
_ANY_SLACK = -100.0
# A smooth fluid still follows its fit so many kelvin beyond its range.
_BEYOND_RANGE = 1.0
# Smoothed phase equilibria leave a trace of vapour in a liquid. More than this share of the flow is boiling.
_TRACE_OF_VAPOUR = 1e-3
_ENDS = ("in", "out")


class _LeastSlack(NumericValue):
    """The lower bound of a rule. The rule binds only while a solver is free to move a size that could meet it.

    Users fix and free sizes between solves, so the bound is worked out whenever a solver reads it. Each list in
    `settled_by` holds variables that leave no such freedom once they are all fixed.
    """

    def __init__(self, tolerance: float, settled_by: list[list[Any]]) -> None:
        self.tolerance, self.settled_by = tolerance, settled_by

    def is_waived(self) -> bool:
        return any(all(variable.fixed for variable in variables) for variables in self.settled_by)

    def __call__(self, exception: bool = True) -> float:
        return _ANY_SLACK if self.is_waived() else -self.tolerance

    def __str__(self) -> str:
        return str(self())

    def is_fixed(self) -> bool:
        return True

    def is_potentially_variable(self) -> bool:
        return False

    def _compute_polynomial_degree(self, values: Any) -> int:
        return 0


def add_limits(unit: Any) -> None:
    time, streams = unit.flowsheet().time, _stream_requirements(unit)
    unit.rules = pyo.Constraint(
        [*(plate_rules := _plate_rules(unit)), *streams], time, rule=_stream_rule, doc="The limits of the case."
    )
    for name, rule in plate_rules.items():
        unit.rules[*name, time.first()] = rule
    unit.within_fluid_range = pyo.Constraint(time, SIDES, _ENDS, rule=_within_fluid_range)
    unit.without_vapour = pyo.Constraint(time, SIDES, _ENDS, rule=_without_vapour)


def _stream_requirements(unit: Any) -> dict[tuple[str, str], Requirement]:
    """Return the case's limits on its streams. The margin is none of them, as the flowsheet sets the duty."""
    return {
        (requirement.constraint, requirement.side or "plate"): requirement
        for requirement in requirements_of(unit.case, TWO_LIQUIDS)
        if requirement is not MARGIN and not requirement.is_of_the_plate
    }


def _plate_rules(unit: Any) -> dict[tuple[str, str], Any]:
    """Return the limits that do not depend on the streams. They stand once, at the first point in time."""
    case, surplus = unit.case, unit.hot_channels - unit.cold_channels
    rules = {("alternation", "hot"): _at_least_zero(1 - surplus), ("alternation", "cold"): _at_least_zero(1 + surplus)}
    # A case that states its corrugation lacks the rules for choosing one, but a user may free those variables.
    own = requirements_of(case, TWO_LIQUIDS)
    for requirement in requirements_of(load_case(case, {"plate.gamma": None}), TWO_LIQUIDS) if unit.shape else own:
        if requirement.is_of_the_plate:
            slack = requirement.slack(unit.plate, NOT_RATED, requirement.stated(case))
            sizes = None if requirement in own else [[unit.gamma, unit.hot_gap, unit.cold_gap]]
            name = requirement.constraint, requirement.side or "plate"
            rules[name] = _at_least_zero(slack, requirement.tolerance, sizes)
    for proportion in PROPORTIONS:
        if unit.shape and (bounds := proportion.bounds(case)):
            for place, ratio in enumerate(proportion.ratios(unit.shape, unit.plate)):
                rules[proportion.name, f"low_{place}"] = _at_least_zero(log(ratio / bounds.low))
                rules[proportion.name, f"high_{place}"] = _at_least_zero(log(bounds.high / ratio))
    return rules


def _stream_rule(unit: Any, name: str, part: str, moment: float) -> Any:
    if not (requirement := _stream_requirements(unit).get((name, part))):
        return pyo.Constraint.Skip
    flows = [side_flow(unit, moment, side) for side in SIDES]
    hot, cold = (SidePerformance(each.pressure_drop, each.channel.wall_shear, each.port_velocity) for each in flows)
    slack = requirement.slack(unit.plate, Performance(1.0, hot, cold), requirement.stated(unit.case))
    plate = unit.plate_variables()
    whole_pack = [[*plate, unit.hot_channels, unit.cold_channels], [*plate, unit.area]]
    return _at_least_zero(slack, requirement.tolerance, whole_pack)


def _at_least_zero(slack: Num, tolerance: float = 0.0, settled_by: list[list[Any]] | None = None) -> Any:
    """Return the rule that a slack is not negative. By default, the rule binds while any of its variables is free."""
    if isinstance(slack, float):
        return pyo.Constraint.Skip
    return (_LeastSlack(max(tolerance, _ROUNDING), settled_by or [list(identify_variables(slack))]), slack, None)


def broken_and_waived(unit: Any) -> list[Any]:
    """Return the active rules that the pack breaks, and that do not bind because its sizes are fixed."""
    active = [rule for rule in unit.rules.values() if rule.active]
    return [rule for rule in active if rule.lower.is_waived() and pyo.value(rule.body) < -rule.lower.tolerance]


def _within_fluid_range(unit: Any, moment: float, side: str, end: str) -> Any:
    """Keep a stream where our fluid has properties. Beyond that range they would level off without a word."""
    if side not in unit.bulk_fluids:
        return pyo.Constraint.Skip
    fluid = unit.bulk_fluids[side]
    return (fluid.low - _BEYOND_RANGE, kelvin(state_of(unit, moment, side, end)), fluid.high + _BEYOND_RANGE)


def _without_vapour(unit: Any, moment: float, side: str, end: str) -> Any:
    """Keep a stream liquid, if its package has a vapour phase. The films and the friction are those of a liquid."""
    state = state_of(unit, moment, side, end)
    vapours = [phase for phase in state.phase_list if state.params.get_phase(phase).is_vapor_phase()]
    if not vapours:
        return pyo.Constraint.Skip
    flows = {pair: state.get_material_flow_terms(*pair) for pair in state.phase_component_set}
    vapour = sum(flow for (phase, _), flow in flows.items() if phase in vapours)
    return vapour <= _TRACE_OF_VAPOUR * sum(flows.values())


def invalid_states(unit: Any, ends: tuple[str, ...] = _ENDS) -> Iterator[str]:
    """Yield a sentence for each of these ends of a stream whose present state the unit cannot take."""
    for (moment, side, end), limit in unit.within_fluid_range.items():
        if end in ends and limit.active and limit.slack() < 0:
            fluid = unit.bulk_fluids[side]
            yield (
                f"At time {moment:g} the {side} {end}let is at {pyo.value(limit.body):.2f} K, but {fluid.name} has "
                f"properties only from {fluid.low:.2f} to {fluid.high:.2f} K. Change the stream or the fluid, or widen "
                "any `temperatures` of its package."
            )
    for (moment, side, end), limit in unit.without_vapour.items():
        if end in ends and limit.active and limit.slack() < -_ROUNDING:
            yield (
                f"At time {moment:g} the {side} {end}let holds vapour, but the unit takes only liquids. "
                "Raise that side's pressure, or change the temperatures."
            )
