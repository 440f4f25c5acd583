"""The reading of a stream's `fluid` entry, a name or a table, as a `Fluid` with properties."""

import atexit
from functools import lru_cache

from phe_opt.case.schema.stream import PropertyTable, Stream
from phe_opt.errors import misspelt
from phe_opt.physics.fluids import other_fluids
from phe_opt.physics.fluids.liquid import Edge, Fluid, Liquid, Water
from phe_opt.physics.fluids.names import FluidName, taken_apart
from phe_opt.physics.fluids.oil import GradedOil
from phe_opt.physics.fluids.substances import brine_named, is_use_of, misreading_of
from phe_opt.quantities.numerals import plain_characters

ONLY_STEAM_CHANGES_PHASE = "Condensing or boiling anything but steam is not modelled."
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
    entry = " ".join(plain_characters(entry).split())
    name = taken_apart(entry)
    # Words such as "chilled" say what the water is used for, and may stand beside the name of what it holds.
    substance = [word for word in name.words if not (name.names_water and is_use_of("water", word))]
    if liquid := _water_or_oil(entry, name, set(substance), pressure) or _solution(name, set(substance), pressure):
        return liquid
    if liquid := other_fluids.coolprop_liquid(entry, pressure):
        return liquid
    if brine := brine_named(substance):
        raise ValueError(f'say how strong it is, such as "{brine[0]} 20% by mass"')
    raise ValueError(f"{entry!r} is not a known fluid. {_name_advice(' '.join(substance), name)}")


# Once IDAES has run, this cache outlives Python's clean-up, and CoolProp would print its entries as leaks.
atexit.register(_read_fluid.cache_clear)


def _water_or_oil(entry: str, name: FluidName, substance: set[str], pressure: float | None) -> Fluid | None:
    """Return the water or the graded oil that a name stands for, or None if it is neither."""
    if name.share not in (None, 1):
        return None
    if name.names_water and substance <= {"demineralised"}:
        water = Water(pressure)
        if substance:
            water.name = "demineralised water"
        elif name.words:
            water.assumption = (
                f'"{entry.lower()}" is taken as plain water. If it holds glycol or salt, name that in its place.'
            )
        return water
    grade = [word for word in name.words if word not in ("iso", "vg") and not is_use_of("oil", word)]
    if substance & {"iso", "vg"} and len(grade) == 1 and grade[0].isdecimal() and not name.names_water:
        return GradedOil(int(grade[0]))
    return None


def _solution(name: FluidName, substance: set[str], pressure: float | None) -> Fluid | None:
    """Return the seawater, the glycol or the brine that a name stands for, or None if it is none of them."""
    by_volume = name.basis == "volume" or (name.is_code and not name.basis)
    if substance == {"sea"} and name.names_water and not by_volume:
        return other_fluids.seawater(name.share, pressure)
    if substance == {"glycol"}:
        raise ValueError('say which glycol it is, such as "ethylene glycol 30% by mass" or "propylene glycol 30%"')
    for kind in ("ethylene", "propylene"):
        if substance - {"mono"} == {kind, "glycol"}:
            if name.share is None:
                raise ValueError(f'say how strong it is, such as "{kind} glycol 30% by mass"')
            return other_fluids.glycol(kind, name.share, by_volume, pressure, basis_said=bool(name.basis))
    if (brine := brine_named(substance)) and name.share is not None:
        if by_volume:
            raise ValueError(f"the data for {brine[0]} in water are by mass. Give its share by mass")
        return other_fluids.in_water(*brine, name.share, pressure, basis_said=bool(name.basis))
    return None


def _name_advice(substance: str, name: FluidName) -> str:
    """Return the advice for a fluid's name that is not known. A name that is suggested keeps the stated strength.

    Only the commonest names are ever suggested, because chemicals may differ by a letter, as ethanol and ethanal do.
    """
    common = ("ethylene glycol", "propylene glycol", "seawater") if name.share else ("water", "seawater", "steam")
    if meant := misspelt(substance, common):
        strength = f" {100 * name.share:g}%" if name.share else ""
        basis = f" by {name.basis}" if name.share and name.basis else ""
        return f'Did you mean "{meant}{strength}{basis}"?'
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
