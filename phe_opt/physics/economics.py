"""What recovered heat is worth."""

from typing import NamedTuple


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
    """`extra_heat` joules more are recovered in each campaign of `duration` seconds, and so not raised in a boiler."""
    fuel = extra_heat / (prices.boiler_efficiency * prices.heating_value)
    saving, cost = fuel * prices.fuel, new_plates * prices.plate + prices.work
    return Payoff(fuel, saving, cost, duration * cost / saving if saving > 0 else None)
