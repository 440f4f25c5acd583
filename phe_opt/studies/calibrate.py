"""`calibrate`: fit a plate to datasheets or test runs, or a deposit to a plant's log."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from phe_opt import progress
from phe_opt.calibration.doubts import plate_assumptions
from phe_opt.calibration.fouling import calibrate_fouling
from phe_opt.calibration.plant_log import read_log
from phe_opt.calibration.plate import calibrate_plate
from phe_opt.calibration.readings import lacking_values, read_readings, replaced_keys, usable_readings
from phe_opt.case.parse import require, vary
from phe_opt.case.schema.sections import Case, deposit_laws
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.errors import CaseError, Problem
from phe_opt.message import Notice, gravest_first
from phe_opt.rating.describe import with_input_notices
from phe_opt.results.calibration import Calibration
from phe_opt.results.fouling import FoulingCalibration
from phe_opt.tables.table import Table
from phe_opt.tables.times import has_times

if TYPE_CHECKING:
    import pandas as pd

MOST_PLATE_READINGS = 2000
_BASIS_REPLACED = Notice(
    "setting_unused", "The fit takes the place of {model.basis}. Its factors are on the published law."
)


@withholds_impossible
def calibrate(
    case: Case, table: "str | PathLike[str] | pd.DataFrame", fit: str | Sequence[str] = (), name: str = "calibrated"
) -> Calibration:
    """Fit the case's plate to datasheets or test runs, or fit its deposit to a plant's log.

    The deposit is fitted if the case has one and the table has a column of times. Otherwise the plate is fitted.

    Parameters
    ----------
    case : Case
        The plate as far as it is known, and whatever all readings share, from `load_case`.
    table : str, path or pandas.DataFrame
        A CSV file, an xlsx workbook or a frame with one reading in each row. A heading has its unit in brackets, such
        as "hot.inlet [degC]". docs/case.md lists the headings.
    fit : str or sequence of str, optional
        The names of what to fit, as a list or joined by commas. A plate takes "factors" (the default), "constants", or
        single names of one of these groups: "heat_transfer_factor" and "friction_factor"; "nusselt_constant",
        "nusselt_exponent", "friction_constant" and "friction_exponent". A deposit takes "growth", "removal",
        "heat_transfer_factor", "transport_share" and "activation_energy"; its default is all that the log determines.
    name : str, default "calibrated"
        The name of the fitted plate in the plate file that `save` writes.

    Returns
    -------
    Calibration
        The fitted `constants` and the `residuals`, in SI. A log gives a `FoulingCalibration`, which also forecasts the
        next cleaning.

    Raises
    ------
    CaseError
        If the case, the table or a name in `fit` is wrong, or if the readings cannot determine what is to be fitted.
    SolverError
        If the fit gives a number that is not finite.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> starters = files("phe_opt") / "examples"
    >>> case = phe_opt.load_case(starters / "calibrate.toml")
    >>> fitted = phe_opt.calibrate(case, starters / "calibrate-readings.csv")
    >>> {constant.name: round(constant.value, 1) for constant in fitted.constants}
    {'heat_transfer_factor': 1.1, 'friction_factor': 1.2}
    """
    require(case, "calibrate")
    progress.tell("Fitting")
    wanted = [word.strip() for word in fit.split(",") if word.strip()] if isinstance(fit, str) else list(fit)
    readings = read_readings(table, case.columns)
    has_basis = case.model.basis != "published"
    result = _fit(vary(case, {"model.basis": None}) if has_basis else case, readings, wanted, name)
    notices = gravest_first([*result.warnings, *readings.notices, *([_BASIS_REPLACED] if has_basis else [])])
    assumed = (*result.assumptions, *plate_assumptions(case, {column.key for column in readings.columns}))
    if lacking := lacking_values(case, readings):
        assumed = (f"Every reading takes from the case what the table lacks ({', '.join(lacking)}).", *assumed)
    result = replace(result, warnings=notices, assumptions=assumed)
    if isinstance(result, FoulingCalibration):
        return with_input_notices(result, case, "log")
    return with_input_notices(
        result, case, "calibrate", [("the readings take their place", replaced_keys(case, readings))]
    )


def _fit(case: Case, readings: Table, wanted: list[str], name: str) -> Calibration:
    if deposit_laws(case) and has_times(readings):
        require(case, "log")
        return calibrate_fouling(case, read_log(case, readings), wanted)
    if has_times(readings) and not wanted:
        message = (
            'is needed to fit fouling to a log: deposit = "thin juice". To fit the plate instead, add --fit factors.'
        )
        raise CaseError.at("cold.deposit or hot.deposit", message)
    if len(readings.rows) > MOST_PLATE_READINGS:
        raise CaseError.at(readings.name, f"has over the limit of {MOST_PLATE_READINGS} readings. Keep fewer.")
    usable, left_out = usable_readings(case, readings)
    try:
        result = calibrate_plate(case, usable, wanted, name)
    except CaseError as error:
        # The rows that were left out may be why too few remain.
        raise CaseError([*error.problems, *(Problem("", notice.message) for notice in left_out)]) from None
    return replace(result, warnings=(*left_out, *result.warnings))
