"""SI values in the reader's units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from phe_opt.case.keys import as_written, quantity_at, unit_of
from phe_opt.case.schema.sections import Case
from phe_opt.quantities import units
from phe_opt.quantities.units import Amount, Dimension
from phe_opt.report.render.document import NOTHING, Table, figure

# What is shown: its dimension, and its unit in the SI and the US system.
_UNITS: dict[str, tuple[Dimension, str, str]] = {
    "area": (units.AREA, "m²", "ft²"),
    "section": (units.AREA, "cm²", "in²"),
    "size": (units.LENGTH, "mm", "in"),
    "heat": (units.POWER, "kW", "MBH"),
    "power": (units.POWER, "kW", "kW"),
    "energy": (Dimension("energy", "J", "", ""), "GJ", "MMBtu"),
    "volume": (Dimension("volume", "m3", "", ""), "m³", "ft³"),
    "hold-up": (Dimension("hold-up", "m3", "", ""), "L", "gal"),
    "flow": (units.MASS_FLOW, "kg/s", "lb/h"),
    "volume flow": (units.VOLUME_FLOW, "m³/h", "gpm"),
    "temperature": (units.TEMPERATURE, "°C", "°F"),
    "difference": (units.DIFFERENCE, "K", "°F"),
    "velocity": (units.VELOCITY, "m/s", "ft/s"),
    "pressure": (units.PRESSURE, "kPa", "psia"),
    "gauge": (units.GAUGE_PRESSURE, "barg", "psig"),
    "mass": (Dimension("mass", "kg", "", ""), "kg", "lb"),
    "drop": (units.PRESSURE_DROP, "kPa", "psi"),
    "strength": (units.STRENGTH, "MPa", "ksi"),
    "heating value": (units.HEATING_VALUE, "MJ/m³", "Btu/ft³"),
    "shear": (units.STRESS, "Pa", "lbf/ft²"),
    "coefficient": (units.COEFFICIENT, "W/(m²·K)", "Btu/(h·ft²·°F)"),
    "resistance": (units.RESISTANCE, "m²·K/W", "h·ft²·°F/Btu"),
    "conductivity": (units.CONDUCTIVITY, "W/(m·K)", "Btu/(h·ft·°F)"),
    "shear resistance": (units.SHEAR_RESISTANCE, "Pa·m²·K/W", "lbf·h·°F/Btu"),
    "density": (units.DENSITY, "kg/m³", "lb/ft³"),
    "heat capacity": (units.HEAT_CAPACITY, "J/(kg·K)", "Btu/(lb·°F)"),
    "viscosity": (units.VISCOSITY, "mPa·s", "cP"),
    "angle": (units.ANGLE, "°", "°"),
    "time": (units.TIME, "days", "days"),
    "share": (units.FRACTION, "%", "%"),
}


def _what_measures(dimension: Dimension) -> str | None:
    return next((what for what, entry in _UNITS.items() if entry[0] == dimension), None)


class Column(NamedTuple):
    """`read` is a field of a table's items, or a function of one. `what` it measures is empty for words and numbers."""

    label: str
    read: str | Callable[[Any], float | str | None]
    what: str = ""
    digits: int = 4


@dataclass(frozen=True)
class Display:
    system: str = "si"

    def unit(self, what: str) -> str:
        _, si, us = _UNITS[what]
        return si if self.system == "si" else us

    def value(self, what: str, si: float) -> float:
        """`si` is in °C for a temperature, as in the results."""
        return units.from_si(si + 273.15 if what == "temperature" else si, self.unit(what), _UNITS[what][0])

    def values(self, what: str, series: Any) -> list[Any]:
        return [None if si is None else self.value(what, si) for si in series]

    def number(self, what: str, si: float | None, digits: int = 4) -> str:
        if si is None:
            return NOTHING
        value = self.value(what, si)
        if what == "temperature":
            return figure(round(value, 2), digits + 1)
        return figure(value, digits)

    def quantity(self, what: str, si: float | None, digits: int = 4) -> str:
        return NOTHING if si is None else f"{self.number(what, si, digits)} {self.unit(what)}"

    def amount(self, amount: Amount) -> str:
        """A value in a message."""
        what = _what_measures(amount.dimension)
        if what is None or self.unit(what) == Display("si").unit(what):
            return str(amount)
        return self.quantity(what, amount.value - 273.15 if what == "temperature" else amount.value, amount.digits)

    def pair(self, what: str, hot: float, cold: float, digits: int = 4) -> str:
        return f"{self.number(what, hot, digits)} and {self.quantity(what, cold, digits)}"

    def label(self, name: str, what: str) -> str:
        return f"{name}, {self.unit(what)}"

    def table(self, items: Sequence[Any], columns: Sequence[Column], labels: int = 1) -> Table | None:
        """A row for each item, and no table without any."""
        header = [self.label(each.label, each.what) if each.what else each.label for each in columns]
        rows = [[self._cell(item, column) for column in columns] for item in items]
        return Table(rows, header, labels) if rows else None

    def _cell(self, item: Any, column: Column) -> str:
        value = attrgetter(column.read)(item) if isinstance(column.read, str) else column.read(item)
        if isinstance(value, str):
            return value
        return self.number(column.what, value, column.digits) if column.what else figure(value, column.digits)

    def in_system(self, si: float, si_unit: str, key: str) -> tuple[float, str]:
        """The SI value of a case key in this system, and its unit. `si_unit` tells a flow by volume."""
        quantity = quantity_at(key, f"1 {si_unit}")
        dimension = quantity.dimension if quantity else units.NUMBER
        if what := _what_measures(dimension):
            return self.value(what, si - 273.15 if what == "temperature" else si), self.unit(what)
        return si, dimension.si

    def input_text(self, case: Case, key: str, si: float) -> str:
        value, unit = self.in_system(si, unit_of(as_written(case, key)) or "", key)
        return f"{figure(value)}{unit}" if unit in ("°", "") else f"{figure(value)} {unit}"
