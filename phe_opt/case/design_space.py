"""The freedom that a case leaves to the optimiser: the bounds of the plate's sizes, and the choices of plate."""

import math
from itertools import product
from typing import NamedTuple

from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, ModelSection, PlateSection, plate_types
from phe_opt.message import Message, joined
from phe_opt.physics import geometry
from phe_opt.physics.laws import correlations
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.physics.ops import Num

# A pair names the catalogue plates of the hot and of the cold side.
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
    """Return the key under [plate] that governs each size of a `Shape`."""
    return {name: name for name in Shape._fields} | {f"{side}_height": plate.height_key(side) for side in SIDES}


def shape_bounds(case: Case) -> Shape:
    """Return a `Shape` that holds the `Span` of each size.

    The spans are those of the case, narrowed to the range that its correlation was measured on. If the case states
    `plate.area`, the span of the length follows from that area.
    """
    plate = case.plate
    bounds = Shape(*(getattr(plate, key) for key in shape_keys(plate).values()))
    bounds = bounds._replace(angle=measured_part(bounds.angle, case.model))
    if plate.mix:
        # A mix sets the angles of its channels itself. The sheet takes the angle of the weaker of the two plates,
        # which is the one with fewer points of contact.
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
    """Return the part of a span of angles that the model's correlation was measured on."""
    measured = correlation_of(model).measured_angles
    return _overlap_or_span(angles, Span(*measured)) if measured else angles


def _overlap_or_span(span: Span, allowed: Span) -> Span:
    """Return the overlap of the two spans, or `span` unchanged if they do not overlap.

    A stated plate that lies outside the allowed range is thus never replaced by another plate.
    """
    low, high = max(span.low, allowed.low), min(span.high, allowed.high)
    return Span(float(low), float(high)) if low <= high else span


def is_fixed_plate(case: Case) -> bool:
    """Return whether the plate's shape is given, either by the catalogue or by one value for every size."""
    return case.plate.from_catalogue or all(span.is_fixed for span in shape_bounds(case))


def has_free_width(case: Case) -> bool:
    return not (case.plate.from_catalogue or case.plate.width.is_fixed)


def slenderness_bounds(plate: PlateSection) -> Span | None:
    """Return the bounds on the plate's length over its width, or None if none apply.

    The default bounds do not apply if the case states both the width and the length or area. No bounds apply to a
    catalogue plate.
    """
    stated_keys = plate.model_fields_set
    applies = "slenderness" in stated_keys or "width" not in stated_keys or not stated_keys & {"length", "area"}
    return plate.slenderness if applies and not plate.from_catalogue else None


def channel_gamma_bounds(case: Case) -> Span | None:
    """Return the bounds on each channel's own aspect γ, or None if none apply.

    They apply only to a plate with a material whose shape is free and whose two gaps may differ.
    """
    if not case.plate.material or is_fixed_plate(case) or gap_rule(case) == "equal":
        return None
    stated, gamma = case.plate.channel_gamma, shape_bounds(case).gamma
    if "channel_gamma" in case.plate.model_fields_set:
        return stated
    # If `plate.gamma` reaches beyond an end of the fitted range, the channels may go beyond that end too.
    return Span(
        gamma.low / 10 if gamma.low < stated.low else stated.low,
        2 * gamma.high if gamma.high > stated.high else stated.high,
    )


def gap_rule(case: Case) -> str:
    """Return the rule `design.heights` that ties the two gaps, or "free" if both gaps are given already."""
    bounds = shape_bounds(case)
    gaps_are_given = case.plate.from_catalogue or (bounds.hot_height.is_fixed and bounds.cold_height.is_fixed)
    return "free" if gaps_are_given else case.design.heights


def needs_equal_channels(case: Case) -> bool:
    """Return whether a design must give both sides the same number of channels.

    Balanced gaps ask for that. Otherwise tiny packs would balance the drops by one channel against two, and many of
    them would stand in parallel. The papers' bare model keeps its odd channel, and so does a stated count.
    """
    is_real = bool(case.plate.material or case.plate.size)
    has_free_counts = not (case.pack.plates.is_fixed or case.pack.hot_channels)
    return is_real and has_free_counts and gap_rule(case) == "balanced"


def type_choices(plate: PlateSection) -> list[TypeNames | None]:
    """Return the pairs of catalogue plates to try on the hot and the cold side, or [None] for a free shape."""
    if not plate.from_catalogue:
        return [None]
    if plate.hot_type or plate.cold_type:
        return list(product(plate.types("hot"), plate.types("cold")))
    return [(name, name) for name in plate.type]


def misfits(case: Case) -> dict[TypeNames, Message]:
    """Return the pairings of catalogue plates that cannot form one pack, each with the sizes in which they differ."""
    pairs = [pair for pair in type_choices(case.plate) if pair and pair[0] != pair[1]]
    catalogue = plate_types(case) if pairs else {}
    found = {}
    for hot, cold in pairs:
        if hot in catalogue and cold in catalogue and (sizes := list(catalogue[hot].sizes_unlike(catalogue[cold]))):
            message = "{hot} and {cold} cannot form one pack, as they differ in {sizes}"
            found[hot, cold] = Message(message, hot=repr(hot), cold=repr(cold), sizes=joined(sizes))
    return found


def fitting_types(case: Case) -> list[TypeNames | None]:
    """Return the choices of `type_choices` without the pairings that cannot form one pack."""
    left_out = misfits(case)
    return [types for types in type_choices(case.plate) if types not in left_out]


def correlation_of(model: ModelSection) -> type[Correlation]:
    return correlations()[model.correlation]


def given_shape(case: Case) -> Shape:
    """Return the shape of a case that fixes every size of its plate."""
    return Shape(*(span.low for span in shape_bounds(case)))


def port_bounds(case: Case, width: float | None = None) -> Span | None:
    """Return the bounds on the port diameter, or None if the case states no diameter.

    `width` is the width of the catalogue plate, if there is one. A wider port can only help a plate whose shape is
    given, so for such a plate the bounds come down to the widest port that fits.
    """
    plate = case.plate
    if not isinstance(plate.port, Span) or plate.port.is_fixed:
        return plate.port if isinstance(plate.port, Span) else None
    room = (width or math.inf) if plate.from_catalogue else plate.width.high
    widest = plate.port.clip(room - plate.steam_port if plate.steam_port else room / 2)
    return Span(widest, widest) if is_fixed_plate(case) or widest == plate.port.low else plate.port


def has_free_port(case: Case) -> bool:
    """Return whether the optimiser chooses the port diameter between two bounds."""
    bounds = port_bounds(case)
    return bounds is not None and not bounds.is_fixed
