"""One solution of a condenser, read out of its model as plain numbers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.block import CondenserBlock
from phe_opt.duties.steam.numbers import SteamPath
from phe_opt.physics.condensation import Mixture
from phe_opt.solver.values import Values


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
