"""Liquids other than water: the user's table, and CoolProp's mixtures and pure fluids."""

import bisect
import math
import re
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from phe_opt.physics.bracket import root_between
from phe_opt.physics.fluids.coolprop_core import coolprop, with_pure_fluids
from phe_opt.physics.fluids.liquid import DEFAULT_PRESSURE, ZERO_CELSIUS, Edge, Fluid, Liquid, Water, boiling_edge
from phe_opt.physics.fluids.substances import misreading_of, substance_of

# CoolProp's mixtures by mass (Melinder) and by volume (ASHRAE).
_GLYCOLS = {
    ("ethylene", False): "MEG",
    ("propylene", False): "MPG",
    ("ethylene", True): "AEG",
    ("propylene", True): "APG",
}
HOTTEST_GLYCOL = ZERO_CELSIUS + 130
_SEAWATER = "MITSW"
# The slopes are those of the last so many kelvin of the data.
_BASELINE = 5.0


class Tabulated(Fluid):
    """Linear between the rows, viscosity in logarithms. One row means constant properties."""

    def __init__(self, name: str, temperatures: Sequence[float], rows: Sequence[Liquid]) -> None:
        self.name = name
        if len(rows) == 1:
            temperatures, rows = (1.0, 1e4), (rows[0], rows[0])
        self._temperatures, self._rows = zip(*sorted(zip(temperatures, rows, strict=True)), strict=True)
        self.coldest = Edge(self._temperatures[0], "would leave its property table")
        self.hottest = Edge(self._temperatures[-1], "would leave its property table")

    def _properties(self, temperature: float) -> Liquid:
        upper = bisect.bisect(self._temperatures, temperature, 1, len(self._temperatures) - 1)
        start, end = self._temperatures[upper - 1 : upper + 1]
        below, above = self._rows[upper - 1 : upper + 1]
        share = (temperature - start) / (end - start)
        linear = Liquid(*(low + share * (high - low) for low, high in zip(below, above, strict=True)))
        return linear._replace(viscosity=below.viscosity * (above.viscosity / below.viscosity) ** share)


class CoolPropLiquid(Fluid):
    """A CoolProp state held liquid.

    An `aqueous` mixture without a vapour pressure of its own is taken to boil where water does, a little early.
    """

    def __init__(self, name: str, make_state: Callable[[], Any], pressure: float | None, aqueous: bool = False) -> None:
        self._arguments, state = (name, make_state, pressure, aqueous), make_state()
        self.name, self._state, self._pressure = name, state, pressure or DEFAULT_PRESSURE
        self._lock = threading.Lock()
        self._is_pure = state.backend_name() != "IncompressibleBackend"
        lows = [Edge(state.Tmin(), "would freeze" if self._is_pure else "would leave CoolProp's range")]
        highs = [Edge(state.Tmax(), "would leave CoolProp's range")]
        if self._is_pure:
            highs.append(Edge(0.99 * state.T_critical(), "would pass its critical point", is_critical=True))
        elif (freezing := self._freezing_point()) is not None:
            lows.append(Edge(freezing, "would freeze"))
        elif aqueous:
            self.knows_freezing = False
        self._boils_as_water = aqueous and not self._vapour_pressure(state.Tmax())
        if pressure and self._boils_as_water:
            highs.append(Water(pressure).hottest)
        self.coldest, self.hottest = max(lows), min(highs)
        if pressure and self._vapour_pressure(self.hottest.temperature) > pressure:
            self.hottest = boiling_edge(self._boiling_point(pressure), pressure)

    def __reduce__(self) -> tuple[Any, ...]:
        """Neither CoolProp's state nor a lock can be pickled, so a copy makes its own."""
        attributes = {name: value for name, value in vars(self).items() if name not in ("_state", "_lock")}
        return CoolPropLiquid, self._arguments, attributes

    def _freezing_point(self) -> float | None:
        try:
            freezing = self._state.keyed_output(coolprop().iT_freeze)
        except ValueError:
            return None
        # Some releases answer zero where they have no line.
        return freezing if 1 < freezing < math.inf else None

    def vapour_pressure(self, temperature: float) -> float:
        if self._boils_as_water:
            return Water().vapour_pressure(temperature)
        with self._lock:
            return self._vapour_pressure(min(temperature, self.hottest.temperature))

    def _vapour_pressure(self, temperature: float) -> float:
        try:
            self._state.update(coolprop().QT_INPUTS, 0.0, temperature)
        except ValueError:
            return 0.0  # CoolProp has none for this liquid, or none this cold
        return float(self._state.p())

    def _boiling_point(self, pressure: float) -> float:
        low, high = self.coldest.temperature, self.hottest.temperature
        if self._vapour_pressure(low) >= pressure:
            return low
        return root_between(lambda temperature: self._vapour_pressure(temperature) - pressure, low, high)

    def _properties(self, temperature: float) -> Liquid:
        with self._lock:
            state = self._state
            pressure = max(self._pressure, 1.01 * self._vapour_pressure(temperature))
            try:
                state.update(coolprop().PT_INPUTS, pressure, temperature)
            except ValueError:
                if not self._is_pure:
                    raise
                # The melting line lies a little above the triple point.
                state.update(coolprop().QT_INPUTS, 0.0, temperature)
            return Liquid(state.rhomass(), state.cpmass(), state.viscosity(), state.conductivity())


