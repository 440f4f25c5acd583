"""The steam as it enters, its state at a node, and one cell between two nodes."""

from dataclasses import replace
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.model.blocks import Block, named, parameter, parameters
from phe_opt.model.objectives import PlateCount
from phe_opt.model.stream_block import ChannelBlock, has_a_channel
from phe_opt.physics import condensation, exchanger, friction
from phe_opt.physics.condensation import Mixture
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids import steam
from phe_opt.physics.zones import PlateZone


class SteamBlock(Block):
    """The steam's numbers and its inlet port. The condenser's block adds what follows from the cells."""

    entry_drop: Any
    speeding_up: Any
    zone_drop: Any
    pressure_drop: Any
    log_drop: Any
    log_outlet_pressure: Any
    outlet_pressure: Any
    drop_covered: Any
    entry_pressure: Any
    entry_enthalpy: Any

    def __init__(self, plate: Plate, pack: PlateCount, channels: Any, has_air: bool) -> None:
        super().__init__()
        self.has_air = has_air
        self.flow = parameter("Of water substance, kg/s.")
        self.pressure = parameter("At the inlet, Pa.")
        self.inlet_dryness = parameter("At the inlet.")
        self.air = parameter("Kilograms for each of water substance.")
        self.subcools = parameter("1 where condensate may cool below saturation.")
        self.enthalpy_scale = parameter("Brings a cell's heat near 1.")
        self.fixed_fouling = parameter("m²K/W.")
        self.chisholm = parameter("Chisholm's C.")
        self.connections = parameter("Ends of the frame that are piped.")
        self.coolant_rate = parameter("G·c_p of the coolant, W/K.")
        self.zone_loss = parameter("Velocity heads in one distribution zone.")
        rows, terms = range(steam.FIT_ROWS), range(steam.FIT_TERMS)
        self.fit = parameters([(row, term) for row in rows for term in terms], "The fits of the saturated properties.")
        self.saturation = steam.SaturationFit(self.pressure, [[self.fit[row, term] for term in terms] for row in rows])
        self.inlet = self.mixture(0.0, self.inlet_dryness)
        self.log_usage = pyo.Var(doc="Logarithm of the share of the plate's length that the duty takes.")
        self.usage = named(pyo.exp(self.log_usage), "1/(1 + margin).")
        self.channel_flow = named(self.flow / channels, "In one channel of every unit together, kg/s.")
        self.channel_in_each_pass = has_a_channel(channels)
        self.working_plates = named((pack.plates - pack.idle_plates) * self.usage, "Plates that the duty takes.")
        with_air, density = self.flow * (1 + self.inlet.air), (1 + self.inlet.air) / self.inlet.volume
        velocity = 0.0
        if plate.steam_port is not None:
            velocity = friction.port_velocity(with_air, density, plate.steam_port, self.connections * plate.units)
        self.port_velocity = named(velocity, "In the inlet port, m/s.")
        self.port_drop = named(plate.port_loss * friction.velocity_head(density, velocity), "All taken at the inlet.")

    def mixture(self, log_pressure: Any, dryness: Any) -> Mixture:
        air = self.air if self.has_air else None
        return condensation.mixture(self.saturation, log_pressure, dryness, air, self.subcools)

    def distribution_drop(self, zone: PlateZone, state: Mixture) -> Any:
        """In the one distribution zone that the steam crosses in `state`."""
        law: Any = zone.hot.law
        if "steam_zone_loss" not in law.settings:
            return 0.0  # the other laws count their zones in the field
        # For one velocity head, so that the root in the two-phase sum never meets zero.
        channel = replace(zone.hot, law=replace(law, zone_loss=1.0))
        liquid, gas = condensation.phases_alone(channel, state, self.channel_flow)
        both_zones = condensation.two_phase(liquid.zone_drop, gas.zone_drop, self.chisholm)
        return self.zone_loss * both_zones / 2


class NodeBlock(Block):
    """The steam and the coolant where two cells meet."""

    def __init__(self, hot: SteamBlock, zone: PlateZone) -> None:
        super().__init__()
        self.log_pressure = pyo.Var(doc="ln(p/p_inlet).")
        self.dryness = pyo.Var(doc="The quality, carried on above 1 for superheat and below 0 for subcooling.")
        self.state = hot.mixture(self.log_pressure, self.dryness)
        self.vapour_velocity = named(
            condensation.vapour_velocity(self.state, zone.hot, hot.channel_flow), "In the zone that follows, m/s."
        )

    def add_coolant(self, temperature: Any) -> None:
        self.coolant_temperature = named(temperature, "From the heat taken up since its inlet, K.")
        self.difference = named(self.state.temperature - temperature, "Steam, at its local pressure, less coolant, K.")


class CellPlace(NamedTuple):
    """Where a cell lies: between two nodes, in a `share` of a zone, beside that zone's coolant."""

    entry: NodeBlock
    exit: NodeBlock
    zone: PlateZone
    zone_before: PlateZone  # the zone of the cell before it
    share: float
    coolant: ChannelBlock


class CellBlock(Block):
    def __init__(self, hot: SteamBlock, place: CellPlace, wall_resistance: Any) -> None:
        super().__init__()
        entry, exit, zone, zone_before, share, coolant = place
        first, second = entry.state, exit.state
        middle = hot.mixture((entry.log_pressure + exit.log_pressure) / 2, (entry.dryness + exit.dryness) / 2)
        flow = condensation.cell_flow(zone.hot, zone_before.hot, first, middle, second, hot.channel_flow, hot.chisholm)
        film, glide = flow.film_and_glide(hot.subcools, first.dryness, second.dryness)
        glide = condensation.mean_glide(first, second, glide)
        fouling = hot.fixed_fouling + coolant.fouling
        self.film_coefficient = named(film, "Gravity and shear films combined, with the resistances to sensible heat.")
        self.overall_coefficient = named(
            exchanger.overall_coefficient(film, coolant.film_coefficient, wall_resistance, fouling), "(15), locally."
        )
        self.area = named(share * zone.area, "Of one plate of every unit in this cell, m².")
        self.friction = named(share * flow.friction, "Pa.")
        self.momentum = named(flow.momentum, "Pa; negative where pressure is recovered.")
        self.wall_shear = named(flow.wall_shear, "Pa.")
        conductance = self.overall_coefficient * self.area * hot.working_plates
        passed = condensation.cell_heat(
            conductance, glide, hot.flow, hot.coolant_rate, entry.difference, exit.difference
        )
        self.heat_transfer = pyo.Constraint(
            expr=(first.enthalpy - second.enthalpy - passed / hot.flow) / hot.enthalpy_scale == 0,
            doc="The steam gives up k·area times the cell's mean temperature difference.",
        )
        self.pressure_loss = pyo.Constraint(
            expr=(first.pressure - second.pressure - hot.usage * self.friction - self.momentum) / hot.pressure == 0,
            doc="The pressure falls by two-phase friction and rises by the momentum recovered.",
        )
