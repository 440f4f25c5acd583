"""Sentences that tell what was assumed for an input that the case leaves out, if it could change the answer."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

from phe_opt.case import design_space, sheet
from phe_opt.case.keys import lookup, unit_of
from phe_opt.case.pressing import structure_of
from phe_opt.case.schema.material import is_only_alike
from phe_opt.case.schema.sections import SIDES, Case, plate_types, source_of, stream_of
from phe_opt.case.stand_in import stand_in_of
from phe_opt.message import Message
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.quantities import units
from phe_opt.quantities.numerals import squashed
from phe_opt.quantities.pipes import nominal_size
from phe_opt.results.exchanger import Result


def assumptions(result: Result, plate: Plate) -> tuple[str, ...]:
    """Return the assumptions behind a rating of this plate, one sentence for each.

    Two kinds are told elsewhere. A report marks a stream's assumed pressure beside that pressure, and it marks a
    default bound among the limits that bind.
    """
    case = result.case
    return (
        *_sheet_and_pressure_assumptions(result, plate),
        *_analogy_assumptions(result, plate),
        *_flow_assumptions(case, plate),
        *_fouling_assumptions(case),
        *_spelling_assumptions(case),
    )


def sheet_assumptions(case: Case, plate: Plate, stated: Collection[str]) -> Iterator[str]:
    """Yield the thickness and the conductivity that are assumed for the sheet, where they are not stated.

    `stated` holds the keys of [plate] that the case or its catalogue plate gives.
    """
    if "thickness" not in stated:
        yield Message("The sheet is {thickness} thick (plate.thickness).", thickness=units.LENGTH.of(plate.thickness))
    if "conductivity" not in stated and case.plate.material is None:
        sentence = "The sheet conducts {conductivity}, as stainless steel does (plate.conductivity or material)."
        yield Message(sentence, conductivity=units.CONDUCTIVITY.of(case.plate.conductivity))


def _sheet_and_pressure_assumptions(result: Result, plate: Plate) -> Iterator[str]:
    """Yield what is assumed of the sheet or, if a material is named, of its hot yield and the design pressures."""
    case, type_name = result.case, result.plate.hot_type
    if case.plate.material is None:
        catalogue_keys = [key for key, value in plate_types(case)[type_name] if value is not None] if type_name else []
        yield from sheet_assumptions(case, plate, stated={*case.plate.model_fields_set, *catalogue_keys})
        return
    material, hot_yield = sheet.material_of(case), sheet.yield_strength(case)
    if material and hot_yield < material.yield_strength and not case.plate.is_brazed:
        yield Message(
            "At {temperature} the sheet's yield is taken as {hot_yield}, by a table from memory (plate.material).",
            temperature=units.degrees(sheet.hottest_temperature(case)),
            hot_yield=units.STRENGTH.of(hot_yield, 3),
        )
    for side in SIDES:
        if stream_of(case, side).design_pressure is None:
            pressure = units.GAUGE_PRESSURE.of(sheet.design_pressure(case, side))
            yield Message(
                "The {side} side's design pressure is {pressure} ({side}.design_pressure).",
                side=side,
                pressure=pressure,
            )


def _analogy_assumptions(result: Result, plate: Plate) -> Iterator[str]:
    """Say which analogy the generalised law chose for each side's heat transfer, where the case names none.

    Nothing is said if both sides are like water, and so both follow the Reynolds analogy.
    """
    karman_shares = {}
    for name, side in result.sides.items():
        law = getattr(plate.zones_or_whole()[0], name).law
        if isinstance(law, GeneralisedLaw) and law.analogy is None:
            share = law.karman_share(side.prandtl)
            words = {0.0: "the Reynolds analogy", 1.0: "the Kármán analogy"}.get(share, "a blend of both analogies")
            karman_shares[f"{words} on the {name} side, at Pr {side.prandtl:.3g}"] = share
    if any(karman_shares.values()):
        yield f"Heat transfer follows {', and '.join(karman_shares)} (model.heat_transfer)."


def _flow_assumptions(case: Case, plate: Plate) -> Iterator[str]:
    """Yield the assumptions on parallel units, the ports' size, and the losses in ports and distribution zones."""
    stated_keys = case.model.model_fields_set
    if plate.units > 1:
        yield "The units share both flows equally, and the piping between them loses nothing (pack.units)."
    if stand_in_of(case):
        return  # The stand-in's fitted factors make up for whatever is assumed of its ports and zones.
    if plate.port and case.plate.port is None and not case.plate.from_catalogue:
        yield f"The ports are {plate.port / plate.width:.2g} of the plate's width (plate.port)."
    if plate.port and "port_loss" not in stated_keys:
        yield f"The ports lose {plate.port_loss:g} velocity heads in each pass (model.port_loss)."
    law = plate.zones_or_whole()[0].cold.law
    if (
        "zone_loss" in law.settings
        and "zone_loss" not in stated_keys
        and getattr(law, "zone_loss", None) == case.model.zone_loss
    ):
        heads = case.model.zone_loss
        yield f"A liquid loses {heads:g} velocity heads in a distribution zone at Re 2700 (model.zone_loss)."


