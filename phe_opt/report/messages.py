"""Warnings and errors in the reader's units and words.

A message is written once, in SI, often in another process or long before anyone asks for a report. So its quantities
are converted here, as it is shown. Whatever is in doubt stays as written, which is still true.
"""

import re
from collections.abc import Iterable, Sequence

from phe_opt.case.keys import field_at
from phe_opt.errors import some_of
from phe_opt.notice import Notice
from phe_opt.quantities import units
from phe_opt.quantities.units import Dimension
from phe_opt.report.display import DIFFERENCE, Display
from phe_opt.report.render.document import figure, shortened
from phe_opt.report.words import words_for

# Each unit that messages use: what it measures, and the US unit to show.
_US_UNITS: dict[str, tuple[Dimension, str]] = {
    "°C": (units.TEMPERATURE, "°F"),
    "K": (DIFFERENCE, "°F"),
    "kW": (units.POWER, "MBH"),
    "kg/s": (units.MASS_FLOW, "lb/h"),
    "m3/h": (units.VOLUME_FLOW, "gpm"),
    # The sentence, not the unit, says whether a pressure is absolute.
    "bar": (units.PRESSURE, "psi"),
    "barg": (units.GAUGE_PRESSURE, "psig"),
    "MPa": (units.STRENGTH, "ksi"),
    "kPa": (units.PRESSURE_DROP, "psi"),
    "Pa": (units.STRESS, "lbf/ft²"),
    "mm": (units.LENGTH, "in"),
    "m2": (units.AREA, "ft²"),
    "m²": (units.AREA, "ft²"),
    "m/s": (units.VELOCITY, "ft/s"),
    "kg/m3": (units.DENSITY, "lb/ft³"),
    "kJ/(kg*K)": (units.HEAT_CAPACITY, "Btu/(lb·°F)"),
    "W/(m*K)": (units.CONDUCTIVITY, "Btu/(h·ft·°F)"),
    "W/(m2*K)": (units.COEFFICIENT, "Btu/(h·ft²·°F)"),
    "m2*K/W": (units.RESISTANCE, "h·ft²·°F/Btu"),
    "Pa*m2*K/W": (units.SHEAR_RESISTANCE, "lbf·h·°F/Btu"),
    "MJ/m3": (units.HEATING_VALUE, "Btu/ft³"),
}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_UNIT = "|".join(re.escape(unit) for unit in sorted(_US_UNITS, key=len, reverse=True))
_QUANTITY = rf"""
    (?<![\w.,/+−–-]) (?<!\d\s)                              # not the tail of a longer number
    (?: (?P<first>{_NUMBER}) \s (?P<link>to|and|or) \s )?   # two numbers may share one unit
    (?P<number>{_NUMBER}) \s (?P<unit>{_UNIT})
    (?! [\w/*·^] | \.\w )                                   # not the start of a longer unit
    (?! \s is \s outside )                                  # not a refused value, which is shown as it was typed
"""
# Quotes hold the user's own words, or a setting to copy exactly.
_QUOTED = r""""[^"\n]*"|(?<!\w)'[^'\n]*'"""
# Kelvins can also be a temperature, so they are converted only where these words make them a difference.
_AFTER_A_DIFFERENCE = (" above", " below", " warmer", " colder", " apart")

# Units that a message spells as a case file does.
_PRINTED_UNITS = {
    "m3/h": "m³/h",
    "m2": "m²",
    "kg/m3": "kg/m³",
    "degC": "°C",
    "kJ/(kg*K)": "kJ/(kg·K)",
    "W/(m*K)": "W/(m·K)",
    "W/(m2*K)": "W/(m²·K)",
    "m2*K/W": "m²·K/W",
}
_TYPED_UNIT = rf"(?<=\d )(?P<typed>{'|'.join(map(re.escape, _PRINTED_UNITS))})(?![\w/*])"
_KEY = r"""
    (?P<article>\b(?:[Tt]he|assumed|vendor's|no|another|its|your)\s)?
    (?<![\w.-]) (?P<key>heat_load|[a-z]+(?:\.[a-z_]+)+) \b
    (?P<setting>\s=\s(?:"[^"]*"|\[[^]]*]|.*?(?=[.,;]?$|[.,;]\s)))?
"""
_BRACKETED = r"\([^()]*\)"
_FIGURE = re.compile(r"(?<![\w.])([-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w)")
_NAMES_SHOWN, _LONGEST_NAME = 6, 32


