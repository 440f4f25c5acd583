"""The frames that a design may be built in, as plain data, and a case as it stands in one of them."""

from dataclasses import dataclass
from typing import Any

from phe_opt.case import sizes
from phe_opt.case.cost import purchase_rates
from phe_opt.case.keys import with_settings
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case, source_of
from phe_opt.case.schema.sizes import Size
from phe_opt.physics.cost import Rates

# These values, by table, take the limits of a frame away. A port this wide loses nothing, and unlike a plate without
# ports it needs no model of its own.
_WITHOUT_LIMITS: dict[str, dict[str, Any]] = {
    "plate": {"port": Span(5.0, 5.0), "steam_port": None, "slenderness": Span(0.05, 100)},
    "pack": {"plates": Span(3, 3000), "hot_channels": None},
    "model": {"flow": "even"},
}


@dataclass(frozen=True)
class Frame:
    """A frame is a number of `units` in parallel, their size and their prices.

    A size is a port, a width and the most plates. A plate of any shape has a frame too, with no `name` and no `size`.

    A frame that `is_unlimited` exists only to bound the price of real ones. Its ports lose nothing, and it takes any
    number of plates of any length.
    """

    name: str | None
    size: Size | None
    units: int
    prices: Rates
    is_unlimited: bool = False

    @property
    def settings(self) -> dict[str, Any]:
        """The case keys that state this frame."""
        return {"plate.size": self.name, "pack.units": self.units} if self.name else {"pack.units": self.units}


def frame_in_words(size: str | None, units: int) -> str:
    """Name so many units of a size, such as "2 × DN50"."""
    if size is None:
        return f"{units} units" if units > 1 else "1 unit"
    return f"{units} × {size}"


def has_shortlist(case: Case) -> bool:
    """Return whether the case names sizes, or leaves its number of units open."""
    return bool(sizes.sizes_of(case)) or not case.pack.units.is_fixed


def frames_of(case: Case) -> list[Frame]:
    """Return the frames that the case allows, the largest last.

    A size that is too small for the fewest plates that the case asks for is left out, unless all are.
    """
    named = sizes.sizes_of(case)
    roomy = {name: size for name, size in named.items() if case.pack.plates.low <= sizes.most_plates(case, size)}
    allowed: list[tuple[str | None, Size | None]] = [*(roomy or named).items()]
    return [
        Frame(name, size, units, purchase_rates(case, size, units))
        for name, size in allowed or [(None, None)]
        for units in sizes.unit_counts(case)
    ]


def frame_of(case: Case) -> Frame:
    """Return the frame of a case that has at most one size and one number of units."""
    return frames_of(case)[0]


def in_frame(case: Case, frame: Frame) -> Case:
    """Return the case with the size and the units of this frame, which must be one that the case allows."""
    if not has_shortlist(case):
        return case
    chosen: dict[str, dict[str, Any]] = {
        "plate": {"size": (frame.name,)} if frame.name else {},
        "pack": {"units": Span(frame.units, frame.units)},
    }
    settings = frame.settings
    if counts := _narrowed_counts(case, frame):
        chosen["pack"]["plates"] = counts
        settings["pack.plates"] = [int(end) for end in counts]
    framed = sizes.with_size_defaults(_with_values(case, chosen))
    # Whoever saves the case, or varies it, must find the frame among its keys.
    framed._source = with_settings(source_of(case), settings)
    return _without_limits(framed, frame) if frame.is_unlimited else framed


def _without_limits(framed: Case, frame: Frame) -> Case:
    """Return the case without the limits of its frame, and still with that frame's name and price."""
    assert frame.size is not None
    own = {"port": sizes.priced_port(framed, frame.size), "width": framed.plate.width.low}
    unlimited = _with_values(framed, _WITHOUT_LIMITS)
    # A port that counted as stated would rename the size, and set its price.
    unlimited.plate.model_fields_set.discard("port")
    return unlimited.model_copy(update={"sizes": {frame.name: frame.size.model_copy(update=own)}})


def _narrowed_counts(case: Case, frame: Frame) -> Span | None:
    """Return the part of a stated `pack.plates` that the frame has room for, or None if the stated range stands.

    A range that is stated for one size is meant for that frame. Among several sizes it must not overfill a small one.
    """
    if frame.size is None or "plates" not in case.pack.model_fields_set or len(sizes.sizes_of(case)) == 1:
        return None
    stated, most = case.pack.plates, sizes.most_plates(case, frame.size)
    return Span(stated.low, most) if stated.low <= most < stated.high else None


def _with_values(case: Case, tables: dict[str, Any]) -> Case:
    changed = {name: getattr(case, name).model_copy(update=values) for name, values in tables.items()}
    return case.model_copy(update=changed)
