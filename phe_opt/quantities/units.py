"""Quantities as the trade writes them. A quantity is one number and one unit; nothing is evaluated."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from phe_opt.quantities import spelling
from phe_opt.quantities.numerals import NUMERAL, plain_characters, read_number, with_decimal_inches, with_exponent
from phe_opt.quantities.pipes import SIZE_MARK

LONGEST_QUANTITY = 64
ATMOSPHERE = spelling.ATMOSPHERE


class Dimension(NamedTuple):
    """What a key measures: the SI unit it is held in, and the unit that messages use."""

    name: str
    si: str
    usual: str
    example: str

    def of(self, value: float, digits: int = 4) -> "Amount":
        return Amount(value, self, digits)


class Amount(NamedTuple):
    """An SI value for a message, which shows it to so many `digits`."""

    value: float
    dimension: Dimension
    digits: int

    def __str__(self) -> str:
        unit = self.dimension.usual
        if self.dimension in (ANGLE, NUMBER):
            return f"{self.value:.{self.digits}g}"
        value = from_si(self.value, unit, self.dimension)
        decimals = max(2, self.digits - 2)
        value = round(value, decimals) + 0.0 if self.dimension == TEMPERATURE else float(f"{value:.{self.digits}g}")
        return f"{value:.15g} {_PRINTED_AS.get(self.dimension) or unit.translate(_PRINTED_SIGNS)}"


TEMPERATURE = Dimension("temperature", "K", "degC", "70 degC")
DIFFERENCE = Dimension("temperature difference", "K", "K", "5 K")
POWER = Dimension("heat load", "W", "kW", "620 kW")
MASS_FLOW = Dimension("flow", "kg/s", "kg/s", "3.7 kg/s")
VOLUME_FLOW = Dimension("flow", "m3/s", "m3/h", "13.7 m3/h")
PRESSURE = Dimension("pressure", "Pa", "bar", "6 bar")
PRESSURE_DROP = Dimension("pressure difference", "Pa", "kPa", "25 kPa")
GAUGE_PRESSURE = Dimension("gauge pressure", "Pa", "barg", "16 barg")
STRENGTH = Dimension("strength", "Pa", "MPa", "220 MPa")
STRESS = Dimension("shear stress", "Pa", "Pa", "20 Pa")
LENGTH = Dimension("length", "m", "mm", "3 mm")
AREA = Dimension("area", "m2", "m2", "0.15 m2")
VELOCITY = Dimension("velocity", "m/s", "m/s", "6 m/s")
DENSITY = Dimension("density", "kg/m3", "kg/m3", "860 kg/m3")
HEAT_CAPACITY = Dimension("heat capacity", "J/(kg*K)", "kJ/(kg*K)", "2 kJ/(kg*K)")
VISCOSITY = Dimension("dynamic viscosity", "Pa*s", "cP", "12 cP")
KINEMATIC_VISCOSITY = Dimension("kinematic viscosity", "m2/s", "cSt", "68 cSt")
CONDUCTIVITY = Dimension("thermal conductivity", "W/(m*K)", "W/(m*K)", "16 W/(m*K)")
COEFFICIENT = Dimension("heat-transfer coefficient", "W/(m2*K)", "W/(m2*K)", "5000 W/(m2*K)")
RESISTANCE = Dimension("fouling resistance", "m2*K/W", "m2*K/W", "5e-5 m2*K/W")
SHEAR_RESISTANCE = Dimension("resistance times shear", "Pa*m2*K/W", "Pa*m2*K/W", "3.5e-3 Pa*m2*K/W")
TIME = Dimension("duration", "s", "day", "120 day")
MOLAR_ENERGY = Dimension("molar energy", "J/mol", "kJ/mol", "52.1 kJ/mol")
HEATING_VALUE = Dimension("heating value", "J/m3", "MJ/m3", "39 MJ/m3")
ANGLE = Dimension("angle", "deg", "deg", "60")
FRACTION = Dimension("fraction", "", "%", "10 %")
NUMBER = Dimension("number", "", "", "0.6")

# A message prints its units, where a case file spells them so that they can be typed.
_PRINTED_AS = {TEMPERATURE: "°C", PRESSURE: "bar absolute", TIME: "days"}
_PRINTED_SIGNS = str.maketrans("23*", "²³·")

_ZEROS = {"k": 0.0, "к": 0.0, "r": 0.0, "c": 273.15, "с": 273.15, "f": 459.67 * 5 / 9}
_MASS_ON_AREA = (1, -2, 0, 0, 0, 0)
# The Russian ати and ата and the German atü are the technical atmosphere with such a mark.
_MARKED_PRESSURE = re.compile(r"(?i)(.+?)(?:(g|gauge|gage|ü|e|eff|и|изб(?:ыточное)?)|a|abs(?:olute)?|а|абс)")
# Schedules give a pressure drop in these, and mean so much water.
BARE_HEADS = ("ft", "feet", "m")
# Any count may be followed by one of these words, in small letters and without signs.
PIECES = r"pcs?|pces?|pieces?|ea|nos|off|stk|stück|шт|штук[аи]?"


@lru_cache(maxsize=512)
def scale_of(unit: str, dimension: Dimension) -> tuple[float, float] | None:
    """Return the factor and the offset from `unit` to SI, or None if the unit does not measure `dimension`."""
    if dimension == NUMBER:
        return None if spelling.tidy(unit) else (1.0, 0.0)
    if dimension == TEMPERATURE:
        zero = _ZEROS.get(spelling.tidy(unit).lower().removeprefix("°"))
        size = _size_of(f"°{spelling.tidy(unit)[-1:]}", dimension)
        return None if zero is None or size is None else (size, zero)
    if dimension == PRESSURE_DROP and spelling.tidy(unit).lower() in BARE_HEADS:
        unit += "H2O"
    if dimension in (PRESSURE, GAUGE_PRESSURE):
        return _pressure_scale(unit, dimension)
    size = _size_of(unit, dimension)
    return None if size is None else (size, 0.0)


def _size_of(unit: str, dimension: Dimension) -> float | None:
    """Return the size of a unit in SI, by the first of its readings that has this dimension."""
    wanted = next(spelling.measures(dimension.si)).powers
    for size, powers in spelling.measures(unit):
        # Nobody states a viscosity in megapascal seconds, so MPa·s is a slip for mPa·s.
        if powers == wanted and not (dimension == VISCOSITY and size >= 1e6):
            return size
        # A pressure in kg/cm² or lb/in² is the weight of that mass.
        if powers == _MASS_ON_AREA and dimension.si == "Pa":
            return size * spelling.GRAVITY
    return None


def _pressure_scale(unit: str, dimension: Dimension) -> tuple[float, float] | None:
    """Return the scale of a pressure, whose unit may end in a mark for gauge or for absolute."""
    if size := _size_of(unit, dimension):
        is_water_gauge = dimension == PRESSURE and spelling.bare_letters(unit).endswith(("wg", "gauge"))
        return size, ATMOSPHERE if is_water_gauge else 0.0
    marked = _MARKED_PRESSURE.fullmatch(unit.rstrip(" .)]"))
    if not (marked and (size := _size_of(marked[1], dimension))):
        return None
    return size, (ATMOSPHERE if marked[2] else 0.0) - (ATMOSPHERE if dimension == GAUGE_PRESSURE else 0.0)


def is_unit(text: str) -> bool:
    """Return whether the text is anything that may follow a number."""
    return len(text) <= LONGEST_QUANTITY and bool(
        any(spelling.measures(text))
        or scale_of(text, PRESSURE)
        or re.fullmatch(rf"(?i)(?:{PIECES}|{SIZE_MARK})\.?", text)
    )


def is_same_unit(first: str, second: str) -> bool:
    """Return whether two spellings mean the same unit."""
    for dimension in (TEMPERATURE, PRESSURE):
        if scale_of(first, dimension) or scale_of(second, dimension):
            return scale_of(first, dimension) == scale_of(second, dimension)
    one, other = next(spelling.measures(first), None), next(spelling.measures(second), None)
    if one and other:
        return one.powers == other.powers and math.isclose(one.size, other.size)
    return spelling.bare_letters(first) == spelling.bare_letters(second)


def split_quantity(text: str) -> tuple[str, str]:
    """The numeral and the unit after it."""
    if len(text) > LONGEST_QUANTITY:
        raise ValueError(f"a quantity has at most {LONGEST_QUANTITY} characters")
    text = with_exponent(with_decimal_inches(plain_characters(text)))
    numeral = NUMERAL.match(text)
    if not numeral:
        raise ValueError(f"{text!r} does not start with a finite number")
    return numeral[0], text[numeral.end() :].strip()


def read_quantity(value: object, dimension: Dimension, example: str = "") -> float:
    """Return the SI value of a number, or of a string with its unit.

    Raise ValueError with the fix, which shows `example` or else the usual example of the dimension.
    """
    example = example or dimension.example
    example = example if dimension in (ANGLE, NUMBER) else f'"{example}"'
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"expected one {dimension.name}. Write, for example, {example}")
    try:
        numeral, unit = split_quantity(str(value))
        number = read_number(numeral)
    except ValueError as error:
        raise ValueError(f"{error}. An example is {example}") from None
    if not unit:
        if dimension in (ANGLE, NUMBER, FRACTION) or (number == 0 and dimension not in (TEMPERATURE, PRESSURE)):
            return number
        raise ValueError(f"{numeral} needs a unit. Write, for example, {example}")
    scale = scale_of(unit, dimension)
    if scale is None:
        raise ValueError(f"{unit!r} {_refusal(unit, dimension)}. Write, for example, {example}")
    converted = number * scale[0] + scale[1]
    if not math.isfinite(converted):
        raise ValueError(f"{value!r} is too large. An example is {example}")
    return converted


def _refusal(unit: str, dimension: Dimension) -> str:
    if dimension in (PRESSURE_DROP, STRESS) and scale_of(unit, PRESSURE):
        return "is a gauge or absolute pressure, but this is a difference"
    if dimension == NUMBER:
        return "cannot follow this number"
    if re.match("[mMмМ]", unit) and scale_of(unit[0].swapcase() + unit[1:], dimension):
        meant = unit[0].swapcase() + unit[1:]
        return f"is not a known unit of {dimension.name}: m is milli and M is mega, so you may mean {meant}"
    if re.match(r"MBtu|tons?\b", unit, re.IGNORECASE):
        return "has more than one meaning; use MBH, MMBtu/h, TR, t or lb"
    return f"is not a known unit of {dimension.name}"


def from_si(value: float, unit: str, dimension: Dimension) -> float:
    scale = scale_of(unit, dimension)
    if scale is None:
        raise ValueError(f"{unit!r} is not a unit of {dimension.name}")
    return (value - scale[1]) / scale[0]


def write_quantity(value: float, dimension: Dimension, unit: str | None = None, digits: int = 12) -> str | float:
    """An SI value as a case file states it."""
    if dimension in (ANGLE, NUMBER):
        return float(f"{value:.{digits}g}")
    # A port may have been written as a nominal size, which is no unit.
    unit = unit if unit and scale_of(unit, dimension) else dimension.usual
    return f"{float(f'{from_si(value, unit, dimension):.{digits}g}'):.15g} {unit}"


def degrees(temperature: float) -> Amount:
    return TEMPERATURE.of(temperature)


def told_apart(dimension: Dimension, found: float, limit: float, least_digits: int = 4) -> tuple[Amount, Amount]:
    """A value and the limit that it breaks, with as many digits as it takes for them to differ."""
    pairs = ((dimension.of(found, digits), dimension.of(limit, digits)) for digits in range(least_digits, 12))
    return next((pair for pair in pairs if str(pair[0]) != str(pair[1])), (dimension.of(found), dimension.of(limit)))
