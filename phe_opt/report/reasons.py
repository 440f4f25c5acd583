"""Sentences that explain figures which would otherwise look wrong."""

from phe_opt.case.keys import dimension_of
from phe_opt.errors import some_of
from phe_opt.quantities import units
from phe_opt.report.display import Display
from phe_opt.report.render.document import Paragraph, per_cent
from phe_opt.report.words import words_with_duty
from phe_opt.results.exchanger import Result

# Spare area beyond what was asked for, as a share, that calls for a reason.
NOTABLE_SURPLUS = 0.05
# Smaller differences of temperature, in kelvin, pass for rounding.
_NOTABLE_DIFFERENCE = 0.05
_LIMITS_OF_FLOW = (units.PRESSURE_DROP, units.VELOCITY)


def why_oversized(design: Result) -> str | None:
    """What holds a design at more area than its heat needs."""
    asked = design.case.design.margin
    # Such a design must also make up for its end plates and its uneven flow.
    margin = design.by_channel.margin if design.by_channel and design.case.model.flow != "even" else design.margin
    surplus = (1 + margin) / (1 + asked) - 1
    if design.plate.size and design.by_channel:
        surplus = min(surplus, design.by_channel.margin)
    if design.status != "optimal" or surplus < NOTABLE_SURPLUS:
        return None
    opening = f"The margin is {per_cent(design.margin)}, where {per_cent(asked, False, 0)} was asked for"
    limits = [
        each.input for each in design.binding if dimension_of(each.input) in _LIMITS_OF_FLOW and each.elasticity < 0
    ]
    one_step = (design.hot.passes + design.cold.passes) / (design.hot.channels + design.cold.channels)
    if limits and (surplus > one_step or _is_at_a_drop_limit(design)):
        causes = " and ".join(f"the {words_with_duty(key, design.case)}" for key in limits)
        return f"{opening}: the size is set by {causes}, not by heat transfer."
    if surplus <= one_step:
        return f"{opening}: plates come in whole numbers."
    if design.case.design.objective == "annual cost":
        return f"{opening}: the larger pack saves more in pumping than it costs."
    bound_inputs = [f"the {words_with_duty(limit.input, design.case)}" for limit in design.binding]
    causes = some_of(bound_inputs, 3) or "the plate and the pack"
    return f"{opening}: the size is set by the limits on {causes}, not by heat transfer."


def _is_at_a_drop_limit(design: Result) -> bool:
    return any(
        side.pressure_drop_Pa > 0.99 * most for side in design.sides.values() if (most := side.max_pressure_drop_Pa)
    )


def outlets_note(result: Result, display: Display) -> Paragraph | None:
    """Why a datasheet has more than one pair of outlet temperatures."""
    sentences = []
    free = result.achieved
    if free and abs(free.hot_outlet_C - result.hot.outlet_C) > _NOTABLE_DIFFERENCE:
        sentences.append(
            "The streams' outlets are those of the duty. Without control, with only its inlets and flows given, "
            "the pack reaches other ones."
        )
        if free.outlet_quality is not None and free.hot_outlet_C < result.hot.outlet_C:
            outlet = display.quantity("temperature", free.hot_outlet_C)
            sentences.append(f"Its spare area then cools the condensate further, to {outlet}.")
    if result.by_channel:
        sentences.append(
            '"Channel by channel" is what the pack does with these inlets and flows, when its end plates and its '
            "uneven flow are counted."
        )
    return Paragraph(" ".join(sentences), "aside") if sentences else None


def profile_note(result: Result, display: Display) -> Paragraph | None:
    """Why a condenser's chart does not end at the outlet temperature of its table."""
    if not result.profile:
        return None
    end, outlet = result.profile[-1].hot_C, result.hot.outlet_C
    uncontrolled = result.achieved.hot_outlet_C if result.achieved else outlet
    sentences = []
    if abs(uncontrolled - outlet) > _NOTABLE_DIFFERENCE:
        sentences.append(
            f"The table's hot outlet, {display.quantity('temperature', outlet)}, is that of the duty. The charts show "
            f"the whole pack without control, whose outlet is at {display.quantity('temperature', uncontrolled)}."
        )
        if uncontrolled < outlet:
            sentences.append("Its spare area cools the condensate further.")
    if abs(end - uncontrolled) > _NOTABLE_DIFFERENCE:
        sentences.append(
            f"The charts end with the corrugated field, at {display.quantity('temperature', end)}. The pressure, and "
            "with it the temperature of saturation, still changes from there to the outlet."
        )
    return Paragraph(" ".join(sentences), "aside") if sentences else None
