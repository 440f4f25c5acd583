"""What the equations need to know of a liquid, and water by IAPWS-IF97."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import seuif97

from phe_opt.message import Message
from phe_opt.physics.ops import Num
from phe_opt.quantities import units

ZERO_CELSIUS = 273.15
GRAVITY = 9.80665
DEFAULT_PRESSURE = 1e6


def to_celsius(kelvin: Num) -> Num:
    """Rounded so that a stated temperature comes back as it was written."""
    celsius = kelvin - ZERO_CELSIUS
    return round(celsius, 10) if isinstance(celsius, float) else celsius


class Liquid(NamedTuple):
    """Properties at one temperature."""

    density: Num
    heat_capacity: Num
    viscosity: Num
    conductivity: Num

    @property
    def prandtl(self) -> Num:
        return self.heat_capacity * self.viscosity / self.conductivity

    def wall_property(self, by_prandtl: bool) -> Num:
        """The property whose ratio between bulk and wall corrects a film coefficient."""
        return self.prandtl if by_prandtl else self.viscosity


class Edge(NamedTuple):
    """Where a fluid's range ends, and what it does beyond: "would freeze", say."""

    temperature: float
    beyond: str
    is_boiling: bool = False
    is_critical: bool = False


def boiling_edge(temperature: float, pressure: float) -> Edge:
    """The end of a liquid's range where it boils at this absolute pressure."""
    return Edge(temperature, Message("would boil at {pressure}", pressure=units.PRESSURE.of(pressure)), is_boiling=True)


class Fluid(ABC):
    """A liquid between two temperatures. A new kind sets the three attributes and gives `_properties`."""

    name: str
    coldest: Edge
    hottest: Edge
    # Properties outside these temperatures are extrapolated.
    data_range: tuple[float, float] = (0.0, math.inf)
    # False for a solution that may freeze or crystallise somewhere within its range.
    knows_freezing: bool = True
    # "water", "seawater", "glycol" or "oil". It is empty where the name says nothing certain.
    chemistry: str = ""
    # What was taken for granted in reading the fluid's name, as a sentence.
    assumption: str = ""
    # For a code that the trade reads as another substance, a sentence that says so.
    misreading: str = ""

    def vapour_pressure(self, temperature: float) -> float:
        """Return the vapour pressure in Pa, or zero for a fluid whose vapour pressure is not known."""
        return 0.0

    def assumed_pressure(self, temperature: float) -> float:
        """What stands in for a pressure that is not given: 10 bar, or enough to keep it liquid at `temperature`."""
        return max(DEFAULT_PRESSURE, 1.01 * self.vapour_pressure(temperature))

    @abstractmethod
    def _properties(self, temperature: float) -> Liquid: ...

    def at(self, temperature: float) -> Liquid:
        """Properties, held at the edge's values outside the range so that an iteration may pass through."""
        return self._properties(self._within_range(temperature))

    def _within_range(self, temperature: float) -> float:
        return min(max(temperature, self.coldest.temperature), self.hottest.temperature)

    def _heat_capacity(self, temperature: float) -> float:
        """A fluid may give this alone, where its other properties take long."""
        return self._properties(temperature).heat_capacity

    def mean_heat_capacity(self, first: float, second: float) -> float:
        """Enthalpy change over temperature change, by three-point Gauss quadrature."""
        middle, offset = (first + second) / 2, (second - first) / 2 * math.sqrt(0.6)
        points = ((5, middle - offset), (8, middle), (5, middle + offset))
        return sum(weight * self._heat_capacity(self._within_range(place)) for weight, place in points) / 18

    def edge_passed(self, temperature: float) -> Edge | None:
        if temperature < self.coldest.temperature - 1e-9:
            return self.coldest
        return self.hottest if temperature > self.hottest.temperature + 1e-9 else None


class Water(Fluid):
    """Liquid water. With no pressure given it is at 10 bar, or just above saturation where that is higher."""

    name = chemistry = "water"
    coldest = Edge(ZERO_CELSIUS, "would freeze")
    _DENSITY, _HEAT_CAPACITY, _VISCOSITY, _CONDUCTIVITY = 2, 8, 24, 26  # seuif97's property numbers
    _HOTTEST_CELSIUS = 349.9  # where IF97's liquid region ends

    def __init__(self, pressure: float | None = None) -> None:
        self._megapascals = (pressure or DEFAULT_PRESSURE) / 1e6
        self.hottest = Edge(ZERO_CELSIUS + self._HOTTEST_CELSIUS, "would leave the range of the water tables")
        if pressure and self._megapascals < seuif97.tx2p(self._HOTTEST_CELSIUS, 0):
            self.hottest = boiling_edge(ZERO_CELSIUS + seuif97.px2t(self._megapascals, 0), pressure)

    def vapour_pressure(self, temperature: float) -> float:
        celsius = min(max(temperature - ZERO_CELSIUS, 1e-6), self._HOTTEST_CELSIUS)
        return 1e6 * float(seuif97.tx2p(celsius, 0))

    def _state(self, temperature: float) -> tuple[float, float]:
        """Return the water's pressure in MPa and its temperature in °C, as seuif97 takes them."""
        celsius = max(temperature - ZERO_CELSIUS, 1e-6)
        return max(self._megapascals, 1.001 * seuif97.tx2p(celsius, 0)), celsius

    def _heat_capacity(self, temperature: float) -> float:
        return 1e3 * seuif97.pt(*self._state(temperature), self._HEAT_CAPACITY)

    def _properties(self, temperature: float) -> Liquid:
        megapascals, celsius = self._state(temperature)
        return Liquid(
            density=seuif97.pt(megapascals, celsius, self._DENSITY),
            heat_capacity=1e3 * seuif97.pt(megapascals, celsius, self._HEAT_CAPACITY),
            viscosity=seuif97.pt(megapascals, celsius, self._VISCOSITY),
            conductivity=seuif97.pt(megapascals, celsius, self._CONDUCTIVITY),
        )
