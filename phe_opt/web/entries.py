"""Between a case's values and what stands in the form's fields."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from phe_opt.case.keys import idle_settings, lookup, quantity_of, unit_of
from phe_opt.case.schema.fields import FLOW, Count, PassCounts, Quantity, Several, Span, Text
from phe_opt.errors import CaseError
from phe_opt.quantities import units
from phe_opt.quantities.numerals import COMMON_FRACTION, NUMERAL, plain_characters, read_number
from phe_opt.quantities.units import Dimension
from phe_opt.web import steam_fields
from phe_opt.web.fields import FormField, field_of, form_fields
from phe_opt.web.posts import Typed

# A value is shown to so many digits. The case keeps its own until the user types in that field.
_DIGITS = 6
# The hyphen in 2-1/2 parts no bounds.
_BETWEEN_BOUNDS = re.compile(r"\s+to\s+|\s*(?:–|\.\.|;)\s*|,\s+|(?<=\d)\s*-\s*(?=[\d.])(?!\d+/\d)")
# A comma between two digits is a decimal mark, unless the values are counts.
_BETWEEN_VALUES = re.compile(r",\s+|\s*;\s*")
_BETWEEN_COUNTS = re.compile(r"\s*[,;/]\s*|\s+(?=\d)")
_QUOTED = re.compile(r'(?<![\w.¼-¾⅛-⅞])(?<!\d )"([^"]*)"')
# SI and US. A value in a unit that is not on offer is shown in the first.
_CHOICES: dict[Dimension, tuple[str, str]] = {
    units.TEMPERATURE: ("°C", "°F"),
    units.DIFFERENCE: ("K", "°F"),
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


@dataclass(frozen=True)
class Entry:
    """One field's content. A locked one can only be edited in the case text."""

    text: str
    unit: str
    units: list[str]
    placeholder: str
    is_locked: bool
    # False for an empty or unreadable value. The field then keeps the unit that the user has chosen.
    states_unit: bool = False
    help: str = ""  # in the place of the field's usual help


def entries_of(tables: Mapping[str, Any], system: str, of_duties: Iterable[str] = ()) -> dict[str, Entry]:
    """Return the entry of every field of the form, and of each key of a duty that `of_duties` names."""
    return {key: _entry(key, field, tables, system) for key in (*form_fields(), *of_duties) if (field := field_of(key))}


def _entry(key: str, field: FormField, tables: Mapping[str, Any], system: str) -> Entry:
    written, is_of_a_duty = lookup(tables, key), key != field.key
    text, own_unit = _shown(field, written, system)
    field = steam_fields.as_for_its_fluid(field, tables, key.removesuffix(field.key))
    offered = _units_on_offer(field, system)
    unit = own_unit or next(iter(offered), "")
    if not is_of_a_duty and any(idle_settings(tables, {key: "any value"})):
        # Typing here would change nothing.
        return Entry("each duty has its own", unit, offered, "", is_locked=True)
    placeholder = _placeholder(field, unit)
    if is_of_a_duty and key.rpartition(".")[2] != "name" and lookup(tables, field.key) is not None:
        placeholder = "as above"
    is_table = any(isinstance(part, dict) for part in (written if isinstance(written, list) else [written]))
    return Entry(text, unit, offered, placeholder, is_table, bool(own_unit), field.help_for_its_fluid)


def numerals_of(si: float, dimension: Dimension, system: str) -> dict[str, str]:
    """The value in each unit that a field offers."""
    return {unit: _numeral(_converted(si, unit, dimension), 4) for unit in unit_choices(dimension, system)}


def value_in_words(key: str, written: Any, system: str) -> str:
    """A case value as the form would show it, with its unit."""
    if written is None:
        return "left out"
    field = field_of(key)
    text, unit = _shown(field, written, system) if field else (_as_written(written), "")
    return f"{text}{unit}" if unit in ("", "°") else f"{text} {unit}"


def settings_of(typed: Mapping[str, Typed]) -> dict[str, Any]:
    """The case values for what was typed. Whatever cannot be read is kept as text, for the case's checks to refuse."""
    settings = {}
    for key, entry in typed.items():
        if (field := field_of(key)) is None:
            raise CaseError.at(key, "is not a field of the form. Load the page again.")
        settings[key] = _value(field, entry)
        if entry.convert_to:
            with suppress(ValueError):  # it then keeps its own unit, and so its meaning
                settings[key] = _in_another_unit(field, settings[key], entry)
    return settings


def _in_another_unit(field: FormField, written: Any, typed: Typed) -> Any:
    if isinstance(written, list):
        return [_in_another_unit(field, part, typed) for part in written]
    old, new = _quantity(field, written), _quantity(field, f"1 {typed.convert_to}")
    if not (old and new and units.scale_of(typed.convert_to, new.dimension)):
        return written
    si = units.read_quantity(written, old.dimension)
    if old.dimension != new.dimension:
        if typed.density is None:
            return written
        si *= typed.density if new.dimension == units.MASS_FLOW else 1 / typed.density
    return f"{_numeral(_converted(si, typed.convert_to, new.dimension))} {typed.convert_to}"


def _quantity(field: FormField, written: Any = None) -> Quantity | None:
    reader = field.value_reader
    try:
        return quantity_of(reader.each if isinstance(reader, Several) else reader, written)
    except ValueError:
        return quantity_of(reader)  # a flow that is no quantity at all