def in_words(message: str, display: Display, names: Iterable[str] = ()) -> str:
    """A report's sentence in the reader's units, with words before each case key that has none."""
    kept = [re.escape(name) for name in sorted(names, key=len, reverse=True) if re.search(r"\w[._]\w", name)]
    pattern = "|".join([*kept, _QUOTED, _TYPED_UNIT, _BRACKETED, f"(?x:{_KEY})"])
    return re.sub(pattern, _worded, shown_message(message, display, names))


def _worded(found: re.Match[str]) -> str:
    if found["typed"]:
        return _PRINTED_UNITS[found["typed"]]
    key = found["key"]
    if key is None or field_at(key) is None:
        return found[0]
    opens_sentence = found.string[: found.start()].endswith(". ") or found.start() == 0
    article = found["article"] or ("The " if opens_sentence else "the ")
    return f"{article}{words_for(key)} ({key}{found['setting'] or ''})"


def shown_message(message: str, display: Display, names: Iterable[str] = ()) -> str:
    """The message in the reader's units. Text in quotes and the given `names` stay as they are."""
    if display.system == "si":
        return message
    # Only a name that holds a quantity needs this, and a short one such as "1" would match inside numbers.
    kept = [re.escape(name) for name in sorted(names, key=len, reverse=True) if re.search(_QUANTITY, name, re.VERBOSE)]
    return re.sub("|".join([*kept, _QUOTED, f"(?x:{_QUANTITY})"]), _converted, message)


def _converted(found: re.Match[str]) -> str:
    unit = found["unit"]
    if unit is None or found["link"] in ("and", "or"):  # in "row 2 and 5 mm" the first number has no unit
        return found[0]
    if unit == "K" and not found.string.startswith(_AFTER_A_DIFFERENCE, found.end()):
        return found[0]
    numbers = [_us_number(number, unit) for number in (found["first"], found["number"]) if number]
    return f"{' to '.join(numbers)} {_US_UNITS[unit][1]}"


def _us_number(number: str, unit: str) -> str:
    """The roundest number that a message would have written the same way, so that 700 MBH is not shown as 699.8."""
    dimension, us_unit = _US_UNITS[unit]
    si = units.read_quantity(f"{number} {unit}", dimension)
    exact = units.from_si(si, us_unit, dimension)
    for digits in (1, 2, 3):
        rounded = float(f"{exact:.{digits}g}")
        restored = units.read_quantity(f"{rounded!r} {us_unit}", dimension)
        if units.describe(restored, dimension) == units.describe(si, dimension):
            return figure(rounded)
    return figure(round(exact, 2), 5) if dimension == units.TEMPERATURE else figure(exact)


def merged_warnings(warnings: Iterable[Notice], display: Display, names: Sequence[str] = ()) -> list[Notice]:
    """A warning that several of the named duties have is given once, with the range of each figure that differs."""
    longest_first = sorted(names, key=len, reverse=True)
    alike: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for warning in warnings:
        name = next((name for name in longest_first if warning.message.startswith(f"{name}: ")), "")
        text = in_words(warning.message.removeprefix(f"{name}: " if name else ""), display)
        wording = _FIGURE.split(text)[::2] if name else ["", text]
        alike.setdefault((warning.code, *wording), []).append((name, text))
    return [Notice(code, _as_one(group, names)) for (code, *_), group in alike.items()]


def _as_one(group: Sequence[tuple[str, str]], names: Sequence[str]) -> str:
    owners = list(dict.fromkeys(name for name, _ in group))
    if owners == [""]:
        return group[0][1]
    pieces = zip(*(_FIGURE.split(text) for _, text in group), strict=True)
    text = "".join(_span(piece) for piece in pieces)
    if len(owners) > 1 and len(owners) == len(names):
        return f"Every duty: {text}"
    if len(owners) == 1:
        return f"{owners[0]}: {text}"
    # In quotes, as names may hold commas themselves.
    quoted = [f'"{shortened(name, _LONGEST_NAME)}"' for name in owners]
    return f"{some_of(quoted, _NAMES_SHOWN)}: {text}"


def _span(versions: Sequence[str]) -> str:
    """The words between figures are the same in every version."""
    if len(set(versions)) == 1:
        return versions[0]
    ordered = sorted(versions, key=lambda number: float(number.replace(",", "")))
    return f"{ordered[0]} to {ordered[-1]}"
