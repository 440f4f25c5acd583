"""Fit a deposit's growth law to a plant's log, and forecast the next cleaning.

The fit moves each constant by a step, which is the natural logarithm of a factor on the value that the case states.
Throughout, `steps` maps the names of the fitted constants to their steps, and k is the overall coefficient.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from phe_opt import progress
from phe_opt.calibration import doubts, fitting
from phe_opt.calibration.plant_log import LogEntry, PlantLog
from phe_opt.case.keys import dimension_of, lookup, quantity_at, with_settings
from phe_opt.case.packs import given_pack
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws, source_of
from phe_opt.duties.campaign.result import campaign_notices
from phe_opt.duties.campaign.simulation import Campaign, FoulingPack, simulate, watched_limits
from phe_opt.errors import CaseError, suggestion
from phe_opt.message import Key, Message, Notice
from phe_opt.physics.deposit import GAS_CONSTANT, DepositLaw
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units
from phe_opt.rating.stream_notices import assumed_pressures
from phe_opt.results.calibration import FittedConstant, Residual
from phe_opt.results.fouling import Breach, FoulingCalibration, Resistance
from phe_opt.simulation.pack import evaluate

# These constants can be fitted, and are tried in this order. Each counts as determined while the standard error of its
# logarithm is at most the value given. "growth" divides the transport and reaction constants alike, and
# "transport_share" moves the transport constant alone.
LARGEST_ERROR = {
    "growth": 0.3,
    "removal": 0.3,
    "heat_transfer_factor": 0.05,
    "transport_share": 0.3,
    "activation_energy": 0.1,
}
# The step of each constant stays within plus or minus this value.
_REACH = {"growth": 9.0, "removal": 9.0, "heat_transfer_factor": 1.0, "transport_share": 9.0, "activation_energy": 1.0}
# The k of a stretch of the log is taken to scatter by at least this share, however well the law fits.
LEAST_SCATTER = 0.01
# A log with dates gets a warning if its first k is below this share of the clean pack's k.
CLEAN_ENOUGH = 0.85
# If the case sets no limit, cleaning is due when the heat load falls to this share of the clean pack's load.
USUAL_DUTY_LIMIT = 0.9
# The forecast ends at this multiple of the log's last time, or at the end of the case's campaign if that is later.
FORECAST_SPANS = 5
# The plate is divided into this many cells along its length, unless the case gives a number.
_CELLS = 12


class _Model(NamedTuple):
    """The simulation of the case's pack under the logged flows and inlets, for any steps of the constants.

    `side` is the side on which the deposit grows, and `stated` is the growth law as the case states it.
    """

    case: Case
    log: PlantLog
    side: str
    stated: DepositLaw

    def law(self, steps: dict[str, float]) -> DepositLaw:
        """Return the growth law with its constants moved by the steps."""
        law = self.stated
        factor = {name: math.exp(steps.get(name, 0.0)) for name in LARGEST_ERROR}
        energy = law.activation_energy * factor["activation_energy"]
        # The reaction constant is adjusted to keep the rate at the log's mean temperature. The activation energy then
        # sets only how the rate varies with temperature.
        usual_temperature = np.mean(
            [stream.mean_temperature for entry in self.log.stretches for stream in entry.duty.streams.values()]
        )
        compensation = math.exp((law.activation_energy - energy) / (GAS_CONSTANT * usual_temperature))
        return law._replace(
            transport=law.transport * factor["transport_share"] / factor["growth"],
            reaction=law.reaction * compensation / factor["growth"],
            removal=law.removal * factor["removal"],
            activation_energy=energy,
        )

    def plate(self, steps: dict[str, float]) -> Plate:
        """Return the case's plate with its film coefficients moved by the step of the heat-transfer factor."""
        plate, factor = given_plate(self.case), math.exp(steps.get("heat_transfer_factor", 0.0))
        hot, cold = (replace(side, film_multiplier=side.film_multiplier * factor) for side in (plate.hot, plate.cold))
        return replace(plate, hot=hot, cold=cold)

    def run(self, steps: dict[str, float], times: Sequence[float]) -> Campaign:
        """Simulate the growth of the deposit from a clean pack, with a snapshot at each of the times."""
        laws, pack = {self.side: self.law(steps)}, given_pack(self.case)
        fouling = FoulingPack(self.plate(steps), pack, laws, self.case.model.cells or _CELLS, self.log.operating(0))
        return simulate(fouling, self.log.operating, times, tolerance=1e-4)

    def coefficients(self, steps: dict[str, float]) -> np.ndarray:
        """Return the simulated k for each stretch of the log. After a blockage, k keeps the value that it had then."""
        times = [entry.time for entry in self.log.stretches]
        run = self.run(steps, times)
        return np.array([run.at(min(time, run.times[-1])).state.overall for time in times])


