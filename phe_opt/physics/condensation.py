"""Steam, with or without air, condensing as it flows down a channel.

The state is the pressure and `dryness`. Where the steam is wet, the dryness is the quality x. It goes on above 1 for
superheat and below 0 for subcooling. Vapour, air and condensate are in equilibrium. Masses and enthalpies are for one
kilogram of water, vapour and condensate together.

The methods are the textbook forms; the original papers were not consulted. They come from tubes and flat walls, and
have not been checked against measurements on a corrugated plate, so no range can be stated for one.
"""

from dataclasses import replace
from typing import NamedTuple

from phe_opt.physics.channel import Channel, ChannelFlow, channel_flow
from phe_opt.physics.fluids.liquid import GRAVITY, ZERO_CELSIUS, Liquid
from phe_opt.physics.fluids.steam import (
    AIR_GAS_CONSTANT,
    AIR_HEAT_CAPACITY,
    AIR_MOLAR_MASS_RATIO,
    Saturation,
    SaturationFit,
    subcooling,
)
from phe_opt.physics.ops import Num, exp, log, smooth_max, sqrt

CHISHOLM = 12.0  # his constant for a viscous liquid with a turbulent vapour
ISENTROPIC_EXPONENT = 1.135  # of saturated steam in equilibrium, which gives the lower speed of sound
# Widths in dryness over which the end and the start of condensation are rounded.
CORNER, DRY_CORNER = 2e-4, 4e-3
# A distribution zone's loss is taken at the density before it. The vapour expands, so the true pressure behind it is
# p·√(1 − 2·loss/p), and none is left where the loss is this share of p.
MOST_ZONE_SHARE = 0.5
LITTLE_HEAT = 2e4  # J/kg, about 1 % of the latent heat


class Mixture(NamedTuple):
    """`air` is kilograms for each of water substance; `gas` is the vapour with that air."""

    pressure: Num
    dryness: Num
    quality: Num
    air: Num
    temperature: Num
    enthalpy: Num
    saturation: Saturation
    gas: Liquid
    # Shares of the heat given up that cool the gas and the condensate, as the dew point falls with air.
    gas_cooling: Num
    liquid_cooling: Num
    glide: Num  # kelvin for each J/kg given up

    @property
    def has_air(self) -> bool:
        """Return whether the mixture holds air.

        If it does, `air` may be a symbol, which cannot be compared with zero.
        """
        return not (isinstance(self.air, float) and self.air == 0)

    @property
    def gas_share(self) -> Num:
        """Kilograms of vapour and air for each kilogram of water."""
        return self.quality + self.air

    @property
    def volume(self) -> Num:
        """The volume of gas and condensate together, in m³ for each kilogram of water."""
        return self.gas_share / self.gas.density + (1 - self.quality) / self.saturation.liquid.density

    @property
    def speed_of_sound(self) -> Num:
        """√(1.135·p/ρ) of the gas, in m/s."""
        return sqrt(ISENTROPIC_EXPONENT * self.pressure / self.gas.density)


def quality_of(dryness: Num) -> Num:
    """The dryness held between 0 and 1, with both corners rounded for the solver."""
    not_below_zero = smooth_max(dryness, 0.0, CORNER)
    # Scaled, so that the rounding at the dry end leaves the wet one at zero.
    return 1 - smooth_max(1 - not_below_zero, 0.0, DRY_CORNER) / smooth_max(1.0, 0.0, DRY_CORNER) + 1e-12


def vapour_fraction(quality: Num, air: Num) -> Num:
    """The vapour's share of the pressure, which is its mole fraction in the gas: x/(x + 0.622·air).

    >>> round(vapour_fraction(18.015, 28.965), 9)  # a kilomole of each
    0.5
    """
    return quality / (quality + AIR_MOLAR_MASS_RATIO * air)


def quality_at(vapour_fraction: float, air: float) -> float:
    """The quality at which the vapour has this share of the pressure. It inverts `vapour_fraction`."""
    return AIR_MOLAR_MASS_RATIO * air * vapour_fraction / (1 - vapour_fraction)


