"""Nusselt numbers of a chevron channel from its wall friction ζ·ψ/Fx, before the wall-viscosity factor."""

import math

from phe_opt.physics.ops import Num, atan, log, smooth_max, sqrt

WALL_VISCOSITY_EXPONENT = 0.14
KARMAN_LOWEST_R = 170.0  # below it the buffer layer fills the channel


def reynolds_analogy(reynolds: Num, prandtl: Num, wall_friction: Num) -> Num:
    """Nu = 0.065·Re^(6/7)·(ζψ/Fx)^(3/7)·Pr^0.4, within 15 % on β 14–65°, γ 0.5–1.5, Re 100–25,000.

    Arsenyeva's geometry paper prints it without Fx; her Kármán-model paper, (12), has it.
    """
    return 0.065 * reynolds ** (6 / 7) * wall_friction ** (3 / 7) * prandtl**0.4


def shear_reynolds(reynolds: Num, wall_friction: Num) -> Num:
    """R = Re·√(ζψ/Fx)."""
    return reynolds * sqrt(wall_friction)


def sublayer_integral(prandtl: Num) -> Num:
    """φ = (1/u)·∫₀ᵘ dx/(1 + x³) in closed form. The paper's approximation (11) lacks a division by the cube root."""
    u = 6.8 * (prandtl * (0.03 / 6.8**2)) ** (1 / 3)
    root3 = math.sqrt(3)
    return (log((1 + u) ** 2 / (1 - u + u**2)) / 6 + (atan((2 * u - 1) / root3) + math.pi / 6) / root3) / u


def karman_analogy(shear_reynolds: Num, prandtl: Num) -> Num:
    """Arsenyeva's Kármán analogy (10), for Pr 0.5 to 10⁴ and R above 170.

    Below that there is no turbulent core. Its resistance is held at zero there, which keeps Nu positive for the
    solver; results in that region are flagged.
    """
    r = smooth_max(shear_reynolds, KARMAN_LOWEST_R, 1.0)
    core = log(r / 760) - 14450 / r**2 + 340 / r
    buffer = 1.85 * log((1 + 5 * prandtl) / (1 + 0.36 * prandtl))
    sublayer = 2.52 * prandtl * sublayer_integral(prandtl)
    return 0.131 * shear_reynolds * prandtl / (core + buffer + sublayer)
