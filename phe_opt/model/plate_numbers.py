"""A case's numbers and bounds into a plate block, and the solved plate out of it."""

import math
from itertools import pairwise

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.case.design_space import Shape, TypeNames
from phe_opt.case.pressing import PORT_OVER_WIDTH, Pressing, ZoneShape, constants_of
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.case.sheet import thickness_choices
from phe_opt.model.blocks import hold, start_at
from phe_opt.model.duty_block import limit_of
from phe_opt.model.plate_block import PlateBlock
from phe_opt.model.requirements import CREST_RADIUS, PROPORTIONS
from phe_opt.solver.limits import Limit, span_limits

_NOT_IN_LOGARITHMS = ("angle", "gamma")
# How far a diagnosis may move each bound. Beyond the fitted angles and aspects the model says nothing.
_FARTHEST = Shape(Span(14, 65), Span(0.52, 1.02), Span(0.02, 10), Span(0.02, 5), Span(1e-3, 0.02), Span(1e-3, 0.02))
_ANY_LENGTH = Span(1e-4, 1e3)
_FARTHEST_THICKNESS = Span(0.5e-3, 1.5e-3)
LONGEST_ZONE = math.e
# Bounds on the logarithms of a zone's narrowing, and of its length over the first zone's.
_NARROWING, _ZONE_LENGTH = (0.0, 3.0), (-math.log(LONGEST_ZONE), math.log(LONGEST_ZONE))
# A size that the solver leaves within this share of its bound is put on the bound.
_ON_BOUND = 5e-7


def load_plate(block: PlateBlock, case: Case, tapered: bool = False) -> list[Limit]:
    """Returns the limits that the case sets on the plate. Unless `tapered`, all zones are alike."""
    limits = _load_constants(block, case)
    if block.shape is None:
        return limits
    bounds = design_space.shape_bounds(case)
    farthest = _FARTHEST._replace(angle=design_space.measured_part(_FARTHEST.angle, case.model))
    for name, key in design_space.shape_keys(case.plate).items():
        span, variable = getattr(bounds, name), getattr(block.shape_variables, name)
        logarithmic = name not in _NOT_IN_LOGARITHMS
        if name == "length" and case.plate.area:
            variable.bounds = tuple(map(math.log, _ANY_LENGTH))  # the constraint on the area holds it
            continue
        variable.bounds = (math.log(span.low), math.log(span.high)) if logarithmic else span
        if not (name == "angle" and case.plate.mix):
            limits += span_limits(f"plate.{key}", span, getattr(farthest, name), variable, logarithmic)
    for proportion in PROPORTIONS:
        if span := proportion.bounds(case):
            block.component(f"{proportion.name}_bounds").store_values(span._asdict())
            for constraint in block.component(proportion.name).values():
                limits += span_limits(f"plate.{proportion.key}", span, proportion.farthest, constraint)
    if block.zone_shapes:
        limits += _load_taper(block, case, tapered)
    return limits


def _load_constants(block: PlateBlock, case: Case) -> list[Limit]:
    structure = block.equations.structure
    constants = constants_of(case, structure.types)
    for name in ("conductivity", "yield_strength", "zone_loss", "port_loss", "film_multiplier", "friction_multiplier"):
        getattr(block.constants, name).set_value(getattr(constants, name))
    block.unit_count.set_value(constants.units)
    block.evidence.set_value(constants.basis.evidence)
    block.caution.set_value(constants.basis.caution)
    limits = []
    if structure.has_material:
        choices = thickness_choices(case, structure.types)
        span = choices[0], choices[-1]
        block.log_thickness.bounds = math.log(choices[0]), math.log(choices[-1])
        limits += span_limits("plate.thickness", span, _FARTHEST_THICKNESS, block.log_thickness)
        hold(block.log_least_bend, math.log(constants.least_bend))
        limits += filter(None, [limit_of(CREST_RADIUS, case, block.log_least_bend)])
    else:
        block.thickness.set_value(constants.thickness)
    if structure.port == "given":
        stated, high = case.plate.port, constants.port
        low = stated.low if isinstance(stated, Span) and design_space.has_free_port(case) else high
        hold(block.log_port, math.log(high))
        block.log_port.setlb(math.log(low))
        limits += span_limits("plate.port", (low, high), (low / 3, 1.0), block.log_port)
    if structure.steam_port == "given":
        port = constants.steam_port
        hold(block.log_steam_port, math.log(port))
        limits += span_limits("plate.steam_port", (port, port), (port, 3.0), block.log_steam_port)
    return limits


def _load_taper(block: PlateBlock, case: Case, tapered: bool) -> list[Limit]:
    for variables, span in ((block.narrowing, _NARROWING), (block.log_zone_length, _ZONE_LENGTH)):
        for variable in variables.values():
            hold(variable, 0.0)
            if tapered:
                variable.bounds = span
    bounds, keys = design_space.shape_bounds(case), design_space.shape_keys(case.plate)
    least, most = bounds.hot_height.low, bounds.cold_height.high
    block.least_hot_gap.set_value(least)
    block.most_cold_gap.set_value(most)
    return [
        Limit(f"plate.{keys['hot_height']}", "low", least, min(least, _FARTHEST.hot_height.low), block.last_hot_gap),
        Limit(f"plate.{keys['cold_height']}", "high", most, max(most, _FARTHEST.cold_height.high), block.last_cold_gap),
    ]


def start_plate(block: PlateBlock, pressing: Pressing) -> None:
    """Set the variables to this pressing. One without zones starts the zones alike."""
    if block.equations.structure.has_material:
        start_at(block.log_thickness, math.log(pressing.plate.thickness))
    if pressing.shape is None:
        return
    if design_space.has_free_port(pressing.case):
        start_at(block.log_port, math.log(pressing.port or PORT_OVER_WIDTH * pressing.shape.width))
    for name, variable, value in zip(Shape._fields, block.shape_variables, pressing.shape, strict=True):
        start_at(variable, value if name in _NOT_IN_LOGARITHMS else math.log(value))
    zones = pressing.zones or [ZoneShape(1.0, 1.0)] * len(block.zone_shapes)
    for place, (before, zone) in enumerate(pairwise(zones), start=1):
        start_at(block.narrowing[place], math.log(before.hot_height / zone.hot_height))
        start_at(block.log_zone_length[place], math.log(zone.length_share / zones[0].length_share))


def read_pressing(block: PlateBlock, case: Case, types: TypeNames | None) -> Pressing:
    """The plate that the variables hold."""
    thickness = float(f"{pyo.value(block.thickness):.9g}")
    if block.shape is None:
        return Pressing(case, types, thickness=thickness)
    sizes = []
    for name, variable, span in zip(Shape._fields, block.shape_variables, design_space.shape_bounds(case), strict=True):
        value = variable.value if name in _NOT_IN_LOGARITHMS else math.exp(variable.value)
        ends_reached = [end for end in span if abs(value / end - 1) < _ON_BOUND]
        sizes.append(ends_reached[0] if ends_reached else float(f"{value:.9g}"))
    zones = tuple(ZoneShape(*map(pyo.value, zone)) for zone in block.zone_shapes)
    port = float(f"{pyo.value(block.port):.9g}") if design_space.has_free_port(case) else None
    return Pressing(case, types, Shape(*sizes), zones, thickness, port)
