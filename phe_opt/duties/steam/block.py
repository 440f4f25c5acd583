"""One condensing duty. The first node is the steam's inlet and the coolant's outlet."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import steam_inlet
from phe_opt.duties.steam.cells import CellBlock, CellPlace, NodeBlock, SteamBlock
from phe_opt.model import requirements
from phe_opt.model.blocks import add_numbered, named, parameter
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.duty_block import DutyBlock
from phe_opt.model.pack_block import PackBlock, UniformPackBlock
from phe_opt.model.requirements import Performance, SidePerformance
from phe_opt.model.stream_block import ChannelBlock, StreamBlock, least_of
from phe_opt.physics import condensation, exchanger, friction
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.ops import smooth_max
from phe_opt.physics.zones import PlateZone
from phe_opt.solver.values import Tape

CELLS = 24
# A design keeps the vapour well below the speed of sound, and the steam this many kelvin above the coolant.
MOST_MACH = 0.5
LEAST_DIFFERENCE = 0.01
# It also keeps this share of the pressure through either end of the plate, just short of choking there.
LEAST_KEPT_AT_AN_END = 1.02 * (1 - condensation.MOST_ZONE_SHARE)

_STEAM_DROP = replace(
    requirements.pressure_drop_limit("hot"),
    applies=lambda case: case.hot.max_pressure_drop is not None,
    value=None,
    farthest=lambda case: 0.8 * steam_inlet(case.hot, case.cold.inlet).pressure,
)
_VAPOUR_VELOCITY = replace(
    requirements.port_velocity_limit("hot"),
    key="plate.max_vapour_velocity",
    doc="With ports: the steam enters at `plate.max_vapour_velocity` or less.",
    farthest=lambda case: 150.0,
    finding="The steam enters its port at {found}",
)
STEAM_PORT_FITS = replace(
    requirements.PORTS_FIT,
    measure=lambda plate, performance: requirements.width_over_ports(plate, plate.steam_port),
    constraint="steam_port_fits",
    doc="A given steam port fits beside the coolant's across a free width.",
    applies=lambda case: (
        requirements.PORTS_FIT.applies(case) or (bool(case.plate.steam_port) and design_space.has_free_width(case))
    ),
)
STEAM_AND_COOLANT = (STEAM_PORT_FITS, _STEAM_DROP, *requirements.of_a_liquid("cold"), _VAPOUR_VELOCITY)


def condenser_equations(case: Case) -> DutyEquations:
    arguments = case.model.cells or CELLS, bool(case.hot.air), design_space.gap_rule(case) == "balanced"
    return DutyEquations(
        CondenserBlock, UniformPackBlock, arguments, requirements.requirements_of(case, STEAM_AND_COOLANT)
    )


class CoolantBlock(StreamBlock):
    """The cold stream, with its own flow and wall temperature in each zone."""

    def __init__(self, plate: Plate, zones: Sequence[PlateZone], channels: Any) -> None:
        super().__init__(plate.cold, channels)
        self.inlet = parameter("K.")
        self.zones = add_numbered(self, "zone", [ChannelBlock() for _ in zones])
        for block, zone in zip(self.zones, zones, strict=True):
            block.add_flow(self, replace(plate, port=None), zone.cold, self.flow, channels)
        first, last = self.zones[0], self.zones[-1]
        velocity, port_drop = exchanger.port_flow(plate, self.liquid, self.flow, 1, self.connections)
        self.field_drop = named(sum(block.side_flow.field_drop for block in self.zones), "In the corrugated field, Pa.")
        self.zone_drop = named(
            (first.side_flow.zone_drop + last.side_flow.zone_drop) / 2, "In the two distribution zones, Pa."
        )
        self.port_drop = named(port_drop, "In the ports, Pa.")
        self.port_velocity = named(velocity, "Velocity in a port, m/s.")
        self.pressure_drop = named(self.field_drop + self.zone_drop + self.port_drop, "Δp, Pa.")
        self.wall_shear = named(least_of([block.wall_shear for block in self.zones]), "τ in the widest zone, Pa.")
        self.predicted = SidePerformance(self.pressure_drop, self.wall_shear, velocity)


class CondenserBlock(DutyBlock):
    """Bounds turn it into a design, a rating on a stated duty, or a pack without control."""

    hot: SteamBlock
    cold: CoolantBlock

    def __init__(self, plate: Plate, pack: PackBlock, cells: int, has_air: bool, is_balanced: bool) -> None:
        super().__init__()
        zones = plate.zones_or_whole()
        self.cells_per_zone = math.ceil(cells / len(zones))
        self.hot = SteamBlock(plate, pack, pack.hot_channels, has_air)
        self.cold = CoolantBlock(plate, zones, pack.cold_channels)
        self._add_cells(plate, zones)
        self._add_ends(plate, zones)
        # These equations describe any pack. The constraints added after them belong to a design.
        self.equations = [each for each in self.component_data_objects(pyo.Constraint) if each.equality]
        self._add_design_limits(is_balanced)
        self._add_limits_at_the_ends()
        port_velocity = 0.0 if plate.steam_port is None else self.hot.port_velocity
        steam_side = SidePerformance(pyo.exp(self.hot.log_drop), 0.0, port_velocity)
        self.predicted = Performance(pyo.exp(-self.hot.log_usage), steam_side, self.cold.predicted)

    @cached_property
    def tape(self) -> Tape:
        """For the many times that a simulation reads all figures of the cells and checks their equations."""
        bodies = [equation.body for equation in self.equations]
        temperatures = [node.state.temperature for node in self.nodes]
        return Tape(self.model(), [*bodies, *temperatures, *self.component_data_objects(pyo.Expression)])

    def _add_cells(self, plate: Plate, zones: Sequence[PlateZone]) -> None:
        hot, cold, per_zone = self.hot, self.cold, self.cells_per_zone
        zone_of_cell = [zone for zone in range(len(zones)) for _ in range(per_zone)]
        self.nodes = add_numbered(self, "node", [NodeBlock(hot, zones[zone]) for zone in [*zone_of_cell, -1]])
        leaving = self.nodes[-1].state
        for node in self.nodes:
            node.add_coolant(cold.inlet + hot.flow * (node.state.enthalpy - leaving.enthalpy) / hot.coolant_rate)
        cells = []
        for number, (entry, exit) in enumerate(pairwise(self.nodes)):
            zone, before = zone_of_cell[number], zone_of_cell[max(number - 1, 0)]
            place = CellPlace(entry, exit, zones[zone], zones[before], 1 / per_zone, cold.zones[zone])
            cells.append(CellBlock(hot, place, plate.wall_resistance))
        self.cells = add_numbered(self, "cell", cells)
        for zone, coolant in enumerate(cold.zones):
            in_zone = cells[zone * per_zone : (zone + 1) * per_zone]
            coolant.add_wall_temperature(sum(cell.overall_coefficient for cell in in_zone) / per_zone)
        self.heat_load = named(hot.flow * (hot.inlet.enthalpy - leaving.enthalpy), "W.")

    def _add_ends(self, plate: Plate, zones: Sequence[PlateZone]) -> None:
        """The inlet port and the two distribution zones."""
        hot, first, last = self.hot, self.nodes[0].state, self.nodes[-1].state
        entering, leaving = hot.distribution_drop(zones[0], hot.inlet), hot.distribution_drop(zones[-1], last)
        hot.zone_drop = named(entering + leaving, "In the two distribution zones, Pa.")
        # What is recovered as the vapour slows was first spent on speeding it up from the port.
        in_channel = condensation.vapour_velocity(hot.inlet, zones[0].hot, hot.channel_flow)
        # An optimum often has the two velocities equal, so that corner is rounded in proportion to them.
        squares_gained = smooth_max(in_channel**2 - hot.port_velocity**2, 0.0, 0.01 * in_channel**2)
        speeding_up = friction.velocity_head(hot.inlet.gas.density, 1.0) * squares_gained
        hot.speeding_up = named(0.0 if plate.steam_port is None else speeding_up, "From port to channel, Pa.")
        hot.entry_drop = named(hot.port_drop + entering + hot.speeding_up, "Lost before the first cell, Pa.")
        hot.entry_pressure = pyo.Constraint(
            expr=(hot.pressure - first.pressure - hot.entry_drop) / hot.pressure == 0,
            doc="The port and the first distribution zone take their pressure before the first cell.",
        )
        hot.entry_enthalpy = pyo.Constraint(
            expr=(first.enthalpy - hot.inlet.enthalpy) / hot.enthalpy_scale == 0,
            doc="The port and the first distribution zone pass no heat.",
        )
        hot.pressure_drop = named(hot.pressure - last.pressure + leaving, "Δp, ports included, Pa.")

    def _add_design_limits(self, is_balanced: bool) -> None:
        hot, nodes = self.hot, self.nodes
        # Recovery can make the steam's drop negative, so its limit is on a positive number above it.
        hot.log_drop = pyo.Var(doc="Logarithm of a pressure drop that the steam's does not exceed.")
        covered = hot.pressure_drop * pyo.exp(-hot.log_drop)
        hot.drop_covered = pyo.Constraint(
            expr=covered == 1 if is_balanced else covered <= 1, doc="Δp ≤ exp(log_drop); equal with balanced gaps."
        )
        self.subsonic = pyo.Constraint(
            range(0, len(nodes), self.cells_per_zone),
            rule=lambda _, place: nodes[place].vapour_velocity / nodes[place].state.speed_of_sound <= MOST_MACH,
            doc="The vapour enters each zone at half the speed of sound or less.",
        )
        self.no_cross = pyo.Constraint(
            range(len(nodes)),
            rule=lambda _, place: nodes[place].difference >= LEAST_DIFFERENCE,
            doc="The steam stays warmer than the coolant.",
        )

    def _add_limits_at_the_ends(self) -> None:
        """The distribution zones pass no heat, so without these a design could spend any pressure in them."""
        hot, first, last = self.hot, self.nodes[0], self.nodes[-1]
        hot.log_outlet_pressure = pyo.Var(doc="ln(p/p_inlet) behind the last distribution zone.")
        hot.outlet_pressure = pyo.Constraint(
            expr=pyo.exp(hot.log_outlet_pressure) + hot.pressure_drop / hot.pressure == 1,
            doc="The outlet has the inlet's pressure less the drop.",
        )
        least = math.log(LEAST_KEPT_AT_AN_END)
        self.open_inlet = pyo.Constraint(expr=first.log_pressure >= least, doc="The inlet does not choke.")
        self.open_outlet = pyo.Constraint(
            expr=hot.log_outlet_pressure - last.log_pressure >= least, doc="The outlet does not choke."
        )
        self.warm_outlet = pyo.Constraint(
            expr=hot.mixture(hot.log_outlet_pressure, last.dryness).temperature - self.cold.inlet >= 0,
            doc="The steam leaves no colder than the coolant enters.",
        )
