"""Our figures beside every published one, as the tables of docs/validation.md."""

import math
from collections.abc import Iterator
from importlib.resources import files
from itertools import product

import ht
import numpy as np
import pandas as pd

import phe_opt
from phe_opt.case.schema.sections import source_of
from phe_opt.physics import friction, heat_transfer
from phe_opt.physics.cost import Prices, payoff
from phe_opt.physics.laws import correlations
from scripts.docs import validation_plates, validation_quotes
from scripts.docs.markdown_tables import table
from scripts.references.published import case, figures, focke_factor, table_row_case

DAY = 86_400


def beside(reference: float | None, ours: float, digits: int = 4) -> str:
    def shown(value: float) -> str:
        return f"{float(f'{value:.{digits}g}'):g}"

    if reference is None:
        return shown(ours)
    return f"{shown(ours)} ({round(100 * (ours / reference - 1), 1) + 0:+.1f}%)"


def one_channel() -> Iterator[str]:
    gaps: dict[float, list[float]] = {}
    for reynolds, prandtl in product((3000, 1e4, 2e5), (1, 7, 100)):
        smooth = (0.79 * math.log(reynolds) - 1.64) ** -2
        ours = heat_transfer.karman_analogy(reynolds * smooth**0.5, prandtl)
        gaps.setdefault(reynolds, []).append(ours / ht.turbulent_Gnielinski(reynolds, prandtl, smooth) - 1)
    spans = ", ".join(f"{min(found):+.0%} to {max(found):+.0%} at Re {at:,.0f}" for at, found in gaps.items())
    yield (
        "## One channel\n\nThe author of the Kármán analogy states that it is within 6 % of Gnielinski's formula for "
        f"tubes. That fails at low Re: for Pr 1 to 100 it differs by {spans}."
    )
    ratios = [
        friction.darcy_factor(reynolds, fit["angle"], 1.0) / focke_factor(fit, reynolds)
        for fit, reynolds in product(figures("channel")["focke"], np.geomspace(300, 1e4, 60))
    ]
    yield (
        f"The friction factor is {min(ratios):.2f} to {max(ratios):.2f} times that of Focke, Zachariades and Olivier "
        "(1985, from a secondary source), to whose data it was probably fitted."
    )


def other_correlations() -> Iterator[str]:
    yield "The least area for `data/cases/tap-water-parallel.toml` shows how far the correlations disagree."
    rows = []
    for name in correlations():
        result = phe_opt.design(case("tap-water-parallel", {"model.correlation": name}))
        rows.append([name, f"{result.area_m2:.2f}", f"{result.plate.angle_deg:.0f}°", f"{result.plate.gamma:.2f}"])
    yield table(["Correlation", "Area, m²", "β", "γ"], rows)


def unequal_heights() -> Iterator[str]:
    yield "## Unequal gaps\n\nThe references are Khavin and Babak's Tables 2 and 3. k is in W/(m²·K), and Δp in kPa."
    rows = []
    for row in figures("unequal-heights")["row"]:
        rated = phe_opt.rate(table_row_case(row, row["plates"]))
        label = f"{rated.heat_load_W / 1e3:.0f} kW, {'/'.join(dict.fromkeys(row['types']))}, {row['plates']} plates"
        k, drops = rated.overall_coefficient_W_m2K, [side.pressure_drop_Pa / 1e3 for side in rated.sides.values()]
        like_printed = (
            beside(row["k_printed"], k / (1 + rated.margin)) + " \\*"
            if row["k_is_required"]
            else beside(row["k_printed"], k)
        )
        rows.append([label, like_printed, *map(beside, row["drops_printed"], drops), f"{rated.margin:+.1%}"])
    yield table(["Pack", "k", "Hot Δp", "Cold Δp", "Our margin"], rows)
    yield (
        "\\* The coefficient that the duty needs, as the paper prints it.\n\n"
        "The paper counts N − 1 plates in its mixed rows, and N − 2 in the others. Counted alike, its mixed pack "
        "misses the first duty, and gains only on the second."
    )


