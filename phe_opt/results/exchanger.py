"""The result for one exchanger on one duty, and its parts."""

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
    """The outcome of `design(case, prove=True)`, which is `result.proof`, or `error.proof` if no design is found.

    Attributes
    ----------
    lower_bound_m2 : float or None
        No whole pack within the case's limits has less area than this, in m². That holds even if `proven` is false. The
        bound is None if it is proven that no design exists.
    gap : float or None
        The share 1 − bound/area. It is None without a design.
    proven : bool
        With a design, whether the gap is within the one asked for. Without one, whether it is shown that none exists.
    coverage : str
        The bounds that were searched, as a sentence.
    asked_gap : float
        For internal use: the gap that was asked for, as a share.
    obstacle : str or None
        For internal use: what stopped the proof, which is "time", "memory" or "uneven flow".

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> result = phe_opt.design(case, prove=True, gap=0.2)
    >>> result.proof.lower_bound_m2 <= result.area_m2
    True
    """

    lower_bound_m2: float | None
    gap: float | None
    proven: bool
    asked_gap: float = unlisted()
    coverage: str = ""
    obstacle: Obstacle | None = unlisted(default=None)

    @property
    def why_not(self) -> str:
        """Return a sentence that says what stopped the proof, or an empty text if nothing did."""
        return _WHY_NOT[self.obstacle] if self.obstacle else ""


@dataclass(frozen=True)
class Layout:
    """The outline and the waves that a drawing adds to a plate's sizes.

    There is a wave for each zone, or none if the pitch is not known.
    """

    outline: Outline
    waves: tuple[Wave, ...]
    thickness: float


@dataclass(frozen=True, kw_only=True)
class PlateResult:
    """The plate of a result, which is `result.plate`.

    A size is None where a catalogue does not give it, or where the plates of the two sides differ in it. The gaps are
    in `result.hot` and `result.cold`.

    Attributes
    ----------
    angle_deg : float or None
        The corrugation angle β from the direction of flow, in degrees. A mixed pack has the mean of its channels.
    gamma : float or None
        The corrugation aspect γ, which is 2·depth/pitch. With a material, it is that of the sheet.
    length_m, width_m : float or None
        The length of the corrugated field and the width of the channel, in m.
    port_m : float or None
        The diameter of the ports, in m. It is None if the ports are not counted.
    enlargement : float or None
        The area of the corrugated surface over its projected area.
    area_m2 : float
        The heat-transfer area of one plate, in m².
    profile : str
        The shape of the corrugation, "sinusoidal" or "triangular".
    hot_type, cold_type : str or None
        The name of the catalogue plate on each side.
    size : str or None
        The standard size, such as "DN100".
    steam_port_m, least_steam_port_m : float or None
        The diameter of a condenser's inlet port, and the least one that keeps the allowed vapour velocity, in m.
    material : str or None
        The material of the sheet. The next four attributes go with a material.
    thickness_m : float or None
        The thickness of the sheet, in m.
    pitch_m : float or None
        The pitch of the sheet's corrugation, in m.
    max_pressure_Pa : float or None
        The gauge pressure that the sheet holds by the screening rule, in Pa. A brazed plate has none.
    mass_kg : float or None
        The mass of one whole plate as it is drawn, in kg.
    layout : Layout or None
        For internal use: the outline and the waves that a drawing shows.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> plate = phe_opt.rate(phe_opt.load_case(files("phe_opt") / "examples" / "rate.toml")).plate
    >>> round(plate.angle_deg), round(plate.length_m, 3), round(plate.area_m2, 2)
    (60, 0.6, 0.18)
    """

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
    max_pressure_Pa: float | None = optional()
    mass_kg: float | None = optional()
    layout: Layout | None = unlisted(default=None)


