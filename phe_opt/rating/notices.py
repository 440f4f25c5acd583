"""Warnings about a rated pack: the reasons to trust its result less, and the limits that it breaks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from phe_opt.case.design_space import correlation_of, measured_part
from phe_opt.case.schema.sections import Case
from phe_opt.message import Key, Message, Notice, Number, joined
from phe_opt.model import requirements
from phe_opt.model.requirements import Performance, Requirement, SidePerformance
from phe_opt.physics.basis import PUBLISHED
from phe_opt.physics.channel import UNLIMITED, FittedRange, outside_ranges
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units
from phe_opt.quantities.units import Amount
from phe_opt.rating.gaskets import gasket_notices
from phe_opt.rating.stream_notices import liquid_notices, wall_notices
from phe_opt.results.exchanger import Result
from phe_opt.simulation.pack import PackState

# Local properties are worth a warning if they change the area by this share, or a pressure drop by twice this share.
MISLEADING_MEAN = 0.05
_QUANTITY_LABELS = {
    "angle": "angle",
    "gamma": "aspect γ",
    "height": "gap",
    "enlargement": "enlargement",
    "reynolds": "Reynolds number",
    "prandtl": "Prandtl number",
}
_PLATE_QUANTITIES = ("angle", "gamma", "enlargement")
# Gauss's three-point rule on the interval from 0 to 1 has these places and weights.
_GAUSS_POINTS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


def pack_notices(case: Case, state: PackState) -> Iterator[Notice]:
    """Yield every warning about a simulated pack on two liquids: first those of each side, then those of the whole."""
    for name, side in state.sides.items():
        yield from side_range_notices(state, name)
        yield from liquid_notices(case, state.plate, name, side.stream, side.passes, side.flow.pressure_drop)
        yield from uneven_pass_notices(state, name)
    yield from extreme_wall_notices(state)
    yield from shape_notices(case, state.plate)
    yield from variation_notices(state)
    hot, cold = state.duty.hot, state.duty.cold
    yield from gasket_notices(case, [hot.stated, cold.stated], cold.inlet, hot.inlet)


def side_range_notices(state: PackState, name: str) -> Iterator[Notice]:
    """Warn where the named side leaves its correlation's range, in any of the pack's kinds of channel."""
    prandtl = state.sides[name].stream.liquid.prandtl
    for side in (kind.sides[name] for kind in state.kinds or [state]):
        yield from range_notices(name, outside_ranges(side.channel, side.flow.channel, prandtl))


def uneven_pass_notices(state: PackState, name: str) -> Iterator[Notice]:
    """Warn if the channels of the named side do not divide into equal passes."""
    side = state.sides[name]
    if side.channels % side.passes:
        yield Notice(
            "uneven_passes",
            "The {channels} {name} channels do not divide into {passes} equal passes. The figures take their mean.",
            channels=side.channels,
            name=name,
            passes=side.passes,
        )


def extreme_wall_notices(state: PackState) -> Iterator[Notice]:
    """Warn if the hot side's coldest wall or the cold side's hottest wall lies beyond the range of its fluid."""
    duty = state.duty
    # Each film takes this share of the temperature difference between the streams, dt.
    hot_share, cold_share = (state.overall / side.film for side in (state.hot, state.cold))
    dt_hot_inlet, dt_hot_outlet = duty.end_differences
    dt_cold_outlet = dt_hot_outlet if duty.direction == "parallel" else dt_hot_inlet
    # In parallel flow a wall can be at its extreme where the streams enter.
    coldest = min(duty.hot.outlet - hot_share * dt_hot_outlet, duty.hot.inlet - hot_share * dt_hot_inlet)
    hottest = max(duty.cold.outlet + cold_share * dt_cold_outlet, duty.cold_ends[0] + cold_share * dt_hot_inlet)
    yield from wall_notices("hot", duty.hot, coldest)
    yield from wall_notices("cold", duty.cold, hottest)


def shape_notices(case: Case, plate: Plate) -> Iterator[Notice]:
    """Warn if the ports do not fit across the plate, or if the plate is wider than it is long."""
    yield from port_notices(case, plate, requirements.PORTS_FIT)
    if plate.hot.length < 0.999 * plate.width:
        yield Notice(
            "plate_is_squat",
            "The plate is wider than it is long, and the model takes the flow as even across it. Set "
            "{plate.slenderness}; its default lapses when both length and width are stated.",
        )


def range_notices(side: str, outside: Iterable[tuple[FittedRange, float]]) -> Iterator[Notice]:
    """Yield one warning for each quantity that lies outside a correlation's fitted range.

    `outside` pairs each such range with the value. A quantity that leaves several ranges is held against the first.
    """
    warned_quantities = set()
    for fitted, value in outside:
        if fitted.quantity in warned_quantities:
            continue
        warned_quantities.add(fitted.quantity)
        nearest_end = fitted.high if value > fitted.high else fitted.low
        digits = units.told_apart(units.NUMBER, value, nearest_end)[0].digits
        low, high = (_range_figure(fitted.quantity, end, digits) for end in (fitted.low, fitted.high))
        fact = Message(
            "The {owner}'s {quantity}, {found}, is outside the {correlation} correlation's range ({span}).",
            owner="plate" if fitted.quantity in _PLATE_QUANTITIES else f"{side} side",
            quantity=fitted.words or _QUANTITY_LABELS[fitted.quantity],
            found=_range_figure(fitted.quantity, value, digits),
            correlation=fitted.correlation,
            span=Message("above {low}" if fitted.high == UNLIMITED else "{low} to {high}", low=low, high=high),
        )
        advice = fitted.advice if value > fitted.high else ""
        yield Notice(fitted.code or f"{fitted.quantity}_out_of_range", joined(filter(None, [fact, advice]), " "))


def _range_figure(quantity: str, value: float, digits: int) -> Amount | Number:
    """Round a value or an end of a range for a message. Only the gap has a unit to convert."""
    return units.LENGTH.of(value, digits) if quantity == "height" else Number(float(f"{value:.{digits}g}"), ",.12g")


def port_notices(case: Case, plate: Plate, fit: Requirement) -> Iterator[Notice]:
    """Warn if two ports do not fit across the plate, as the requirement `fit` measures it."""
    if not fit.is_met(case, plate):
        yield Notice(
            fit.warning,
            "Two ports of {port} do not fit across a plate {width} wide. Raise {plate.width} or make {plate.port} "
            "smaller.",
            port=units.LENGTH.of(plate.width / fit.measure(plate, requirements.NOT_RATED) / 2),
            width=units.LENGTH.of(plate.width),
        )


def local_effect(state: PackState) -> tuple[float, float, float]:
    """Return how much the area and the hot and cold pressure drops change when properties follow the temperatures.

    Each change is a share of the figure with mean properties. The pack is evaluated at three places along the heat
    load, and the results are summed by Gauss's rule.
    """
    duty = state.duty
    state = state.again()  # This drops any grown deposit, which the local states do not have either.
    cold_start, cold_end = duty.cold_ends
    area_at_means = local_area = 0.0
    drops = dict.fromkeys(state.sides, 0.0)
    for share, weight in _GAUSS_POINTS:
        hot = duty.hot.inlet + share * (duty.hot.outlet - duty.hot.inlet)
        cold = cold_start + share * (cold_end - cold_start)
        local_duty = replace(
            duty, hot=replace(duty.hot, inlet=hot, outlet=hot), cold=replace(duty.cold, inlet=cold, outlet=cold)
        )
        local_state = state.again(duty=local_duty)
        area = weight / (local_state.overall * (hot - cold))
        local_area += area
        area_at_means += weight / (state.overall * (hot - cold))
        for name, side in local_state.sides.items():
            drops[name] += area * side.flow.pressure_drop / state.sides[name].flow.pressure_drop
    return local_area / area_at_means - 1, drops["hot"] / local_area - 1, drops["cold"] / local_area - 1


def variation_notices(state: PackState) -> Iterator[Notice]:
    """Warn if the properties vary so much along the plate that their means mislead on the area or a pressure drop."""
    area, hot_drop, cold_drop = local_effect(state)
    if max(abs(area), abs(hot_drop) / 2, abs(cold_drop) / 2) > MISLEADING_MEAN:
        yield Notice(
            "properties_vary",
            "Properties change much along the plate. With local values in place of the means, the area needed changes "
            "by {area:+z.0%} and the hot and cold pressure drops by {hot_drop:+z.0%} and {cold_drop:+z.0%}.",
            area=area,
            hot_drop=hot_drop,
            cold_drop=cold_drop,
        )


def setting_notices(case: Case, plate: Plate) -> Iterator[Notice]:
    """Warn of settings that have no effect on this plate, which the user would otherwise believe were applied."""
    laws = [channel.law for part in plate.zones or [plate] for channel in (part.hot, part.cold)]
    used_keys = {key for law in laws for key in law.settings}
    if any(isinstance(law, correlation_of(case.model)) for law in laws):
        used_keys.add("correlation")
    titles = " or ".join(dict.fromkeys(law.title for law in laws))
    for key in ("correlation", "heat_transfer", "steam_zone_loss", "zone_loss"):
        if key in case.model.model_fields_set and key not in used_keys:
            yield Notice("setting_unused", "{key} has no effect: {law} is used.", key=Key(f"model.{key}"), law=titles)
    ignores_basis = any(channel.law == channel.law.with_basis(PUBLISHED) for channel in (plate.hot, plate.cold))
    if case.model.basis != "published" and ignores_basis:
        yield Notice("setting_unused", "{model.basis} has no effect on a plate with its own constants or calibration.")
    angles = measured_part(case.plate.angle, case.model)
    if "angle" in case.plate.model_fields_set and angles != case.plate.angle:
        yield Notice(
            "setting_unused",
            "Only {low:g}° to {high:g}° of {plate.angle} was searched: {title} was not measured on the rest.",
            low=angles.low,
            high=angles.high,
            title=correlation_of(case.model).title,
        )


def broken_limits(
    result: Result, plate: Plate, stream_requirements: Iterable[Requirement], duty_stated: bool = True
) -> Iterator[Notice]:
    """Yield a warning for every requirement of the case that the result's own figures break.

    The requirements that all kinds of duty have are checked, and `stream_requirements` with them. A margin that is too
    small is told only if `duty_stated`.
    """
    case = result.case
    hot, cold = (
        SidePerformance(side.pressure_drop_Pa, side.wall_shear_Pa, side.port_velocity_m_s)
        for side in result.sides.values()
    )
    performance = Performance(1 + result.margin, hot, cold)
    for requirement in requirements.requirements_of(case, stream_requirements):
        if requirement.is_met(case, plate, performance, tolerance=1e-9):
            continue
        if requirement is not requirements.MARGIN:
            yield breach_of(requirement, case, plate, performance)
        elif duty_stated:
            code = "duty_not_met" if result.margin < 0 else requirement.warning
            message = "The pack's margin is {found:+.1f} %, below the {asked:g} % asked for."
            # The margin is shown at least one printed digit below the one asked for, so that the two never read alike.
            shown_margin = min(100 * result.margin, 100 * case.design.margin - 0.1)
            yield Notice(code, message, found=shown_margin, asked=100 * case.design.margin)


def breach_of(requirement: Requirement, case: Case, plate: Plate, performance: Performance) -> Notice:
    """Return the warning for a broken requirement, with the measured value beside the value that the case allows."""
    measured = requirement.measure(plate, performance) - requirement.offset
    value, allowed = units.told_apart(requirement.dimension, measured, requirement.stated(case))
    message = requirement.finding + ", but {key} is {allowed}."
    return Notice(requirement.warning, message, found=value, key=Key(requirement.key), allowed=allowed)