def commercial_plate() -> Iterator[str]:
    examples = files("phe_opt").joinpath("examples")
    geometric = phe_opt.load_case(str(examples / "calibrate.toml"))
    readings = pd.read_csv(str(examples / "calibrate-readings.csv"), comment="#")
    fitted = phe_opt.calibrate(geometric, readings.head(1))
    factors = {f"model.{constant.name}": constant.value for constant in fitted.constants}
    yield (
        "## The generalised law on a commercial plate\n\nThe reference is the M6 by its own constants. Most hard "
        "plates lose even more pressure against the law. Fitted factors correct k, but not how friction changes with "
        "Re; for that, fit the plate's constants."
    )
    rows = []
    for label, settings in (("as published", {}), ("calibrated on 620 kW", factors)):
        for row in (row for row in figures("unequal-heights")["row"] if row["types"] == ["M6", "M6"]):
            plate = {"plate": source_of(geometric)["plate"], "pack.plates": row["plates"]}
            rated = phe_opt.rate(case(row["case"], plate | settings))
            drops = [side.pressure_drop_Pa / 1e3 for side in rated.sides.values()]
            k = beside(row["k_recomputed"], rated.overall_coefficient_W_m2K)
            rows.append(
                [f"{label}, at {rated.heat_load_W / 1e3:.0f} kW", k, *map(beside, row["drops_recomputed"], drops)]
            )
    yield table(["Law", "k", "Hot Δp", "Cold Δp"], rows)


def heater_figures(run: dict[str, float], gap: str) -> dict[str, float]:
    """Ours for one of the paper's runs, under its names."""
    settings = {"pack.plates": run["plates"], "plate.angle": run["angle"], "plate.height": gap}
    first, *_, last = phe_opt.foul(case("juice-heater", settings)).history
    return {
        "clean_drop": first.pressure_drop_Pa / 1e3,
        "fouled_drop": last.pressure_drop_Pa / 1e3,
        "clean_duty": first.heat_load_W / 1e3,
        "fouled_duty": last.heat_load_W / 1e3,
        "resistance": last.fouling_m2K_W,
    }


def _heater_table(runs: list[dict[str, float]], gap: str) -> str:
    rows = [
        [
            f"{run['plates']}, {run['angle']}°",
            *(beside(run.get(key), ours, 3) for key, ours in heater_figures(run, gap).items()),
        ]
        for run in runs
    ]
    header = [
        f"Gap {gap}: plates, β",
        "Clean Δp, kPa",
        "Fouled Δp",
        "Clean duty, kW",
        "Fouled duty",
        "Resistance, m²·K/W",
    ]
    return table(header, rows)


def fouling() -> Iterator[str]:
    paper = figures("fouling")
    yield """## Fouling

The reference is the thin-juice heater in the [paper on fouling](equations.md), whose figures are simulations too.

- **The growth law is reconstructed** from the paper's list of symbols, because the available text lacks the equation.
- **One constant is calibrated.** With the printed c_rm of 0.451e-15 the deposit never levels off, although it does in
  the paper. phe-opt uses 0.451e-12.
- **Some inputs are assumed:** a field of 988 × 450 mm, a gap of 4 mm, ports of 150 mm, a deposit that conducts
  1 W/(m·K), and water's properties for the juice. "Fouled" means day 120."""
    yield _heater_table(paper["run"], "4 mm")
    yield (
        "With that gap, the pressure drops are all too low, and the resistance at 35° is too high. The paper does not "
        "state the gap. **The next table is a calibration:** its gap of 3.3 mm was fitted to the five clean drops. The "
        "fouled figures were not fitted, and the fouled drops are up to a third too high."
    )
    yield _heater_table(paper["run"], "3.3 mm")
    yield (
        "The paper's findings hold with either gap: a higher angle fouls less, more plates add under 3 % to the duty, "
        "and the drop grows most at 35°."
    )
    sums = paper["retrofit"]
    duration = sums["days"] * DAY
    given = payoff(
        sums["extra_duty_kW"] * 1e3 * duration, duration, sums["new_plates"], Prices(98, 2000, 0.31, 39e6, 0.7)
    )
    study = phe_opt.retrofit(case("juice-heater", {"retrofit.plates": [225], "retrofit.angles": [65]}))
    best = next(option for option in study.options if option.label == study.recommended)
    printed = sums["fuel_m3"], sums["saving"], sums["cost"], sums["payback_months"]
    rows = [
        [label, *map(beside, printed, (fuel, saving, cost, (payback or math.inf) / DAY / 30), [3] * 4)]
        for label, (fuel, saving, cost, payback) in (
            ("From the paper's 220 kW", given),
            (f"Simulated: {best.label}", (best.fuel_saved_m3, best.saving, best.cost, best.payback_s)),
        )
    ]
    yield table(["Retrofit", "Gas, m³", "Saving, €", "Cost, €", "Payback, months"], rows)


def condenser() -> Iterator[str]:
    yield """## Condensers

The four-zone plate's authors measured single-phase flow only. Its zones reproduce their constants, and the tests hold
the cells to an independent integration of the same methods. **No two-phase result has been checked against a
measurement.**"""


def page() -> str:
    sections = (
        validation_plates.sections,
        validation_quotes.sections,
        one_channel,
        other_correlations,
        unequal_heights,
        commercial_plate,
        fouling,
        condenser,
    )
    return "\n\n".join(part for section in sections for part in section())
