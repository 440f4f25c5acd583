"""One exchanger on one duty."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from phe_opt.physics.geometry import Profile
from phe_opt.physics.outline import Outline
from phe_opt.physics.profile import Wave
from phe_opt.results.base import CaseRecord, Record, optional, unlisted

Obstacle = Literal["time", "memory", "uneven flow"]
_WHY_NOT: dict[Obstacle, str] = {
    "time": "The time ran out; a longer time limit may settle it.",
    "memory": "The search filled the memory that it is allowed; narrower bounds on the plate may settle it.",
    "uneven flow": "The bound is for even flow, and leaves out the area that this design needs channel by channel.",
}


@dataclass(frozen=True, kw_only=True)
class Proof(Record):
    """No whole pack within the case's limits has less area than `lower_bound_m2`. That holds even if not `proven`.

    With a design, `gap` is 1 − bound/area, and `proven` says that it is within the gap asked for.
    Without one there is no gap, and `proven` says that none exists. There is then no bound either.
    """

    lower_bound_m2: float | None
    gap: float | None
    proven: bool
    asked_gap: float = unlisted()
    coverage: str = ""  # the bounds that were searched, as a sentence
    obstacle: Obstacle | None = unlisted(default=None)

    @property
    def why_not(self) -> str:
        """Why it is not proven, as a sentence."""
        return _WHY_NOT[self.obstacle] if self.obstacle else ""


@dataclass(frozen=True)
class Layout:
    """What a drawing adds to a plate's sizes. There is a wave for each zone, or none if the pitch is not known."""

    outline: Outline
    waves: tuple[Wave, ...]
    thickness: float


@dataclass(frozen=True, kw_only=True)
class PlateResult:
    """A size is None where a catalogue does not give it, or where the two sides' plates differ in it."""

    angle_deg: float | None
    gamma: float | None
    length_m: float | None
    width_m: float | None
    port_m: float | None
    enlargement: float | None
    area_m2: float
    profile: Profile
    hot_type: str | None = None
    cold_type: str | None = None
    size: str | None = optional()
    steam_port_m: float | None = optional()
    least_steam_port_m: float | None = optional()
    material: str | None = optional()
    thickness_m: float | None = optional()
    pitch_m: float | None = optional()
    max_pressure_Pa: float | None = optional()  # gauge
    mass_kg: float | None = optional()  # of one whole plate
    layout: Layout | None = unlisted(default=None)


@dataclass(frozen=True, kw_only=True)
class SideResult:
    fluid: str
    channels: int
    passes: int
    height_m: float
    pitch_m: float | None
    flow_kg_s: float
    pressure_Pa: float
    pressure_is_assumed: bool = unlisted(default=False)
    inlet_C: float
    outlet_C: float
    wall_C: float
    velocity_m_s: float
    reynolds: float
    prandtl: float
    film_coefficient_W_m2K: float
    fouling_m2K_W: float
    wall_shear_Pa: float
    pressure_drop_Pa: float
    field_pressure_drop_Pa: float
    zone_pressure_drop_Pa: float
    port_pressure_drop_Pa: float
    max_pressure_drop_Pa: float | None
    port_velocity_m_s: float
    volume_flow_m3_s: float | None = optional()  # of a liquid, at its inlet
    gamma: float | None = optional()
    design_pressure_Pa: float | None = optional()  # gauge
    outlet_quality: float | None = optional()
    inlet_pressure_Pa: float | None = optional()
    recovered_pressure_Pa: float | None = optional()


@dataclass(frozen=True)
class Binding:
    """A limit that holds the optimum: per cent of area for one per cent more of the input."""

    input: str
    elasticity: float
    bound: str  # "min", "max" or "fixed"
    value: float


@dataclass(frozen=True)
class Achieved:
    """What the pack does when only the inlets and flows are imposed."""

    heat_load_W: float
    hot_outlet_C: float
    cold_outlet_C: float
    hot_pressure_drop_Pa: float
    cold_pressure_drop_Pa: float
    outlet_quality: float | None = optional()


@dataclass(frozen=True, kw_only=True)
class OtherAnswer:
    """Another state of the pack that also has the stated values."""

    heat_load_W: float
    hot_flow_kg_s: float
    hot_inlet_C: float
    hot_outlet_C: float
    hot_pressure_drop_Pa: float
    cold_flow_kg_s: float
    cold_inlet_C: float
    cold_outlet_C: float
    cold_pressure_drop_Pa: float


@dataclass(frozen=True)
class Alternative:
    """Another way to meet the duty. The size is None where no design was found."""

    label: str
    area_m2: float | None
    plates: int | None
    cost: float | None = optional()  # where a cost is the objective
    reason: str | None = optional()  # why a catalogue plate has no design


@dataclass(frozen=True)
class ShortlistEntry:
    """`plates` are those of one unit, and `area_m2` is that of all. The cheapest has a `relative_price` of 1."""

    size: str | None
    units: int
    plates: int
    area_m2: float
    relative_price: float


@dataclass(frozen=True)
class SecondOpinion:
    """The same pack on the same duty under another correlation."""

    correlation: str
    overall_coefficient_W_m2K: float
    margin: float
    hot_pressure_drop_Pa: float
    cold_pressure_drop_Pa: float


@dataclass(frozen=True)
class OnBasis:
    """The same pack on the same duty. The drops are None where it chokes or blocks."""

    margin: float | None
    hot_pressure_drop_Pa: float | None
    cold_pressure_drop_Pa: float | None


@dataclass(frozen=True)
class Bases:
    published: OnBasis
    typical: OnBasis
    cautious: OnBasis


