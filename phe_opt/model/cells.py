"""Steam against a coolant as cells along the plate. Node 0 is the steam's inlet and the coolant's outlet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from phe_opt.physics import condensation, exchanger
from phe_opt.physics.channel import GeneralisedLaw
from phe_opt.physics.condensation import Mixture
from phe_opt.physics.zones import PlateZone


def cell_block(
    block: Any, steam: Any, nodes: Sequence[Any], zone: PlateZone, before: PlateZone, coolant: Any, share: float
) -> None:
    """One cell between two `nodes`: `share` of `zone`, beside the `coolant` block of that zone."""
    first, second = (node.state for node in nodes)
    middle = steam.mixture(sum(node.log_pressure for node in nodes) / 2, sum(node.dryness for node in nodes) / 2)
    flow = condensation.cell_flow(zone.hot, before.hot, first, middle, second, steam.channel_flow, steam.chisholm)
    film, glide = flow.film_and_glide(steam.subcools, first.dryness, second.dryness)
    fouling = steam.fixed_fouling + coolant.fouling
    overall = exchanger.overall_coefficient(film, coolant.film_coefficient, steam.pressing.wall_resistance, fouling)
    for name, expression, doc in (
        ("film_coefficient", film, "Gravity and shear films combined, with the resistances to sensible heat."),
        ("overall_coefficient", overall, "(15), locally."),
        ("area", share * zone.area, "Of one plate in this cell, m²."),
        ("friction", share * flow.friction, "Pa."),
        ("momentum", flow.momentum, "Pa; negative where pressure is recovered."),
        ("wall_shear", flow.wall_shear, "Pa."),
    ):
        block.add_component(name, pyo.Expression(expr=expression, doc=doc))
    conductance = block.overall_coefficient * block.area * steam.working_plates
    passed = condensation.cell_heat(
        conductance, glide, steam.flow, steam.coolant_rate, nodes[0].difference, nodes[1].difference
    )
    block.heat_transfer = pyo.Constraint(
        expr=(first.enthalpy - second.enthalpy - passed / steam.flow) / steam.enthalpy_scale == 0,
        doc="The steam gives up k·area times the cell's mean temperature difference.",
    )
    block.pressure_loss = pyo.Constraint(
        expr=(first.pressure - second.pressure - steam.usage * block.friction - block.momentum) / steam.pressure == 0,
        doc="The pressure falls by two-phase friction and rises by the momentum recovered.",
    )


def distribution_drop(zone: PlateZone, state: Mixture, steam: Any) -> Any:
    """In the one distribution zone that the stream crosses in `state`."""
    if not isinstance(law := zone.hot.law, GeneralisedLaw):
        return 0.0  # the other laws count their zones in the field
    # For one velocity head, so that the root in the two-phase sum never meets zero.
    unit = replace(zone.hot, law=replace(law, zone_loss=1.0))
    liquid, gas = condensation.phases_alone(unit, state, steam.channel_flow)
    return steam.zone_loss * condensation.two_phase(liquid.zone_drop, gas.zone_drop, steam.chisholm) / 2


def node_block(block: Any, steam: Any) -> None:
    block.log_pressure = pyo.Var(doc="ln(p/p_inlet).")
    block.dryness = pyo.Var(doc="The quality, carried on above 1 for superheat and below 0 for subcooling.")
    block.state = steam.mixture(block.log_pressure, block.dryness)


def add_coolant_temperature(block: Any, temperature: Any) -> None:
    block.coolant_temperature = pyo.Expression(expr=temperature, doc="From the heat taken up since its inlet, K.")
    block.difference = pyo.Expression(
        expr=block.state.temperature - block.coolant_temperature, doc="Steam, at its local pressure, less coolant, K."
    )
