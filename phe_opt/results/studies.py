"""Results of sensitivity, sweep and batch, and of the commands that compute no exchanger."""

from dataclasses import dataclass
from typing import Any

from phe_opt.case.schema.sections import Case
from phe_opt.message import Notice
from phe_opt.results.base import Record, SolverInfo, Tabular, optional, unlisted
from phe_opt.results.exchanger import Alternative, ByChannel, Cost, Result, Station

# The columns that stand for a design in a table. They are its JSON keys.
DESIGN_COLUMNS = (
    "area_m2",
    "plates",
    "heat_load_W",
    "overall_coefficient_W_m2K",
    "lmtd_K",
    "margin",
    *(f"plate.{key}" for key in ("angle_deg", "gamma", "length_m", "width_m", "port_m", "hot_type", "cold_type")),
    *(
        f"{side}.{key}"
        for side in ("hot", "cold")
        for key in (
            "channels",
            "passes",
            "height_m",
            "flow_kg_s",
            "inlet_C",
            "outlet_C",
            "pressure_drop_Pa",
            "wall_shear_Pa",
        )
    ),
    "units",
    "plate.size",
)


# The columns that stand for a rating in a table.
RATING_COLUMNS = (
    "heat_load_W",
    *(
        f"{side}.{key}"
        for side in ("hot", "cold")
        for key in ("flow_kg_s", "volume_flow_m3_s", "inlet_C", "outlet_C", "pressure_Pa", "pressure_drop_Pa")
    ),
    "hot.outlet_quality",
    "hot.wall_shear_Pa",
    "cold.wall_shear_Pa",
    "overall_coefficient_W_m2K",
    "lmtd_K",
    "margin",
    "area_m2",
    "plates",
    "units",
)


def design_columns(result: Result | None) -> dict[str, Any]:
    return _columns(result, DESIGN_COLUMNS)


def rating_columns(result: Result | None) -> dict[str, Any]:
    return _columns(result, RATING_COLUMNS) | {"solved": " ".join(result.solved) if result else ""}


def _columns(result: Result | None, names: tuple[str, ...]) -> dict[str, Any]:
    columns = {}
    for column in names:
        value: Any = result
        for name in column.split("."):
            value = getattr(value, name, None)
        columns[column] = value
    return columns | {"warnings": " ".join(dict.fromkeys(w.code for w in result.warnings)) if result else ""}


def cost_columns(result: Result | None) -> dict[str, Any]:
    cost = result.cost if result else None
    names = ("purchase", "pumping_per_year", "annual", "currency", "heat_per_year", "fluids_per_year")
    return {f"cost.{name}": getattr(cost, name, None) for name in names}


@dataclass(frozen=True)
class Sensitivity:
    """The effect of one input or limit on the least area or cost, as `SensitivityResult.sensitivities` lists it.

    Attributes
    ----------
    input : str
        The case key.
    elasticity : float
        The change of the objective, in per cent, if `value` is one per cent higher.
    value : float
        The value of the input, in SI, with a temperature in K and an angle in degrees.
    bound : str or None
        For a limit, the end that this entry is for: "min", "max" or "fixed".
    per_kelvin : float or None
        For a temperature: the change of the objective, in per cent, for 1 K more.
    step : str or None
        For an input that is often zero, such as fouling: a usual step, with its unit.
    per_step : float or None
        The change of the objective, in per cent, for one such step more.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> entries = {entry.input: entry for entry in phe_opt.sensitivity(case).sensitivities}
    >>> print(f"{entries['hot.inlet'].per_kelvin:.0f} % of the area for each kelvin")
    -3 % of the area for each kelvin
    """

    input: str
    elasticity: float
    value: float
    bound: str | None = optional()
    per_kelvin: float | None = optional()
    step: str | None = optional()
    per_step: float | None = optional()


@dataclass(frozen=True)
class Uncertainty:
    """The effect of the scatter of real plates on one pack. Each pair is the central range at `confidence`.

    A figure is None where the pack cannot run with so poor a plate.
    """

    confidence: float
    heat_load_W: tuple[float | None, float | None]
    hot_pressure_drop_Pa: tuple[float | None, float | None]
    cold_pressure_drop_Pa: tuple[float | None, float | None]
    margin_needed: float | None
    assumptions: tuple[str, ...]
    published_plates: int | None = optional()  # how many the scatter rests on