def calibrate_fouling(case: Case, log: PlantLog, wanted: Sequence[str]) -> FoulingCalibration:
    """Fit the growth law of the case's deposit to the log, and run the fitted law on to the next cleaning.

    `wanted` names the constants to fit. If it is empty, all the constants that the log determines are fitted. Raise
    CaseError if a name is not known, or if the log cannot determine what is to be fitted.
    """
    for word in wanted:
        if word not in LARGEST_ERROR:
            raise CaseError.at("--fit", f"{word!r} is not fitted to a plant's log. {suggestion(word, LARGEST_ERROR)}")
    ((side, stated),) = deposit_laws(case).items()
    model, measured = _Model(case, log, side, stated), np.array([entry.overall for entry in log.stretches])
    names, fit = _choose_and_fit(model, measured, list(dict.fromkeys(wanted)))
    steps = dict(zip(names, fit.values.tolist(), strict=True))
    stated_k, fitted_k = model.coefficients({}).tolist(), (measured * np.exp(fit.residuals)).tolist()
    rows = [
        Residual(f"day {entry.time / 86_400:.1f}", "overall_coefficient_W_m2K", entry.overall, before, after)
        for entry, before, after in zip(log.stretches, stated_k, fitted_k, strict=True)
    ]
    rms = fitting.rms_deviation(rows)
    end = log.points[-1].time
    horizon = max(FORECAST_SPANS * end, case.campaign.duration if case.campaign else 0.0)
    run = model.run(steps, [*np.linspace(0, end, 41).tolist(), *np.linspace(end, horizon, 81)[1:].tolist()])
    cleaning, limits, notices = _next_cleaning(model, steps, run)
    shown_until = max(1.2 * cleaning.time_s, end) if cleaning else horizon
    plate, pack = model.plate(steps), given_pack(case)

    def resistance(entry: LogEntry) -> Resistance:
        return Resistance(entry.time, 1 / entry.overall - 1 / evaluate(plate, pack, entry.duty).clean_overall)

    share_of_clean = rows[0].measured / evaluate(model.plate({}), pack, log.stretches[0].duty).overall
    if share_of_clean < CLEAN_ENOUGH and log.start:
        message = (
            "The log's first date is taken as the clean start, but k is then only {share:.0%} of the clean "
            "pack's. If it was fouled already, the forecast is far too late: give the time as days since cleaning."
        )
        notices.insert(0, Notice("log_may_start_fouled", message, share=share_of_clean))
    if rms > fitting.POOR_FIT:
        notices.append(
            Notice(
                "poor_fit",
                "The fit leaves {rms:.0%} rms in k. Does the log start clean, with no cleaning in it?",
                rms=rms,
            )
        )
    if fit.at_limit.any() or any(value != _clipped(key, value) for key, value in _changes(model, steps).items()):
        notices.append(
            Notice("fit_at_limit", "A constant ended at the limit of the search; the law may not suit this deposit.")
        )
    states = [(row.reading, evaluate(plate, pack, entry.duty)) for row, entry in zip(rows, log.stretches, strict=True)]
    if "heat_transfer_factor" in steps:
        notices += doubts.plausibility_notices(case, [state for _, state in states])
    notices += [*doubts.convergence_notices(fit), *doubts.rating_notices(case, states)]
    return FoulingCalibration(
        name=case.name,
        constants=tuple(_fitted_constants(model, steps, fit)),
        residuals=tuple(rows),
        rms_deviation=rms,
        warnings=(*log.notices, *notices, *campaign_notices(case, run, is_fitted=True)),
        assumptions=tuple(_assumptions(model)),
        solver=fitting.fitting_solver(),
        resistance_history=tuple(map(resistance, log.points)),
        fitted_resistance=tuple(
            resistance(LogEntry(snapshot.time, snapshot.state.duty, snapshot.state.overall))
            for snapshot in run.snapshots
            if snapshot.time <= shown_until
        ),
        history=tuple(moment for moment in run.history() if moment.time_s <= shown_until),
        held=tuple(name for name in LARGEST_ERROR if name not in names),
        next_cleaning=cleaning,
        limits=limits,
        case=case,
        file=with_settings(source_of(case), _fitted_settings(model, steps)),
    )


