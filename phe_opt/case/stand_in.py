"""The checks of a stand-in, which is a plate of assumed geometry that was fitted to a quoted unit."""

from collections.abc import Iterator

from phe_opt.case.keys import is_stated
from phe_opt.case.schema.catalogue import StandIn
from phe_opt.case.schema.sections import SIDES, Case, plate_types
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.errors import CaseError, Problem

_NEEDS_THE_PLATE = "needs the real plate's geometry, and that of a stand-in is assumed."
_KEYS_THAT_NEED_GEOMETRY = (
    *(f"{side}.{name}" for side in SIDES for name in ("shear_fouling", "min_wall_shear", "deposit", *PRICE_KEYS)),
    *("plate.material", "plate.size", "model.flow", "cost", "design.objective"),
)


def _stand_in_marks(case: Case) -> list[StandIn | None]:
    """Return the `stand_in` table of each catalogue plate that the case names, with None for a real plate."""
    names = [name for side in SIDES for name in case.plate.types(side)]
    catalogue = plate_types(case) if names else {}
    return [catalogue[name].stand_in for name in names if name in catalogue]


def stand_in_of(case: Case) -> StandIn | None:
    """Return the `stand_in` table of the case's plate, or None if the plate is no stand-in."""
    return next(filter(None, _stand_in_marks(case)), None)


def refuse_a_stand_in(case: Case, asked: str) -> None:
    """Raise CaseError if the case's plate is a stand-in.

    `asked` names the work that needs the real plate, such as "a proof", and starts the message.
    """
    if stand_in_of(case):
        raise CaseError.at("plate.hot_type", f"{asked} {_NEEDS_THE_PLATE} Use rate, design or sweep without it.")


def stand_in_problems(case: Case, purpose: str) -> Iterator[Problem]:
    """Yield a problem for everything that the case or the command asks of a stand-in and that it cannot give."""
    stand_in = stand_in_of(case)
    if stand_in is None:
        return
    if _stand_in_marks(case) != [stand_in, stand_in]:
        yield Problem("plate.hot_type", "a stand-in goes with no other plate. Name only its hot and its cold side.")
    if purpose not in ("design", "rate", "any"):
        yield Problem("plate.hot_type", f"this command {_NEEDS_THE_PLATE} Use rate, design or sweep.")
    if case.hot.is_steam:
        yield Problem("hot.fluid", f"steam {_NEEDS_THE_PLATE} Give a liquid.")
    for key in filter(lambda key: is_stated(case, key), _KEYS_THAT_NEED_GEOMETRY):
        yield Problem(key, f"{_NEEDS_THE_PLATE} Remove it.")
    for side in SIDES:
        if is_stated(case, f"{side}.max_pressure_drop") and f"{side}_pressure_drop" not in stand_in.known:
            fix = f"Remove it, or save the stand-in again with quote.{side}_pressure_drop."
            yield Problem(f"{side}.max_pressure_drop", f"cannot be checked, as the quote gave no such drop. {fix}")
