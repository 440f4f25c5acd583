"""What a rated pack costs, and what that figure rests on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from phe_opt.case import sheet
from phe_opt.case.cost import (
    USUAL_ELECTRICITY_PRICE,
    electricity_price,
    has_stream_prices,
    is_priced,
    prices_of,
    rates_of,
    stream_rates,
)
from phe_opt.case.schema.sections import Case
from phe_opt.case.sizes import size_of
from phe_opt.message import Message, Notice
from phe_opt.physics import cost
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units
from phe_opt.results.exchanger import Cost, Result


def with_cost(result: Result, plate: Plate) -> Result:
    """Add the pack's purchase price and its yearly costs to the result, if the case is priced."""
    case = result.case
    if not is_priced(case):
        return result
    hot, cold = result.hot, result.cold
    pumped = hot.volume_flow_m3_s or 0.0, cold.volume_flow_m3_s or 0.0
    rates, prices = rates_of(case, pumped), prices_of(case)
    purchase = cost.purchase_cost(rates, result.plates, plate.area_of_one, plate.thickness)
    pumping = cost.pumping_cost(rates, hot.pressure_drop_Pa, cold.pressure_drop_Pa)
    powers = (
        cost.pump_power(flow, side.pressure_drop_Pa, prices.pump_efficiency)
        for flow, side in zip(pumped, (hot, cold), strict=True)
    )
    has_tariff = electricity_price(case) is not None
    pack_cost = Cost(
        purchase=purchase,
        pumping_per_year=pumping if has_tariff else None,
        annual=cost.annual_cost(rates, purchase, pumping) if has_tariff else None,
        currency=prices.currency,
        pumping_power_W=sum(powers),
        budget_year=cost.PRICE_YEAR if prices.area_price is None else None,
    )
    if has_stream_prices(case):
        heat, fluids = stream_rates(case).yearly(result.heat_load_W, *pumped)
        annual = None if pack_cost.annual is None else pack_cost.annual + heat + fluids
        pack_cost = replace(
            pack_cost, heat_per_year=heat, fluids_per_year=fluids, annual=annual, beyond_the_objective=heat + fluids
        )
    return replace(result, cost=_with_payback(pack_cost), assumptions=(*result.assumptions, *_assumptions(case)))


def _with_payback(pack_cost: Cost) -> Cost:
    yearly_cost = (pack_cost.pumping_per_year or 0.0) + pack_cost.for_streams
    return replace(pack_cost, payback_years=cost.payback(pack_cost.purchase, yearly_cost))


def cost_notices(result: Result, plate: Plate) -> Iterator[Notice]:
    area, (least, most) = result.plates * plate.area_of_one, cost.PUBLISHED_AREAS
    if is_priced(result.case) and prices_of(result.case).area_price is None and not least <= area <= most:
        low, high = (units.AREA.of(end) for end in (least, most))
        yield Notice(
            "price_out_of_range",
            "The published price is for {low} to {high} of plates, and this pack has {area}. Give {cost.frame_price} "
            "and {cost.area_price}.",
            low=low,
            high=high,
            area=units.AREA.of(area),
        )


def mean_cost(costs: Sequence[Cost], weights: Sequence[float]) -> Cost:
    """Return the weighted sum of several duties' costs, which is their mean where the weights add up to one."""

    def mean(name: str) -> float:
        return sum(weight * (getattr(each, name) or 0.0) for weight, each in zip(weights, costs, strict=True))

    names = ("purchase", "pumping_per_year", "annual", "heat_per_year", "fluids_per_year")
    known = [name for name in names if any(getattr(each, name) is not None for each in costs)]
    means: dict[str, Any] = {name: mean(name) for name in (*known, "pumping_power_W", "beyond_the_objective")}
    return _with_payback(replace(costs[0], **means))


def _frame_assumptions(case: Case) -> Iterator[str]:
    prices = prices_of(case)
    if prices.area_price is None:
        yield (
            f"The price is a budget figure in US dollars of {cost.PRICE_YEAR}, calibrated so that usual units agree "
            "with Towler and Sinnott's. Other published prices differ by a factor of up to 1.8 (cost.area_price)."
        )
    if prices.frame_price is not None:
        yield "The frame's price is that of a DN100 frame, scaled with the port to the power 1.72 (cost.frame_price)."


def _assumptions(case: Case) -> Iterator[str]:
    """Yield a sentence for each price or rate that the cost rests on and the case does not state."""
    prices, material = prices_of(case), sheet.material_of(case)
    if size_of(case):
        yield from _frame_assumptions(case)
    elif prices.area_price is None:
        factor = material.relative_price if material else 1
        times = f", times a rough {factor:g} for {material.name}" if material and factor != 1 else ""
        yield (
            f"The price is a budget figure in US dollars of {cost.PRICE_YEAR}: Towler and Sinnott's of 2010, raised by "
            f"a cost index{times}. Other published prices differ by a factor of up to 1.8, and this one does not see "
            "the frame's size (cost.frame_price, cost.area_price)."
        )
    elif prices.frame_price is None:
        yield "The frame costs nothing (cost.frame_price)."
    yield Message(
        "The plates' price grows with their thickness, from {sheet}.", sheet=units.LENGTH.of(cost.PRICED_THICKNESS)
    )
    if case.pack.units.low > 1:
        yield f"Each further unit adds {100 * cost.FURTHER_UNIT:g} % to the price of all, for its piping and valves."
    if electricity_price(case) is None:
        return
    usual = {
        "electricity_price": f"{USUAL_ELECTRICITY_PRICE:g} USD for one kWh",
        "hours": f"{prices.hours:g} hours a year",
        "pump_efficiency": f"pumps of {100 * prices.pump_efficiency:.4g} % efficiency",
        "interest": f"{100 * prices.interest:.4g} % interest",
        "years": f"{prices.years:g} years",
    }
    if left_out := [f"{words} (cost.{key})" for key, words in usual.items() if key not in prices.model_fields_set]:
        yield f"The annual cost takes usual values, from memory: {', '.join(left_out)}."
