"""The values that the case of a rating leaves unknown, and whether the given pack can determine them.

Two liquids have seven values: the load, two flows and four temperatures. Two heat balances tie them, and a given pack
is a third equation. Steam has its pressure in place of two temperatures, because the state at its outlet is set by the
stated duty or by a steam trap.
"""

from collections.abc import Collection

from phe_opt.case import duty
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.errors import CaseError, Problem

_STREAM_VALUES = ("flow", "inlet", "outlet")
COLD_KEYS = tuple(f"cold.{name}" for name in _STREAM_VALUES)
LIQUID_KEYS = ("heat_load", *(f"hot.{name}" for name in _STREAM_VALUES), *COLD_KEYS)
STEAM_KEYS = ("heat_load", "hot.pressure", "hot.flow", *COLD_KEYS)


def _balance_keys(case: Case) -> tuple[str, ...]:
    """Return the keys of all values in the case's heat balance, which differ between steam and two liquids."""
    return STEAM_KEYS if case.hot.is_steam else LIQUID_KEYS


def stated_keys(case: Case) -> list[str]:
    """Return the keys of the values in the heat balance that the case states."""
    values = {f"{side}.{name}": getattr(stream_of(case, side), name) for side in SIDES for name in _STREAM_VALUES}
    # Steam's inlet temperature stands for its pressure.
    values |= {"heat_load": case.heat_load, "hot.pressure": case.hot.pressure or case.hot.inlet}
    return [key for key in _balance_keys(case) if values[key] is not None]


def unknown_keys(case: Case) -> tuple[str, ...]:
    """Return the keys of the values in the heat balance that the case leaves out."""
    stated = stated_keys(case)
    return tuple(key for key in _balance_keys(case) if key not in stated)


def _degrees_of_freedom(stated: Collection[str], is_steam: bool) -> int:
    """Return how many values, besides the `stated` keys, the heat balances would need without a given pack."""
    hot, cold = (sum(key.startswith(side) for key in stated) for side in SIDES)
    if is_steam:
        has_load = "heat_load" in stated or "hot.flow" in stated or cold == 3
        return (not has_load) + ("hot.pressure" not in stated) + max(2 - cold, 0)
    has_load = "heat_load" in stated or 3 in (hot, cold)
    return (not has_load) + max(2 - hot, 0) + max(2 - cold, 0)


def needs_search(case: Case) -> bool:
    """Return whether an inlet, a flow or the steam's pressure is unknown, and only the pack can settle it."""
    if set(unknown_keys(case)) == {"heat_load", "hot.outlet", "cold.outlet"}:
        return False
    return _degrees_of_freedom(stated_keys(case), case.hot.is_steam) == 1


def lacks_values(case: Case) -> bool:
    """Return whether the heat balances alone leave any value undetermined."""
    return _degrees_of_freedom(stated_keys(case), case.hot.is_steam) > 0


def known_load(case: Case) -> float | None:
    """Return the load that the case states or that a fully stated liquid carries, or None if there is neither."""
    loads = duty.loads_of(case)
    return duty.agreed_load(case, loads) if loads else None


def is_determined(case: Case, side: str) -> bool:
    """Return whether a liquid stream states two of its flow, inlet and outlet, so that a load settles the third."""
    return sum(getattr(stream_of(case, side), name) is not None for name in _STREAM_VALUES) >= 2


def unknown_problems(case: Case) -> list[Problem]:
    """Return the faults of a rating whose heat balances alone leave a value undetermined."""
    stated, is_steam = stated_keys(case), case.hot.is_steam
    if _degrees_of_freedom(stated, is_steam) > 1:
        return [_too_few_values_problem(case)]
    if is_steam and [key for key in stated if key in COLD_KEYS] == ["cold.outlet"]:
        message = "one of these is needed with steam. The coolant's outlet alone may fit several flows."
        return [Problem("cold.inlet, cold.flow", message, absent=True)]
    problems: list[Problem] = []
    try:
        load = known_load(case)
        for side in ("cold",) if is_steam else SIDES:
            if load and is_determined(case, side):
                stream = duty.complete_stream(side, stream_of(case, side), load)
                problems += duty.range_problems(side, stream.fluid, stream.inlet, stream.outlet)
    except CaseError as error:
        problems += error.problems
    return problems


def _too_few_values_problem(case: Case) -> Problem:
    """Return the problem of a rating that states too few values. Its key lists the values that would help."""
    stated, is_steam = stated_keys(case), case.hot.is_steam
    freedoms = _degrees_of_freedom(stated, is_steam)
    useful = [key for key in unknown_keys(case) if _degrees_of_freedom([*stated, key], is_steam) < freedoms]
    needed = "three of the load, the steam's pressure, and the coolant's flow and two temperatures"
    needed = needed if is_steam else "four of the load, the two flows and the four temperatures"
    message = f"the rating is not determined. Give {freedoms - 1} more of these. A given pack needs {needed}"
    message += f"; the case has {', '.join(stated) or 'none'}."
    if len(stated) + freedoms > len(_balance_keys(case)) - 2:
        message += " One of those follows from the others by a heat balance, so it does not count."
    return Problem(", ".join(useful), message, absent=True)