@dataclass(frozen=True, kw_only=True)
class SideResult:
    """One stream in its channels, which is `result.hot` or `result.cold`.

    Flows are those of all units together. In a mixed pack the figures are means, but the wall shear is the lowest.

    Attributes
    ----------
    fluid : str
        The name of the fluid.
    channels : int
        The number of this side's channels in one unit, over all its passes.
    passes : int
        The number of passes.
    height_m : float
        The gap of a channel, in m.
    pitch_m : float or None
        The pitch of the corrugation, in m, if it is known.
    flow_kg_s : float
        The mass flow, in kg/s.
    volume_flow_m3_s : float or None
        The volume flow of a liquid at its inlet temperature, in m³/s.
    pressure_Pa : float
        The absolute pressure at the inlet, in Pa. If the case gives none for a liquid, it is the assumed one.
    pressure_is_assumed : bool
        For internal use: whether the case leaves that pressure out.
    inlet_C, outlet_C, wall_C : float
        The temperatures of the inlet and the outlet, and the mean temperature of the wall on this side, in °C.
    velocity_m_s : float
        The velocity in a channel, in m/s. Steam has that of its vapour at the inlet.
    reynolds, prandtl : float
        The Reynolds and Prandtl numbers. Steam has Re of its vapour at the inlet, and Pr of its condensate.
    film_coefficient_W_m2K : float
        The film coefficient, in W/(m²·K).
    fouling_m2K_W : float
        The fouling resistance, in m²·K/W.
    wall_shear_Pa : float
        The shear stress at the wall, in Pa.
    pressure_drop_Pa : float
        The whole pressure drop, in Pa, which is the sum of the next three.
    field_pressure_drop_Pa, zone_pressure_drop_Pa, port_pressure_drop_Pa : float
        The drops in the corrugated field, in the distribution zones and in the ports, in Pa.
    max_pressure_drop_Pa : float or None
        The drop that the case allows, in Pa.
    port_velocity_m_s : float
        The velocity in a port, in m/s.
    gamma : float or None
        With a material: this channel's own aspect γ, which is 2·gap/pitch.
    design_pressure_Pa : float or None
        With a material: the gauge pressure that this side must hold, in Pa.
    outlet_quality : float or None
        For steam: the share of the mass flow that leaves as vapour.
    inlet_pressure_Pa : float or None
        For steam: the absolute pressure at the inlet, in Pa.
    recovered_pressure_Pa : float or None
        For steam: the pressure that it regains as it slows down, in Pa. This is already taken off the field's drop.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> hot = phe_opt.rate(phe_opt.load_case(files("phe_opt") / "examples" / "rate.toml")).hot
    >>> hot.channels, round(hot.flow_kg_s, 1), round(hot.outlet_C)
    (25, 3.7, 30)
    """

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
    volume_flow_m3_s: float | None = optional()
    gamma: float | None = optional()
    design_pressure_Pa: float | None = optional()
    outlet_quality: float | None = optional()
    inlet_pressure_Pa: float | None = optional()
    recovered_pressure_Pa: float | None = optional()


@dataclass(frozen=True)
class Binding:
    """A limit that holds a design back, as `result.binding` lists it.

    Attributes
    ----------
    input : str
        The case key of the limit. A key is listed twice if both its ends bind. After `solve`, a limit that you added
        to the model is "constraint.NAME".
    elasticity : float
        The change of the area, or of the cost that is minimised, in per cent, if `value` is one per cent higher.
    bound : str
        The end that binds: "min", "max", or "fixed" where the case gives one value.
    value : float
        The value of the limit, in SI, with an angle in degrees.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> limits = {limit.input: limit for limit in phe_opt.design(case).binding}
    >>> drop = limits["cold.max_pressure_drop"]
    >>> drop.bound, round(drop.value), round(drop.elasticity, 1)
    ('max', 50000, -0.2)
    """

    input: str
    elasticity: float
    bound: str  # "min", "max" or "fixed"
    value: float


@dataclass(frozen=True)
class Achieved:
    """The load, outlets and drops that the pack reaches when only the inlets and flows are imposed."""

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
    units: int | None = optional()  # where they may differ from the result's


