"""The limits that a case sets on its plate and on a pack's performance. Each is stated here and nowhere else.

That one statement yields the model's constraint, the check of a simulated pack, the warning of a rating, the limit's
cost in the result, and the value that a diagnosis offers.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, NamedTuple

from phe_opt.case import design_space, sheet
from phe_opt.case.design_space import Shape
from phe_opt.case.duty import StreamDuty
from phe_opt.case.keys import dimension_of
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.case.system.links import Passage
from phe_opt.physics import friction, profile
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.ops import Num, log
from phe_opt.physics.sheet import TO_MID_PLANE
from phe_opt.quantities.units import Dimension
from phe_opt.solver.limits import End


class SidePerformance(NamedTuple):
    """In Pa, Pa and m/s. The port velocity is zero where ports are not counted.

    `approach` is the difference between the streams, in K, at the hot inlet for hot and at the hot outlet for cold.
    """

    pressure_drop: Num
    wall_shear: Num
    port_velocity: Num
    approach: Num = math.inf  # only a design with free values can change it


def in_metre_ports(stream: StreamDuty, passes: int, port_loss: float) -> SidePerformance:
    """Return the pressure drop and the velocity that one unit's ports alone would give a liquid, were they 1 m wide."""
    velocity = friction.port_velocity(stream.flow, stream.liquid.density, 1.0, stream.stated.connections)
    return SidePerformance(passes * port_loss * friction.velocity_head(stream.liquid.density, velocity), 0.0, velocity)


class Performance(NamedTuple):
    """`area_ratio` is the pack's area over the area that the duty needs: one plus the margin."""

    area_ratio: Num
    hot: SidePerformance
    cold: SidePerformance

    def side(self, name: str) -> SidePerformance:
        return self.hot if name == "hot" else self.cold

    def with_approaches(self, end_differences: tuple[Num, Num]) -> "Performance":
        """Return these figures with the streams' temperature differences at the hot inlet and the hot outlet."""
        first, last = end_differences
        return self._replace(hot=self.hot._replace(approach=first), cold=self.cold._replace(approach=last))

    def by_name(self) -> dict[str, Num]:
        """Return each figure under its name in `FIGURES`."""
        return dict(zip(FIGURES, (self.area_ratio, *self.hot, *self.cold), strict=True))

    @classmethod
    def from_names(cls, figures: Mapping[str, Num]) -> "Performance":
        hot, cold = ([figures[f"{side}.{name}"] for name in SidePerformance._fields] for side in SIDES)
        return cls(figures["area_ratio"], SidePerformance(*hot), SidePerformance(*cold))


FIGURES = ("area_ratio", *(f"{side}.{name}" for side in SIDES for name in SidePerformance._fields))
# All that a rule of the plate alone needs.
NOT_RATED = Performance.from_names(dict.fromkeys(FIGURES, math.nan))


def total_drop(path: Iterable[Passage], performances: Sequence[Performance]) -> Num:
    """What a stream loses over these passages. `performances` are those of all duties."""
    return sum(performances[place].side(side).pressure_drop for place, side in path)


