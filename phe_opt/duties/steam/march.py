"""A start for the condenser's cells, by marching down the plate in plain numbers.

Newton's method is lost at the corner where condensation ends. A bracketed search in each cell is not, and it also
shows why a pack has no solution.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

from phe_opt.case.packs import Pack
from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.block import CondenserBlock
from phe_opt.duties.steam.numbers import HIGHEST_DRYNESS, HIGHEST_PRESSURE_RATIO, SteamPath, lowest_pressure
from phe_opt.physics import condensation, exchanger
from phe_opt.physics.bracket import root_or_nearest_end
from phe_opt.physics.condensation import Mixture
from phe_opt.physics.exchanger import Plate
from phe_opt.solver.values import Values

# A duty that needs a plate so many times as long as the real one counts as out of reach.
LONGEST = 50.0
_FAR_TOO_WET = 0.5
# Why a march ended before the plate did.
Stop = Literal["choked", "lowest pressure"]


class March(NamedTuple):
    """The states reached. `crossed` is the first wet one that is no warmer than the coolant."""

    states: list[Mixture]
    usage: float
    heat_load: float
    stop: Stop | None
    crossed: Mixture | None

    @property
    def path(self) -> SteamPath:
        pressures, drynesses = [state.pressure for state in self.states], [state.dryness for state in self.states]
        return SteamPath(pressures, drynesses, self.usage)


def is_crossed(state: Mixture, difference: float) -> bool:
    """Whether steam that has vapour left is colder than the coolant. Cooled condensate only comes to its level."""
    return state.quality > 0.002 and difference < -0.01


class Marcher:
    """A pack whose numbers are loaded into `block`."""

    def __init__(self, block: CondenserBlock, plate: Plate, pack: Pack, duty: SteamDuty) -> None:
        value, hot = Values(), block.hot
        self.duty, self.zones, self.cells_per_zone = duty, plate.zones_or_whole(), block.cells_per_zone
        self.flow, self.plates = value(hot.channel_flow), pack.plates - pack.idle_plates
        self.coolant = [
            (value(zone.film_coefficient), value(zone.fouling + hot.fixed_fouling)) for zone in block.cold.zones
        ]
        self.wall, self.chisholm, self.entry_drop = plate.wall_resistance, value(hot.chisholm), value(hot.entry_drop)
        self.subcools, self.wettest = value(hot.subcools), block.nodes[0].dryness.lb
        self.lowest = lowest_pressure(duty)

    def state(self, pressure: float, dryness: float) -> Mixture:
        inlet = self.duty.inlet
        return condensation.mixture(inlet.fit, math.log(pressure / inlet.pressure), dryness, inlet.air, self.subcools)

    def without_control(self, usage: float = 1.0) -> March:
        """The heat that the coolant is taken to leave with must be what the march then passes."""
        duty = self.duty
        most = duty.cold.capacity_rate * (duty.inlet.state.temperature - duty.cold.inlet)
        march = cache(lambda heat_load: self.march(usage, heat_load))
        guess = min(duty.heat_load or duty.flow * duty.inlet.state.saturation.latent_heat, 0.9 * most)
        # A warmer coolant takes less, so the answer lies between a guess and what that guess gives.
        low, high = sorted((guess, min(march(guess).heat_load, most)))
        tolerance = min(2e-3 * high, 1e-3 * (most - high) + 1e-10 * most)
        return march(
            root_or_nearest_end(lambda heat_load: march(heat_load).heat_load - heat_load, low, high, tolerance)
        )

    def on_duty(self) -> March:
        """The shortest plate that takes the steam to the duty's outlet, or else the longest that is tried."""
        outlet_dryness = self.duty.outlet_dryness or 0.0
        march = cache(lambda log_usage: self.march(math.exp(log_usage), self.duty.heat_load))

        def left(log_usage: float) -> float:
            """Vapour that chokes has not condensed soon enough."""
            found = march(log_usage)
            return 1.0 if found.stop else found.states[-1].dryness - outlet_dryness

        low = high = 0.0
        while left(low) < 0 and low > -12:
            low, high = low - 0.7, low
        while left(high) > 0:
            if high >= math.log(LONGEST):
                return march(high)._replace(usage=LONGEST)
            low, high = high, min(high + 0.4, math.log(LONGEST))
        found = march(root_or_nearest_end(left, low, high, 2e-3))
        # The search also ends where choking ends. A plate that is far too long there has no root near it.
        return found._replace(stop="choked") if found.states[-1].dryness < outlet_dryness - _FAR_TOO_WET else found

    def march(self, usage: float, heat_load: float) -> March:
        duty, inlet = self.duty, self.duty.inlet.state

        def difference(state: Mixture) -> float:
            ahead = max(heat_load - duty.flow * (inlet.enthalpy - state.enthalpy), 0.0)
            return state.temperature - duty.cold.inlet - ahead / duty.cold.capacity_rate

        pressure = inlet.pressure - self.entry_drop
        dryness = root_or_nearest_end(
            lambda x: inlet.enthalpy - self.state(pressure, x).enthalpy, inlet.dryness - 0.01, HIGHEST_DRYNESS, 1e-6
        )
        states, crossed, stop = [self.state(pressure, dryness)], None, None
        for place in range(self.cells_per_zone * len(self.zones)):
            after = self._cell(place, states[-1], usage, difference)
            if isinstance(after, str):
                stop = after
                break
            states.append(after)
            if crossed is None and is_crossed(after, difference(after)):
                crossed = after
        return March(states, usage, duty.flow * (inlet.enthalpy - states[-1].enthalpy), stop, crossed)

    def _cell(self, place: int, first: Mixture, usage: float, difference: Callable[[Mixture], float]) -> Mixture | Stop:
        """The state after one cell, or why the steam does not get through it."""
        zone, before = self.zones[place // self.cells_per_zone], self.zones[max(place - 1, 0) // self.cells_per_zone]
        cold_film, fouling = self.coolant[place // self.cells_per_zone]
        area, entering = zone.area * self.plates * usage / self.cells_per_zone, difference(first)

        def is_sonic(state: Mixture) -> bool:
            return bool(condensation.vapour_velocity(state, zone.hot, self.flow) >= state.speed_of_sound)

        if is_sonic(first):
            return "choked"
        second = first
        for attempt in range(12):
            middle = self.state(math.sqrt(first.pressure * second.pressure), (first.dryness + second.dryness) / 2)
            cell = condensation.cell_flow(zone.hot, before.hot, first, middle, second, self.flow, self.chisholm)
            pressure = min(
                first.pressure - usage * cell.friction / self.cells_per_zone - cell.momentum,
                HIGHEST_PRESSURE_RATIO * self.duty.inlet.pressure,
            )
            if pressure < self.lowest:
                if attempt > 1:
                    return "choked" if is_sonic(self.state(self.lowest, second.dryness)) else "lowest pressure"
                pressure = first.pressure / 2

            def surplus(dryness: float, cell: condensation.CellFlow = cell, pressure: float = pressure) -> float:
                """Heat given up beyond what the wall passes."""
                state = self.state(pressure, dryness)
                film, glide = cell.film_and_glide(self.subcools, first.dryness, dryness)
                glide = condensation.mean_glide(first, state, glide)
                conductance = area * exchanger.overall_coefficient(film, cold_film, self.wall, fouling)
                passed = condensation.cell_heat(
                    conductance, glide, self.duty.flow, self.duty.cold.capacity_rate, entering, difference(state)
                )
                return self.duty.flow * (first.enthalpy - state.enthalpy) - max(passed, 0.0)

            dryness = root_or_nearest_end(surplus, self.wettest, min(first.dryness + 0.1, HIGHEST_DRYNESS), 1e-8)
            last, second = second, self.state(pressure, dryness)
            if _has_settled(first, last, second):
                break
        return second


def _has_settled(entering: Mixture, before: Mixture, now: Mixture) -> bool:
    """Whether the state that leaves a cell has moved little, beside the change across the cell."""
    pressure_change = abs(entering.pressure - now.pressure) + 1e-6 * entering.pressure
    enthalpy_change = abs(entering.enthalpy - now.enthalpy) + 100
    return bool(
        abs(now.pressure - before.pressure) < 0.02 * pressure_change
        and abs(now.enthalpy - before.enthalpy) < 0.01 * enthalpy_change
    )
