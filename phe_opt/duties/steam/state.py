"""One solution of a condenser as plain numbers, and the steam where it leaves the pack."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.block import CondenserBlock
from phe_opt.duties.steam.numbers import HIGHEST_DRYNESS, SteamPath, wettest_dryness
from phe_opt.physics.bracket import root_or_nearest_end
from phe_opt.physics.condensation import Mixture, vapour_fraction
from phe_opt.physics.exchanger import margin_of
from phe_opt.physics.fluids import steam
from phe_opt.solver.values import Values

# A stated outlet quality is shown as stated while that misplaces no more than this share of the heat.
_UNSEEN_FLASH = 1e-3


class Node(NamedTuple):
    steam: Mixture
    steam_temperature: float
    coolant_temperature: float
    vapour_velocity: float

    @property
    def mach(self) -> float:
        return self.vapour_velocity / self.steam.speed_of_sound


class Cell(NamedTuple):
    area: float  # of one plate
    overall_coefficient: float
    film_coefficient: float
    wall_shear: float
    momentum: float


class CoolantZone(NamedTuple):
    velocity: float
    reynolds: float
    film_coefficient: float
    fouling: float
    wall_shear: float
    wall_share: float


class Hydraulics(NamedTuple):
    """One side's whole pressure drop, the parts of it outside the corrugated field, and its port velocity."""

    pressure_drop: float
    zone_drop: float
    port_drop: float
    port_velocity: float


@dataclass(frozen=True)
class CondenserState:
    """`usage` is the share of the plate's length that the cells take."""

    duty: SteamDuty
    usage: float
    heat_load: float
    nodes: list[Node]
    cells: list[Cell]
    coolant_zones: list[CoolantZone]
    hot: Hydraulics
    cold: Hydraulics
    speeding_up: float  # the pressure that the vapour spends from the port to the channel

    @property
    def margin(self) -> float:
        return margin_of(1.0, self.usage)

    @property
    def highest_mach(self) -> float:
        return max(node.mach for node in self.nodes)

    @property
    def outlet_pressure(self) -> float:
        return self.duty.inlet.pressure - self.hot.pressure_drop

    @property
    def leaving_drop(self) -> float:
        """In the distribution zone behind the last cell."""
        return self.nodes[-1].steam.pressure - self.outlet_pressure


def path_of(state: CondenserState, pressure: float) -> SteamPath:
    """The steam's path in `state`, scaled to another inlet pressure."""
    pressures = [node.steam.pressure * pressure / state.duty.inlet.pressure for node in state.nodes]
    return SteamPath(pressures, [node.steam.dryness for node in state.nodes], state.usage)


def read_state(block: CondenserBlock, duty: SteamDuty, value: Values) -> CondenserState:
    hot, cold, inlet = block.hot, block.cold, duty.inlet
    nodes = [
        Node(
            inlet.at(inlet.pressure * math.exp(node.log_pressure.value), node.dryness.value),
            value(node.state.temperature),
            value(node.coolant_temperature),
            value(node.vapour_velocity),
        )
        for node in block.nodes
    ]
    # The blocks name their components as these tuples name their fields.
    cells = [Cell(*(value(cell.component(name)) for name in Cell._fields)) for cell in block.cells]
    zones = [CoolantZone(*(value(zone.component(name)) for name in CoolantZone._fields)) for zone in cold.zones]
    steam, coolant = (Hydraulics(*(value(side.component(name)) for name in Hydraulics._fields)) for side in (hot, cold))
    return CondenserState(
        duty, value(hot.usage), value(block.heat_load), nodes, cells, zones, steam, coolant, value(hot.speeding_up)
    )


class Outlet(NamedTuple):
    """`temperature` includes any superheat, which the cells' states leave out."""

    steam: Mixture
    temperature: float


def outlet_of(state: CondenserState, pressure: float) -> Outlet:
    """The steam that leaves the last cell of `state`, brought to `pressure` with no heat passed."""
    duty = state.duty
    enthalpy, ends = state.nodes[-1].steam.enthalpy, (wettest_dryness(duty), HIGHEST_DRYNESS)
    dryness = root_or_nearest_end(lambda each: enthalpy - duty.inlet.at(pressure, each).enthalpy, *ends, 1e-13)
    leaving = duty.inlet.at(pressure, dryness)
    if duty.outlet_dryness is not None and leaving.dryness > 0:
        stated = max(duty.outlet_dryness, 0.0)
        if abs(leaving.dryness - stated) < _UNSEEN_FLASH * (duty.inlet.dryness - stated):
            leaving = duty.inlet.at(pressure, stated)
    if leaving.dryness <= 1:
        return Outlet(leaving, leaving.temperature)
    sensible = (leaving.dryness - 1) * leaving.saturation.latent_heat
    partial_pressure = pressure * vapour_fraction(1.0, leaving.air)
    return Outlet(leaving, leaving.temperature + steam.superheat_from(sensible, partial_pressure, leaving.air))
