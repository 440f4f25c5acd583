"""What a proof has searched, in words."""

from collections.abc import Iterator

from phe_opt.case import design_space
from phe_opt.case.frames import frame_in_words
from phe_opt.case.keys import is_stated
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.case.sizes import size_name
from phe_opt.message import Message, joined
from phe_opt.quantities import units
from phe_opt.quantities.units import Dimension


def coverage(case: Case, sheets: set[float]) -> str:
    """What was searched. `rate` takes more than that, and a default or a correlation may narrow what the case says."""
    frame = [frame_in_words(size, int(case.pack.units.low))] if (size := size_name(case)) else []
    if not size and is_stated(case, "pack.units"):
        frame = [f"{int(case.pack.units.low)} in parallel"]
    parts = [*frame, *_plate_bounds(case)]
    parts.append(Message("sheets of {sheets}", sheets=joined(map(units.LENGTH.of, sorted(sheets)))))
    parts.append(_between("plate count", case.pack.plates, units.NUMBER))
    if design_space.needs_equal_channels(case):
        parts.append("the same number of channels on both sides")
    if case.pack.passes != (1, 1):
        parts.append("the same number of channels in every pass")
    return Message("The search covered only: {parts}.", parts=joined(parts, "; "))


def _plate_bounds(case: Case) -> Iterator[str]:
    if case.plate.from_catalogue:
        yield ", ".join(dict.fromkeys([*case.plate.types("hot"), *case.plate.types("cold")]))
        return
    shape = design_space.shape_bounds(case)
    spans = (
        ("β", shape.angle, units.ANGLE),
        ("γ", shape.gamma, units.NUMBER),
        ("each channel's γ", design_space.channel_gamma_bounds(case), units.NUMBER),
        ("hot gap", shape.hot_height, units.LENGTH),
        ("cold gap", shape.cold_height, units.LENGTH),
        ("length", shape.length, units.LENGTH),
        ("area of one plate", case.plate.area, units.AREA),
        ("width", shape.width, units.LENGTH),
        ("length over width", design_space.slenderness_bounds(case.plate), units.NUMBER),
        ("ports", design_space.port_bounds(case), units.LENGTH),
    )
    yield from (_between(name, span, dimension) for name, span, dimension in spans if span)
    if case.plate.port is None:
        yield f"ports of {PORT_OVER_WIDTH:g} of the width"
    if (rule := design_space.gap_rule(case)) != "free":
        yield f"{rule} gaps"


def _between(name: str, span: Span, dimension: Dimension) -> Message:
    low, high = (f"{end:g}°" if dimension == units.ANGLE else dimension.of(end) for end in span)
    return Message("{name} {low}" if span.is_fixed else "{name} {low} to {high}", name=name, low=low, high=high)
