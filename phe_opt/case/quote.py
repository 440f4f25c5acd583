"""The checks of a case that holds a vendor's quote, and the quote's heat balance, which need not close."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case import duty
from phe_opt.case.checks.between_keys import problems_of, stream_state_problems
from phe_opt.case.keys import rounding_of
from phe_opt.case.schema.buying import QuoteSection
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws, stream_of
from phe_opt.case.sheet import USUAL_MATERIAL
from phe_opt.errors import Problem
from phe_opt.physics.geometry import END_PLATES
from phe_opt.quantities import units

# The area of one plate, in m², may range from the smallest brazed plate to well beyond the largest gasketed one.
PLATE_AREAS = (2e-3, 20.0)


def quote_of(case: Case) -> QuoteSection:
    """Return the case's [quote] table, or an empty one if the case has none."""
    return case.quote or QuoteSection()


def loads_disagree(case: Case) -> bool:
    """Return whether the heat loads that the printed figures give differ by more than `duty.AGREEMENT`.

    The answer is False for steam, and for streams whose fluids or temperatures are at fault themselves.
    """
    if case.hot.is_steam or stream_state_problems(case):
        return False
    return duty.disagreement(duty.loads_of(case)) > duty.AGREEMENT


def load_roundings(case: Case) -> dict[str, float]:
    """Return, for each load of the case, the share by which the rounding of its printed figures may have moved it."""
    shares = {"stated": rounding_of(case, "heat_load") / case.heat_load} if case.heat_load else {}
    for side in SIDES:
        stream = stream_of(case, side)
        if stream.flow and stream.inlet and stream.outlet:
            ends_rounding = rounding_of(case, f"{side}.inlet") + rounding_of(case, f"{side}.outlet")
            flow_share = rounding_of(case, f"{side}.flow") / stream.flow.value
            shares[side] = flow_share + ends_rounding / abs(stream.inlet - stream.outlet)
    return shares


def balance_is_open(case: Case) -> bool:
    """Return whether the case's heat loads differ by more than the rounding of their printed figures explains."""
    if not loads_disagree(case):
        return False
    loads, shares = duty.loads_of(case), load_roundings(case)
    lowest, highest = ([loads[source] * (1 + sign * shares[source]) for source in loads] for sign in (-1, 1))
    return max(lowest) > (1 + duty.AGREEMENT) * min(highest)


def closing_settings(case: Case) -> dict[str, Any]:
    """Return the settings that close a heat balance whose loads disagree because their figures are rounded.

    The load that is printed most precisely is kept. The settings remove the stated load or the flow behind every other
    load, so that those values follow from the kept one.
    """
    if not loads_disagree(case):
        return {}
    loads, shares = duty.loads_of(case), load_roundings(case)
    kept = min(loads, key=shares.__getitem__)
    return {"heat_load" if source == "stated" else f"{source}.flow": None for source in loads if source != kept}


def without_open_balance(case: Case, problems: list[Problem]) -> list[Problem]:
    """Return the problems without those of `heat_load`, if the case's loads disagree.

    In a quote, loads that disagree are a finding about the vendor and no fault of the user.
    """
    if not any(problem.key == "heat_load" for problem in problems) or not loads_disagree(case):
        return problems
    return [problem for problem in problems if problem.key != "heat_load"]


def quote_problems(case: Case) -> list[Problem]:
    """Return every fault that keeps `check` from judging the case's quote."""
    problems = list(_quote_table_problems(case))
    if unsupported := list(_unsupported_problems(case)):
        return problems + unsupported
    # A design pressure is refused without a material, so the case gets the material that `check` assumes.
    plate = case.plate.model_copy(update={"material": case.plate.material or USUAL_MATERIAL})
    problems += problems_of(case.model_copy(update={"plate": plate}), "any")
    if not stream_state_problems(case):
        problems += duty.duty_problems(case)
    return without_open_balance(case, problems)


def _unsupported_problems(case: Case) -> Iterator[Problem]:
    """Yield a problem for each feature that `check` cannot judge: several duties, steam and growing deposits."""
    if case.duty:
        yield Problem(
            "duty",
            "a quote's pressure drops and k belong to one duty. Remove the [[duty]] entries, and check each duty as a "
            "case of its own.",
        )
    if case.hot.is_steam:
        yield Problem(
            "hot.fluid",
            "check takes two liquids, not steam: the published plates that it judges by say nothing of condensation. "
            "Compare the quote with the result of design.",
        )
    for side in deposit_laws(case):
        yield Problem(
            f"{side}.deposit",
            "how a deposit grows depends on the plate's geometry, which a quote does not give. Remove it, and state "
            f"the quote's allowance as {side}.fouling.",
        )


def _quote_table_problems(case: Case) -> Iterator[Problem]:
    """Yield the faults of the figures in [quote] that are implausible or contradict the rest of the case."""
    quote = quote_of(case)
    if not case.pack.units.is_fixed:
        yield Problem("pack.units", "needs one value for a check. Give the number of units that are quoted.")
    if quote.area and quote.plates:
        plate_area = quote.area / case.pack.units.low / (quote.plates - END_PLATES)
        if not PLATE_AREAS[0] <= plate_area <= PLATE_AREAS[1]:
            yield Problem(
                "quote.area",
                "gives each plate {each}, and no plate has that size. Give the area of all plates and units, and check "
                "quote.plates.",
                each=units.AREA.of(plate_area),
            )
    elif quote.area and quote.plate_area and not 1 <= quote.area / quote.plate_area / case.pack.units.low < 9999:
        yield Problem("quote.plate_area", "gives no pack with quote.area, which is that of all plates. Check both.")
    if quote.passes and quote.plates and quote.plates < 2 * max(quote.passes) + (quote.passes[0] == quote.passes[1]):
        yield Problem("quote.passes", f"{quote.plates} plates have too few channels for these passes. Check both.")
    if quote.passes and quote.passes[0] != quote.passes[1] and case.pack.direction == "parallel":
        yield Problem("quote.passes", "must be equal on both sides in parallel flow. Remove pack.direction.")
    for side in SIDES:
        pressure = stream_of(case, side).pressure
        if pressure and (quote.drop(side) or 0.0) >= pressure:
            message = f"must be below {side}.pressure, which is absolute. Correct one of them."
            yield Problem(f"quote.{side}_pressure_drop", message)
