"""What an exchanger costs to buy and to pump through, and what recovered heat is worth."""

from typing import NamedTuple

from phe_opt.physics.ops import Num

# A price by area is that of a sheet so thick, in m.
PRICED_THICKNESS = 0.5e-3
# Towler and Sinnott, "Chemical Engineering Design": stainless steel, in US dollars of January 2010.
PUBLISHED_FRAME, PUBLISHED_AREA_PRICE, PUBLISHED_EXPONENT = 1600.0, 210.0, 0.95
PUBLISHED_AREAS = (1.0, 500.0)
# The Chemical Engineering plant cost index was 533 then, and about 800 in the year to which prices are raised.
PRICE_YEAR, ESCALATION = 2024, 800 / 533
# Assumed: the piping and valves of each further unit in parallel add this share to the price of all.
FURTHER_UNIT = 0.1
# In one maker's price list of 2020, seven frames cost as much as 11 m² · (port/100 mm)^1.72 of stainless plate, within
# 31 %. Such plate is priced at PUBLISHED_AREA_PRICE: a calibration, by which usual units agree with the published law.
FRAME_AREA, FRAME_PORT, FRAME_EXPONENT = 11.0, 0.1, 1.72
# Assumed: the covers of a brazed unit cost as much as so many of its plates.
BRAZED_COVERS = 10


class Rates(NamedTuple):
    """`annuity` is the share of a price that is paid each year. Pumping is money a year for each Pa of drop.

    `running` is the yearly money for heat and fluids, where a design can change that.
    """

    frame_price: Num
    area_price: Num
    area_exponent: Num
    annuity: Num
    hot_pumping: Num
    cold_pumping: Num
    cover_plates: Num = 0
    running: Num = 0.0


NO_RATES = Rates(0.0, 0.0, 1.0, 0.0, 0.0, 0.0)


def purchase_cost(rates: Rates, plates: Num, plate_area: Num, thickness: Num) -> Num:
    """The frame and all N plates. That their price grows in proportion to their thickness is assumed.

    >>> published = Rates(PUBLISHED_FRAME, PUBLISHED_AREA_PRICE, PUBLISHED_EXPONENT, 0, 0, 0)
    >>> round(purchase_cost(published, 200, 0.5, 0.5e-3))  # 1600 + 210·100^0.95
    18281
    """
    area = (plates + rates.cover_plates) * plate_area
    sheets = rates.area_price * area**rates.area_exponent * thickness / PRICED_THICKNESS
    return rates.frame_price + sheets


def frame_scale(port: float) -> float:
    """The price of a frame with ports of this diameter, in m, over that of one with 100 mm."""
    return float((port / FRAME_PORT) ** FRAME_EXPONENT)


def price_factor(units: int) -> float:
    """The price of so many units in parallel over that of one.

    >>> price_factor(1), round(price_factor(3), 6)
    (1.0, 3.6)
    """
    return units * (1 + FURTHER_UNIT * (units - 1))


def pumping_cost(rates: Rates, hot_drop: Num, cold_drop: Num) -> Num:
    """The cost of a year of pumping."""
    return rates.hot_pumping * hot_drop + rates.cold_pumping * cold_drop


def annual_cost(rates: Rates, purchase: Num, pumping: Num) -> Num:
    """The year's share of the purchase, and the year's pumping."""
    return rates.annuity * purchase + pumping + rates.running


class StreamRates(NamedTuple):
    """Money a year, paid less earned: for each W of a duty's load, and for each m³/s of its two streams."""

    heat: Num
    hot_volume: Num
    cold_volume: Num

    def yearly(self, load: Num, hot_volume_flow: Num, cold_volume_flow: Num) -> tuple[Num, Num]:
        """Return the yearly sum for the heat, and the yearly sum for the two fluids."""
        return self.heat * load, self.hot_volume * hot_volume_flow + self.cold_volume * cold_volume_flow


def payback(purchase: float, yearly_cost: float) -> float | None:
    """The years, without interest, in which a negative yearly cost returns the purchase.

    >>> payback(3000, -1500), payback(3000, 10)
    (2.0, None)
    """
    return purchase / -yearly_cost if yearly_cost < 0 else None


def annuity(interest: float, years: float) -> float:
    """The capital recovery factor i·(1 + i)ⁿ/((1 + i)ⁿ − 1). Interest tables give:

    >>> round(annuity(0.1, 15), 5), annuity(0, 20)
    (0.13147, 0.05)
    """
    return interest / (1 - (1 + interest) ** -years) if interest > 1e-9 else 1 / years


def pump_power(volume_flow: float, drop: float, efficiency: float) -> float:
    """The electric power in W that drives `volume_flow` m³/s through `drop` Pa.

    >>> round(pump_power(0.01, 35_000, 0.7), 6)
    500.0
    """
    return volume_flow * drop / efficiency


class Prices(NamedTuple):
    """Money is in any one currency; fuel is by the m³."""

    plate: float
    work: float
    fuel: float
    heating_value: float
    boiler_efficiency: float


class Payoff(NamedTuple):
    fuel: float
    saving: float
    cost: float
    payback: float | None  # running time; None if nothing is saved


def payoff(extra_heat: float, duration: float, new_plates: int, prices: Prices) -> Payoff:
    """What re-plating saves in each campaign of `duration` seconds, and when it has paid for itself.

    `extra_heat` joules more are recovered in a campaign, so a boiler burns extra_heat/(efficiency·heating value) less.

    The 2019 paper on fouling finds about 84,000 m³ of gas and 26,000 € for 220 kW over 120 days:

    >>> found = payoff(220e3 * 120 * 86_400, 120 * 86_400, 112, Prices(98, 2000, 0.31, 39e6, 0.7))
    >>> round(found.fuel, -3), round(found.saving, -3)
    (84000.0, 26000.0)
    """
    fuel = extra_heat / (prices.boiler_efficiency * prices.heating_value)
    saving, cost = fuel * prices.fuel, new_plates * prices.plate + prices.work
    return Payoff(fuel, saving, cost, duration * cost / saving if saving > 0 else None)