class Extrapolated(Fluid):
    """`inner` within its range. Beyond it each property keeps its slope, but for the viscosity.

    Colder, the viscosity keeps its slope in logarithms. Hotter, it falls in step with water's: its own slope flattens
    there, and keeping that would promise too much heat transfer.
    """

    def __init__(self, inner: Fluid, chemistry: str, coldest: Edge, hottest: Edge) -> None:
        self.name, self.chemistry, self.coldest, self.hottest = inner.name, chemistry, coldest, hottest
        self.data_range = inner.coldest.temperature, inner.hottest.temperature
        self._inner, self._water = inner, Water()

    def vapour_pressure(self, temperature: float) -> float:
        return self._inner.vapour_pressure(temperature)

    def _properties(self, temperature: float) -> Liquid:
        low, high = self.data_range
        if low <= temperature <= high:
            return self._inner.at(temperature)
        edge, inward = (low, _BASELINE) if temperature < low else (high, -_BASELINE)
        at_edge, inside = self._inner.at(edge), self._inner.at(edge + inward)
        baselines = abs(temperature - edge) / _BASELINE
        linear = Liquid(*(last + baselines * (last - before) for last, before in zip(at_edge, inside, strict=True)))
        if temperature < low:
            change = (at_edge.viscosity / inside.viscosity) ** baselines
        else:
            change = self._water.at(temperature).viscosity / self._water.at(edge).viscosity
        return linear._replace(viscosity=at_edge.viscosity * change)


def _incompressible(code: str, fraction: float | None = None) -> Any:
    state = coolprop().AbstractState("INCOMP", code)
    if fraction is not None:
        try:
            state.set_mass_fractions([fraction])
        except ValueError:
            state.set_volu_fractions([fraction])  # each mixture has one basis, and refuses the other
    return state


def glycol(kind: str, fraction: float, by_volume: bool, pressure: float | None, basis_said: bool = True) -> Fluid:
    return in_water(f"{kind} glycol", _GLYCOLS[kind, by_volume], fraction, pressure, basis_said, by_volume)


def in_water(
    substance: str, code: str, fraction: float, pressure: float | None, basis_said: bool, by_volume: bool = False
) -> Fluid:
    weakest, strongest = _fractions_of(code)
    basis = "by volume" if by_volume else "by mass"
    if not weakest <= fraction <= strongest:
        raise ValueError(f"{substance} data cover {weakest:.0%} to {strongest:.0%} {basis}. Give a property table")
    name = f"{substance} {100 * fraction:g} % {basis}"
    fluid = _solution(name if basis_said else f"{name} (assumed)", code, fraction, pressure)
    if not basis_said:
        choices = '"by mass" or "by volume"' if code in _GLYCOLS.values() else '"by mass"'
        fluid.assumption = f"the share of {substance} is taken {basis}. Write {choices} after its per cent."
    return fluid


