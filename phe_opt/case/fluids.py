"""The reading of a stream's `fluid` entry, a name or a table, as a `Fluid` with properties."""

import atexit
import re
from functools import lru_cache

from phe_opt.case.schema.stream import PropertyTable, Stream
from phe_opt.errors import misspelt
from phe_opt.physics.fluids import other_fluids
from phe_opt.physics.fluids.liquid import Edge, Fluid, Liquid, Water
from phe_opt.physics.fluids.oil import GradedOil
from phe_opt.physics.fluids.substances import brine_named, misreading_of
from phe_opt.quantities.numerals import plain_characters, read_number

_GLYCOLS = {"ethylene glycol": "ethylene", "eg": "ethylene", "meg": "ethylene"}
_GLYCOLS |= {"propylene glycol": "propylene", "pg": "propylene", "mpg": "propylene"}
_BASIS = r"(mass|weight|wt|w/w|m/m|w|volume|vol|v/v|v)\b\.?"
_SHARE = re.compile(rf"(\d+(?:[.,]\d+)?)\s*(?:{_BASIS}[\s-]*)?(?:%|per ?cent)\s*(?:\(?(?:by\s+)?{_BASIS}\)?)?")
_SOLUTION_WORDS = re.compile(r"\b(?:brine|solution|aqueous|aq|in water)\b|[/-] ?water$")
_PURE_WATER = re.compile(r"(?:di|ro|demin|demi|deioni[sz]ed|deminerali[sz]ed|distilled|pure|purified)[ -]water")
# Water that is named for its use, such as chilled water, may hold glycol or salt that its name does not mention.
_WATER_USES = "domestic|potable|drinking|tap|city|mains|fresh|soft|chilled|cooling|tower|condenser|heating|hot|cold"
_WATER_IN_USE = re.compile(f"(?:(?:{_WATER_USES}) )+water")
ONLY_STEAM_CHANGES_PHASE = "Condensing or boiling anything but steam is not modelled."
# Coolants are sold under codes such as PG25, whose number is the glycol's percentage by volume.
_GLYCOL_CODE = re.compile(r"(m?[ep]g)[ -]?(\d\d)")
_OIL_GRADE = re.compile(r"(?:oil,? )?(?:iso[ -]?vg|iso|vg)[ -]?(\d+)(?: mineral)?(?: oil)?")
_COMMON = ("water", "seawater", "steam", "ethylene glycol 30% by mass", "calcium chloride 20% by mass", "ISO VG 68")


def fluid_of(stream: Stream) -> Fluid:
    """Return the stream's liquid. If its entry cannot be read, raise ValueError with a text that says how to fix it."""
    assert stream.fluid is not None
    return _read_fluid(stream.fluid, stream.pressure)


def chemistry_of(stream: Stream) -> str:
    """Return what gaskets and plates must withstand on this side: "steam", or the liquid's `chemistry`."""
    return "steam" if stream.is_steam else fluid_of(stream).chemistry


def fix_for(side: str, fluid: Fluid, edge: Edge) -> str:
    """Return the advice for a stream whose temperature passes this edge of its fluid's range."""
    if edge.is_critical:
        return "Gases are not modelled, nor is condensing or boiling anything but steam"
    if not edge.is_boiling:
        return "Change the duty or the fluid"
    if not isinstance(fluid, Water):
        return f"{ONLY_STEAM_CHANGES_PHASE} If it does stay liquid, correct {side}.pressure or the temperature"
    if side == "hot":
        return 'Raise hot.pressure or, if it condenses, write fluid = "steam"'
    return "Raise cold.pressure; boiling is not modelled"


