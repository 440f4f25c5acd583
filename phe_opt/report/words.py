"""Case keys, swept inputs and warning codes in an engineer's words."""

import re
from collections.abc import Iterable

from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.report.display import Display
from phe_opt.results.studies import Axis

# Keys of [hot] and [cold]. The side's name goes in the braces.
_OF_A_STREAM = {
    "inlet": "{} inlet temperature",
    "outlet": "{} outlet temperature",
    "max_pressure_drop": "allowed {} pressure drop",
    "min_wall_shear": "least {} wall shear",
    "shear_fouling": "{} shear-dependent fouling",
    "connections": "number of {} connections",
    "quality": "steam quality",
    "outlet_quality": "share of vapour left",
    "air": "share of air",
    "deposit.transport": "{} deposit's transport constant",
    "deposit.reaction": "{} deposit's reaction constant",
    "deposit.removal": "{} deposit's removal constant",
    "deposit.activation_energy": "{} deposit's activation energy",
    "deposit.conductivity": "{} deposit's conductivity",
}
# Any other key reads well enough as its own parts.
_WORDS = {f"{side}.{name}": words.format(side) for side in SIDES for name, words in _OF_A_STREAM.items()} | {
    "plate.angle": "corrugation angle",
    "plate.gamma": "corrugation aspect γ",
    "plate.channel_gamma": "channel aspect γ",
    "plate.height": "gap",
    "plate.hot_height": "hot gap",
    "plate.cold_height": "cold gap",
    "plate.max_height_ratio": "ratio of the gaps",
    "plate.slenderness": "length-to-width ratio",
    "plate.port": "port diameter",
    "plate.steam_port": "steam port diameter",
    "plate.max_port_velocity": "allowed port velocity",
    "plate.max_vapour_velocity": "allowed vapour velocity",
    "plate.thickness": "sheet thickness",
    "plate.conductivity": "sheet conductivity",
    "plate.max_enlargement": "stretch of the sheet",
    "plate.min_crest_radius": "crest radius in thicknesses",
    "plate.mix": "mix of plates",
    "plate.zones": "number of zones",
    "pack.plates": "number of plates",
    "pack.passes": "number of passes",
    "pack.hot_channels": "number of hot channels",
    "pack.direction": "direction of flow",
    "design.heights": "rule for the gaps",
    "design.plate_types": "number of pressings",
    "model.correlation": "correlation",
    "model.basis": "basis",
    "model.heat_transfer": "heat-transfer analogy",
    "model.heat_transfer_factor": "heat-transfer factor",
    "model.friction_factor": "factor on friction",
    "model.zone_loss": "distribution-zone loss",
    "model.steam_zone_loss": "steam's distribution-zone loss",
    "model.port_loss": "port loss",
    "model.chisholm": "Chisholm constant",
    "model.cells": "number of cells",
    "cost.frame_price": "price of the frame",
    "cost.area_price": "price of plate area",
    "cost.electricity_price": "price of electricity",
    "cost.hours": "hours a year",
    "cost.pump_efficiency": "pump efficiency",
    "cost.interest": "interest rate",
    "cost.years": "years of service",
    "campaign.min_heat_load": "least heat load",
    "retrofit.plate_price": "price of a plate",
    "retrofit.work_cost": "cost of the work",
    "retrofit.fuel_price": "price of fuel",
    "quote.hot_pressure_drop": "quoted hot pressure drop",
    "quote.cold_pressure_drop": "quoted cold pressure drop",
    "quote.overall_coefficient": "quoted k",
    "quote.plate_area": "area of one plate",
    "quote.passes": "number of passes",
    # What a calibration fits.
    "heat_transfer_factor": "heat-transfer factor",
    "friction_factor": "factor on friction",
    "nusselt_constant": "Nusselt constant",
    "nusselt_exponent": "Nusselt exponent",
    "transport_share": "share of transport in the growth",
}
_OF_A_DUTY = re.compile(r"duty\.(\d+)\.(.+)")


def words_for(key: str) -> str:
    """In lower case, without an article."""
    return _WORDS.get(key) or re.sub(r"[._]", " ", key)


def label_for(key: str, case: Case | None = None) -> str:
    """For the start of a row. A key of one of the case's duties begins with that duty's name."""
    words, name = words_for(own_key(key)), duty_name(key, case)
    return f"{name}: {words}" if name else words[0].upper() + words[1:]


def duty_name(key: str, case: Case | None) -> str:
    """Of the duty that the key belongs to, or empty."""
    of_a_duty = _OF_A_DUTY.fullmatch(key)
    if of_a_duty is None:
        return ""
    number = int(of_a_duty[1])
    return (case.duty[number - 1].name if case else "") or f"duty {number}"


def own_key(key: str) -> str:
    """The key as it stands within its own duty's table."""
    return _OF_A_DUTY.sub(r"\2", key)


def words_for_warnings(codes: Iterable[str]) -> str:
    return ", ".join(code.replace("_", " ").replace("gamma", "γ") for code in codes)


def _axis_words(keys: str, case: Case) -> str:
    """Keys that move together are named once if only their sides differ."""
    first, *others = keys.split(",")
    if {first, *others} == {f"{side}.{first.partition('.')[2]}" for side in SIDES}:
        words = words_for(first).replace(f"{first.partition('.')[0]} ", "")
        return f"Each {words}"
    return " and ".join(label_for(key, case) for key in (first, *others))


def shown_axis(axis: Axis, case: Case, display: Display) -> tuple[str, list[float]]:
    """The axis's label and its values in the reader's units."""
    first_key = axis.input.split(",")[0]
    shown = [display.in_system(value, axis.unit, first_key) for value in axis.values]
    _, unit = shown[0]
    label = f"{_axis_words(axis.input, case)}, {unit}" if unit else _axis_words(axis.input, case)
    return label, [value for value, _ in shown]
