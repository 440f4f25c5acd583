"""The rules by which a printed unit is read as a size in SI and a dimension.

The vocabulary is closed on purpose: a general registry reads C as a coulomb and takes longer to load than a cold
design may. It holds the factors of a unit, and rules cover the many ways to print them. The tests hold both against
Pint.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import NamedTuple

ATMOSPHERE, GRAVITY = 101_325.0, 9.80665
_INCH, _POUND, _CALORIE, _BTU = 0.0254, 0.45359237, 4.1868, 1055.05585262
_GALLON, _IMPERIAL_GALLON = 231 * _INCH**3, 4.54609e-3

# These are the powers of mass, length, time, temperature, amount and angle.
Powers = tuple[int, ...]
_LENGTH, _TEMPERATURE, _PRESSURE = (0, 1, 0, 0, 0, 0), (0, 0, 0, 1, 0, 0), (1, -1, -2, 0, 0, 0)
_VOCABULARY: dict[Powers, dict[str, float]] = {
    (1, 0, 0, 0, 0, 0): {
        "kg кг": 1,
        "g г": 1e-3,
        "t tonne tonnes т тонн": 1e3,
        "lb lbs lbm pound pounds": _POUND,
    },
    _LENGTH: {
        "m metre meter metres meters м метр метра метров": 1,
        "dm дм": 0.1,
        "cm см": 1e-2,
        "mm мм": 1e-3,
        "um μm мкм": 1e-6,
        "in inch inches дюйм дюйма дюймов": _INCH,
        "ft foot feet": 12 * _INCH,
    },
    (0, 2, 0, 0, 0, 0): {"SF": (12 * _INCH) ** 2},
    (0, 3, 0, 0, 0, 0): {
        "L ltr litre liter litres liters л": 1e-3,
        "mL cc": 1e-6,
        "gal gallon gallons": _GALLON,
        "impgal": _IMPERIAL_GALLON,
    },
    (0, 0, 1, 0, 0, 0): {
        "s sec second seconds с сек": 1,
        "min minute minutes мин": 60,
        "h hr hrs hour hours ч час": 3600,
        "d day days сут сутки суток": 86_400,
        "week weeks": 604_800,
        "year years": 31_557_600,
    },
    _TEMPERATURE: {"K К °K C °C": 1, "F °F R °R": 5 / 9},
    (0, 0, 0, 0, 1, 0): {"mol": 1, "kmol": 1e3},
    (0, 0, 0, 0, 0, 1): {"deg": 1, "rad": 180 / math.pi},
    (0, 0, 0, 0, 0, 0): {"% percent": 1e-2},
    (0, 1, -1, 0, 0, 0): {"fps": 12 * _INCH},
    (1, 0, -1, 0, 0, 0): {"tph": 1e3 / 3600, "pph": _POUND / 3600},
    (0, 3, -1, 0, 0, 0): {
        "gpm": _GALLON / 60,
        "gph": _GALLON / 3600,
        "igpm impgpm": _IMPERIAL_GALLON / 60,
        "lps": 1e-3,
        "lpm": 1e-3 / 60,
        "lph": 1e-3 / 3600,
        "cfm": (12 * _INCH) ** 3 / 60,
        "cmh": 1 / 3600,
    },
    (1, 2, -2, 0, 0, 0): {
        "J Дж": 1,
        "kJ кДж": 1e3,
        "MJ МДж": 1e6,
        "GJ ГДж": 1e9,
        "cal кал": _CALORIE,
        "kcal ккал": 1e3 * _CALORIE,
        "Mcal Мкал": 1e6 * _CALORIE,
        "Gcal Гкал": 1e9 * _CALORIE,
        "Btu": _BTU,
        "kBtu": 1e3 * _BTU,
        "MMBtu": 1e6 * _BTU,
    },
    (1, 2, -3, 0, 0, 0): {
        "W watt watts Вт": 1,
        "kW kWth kilowatt kilowatts кВт": 1e3,
        "MW MWth megawatt megawatts МВт": 1e6,
        "Btuph": _BTU / 3600,
        "MBH kBtuph": 1e3 * _BTU / 3600,
        "MMBH MMBtuph": 1e6 * _BTU / 3600,
        "TR RT USRT": 12_000 * _BTU / 3600,  # the US ton of refrigeration
    },
    _PRESSURE: {
        "Pa Па": 1,
        "hPa": 1e2,
        "kPa кПа": 1e3,
        "MPa МПа": 1e6,
        "mbar мбар": 1e2,
        "bar bars бар": 1e5,
        "atm атм": ATMOSPHERE,
        "at ат": 1e4 * GRAVITY,  # the technical atmosphere
        "ksi": 1e3 * _POUND * GRAVITY / _INCH**2,
        "psi psid": _POUND * GRAVITY / _INCH**2,
        "mmHg ммртст": 133.322387415,
        "torr": ATMOSPHERE / 760,
    },
    (1, 1, -2, 0, 0, 0): {"N Н": 1, "kN": 1e3, "kgf kp кгс": GRAVITY, "lbf": _POUND * GRAVITY},
    (1, -1, -1, 0, 0, 0): {"cP centipoise mPas сП сПз мПас": 1e-3},
    (0, 2, -1, 0, 0, 0): {"cSt centistokes сСт": 1e-6},
}


class Measure(NamedTuple):
    """One reading of a unit: its size in SI, and its dimension."""

    size: float
    powers: Powers


_FACTORS = {
    name: Measure(size, powers)
    for powers, spellings in _VOCABULARY.items()
    for names, size in spellings.items()
    for name in names.split()
}


def _any_of(names: list[str]) -> str:
    """Return a pattern that matches one of the names, and tries the longest first."""
    return "|".join(sorted(map(re.escape, names), key=len, reverse=True))


_A_LENGTH = _any_of([name for name, factor in _FACTORS.items() if factor.powers == _LENGTH])
_DEGREE = r"(?:°|deg(?:rees?)?+|град(?:ус(?:а|ов)?)?+)"
# The letter after a degree names its scale unless it begins another factor, as in "deg kg". °Cm is read as °C·m.
_LONGER_FACTOR = _any_of([name for name in _FACTORS if len(name) > 1 and name != "kelvin"])
_BEFORE_SCALE = rf"{_DEGREE}(?:(?=(?-i:Cm))| ?(?!{_LONGER_FACTOR}|кв))"
# The letter o often stands in for a degree sign, but not in "stokes" or "суток".
_O = "(?<![tт])[oо]"
_SQUARE, _CUBE = r"sq(?:uared?)?|кв(?:адратных)?(?!т)", r"cu(?:bic|bed)?|cb|куб(?:ических)?"
# Each rule is a pattern and its replacement. They apply in this order, and whatever the case of the letters.
_RULES = (
    # BTUH is per hour, whereas "Btu h" and "Btuh-1" are products.
    (r"btuh(?![-^]?\d|r)", "Btuph"),
    (r"kg(?:s\b(?![-^]?\d))?", "kg"),
    (r"\bper ?cent\b", "%"),
    (r" (?:per|в) ", "/"),
    # Any separator between two factors becomes a space, and none stands before a power.
    (r"(?:[\s*·⋅∙•×.,_^()\[\]]|-(?!\d)|(?<=.)[xх](?=.))+", " "),
    (r" (?=-?\d)", ""),
    (r"\bU ?S ?(?=g)", ""),
    (r"\b(?:UK|imp(?:erial)?) ?(?:(gal)(?:lons?)?|(gpm))", r"imp\1\2"),
    # A temperature scale becomes a degree sign and a Latin letter.
    (r"(?<![^\W\d])([CСFKК])°|([CСFKК])°(?! ?[CСFKКR])", r" °\1\2 "),
    (rf"(?:{_DEGREE} ?)?(?:celsius|centigrade|цельсия)|(?:{_BEFORE_SCALE}|{_O}|гр ?)[CС]", " °C "),
    (rf"(?:{_DEGREE} ?)?fahrenheit|(?:{_BEFORE_SCALE}|{_O})F", " °F "),
    (rf"(?:{_DEGREE} ?)?kelvin|(?:{_BEFORE_SCALE}|{_O})[KК]", " °K "),
    (rf"{_BEFORE_SCALE}R", " °R "),
    # Russian units of heat, as in ккал/кг·град, name no scale. Any other degree without a scale is an angle.
    (r"(/.*)град|град(?=.*/)", r"\1 °K "),
    (rf"(?!°[CFKR] ){_DEGREE}", " deg "),
    (rf"(?:{_SQUARE}) ?({_A_LENGTH})|({_A_LENGTH}) ?(?:{_SQUARE})", r" \g<1>\g<2>2 "),
    (rf"(?:{_CUBE}) ?({_A_LENGTH})|({_A_LENGTH}) ?(?:{_CUBE})", r" \g<1>\g<2>3 "),
)
_SIGNS = str.maketrans("º˚ᵒ⁰−–‑", "°°°°---")
_LATIN_AS_CYRILLIC = str.maketrans("abBcCkKmMHT", "авВсСкКмМНТ")
# CE, CA, WS, WK and VP are French, Spanish, German, Dutch and Swedish. A lone "i" is an inch, as in iwc.
_WATER_COLUMN = re.compile(
    rf"(?i)(?:({_A_LENGTH})|i)(?:of)?"
    r"(?:[HН]2[O0О]|W[CGSK]|C[EA]|VP|Aq|в(?:од|одяного)?с(?:т|толба)?|head|hd|water(?:column|gauge|head)?)"
)


def tidy(unit: str) -> str:
    """Return the unit with each of its factors in the vocabulary's form, and with spaces between the factors.

    >>> tidy("BTU per hr-sq.ft.-deg F")
    'BTU/hr ft2 °F'
    """
    unit = unicodedata.normalize("NFKC", unit.translate(_SIGNS)).translate(_SIGNS)
    for pattern, replacement in _RULES:
        unit = re.sub(pattern, replacement, unit, flags=re.IGNORECASE)
    return " ".join(unit.split())


def bare_letters(unit: str) -> str:
    """Return the unit in small letters and digits alone, with plain digits for raised or lowered ones."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", unit)).lower()