@lru_cache(maxsize=256)
def _read_fluid(entry: str | PropertyTable, pressure: float | None) -> Fluid:
    """Return the liquid that a name or a table of properties stands for, or raise ValueError with advice."""
    if isinstance(entry, PropertyTable):
        return _tabulated(entry)
    entry = plain_characters(entry)
    words = " ".join(entry.lower().replace("monoethylene", "ethylene").split())
    if words in ("water", "h2o", "вода"):
        return Water(pressure)
    if _PURE_WATER.fullmatch(words.replace("de-", "de")) or _WATER_IN_USE.fullmatch(words):
        return _named_water(words, pressure)
    if grade := _OIL_GRADE.fullmatch(words):
        return GradedOil(int(grade[1]))
    # CoolProp has names such as MEG2. They have one digit, so they do not match a coolant's code.
    if code := _GLYCOL_CODE.fullmatch(words):
        return other_fluids.glycol(
            _GLYCOLS[code[1]], int(code[2]) / 100, by_volume=True, pressure=pressure, basis_said=False
        )
    share = _SHARE.search(words)
    substance = _SOLUTION_WORDS.sub("", _SHARE.sub("", words).strip(" ,()")).strip(" ,()")
    fraction = read_number(share[1], ",") / 100 if share else None
    basis = (share[2] or share[3]) if share else None
    by_volume = bool(basis and basis.startswith("v"))
    if substance in ("seawater", "sea water") and not by_volume:
        return other_fluids.seawater(fraction, pressure)
    if substance in _GLYCOLS:
        if fraction is None:
            raise ValueError(f'say how strong it is, such as "{_GLYCOLS[substance]} glycol 30% by mass"')
        return other_fluids.glycol(_GLYCOLS[substance], fraction, by_volume, pressure, basis_said=bool(basis))
    if (brine := brine_named(substance)) and fraction is not None:
        if by_volume:
            raise ValueError(f"the data for {brine[0]} in water are by mass. Give its share by mass")
        return other_fluids.in_water(*brine, fraction, pressure, basis_said=bool(basis))
    if liquid := other_fluids.coolprop_liquid(entry.strip(), pressure):
        return liquid
    if brine:
        raise ValueError(f'say how strong it is, such as "{brine[0]} 20% by mass"')
    raise ValueError(f"{entry!r} is not a known fluid. {_name_advice(substance, share[0].strip() if share else '')}")


# Once IDAES has run, this cache outlives Python's clean-up, and CoolProp would print its entries as leaks.
atexit.register(_read_fluid.cache_clear)


def _named_water(words: str, pressure: float | None) -> Water:
    """Return water for a name such as "DI water" or "chilled water". A name for a use gets a note of the assumption."""
    water = Water(pressure)
    if _WATER_IN_USE.fullmatch(words):
        water.assumption = f'"{words}" is taken as plain water. If it holds glycol or salt, name that in its place.'
    else:
        water.name = "demineralised water"
    return water


def _name_advice(substance: str, strength: str) -> str:
    """Return the advice for a fluid's name that is not known. `strength` is its percentage as written, if any.

    Only the commonest names are ever suggested, because chemicals may differ by a letter, as ethanol and ethanal do.
    """
    common = ("ethylene glycol", "propylene glycol", "seawater") if strength else ("water", "seawater", "steam")
    if meant := misspelt(substance, common):
        return f'Did you mean "{meant} {strength}"?' if strength else f'Did you mean "{meant}"?'
    listed = f"Use {', '.join(_COMMON)}, a CoolProp name or a table of properties."
    return misreading_of(substance.upper()) or listed


def _tabulated(table: PropertyTable) -> Fluid:
    """Return the liquid that the user's table of properties describes, or raise ValueError if it is inconsistent."""
    count = max(len(table.temperature), 1)
    columns = [getattr(table, name) for name in Liquid._fields]
    uneven = [name for name, column in zip(Liquid._fields, columns, strict=True) if len(column) not in (1, count)]
    if uneven:
        raise ValueError(f"{', '.join(uneven)} must have one value, or one for each temperature")
    if len(set(table.temperature)) < len(table.temperature):
        raise ValueError("a temperature stands twice in the table. Remove one")
    rows = []
    for place in range(count):
        row = Liquid(*(column[place] if len(column) > 1 else column[0] for column in columns))
        rows.append(row._replace(viscosity=row.viscosity.dynamic(row.density)))
    return other_fluids.Tabulated(table.name, table.temperature, rows)
