"""`sweep`: the least area, or what a given pack does, along one or two inputs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from itertools import product
from typing import Any

import numpy as np

from phe_opt.case.cost import is_priced
from phe_opt.case.idle_keys import idle_key_notices
from phe_opt.case.keys import field_at, idle_settings, quantity_at, unknown_key_advice
from phe_opt.case.parse import require, single_duties, vary
from phe_opt.case.schema.fields import Count, Quantity
from phe_opt.case.schema.sections import Case, notices_of, source_of
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.case.system.links import free_keys
from phe_opt.duties.choice import kind_of, kinds_of
from phe_opt.duties.sanity_check import refuse_impossible
from phe_opt.errors import CaseError, PheOptError, Problem, SolverError, sentence
from phe_opt.message import joined
from phe_opt.quantities import units
from phe_opt.rating.describe import direct_solver
from phe_opt.rating.stand_in import without_unknowns
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import Result
from phe_opt.results.studies import Axis, SweepResult, cost_columns, design_columns, rating_columns
from phe_opt.sizing.continuous import warm_starts
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import Ipopt

MOST_POINTS = 2500
_FORM = 'Write KEY=FROM:TO:COUNT, such as plate.angle=30:65:8 or "plate.height=2 mm:6 mm:9".'


# A row of the table, without the swept inputs, and the error that left it without figures.
_Row = tuple[dict[str, Any], PheOptError | None]


def sweep(
    case: Case, inputs: Mapping[str, str | Sequence[Any]], solver: str = "embedded", rate: bool = False
) -> SweepResult:
    """Design the case again at every combination of one or two inputs or, with `rate`, rate its pack there.

    Parameters
    ----------
    case : Case
        A case from `load_case`.
    inputs : mapping of str to str or sequence
        One or two entries, with at most 2500 combinations in all. Each name is a dotted case key, or several keys
        joined by commas that move together. Each value is "FROM:TO:COUNT" for evenly spaced values, such as
        "2 mm:6 mm:9", or a list of values. A value with a dimension carries its unit, as in a case file.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.
    rate : bool, default False
        Whether to rate the case's given pack at each point, in place of designing one.

    Returns
    -------
    SweepResult
        `axes` holds the values of each input in SI, with temperatures in kelvin. `points` holds one dict for each
        combination, the last input running fastest; a rating of several duties has one for each duty. A dict holds the
        inputs, a `status`, a `message`, and figures in the units that end their names, such as `area_m2`. A point
        without an answer keeps its row, with None for its figures. `to_frame()` gives the rows as a pandas table.

    Raises
    ------
    CaseError
        If the case or `inputs` is wrong, or if the case is invalid at every point.
    SolverError
        If the named solver is missing or does not work. A failure at one point only sets the status of that row.

    Examples
    --------
    The least area falls as both streams may lose more pressure.

    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> result = phe_opt.sweep(case, {"hot.max_pressure_drop,cold.max_pressure_drop": "20 kPa:60 kPa:3"})
    >>> result.axes[0].values
    (20000.0, 40000.0, 60000.0)
    >>> [round(point["area_m2"]) for point in result.points]
    [14, 11, 10]
    """
    require(case, "any")
    return run_sweep(case, inputs, choose_ipopt(solver), lambda _: None, rate)


def run_sweep(
    case: Case, inputs: Mapping[str, Any], ipopt: Ipopt, on_point: Callable[[int], None], rate: bool = False
) -> SweepResult:
    lines = _read_axes(case, inputs)
    total = math.prod(len(axis.values) for axis, _ in lines)
    rows_at = _rating_rows if rate else _design_rows
    points, invalid, last_valid = [], list[CaseError](), {}
    with nullcontext() if rate else warm_starts():
        for values in product(*(axis.values for axis, _ in lines)):
            pairs = list(zip(lines, values, strict=True))
            settings = {
                key: units.write_quantity(value, each.dimension)
                for (axis, each), value in pairs
                for key in axis.input.split(",")
            }
            where = {axis.input: value for (axis, _), value in pairs}
            for row, error in rows_at(case, settings, ipopt):
                points.append(where | row)
                if isinstance(error, CaseError):
                    invalid.append(error)
                else:
                    last_valid = settings
            on_point(total)
    if len(invalid) == len(points):
        raise invalid[0]
    needs_ipopt = not rate or any(kind.rates_with_ipopt for kind in kinds_of(case))
    return SweepResult(
        name=case.name,
        axes=tuple(axis for axis, _ in lines),
        points=tuple(points),
        solver=SolverInfo(ipopt.name, ipopt.version) if needs_ipopt else direct_solver(),
        case=case,
        warnings=(*idle_key_notices(vary(case, last_valid), "rate" if rate else "design"), *notices_of(case)),
        of_ratings=rate,
    )


def _failure(error: PheOptError) -> dict[str, str]:
    return {"status": error.status, "message": error.in_one_line()}


def _free_at(case: Case, settings: dict[str, Any]) -> list[str]:
    """The keys that a design chooses. A pair at the top of the case stands for one in each duty."""
    keys = [key for key in free_keys(case) if key not in settings]
    duties = [f"duty.{number}." for number in range(1, len(case.duty) + 1)] or [""]
    return [prefix + key for key in keys for prefix in ([""] if key.startswith("duty.") else duties)]


def _design_rows(case: Case, settings: dict[str, Any], ipopt: Ipopt) -> list[_Row]:
    def columns(result: Result | None) -> dict[str, Any]:
        has_costs = is_priced(case) or any(key.startswith("cost.") or key.endswith(PRICE_KEYS) for key in settings)
        continuous = {"continuous_area_m2": result.continuous_area_m2 if result else None}
        chosen = {
            f"chosen.{key}": (result.chosen or {}).get(key) if result else None for key in _free_at(case, settings)
        }
        return design_columns(result) | continuous | chosen | (cost_columns(result) if has_costs else {})

    try:
        result = find_design(vary(case, settings, "design"), ipopt)
    except (CaseError, SolverError) as error:
        return [(_failure(error) | columns(None), error)]
    status, message = ("optimal", "") if result else ("infeasible", "No design found.")
    return [({"status": status, "message": message} | columns(result), None)]


def _rating_rows(case: Case, settings: dict[str, Any], ipopt: Ipopt) -> list[_Row]:
    """Rate the case with these settings, in one row for each duty, so that a duty that fails spoils no other."""
    names: list[dict[str, Any]] = [{"duty": single.name} for single in single_duties(case)] or [{}]
    try:
        changed = vary(case, settings, "rate")
    except CaseError as error:
        return [(name | _failure(error) | rating_columns(None), error) for name in names]
    rows: list[_Row] = []
    for name, single in zip(names, single_duties(changed) or [changed], strict=True):
        try:
            result = without_unknowns(kind_of(single).rate_installed(ipopt))
            refuse_impossible(result)
        except PheOptError as error:
            rows.append((name | _failure(error) | rating_columns(None), error))
        else:
            others = joined((each.message for each in result.warnings if each.code == "several_answers"), " | ")
            rows.append((name | {"status": result.status, "message": others} | rating_columns(result), None))
    return rows


def _read_axes(case: Case, inputs: Mapping[str, Any]) -> list[tuple[Axis, Quantity]]:
    if not 1 <= len(inputs) <= 2:
        raise CaseError.at("--vary", f"give one or two different inputs. {_FORM}")
    lines, problems = [], []
    named = [key for keys in inputs for key in keys.replace(" ", "").split(",")]
    if len(set(named)) < len(named):
        problems.append(Problem("--vary", "names one key twice. Give different keys."))
    for keys, stated in inputs.items():
        try:
            lines.append(_read_axis(case, keys.replace(" ", ""), stated))
        except ValueError as error:
            problems.append(Problem(keys, sentence(error)))
    if not problems and math.prod(len(axis.values) for axis, _ in lines) > MOST_POINTS:
        problems.append(Problem("--vary", f"has over the limit of {MOST_POINTS} points in all. Take fewer."))
    if problems:
        raise CaseError(problems)
    return lines


def _read_axis(case: Case, keys: str, stated: Any) -> tuple[Axis, Quantity]:
    count = None
    if isinstance(stated, str):
        *stated, steps = stated.split(":")
        if len(stated) != 2 or not steps.strip().isdecimal():
            raise ValueError(_FORM)
        count = int(steps[:9])
        unit = units.split_quantity(stated[1])[1] or units.split_quantity(stated[0])[1]
        stated = [end if units.split_quantity(end)[1] else f"{end} {unit}".strip() for end in stated]
    stated = stated if isinstance(stated, Iterable) else [stated]
    stated = [value.item() if hasattr(value, "item") else value for value in stated]
    if not 1 <= (len(stated) if count is None else count) <= MOST_POINTS:
        raise ValueError(f"takes 1 to {MOST_POINTS} points")
    quantities = [_quantity(case, key, end) for key in keys.split(",") for end in (stated[0], stated[-1])]
    if len({quantity.dimension for quantity in quantities}) > 1:
        raise ValueError("its keys and both its ends must measure the same thing; give a flow by mass or by volume")
    quantity = quantities[0]
    values = [quantity.read(value) for value in stated]
    values = [float(f"{value:.12g}") for value in np.linspace(values[0], values[1], count)] if count else values
    values = [round(value) for value in values] if isinstance(quantity, Count) else values
    return Axis(keys, tuple(dict.fromkeys(values)), quantity.dimension.si), quantity


def _quantity(case: Case, key: str, written: Any) -> Quantity:
    if field_at(key) is None:
        raise ValueError(unknown_key_advice(key.split(".")))
    for problem in idle_settings(source_of(case), {key: written}):
        raise ValueError(problem.message)
    quantity = quantity_at(key, written)
    if quantity is None:
        raise ValueError("is not a quantity, so it cannot be swept. Compare its choices with --set")
    return quantity
