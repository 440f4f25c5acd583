"""The units that a field offers. Any other that a case may use can be typed after the number."""

from phe_opt.quantities import units
from phe_opt.quantities.units import Dimension

# SI and US. A value in a unit that is not on offer is shown in the first.
_CHOICES: dict[Dimension, tuple[str, str]] = {
    units.TEMPERATURE: ("°C", "°F"),
    units.POWER: ("kW MW Gcal/h", "MBH Btu/h MMBtu/h TR"),
    units.MASS_FLOW: ("kg/s kg/h t/h", "lb/h lb/s"),
    units.VOLUME_FLOW: ("m³/h L/s L/min", "gpm"),
    units.PRESSURE: ("bara barg kPa", "psia psig"),
    units.PRESSURE_DROP: ("kPa bar mH2O", "psi ftH2O"),
    units.GAUGE_PRESSURE: ("barg", "psig"),
    units.STRESS: ("Pa", "lbf/ft²"),
    units.LENGTH: ("mm m", "in ft"),
    units.AREA: ("m²", "ft²"),
    units.VELOCITY: ("m/s", "ft/s"),
    units.CONDUCTIVITY: ("W/(m·K)", "Btu/(h·ft·°F)"),
    units.COEFFICIENT: ("W/(m²·K)", "Btu/(h·ft²·°F)"),
    units.RESISTANCE: ("m²·K/W m²·K/kW", "h·ft²·°F/Btu"),
    units.SHEAR_RESISTANCE: ("Pa·m²·K/W", "lbf·h·°F/Btu"),
    units.TIME: ("days hours years", "days hours years"),
    units.ANGLE: ("°", "°"),
}


def unit_choices(dimension: Dimension, system: str) -> list[str]:
    si, us = _CHOICES.get(dimension, (dimension.usual, dimension.usual))
    return (si if system == "si" else us).split()
