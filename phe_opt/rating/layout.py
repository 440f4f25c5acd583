"""The plate as it would be drawn and pressed: its outline, and the section that gives both gaps."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from phe_opt.case import sheet
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.message import Message, Notice, joined
from phe_opt.model.requirements import CREST_RADIUS, STRETCH
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.outline import Outline
from phe_opt.physics.profile import wave_of
from phe_opt.quantities import units
from phe_opt.results.exchanger import Layout, Result

# The rules of pressing are only screens, so a section that exceeds one by less than this share gets no warning.
_NOTABLE_EXCESS = 2e-3


def with_layout(result: Result, plate: Plate) -> Result:
    """Add the plate's outline, the section of its sheet in each zone, and its mass if the material is known.

    The sections are left out unless both sides have one sheet with a known γ. Where the case counts no ports, the
    outline gets ports of the usual share of the width.
    """
    plate_result = result.plate
    flat_area = plate.area_of_one / fmean(pressed.enlargement for pressed in plate.sheets)
    port = plate.port or PORT_OVER_WIDTH * plate.width
    outline = Outline(
        flat_area / plate.width, plate.width, port, plate_result.steam_port_m or plate_result.least_steam_port_m or port
    )
    zones = plate.zones_or_whole() if plate_result.gamma and len(plate.sheets) == 1 else ()
    waves = [
        wave_of(plate.sheets[0], zone.hot.gap, zone.cold.gap, plate_result.profile, plate.least_radius)
        for zone in zones
    ]
    material = sheet.material_of(result.case)
    mass = outline.blank_area * plate.thickness * material.density if material else None
    return replace(
        result, plate=replace(plate_result, mass_kg=mass, layout=Layout(outline, tuple(waves), plate.thickness))
    )


def profile_notices(result: Result, plate: Plate) -> Iterator[Notice]:
    """Warn if the drawn section stretches or bends the sheet more than the rules of pressing allow.

    A design keeps these rules wherever it chooses the section, so only a stated one can break them. If the sinusoid
    breaks a rule too, that rule gives its own warning and none is added here.
    """
    case, layout = result.case, result.plate.layout
    if not (case.plate.material and layout and layout.waves):
        return
    causes = []
    stretch, max_stretch = max(wave.stretch for wave in layout.waves), STRETCH.stated(case)
    if stretch > max_stretch * (1 + _NOTABLE_EXCESS) and STRETCH.is_met(case, plate):
        value, limit = units.told_apart(units.NUMBER, stretch, max_stretch, 3)
        causes.append(Message("stretches the sheet by {found}, where {limit} is the most", found=value, limit=limit))
    radius = min(wave.radius for wave in layout.waves) / plate.thickness - CREST_RADIUS.offset
    if radius < case.plate.min_crest_radius * (1 - _NOTABLE_EXCESS) and CREST_RADIUS.is_met(case, plate):
        value, limit = units.told_apart(units.NUMBER, radius, case.plate.min_crest_radius, 3)
        causes.append(Message("bends it to {found} thicknesses, where {limit} is the least", found=value, limit=limit))
    if causes:
        yield Notice(
            "hard_to_press",
            "The section that gives the stated gaps {causes}. Have the press shop judge the drawing, or bring the gaps "
            "closer, or lower {plate.gamma}.",
            causes=joined(causes, ", and "),
        )