def dryness_of(small_quality: float) -> float:
    """The dryness that gives this quality near the wet end. It inverts the rounded corner of `quality_of`."""
    return small_quality - CORNER**2 / (4 * small_quality)


def mixture(fit: SaturationFit, log_pressure: Num, dryness: Num, air: Num | None, subcools: Num) -> Mixture:
    """The equilibrium state. `log_pressure` is ln(p/`fit.pressure`), and `air` is None for pure steam.

    With air, the temperature is the dew point at the vapour's partial pressure. Without air, a dryness below 0 is cold
    condensate if `subcools` is 1, and stays at saturation if it is 0.
    """
    pressure, quality = fit.pressure * exp(log_pressure), quality_of(dryness)
    not_below_zero = smooth_max(dryness, 0.0, CORNER)
    if air is None:
        state = fit.at(log_pressure)
        below_saturation = subcools * subcooling(state, (not_below_zero - dryness) * state.latent_heat)
        enthalpy = state.liquid_enthalpy + dryness * state.latent_heat
        return Mixture(
            pressure=pressure,
            dryness=dryness,
            quality=quality,
            air=0.0,
            temperature=state.temperature - below_saturation,
            enthalpy=enthalpy,
            saturation=state,
            gas=state.vapour,
            gas_cooling=0.0,
            liquid_cooling=0.0,
            glide=0.0,
        )
    fraction = vapour_fraction(quality, air)
    log_partial = log_pressure + log(fraction)
    state = fit.at(log_partial)
    gas_heat = quality * state.vapour.heat_capacity + air * AIR_HEAT_CAPACITY
    gas = state.vapour._replace(
        density=state.vapour.density + (1 - fraction) * pressure / (AIR_GAS_CONSTANT * state.temperature),
        heat_capacity=gas_heat / (quality + air),
    )
    dew_slope = fit.temperature_slope(log_partial) * (1 - fraction) / quality  # dT/dx
    liquid_heat = (1 - quality) * state.liquid.heat_capacity
    glide = dew_slope / (state.latent_heat + (gas_heat + liquid_heat) * dew_slope)
    enthalpy = (
        state.liquid_enthalpy
        + not_below_zero * state.latent_heat
        + air * AIR_HEAT_CAPACITY * (state.temperature - ZERO_CELSIUS)
    )
    return Mixture(
        pressure=pressure,
        dryness=dryness,
        quality=quality,
        air=air,
        temperature=state.temperature,
        enthalpy=enthalpy,
        saturation=state,
        gas=gas,
        gas_cooling=gas_heat * glide,
        liquid_cooling=liquid_heat * glide,
        glide=glide,
    )


def subcooled_share(first: Num, second: Num) -> Num:
    """The share of the way between two drynesses that lies below zero, with no division by their difference."""
    return (1 - (first + second) / (sqrt(first**2 + CORNER**2) + sqrt(second**2 + CORNER**2))) / 2


def wetted_perimeter(channel: Channel) -> Num:
    """The developed width of both walls, 2·W·Fx, in m."""
    return 2 * channel.section / channel.gap * channel.enlargement


def gravity_film(liquid: Liquid, gas_density: Num, first_loading: Num, second_loading: Num) -> Num:
    """Nusselt's coefficient for a laminar film that drains down a vertical wall, in W/(m²·K).

        locally, h = λ·[ρ_l·(ρ_l − ρ_g)·g/(3·μ·Γ)]^(1/3)

    The loading Γ is the condensate flow over the wetted perimeter, in kg/(m·s). The result is the mean over the length
    between two loadings, at a constant temperature difference.
    Range: a smooth laminar film and a vapour at rest. Waves raise the true coefficient.

    `ht.Nusselt_laminar` gives this for a wall 1 m high and 10 K below the steam, which ends with the loading shown:

    >>> round(gravity_film(Liquid(960, 4200, 2.8e-4, 0.68), 0.6, 0.0, 0.0288945), 1)
    6521.5
    """
    a, b = first_loading ** (1 / 3), second_loading ** (1 / 3)
    # The mean of Γ^(1/3) is 0.75·(b⁴ − a⁴)/(b³ − a³). Here b − a is cancelled, so that equal loadings are allowed.
    mean_root = 0.75 * (a + b) * (a**2 + b**2) / (a**2 + a * b + b**2)
    drainage = liquid.density * (liquid.density - gas_density) * GRAVITY / (3 * liquid.viscosity)
    return liquid.conductivity * drainage ** (1 / 3) / mean_root