@dataclass(frozen=True, eq=False)
class Requirement:
    """`measure` must not pass the value of the case's `key`, which is its highest or its lowest `end`."""

    key: str
    end: End
    measure: Callable[[Plate, Performance], Num]
    constraint: str  # its name in the model
    doc: str
    warning: str  # the code of the warning on a pack that breaks it
    applies: Callable[[Case], bool]
    # The value beyond which a diagnosis does not relax it. None for a limit that is neither priced nor relaxed.
    farthest: Callable[[Case], float] | None
    side: str | None = None
    is_eased_by_more_plates: bool = False
    # Added to the stated value before it is compared, as 1 turns a margin into a ratio of areas.
    offset: float = 0.0
    # A rule of the plate alone stands once in a model, at the strictest value of all its duties.
    is_of_the_plate: bool = False
    # A limit that users meet exactly, as with stated gaps, is kept within this share and has no reserve.
    tolerance: float = 0.0
    # What it measures is at least a figure of the ports alone, which falls with this power of their diameter.
    port_power: int = 0
    # The value of its key, where a default must be worked out.
    value: Callable[[Case], float] | None = None
    # How its warning opens, with {found} for the measured value.
    finding: str = "The pack has {found}"

    @property
    def name(self) -> str:
        """The name of its constraint within a duty's block. No two requirements of one duty share it."""
        return f"{self.side}.{self.constraint}" if self.side else self.constraint

    @property
    def dimension(self) -> Dimension:
        """The dimension of the quantity that it limits."""
        return dimension_of(self.key)

    def stated(self, case: Case) -> float:
        return self.value(case) if self.value else attrgetter(self.key)(case)

    def slack(self, plate: Plate, performance: Performance, stated: Num) -> Num:
        """How far inside the limit the pack is, as the logarithm of a ratio. It is negative outside."""
        measured = self.measure(plate, performance)
        is_nothing = isinstance(measured, float) and measured <= 0
        excess = -math.inf if is_nothing else log(measured / (self.offset + stated))
        return -excess if self.end == "high" else excess

    def is_met(self, case: Case, plate: Plate, performance: Performance = NOT_RATED, tolerance: float = 0.0) -> bool:
        return self.slack(plate, performance, self.stated(case)) >= -max(tolerance, self.tolerance)

    def least_port(self, case: Case, in_a_metre: SidePerformance) -> float:
        """Return the narrowest port that keeps this limit, in m, from the figures of the stream in a port of 1 m."""
        no_plate: Any = None
        slack = self.slack(no_plate, Performance(math.nan, in_a_metre, in_a_metre), self.stated(case))
        return math.exp(-slack / self.port_power)


MARGIN = Requirement(
    key="design.margin",
    end="low",
    measure=lambda plate, performance: performance.area_ratio,
    constraint="heat_transfer",
    doc="(13) NTU ≥ (1 + margin)·NTU°, with NTU° from (9) and (10). Where (8) binds too, this is (14).",
    warning="margin_not_met",
    applies=lambda case: True,
    farthest=None,
    is_eased_by_more_plates=True,
    offset=1.0,
)


HIGHEST_DROP = 2e6  # Pa; a diagnosis offers no more


def _allowed_drop(case: Case, side: str) -> float:
    """The stated one. A design that chooses its own drops may use half of a liquid's stated pressure. Zero for none."""
    stream = stream_of(case, side)
    is_chosen = case.design.objective == "annual cost"
    return stream.max_pressure_drop or ((stream.pressure or 0.0) / 2 if is_chosen else 0.0)


def pressure_drop_limit(side: str) -> Requirement:
    return Requirement(
        key=f"{side}.max_pressure_drop",
        end="high",
        measure=lambda plate, performance: performance.side(side).pressure_drop,
        constraint="pressure_limit",
        doc="(8) Δp is at most the allowed drop.",
        warning="pressure_drop_exceeded",
        applies=lambda case: _allowed_drop(case, side) > 0,
        value=lambda case: _allowed_drop(case, side),
        farthest=lambda case: HIGHEST_DROP,
        side=side,
        finding=f"The {side} side loses {{found}}",
        is_eased_by_more_plates=True,
        port_power=4,
    )


def port_velocity_limit(side: str) -> Requirement:
    return Requirement(
        key="plate.max_port_velocity",
        end="high",
        measure=lambda plate, performance: performance.side(side).port_velocity,
        constraint="port_limit",
        doc="With ports: their velocity is at most `plate.max_port_velocity`.",
        warning="port_velocity_exceeded",
        applies=lambda case: True,
        farthest=lambda case: 15.0,
        side=side,
        finding=f"The {side} port has a velocity of {{found}}",
        port_power=2,
    )


def of_a_liquid(side: str) -> Iterator[Requirement]:
    yield pressure_drop_limit(side)
    yield Requirement(
        key=f"{side}.min_wall_shear",
        end="low",
        measure=lambda plate, performance: performance.side(side).wall_shear,
        constraint="shear_limit",
        doc="τ is at least `min_wall_shear`, if given.",
        warning="wall_shear_too_low",
        applies=lambda case: stream_of(case, side).min_wall_shear > 0,
        farthest=lambda case: stream_of(case, side).min_wall_shear / 1e4,
        side=side,
        finding=f"The {side} side has a wall shear of {{found}}",
    )
    yield port_velocity_limit(side)


