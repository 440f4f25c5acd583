"""A design in one pass that leaves much of its allowed pressure drop unused, and what more passes would save."""

from collections.abc import Iterator

from phe_opt import progress
from phe_opt.case.design_space import is_fixed_plate
from phe_opt.case.keys import is_stated
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import SIDES
from phe_opt.case.stand_in import stand_in_of
from phe_opt.duties.choice import kinds_of
from phe_opt.errors import PheOptError
from phe_opt.message import Notice
from phe_opt.model.objectives import objective_of
from phe_opt.quantities import units
from phe_opt.results.duties import duties_of
from phe_opt.results.exchanger import Result
from phe_opt.sizing.find import find_design
from phe_opt.solver.interface import Ipopt

# A saving of more than this share of the objective gets a warning.
NOTABLE_SAVING = 0.03
# More passes are tried where both sides use less than the first share of their allowed drops. A fixed plate cannot
# narrow one gap, so there it is enough that one side uses less than the second.
_SHARE_OF_BOTH, _SHARE_OF_ONE = 0.5, 0.2
# With more duties than this, the second design would take too long for a hint.
_MOST_DUTIES = 5


def more_passes_notices(result: Result, ipopt: Ipopt) -> Iterator[Notice]:
    """Warn if the case leaves out its passes, and the best passes give a much better design in the same frame."""
    if not _may_gain(result):
        return
    progress.tell("Trying more passes")
    try:
        best = find_design(vary(result.case, {"pack.passes": "best"}, "design"), ipopt)
    except PheOptError:
        return  # It is only a comparison, so its failure must not withhold the answer.
    if best and (saving := 1 - best.minimised / result.minimised) > NOTABLE_SAVING:
        yield Notice(
            "more_passes_pay",
            'One pass leaves much of the allowed pressure drop unused. Set {pack.passes = "best"}: {hot} hot and '
            "{cold} cold passes save {saving:.0%} of the {objective}, and need {area}.",
            hot=best.hot.passes,
            cold=best.cold.passes,
            saving=saving,
            objective=result.case.design.objective,
            area=units.AREA.of(best.area_m2),
        )


def _may_gain(result: Result) -> bool:
    """Return whether the passes were left at their default, and enough of the allowed drops is left to try more."""
    case, duties = result.case, duties_of(result)
    if len(duties) > _MOST_DUTIES or any(is_stated(duty.case, "pack.passes") for duty in duties):
        return False
    if stand_in_of(case) or not all(kind.takes_passes for kind in kinds_of(case)):
        return False
    if objective_of(case).counts_pumping:
        return False  # Such a design leaves its drops unused by choice, to save on pumping.
    shares = [max(_share_used(duty, side) for duty in duties) for side in SIDES]
    return max(shares) < _SHARE_OF_BOTH or (is_fixed_plate(case) and min(shares) < _SHARE_OF_ONE)


def _share_used(duty: Result, name: str) -> float:
    """Return the share of its allowed drop that a side uses. A drop without a limit counts as 1."""
    side = duty.sides[name]
    return side.pressure_drop_Pa / side.max_pressure_drop_Pa if side.max_pressure_drop_Pa else 1