@dataclass(frozen=True)
class Station:
    """A place along the flow, as a share of the way from the hot inlet."""

    position: float
    hot_C: float
    cold_C: float
    pressure_Pa: float | None = optional()
    quality: float | None = optional()
    vapour_velocity_m_s: float | None = optional()


@dataclass(frozen=True)
class ChannelResult:
    side: str
    flow_kg_s: float
    outlet_C: float


@dataclass(frozen=True)
class ByChannel:
    """The rating with end plates and uneven flow. `shortfall` is the share of the duty that it misses."""

    heat_load_W: float
    shortfall: float
    margin: float
    hot_outlet_C: float
    cold_outlet_C: float
    channels: tuple[ChannelResult, ...] = optional(())


@dataclass(frozen=True)
class ChannelKind:
    """One of the kinds of channel in a mixed pack."""

    kind: str
    angle_deg: float
    hot_channels: int
    cold_channels: int
    hot_flow_share: float
    cold_flow_share: float
    overall_coefficient_W_m2K: float


@dataclass(frozen=True)
class ZoneFlow:
    """A liquid in one zone. The Nusselt number is before the wall factor."""

    reynolds: float
    friction_factor: float
    nusselt: float


@dataclass(frozen=True)
class ZoneResult:
    length_m: float
    area_m2: float
    hot_section_m2: float
    cold_section_m2: float
    hot_height_m: float
    cold_height_m: float
    hot: ZoneFlow | None = optional()
    cold: ZoneFlow | None = optional()


@dataclass(frozen=True)
class Cost:
    """The yearly figures are None without a price of electricity."""

    purchase: float
    pumping_per_year: float | None
    annual: float | None
    currency: str
    pumping_power_W: float
    budget_year: int | None = optional()  # of the published price; left out with the user's own
    heat_per_year: float | None = optional()  # paid less earned, like the next
    fluids_per_year: float | None = optional()
    payback_years: float | None = optional()
    annual_by_channel: float | None = optional()  # with the heat that end plates and uneven flow cost
    # `annual` less the positive figure that a design minimises.
    beyond_the_objective: float = unlisted(default=0.0)

    @property
    def for_streams(self) -> float:
        return (self.heat_per_year or 0.0) + (self.fluids_per_year or 0.0)


@dataclass(frozen=True)
class Moment:
    """`fouling_m2K_W` is both sides' mean; `pressure_drop_Pa` is the fouling side's, or the larger if both foul."""

    time_s: float
    heat_load_W: float
    fouling_m2K_W: float
    pressure_drop_Pa: float
    hot_pressure_drop_Pa: float
    cold_pressure_drop_Pa: float
    hot_outlet_C: float
    cold_outlet_C: float


@dataclass(frozen=True, kw_only=True)
class Result(CaseRecord):
    """A design ("optimal") or a rating ("rated"). docs/results.md explains every field."""

    area_m2: float
    units: int
    plates: int
    heat_load_W: float
    overall_coefficient_W_m2K: float
    clean_coefficient_W_m2K: float
    lmtd_K: float
    lmtd_correction: float
    direction: str = "counter"
    margin: float
    plate: PlateResult
    hot: SideResult
    cold: SideResult
    binding: tuple[Binding, ...] = ()
    solved: tuple[str, ...] = optional(())  # the case keys that a rating found
    chosen: dict[str, float] | None = optional()  # the free values of a design, in SI by their case keys
    other_answers: tuple[OtherAnswer, ...] = optional(())
    achieved: Achieved | None = optional()
    continuous_area_m2: float | None = optional()
    cost: Cost | None = optional()
    continuous_cost: float | None = optional()
    height_ratio_estimate: float | None = optional()
    taper_gain: float | None = optional()
    shortlist: tuple[ShortlistEntry, ...] = optional(())
    free_area_m2: float | None = optional()  # of the same design without a size
    alternatives: tuple[Alternative, ...] = optional(())
    second_opinion: SecondOpinion | None = optional()
    basis: str | None = optional()
    bases: Bases | None = optional()
    by_channel: ByChannel | None = optional()
    channel_kinds: tuple[ChannelKind, ...] = optional(())
    zones: tuple[ZoneResult, ...] = optional(())
    profile: tuple[Station, ...] = optional(())
    proof: Proof | None = optional()
    history: tuple[Moment, ...] = optional(())

    # The case keys that turn `case` into this very pack.
    decided: dict[str, Any] = unlisted(default_factory=dict)
    # What its kind of duty adds to the report's words on how far to trust it.
    cautions: tuple[str, ...] = unlisted(default=())
    # What its kind of duty keeps, to rate the pack again quickly.
    restart: Any = unlisted(default=None)

    @property
    def sides(self) -> dict[str, SideResult]:
        return {"hot": self.hot, "cold": self.cold}

    @property
    def needed_coefficient(self) -> float:
        """The k in service that would leave no margin."""
        return self.overall_coefficient_W_m2K / (1 + self.margin) if self.margin > -1 else math.inf

    @property
    def minimised(self) -> float:
        """The area or the cost, whichever the case's objective is. An annual cost is shifted so as to be positive."""
        if self.cost is None or self.case.design.objective == "area":
            return self.area_m2
        if self.case.design.objective == "purchase cost":
            return self.cost.purchase
        return (self.cost.annual or 0.0) - self.cost.beyond_the_objective

    @property
    def over_net_cost(self) -> float:
        """Turns a share of what was minimised into one of the annual cost, where free values earn money."""
        is_shifted = self.chosen and self.cost and self.case.design.objective == "annual cost"
        return self.minimised / abs(self.cost.annual) if is_shifted and self.cost and self.cost.annual else 1.0

    @property
    def objective_cost(self) -> float | None:
        """What is minimised, if that is a cost."""
        return None if self.case.design.objective == "area" else self.minimised