def least_approach(side: str) -> Requirement:
    return Requirement(
        key="design.min_approach",
        end="low",
        measure=lambda plate, performance: performance.side(side).approach,
        constraint="approach_limit",
        doc="With free values: the streams differ by at least `design.min_approach` at this end.",
        warning="",  # a rating has no free values
        applies=lambda case: True,
        farthest=lambda case: 0.1,
        side=side,
    )


def _has_material(case: Case) -> bool:
    return case.plate.material is not None


STRETCH = Requirement(
    key="plate.max_enlargement",
    end="high",
    measure=lambda plate, performance: max(each.enlargement for each in plate.sheets),
    constraint="stretch",
    doc="The sheet's enlargement Fx is at most the material's.",
    warning="not_pressable",
    applies=_has_material,
    farthest=lambda case: 1.3,
    is_of_the_plate=True,
    value=sheet.max_enlargement,
    finding="The plate cannot be pressed: it stretches the sheet by {found}",
)
CREST_RADIUS = Requirement(
    key="plate.min_crest_radius",
    end="low",
    measure=lambda plate, performance: min(each.crest_radius for each in plate.sheets) / plate.thickness,
    constraint="crest_radius",
    doc="S² ≥ 4π²·b·t: a crest's inner radius is at least `plate.min_crest_radius` thicknesses.",
    warning="not_pressable",
    applies=_has_material,
    farthest=lambda case: 1.0,
    offset=TO_MID_PLANE,
    is_of_the_plate=True,
    finding="The plate cannot be pressed: the inner radius of its crests, in thicknesses, is {found}",
)


def _chooses_its_section(case: Case) -> bool:
    """Return whether a design chooses a section of arcs and flanks. A stated section gets a warning instead."""
    if not _has_material(case) or case.plate.from_catalogue:
        return False
    bounds = design_space.shape_bounds(case)
    is_stated = bounds.gamma.is_fixed and bounds.hot_height.is_fixed and bounds.cold_height.is_fixed
    return not is_stated and not (case.design.heights == "equal" and case.plate.profile == "sinusoidal")


def _of_the_section_with_deeper(side: str) -> Iterator[Requirement]:
    """Yield the rules of pressing for the drawn section, in the zone where this side is deepest.

    Where this side is the shallower, the other side's rules are the stricter. With equal gaps, the sinusoid's are.
    """

    def stretch(plate: Plate, performance: Performance) -> Num:
        (pressed,) = plate.sheets
        return profile.section_stretch(pressed.gamma, plate.gap_ratio(side), plate.least_radius / pressed.pitch)

    def radius_over_thickness(plate: Plate, performance: Performance) -> Num:
        (pressed,) = plate.sheets
        return profile.largest_radius(pressed.gamma, plate.gap_ratio(side)) * pressed.pitch / plate.thickness

    yield replace(
        STRETCH,
        measure=stretch,
        constraint=f"{side}_section_stretch",
        doc="The drawn section, with arcs of the least allowed radius, stretches no more than the material allows.",
        applies=_chooses_its_section,
    )
    yield replace(
        CREST_RADIUS,
        measure=radius_over_thickness,
        constraint=f"{side}_section_radius",
        doc="Arcs of the least allowed radius fit into the drawn section without an undercut.",
        applies=_chooses_its_section,
    )


SECTION_RULES = (*_of_the_section_with_deeper("hot"), *_of_the_section_with_deeper("cold"))


