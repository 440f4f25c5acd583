"""A second implementation of the water-to-water design, to check and time phe-opt against.

It shares no code with the package on purpose: the published equations are transcribed again, unsmoothed, and
solved by SciPy's SLSQP from many starts. `reference_rules` has what a material and a basis add.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import seuif97
from scipy.optimize import minimize

from scripts.references.reference_rules import (
    BASES,
    GAMMAS,
    MATERIALS,
    SHEETS,
    enlargement,
    factors,
    kept_strength,
    rule_usage,
)

WALL = 0.5e-3 / 16


def water(celsius: float) -> tuple[float, float, float, float]:
    """Density, heat capacity, viscosity and conductivity at 10 bar."""
    rho, cp, mu, conductivity = (seuif97.pt(1.0, celsius, number) for number in (2, 8, 24, 26))
    return rho, 1e3 * cp, mu, conductivity


def darcy(re: float, beta: float, gamma: float) -> float:
    p3 = math.exp(-math.pi * beta / 180 / gamma**2)
    p4 = (0.061 + (0.69 + math.tan(math.radians(beta))) ** -2.63) * (1 + (1 - gamma) * 0.9 * beta**0.01)
    a = (p4 * math.log((1 + beta / 10) / ((7 * p3 / re) ** 0.9 + 0.27e-5))) ** 16
    b = (37530 * math.exp(-0.15705 * beta) / re) ** 16
    return 8 * (((12 + math.pi * beta * gamma**2 / 3) / re) ** 12 + (a + b) ** -1.5) ** (1 / 12)


@dataclass(frozen=True)
class WaterDuty:
    """Load in W, (inlet, outlet) in °C, drops in Pa, sizes in m."""

    load: float
    hot: tuple[float, float]
    cold: tuple[float, float]
    drops: tuple[float, float]
    heights: str = "free"
    length: tuple[float, float] = (0.1, 4.0)
    width: tuple[float, float] = (0.1, 1.5)
    height: tuple[float, float] = (1.5e-3, 10e-3)
    # The papers' plates have no ports, and need no slenderness as their width is given.
    ports: bool = True
    port_over_width: float = 0.3
    fouling: float = 0.0
    material: str | None = None
    # Hot and cold, in bar gauge. They count only with a material.
    design_pressures: tuple[float, float] = (10.0, 10.0)
    basis: str = "published"
    # Minimised in place of the area, from the area of all plates, the sheet's thickness and the two pressure drops.
    price: Callable[[float, float, list[float]], float] | None = None

    def as_case(self) -> dict[str, Any]:
        case: dict[str, Any] = {"heat_load": f"{self.load!r} W", "design": {"heights": self.heights}}
        for side, (inlet, outlet), drop in zip(("hot", "cold"), (self.hot, self.cold), self.drops, strict=True):
            case[side] = {"fluid": "water", "inlet": f"{inlet!r} degC", "outlet": f"{outlet!r} degC"}
            case[side]["max_pressure_drop"] = f"{drop!r} Pa"
        case["cold"]["fouling"] = f"{self.fouling!r} m2*K/W"
        if not self.ports:
            case["plate"] = {
                name: [f"{end} m" for end in getattr(self, name)] for name in ("length", "width", "height")
            }
            case["plate"]["port"] = "none"
        if self.material:
            case.setdefault("plate", {})["material"] = self.material
            for side, pressure in zip(("hot", "cold"), self.design_pressures, strict=True):
                case[side]["design_pressure"] = f"{pressure!r} barg"
        if self.material or self.basis != "published":
            case["model"] = {"basis": self.basis}
        return case

    @property
    def design_pressure(self) -> float:
        """What a cold sheet must hold, in Pa gauge, for the hot one to hold the higher design pressure."""
        return 1e5 * max(self.design_pressures) / kept_strength(self.material or "316L", self.hot[0])

    @cached_property
    def streams(self) -> list[tuple[float, float, tuple[float, float, float, float]]]:
        return [
            (
                sum(ends) / 2,
                self.load / abs(seuif97.pt2h(1.0, ends[0]) - seuif97.pt2h(1.0, ends[1])) / 1e3,
                water(sum(ends) / 2),
            )
            for ends in (self.hot, self.cold)
        ]

    @cached_property
    def lmtd(self) -> float:
        first, second = self.hot[0] - self.cold[1], self.hot[1] - self.cold[0]
        return first if abs(first - second) < 1e-9 else (first - second) / math.log(first / second)


class Optimum(NamedTuple):
    """A local optimum. `x` holds the variables of `_descend`, and `thickness` is None without a material."""

    area: float
    x: np.ndarray
    thickness: float | None


def rate(
    duty: WaterDuty, sizes: list[float], channels: tuple[float, float], thickness: float | None = None
) -> tuple[float, float, list[float], list[float]]:
    """Area, k, pressure drops and port velocities for β, γ, length, width and the two heights.

    With a material, γ is the sheet's, and the sheet's `thickness` is needed.
    """
    beta, gamma, length, width, *heights = sizes
    fx = enlargement(gamma)
    wall = thickness / MATERIALS[duty.material].conductivity if duty.material else WALL
    film_factor, friction_factor = factors(duty.basis, beta)
    films, drops, port_speeds = [], [], []
    for (_, flow, (rho, cp, mu, conductivity)), b, n in zip(duty.streams, heights, channels, strict=True):
        w = flow / (rho * n * width * b)
        re = rho * w * 2 * b / mu
        own_gamma = 2 * b / _pitch(sizes) if duty.material else gamma
        zeta = darcy(re, beta, own_gamma)
        psi = max(re * math.tan(math.radians(beta)) ** 1.75 / 380, 1) ** (-0.15 * math.sin(math.radians(beta)))
        nusselt = 0.065 * re ** (6 / 7) * (psi * zeta / fx) ** (3 / 7) * (cp * mu / conductivity) ** 0.4
        films.append(film_factor * nusselt * conductivity / (2 * b))
        port_speeds.append(flow / (rho * math.pi * (duty.port_over_width * width) ** 2 / 4) if duty.ports else 0.0)
        zones = 38 * darcy(re, 65, own_gamma) / darcy(2700, 65, own_gamma)
        channel_drop = (zeta * length / (4 * b) + zones) * rho * w**2
        drops.append(friction_factor * channel_drop + 0.65 * rho * port_speeds[-1] ** 2)
    corrected = films
    means = [stream[0] for stream in duty.streams]
    for _ in range(4):
        k = 1 / (1 / corrected[0] + 1 / corrected[1] + wall + duty.fouling)
        walls = [means[i] + (means[1 - i] - means[i]) * k / corrected[i] for i in (0, 1)]
        corrected = [films[i] * (duty.streams[i][2][2] / seuif97.pt(1.0, walls[i], 24)) ** 0.14 for i in (0, 1)]
    k = 1 / (1 / corrected[0] + 1 / corrected[1] + wall + duty.fouling)
    return (sum(channels) - 1) * length * width * fx / 0.85, k, drops, port_speeds


def _pitch(sizes: list[float]) -> float:
    """The one pitch of a sheet whose depth is the mean of the two heights."""
    _, gamma, _, _, hot_height, cold_height = sizes
    return (hot_height + cold_height) / gamma


def _descend(
    duty: WaterDuty, start: np.ndarray, bounds: np.ndarray, pack: tuple[int, int] | None, thickness: float | None
) -> Optimum | None:
    """SLSQP on the logarithms of the six sizes and, without a `pack`, of the mean channels a side.

    The last variable, without a `pack`, is half the difference between the sides' channels.
    """
    cache: dict[bytes, tuple[float, list[float], list[float]]] = {}

    def figures(x: np.ndarray) -> tuple[float, list[float], list[float]]:
        if (key := x.tobytes()) not in cache:
            sizes = np.exp(x).tolist()
            area, k, drops, ports = rate(duty, sizes[:6], pack or (sizes[6] + x[7], sizes[6] - x[7]), thickness)
            slack = [math.log(allowed / drop) for allowed, drop in zip(duty.drops, drops, strict=True)]
            ties = {"free": [], "equal": [x[4] - x[5]], "balanced": [slack[0] - slack[1]]}[duty.heights]
            slack.append(math.log(k * area * duty.lmtd / duty.load))
            if duty.ports:
                slack += [math.log(6 / max(ports)), x[2] - x[3] - math.log(1.5), math.log(5) - x[2] + x[3]]
            if duty.material:
                gaps = sizes[4], sizes[5]
                usage = rule_usage(duty.material, duty.design_pressure, sizes[0], _pitch(sizes[:6]), gaps, thickness)
                slack += [-math.log(used) for used in usage.values()]
            working_plates = (sum(pack) if pack else 2 * sizes[6]) - 1
            all_plates = area * (working_plates + 2) / working_plates
            least = duty.price(all_plates, thickness or 0.5e-3, drops) if duty.price else area
            cache[key] = math.log(least), slack, ties
        return cache[key]

    constraints = [{"type": "ineq", "fun": lambda x: figures(x)[1]}]
    constraints += [{"type": "eq", "fun": lambda x: figures(x)[2]}] if duty.heights != "free" else []
    x = minimize(lambda x: figures(x)[0], start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-8).x
    log_area, slack, ties = figures(x)
    feasible = min(slack) > -1e-6 and all(abs(tie) < 1e-6 for tie in ties)
    return Optimum(math.exp(log_area), x, thickness) if feasible else None


def _bounds(duty: WaterDuty, odd_channel: bool = True) -> np.ndarray:
    sizes = np.log([(14, 65), GAMMAS, duty.length, duty.width, duty.height, duty.height, (1, 349.5)])
    return np.vstack([sizes, (-0.5, 0.5) if odd_channel else (0, 0)])


def fractional_optima(duty: WaterDuty, starts: int = 8, odd_channel: bool = True) -> list[Optimum]:
    """The distinct local optima in fractions of plates, least area first. Each sheet has its own `starts`.

    Without the `odd_channel`, the two sides have the same number of channels.
    """
    bounds, generator = _bounds(duty, odd_channel), np.random.default_rng(0)
    optima: list[Optimum] = []
    for thickness in SHEETS if duty.material else [None]:
        areas: list[float] = []
        for draw in generator.random((starts, 8)):
            start = bounds[:, 0] + draw * (bounds[:, 1] - bounds[:, 0])
            found = _descend(duty, start, bounds, None, thickness)
            if found and all(abs(found.area / area - 1) > 1e-4 for area in areas):
                areas.append(found.area)
                optima.append(found)
    return sorted(optima, key=lambda optimum: optimum.area)


def least_area(duty: WaterDuty, starts: int = 8) -> float | None:
    """The least area in whole plates, or None if no start finds a design.

    Balanced gaps in a real material get equal channels, and may need at most ten times the area of free gaps.
    """
    bounds, odd_channel = _bounds(duty)[:6], not (duty.material and duty.heights == "balanced")
    areas: list[float] = []
    for area, x, thickness in fractional_optima(duty, starts, odd_channel):
        # Whole plates only add area, so the optima of the other sheets need not all be rounded.
        if duty.material and areas and area > min(areas):
            break
        n = math.floor(math.exp(x[6]))
        near = [(hot, cold) for hot in range(n - 1, n + 3) for cold in range(n - 1, n + 3) if abs(hot - cold) <= 1]
        for pack in near if odd_channel else [(hot, cold) for hot, cold in near if hot == cold]:
            if min(pack) >= 1 and sum(pack) < 700 and (found := _descend(duty, x[:6], bounds, pack, thickness)):
                areas.append(found.area)
    if areas and not odd_channel and min(areas) > 10 * (least_area(replace(duty, heights="free"), starts) or math.inf):
        return None
    return min(areas, default=None)


def random_duty(seed: int) -> WaterDuty:
    """1 kW to 100 MW, approaches from 1 K, flow ratios to 1:15; the height modes take turns."""
    generator = random.Random(seed)

    def between(low: float, high: float) -> float:
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    larger = between(8, 70)
    drop, rise = generator.sample([larger, larger / between(1, 15)], 2)
    cold_inlet = generator.uniform(5, 60)
    hot_inlet = cold_inlet + larger + between(1, 40)
    return WaterDuty(
        load=between(1e3, 1e8),
        hot=(hot_inlet, hot_inlet - drop),
        cold=(cold_inlet, cold_inlet + rise),
        drops=(between(1e4, 1.5e5), between(1e4, 1.5e5)),
        heights=("free", "equal", "balanced")[seed % 3],
        fouling=generator.choice([0.0, 0.0, 5e-5]),
    )


def random_pressed_duty(seed: int) -> WaterDuty:
    """`random_duty` with a material, design pressures of 6 to 40 barg and a basis.

    Any 54 seeds in a row have every combination of height mode, basis and material.
    """
    generator = random.Random(f"pressures {seed}")
    higher = math.exp(generator.uniform(math.log(6), math.log(40)))
    hot, cold = generator.sample([higher, generator.uniform(6, higher)], 2)
    return replace(
        random_duty(seed),
        basis=BASES[seed // 3 % 3],
        material=list(MATERIALS)[seed // 9 % 6],
        design_pressures=(round(hot, 1), round(cold, 1)),
    )