def _choose_and_fit(model: _Model, measured: np.ndarray, wanted: list[str]) -> tuple[list[str], fitting.Fit]:
    """Choose the constants to fit, fit them to the `measured` k of each stretch, and return their names and the fit.

    If `wanted` names any constants, just those are fitted. Otherwise the fit starts with "growth" and tries each
    further constant in turn. It keeps one if all the constants are then determined, or if the scatter falls by more
    than half.
    """
    cache: dict[frozenset[tuple[str, float]], np.ndarray] = {}

    def residuals_at(steps: dict[str, float]) -> np.ndarray:
        """Return the logarithm of the simulated k over the measured k for each stretch.

        The results are cached, because each further constant is tried from where the last fit ended, which repeats many
        runs.
        """
        key = frozenset((name, round(step, 9)) for name, step in steps.items() if round(step, 9))
        if key not in cache:
            progress.tell("Fitting the growth law")
            cache[key] = np.log(model.coefficients(steps) / measured)
        return cache[key].copy()

    def residuals_of(names: list[str]) -> fitting.Residuals:
        return lambda steps: residuals_at(dict(zip(names, steps.tolist(), strict=True)))

    def fit_constants(names: list[str], start: Sequence[float]) -> fitting.Fit:
        return fitting.fit(residuals_of(names), start, [(-_REACH[name], _REACH[name]) for name in names], rough=True)

    def uncertain(names: list[str], spread: np.ndarray, scatter: float | None) -> list[str]:
        """Return the names of the constants whose standard error is too large for them to count as determined."""
        errors = spread * max(scatter or math.inf, LEAST_SCATTER)
        return [name for name, error in zip(names, errors, strict=True) if error > LARGEST_ERROR[name]]

    names = wanted or ["growth"]
    fit = fit_constants(names, [0.0] * len(names))
    candidates = [] if wanted else [name for name in LARGEST_ERROR if name != "growth"]
    for candidate in candidates:
        extended, start = [*names, candidate], [*fit.values, 0.0]
        # The slopes alone rule out most candidates, at a small part of the cost of a fit.
        spread = fitting.spread_of(fitting.slopes(residuals_of(extended), np.array(start), rough=True))
        if len(uncertain(extended, spread, LEAST_SCATTER)) == 0 or (fit.scatter or 0) > 3 * LEAST_SCATTER:
            trial = fit_constants(extended, start)
            halves_scatter = (trial.scatter or math.inf) < (fit.scatter or 0) / 2
            if halves_scatter or not uncertain(extended, trial.spread, trial.scatter):
                names, fit = extended, trial
    undetermined = uncertain(names, fit.spread, fit.scatter)
    # If the loop added constants, an uncertain one is no reason to refuse the fit, because they removed much scatter.
    if undetermined and (wanted or names == ["growth"]):
        raise CaseError.at(
            "--fit",
            f"this log cannot determine {', '.join(undetermined)}: k changes too little against its scatter. "
            "Give a longer log" + (", or fit fewer constants." if wanted else "."),
        )
    return names, fit


