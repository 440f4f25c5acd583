"""Pressures whose unit says neither gauge nor absolute. They are read as absolute, and may have been meant as gauge."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from phe_opt.case import steam
from phe_opt.case.keys import as_written
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.errors import CaseError, InfeasibleError, Problem
from phe_opt.message import Key, Message, Notice, joined
from phe_opt.quantities import units


class _Marks(NamedTuple):
    """The marked spellings of a unit. With `is_mostly_gauge`, people who quote steam in it mostly mean gauge."""

    gauge: str
    absolute: str
    is_mostly_gauge: bool = False


_MARKS_BY_UNIT = {
    "psi": _Marks("psig", "psia", is_mostly_gauge=True),
    "kgf/cm2": _Marks("kgf/cm2 g", "kgf/cm2 a", is_mostly_gauge=True),
    "bar": _Marks("barg", "bara"),
    "kPa": _Marks("kPag", "kPaa"),
    "MPa": _Marks("MPag", "MPaa"),
}
# A heat balance that is open by less than this share is closed, as far as rounded figures can tell.
_CLOSED = 0.003


def _unmarked(case: Case, side: str) -> tuple[str, _Marks] | None:
    """Return the numeral of a side's pressure and the marks that its unit could have, if that unit has no mark."""
    written = as_written(case, f"{side}.pressure")
    if not (stream_of(case, side).pressure and isinstance(written, str)):
        return None
    numeral, unit = units.split_quantity(written)
    # Only a unit without a mark reads alike for a key that is absolute and for one that is gauge.
    scale = units.scale_of(unit, units.PRESSURE)
    if scale is None or scale != units.scale_of(unit, units.GAUGE_PRESSURE):
        return None
    for name, marks in _MARKS_BY_UNIT.items():
        if math.isclose(scale[0], units.read_quantity(f"1 {name}", units.PRESSURE)):
            return numeral, marks
    return None


def _read_as_gauge(case: Case, side: str) -> Case:
    """Return a case for a trial, in which this side's pressure is one atmosphere higher."""
    stream = stream_of(case, side)
    assert stream.pressure is not None
    return case.model_copy(update={side: stream.model_copy(update={"pressure": stream.pressure + units.ATMOSPHERE})})


def with_gauge_advice(case: Case, problems_in: Callable[[Case], list[Problem]]) -> list[Problem]:
    """Return the case's problems by this check. If a gauge pressure would mend them all, the first one says so."""
    problems = problems_in(case)
    if all(problem.absent for problem in problems):
        return problems
    for side in SIDES:
        unmarked = _unmarked(case, side)
        if unmarked and all(problem.absent for problem in problems_in(_read_as_gauge(case, side))):
            (numeral, marks), (first, *others) = unmarked, problems
            message = "{fault} The {side} pressure is read as absolute. If it is gauge, {setting} mends this."
            setting = Key(f"{side}.pressure", f'"{numeral} {marks.gauge}"')
            values = {"fault": first.message, "side": side, "setting": setting, "cause": first.cause}
            return [Problem(first.key, message, first.absent, **values), *others]
    return problems


def steam_pressure_notices(case: Case) -> Iterator[Notice]:
    """Warn of a steam pressure that is read as absolute, where its unit or the case's other values suggest gauge."""
    unmarked = _unmarked(case, "hot") if case.hot.is_steam else None
    if unmarked is None:
        return
    numeral, marks = unmarked
    hint = _sign_of_gauge(case)
    if not (hint or marks.is_mostly_gauge):
        return
    inlet = steam.steam_inlet(case.hot, case.cold.inlet)
    fact = Message(
        "The steam's pressure is not marked as gauge, so it is taken as {pressure}, which condenses at {temperature}.",
        pressure=units.PRESSURE.of(inlet.pressure),
        temperature=units.degrees(inlet.state.temperature),
    )
    yield Notice(
        "may_be_gauge",
        "{fact}{hint} If it is gauge, set {setting}, and if not, give it in {absolute}.",
        fact=fact,
        hint=hint,
        setting=Key("hot.pressure", f'"{numeral} {marks.gauge}"'),
        absolute=marks.absolute,
    )


def with_gauge_doubt(error: InfeasibleError, case: Case) -> InfeasibleError:
    """Return the failure of one duty with any warning about its steam's pressure in front, as that may be the cause."""
    doubts = [notice.message for notice in steam_pressure_notices(case)]
    return InfeasibleError(joined([*doubts, error.message], " "), error.relaxations) if doubts else error


def _sign_of_gauge(case: Case) -> str:
    """Return a sentence, after a space, if the stated values agree only with a gauge pressure, or else no text."""
    trial = _read_as_gauge(case, "hot")
    try:
        superheat, gauge_superheat = _superheat(case), _superheat(trial)
        if superheat > steam.SATURATED_WITHIN >= gauge_superheat:
            return " The stated inlet temperature is that of saturated steam at the gauge pressure."
        if _imbalance(case) > _CLOSED >= _imbalance(trial):
            return " A gauge pressure would close the heat balance."
    except CaseError:
        pass  # The case lacks a whole balance, or is wrong with a gauge pressure.
    return ""


def _superheat(case: Case) -> float:
    inlet = steam.steam_inlet(case.hot, case.cold.inlet)
    return inlet.temperature - inlet.state.temperature


def _imbalance(case: Case) -> float:
    """Return the share by which the steam's stated flow differs from the flow that the load needs."""
    stated = steam.steam_flow(case.hot, steam.steam_inlet(case.hot, case.cold.inlet))
    return abs(steam.resolve_steam_duty(case, pressure_drop=0.0).flow / stated - 1) if stated else 0.0