def water_column(unit: str) -> Measure | None:
    """Return the pressure of a unit such as mH2O or "ft of head", or None if the unit is no column of water."""
    column = None if "/" in unit else _WATER_COLUMN.fullmatch(bare_letters(unit))
    length = _FACTORS.get(column[1] or "in") if column else None
    return Measure(length.size * 1e3 * GRAVITY, _PRESSURE) if length else None


def _folded(unit: str) -> str:
    """Return the unit in small letters. An M that may mean mega keeps its case, as that alone tells it from milli."""
    pieces = re.split(r"([MМ])(?=bar|(?i:w|pa|j|cal|l ?/ ?d|вт|па|дж|кал))", unit)
    return "".join(piece if place % 2 else piece.lower() for place, piece in enumerate(pieces))


def _reader(factors: dict[str, Measure]) -> Callable[[str], Measure | None]:
    """Return a function that reads a tidy unit as a product of these factors. All after a slash divides."""
    term = re.compile(f"({_any_of(list(factors))})(-?[1-4])?")

    def read(unit: str) -> Measure | None:
        parts = unit.split("/")
        if any(term.sub("", part).strip() or (unit and not part.strip()) for part in parts):
            return None
        # No unit has two temperatures, so the K and the C of KW/Cm2 are prefixes.
        if sum(factors[name].powers == _TEMPERATURE for name, _ in term.findall(unit)) > 1:
            return None
        size, powers = 1.0, (0,) * len(_LENGTH)
        for place, part in enumerate(parts):
            for name, written_power in term.findall(part):
                factor, power = factors[name], int(written_power or 1) * (-1 if place else 1)
                size *= factor.size**power
                powers = tuple(have + power * more for have, more in zip(powers, factor.powers, strict=True))
        return Measure(size, powers)

    return read


_read_as_written = _reader(_FACTORS | {"С": _FACTORS["C"]})
_read_in_any_case = _reader({_folded(name): factor for name, factor in _FACTORS.items()})


def measures(unit: str) -> Iterator[Measure]:
    """Yield each reading of a printed unit, the most literal first. The dimension that is wanted picks one.

    A separator may part two factors, as in LB-F, or stand inside one, as in mPa·s. Letters that stand together are
    never parted if they spell a factor, or else kJ/kg could be read as kJ/(K·g).
    """
    if column := water_column(unit):
        yield column
        return
    parted = tidy(unit)
    spellings = [parted, parted.replace(" ", "")]
    if re.search("[а-яА-Я]", parted):
        # Russian text often has Latin letters that look the same, as in кг/c.
        spellings += [re.sub(r"°.|.", _as_cyrillic, spelling) for spelling in spellings]
    for spelling in spellings:
        yield from filter(None, (_read_as_written(spelling), _read_in_any_case(_folded(spelling))))


def _as_cyrillic(letter: re.Match[str]) -> str:
    return letter[0] if letter[0].startswith("°") else letter[0].translate(_LATIN_AS_CYRILLIC)
