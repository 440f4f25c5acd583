"""Turn what a case says of money into the rates that price a pack."""

from collections.abc import Iterator

from phe_opt.case import sheet
from phe_opt.case.schema.buying import CostSection
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.sizes import Size
from phe_opt.case.sizes import priced_port, size_of
from phe_opt.errors import Problem
from phe_opt.physics import cost
from phe_opt.physics.cost import Rates, StreamRates

USUAL_ELECTRICITY_PRICE = 0.1  # USD for one kWh
_DOLLARS = ("USD", "$", "US$")


def is_priced(case: Case) -> bool:
    return case.cost is not None or case.design.objective != "area" or has_stream_prices(case)


def has_stream_prices(case: Case) -> bool:
    streams = [case.hot, case.cold, *(stream for entry in case.duty for stream in (entry.hot, entry.cold))]
    return any(stream.heat_value or stream.heat_price or stream.volume_price for stream in streams)


def stream_rates(case: Case) -> StreamRates:
    """Return the money that one W of load, and one m³/s of each stream, cost in a year."""
    hours, hot, cold = prices_of(case).hours, case.hot, case.cold
    for_one_kwh = hot.heat_price + cold.heat_price - hot.heat_value - cold.heat_value
    return StreamRates(hours * for_one_kwh / 1000, 3600 * hours * hot.volume_price, 3600 * hours * cold.volume_price)


def prices_of(case: Case) -> CostSection:
    return case.cost or CostSection()


def electricity_price(case: Case) -> float | None:
    """Return the price of one kWh, or None if the case gives none and its currency is not that of the usual price."""
    prices = prices_of(case)
    if prices.electricity_price is None and prices.currency in _DOLLARS:
        return USUAL_ELECTRICITY_PRICE
    return prices.electricity_price


def rates_of(case: Case, pumped: tuple[float, float]) -> Rates:
    """Return the rates that price a pack of this case and its pumping.

    `pumped` holds the hot and the cold stream's volume flow in m³/s. Steam is not pumped.
    """
    prices = prices_of(case)
    for_one_watt = prices.hours * (electricity_price(case) or 0.0) / 1000
    hot, cold = (for_one_watt * cost.pump_power(flow, 1.0, prices.pump_efficiency) for flow in pumped)
    return purchase_rates(case, size_of(case), int(case.pack.units.low))._replace(hot_pumping=hot, cold_pumping=cold)


def purchase_rates(case: Case, size: Size | None, units: int) -> Rates:
    """Return the rates for buying so many units of this size. Without a size, the price does not see the frame."""
    prices = prices_of(case)
    if size:
        return frame_rates(case, priced_port(case, size), units)
    if prices.area_price is not None:
        return _rates_for_units(case, units, prices.frame_price or 0.0, prices.area_price)
    factor = cost.ESCALATION * _relative_price(case)
    published = _rates_for_units(case, units, factor * cost.PUBLISHED_FRAME, factor * cost.PUBLISHED_AREA_PRICE)
    return published._replace(area_exponent=cost.PUBLISHED_EXPONENT)


def frame_rates(case: Case, port: float, units: int) -> Rates:
    """Return the rates for buying so many units whose frames have this port. A frame is steel, whatever its plates."""
    prices, relative = prices_of(case), _relative_price(case)
    area = prices.area_price or cost.ESCALATION * cost.PUBLISHED_AREA_PRICE * relative
    if prices.frame_price is not None:
        return _rates_for_units(case, units, prices.frame_price * cost.frame_scale(port), area)
    if case.plate.is_brazed:
        return _rates_for_units(case, units, 0.0, area)._replace(cover_plates=cost.BRAZED_COVERS)
    return _rates_for_units(case, units, cost.FRAME_AREA * cost.frame_scale(port) * area / relative, area)


def _rates_for_units(case: Case, units: int, frame_price: float, area_price: float) -> Rates:
    prices, piping_factor = prices_of(case), cost.price_factor(units)
    return Rates(
        piping_factor * frame_price,
        piping_factor * area_price,
        1.0,
        cost.annuity(prices.interest, prices.years),
        0.0,
        0.0,
    )


def _relative_price(case: Case) -> float:
    """Return the price of the case's material over that of 316L."""
    material = sheet.material_of(case)
    return material.relative_price if material else 1.0


def cost_problems(case: Case) -> Iterator[Problem]:
    if not is_priced(case):
        return
    prices = prices_of(case)
    if prices.area_price is None and prices.frame_price is not None:
        yield Problem("cost.area_price", "is needed with cost.frame_price. Give both, or neither.", absent=True)
    elif prices.area_price is None and prices.currency not in _DOLLARS:
        message = "is needed, as the published price is in USD. Give it and cost.frame_price in your currency."
        yield Problem("cost.area_price", message, absent=True)
    if case.design.objective == "annual cost" and electricity_price(case) is None:
        yield Problem("cost.electricity_price", "is needed in your currency, for one kWh.", absent=True)
    if case.hot.is_steam and case.hot.volume_price:
        yield Problem("hot.volume_price", "is for a liquid. Give steam's price as hot.heat_price.")
    if case.plate.thickness == 0:
        yield Problem("plate.thickness", "is zero, and such plates would cost nothing. Give a positive value.")