def _of_the_sheet_on(side: str) -> Iterator[Requirement]:
    def has_highest_pressure(case: Case) -> bool:
        """The joints of a brazed pack hold the pressure, so the rule is not for it."""
        if case.plate.is_brazed or not _has_material(case):
            return False
        return sheet.design_pressure(case, side) == sheet.highest_design_pressure(case)

    yield Requirement(
        key=f"{side}.design_pressure",
        end="low",
        measure=lambda plate, performance: plate.highest_pressure,
        constraint="strength",
        doc="t² ≥ p·S²/(3·σ_y·sin 2β), with p the highest design pressure, gauge.",
        warning="too_weak",
        applies=has_highest_pressure,
        farthest=lambda case: max(sheet.working_pressure(case, side), 1e5),
        is_of_the_plate=True,
        value=lambda case: sheet.design_pressure(case, side),
        finding="The plate is too weak for our screen, which it passes only up to {found}",
    )
    yield Requirement(
        key="plate.max_height_ratio",
        end="high",
        measure=lambda plate, performance: plate.gap_ratio(side),
        constraint=f"{side}_height_ratio",
        doc="The deeper gap is at most `plate.max_height_ratio` times the shallower, in every zone.",
        warning="not_pressable",
        applies=_has_material,
        farthest=lambda case: 2.5,
        is_of_the_plate=True,
        tolerance=sheet.SAVED_ROUNDING,
        finding=f"The plate cannot be pressed: its {side} gap over the other is {{found}}",
    )


def width_over_ports(plate: Plate, inlet_port: Num | None) -> Num:
    ports = [port for port in (inlet_port, plate.port) if port is not None]
    return plate.width / sum(ports) if ports else math.inf


PORTS_FIT = Requirement(
    key="plate.width",
    end="low",
    measure=lambda plate, performance: width_over_ports(plate, plate.port),
    constraint="ports_fit",
    doc="Two given ports fit across a free width. With both stated, a misfit is a warning.",
    warning="port_too_wide",
    applies=lambda case: (
        design_space.has_free_port(case) or (isinstance(case.plate.port, Span) and design_space.has_free_width(case))
    ),
    farthest=None,
    is_of_the_plate=True,
    tolerance=sheet.SAVED_ROUNDING,
    value=lambda case: 1.0,
)
# Every kind of duty has these, and then those of its streams.
REQUIREMENTS = [
    STRETCH,
    CREST_RADIUS,
    *SECTION_RULES,
    PORTS_FIT,
    *_of_the_sheet_on("hot"),
    *_of_the_sheet_on("cold"),
    MARGIN,
]
TWO_LIQUIDS = (*of_a_liquid("hot"), *of_a_liquid("cold"))


def requirements_of(case: Case, of_its_streams: Iterable[Requirement]) -> tuple[Requirement, ...]:
    """Return the requirements that apply to a case with one duty, among the general ones and its streams'."""
    return tuple(requirement for requirement in (*REQUIREMENTS, *of_its_streams) if requirement.applies(case))


class Proportion(NamedTuple):
    """Bounds on what follows from a free plate's sizes. `key` is under [plate], and `name` is the constraint's."""

    key: str
    name: str
    bounds: Callable[[Case], Span | None]
    ratios: Callable[[Shape, Plate], list[Num]]
    farthest: Span  # how far a diagnosis may move the bounds
    doc: str


def _channel_gammas(shape: Shape, plate: Plate) -> list[Num]:
    zones = plate.zones_or_whole()
    # A taper only narrows, so its first and its last zone hold the extremes.
    ends = [zones[0], zones[-1]] if len(zones) > 1 else zones
    return [channel.gamma for zone in ends for channel in (zone.hot, zone.cold)]


PROPORTIONS = (
    Proportion(
        key="slenderness",
        name="slenderness",
        bounds=lambda case: design_space.slenderness_bounds(case.plate),
        ratios=lambda shape, plate: [shape.length / shape.width],
        farthest=Span(0.3, 30),
        doc="L/W lies within `plate.slenderness`.",
    ),
    Proportion(
        key="area",
        name="given_area",
        bounds=lambda case: case.plate.area,
        ratios=lambda shape, plate: [plate.area_of_one],
        farthest=Span(2e-3, 5),
        doc="F lies within `plate.area`, if that is given.",
    ),
    Proportion(
        key="channel_gamma",
        name="channel_gamma",
        bounds=design_space.channel_gamma_bounds,
        ratios=_channel_gammas,
        farthest=Span(0.52, 1.02),
        doc="With one pitch S, each channel's friction takes its own 2·gap/S, within `plate.channel_gamma`.",
    ),
)