@dataclass(frozen=True)
class ShortlistEntry:
    """One of the best choices of a size and a number of units.

    `plates` are those of one unit, and `area_m2` is that of all. The cheapest choice has a `relative_price` of 1.
    """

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
    """The same pack on the same duty, on one basis of the correlation. The drops are None where it chokes or blocks."""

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
    """The state at one place along the flow. `position` is the share of the way from the hot inlet."""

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
    """The flow of a liquid in one zone. The Nusselt number does not include the wall factor."""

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
    """The price and the yearly costs of an exchanger, which are `result.cost`.

    Money is in `currency`. With several duties the figures are weighted means or, if the duties are linked, sums.

    Attributes
    ----------
    purchase : float
        The price of all units together.
    pumping_per_year : float or None
        The yearly cost of the pumps' electricity. It is None without a price of electricity.
    annual : float or None
        The whole yearly cost: the annuity of the purchase, the pumping, and any heat and fluids. It is None without a
        price of electricity.
    currency : str
        The name of the currency.
    pumping_power_W : float
        The power that the pumps draw for the exchanger's pressure drops, in W.
    budget_year : int or None
        The year of the published price. It is None if the case gives its own price.
    heat_per_year, fluids_per_year : float or None
        With prices on a stream: what is paid less what is earned in a year, for the heat and for the fluids.
    payback_years : float or None
        The years, without interest, in which the net earnings return the purchase. It is None without net earnings.
    annual_by_channel : float or None
        The annual cost with the heat that end plates and uneven flow lose.
    beyond_the_objective : float
        For internal use: `annual` less the positive figure that a design minimises.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> prices = {"currency": "EUR", "frame_price": 2000, "area_price": 300}
    >>> cost = phe_opt.design(phe_opt.load_case(case, {"cost": prices})).cost
    >>> round(cost.purchase, -3), cost.currency, cost.annual
    (5000.0, 'EUR', None)
    """

    purchase: float
    pumping_per_year: float | None
    annual: float | None
    currency: str
    pumping_power_W: float
    budget_year: int | None = optional()
    heat_per_year: float | None = optional()
    fluids_per_year: float | None = optional()
    payback_years: float | None = optional()
    annual_by_channel: float | None = optional()
    beyond_the_objective: float = unlisted(default=0.0)

    @property
    def for_streams(self) -> float:
        """Return what is paid less what is earned in a year, for the heat and the fluids together."""
        return (self.heat_per_year or 0.0) + (self.fluids_per_year or 0.0)