@dataclass(frozen=True, kw_only=True)
class SensitivityResult(Result, Tabular):
    """A design with the effect of each input on it, as `sensitivity` returns it.

    This result has the attributes of a `Result`, and those below. `to_frame()` gives the sensitivities as a table.

    Attributes
    ----------
    method : str
        How the elasticities were found, in a few words.
    sensitivities : tuple of Sensitivity
        One entry for each input and limit, the largest elasticity first.
    uncertainty : Uncertainty or None
        What the scatter of real plates means at the `confidence`: the ranges of `heat_load_W`, `hot_pressure_drop_Pa`
        and `cold_pressure_drop_Pa`, and the `margin_needed` as a share. It is None with several duties.
    angle_range_deg : tuple of two float, or None
        The lowest and the highest angle that add under 2 % to the objective, in degrees. It is None if the angle is not
        free, or if several pressings are allowed.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> spread = phe_opt.sensitivity(case, confidence=0.9).uncertainty
    >>> least, most = spread.heat_load_W
    >>> print(f"{least / 1e6:.1f} to {most / 1e6:.1f} MW")
    1.9 to 2.2 MW
    """

    method: str
    sensitivities: tuple[Sensitivity, ...]
    uncertainty: Uncertainty | None
    angle_range_deg: tuple[float, float] | None = optional()

    table_key = "sensitivities"


@dataclass(frozen=True)
class Axis:
    """One swept input. `input` is a dotted key, or several joined by commas, and the `values` are in SI."""

    input: str
    values: tuple[float, ...]
    unit: str


@dataclass(frozen=True, kw_only=True)
class SweepResult(Tabular):
    """The designs or ratings along one or two inputs, as `sweep` returns them. `to_frame()` gives them as a table.

    Attributes
    ----------
    status : str
        Always "done". Each point has a status of its own.
    name : str
        The name of the case.
    axes : tuple of Axis
        The swept inputs. Each has its case keys as `input`, and its `values` in the SI `unit`, with temperatures in K.
    points : tuple of dict
        One row for each combination of the axes' values, with the last axis running fastest. A row has the inputs, a
        `status`, a `message`, and figures under their JSON keys, such as "area_m2" and "hot.pressure_drop_Pa". A sweep
        of ratings with several duties has one row for each duty at each combination, named under "duty".
    warnings : tuple of Notice
        The warnings about the case and its files, each with a `code` and a `message`.
    solver, case
        These are as in a `Result`.
    of_ratings : bool
        For internal use: whether the points are ratings of one pack, and not designs.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> result = phe_opt.sweep(case, {"heat_load": "1 MW:2 MW:2"})
    >>> result.axes[0].values, [round(point["area_m2"]) for point in result.points]
    ((1000000.0, 2000000.0), [5, 10])
    """

    status: str = "done"
    name: str
    axes: tuple[Axis, ...]
    points: tuple[dict[str, Any], ...]
    warnings: tuple[Notice, ...] = ()
    solver: SolverInfo
    case: Case = unlisted()
    of_ratings: bool = unlisted(default=False)

    table_key = "points"


@dataclass(frozen=True, kw_only=True)
class BatchSummary(Record):
    status: str = "done"
    table: str
    out: str | None
    rows: int
    resumed_rows: int
    counts: dict[str, int]
    warnings: tuple[Notice, ...] = ()
    solver: SolverInfo
    first_rows: tuple[dict[str, Any], ...] = unlisted()
    case: Case = unlisted()


@dataclass(frozen=True)
class CorrugationMap:
    """The least area or cost over the angle and the aspect γ.

    `least[j][i]` is the figure at `angles[i]` and `gammas[j]`. It is None where no design was found.
    """

    angles: tuple[float, ...]
    gammas: tuple[float, ...]
    least: tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Insight:
    """The further studies that a report shows beside a result."""

    profile: tuple[Station, ...] = ()
    sensitivity: SensitivityResult | None = None
    corrugation_map: CorrugationMap | None = None
    heights: tuple[Alternative, ...] = ()
    by_channel: ByChannel | None = None
    trade_off: tuple[Cost, ...] = ()  # of the least annual cost, at rising prices of electricity


@dataclass(frozen=True)
class SolverCheck:
    solver: str
    works: bool
    message: str


@dataclass(frozen=True, kw_only=True)
class DoctorResult(Record):
    status: str
    message: str
    routes: tuple[SolverCheck, ...]


@dataclass(frozen=True)
class CatalogueEntry:
    name: str
    description: str
    law: str
    height_m: float | None
    length_m: float | None
    area_m2: float
    constants: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class CatalogueResult(Record):
    status: str = "ok"
    plates: tuple[CatalogueEntry, ...]
