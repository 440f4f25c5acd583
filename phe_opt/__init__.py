"""Least-area design and rating of chevron plate heat exchangers.

Make a case with `load_case`, and pass it to `design`, `rate` or another of the functions here. Each of them has its own
help, with an example. The names in `__all__` and in `phe_opt.flowsheet` are public, and later releases keep them.
"""

from phe_opt.case.load import load_case
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError, InfeasibleError, PheOptError, Problem, Relaxation, SolverError
from phe_opt.publish import save, write_datasheet, write_drawing, write_report
from phe_opt.results.calibration import Calibration
from phe_opt.results.duties import DutiesResult, DutyResult
from phe_opt.results.exchanger import Binding, Cost, Moment, PlateResult, Proof, Result, SideResult
from phe_opt.results.fouling import CampaignResult, FoulingCalibration, RetrofitOption, RetrofitResult
from phe_opt.results.quote import QuoteResult
from phe_opt.results.studies import Sensitivity, SensitivityResult, SweepResult
from phe_opt.solver import pyomo_plugin  # noqa: F401  (registers "phe_opt.ipopt" with Pyomo)
from phe_opt.studies.batch import batch
from phe_opt.studies.calibrate import calibrate
from phe_opt.studies.check import check
from phe_opt.studies.design import design
from phe_opt.studies.foul import foul
from phe_opt.studies.own_model import build_model, solve
from phe_opt.studies.rate import rate
from phe_opt.studies.retrofit import retrofit
from phe_opt.studies.sensitivity import sensitivity
from phe_opt.studies.sweep import sweep

__all__ = [
    "Binding",
    "Calibration",
    "CampaignResult",
    "Case",
    "CaseError",
    "Cost",
    "DutiesResult",
    "DutyResult",
    "FoulingCalibration",
    "InfeasibleError",
    "Moment",
    "PheOptError",
    "PlateResult",
    "Problem",
    "Proof",
    "QuoteResult",
    "Relaxation",
    "Result",
    "RetrofitOption",
    "RetrofitResult",
    "Sensitivity",
    "SensitivityResult",
    "SideResult",
    "SolverError",
    "SweepResult",
    "batch",
    "build_model",
    "calibrate",
    "check",
    "design",
    "foul",
    "load_case",
    "rate",
    "retrofit",
    "save",
    "sensitivity",
    "solve",
    "sweep",
    "write_datasheet",
    "write_drawing",
    "write_report",
]
