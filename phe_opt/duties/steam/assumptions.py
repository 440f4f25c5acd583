"""What a condenser takes for granted where its case is silent."""

from collections.abc import Iterator

from phe_opt.case.pressing import STEAM_PORT_OVER_WIDTH
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import VENTED_WITH_AIR, asks_steam_duty, steam_inlet
from phe_opt.message import Message
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units


def steam_assumptions(case: Case, plate: Plate) -> Iterator[str]:
    """Yield one sentence for each input of a condenser that the case leaves out and that could change the answer."""
    hot, model = case.hot, case.model
    if hot.quality is None and steam_inlet(hot, case.cold.inlet).dryness == 1:
        yield "The steam enters dry and saturated (hot.quality)."
    if "air" not in hot.model_fields_set:
        yield "The steam carries no air (hot.air)."
    if asks_steam_duty(case) or hot.flow is None or case.cold.flow is None:
        yield from _outlet_assumptions(case)
    if case.plate.steam_port is None:
        yield _port_assumption(plate)
    if model.steam_zone_loss is None and "steam_zone_loss" in plate.zones_or_whole()[0].hot.law.settings:
        yield (
            f"The steam loses {model.zone_loss:g} velocity heads in each distribution zone, as a liquid does "
            "(model.steam_zone_loss)."
        )
    if "chisholm" not in model.model_fields_set:
        yield f"Chisholm's C in the two-phase friction is {model.chisholm:g} (model.chisholm)."


def _outlet_assumptions(case: Case) -> Iterator[str]:
    if case.hot.outlet is not None or case.hot.outlet_quality is not None:
        return
    if case.hot.air:
        vented = 100 * VENTED_WITH_AIR
        yield f"The duty lets {vented:g} % of the steam leave as vapour with the air (hot.outlet_quality)."
    else:
        yield "The duty condenses all of the steam and does not subcool it (hot.outlet_quality, hot.outlet)."


def _port_assumption(plate: Plate) -> str:
    if plate.steam_port is None:
        return "The steam's port is not known, so its loss is left out (plate.steam_port)."
    diameter = units.LENGTH.of(plate.steam_port)
    if plate.steam_port == plate.port:
        return Message(
            "The steam's port is as wide as the coolant's, {diameter} (plate.steam_port).", diameter=diameter
        )
    return Message(
        "The steam's port is {share:g} of the plate's width, {diameter} (plate.steam_port).",
        share=STEAM_PORT_OVER_WIDTH,
        diameter=diameter,
    )
