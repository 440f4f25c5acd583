"""Constants fitted to measurements."""

from dataclasses import dataclass
from typing import Any

from phe_opt.case.schema.sections import Case
from phe_opt.message import Notice
from phe_opt.results.base import Record, SolverInfo, unlisted


@dataclass(frozen=True)
class FittedConstant:
    """`standard_error` is None where the readings are too few to show their scatter."""

    name: str
    value: float
    standard_error: float | None


@dataclass(frozen=True)
class Residual:
    """One measured SI value against the model's before and after the fit."""

    reading: str
    quantity: str
    measured: float
    before: float
    fitted: float

    @property
    def deviation(self) -> float:
        return self.fitted / self.measured - 1


@dataclass(frozen=True, kw_only=True)
class Calibration(Record):
    status: str = "calibrated"
    name: str
    constants: tuple[FittedConstant, ...]
    residuals: tuple[Residual, ...]
    rms_deviation: float
    warnings: tuple[Notice, ...]
    assumptions: tuple[str, ...] = ()
    solver: SolverInfo
    case: Case = unlisted()
    # What `save` writes.
    file: dict[str, Any] = unlisted()