def seawater(salinity: float | None, pressure: float | None) -> Fluid:
    if salinity is None:
        fluid = _solution("seawater 3.5 % salt (assumed)", _SEAWATER, 0.035, pressure)
        fluid.assumption = 'the open ocean\'s 3.5 % of salt is taken. State yours as in "seawater 4.2%".'
        return fluid
    if not 0 <= salinity <= 0.12:
        raise ValueError("seawater data cover a salinity of 0% to 12%. Give a property table")
    return _solution(f"seawater {100 * salinity:g} % salt", _SEAWATER, salinity, pressure)


def _solution(name: str, code: str, fraction: float, pressure: float | None) -> Fluid:
    """CoolProp's glycols end at 100 °C and its seawater at 0 °C, short of where both are commonly used."""
    fluid = CoolPropLiquid(name, partial(_incompressible, code, fraction), pressure, aqueous=True)
    if code == _SEAWATER:
        return Extrapolated(fluid, "seawater", Edge(_seawater_freezing_point(fraction), "would freeze"), fluid.hottest)
    if code in _GLYCOLS.values():
        furthest = Edge(HOTTEST_GLYCOL, "would leave the range that its data are extrapolated to")
        return Extrapolated(fluid, "glycol", fluid.coldest, min(furthest, Water(pressure).hottest))
    return fluid


def _seawater_freezing_point(salinity: float) -> float:
    """UNESCO's formula, as not every release of CoolProp has one."""
    per_mille = 1000 * salinity
    return ZERO_CELSIUS - 0.0575 * per_mille + 1.710523e-3 * per_mille**1.5 - 2.154996e-4 * per_mille**2


def coolprop_liquid(name: str, pressure: float | None) -> Fluid | None:
    """A pure fluid, or a mixture such as INCOMP::MCA[0.2] or INCOMP::MCA-20%. None if CoolProp has no such name."""
    parts = re.fullmatch(r"(?:INCOMP::|HEOS::)?([\w(),\- ]+?)(?:\[(\d*\.?\d+)\]|-(\d*\.?\d+)%)?", name, re.IGNORECASE)
    if not parts:
        return None
    fraction = None
    if parts[2] or parts[3]:
        fraction = float(parts[2]) if parts[2] else float(parts[3]) / 100
    solution = _listed_as(parts[1], "incompressible_list_solution")
    if solution and fraction is None:
        usual = sum(_fractions_of(solution)) / 2
        how_strong = f'is {substance_of(solution)}. Say how strong it is, such as "INCOMP::{solution}[{usual:.2f}]"'
        raise ValueError(misreading_of(solution) or f"{solution} {how_strong}")
    make_state = partial(_pure_state, parts[1], name.upper().startswith("INCOMP"))
    try:
        if solution and fraction is not None:
            code, fluid = solution, _solution(name, solution, fraction, pressure)
        elif fraction is None and (state := make_state()):
            code, fluid = state.name(), CoolPropLiquid(name, make_state, pressure)
        else:
            return None
        sample = fluid.at((fluid.coldest.temperature + fluid.hottest.temperature) / 2)
        if not all(0 < value < math.inf for value in sample):
            raise ValueError("a property is missing")
    except ValueError as error:
        raise ValueError(f"CoolProp cannot give {name} as a liquid ({error}). Give a property table") from None
    substance = substance_of(code) or code
    fluid.name = name if substance.lower() in name.lower() else f"{name} ({substance})"
    fluid.misreading = misreading_of(code)
    return fluid


def _fractions_of(code: str) -> tuple[float, float]:
    """The weakest and the strongest solution that its data cover."""
    state = _incompressible(code)
    return state.keyed_output(coolprop().ifraction_min), state.keyed_output(coolprop().ifraction_max)


def _listed_as(name: str, group: str) -> str | None:
    """CoolProp's own spelling of the name, if it is in that list."""
    codes = coolprop().get_global_param_string(group).split(",")
    return next((code for code in codes if code.lower() == name.lower()), None)


def _pure_state(name: str, incompressible: bool) -> Any:
    if not incompressible:
        with suppress(ValueError):
            return with_pure_fluids().AbstractState("HEOS", _listed_as(name, "FluidsList") or name)
    code = _listed_as(name, "incompressible_list_pure")
    return _incompressible(code) if code else None
