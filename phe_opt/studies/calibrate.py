"""`calibrate`: fit a plate to datasheets or test runs."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

from phe_opt.case.parse import require
from phe_opt.case.readings import all_readings, read_readings
from phe_opt.case.schema import Case
from phe_opt.errors import CaseError
from phe_opt.results.calibration import Calibration
from phe_opt.studies.plate_calibration import calibrate_plate

if TYPE_CHECKING:
    import pandas as pd

MOST_PLATE_READINGS = 2000


def calibrate(
    case: Case, table: "str | PathLike[str] | pd.DataFrame", fit: str | Sequence[str] = (), name: str = "calibrated"
) -> Calibration:
    """Fit the case's plate to the readings of a table.

    `fit` is "factors" (the default), "constants", or the names of single ones. `name` is the fitted plate's.
    """
    require(case, "calibrate")
    wanted = [word.strip() for word in fit.split(",") if word.strip()] if isinstance(fit, str) else list(fit)
    readings = read_readings(table)
    if len(readings.rows) > MOST_PLATE_READINGS:
        raise CaseError.at(readings.name, f"has over the limit of {MOST_PLATE_READINGS} readings. Keep fewer.")
    return calibrate_plate(case, all_readings(case, readings), wanted, name)