def shear_film(all_liquid_film: Num, quality: Num, density_ratio: Num) -> Num:
    """Boyko and Kruzhilin's local coefficient for a film that the vapour drives, in W/(m²·K).

        h = h_liquid·√(1 + x·(ρ_l/ρ_g − 1))

    h_liquid is the plate's own coefficient with the whole flow as liquid, and `density_ratio` is ρ_l/ρ_g.
    `ht.Boyko_Kruzhilin` gives this ratio between x = 0.5 and x = 0:

    >>> round(shear_film(1.0, 0.5, 961), 3)
    21.932
    """
    return all_liquid_film * sqrt(1 + quality * (density_ratio - 1))


def condensing_film(gravity: Num, shear: Num) -> Num:
    """√(h_gravity² + h_shear²), which tends to the larger of the two coefficients.

    >>> condensing_film(3000, 4000)
    5000.0
    """
    return sqrt(gravity**2 + shear**2)


def effective_film(condensing: Num, liquid_film: Num, gas_film: Num, liquid_cooling: Num, gas_cooling: Num) -> Num:
    """The steam side's coefficient by Silver, Bell and Ghaly's method, in W/(m²·K).

        1/h = (1 − Z_l)/h_condensing + Z_l/h_liquid + Z_g/h_gas

    Z_l and Z_g are the shares of the heat that cool the condensate and the gas. The gas's heat crosses the gas film and
    then the condensate. Diffusion through the air is not modelled, so with much air the coefficient is too high.

    >>> round(effective_film(9000, 1000, 100, liquid_cooling=0.1, gas_cooling=0.03))  # 1/h = (1 + 1 + 3)·1e-4
    2000
    """
    return 1 / ((1 - liquid_cooling) / condensing + liquid_cooling / liquid_film + gas_cooling / gas_film)


def two_phase(liquid_alone: Num, gas_alone: Num, chisholm: Num = CHISHOLM) -> Num:
    """Lockhart and Martinelli's two-phase loss in Chisholm's form: Δp_l + C·√(Δp_l·Δp_g) + Δp_g.

    Δp_l and Δp_g are what each phase would lose if it flowed alone in the whole channel. The same sum serves for shear.

    >>> two_phase(100, 400)  # X = 1/2, so the liquid's loss is multiplied by 1 + 12/X + 1/X² = 29
    2900.0
    """
    return liquid_alone + chisholm * sqrt(liquid_alone * gas_alone) + gas_alone


def momentum_drop(flow: Num, section: Num, section_before: Num, first_volume: Num, second_volume: Num) -> Num:
    """The pressure spent on acceleration in homogeneous flow, in Pa. It is negative where condensing slows the flow.

        Δp = G²·[v1·(1/S² − 1/S_before²)/2 + (v2 − v1)/S²]

    The flow G first changes its section S without loss, and then its specific volume from v1 to v2.

    >>> momentum_drop(5, 0.5, 0.5, first_volume=10, second_volume=4)  # 10 kg/(m²·s) slows from 100 to 40 m/s
    -600.0
    """
    return flow**2 * (
        first_volume * (1 / section**2 - 1 / section_before**2) / 2 + (second_volume - first_volume) / section**2
    )


def vapour_velocity(state: Mixture, channel: Channel, flow: Num) -> Num:
    """The velocity of vapour and air over the whole section, in m/s. `flow` is the channel's water, in kg/s."""
    return flow * state.gas_share / (state.gas.density * channel.section)


def phases_alone(channel: Channel, state: Mixture, flow: Num) -> tuple[ChannelFlow, ChannelFlow]:
    """The condensate's flow and the gas's, each as if it had the channel to itself."""
    liquid = channel_flow(channel, state.saturation.liquid, flow * (1 - state.quality))
    return liquid, channel_flow(channel, state.gas, flow * state.gas_share)


