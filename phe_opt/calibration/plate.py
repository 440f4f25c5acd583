"""Fit a plate's law of heat transfer and friction to datasheets or test runs.

The fit finds either factors on the law that the plate has, or the plate's own constants in Nu = A·Re^n·Pr^0.43 and ζ =
B·Re^-m. It moves each value by a step. The step is added to an exponent, and to the logarithm of any other value.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from phe_opt.calibration import doubts, fitting
from phe_opt.calibration.readings import Reading
from phe_opt.case import design_space, sheet
from phe_opt.case.keys import quantity_at
from phe_opt.case.pressing import PortRule, constants_of, given_plate, law_name, make_plate, structure_of
from phe_opt.case.schema.catalogue import PlateType
from phe_opt.case.schema.sections import Case, plate_types
from phe_opt.errors import CaseError, suggestion
from phe_opt.message import Notice
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units
from phe_opt.rating.notices import setting_notices
from phe_opt.rating.stream_notices import assumed_pressures
from phe_opt.results.calibration import Calibration, FittedConstant, Residual
from phe_opt.simulation.pack import evaluate, passed_heat

FACTORS = ("heat_transfer_factor", "friction_factor")
CONSTANTS = ("nusselt_constant", "nusselt_exponent", "friction_constant", "friction_exponent")
_GROUPS = {"factors": FACTORS, "constants": CONSTANTS}
# A plate that has no constants of its own yet starts from these.
_START = {"nusselt_constant": 0.25, "nusselt_exponent": 0.7, "friction_constant": 3.0, "friction_exponent": 0.0}
# The readings are taken to scatter by at least this share, however well the law fits.
LEAST_SCATTER = 0.01
# An exponent, or the logarithm of any other value, counts as determined up to these standard errors.
_LARGEST_EXPONENT_ERROR, _LARGEST_LOG_ERROR = 0.1, 0.3


def calibrate_plate(case: Case, readings: Sequence[Reading], wanted: Sequence[str], name: str) -> Calibration:
    """Fit the case's plate to the readings, and return the result with a catalogue entry called `name`.

    `wanted` names the values to fit, or a group of them: "factors", which is the default, or "constants". If the two
    sides differ, each gets its own entry. Raise CaseError if the readings cannot determine the values.
    """
    has_drops = any(key.endswith("pressure_drop") for reading in readings for key in reading.measured)
    names = _names_to_fit(wanted, has_drops)
    entries = _starting_entries(case, own_constants=names[0] in CONSTANTS, has_drops=has_drops)
    # A constant is fitted at the readings' middle Reynolds number, where it does not trade against its exponent.
    # `pivot` is the logarithm of that number.
    states = [evaluate(_plate_from(case, entries), reading.pack, reading.duty) for reading in readings]
    reynolds = [side.flow.channel.reynolds for state in states for side in state.sides.values()]
    pivot = float(np.log(reynolds).mean())

    def entries_at(steps: np.ndarray) -> list[PlateType]:
        return [_moved_entry(entry, dict(zip(names, steps.tolist(), strict=True)), pivot) for entry in entries]

    def residuals(steps: np.ndarray) -> np.ndarray:
        rows = _compare(_plate_from(case, entries_at(steps)), readings)
        return np.log([model / measured for _, _, measured, model in rows])

    fit = fitting.fit(residuals, [0.0] * len(names), [_step_bounds(entries[0], key) for key in names])
    _refuse_undetermined(names, fit)
    best_entries = entries_at(fit.values)
    before = _compare(given_plate(case), readings)
    rows = [
        Residual(*row, after[3])
        for row, after in zip(before, _compare(_plate_from(case, best_entries), readings), strict=True)
    ]
    rms = fitting.rms_deviation(rows)
    description = f"Calibrated on {len(readings)} readings at Re {min(reynolds):.0f} to {max(reynolds):.0f}"
    labels = [name] if best_entries[0] == best_entries[1] else [f"{name}-hot", f"{name}-cold"]
    fitted_plate = _plate_from(case, best_entries)
    fitted_states = [(reading.name, evaluate(fitted_plate, reading.pack, reading.duty)) for reading in readings]
    notices = (
        *doubts.plausibility_notices(case, [state for _, state in fitted_states]),
        *_fit_notices(names, fit, rms, has_drops),
        *doubts.convergence_notices(fit),
        *doubts.rating_notices(case, fitted_states),
        *setting_notices(case, fitted_plate),
    )
    return Calibration(
        name=case.name,
        constants=tuple(_fitted_constants(names, best_entries[0], fit, pivot)),
        residuals=tuple(rows),
        rms_deviation=rms,
        warnings=notices,
        assumptions=tuple(_assumptions(readings)),
        solver=fitting.fitting_solver(),
        case=case,
        file={
            "catalogue": {
                label: _entry_as_table(entry, description) for label, entry in zip(labels, best_entries, strict=False)
            }
        },
    )


def _names_to_fit(wanted: Sequence[str], has_drops: bool) -> list[str]:
    """Return the names of the values to fit, with each group in `wanted` replaced by its members.

    Without measured pressure drops, the group "factors" leaves out the friction factor.
    """
    names: list[str] = []
    for word in wanted or ["factors"]:
        if word not in (*_GROUPS, *FACTORS, *CONSTANTS):
            raise CaseError.at("--fit", f"{word!r} is not known. {suggestion(word, (*_GROUPS, *FACTORS, *CONSTANTS))}")
        names += [key for key in _GROUPS.get(word, [word]) if has_drops or word != "factors" or key == FACTORS[0]]
    if set(names) & set(FACTORS) and set(names) & set(CONSTANTS):
        raise CaseError.at("--fit", "a factor and a constant do the same thing. Fit one kind.")
    return list(dict.fromkeys(names))


def _starting_entries(case: Case, own_constants: bool, has_drops: bool) -> list[PlateType]:
    """Return the case's plate as two catalogue entries, hot and cold, from which the fit starts.

    Each entry states everything that its law depends on. If `own_constants` is set, an entry that has no constants gets
    those of `_START` in place of its correlation.
    """
    plate, types = given_plate(case), design_space.type_choices(case.plate)[0]
    entries = []
    for place, channel in enumerate((plate.hot, plate.cold)):
        sizes = {"height": channel.gap, "length": channel.length, "angle": channel.angle, "gamma": channel.gamma}
        own_entry = PlateType.model_construct(**sizes, width=plate.width, profile=case.plate.profile)
        entry = plate_types(case)[types[place]] if types else own_entry
        catalogue_types = structure_of(case, types).types
        changes: dict[str, Any] = {
            "port": plate.port,
            "heat_transfer_factor": channel.film_multiplier,
            "friction_factor": channel.friction_multiplier,
            "thickness": plate.thickness,
            "conductivity": sheet.wall_conductivity(case, catalogue_types),
            "port_loss": sheet.own_or_typed(case.model, "port_loss", catalogue_types),
        }
        if own_constants and not entry.has_constants:
            if not has_drops:
                raise CaseError.at("--fit", "a plate's own constants need measured pressure drops too. Fit factors.")
            changes |= _START | dict.fromkeys(FACTORS, 1.0) | {"area": entry.area or plate.area_of_one, "law": None}
        elif not entry.has_constants and entry.law is None:
            changes |= {"law": law_name(case.model), "zone_loss": case.model.zone_loss}
        entries.append(entry.model_copy(update=changes))
    if own_constants and entries[0] != entries[1]:
        raise CaseError.at("--fit", "own constants belong to one plate, and the two sides' differ. Fit factors.")
    return entries


def _plate_from(case: Case, entries: Sequence[PlateType]) -> Plate:
    """Build the plate from the hot and the cold entry. The case's factors are left out, as the entries include them."""
    types = entries[0], entries[1]
    constants = constants_of(case, types)._replace(film_multiplier=1.0, friction_multiplier=1.0)
    port: PortRule = "given" if constants.port else "none"
    return make_plate(structure_of(case)._replace(types=types, port=port), constants)