@dataclass(frozen=True)
class Moment:
    """The state of a fouling pack at one time, as a `history` lists it.

    Attributes
    ----------
    time_s : float
        The time since the pack was clean, in s.
    heat_load_W : float
        The heat load, in W.
    fouling_m2K_W : float
        The fouling resistance of both sides together, as a mean over the plate, in m²·K/W.
    pressure_drop_Pa : float
        The pressure drop of the side that fouls, or the larger one if both do, in Pa.
    hot_pressure_drop_Pa, cold_pressure_drop_Pa : float
        The pressure drop of each side, in Pa.
    hot_outlet_C, cold_outlet_C : float
        The outlet temperature of each side, in °C.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> last = phe_opt.foul(phe_opt.load_case(files("phe_opt") / "examples" / "foul.toml")).history[-1]
    >>> print(f"{last.heat_load_W / 1e6:.1f} MW after {last.time_s / 86400:.0f} days")
    1.2 MW after 120 days
    """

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
    """An exchanger on its duty, as `design`, `rate` and `solve` return it.

    A result cannot be changed. Its attributes are its JSON keys, and `to_dict()` gives the JSON. Numbers are in SI with
    the unit in the name, and shares are fractions: 0.1 is 10 %. An attribute that does not apply is None or empty, and
    so is a figure that a stand-in only assumes. `print(result)` gives a short summary. docs/results.md says more.

    Attributes
    ----------
    status : str
        "optimal" for a design, and "rated" for a rating.
    name : str
        The name of the case.
    area_m2 : float
        The heat-transfer area of all units together, in m². The two end plates of a unit do not count.
    units : int
        The number of identical units in parallel.
    plates : int
        The number of plates in one unit.
    heat_load_W : float
        The heat load, in W.
    overall_coefficient_W_m2K, clean_coefficient_W_m2K : float
        The overall heat-transfer coefficient k with and without fouling, in W/(m²·K).
    lmtd_K : float
        The logarithmic mean temperature difference for the `direction`, in K. A condenser has its true mean difference.
    lmtd_correction : float
        The factor on `lmtd_K` for unequal passes. It is 1 with equal passes.
    direction : str
        The direction of flow, "counter" or "parallel".
    margin : float
        The share of spare area: k·area·LMTD·correction divided by the duty, minus one. It is 0 if no duty is stated.
        For a condenser it says how much longer the plate is than the duty needs.
    plate : PlateResult
        The plate's sizes and its sheet.
    hot, cold : SideResult
        The channels, flow, temperatures and pressure drop of each side.
    warnings : tuple of Notice
        The reasons to trust the result less, each with a stable `code` and a `message`.
    assumptions : tuple of str
        Sentences that say what was assumed for keys that the case leaves out.
    solver : SolverInfo
        The `name` and the `version` of the solver.
    case : Case
        The case that this result answers. It is not in the JSON.
    binding : tuple of Binding
        The limits that hold a design back, the strongest first.
    solved : tuple of str
        The case keys that a rating solved for, such as "hot.flow".
    chosen : dict or None
        The free values that a design chose, by their case keys, in SI with temperatures in K.
    other_answers : tuple of OtherAnswer
        Other states of the pack that have the stated values too, each with its load, flows, temperatures and drops.
    achieved : Achieved or None
        On a stated duty: the load, outlets and drops that the pack reaches when only its inlets and flows are given.
    continuous_area_m2 : float or None
        The area of the optimum with fractions of plates, in m². `binding` belongs to that optimum.
    cost : Cost or None
        The price and the yearly costs, if the case has a table `cost` or a cost as its objective.
    continuous_cost : float or None
        With a cost as the objective: that cost with fractions of plates, in the case's currency.
    height_ratio_estimate : float or None
        The best ratio of the hot gap to the cold gap, as a formula in closed form estimates it.
    taper_gain : float or None
        The share of the objective that a condenser's tapered plate saves against the best constant section.
    shortlist : tuple of ShortlistEntry
        With a size or a range of units: the best three, the cheapest first, and then the best single unit if it is
        not among them. Each has `size`, `units`, `plates`, `area_m2` and `relative_price`.
    free_area_m2 : float or None
        With a size: the area of the same design without it, in as many units, in m².
    alternatives : tuple of Alternative
        The other options that were tried, such as catalogue plates, each with `label`, `area_m2` and `plates`.
    second_opinion : SecondOpinion or None
        The k, margin and pressure drops of this pack under Martin's correlation.
    basis : str or None
        The basis on which the generalised correlation was used: "published", "typical" or "cautious".
    bases : Bases or None
        The margin and the pressure drops of this pack on each of those three bases.
    by_channel : ByChannel or None
        The load, shortfall, margin and outlets with end plates and uneven flow. All other figures are for even flow.
    channel_kinds : tuple of ChannelKind
        The count, the shares of flow and the k of each kind of channel in a mixed pack.
    zones : tuple of ZoneResult
        The sizes of each zone of a zoned plate and, for a liquid, its Reynolds number, friction and Nusselt number.
    profile : tuple of Station
        The temperatures of a condenser along the plate, with the steam's pressure, quality and velocity.
    proof : Proof or None
        The lower bound on the area, if `design` was asked to prove it.
    history : tuple of Moment
        The state of a fouling pack at each step of its campaign.
    decided : dict
        For internal use: the settings that turn `case` into this very pack, which `save` writes.
    cautions : tuple of str
        For internal use: sentences that the report adds on how far to trust this kind of exchanger.
    restart : object
        For internal use: what the kind of duty keeps in order to rate the pack again quickly.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> result = phe_opt.design(case)
    >>> result.status, round(result.area_m2), round(result.lmtd_K), round(result.cold.outlet_C)
    ('optimal', 10, 20, 70)
    """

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
    solved: tuple[str, ...] = optional(())
    chosen: dict[str, float] | None = optional()
    other_answers: tuple[OtherAnswer, ...] = optional(())
    achieved: Achieved | None = optional()
    continuous_area_m2: float | None = optional()
    cost: Cost | None = optional()
    continuous_cost: float | None = optional()
    height_ratio_estimate: float | None = optional()
    taper_gain: float | None = optional()
    shortlist: tuple[ShortlistEntry, ...] = optional(())
    free_area_m2: float | None = optional()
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

    decided: dict[str, Any] = unlisted(default_factory=dict)
    cautions: tuple[str, ...] = unlisted(default=())
    restart: Any = unlisted(default=None)

    @property
    def sides(self) -> dict[str, SideResult]:
        """Return `hot` and `cold` by the names of their sides."""
        return {"hot": self.hot, "cold": self.cold}

    @property
    def needed_coefficient(self) -> float:
        """Return the k in service that would leave no margin, in W/(m²·K)."""
        return self.overall_coefficient_W_m2K / (1 + self.margin) if self.margin > -1 else math.inf

    @property
    def minimised(self) -> float:
        """Return the area or the cost, whichever is the case's objective. An annual cost is shifted to be positive."""
        if self.cost is None or self.case.design.objective == "area":
            return self.area_m2
        if self.case.design.objective == "purchase cost":
            return self.cost.purchase
        return (self.cost.annual or 0.0) - self.cost.beyond_the_objective

    @property
    def over_net_cost(self) -> float:
        """Return the factor that turns a share of `minimised` into a share of the annual cost.

        The factor differs from 1 only where the heat and the fluids of free values shift the annual cost.
        """
        is_shifted = self.chosen and self.cost and self.case.design.objective == "annual cost"
        return self.minimised / abs(self.cost.annual) if is_shifted and self.cost and self.cost.annual else 1.0

    @property
    def objective_cost(self) -> float | None:
        """Return `minimised` if the case's objective is a cost, and otherwise None."""
        return None if self.case.design.objective == "area" else self.minimised
