"""Growth of a deposit by reaction and transport, and what it does to a channel.

The growth law is reconstructed from the symbol list of "Characteristics of plate heat exchangers with plates of
different form of corrugation in conditions of heat transfer surface fouling" (2019). It has not been checked
against a printed equation.
"""

from dataclasses import replace
from typing import NamedTuple

from phe_opt.physics.channel import Channel
from phe_opt.physics.fluids import GRAVITY, Liquid
from phe_opt.physics.ops import Num, exp

GAS_CONSTANT = 8.314462618
BOLTZMANN = 1.380649e-23
# A channel counts as blocked when this share of its gap is left. Its pressure drop is then over a hundredfold.
BLOCKED_GAP = 0.2


class DepositLaw(NamedTuple):
    transport: Num
    reaction: Num
    removal: Num
    activation_energy: Num
    molecule_radius: Num
    conductivity: Num


def with_deposit(channel: Channel, thickness: Num, conductivity: Num) -> Channel:
    """The channel with a layer on both walls, which narrows it, roughens it and resists the heat."""
    gap = channel.height - 2 * thickness
    return replace(
        channel,
        height=gap,
        section=channel.section * gap / channel.height,
        roughness=channel.roughness + thickness / (2 * gap),
        deposit_resistance=thickness / conductivity,
    )


def growth_terms(
    law: DepositLaw, liquid: Liquid, diameter: Num, film: Num, wall_shear: Num, surface_temperature: Num
) -> tuple[Num, Num]:
    """`laying` in m/s and `stripping` in 1/s, in dδ/dt = laying − stripping·δ.

    (dδ/dt)·d·ρ/μ = 1/[c_D·K_D^(2/3)·Pr^(1/3)/Nu + c_R·K_R·exp(E/RT)] − c_rm·Re*²·Pr·δ/d, with
    K_D = μ²·r_m/(T·ρ·k_B), K_R = τ/(ρ·d·g) and Re*² = τ·ρ·d²/μ².
    """
    density, viscosity = liquid.density, liquid.viscosity
    nusselt = film * diameter / liquid.conductivity
    diffusion = viscosity**2 * law.molecule_radius / (surface_temperature * density * BOLTZMANN)
    transport = law.transport * diffusion ** (2 / 3) * liquid.prandtl ** (1 / 3) / nusselt
    arrhenius = exp(law.activation_energy / (GAS_CONSTANT * surface_temperature))
    reaction = law.reaction * wall_shear / (density * diameter * GRAVITY) * arrhenius
    laying = viscosity / (density * diameter) / (transport + reaction)
    return laying, law.removal * wall_shear * liquid.prandtl / viscosity
