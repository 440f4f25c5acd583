"""Constants fitted to measurements."""

from dataclasses import dataclass
from typing import Any

from phe_opt.results.base import CaseRecord, unlisted


@dataclass(frozen=True)
class FittedConstant:
    """One fitted constant in SI. Its `standard_error` is None where the readings are too few to show their scatter."""

    name: str
    value: float
    standard_error: float | None


@dataclass(frozen=True)
class Residual:
    """One measured value in SI, with the model's value for it before and after the fit."""

    reading: str
    quantity: str
    measured: float
    before: float
    fitted: float

    @property
    def deviation(self) -> float:
        return self.fitted / self.measured - 1


@dataclass(frozen=True, kw_only=True)
class Calibration(CaseRecord):
    """Constants fitted to readings, as `calibrate` returns them. `save` writes them for later runs.

    Attributes
    ----------
    status : str
        Always "calibrated".
    name : str
        The name of the case.
    constants : tuple of FittedConstant
        The fitted constants, each with its `name`, and its `value` and `standard_error` in SI. The error is None where
        the readings are too few to show their scatter.
    residuals : tuple of Residual
        One entry for each measured value, with the names of its `reading` and its `quantity`. The values `measured`,
        `before` the fit and `fitted` are in the SI unit that ends the quantity's name.
    rms_deviation : float
        The root mean square of fitted/measured − 1 over the residuals, as a share.
    warnings, assumptions, solver, case
        These are as in a `Result`. The warnings include those of a rating at each reading.
    file : dict
        For internal use: the content of the file that `save` writes.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> starters = files("phe_opt") / "examples"
    >>> case = phe_opt.load_case(starters / "calibrate.toml")
    >>> fitted = phe_opt.calibrate(case, starters / "calibrate-readings.csv")
    >>> len(fitted.residuals), fitted.rms_deviation < 0.1
    (6, True)
    """

    status: str = "calibrated"
    constants: tuple[FittedConstant, ...]
    residuals: tuple[Residual, ...]
    rms_deviation: float
    file: dict[str, Any] = unlisted()
