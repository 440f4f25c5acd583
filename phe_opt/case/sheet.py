"""The metal sheet that a case's plate is pressed from: its material, its thickness, and the pressure it must hold."""

from contextlib import suppress

from phe_opt.case.duty import complete_stream
from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.catalogue import PlateType
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.material import Material, hot_yields, packaged_materials
from phe_opt.case.schema.sections import SIDES, Case, ModelSection, PlateSection, stream_of
from phe_opt.case.sizes import BRAZED_SHEETS
from phe_opt.case.steam import steam_inlet
from phe_opt.case.unknowns import known_load
from phe_opt.errors import CaseError
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS
from phe_opt.physics.sheet import kept_yield
from phe_opt.quantities.units import ATMOSPHERE

# A pair holds the catalogue plates of the hot and the cold side. A plate that is given by its shape has None.
Types = tuple[PlateType, PlateType] | None

# A design may lie right on a rule, and its saved sizes are rounded. So a rule is kept within this share.
SAVED_ROUNDING = 2e-6
USUAL_MATERIAL = "316L"
# API 662 asks for a sheet of at least 0.5 mm.
STANDARD_SHEETS = (0.5e-3, 0.6e-3, 0.7e-3, 0.8e-3, 1.0e-3)
# A design pressure that is not stated is the usual one or a multiple of the working pressure, whichever is more.
USUAL_DESIGN_PRESSURE, DESIGN_OVER_WORKING = 10e5, 1.1


def material_of(case: Case) -> Material | None:
    """Return the plate's material, be it a packaged one or the user's own, or None if the case states none."""
    stated = case.plate.material
    return packaged_materials()[stated] if isinstance(stated, str) else stated


def _warmer_end(case: Case, side: str) -> float | None:
    """Return the temperature at the warmer end of a stream, as the case states it or its heat balance gives it.

    If that end is unknown, the result is the temperature at the other end, or None if both are unknown.
    """
    stream = stream_of(case, side)
    ends = [stream.inlet, stream.outlet]
    warm_end = stream.inlet if side == "hot" else stream.outlet
    if warm_end is None and stream.flow and stream.fluid and not stream.is_steam:
        with suppress(CaseError, ValueError):  # The stream's own checks report such a fault.
            if load := known_load(case):
                completed = complete_stream(side, stream, load)
                ends = [completed.inlet, completed.outlet]
    return max(filter(None, ends), default=None)


def hottest_temperature(case: Case) -> float:
    """Return the highest temperature that the sheet is known to meet, in K. It is never below 0 °C."""
    temperatures = [_warmer_end(case, "hot") or _warmer_end(case, "cold"), ZERO_CELSIUS]
    if case.hot.is_steam and case.hot.pressure:
        with suppress(CaseError, ValueError):
            temperatures.append(steam_inlet(case.hot, case.cold.inlet).temperature)
    return max(filter(None, temperatures))


def yield_strength(case: Case) -> float:
    """Return the sheet's yield strength at the hottest temperature, in Pa, or zero if the case has no material.

    A material of the user's own states its strength for that temperature already.
    """
    stated = case.plate.material
    if not isinstance(stated, str):
        return stated.yield_strength if stated else 0.0
    kept_share = kept_yield(hottest_temperature(case) - ZERO_CELSIUS, hot_yields(stated))
    return kept_share * packaged_materials()[stated].yield_strength


def own_or_typed(section: PlateSection | ModelSection, name: str, types: Types) -> float:
    """Return the value of the key `name` as the case states it, or else as its catalogue plates do, or the default.

    If both catalogue plates have a value, the result is their mean.
    """
    typed = [value for entry in types or () if (value := getattr(entry, name)) is not None]
    return sum(typed) / len(typed) if typed and name not in section.model_fields_set else getattr(section, name)


def wall_conductivity(case: Case, types: Types) -> float:
    """Return the sheet's conductivity. A stated value comes first, then the material's, then the catalogue's."""
    material = material_of(case)
    if material and "conductivity" not in case.plate.model_fields_set:
        return material.conductivity
    return own_or_typed(case.plate, "conductivity", types)


def standard_sheets(case: Case) -> tuple[float, ...]:
    return BRAZED_SHEETS if case.plate.is_brazed else STANDARD_SHEETS


def thickness_choices(case: Case, types: Types) -> tuple[float, ...]:
    """Return the thicknesses of the sheets that the plate may be pressed from, the thinnest first."""
    stated, standard = case.plate.thickness, standard_sheets(case)
    if isinstance(stated, Span):
        if stated.is_fixed:
            return (stated.low,)
        # A bound beyond the standard sheets is taken as a further sheet that the user can buy.
        outer_bounds = [end for end in stated if not standard[0] * 0.999 < end < standard[-1] * 1.001]
        standard_within = [sheet for sheet in standard if stated.low * 0.999 < sheet < stated.high * 1.001]
        return tuple(sorted([*outer_bounds, *standard_within]))
    is_settled = "thickness" in case.plate.model_fields_set or any(entry.thickness for entry in types or ())
    if case.plate.material and not is_settled:
        return standard
    return (own_or_typed(case.plate, "thickness", types),)


def max_enlargement(case: Case) -> float:
    """Return how far the sheet may be stretched: the case's own limit, or else that of its material."""
    material = material_of(case)
    assert material is not None
    return case.plate.max_enlargement or material.max_enlargement


def working_pressure(case: Case, side: str) -> float:
    """Return the working pressure of one side, in Pa gauge.

    A liquid without a stated pressure gets the least pressure that keeps it from boiling.
    """
    stream = stream_of(case, side)
    try:
        if stream.is_steam:
            return steam_inlet(stream, case.cold.inlet).pressure - ATMOSPHERE
        warmest = _warmer_end(case, side)
        boiling = fluid_of(stream).vapour_pressure(warmest) if stream.fluid and warmest else 0.0
    except (CaseError, ValueError):
        boiling = 0.0  # The stream is at fault, and its own checks report that.
    return (stream.pressure or boiling) - ATMOSPHERE


def design_pressure(case: Case, side: str) -> float:
    """Return the pressure that one side must hold, in Pa gauge."""
    stated = stream_of(case, side).design_pressure
    return stated or max(USUAL_DESIGN_PRESSURE, DESIGN_OVER_WORKING * working_pressure(case, side))


def highest_design_pressure(case: Case) -> float:
    """Return the higher of the two sides' design pressures, in Pa gauge.

    The sheet must hold all of it, because API 662 has each side hold its pressure with the other at atmosphere.
    """
    return max(design_pressure(case, side) for side in SIDES)
