"""The results for a pack that fouls: its campaign, the ways to re-plate it, and the fit to its log."""

from dataclasses import dataclass

from phe_opt.results.base import CaseRecord, Tabular, optional, unlisted
from phe_opt.results.calibration import Calibration
from phe_opt.results.exchanger import Moment, Result


@dataclass(frozen=True)
class Breach:
    """The time at which a limit is first broken. `input` is the case key of that limit."""

    input: str
    time_s: float
    date: str | None = optional()


@dataclass(frozen=True)
class DepositProfile:
    """The thickness of one side's deposit at one time, in each cell from the hot inlet on."""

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
    """A pack through a fouling campaign, as `foul` returns it, and `design` for a case with a deposit.

    This result has the attributes of a `Result`, which are those of the last day reached, and those below. Its
    `history` holds every step, and `to_frame()` gives that as a table.

    Attributes
    ----------
    breaches : tuple of Breach
        The limits that are broken, the earliest first. Each has its case key as `input`, and `time_s` in s.
    blocked : bool
        Whether the campaign ended early, because the deposit left only a fifth of a gap open.
    deposit : tuple of DepositProfile
        The deposit of each `side` that fouls at up to four times `time_s`, as the `thickness_m` in each cell from the
        hot inlet on, in m.
    usual_design : UsualDesign or None
        For a design: the pack that a fixed fouling resistance would give, and how it fares through the same campaign.
    limits : dict
        For internal use: the limits that are watched, by their case keys, in SI.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> campaign = phe_opt.foul(phe_opt.load_case(files("phe_opt") / "examples" / "foul.toml"))
    >>> campaign.blocked, [breach.input for breach in campaign.breaches]
    (False, ['campaign.min_heat_load', 'cold.max_pressure_drop'])
    """

    breaches: tuple[Breach, ...]
    blocked: bool
    deposit: tuple[DepositProfile, ...]
    usual_design: UsualDesign | None = optional()
    limits: dict[str, float] = unlisted(default_factory=dict)

    table_key = "history"


@dataclass(frozen=True, kw_only=True)
class RetrofitOption:
    """One way to re-plate a pack, as `RetrofitResult.options` lists it.

    Savings are for one campaign, against the pack as installed. Money is in the result's `currency`.

    Attributes
    ----------
    label : str
        The option in a few words.
    plates, new_plates : int
        The number of plates in one unit, and how many of them must be bought.
    angle_deg : float
        The corrugation angle of the channels, in degrees. Old and new plates in turn give the mean of their angles.
    heat_recovered_J : float
        The heat that the pack passes in the whole campaign, in J.
    last_day : Moment
        The state of the pack at the end of the campaign, or when it blocks.
    highest_pressure_drop_Pa : float
        The highest pressure drop of either side in the campaign, in Pa.
    within_limits : bool
        Whether the pack keeps every limit through the campaign.
    fuel_saved_m3 : float
        The fuel that the extra heat saves, in m³.
    saving : float
        The price of that fuel.
    cost : float
        The price of the new plates and of the work, which is paid once.
    payback_s : float or None
        The running time in which the saving returns the cost, without interest, in s. It is None if the option saves
        nothing or blocks.
    history : tuple of Moment
        For internal use: the state of the pack at each step of the campaign.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> installed = phe_opt.retrofit(phe_opt.load_case(files("phe_opt") / "examples" / "retrofit.toml")).options[0]
    >>> installed.plates, installed.new_plates, installed.payback_s
    (151, 0, None)
    """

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
    """The ways to re-plate a fouling pack, as `retrofit` returns them. `to_frame()` gives the options as a table.

    Attributes
    ----------
    status : str
        Always "rated".
    name : str
        The name of the case.
    recommended : str or None
        The `label` of the option that pays best within the limits. It is None if no option keeps them.
    currency : str
        The currency of the options' savings and costs.
    max_pressure_drop_Pa : dict
        The drop that is allowed on the "hot" and the "cold" side, in Pa. Where the case gives none, it is the highest
        drop of the installed pack.
    options : tuple of RetrofitOption
        The options that were run. The first is the pack as installed.
    warnings, assumptions, solver, case
        These are as in a `Result`.
    min_heat_load_W : float
        For internal use: the least heat load that an option must keep, in W.
    fouling_sides : tuple of str
        For internal use: the sides that have a deposit.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> result = phe_opt.retrofit(phe_opt.load_case(files("phe_opt") / "examples" / "retrofit.toml"))
    >>> print(result.recommended)
    225 at 50°, every other new at 65°
    """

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
    """The fouling resistance that one reading shows: its 1/k less that of the clean pack at the same flows."""

    time_s: float
    fouling_m2K_W: float


@dataclass(frozen=True, kw_only=True)
class FoulingCalibration(Calibration):
    """A deposit's growth law fitted to a plant's log, as `calibrate` returns it.

    This result has the attributes of a `Calibration`, and those below.

    Attributes
    ----------
    resistance_history : tuple of Resistance
        The fouling resistance that the readings show, each as `fouling_m2K_W` in m²·K/W at `time_s` in s.
    fitted_resistance : tuple of Resistance
        The same resistance by the fitted law.
    history : tuple of Moment
        The state of the pack by the fitted law, through the log and on to the forecast.
    held : tuple of str
        The names of the constants that were not fitted.
    next_cleaning : Breach or None
        The first limit that calls for a cleaning: its key as `input`, `time_s` in s since the pack was clean, and the
        `date` if the log has dates. It is None if no limit is broken within the forecast.
    limits : dict
        For internal use: the limits that call for a cleaning, by their case keys, in SI.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> starters = files("phe_opt") / "examples"
    >>> case = phe_opt.load_case(starters / "foul.toml")
    >>> fitted = phe_opt.calibrate(case, starters / "foul-readings.csv", fit="growth")
    >>> fitted.next_cleaning.input
    'campaign.min_heat_load'
    """

    resistance_history: tuple[Resistance, ...]
    fitted_resistance: tuple[Resistance, ...]
    history: tuple[Moment, ...]
    held: tuple[str, ...]
    next_cleaning: Breach | None
    limits: dict[str, float] = unlisted(default_factory=dict)
