"""A condensing duty.

The block shortens every zone alike to fit the duty, whereas a real pack with area to spare floods its last zones and
loses less pressure. The simulation of the real pack corrects that.
"""

import math
from functools import cached_property

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.case.design_space import Shape
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import PORT_OVER_WIDTH, STEAM_PORT_OVER_WIDTH, Pressing
from phe_opt.case.steam import SteamDuty, resolve_steam_duty
from phe_opt.duties.point import START_PORT_VELOCITY, Check, Point, Start
from phe_opt.duties.steam.block import STEAM_AND_COOLANT, CondenserBlock, condenser_equations
from phe_opt.duties.steam.numbers import load_condenser, read_path, start_evenly
from phe_opt.duties.steam.result import describe_condenser, design_limit_notices, is_near_sonic
from phe_opt.duties.steam.simulation import CondenserRun, run_condenser
from phe_opt.errors import PheOptError
from phe_opt.model.blocks import start_at
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.requirements import Performance, SidePerformance, in_metre_ports
from phe_opt.physics.friction import port_diameter, port_velocity
from phe_opt.rating.describe import with_notices
from phe_opt.results.exchanger import Result
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.values import Values

VACUUM_ZONES = 4
_VACUUM_BELOW = 1e5
# A usual k for steam against water, W/(m²K), and usual gaps, m. They serve only to start from.
_START_COEFFICIENT, _START_HOT_GAP, _START_COLD_GAP = 3000.0, 6e-3, 3e-3


class SteamPoint(Point[CondenserBlock, CondenserRun]):
    stream_requirements = STEAM_AND_COOLANT
    usual_starts = (Start(0.8, 0.9, vapour_velocity=25.0), Start(0.2, 0.3, vapour_velocity=50.0))
    further_starts = (
        Start(0.0, 0.0, vapour_velocity=8.0),
        Start(1.0, 0.5, vapour_velocity=3.0),
        # A pack that floods may keep its limit although the block, uncorrected, says that it cannot.
        *(Start(0.8, 0.9, steam_drop_correction=correction) for correction in (0.8, 0.625, 0.4)),
    )

    @cached_property
    def duty(self) -> SteamDuty:
        return resolve_steam_duty(self.case)

    @property
    def volume_flow(self) -> float:
        return self.duty.flow * self.duty.inlet.state.volume

    @property
    def pumped(self) -> tuple[float, float]:
        return 0.0, self.duty.cold.volume_flow

    def in_metre_ports(self) -> dict[str, SidePerformance]:
        """Leave out the steam if it has a port of its own."""
        velocity = port_velocity(self.duty.flow, 1 / self.duty.inlet.state.volume, 1.0, self.case.hot.connections)
        steam = {} if self.case.plate.steam_port else {"hot": SidePerformance(0.0, 0.0, velocity)}
        return steam | {"cold": in_metre_ports(self.duty.cold, 1, self.case.model.port_loss)}

    @property
    def is_possible(self) -> bool:
        return self.layout.passes == (1, 1)

    @property
    def size(self) -> tuple[int, float]:
        return 1, self.volume_flow

    @property
    def wanted_zones(self) -> int:
        return self.case.plate.zones or (VACUUM_ZONES if self.duty.inlet.pressure < _VACUUM_BELOW else 1)

    def equations(self) -> DutyEquations:
        return condenser_equations(self.case)

    def load(self, block: CondenserBlock) -> None:
        load_condenser(block, self.case, self.duty)

    def starting_shape(self, start: Start) -> Shape:
        bounds, cold = design_space.shape_bounds(self.case), self.duty.cold
        steam_port = port_diameter(self.volume_flow, self.case.plate.max_vapour_velocity)
        coolant_port = port_diameter(cold.flow / cold.liquid.density, START_PORT_VELOCITY)
        least_width = max(steam_port / STEAM_PORT_OVER_WIDTH, coolant_port / PORT_OVER_WIDTH)
        width = bounds.width.clip(1.05 * least_width / math.sqrt(self.case.pack.units.low))
        return Shape(
            angle=bounds.angle.at(start.angle_share),
            gamma=bounds.gamma.at(start.gamma_share),
            length=bounds.length.clip(1.6 * width),
            width=width,
            hot_height=bounds.hot_height.clip(_START_HOT_GAP),
            cold_height=bounds.cold_height.clip(_START_COLD_GAP),
        )

    def starting_plates(self, pressing: Pressing, start: Start) -> float:
        duty, plate = self.duty, pressing.plate
        difference = duty.inlet.state.temperature - duty.cold.mean_temperature
        for_heat = duty.heat_load / (_START_COEFFICIENT * difference * plate.area)
        for_vapour = 2 * self.volume_flow / (start.vapour_velocity * plate.hot.section)
        return self.plate_counts.clip(max(for_heat, for_vapour, 4))

    def start(self, block: CondenserBlock, start: Start) -> None:
        block.correction["hot.pressure_drop"].set_value(start.steam_drop_correction)
        start_evenly(block, self.case, self.duty)

    def check(
        self, pressing: Pressing, pack: Pack, ipopt: Ipopt, block: CondenserBlock | None
    ) -> Check[CondenserRun] | None:
        try:
            run = run_condenser(self.case, self.duty, pressing, pack, ipopt, read_path(block) if block else None)
        except PheOptError:
            return None
        if run.on_duty is None or is_near_sonic(run.free):
            return None
        states = run.on_duty, run.free
        coolant_shear = min(zone.wall_shear for state in states for zone in state.coolant_zones)
        hot = SidePerformance(run.free.hot.pressure_drop, 0.0, max(state.hot.port_velocity for state in states))
        cold = SidePerformance(
            run.free.cold.pressure_drop, coolant_shear, max(state.cold.port_velocity for state in states)
        )
        return Check(pressing.plate, Performance(1 + run.on_duty.margin, hot, cold), run)

    def correct(self, block: CondenserBlock, check: Check[CondenserRun]) -> None:
        """Where its limit does not bind, the block's figure lies anywhere above the drop. Put it on the drop."""
        drop = Values()(block.hot.pressure_drop)
        real_drop = check.performance.hot.pressure_drop
        if min(drop, real_drop) > 0:
            start_at(block.hot.log_drop, math.log(drop))
        elif real_drop > 0:
            start_at(block.hot.log_drop, math.log(real_drop / pyo.value(block.correction["hot.pressure_drop"])))

    def describe(self, pressing: Pressing, check: Check[CondenserRun], ipopt: Ipopt) -> Result:
        run = check.simulated
        return with_notices(describe_condenser(self.case, run, ipopt), design_limit_notices(run))
