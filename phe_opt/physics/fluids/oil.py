"""A mineral oil of which only the ISO viscosity grade is known."""

import math

from phe_opt.message import Message
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, Edge, Fluid, Liquid
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

VISCOSITY_INDEX = 95
DENSITY_AT_15 = 875.0
# A grade is the viscosity in cSt at 40 °C. Beside each is the one at 100 °C that gives it the index above by ASTM
# D2270, which does not reach the thinner grades.
CENTISTOKES_AT_100 = {
    10: 2.637,
    15: 3.381,
    22: 4.254,
    32: 5.289,
    46: 6.645,
    68: 8.530,
    100: 11.07,
    150: 14.55,
    220: 18.75,
    320: 23.96,
    460: 30.35,
    680: 39.06,
    1000: 49.86,
    1500: 64.22,
}
_WALTHER_OFFSET = 0.7
_EXPANSION = 0.6278 / DENSITY_AT_15  # per kelvin, of lubricating oils by ASTM D1250


class GradedOil(Fluid):
    """Viscosity by the Walther equation (ASTM D341); heat capacity and conductivity by Cragoe's."""

    chemistry = "oil"
    coldest = Edge(ZERO_CELSIUS, "would leave the range of an oil grade's equations")
    hottest = Edge(ZERO_CELSIUS + 150, "would leave the range of an oil grade's equations")

    def __init__(self, grade: int) -> None:
        if grade not in CENTISTOKES_AT_100:
            raise ValueError(f"the grades known are {', '.join(map(str, CENTISTOKES_AT_100))}. Give a property table")
        self.name = f"ISO VG {grade} mineral oil"
        self.assumption = Message(
            "ISO VG {grade} is taken as a mineral oil of {grade} cSt at {graded_at}, viscosity index {index} and "
            "{density} at {weighed_at}, by the Walther equation and Cragoe's heat capacity and conductivity. A grade "
            "allows 10 % either way, and synthetic oils differ more: give a property table for yours.",
            grade=str(grade),
            graded_at=degrees(ZERO_CELSIUS + 40),
            index=VISCOSITY_INDEX,
            density=units.DENSITY.of(DENSITY_AT_15),
            weighed_at=degrees(ZERO_CELSIUS + 15),
        )
        self._at_40, self._at_100 = _walther(grade), _walther(CENTISTOKES_AT_100[grade])

    def _properties(self, temperature: float) -> Liquid:
        celsius = temperature - ZERO_CELSIUS
        share = math.log(temperature / (ZERO_CELSIUS + 40)) / math.log((ZERO_CELSIUS + 100) / (ZERO_CELSIUS + 40))
        centistokes = 10 ** (10 ** (self._at_40 + share * (self._at_100 - self._at_40))) - _WALTHER_OFFSET
        density, specific_gravity = DENSITY_AT_15 * (1 - _EXPANSION * (celsius - 15)), DENSITY_AT_15 / 999.0
        return Liquid(
            density=density,
            heat_capacity=(1684.8 + 3.391 * celsius) / math.sqrt(specific_gravity),
            viscosity=1e-6 * centistokes * density,
            conductivity=0.1172 * (1 - 0.00054 * celsius) / specific_gravity,
        )


def _walther(centistokes: float) -> float:
    """What is straight against the logarithm of the temperature."""
    return math.log10(math.log10(centistokes + _WALTHER_OFFSET))