def _moved_entry(entry: PlateType, steps: dict[str, float], pivot: float) -> PlateType:
    """Return the entry with its values moved by the steps.

    If a constant and its exponent are both fitted, the constant is adjusted so that the exponent's step leaves the law
    unchanged at the Reynolds number whose logarithm is `pivot`.
    """
    log_steps = {key: step for key, step in steps.items() if not key.endswith("exponent")}
    for part, sign in (("nusselt", -1), ("friction", 1)):
        if f"{part}_constant" in log_steps:
            log_steps[f"{part}_constant"] += sign * pivot * steps.get(f"{part}_exponent", 0.0)
    changes = {
        key: getattr(entry, key) * math.exp(log_steps[key]) if key in log_steps else getattr(entry, key) + step
        for key, step in steps.items()
    }
    return entry.model_copy(update=changes)


def _step_bounds(entry: PlateType, key: str) -> tuple[float, float]:
    """Return the lowest and highest step that keep this value within the range that a catalogue may state.

    A logarithmic step is also kept within ±3.5, which is a factor of 33.
    """
    quantity, value = quantity_at(f"catalogue.any.{key}"), getattr(entry, key)
    assert quantity is not None
    if key.endswith("exponent"):
        return quantity.least - value, quantity.most - value
    return max(math.log(quantity.least / value), -3.5), min(math.log(quantity.most / value), 3.5)


