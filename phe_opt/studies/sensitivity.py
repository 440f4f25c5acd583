"""`sensitivity`: what each input and limit adds to the area, or to the cost."""

from collections.abc import Iterator, Sequence
from typing import Any

from phe_opt import progress
from phe_opt.case import design_space, sheet
from phe_opt.case.cost import electricity_price, prices_of
from phe_opt.case.keys import is_stated
from phe_opt.case.parse import require, stated_duties
from phe_opt.case.pressing import structure_of
from phe_opt.case.schema.fields import Flow
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.case.stand_in import refuse_a_stand_in
from phe_opt.case.system.links import free_keys, is_linked
from phe_opt.case.system.network import network_of
from phe_opt.duties.choice import kind_of, kinds_of
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.errors import CaseError, SolverError
from phe_opt.model.objectives import objective_of
from phe_opt.results.base import extend
from phe_opt.results.exchanger import Result
from phe_opt.results.studies import Sensitivity, SensitivityResult
from phe_opt.sizing.corrugation_studies import angle_range
from phe_opt.sizing.design import Design
from phe_opt.sizing.elasticities import STEPS, measure_for, of_input, of_limit
from phe_opt.sizing.explanation import SMALLEST_ELASTICITY, every_limit
from phe_opt.sizing.find import search
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import Ipopt
from phe_opt.studies.design import designed
from phe_opt.studies.spread import spread_of

MOST_DUTIES_RE_SOLVED = 8
_STREAM_INPUTS = ("inlet", "outlet", "flow", "fouling", "shear_fouling")
_OTHER_INPUTS = ("plate.thickness", "plate.conductivity", "design.margin")
_MODEL_INPUTS = ("heat_transfer_factor", "friction_factor", "zone_loss", "port_loss")


def sensitivity(case: Case, confidence: float = 0.95, solver: str = "embedded") -> SensitivityResult:
    """Design the case, and find how each input and each limit changes its least area or cost.

    Parameters
    ----------
    case : Case
        A case that `design` takes, from `load_case`.
    confidence : float, default 0.95
        The confidence, from 0.5 to 0.9999, of the ranges and the margin that follow from the scatter of real plates.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.

    Returns
    -------
    SensitivityResult
        The design with its `sensitivities` and its `uncertainty`. An elasticity is the change of the objective, in per
        cent, if the input is one per cent higher. `to_frame()` gives the sensitivities as a table.

    Raises
    ------
    CaseError
        If the confidence is out of range, the case lacks something that a design needs, or its plate is a stand-in.
    InfeasibleError
        If no design is found.
    SolverError
        If the solver is missing or broken, or if its answer fails the final check.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> table = phe_opt.sensitivity(case).to_frame().set_index("input")
    >>> print(f"{table.elasticity['heat_load']:.1f} % more area for 1 % more load")
    1.1 % more area for 1 % more load
    """
    if not 0.5 <= confidence <= 0.9999:
        raise CaseError.at("confidence", 'must lie between 50 % and 99.99 %. Write, for example, "95 %" or 0.95.')
    require(case, "design")
    refuse_a_stand_in(case, "a study of sensitivities")
    result, designs = designed(case, solver)
    return sensitivity_of(result, choose_ipopt(solver), confidence, designs)


@withholds_impossible
def sensitivity_of(
    result: Result, ipopt: Ipopt, confidence: float = 0.95, designs: Sequence[Design] = ()
) -> SensitivityResult:
    """Add the sensitivities to a design's result. Without the `designs` behind it, the case is designed again."""
    case, notices = (result.case, []) if result.case.duty or result.chosen else kind_of(result.case).without_surplus()
    if notices or not designs:
        designs = _designs_of(case, ipopt)
    method, entries = _elasticities(case, result, designs, ipopt)
    return extend(
        result,
        SensitivityResult,
        history=(),
        case=case,
        warnings=(*result.warnings, *notices),
        method=method,
        sensitivities=tuple(sorted(entries, key=lambda entry: -abs(entry.elasticity))),
        uncertainty=None if case.duty else spread_of(result, confidence, ipopt),
        angle_range_deg=angle_range(designs[0], ipopt) if case.design.plate_types == 1 else None,
    )


