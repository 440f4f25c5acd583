"""A case's numbers, bounds and starting values in a condenser's block."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import LOWEST_SHARE, SteamDuty
from phe_opt.duties.steam.block import CondenserBlock
from phe_opt.model.blocks import hold, start_at
from phe_opt.model.stream_block import load_stream
from phe_opt.physics.fluids import steam

# How far the pressure may recover above the inlet's, as a logarithm, and the dryness of the most superheated steam.
HIGHEST_LOG_PRESSURE, HIGHEST_DRYNESS = 0.15, 1.3
HIGHEST_PRESSURE_RATIO = math.exp(HIGHEST_LOG_PRESSURE)


class SteamPath(NamedTuple):
    """The steam's state at each node, and the share of the plate's length that the cells take."""

    pressures: Sequence[float]
    drynesses: Sequence[float]
    usage: float


def lowest_pressure(duty: SteamDuty) -> float:
    """The steam's properties are fitted down to this pressure, so no node may lie below it."""
    return max(LOWEST_SHARE * duty.inlet.pressure, steam.LOWEST_PRESSURE)


def wettest_dryness(duty: SteamDuty) -> float:
    """A dryness at which the stream is colder than the coolant could ever make it."""
    return duty.inlet.dryness_at(duty.cold.inlet - 2)


def load_condenser(block: CondenserBlock, case: Case, duty: SteamDuty) -> None:
    """The whole plate is used unless `duty` states the steam's outlet."""
    hot, inlet = block.hot, duty.inlet
    subcools = duty.outlet_dryness is None or duty.outlet_dryness < 0
    hot.flow.set_value(duty.flow)
    hot.pressure.set_value(inlet.pressure)
    hot.inlet_dryness.set_value(inlet.dryness)
    hot.air.set_value(inlet.air or 0.0)
    hot.subcools.set_value(float(subcools))
    hot.enthalpy_scale.set_value(inlet.state.saturation.latent_heat / len(block.cells))
    hot.zone_loss.set_value(case.model.zone_loss if case.model.steam_zone_loss is None else case.model.steam_zone_loss)
    hot.fixed_fouling.set_value(case.hot.fouling)
    hot.chisholm.set_value(case.model.chisholm)
    hot.connections.set_value(case.hot.connections)
    hot.coolant_rate.set_value(duty.cold.capacity_rate)
    for (row, term), coefficient in hot.fit.items():
        coefficient.set_value(inlet.fit.rows[row][term])
    load_stream(block.cold, duty.cold, inlet.state.temperature, passes=1)
    block.cold.inlet.set_value(duty.cold.inlet)
    lowest_share = lowest_pressure(duty) / inlet.pressure
    wettest = wettest_dryness(duty) if inlet.air or subcools else -1.0
    for node in block.nodes:
        node.log_pressure.bounds = math.log(lowest_share), HIGHEST_LOG_PRESSURE
        node.dryness.bounds = wettest, HIGHEST_DRYNESS
    # A little inside, so that the simulation of a design at this bound stays within it.
    hot.log_outlet_pressure.bounds = math.log(1.01 * lowest_share), HIGHEST_LOG_PRESSURE
    if duty.outlet_dryness is None:
        hold(hot.log_usage, 0.0)
    else:
        hold(block.nodes[-1].dryness, duty.outlet_dryness)
        hot.log_usage.bounds = -12, 5


def read_path(block: CondenserBlock) -> SteamPath:
    pressures = [block.hot.pressure.value * math.exp(node.log_pressure.value) for node in block.nodes]
    return SteamPath(pressures, [node.dryness.value for node in block.nodes], math.exp(block.hot.log_usage.value))


def start_on_path(block: CondenserBlock, path: SteamPath) -> None:
    for node, pressure, dryness in zip(block.nodes, path.pressures, path.drynesses, strict=True):
        start_at(node.log_pressure, math.log(pressure / block.hot.pressure.value))
        start_at(node.dryness, dryness)
    start_at(block.hot.log_outlet_pressure, block.nodes[-1].log_pressure.value)
    start_at(block.hot.log_usage, math.log(path.usage))


def start_walls(block: CondenserBlock) -> None:
    """Put the coolant's wall temperatures where the steam's present state puts them."""
    value = block.tape.values()
    for zone in block.cold.zones:
        start_at(zone.wall_share, min(zone.wall_share.value - value(zone.wall_temperature.body), 1.0))


def start_evenly(block: CondenserBlock, case: Case, duty: SteamDuty) -> None:
    """Start from even condensation, with the share of the plate's length and the pressure that this would take."""
    inlet, hot, count = duty.inlet, block.hot, len(block.cells)
    condensed = inlet.dryness - (duty.outlet_dryness or 0.0)
    drynesses = [inlet.dryness - condensed * place / count for place in range(count + 1)]
    start_on_path(block, SteamPath([inlet.pressure] * (count + 1), drynesses, usage=1.0))
    start_at(hot.log_drop, math.log(case.hot.max_pressure_drop or inlet.pressure))
    for zone in block.cold.zones:
        start_at(zone.wall_share, 0.5)
    value = block.tape.values()
    passed_by_a_plate = 0.0
    for cell, entry in zip(block.cells, block.nodes, strict=False):
        passed_by_a_plate += value(cell.overall_coefficient) * value(cell.area) * max(value(entry.difference), 0.1)
    usage = value(block.heat_load) / (passed_by_a_plate * value(hot.working_plates))
    usage = min(usage, 1 / (1 + case.design.margin))
    losses = accumulate((usage * value(cell.friction) for cell in block.cells), initial=value(hot.entry_drop))
    # However high those losses are, the steam must start warmer than the coolant.
    most_loss = max(inlet.pressure - steam.saturation_pressure(duty.cold.inlet), 0.01 * inlet.pressure) / 2
    pressures = [inlet.pressure - most_loss * math.tanh(loss / most_loss) for loss in losses]
    start_on_path(block, SteamPath(pressures, drynesses, usage))
