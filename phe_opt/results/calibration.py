"""Constants fitted to measurements."""

from dataclasses import dataclass
from typing import Any

from phe_opt.results.base import CaseRecord, unlisted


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
class Calibration(CaseRecord):
    status: str = "calibrated"
    constants: tuple[FittedConstant, ...]
    residuals: tuple[Residual, ...]
    rms_deviation: float
    # What `save` writes.
    file: dict[str, Any] = unlisted()