def _elasticities(case: Case, result: Result, designs: Sequence[Design], ipopt: Ipopt) -> tuple[str, list[Sensitivity]]:
    """The method, and an entry for each limit and each input."""
    measure = measure_for(case, designs, ipopt)._replace(scale=result.over_net_cost)
    limits = every_limit([designs[0].limits]) if is_plain(case) else result.binding
    # A design that needs more than its margin channel by channel does not grow with that margin.
    is_above_margin = all(point.allowance for design in designs for point in design.problem.points)
    inputs = [(key, value) for key, value in _inputs(case) if not (key == "design.margin" and is_above_margin)]
    entries: list[Sensitivity] = []
    for limit in limits:
        # A key stands twice only where both its ends bind.
        if abs(limit.elasticity) > SMALLEST_ELASTICITY or all(entry.input != limit.input for entry in entries):
            entries.append(of_limit(case, limit, measure))
    for done, (key, value) in enumerate(inputs):
        progress.tell("Varying each input", done, len(inputs))
        if entry := of_input(case, key, value, measure):
            entries.append(entry)
    return measure.method, entries


def is_plain(case: Case) -> bool:
    """One duty between two liquids, on one kind of chevron channel with even flow."""
    return not (case.duty or free_keys(case)) and kind_of(case).is_quick and case.model.flow == "even"


def _designs_of(case: Case, ipopt: Ipopt) -> Sequence[Design]:
    found = search(case, ipopt)
    if found is None:
        raise SolverError("The design was not found a second time, so it has no sensitivities. Run design again.")
    return found.designs


def _inputs(case: Case) -> Iterator[tuple[str, float]]:
    """Every number that the objective depends on and that is not a limit, in SI."""
    # Without a free value, no design changes what the heat and the fluids cost.
    of_a_stream = _STREAM_INPUTS + (PRICE_KEYS if free_keys(case) and objective_of(case).counts_pumping else ())
    keys = ["heat_load", *(f"{side}.{name}" for side in SIDES for name in of_a_stream)]
    kinds = {type(kind): kind for kind in kinds_of(case)}.values()
    keys += [
        *_OTHER_INPUTS,
        *(f"model.{name}" for name in _MODEL_INPUTS),
        *(key for kind in kinds for key in kind.inputs),
    ]
    if 0 < len(case.duty) <= MOST_DUTIES_RE_SOLVED:
        of_a_duty = [key for key in keys if key.startswith(("heat_load", "hot.", "cold."))]
        keys += [f"duty.{number}.{key}" for number in range(1, len(case.duty) + 1) for key in of_a_duty]
    unused = {"port_loss"} if case.plate.port == "none" else set()
    unused |= {"zone_loss", "steam_zone_loss"} - design_space.correlation_of(case.model).settings
    keys = [key for key in keys if key.removeprefix("model.") not in unused]
    types = structure_of(case, design_space.type_choices(case.plate)[0]).types
    # The case may leave these to its material or to its catalogue plate.
    in_use = {
        "plate.thickness": None if case.plate.material else sheet.thickness_choices(case, types)[0],
        "plate.conductivity": sheet.wall_conductivity(case, types),
        "model.port_loss": sheet.own_or_typed(case.model, "port_loss", types),
    }
    yield from _prices(case)
    yield from _feeds(case)
    for kind in kinds:
        yield from ((key, value) for key, value in kind.implied_inputs(case).items() if value)
    for key in keys:
        value: Any = case
        for part in key.split("."):
            value = value[int(part) - 1] if part.isdecimal() else getattr(value, part)
        value = in_use.get(key, value)
        stated = is_stated(case, key)
        if value is not None and (value or stated or (key.count(".") == 1 and key.rpartition(".")[2] in STEPS)):
            yield key, value.value if isinstance(value, Flow) else value


def _feeds(case: Case) -> Iterator[tuple[str, float]]:
    if is_linked(case):
        stated = network_of(case, stated_duties(case)).fixed
        yield from ((key, value) for key, value in stated.items() if ".from." in key)


def _prices(case: Case) -> Iterator[tuple[str, float]]:
    prices, objective = prices_of(case), objective_of(case)
    values = {"frame_price": prices.frame_price, "area_price": prices.area_price} if objective.is_priced else {}
    if objective.counts_pumping:
        values["electricity_price"] = electricity_price(case)
        values |= {name: getattr(prices, name) for name in ("hours", "pump_efficiency", "interest", "years")}
    return ((f"cost.{name}", value) for name, value in values.items() if value)