def _compare(plate: Plate, readings: Sequence[Reading]) -> list[tuple[str, str, float, float]]:
    """Return a row for each measured value: the reading's name, the quantity, that value, and the model's value.

    Heat transfer is compared by the overall coefficient if the reading gives one, and otherwise by the heat load.
    """
    rows = []
    for reading in readings:
        duty, measured = reading.duty, reading.measured
        state = evaluate(plate, reading.pack, duty)
        if "overall_coefficient" in measured:
            rows.append((reading.name, "overall_coefficient_W_m2K", measured["overall_coefficient"], state.overall))
        else:
            # A datasheet's margin is area that its duty does not use.
            conductance = state.conductance / (1 + measured.get("margin", 0.0))
            heat_load = passed_heat(duty, conductance, reading.pack.passes)
            rows.append((reading.name, "heat_load_W", duty.heat_load, heat_load))
        for side, side_state in state.sides.items():
            if drop := measured.get(f"{side}.pressure_drop"):
                rows.append((reading.name, f"{side}.pressure_drop_Pa", drop, side_state.flow.pressure_drop))
    return rows


def _refuse_undetermined(names: list[str], fit: fitting.Fit) -> None:
    """Raise CaseError if the standard error of any fitted value is too large for it to count as determined."""
    errors = fit.spread * max(LEAST_SCATTER, fit.scatter or 0.0)
    undetermined = [
        key
        for key, error in zip(names, errors, strict=True)
        if error > (_LARGEST_EXPONENT_ERROR if key.endswith("exponent") else _LARGEST_LOG_ERROR)
    ]
    if undetermined:
        fewer_names = [key for key in names if key not in undetermined or key.endswith("constant")]
        fix = f", or fit only --fit {','.join(fewer_names)}" if fewer_names and fewer_names != names else ""
        raise CaseError.at(
            "--fit",
            f"these {len(fit.residuals)} measured values cannot determine {', '.join(undetermined)}. Add readings with "
            f"pressure drops, over a wide range of flow and away from a temperature pinch{fix}.",
        )


def _fitted_constants(names: list[str], entry: PlateType, fit: fitting.Fit, pivot: float) -> Iterator[FittedConstant]:
    """Yield each fitted value with its standard error.

    The error of a constant includes that of its exponent, because `_moved_entry` moves the constant with the exponent.
    """
    covariance = fit.covariance
    for place, key in enumerate(names):
        slope = np.eye(len(names))[place]
        if key.endswith("constant") and (exponent := key.replace("constant", "exponent")) in names:
            slope[names.index(exponent)] = pivot if key.startswith("friction") else -pivot
        value = getattr(entry, key)
        scale = 1.0 if key.endswith("exponent") else value
        error = None if fit.scatter is None else fit.scatter * scale * math.sqrt(slope @ covariance @ slope)
        yield FittedConstant(key, value, error)


def _fit_notices(names: list[str], fit: fitting.Fit, rms: float, has_drops: bool) -> Iterator[Notice]:
    """Warn if friction could not be fitted, if the fit is poor, or if a value ended at one of its bounds."""
    if not has_drops:
        yield Notice("friction_not_fitted", "The table has no pressure drops, so friction is as it was.")
    if rms > fitting.POOR_FIT:
        yield Notice(
            "poor_fit", "The fit leaves {rms:.0%} rms. Check the readings, the geometry and the port size.", rms=rms
        )
    for key in (key for key, is_at_limit in zip(names, fit.at_limit, strict=True) if is_at_limit):
        yield Notice("fit_at_limit", "{at} ended at the limit of what it may be.", at=key)


def _assumptions(readings: Sequence[Reading]) -> Iterator[str]:
    """Yield the sentences that tell the user what the fit assumes about the readings' pressures and margins."""
    yield from assumed_pressures(readings[0].duty)
    if any(not {"margin", "overall_coefficient"} & set(reading.measured) for reading in readings):
        yield "A reading with neither k nor a margin needs all its area. A vendor's datasheet may have some to spare."


def _entry_as_table(entry: PlateType, description: str) -> dict[str, Any]:
    """Return the entry as a table of a plate file, with units, and without the values that are at their defaults."""
    table: dict[str, Any] = {"description": description}
    for key, field in PlateType.model_fields.items():
        value, quantity = getattr(entry, key), quantity_at(f"catalogue.any.{key}")
        if key != "description" and value is not None and value != field.default:
            table[key] = units.write_quantity(value, quantity.dimension, digits=9) if quantity else value
    return table
