"""Growth of a deposit by reaction and transport, and what it does to a channel.

The growth law is reconstructed from the symbol list of "Characteristics of plate heat exchangers with plates of
different form of corrugation in conditions of heat transfer surface fouling" (2019). It has not been checked
against a printed equation.
"""

from dataclasses import replace
from typing import NamedTuple

from phe_opt.physics.channel import Channel
from phe_opt.physics.fluids.liquid import GRAVITY, Liquid
from phe_opt.physics.ops import Num, exp

GAS_CONSTANT = 8.314462618
BOLTZMANN = 1.380649e-23
# A channel counts as blocked when this share of its gap is left. Its pressure drop is then over a hundredfold.
BLOCKED_GAP = 0.2


class DepositLaw(NamedTuple):
    """The constants of `growth_terms`: c_D, c_R, c_rm, E in J/mol and r_m in m; and the deposit's λ in W/(m·K)."""

    transport: Num
    reaction: Num
    removal: Num
    activation_energy: Num
    molecule_radius: Num
    conductivity: Num


def with_deposit(channel: Channel, thickness: Num, conductivity: Num) -> Channel:
    """The channel with a layer δ on both walls: the gap is b − 2δ, the roughness gains δ, and the resistance is δ/λ.

    >>> from phe_opt.physics.laws.generalised import GeneralisedLaw
    >>> clean = Channel(GeneralisedLaw(), 4e-3, 1e-3, 1.0, angle=60, gamma=0.6, enlargement=1.2)
    >>> fouled = with_deposit(clean, thickness=0.5e-3, conductivity=2.0)
    >>> fouled.gap, fouled.section, fouled.deposit_resistance
    (0.003, 0.00075, 0.00025)
    """
    gap = channel.gap - 2 * thickness
    return replace(
        channel,
        gap=gap,
        section=channel.section * gap / channel.gap,
        roughness=channel.roughness + thickness / (2 * gap),
        deposit_resistance=thickness / conductivity,
    )


def growth_terms(
    law: DepositLaw, liquid: Liquid, diameter: Num, film: Num, wall_shear: Num, surface_temperature: Num
) -> tuple[Num, Num]:
    """The rates of laying down, in m/s, and of stripping, in 1/s, in dδ/dt = laying − stripping·δ.

        (dδ/dt)·d·ρ/μ = 1/[c_D·K_D^(2/3)·Pr^(1/3)/Nu + c_R·K_R·exp(E/(R·T))] − c_rm·Re*²·Pr·δ/d
        K_D = μ²·r_m/(T·ρ·k_B)        K_R = τ/(ρ·d·g)        Re*² = τ·ρ·d²/μ²

    T is the temperature of the deposit's surface, in kelvin.
    Range: none is stated. The constants belong to one liquid, and have to be fitted to it.
    Source: reconstructed; see the top of this file.

    By hand, for reaction alone with E = 0: laying = μ·g/(c_R·τ), and stripping = c_rm·τ·Pr/μ.

    >>> law = DepositLaw(0, reaction=1e6, removal=1e-10, activation_energy=0, molecule_radius=1e-10, conductivity=1)
    >>> rates = growth_terms(law, Liquid(1000, 4000, 1e-3, 0.5), 0.008, 10_000, wall_shear=10, surface_temperature=350)
    >>> [f"{rate:.4g}" for rate in rates]
    ['9.807e-10', '8e-06']
    """
    density, viscosity = liquid.density, liquid.viscosity
    nusselt = film * diameter / liquid.conductivity
    diffusion = viscosity**2 * law.molecule_radius / (surface_temperature * density * BOLTZMANN)
    transport = law.transport * diffusion ** (2 / 3) * liquid.prandtl ** (1 / 3) / nusselt
    arrhenius = exp(law.activation_energy / (GAS_CONSTANT * surface_temperature))
    reaction = law.reaction * wall_shear / (density * diameter * GRAVITY) * arrhenius
    laying = viscosity / (density * diameter) / (transport + reaction)
    return laying, law.removal * wall_shear * liquid.prandtl / viscosity