class CellFlow(NamedTuple):
    """A short stretch of channel. `friction` is the loss that the whole channel would have in this cell's state."""

    middle: Mixture
    condensing: Num
    liquid_film: Num
    gas_film: Num
    friction: Num
    momentum: Num
    wall_shear: Num

    def film_and_glide(self, subcools: Num, first_dryness: Num, second_dryness: Num) -> tuple[Num, Num]:
        """The film coefficient, and how far the temperature falls with the heat given up."""
        middle = self.middle
        cooling, glide = middle.liquid_cooling, middle.glide
        if not middle.has_air:
            cooling = subcools * subcooled_share(first_dryness, second_dryness)
            glide = cooling / middle.saturation.liquid.heat_capacity
        return effective_film(self.condensing, self.liquid_film, self.gas_film, cooling, middle.gas_cooling), glide


def cell_flow(
    channel: Channel, before: Channel, first: Mixture, middle: Mixture, second: Mixture, flow: Num, chisholm: Num
) -> CellFlow:
    """Film coefficients and losses of a cell, from the states at its two ends and its middle.

    `flow` is the water in one channel, in kg/s. `before` is the channel of the cell upstream.
    """
    channel, liquid = replace(channel, law=channel.law.for_water()), middle.saturation.liquid
    liquid_alone, gas_alone = phases_alone(channel, middle, flow)
    all_liquid = channel_flow(channel, liquid, flow).isothermal_film
    loadings = [flow * (1 - state.quality) / wetted_perimeter(channel) for state in (first, second)]
    gravity = channel.film_multiplier * gravity_film(liquid, middle.gas.density, *loadings)
    return CellFlow(
        middle=middle,
        condensing=condensing_film(
            gravity, shear_film(all_liquid, middle.gas_share, liquid.density / middle.gas.density)
        ),
        liquid_film=all_liquid,
        gas_film=gas_alone.isothermal_film,
        friction=two_phase(liquid_alone.field_drop, gas_alone.field_drop, chisholm),
        momentum=(1 + middle.air) * momentum_drop(flow, channel.section, before.section, first.volume, second.volume),
        wall_shear=two_phase(liquid_alone.wall_shear, gas_alone.wall_shear, chisholm),
    )


def mean_glide(first: Mixture, second: Mixture, local_glide: Num) -> Num:
    """The fall of temperature for each J/kg given up between two states.

    With air, nearly all of the fall comes with the last of the vapour, so the glide in the middle of a long cell says
    nothing of it. Where next to no heat passes, and for pure steam, `local_glide` serves.
    """
    if not first.has_air:
        return local_glide
    fall, given_up = first.temperature - second.temperature, first.enthalpy - second.enthalpy
    return (fall * given_up + local_glide * LITTLE_HEAT**2) / (given_up**2 + LITTLE_HEAT**2)


def mean_difference(first: Num, second: Num, ntu: Num) -> Num:
    """A cell's mean temperature difference, from the differences at its ends.

    `ntu` is the logarithm of the first over the second, as the cell's conductance and capacity rates predict it. The
    result approximates the logarithmic mean, but is linear in the two differences, so that a pinch is an ordinary
    point. The error falls as the cells get shorter. For a difference that changes by a fifth it is 0.14 %:

    >>> round(mean_difference(12, 10, log(1.2)) / (2 / log(1.2)), 3)
    0.999
    """
    return second + (first - second) / (1 + ntu / 2 + sqrt(1 + ntu**2 / 4))


def cell_heat(conductance: Num, glide: Num, flow: Num, coolant_rate: Num, first: Num, second: Num) -> Num:
    """The heat in W that a cell passes to the coolant, given the temperature differences at its two ends.

    `conductance` is k·area and `coolant_rate` a capacity rate, both in W/K. `glide` is the fall of the steam's
    temperature for each J/kg that its `flow` gives up.
    """
    ntu = conductance * (glide / flow - 1 / coolant_rate)
    return conductance * mean_difference(first, second, ntu)