def unit_choices(dimension: Dimension, system: str) -> list[str]:
    si, us = _CHOICES.get(dimension, (dimension.usual, dimension.usual))
    return (si if system == "si" else us).split()


def _units_on_offer(field: FormField, system: str) -> list[str]:
    if field.reader is FLOW:
        by_volume = [] if field.holds_steam else unit_choices(units.VOLUME_FLOW, system)
        return unit_choices(units.MASS_FLOW, system) + by_volume
    quantity = _quantity(field)
    offered = unit_choices(quantity.dimension, system) if quantity else []
    # Steam is known by its gauge pressure.
    gauge = unit_choices(units.GAUGE_PRESSURE, system) if field.holds_steam and field.key == "hot.pressure" else []
    return list(dict.fromkeys([*gauge, *offered]))


def _joined(field: FormField, parts: list[str]) -> str:
    return (" to " if field.takes_bounds else ", ").join(parts)


def _as_written(written: Any) -> str:
    if isinstance(written, dict):
        return "a table, in the case text"
    return ", ".join(map(_as_written, written)) if isinstance(written, list) else str(written)


def _shown(field: FormField, written: Any, system: str) -> tuple[str, str]:
    """The text and the unit. A value that cannot be read is shown as it is written."""
    if written is None:
        return "", ""
    parts = written if isinstance(written, list) else [written]
    with suppress(ValueError):
        if field.choices:
            return field.reader.read(written), ""
        if parts and (quantity := _quantity(field, parts[0])):
            unit = _unit_to_show(parts[0], quantity, system)
            return _joined(field, [_number_in(unit, part, quantity) for part in parts]), unit
    return _joined(field, [_as_written(part) for part in parts]), ""


def _unit_to_show(written: Any, quantity: Quantity, system: str) -> str:
    offered = unit_choices(quantity.dimension, system)
    return next((unit for unit in offered if _is_in(unit, written, quantity)), offered[0] if offered else "")


def _is_in(unit: str, written: Any, quantity: Quantity) -> bool:
    own = unit_of(written)
    return own is not None and units.scale_of(own, quantity.dimension) == units.scale_of(unit, quantity.dimension)


def _number_in(unit: str, written: Any, quantity: Quantity) -> str:
    if _is_in(unit, written, quantity):
        return _numeral(read_number(units.split_quantity(written)[0]))
    # A bare fraction may be a per cent without its sign, which only the key's own reader refuses.
    is_fraction = quantity.dimension == units.FRACTION
    si = quantity.read(written) if is_fraction else units.read_quantity(written, quantity.dimension)
    return _numeral(_converted(si, unit, quantity.dimension))


def _converted(si: float, unit: str, dimension: Dimension) -> float:
    value = units.from_si(si, unit, dimension) if unit else si
    # 32 °F is 0 °C, not 5e-14.
    return round(value, 9) + 0.0 if dimension in (units.TEMPERATURE, units.PRESSURE) else value


def _numeral(value: float, digits: int = _DIGITS) -> str:
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"


def _placeholder(field: FormField, unit: str) -> str:
    default, quantity = field.default, _quantity(field)
    if default is None:
        return ""
    parts = list(default) if isinstance(default, Span | tuple) else [default]
    return _joined(
        field, [_numeral(_converted(part, unit, quantity.dimension), 4) if quantity else str(part) for part in parts]
    )


def _value(field: FormField, typed: Typed) -> Any:
    text = typed.text.strip()
    if not text:
        return None
    if field.choices or isinstance(field.reader, Text):
        return text
    # The help and the errors quote their examples, as a case file does. A quotation mark that nothing opens is an inch.
    parts = _parts(field, _QUOTED.sub(r"\1", text).strip() or text)
    if _quantity(field) or isinstance(field.value_reader, PassCounts):
        # In "1 to 3 m" the typed unit holds for both.
        unit = _typed_unit(parts[-1]) or typed.unit
        values = [_with_unit(part, unit) for part in parts]
        return values if len(values) > 1 else values[0]
    return parts if len(parts) > 1 else parts[0]


def _parts(field: FormField, text: str) -> list[str]:
    if not (field.takes_bounds or field.takes_list):
        return [text]
    if field.takes_bounds:
        between = _BETWEEN_BOUNDS
    elif isinstance(field.value_reader, PassCounts) or isinstance(_quantity(field), Count):
        between = _BETWEEN_COUNTS
    else:
        between = _BETWEEN_VALUES
    return [part.strip() for part in between.split(text.strip("[]")) if part.strip()] or [text]


def _typed_unit(part: str) -> str:
    """Return the unit that is typed after a number, or "" if there is none."""
    with suppress(ValueError):
        unit = units.split_quantity(part)[1]
        return unit if units.is_unit(unit) else ""
    return ""


def _with_unit(part: str, unit: str) -> Any:
    numeral = plain_characters(part)
    if not (NUMERAL.fullmatch(numeral) or COMMON_FRACTION.fullmatch(numeral)):
        return part
    if unit not in ("", "°"):
        return f"{numeral} {unit}"
    try:
        number = read_number(numeral)
    except ValueError:
        return part
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
