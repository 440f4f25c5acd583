"""What a case leaves to the optimiser: the bounds of its sizes, and its choices of plate."""

import math
from itertools import product
from typing import NamedTuple

from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, ModelSection, PlateSection
from phe_opt.physics import geometry
from phe_opt.physics.laws import correlations
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.physics.ops import Num

TypeNames = tuple[str, str]


class Shape(NamedTuple):
    """The six sizes of a chevron plate."""

    angle: Num
    gamma: Num
    length: Num
    width: Num
    hot_height: Num
    cold_height: Num


def shape_keys(plate: PlateSection) -> dict[str, str]:
    """The key under [plate] that governs each size."""
    return {name: name for name in Shape._fields} | {f"{side}_height": plate.height_key(side) for side in SIDES}


def shape_bounds(case: Case) -> Shape:
    """The span of each size: what the case says, narrowed to what its correlation was measured on."""
    plate = case.plate
    bounds = Shape(*(getattr(plate, key) for key in shape_keys(plate).values()))
    bounds = bounds._replace(angle=measured_part(bounds.angle, case.model))
    if plate.mix:
        # A mix sets its channels' angles itself. The sheet's stands for the plate that has fewer points of contact.
        weaker = max(plate.mix, key=lambda angle: abs(angle - 45))
        bounds = bounds._replace(angle=Span(weaker, weaker))
    enlargements = correlation_of(case.model).trusted_enlargements
    if enlargements and "gamma" not in plate.model_fields_set:
        least, greatest = (geometry.gamma_of(end, plate.profile) for end in enlargements)
        bounds = bounds._replace(gamma=_overlap_or_span(bounds.gamma, Span(least, greatest)))
    if plate.area:
        least, greatest = (
            geometry.plate_area(1.0, width, geometry.enlargement(gamma, plate.profile))
            for width, gamma in zip(bounds.width, bounds.gamma, strict=True)
        )
        bounds = bounds._replace(length=Span(plate.area.low / greatest, plate.area.high / least))
    return bounds


def measured_part(angles: Span, model: ModelSection) -> Span:
    """The part of a span of angles that the correlation may be used on."""
    measured = correlation_of(model).measured_angles
    return _overlap_or_span(angles, Span(*measured)) if measured else angles


def _overlap_or_span(span: Span, allowed: Span) -> Span:
    """The overlap. With none, `span` stays as it is, so that no other plate is put in the place of the stated one."""
    low, high = max(span.low, allowed.low), min(span.high, allowed.high)
    return Span(float(low), float(high)) if low <= high else span


def is_fixed_plate(case: Case) -> bool:
    return case.plate.from_catalogue or all(span.is_fixed for span in shape_bounds(case))


def has_free_width(case: Case) -> bool:
    return not (case.plate.from_catalogue or case.plate.width.is_fixed)


def slenderness_bounds(plate: PlateSection) -> Span | None:
    stated_keys = plate.model_fields_set
    applies = "slenderness" in stated_keys or "width" not in stated_keys or not stated_keys & {"length", "area"}
    return plate.slenderness if applies and not plate.from_catalogue else None


def channel_gamma_bounds(case: Case) -> Span | None:
    """Bounds on each channel's own aspect, where one sheet may have two gaps."""
    if not case.plate.material or is_fixed_plate(case) or gap_rule(case) == "equal":
        return None
    stated, gamma = case.plate.channel_gamma, shape_bounds(case).gamma
    if "channel_gamma" in case.plate.model_fields_set:
        return stated
    # A user who lets the sheet leave the fitted range lets its channels do so too.
    return Span(
        gamma.low / 10 if gamma.low < stated.low else stated.low,
        2 * gamma.high if gamma.high > stated.high else stated.high,
    )


def gap_rule(case: Case) -> str:
    """`design.heights`, or "free" where there is nothing to tie."""
    bounds = shape_bounds(case)
    gaps_are_given = case.plate.from_catalogue or (bounds.hot_height.is_fixed and bounds.cold_height.is_fixed)
    return "free" if gaps_are_given else case.design.heights


def type_choices(plate: PlateSection) -> list[TypeNames | None]:
    """The catalogue plates to try on the hot and the cold side; [None] for free geometry."""
    if not plate.from_catalogue:
        return [None]
    if plate.hot_type or plate.cold_type:
        return list(product(plate.types("hot"), plate.types("cold")))
    return [(name, name) for name in plate.type]


def correlation_of(model: ModelSection) -> type[Correlation]:
    return correlations()[model.correlation]


def given_shape(case: Case) -> Shape:
    return Shape(*(span.low for span in shape_bounds(case)))


def port_bounds(case: Case, width: float | None = None) -> Span | None:
    """What a stated port may be. `width` is a catalogue plate's.

    A wider port only helps a given plate, so there a pair comes down to the widest that fits.
    """
    plate = case.plate
    if not isinstance(plate.port, Span) or plate.port.is_fixed:
        return plate.port if isinstance(plate.port, Span) else None
    room = (width or math.inf) if plate.from_catalogue else plate.width.high
    widest = plate.port.clip(room - plate.steam_port if plate.steam_port else room / 2)
    return Span(widest, widest) if is_fixed_plate(case) or widest == plate.port.low else plate.port


def has_free_port(case: Case) -> bool:
    bounds = port_bounds(case)
    return bounds is not None and not bounds.is_fixed