def _next_cleaning(
    model: _Model, steps: dict[str, float], run: Campaign
) -> tuple[Breach | None, dict[str, float], list[Notice]]:
    """Return the breach that calls for the next cleaning, the limits that were watched, and any warnings.

    The breach is the first limit that `run` breaks from the end of the log on, or else a blockage, or else None. If a
    measured pressure drop is already above its limit, cleaning is due at the end of the log. Each such drop gets a
    warning, and the breach is that of the drop which is furthest above its limit.
    """
    log, limits, notices = model.log, watched_limits(model.case), []
    end = log.points[-1].time
    if not limits:
        clean = FoulingPack(model.plate(steps), given_pack(model.case), {}, 1, log.operating(math.inf)).clean
        limits = {"campaign.min_heat_load": USUAL_DUTY_LIMIT * clean.duty.heat_load}
        message = "With no pressure limit, cleaning is due at {share:.0%} of the clean duty (campaign.min_heat_load)."
        notices.append(Notice("limit_assumed", message, share=USUAL_DUTY_LIMIT))
    breach = next(iter(run.breaches(limits, since=end)), Breach("blockage", run.times[-1]) if run.blocked else None)
    shares_of_limit = {}
    for side in SIDES:
        key, drop = f"{side}.max_pressure_drop", log.latest_drops.get(f"{side}.pressure_drop", 0)
        if drop > limits.get(key, math.inf):
            shares_of_limit[key] = drop / limits[key]
            found, allowed = units.told_apart(units.PRESSURE_DROP, drop, limits[key])
            message = "The log ends with a {side} pressure drop of {found}, but {key} is {allowed}."
            values = {"side": side, "found": found, "key": Key(key), "allowed": allowed}
            notices.append(Notice("pressure_drop_exceeded", message, **values))
    if shares_of_limit:
        breach = Breach(max(shares_of_limit, key=shares_of_limit.__getitem__), end)
    if breach and breach.time_s > 2 * end:
        notices.append(
            Notice("far_forecast", "The forecast lies over twice as far out as the log reaches. Fit again later.")
        )
    if breach and log.start:
        breach = replace(breach, date=(log.start + timedelta(seconds=breach.time_s)).date().isoformat())
    return breach, limits, notices


def _changes(model: _Model, steps: dict[str, float]) -> dict[str, float]:
    """Return the new value, in SI, of each case key that the steps change."""
    before, after = model.law({})._asdict(), model.law(steps)._asdict()
    values = {f"{model.side}.deposit.{name}": value for name, value in after.items() if value != before[name]}
    if "heat_transfer_factor" in steps:
        factor = math.exp(steps["heat_transfer_factor"])
        values["model.heat_transfer_factor"] = model.case.model.heat_transfer_factor * factor
    return values


def _fitted_constants(model: _Model, steps: dict[str, float], fit: fitting.Fit) -> Iterator[FittedConstant]:
    """Yield each changed case key with its value, and with the standard error that follows from those of the steps."""
    values = _changes(model, steps)

    def log_values(moved: np.ndarray) -> np.ndarray:
        return np.log([_changes(model, dict(zip(steps, moved.tolist(), strict=True)))[key] for key in values])

    slopes = fitting.slopes(log_values, fit.values)
    variances = np.diag(slopes @ fit.covariance @ slopes.T)
    for (key, value), variance in zip(values.items(), variances, strict=True):
        yield FittedConstant(key, value, None if fit.scatter is None else value * fit.scatter * math.sqrt(variance))


def _fitted_settings(model: _Model, steps: dict[str, float]) -> dict[str, Any]:
    """Return the settings that write the fitted values into the case.

    A deposit that the case gives by name becomes a table with that preset, so that the values can stand beside it.
    """
    stated = lookup(source_of(model.case), key := f"{model.side}.deposit")
    settings: dict[str, Any] = {key: stated if isinstance(stated, dict) else {"preset": stated}}
    for key, value in _changes(model, steps).items():
        settings[key] = units.write_quantity(_clipped(key, value), dimension_of(key), digits=6)
    return settings


def _clipped(key: str, value: float) -> float:
    """Return the value nearest to `value` that a case may state for this key."""
    quantity = quantity_at(key)
    assert quantity is not None
    return min(max(value, quantity.least), quantity.most)


def _assumptions(model: _Model) -> Iterator[str]:
    """Yield the sentences that tell the user what the fit assumes about the log, the deposit and the pressures."""
    log = model.log
    if log.start:
        yield f"The pack was clean at the log's first date, {log.start:%Y-%m-%d %H:%M}."
    yield "The plant ran on through the log's gaps, and the pack was not cleaned within it."
    conductivity = units.CONDUCTIVITY.of(model.law({}).conductivity)
    yield Message(
        "The deposit conducts {conductivity} ({side}.deposit.conductivity), which sets how fast it blocks.",
        conductivity=conductivity,
        side=model.side,
    )
    yield from assumed_pressures(log.points[0].duty)
