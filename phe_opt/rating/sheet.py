"""The part of a result that covers its sheet: the material's figures, or a warning that no material could take it."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case import sheet
from phe_opt.case.fluids import chemistry_of
from phe_opt.case.schema.material import Material, packaged_materials
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.case.schema.stream import PropertyTable, Stream
from phe_opt.message import Message, Notice, joined
from phe_opt.model.requirements import CREST_RADIUS
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.quantities import units
from phe_opt.results.exchanger import Result, SideResult

# Two pitches that differ by less than this share count as one pitch that was rounded.
_SAME_PITCH = 0.01


def with_material(result: Result, plate: Plate) -> Result:
    """Add the sheet's material, thickness, pitch and highest pressure, and each side's γ and design pressure.

    A result whose case names no material is returned unchanged.
    """
    case, material = result.case, sheet.material_of(result.case)
    if material is None:
        return result
    hot_sheet, cold_sheet = plate.sheets[0], plate.sheets[-1]

    def side_with_sheet(name: str, side: SideResult, pitch: float) -> SideResult:
        return replace(
            side, pitch_m=pitch, gamma=getattr(plate, name).gamma, design_pressure_Pa=sheet.design_pressure(case, name)
        )

    # A plate for several duties carries the lowest yield strength among them, so this duty's own is put in its place.
    plate_in_this_duty = replace(plate, yield_strength=sheet.yield_strength(case))
    plate_result = replace(
        result.plate,
        material=material.name,
        thickness_m=plate.thickness,
        pitch_m=hot_sheet.pitch if hot_sheet.pitch == cold_sheet.pitch else None,
        max_pressure_Pa=None if case.plate.is_brazed else plate_in_this_duty.highest_pressure,
    )
    hot = side_with_sheet("hot", result.hot, hot_sheet.pitch)
    cold = side_with_sheet("cold", result.cold, cold_sheet.pitch)
    return replace(result, plate=plate_result, hot=hot, cold=cold)


def sheet_notices(result: Result, plate: Plate) -> Iterator[Notice]:
    """Warn of a named material that would corrode or, if none is named, of a plate that no material could take.

    The rules of pressing and strength for a named material are requirements, so `broken_limits` tells of those.
    """
    material = sheet.material_of(result.case)
    if material:
        yield from _corrosion_notices(result, material)
    elif _is_unmade_design(result.case, plate) and (causes := list(_pressing_faults(result.case, plate))):
        yield Notice(
            "not_pressable",
            "No listed material can be pressed into this plate: {causes}. For a plate that can be made, add material "
            '= "316L" under [plate].',
            causes=joined(causes, "; "),
        )


def is_seawater(stream: Stream) -> bool:
    """Return whether the stream is seawater, by our own data or by the name of its table of properties."""
    is_seawater_table = isinstance(stream.fluid, PropertyTable) and stream.fluid.name.startswith("seawater")
    return is_seawater_table or chemistry_of(stream) == "seawater"


def _corrosion_notices(result: Result, material: Material) -> Iterator[Notice]:
    """Warn of each stream of seawater that meets a stainless sheet."""
    for name in SIDES:
        if material.stainless and is_seawater(stream_of(result.case, name)):
            yield Notice(
                "stainless_in_seawater",
                "The {name} stream is seawater, which pits stainless steel under gaskets and at the points of "
                'contact. Use {plate.material = "titanium"}.',
                name=name,
            )


def _is_unmade_design(case: Case, plate: Plate) -> bool:
    """Return whether the plate exists only on paper, so that nobody has shown that it can be pressed.

    A catalogue plate has been made, unless it is a taper that a design has saved.
    """
    is_saved_taper = bool(plate.zones) and isinstance(plate.zones[0].hot.law, Correlation)
    return not case.plate.from_catalogue or is_saved_taper


def _pressing_faults(case: Case, plate: Plate) -> Iterator[str]:
    """Yield each reason why no packaged material can be pressed into the plate, as a clause."""
    (pressed,) = plate.sheets
    max_stretch = max(material.max_enlargement for material in packaged_materials().values())
    if pressed.enlargement > max_stretch:
        stretch, limit = units.told_apart(units.NUMBER, pressed.enlargement, max_stretch, 3)
        yield f"it stretches the sheet by {stretch}, where {limit} is the most"
    if plate.thickness and not CREST_RADIUS.is_met(case, plate):
        yield Message("its crests are too sharp for a sheet of {thickness}", thickness=units.LENGTH.of(plate.thickness))
    gap_ratio = max(plate.gap_ratio("hot"), plate.gap_ratio("cold"))
    if gap_ratio > 1 + _SAME_PITCH:
        yield "its unequal gaps have one γ, which gives one sheet two pitches"
