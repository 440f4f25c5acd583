"""A pack through an operating campaign, and what to do about it."""

from dataclasses import dataclass

from phe_opt.results.base import CaseRecord, Tabular, optional, unlisted
from phe_opt.results.calibration import Calibration
from phe_opt.results.exchanger import Moment, Result


@dataclass(frozen=True)
class Breach:
    """When a limit, named by its key, is first broken."""

    input: str
    time_s: float
    date: str | None = optional()


@dataclass(frozen=True)
class DepositProfile:
    """Thickness in each cell, from the hot inlet on."""

    side: str
    time_s: float
    thickness_m: tuple[float, ...]


@dataclass(frozen=True)
class UsualDesign:
    """The design for a fixed resistance, and how it fares through the same campaign."""

    fouling_m2K_W: float
    area_m2: float
    plates: int
    last_day: Moment
    breaches: tuple[Breach, ...]


@dataclass(frozen=True, kw_only=True)
class CampaignResult(Result, Tabular):
    """The top-level figures are those of the last day reached."""

    breaches: tuple[Breach, ...]
    blocked: bool
    deposit: tuple[DepositProfile, ...]
    usual_design: UsualDesign | None = optional()
    limits: dict[str, float] = unlisted(default_factory=dict)  # those that are watched, by their keys

    table_key = "history"


@dataclass(frozen=True, kw_only=True)
class RetrofitOption:
    """Money and fuel are for one campaign, against the pack as installed."""

    label: str
    plates: int
    angle_deg: float
    new_plates: int
    heat_recovered_J: float
    last_day: Moment
    highest_pressure_drop_Pa: float
    within_limits: bool
    fuel_saved_m3: float
    saving: float
    cost: float
    payback_s: float | None
    history: tuple[Moment, ...] = unlisted()


@dataclass(frozen=True, kw_only=True)
class RetrofitResult(CaseRecord, Tabular):
    """The first option is the pack as installed. `recommended` is a label, or None if no option keeps the limits."""

    status: str = "rated"
    recommended: str | None
    currency: str
    max_pressure_drop_Pa: dict[str, float]
    options: tuple[RetrofitOption, ...]
    min_heat_load_W: float = unlisted()
    fouling_sides: tuple[str, ...] = unlisted()

    table_key = "options"


@dataclass(frozen=True)
class Resistance:
    """1/k less the clean pack's at the same flows, from one reading."""

    time_s: float
    fouling_m2K_W: float


@dataclass(frozen=True, kw_only=True)
class FoulingCalibration(Calibration):
    """`history` is the fitted model's, through the log and on to the forecast."""

    resistance_history: tuple[Resistance, ...]
    fitted_resistance: tuple[Resistance, ...]
    history: tuple[Moment, ...]
    held: tuple[str, ...]
    next_cleaning: Breach | None
    limits: dict[str, float] = unlisted(default_factory=dict)  # those that call for a cleaning, by their keys