def _fouling_assumptions(case: Case) -> Iterator[str]:
    """Say which sides are taken to stay clean, and which deposits take their conductivity from a preset."""
    fouling_keys = {"fouling", "shear_fouling", "deposit"}
    clean_sides = [side for side in SIDES if not fouling_keys & stream_of(case, side).model_fields_set]
    if len(clean_sides) == 2:
        yield "Neither side fouls (hot.fouling, cold.fouling)."
    elif clean_sides:
        yield f"The {clean_sides[0]} side does not foul ({clean_sides[0]}.fouling)."
    for side in SIDES:
        if isinstance(deposit := stream_of(case, side).deposit, str) or (deposit and deposit.conductivity is None):
            yield f"The {side} side's deposit conducts as its preset assumes ({side}.deposit.conductivity)."


def _spelling_assumptions(case: Case) -> Iterator[str]:
    """Say how an ambiguous material, port size or unit of measure was read.

    Users copy these from makers' sheets and schedules, where they may mean more than one thing.
    """
    written_value = partial(lookup, source_of(case))
    if isinstance(case.plate.material, str) and is_only_alike(written_value("plate.material")):
        grade = " of grade 1" if case.plate.material == "titanium" else ""
        yield f"{written_value('plate.material')} is taken as {case.plate.material}{grade} (plate.material)."
    for key in ("plate.port", "plate.steam_port"):
        if size := nominal_size(written_value(key)):
            yield f"DN{size} is taken as a port of just that many millimetres ({key})."
    for side in SIDES:
        if (unit_of(written_value(f"{side}.flow")) or "").lower().startswith("gal"):
            yield f"A gallon is taken as the US one ({side}.flow)."
        unit = squashed(unit_of(written_value(f"{side}.max_pressure_drop")) or "")
        if unit in units.BARE_HEADS or unit.endswith(("head", "hd")):
            yield f"The allowed head is taken as one of water ({side}.max_pressure_drop)."


def with_given_sheet(result: Result) -> Result:
    """Add to a rating the assumption of its sheet's thickness, if the case allows more than one thickness.

    A design chooses its sheet, but a rating can only assume the thinnest one that holds the design pressure.
    """
    case = result.case
    types = structure_of(case, design_space.type_choices(case.plate)[0]).types
    if result.plate.thickness_m is None or len(sheet.thickness_choices(case, types)) == 1:
        return result
    thickness = units.LENGTH.of(result.plate.thickness_m)
    sentence = "The sheet is {thickness} thick: the thinnest standard one for the design pressure (plate.thickness)."
    return replace(result, assumptions=(Message(sentence, thickness=thickness), *result.assumptions))
