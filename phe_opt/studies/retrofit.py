"""`retrofit`: ways to re-plate a fouling pack, and what each pays."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from phe_opt import progress
from phe_opt.case.design_space import measured_part
from phe_opt.case.duty import refuse_outlets_out_of_range
from phe_opt.case.keys import limits_a_drop
from phe_opt.case.parse import require, vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.duties.campaign.result import campaign_notices
from phe_opt.duties.campaign.simulation import Campaign, campaign_of, duration_of, watched_limits
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.errors import CaseError
from phe_opt.message import Key, Notice, gravest_first, joined
from phe_opt.model.requirements import NOT_RATED, PORTS_FIT, requirements_of
from phe_opt.physics.cost import Payoff, Prices, payoff
from phe_opt.quantities import units
from phe_opt.rating.describe import direct_solver, with_input_notices
from phe_opt.rating.notices import breach_of, pack_notices
from phe_opt.rating.stream_notices import assumed_pressures
from phe_opt.results.exchanger import Moment
from phe_opt.results.fouling import RetrofitOption, RetrofitResult

# Those of the published sugar-factory retrofit, in euros of 2019.
EXAMPLE_PRICES = {"plate_price": 98.0, "work_cost": 2000.0, "fuel_price": 0.31}
USUAL_ANGLES = (50.0, 65.0)


class _Replating(NamedTuple):
    label: str
    plates: int
    angle: float
    new_plates: int


@withholds_impossible
def retrofit(case: Case) -> RetrofitResult:
    """Run each way to re-plate the case's pack through its campaign, and recommend one.

    The options add plates, replace every other plate by one of a new angle, or replace all plates. Among the options
    that keep the limits, the recommended one has the highest saving less cost over `retrofit.campaigns` campaigns.

    Parameters
    ----------
    case : Case
        A case from `load_case` that describes the installed pack and its campaign, as for `foul`. Its values carry
        their own units. The table `[retrofit]` may give the numbers of plates and the angles (degrees) to try, and the
        prices in `retrofit.currency`. A price that is left out is the published example's, in euros of 2019.

    Returns
    -------
    RetrofitResult
        `options` begins with the pack as installed. Each option has the heat that it recovers (J) and its highest
        pressure drop (Pa), and says whether it is `within_limits`. Its saved fuel (m³) and its `saving` are for one
        campaign, against the installed pack; its `cost` is paid once, and its payback time is in seconds.
        `recommended` is the label of the best option, or None if no option keeps the limits.

    Raises
    ------
    CaseError
        If the case lacks something that a retrofit needs, or has several duties; if the installed pack would freeze or
        boil a stream when clean; or if that pack blocks and a side has no `max_pressure_drop`, because the pack's own
        drop cannot then stand in for the limit.
    InfeasibleError
        If a stream would lose all of its stated pressure in the installed pack.
    SolverError
        If a deposit's growth cannot be integrated, or if the result fails the check of its own physics.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> result = phe_opt.retrofit(phe_opt.load_case(files("phe_opt") / "examples/retrofit.toml"))
    >>> print(result.recommended)
    225 at 50°, every other new at 65°
    >>> best = next(option for option in result.options if option.label == result.recommended)
    >>> print(f"It costs {best.cost:.0f} and saves {round(best.saving, -3):.0f} {result.currency} in each campaign.")
    It costs 12976 and saves 22000 EUR in each campaign.
    """
    require(case, "retrofit")
    progress.tell("Running each option through the campaign")
    choices = list(_replatings(case))
    cases = [_replated(case, choice) for choice in choices]
    runs = [campaign_of(each) for each in cases]
    sheet_faults = [_sheet_faults(each, run) for each, run in zip(cases, runs, strict=True)]
    refuse_outlets_out_of_range(runs[0].snapshots[0].state.duty)
    histories = [run.history() for run in runs]
    today = max(_highest_drops(histories[0]).values())
    if runs[0].blocked and not all(getattr(case, side).max_pressure_drop for side in SIDES):
        raise CaseError.at(
            "max_pressure_drop", "is needed on both sides: the installed pack blocks, so its own drop is no guide."
        )
    least_load = next((load for key, load in watched_limits(case).items() if not limits_a_drop(key)), 0.0)
    limits = {side: getattr(case, side).max_pressure_drop or today for side in SIDES}
    options = []
    for choice, run, history, faults in zip(choices, runs, histories, sheet_faults, strict=True):
        gain = _heat(history) - _heat(histories[0])
        money = (
            payoff(gain, duration_of(case), choice.new_plates * int(case.pack.units.low), prices_of(case))
            if choice.new_plates
            else Payoff(0.0, 0.0, 0.0, None)
        )
        drops = _highest_drops(history)
        options.append(
            RetrofitOption(
                label=choice.label,
                plates=choice.plates,
                angle_deg=choice.angle,
                new_plates=choice.new_plates,
                heat_recovered_J=_heat(history),
                last_day=history[-1],
                highest_pressure_drop_Pa=max(drops.values()),
                within_limits=not (run.blocked or faults)
                and keeps_pressure(case, history)
                and history[-1].heat_load_W >= least_load
                and all(
                    drops[name] <= limits[name] and side.flow.channel.wall_shear >= side.stream.stated.min_wall_shear
                    for name, side in run.snapshots[0].state.sides.items()
                ),
                fuel_saved_m3=money.fuel,
                saving=money.saving,
                cost=money.cost,
                payback_s=None if run.blocked else money.payback,
                history=history,
            )
        )
    allowed = [option for option in options if option.within_limits]
    best = max(allowed, key=lambda option: case.retrofit.campaigns * option.saving - option.cost, default=None)
    shown = runs[options.index(best) if best else 0]
    notices = [
        *_assumptions(case, today),
        *campaign_notices(case, runs[0]),
        *pack_notices(case, shown.snapshots[-1].state),
    ]
    notices += option_notices(case, options)
    notices += [Notice(fault.code, "As installed: {cause}", cause=fault.message) for fault in sheet_faults[0]]
    if runs[0].blocked:
        notices.append(Notice("channel_blocked", "A pack that blocks is counted as recovering no heat from then on."))
    result = RetrofitResult(
        name=case.name,
        recommended=best.label if best else None,
        currency=case.retrofit.currency,
        max_pressure_drop_Pa=limits,
        options=tuple(options),
        warnings=gravest_first(dict.fromkeys(notices)),
        assumptions=assumed_pressures(shown.snapshots[0].state.duty),
        solver=direct_solver(),
        case=case,
        min_heat_load_W=least_load,
        fouling_sides=runs[0].sides,
    )
    return with_input_notices(result, case, "retrofit")


def _replated(case: Case, choice: _Replating) -> Case:
    """New plates are pressed from the sheet of the installed ones."""
    if not choice.new_plates:
        return case
    changes = {"pack.hot_channels": None, "plate.angle": choice.angle, "pack.plates": choice.plates}
    return vary(case, changes | {"plate.thickness": f"{given_plate(case).thickness!r} m"})


def _sheet_faults(case: Case, run: Campaign) -> list[Notice]:
    """Return a warning for each rule of pressing or strength that the plate of this run breaks."""
    plate = run.snapshots[0].state.plate
    rules = [rule for rule in requirements_of(case, ()) if rule.is_of_the_plate and rule is not PORTS_FIT]
    return [breach_of(rule, case, plate, NOT_RATED) for rule in rules if not rule.is_met(case, plate, tolerance=1e-9)]


def prices_of(case: Case) -> Prices:
    stated = case.retrofit
    plate, work, fuel = (
        usual if getattr(stated, key) is None else getattr(stated, key) for key, usual in EXAMPLE_PRICES.items()
    )
    return Prices(plate, work, fuel, stated.heating_value, stated.boiler_efficiency)


def _replatings(case: Case) -> Iterator[_Replating]:
    installed, angle = int(case.pack.plates.low), case.plate.angle.low
    usual_angles = measured_part(Span(*USUAL_ANGLES), case.model)
    yield _Replating(f"{installed} at {angle:g}°, as installed", installed, angle, 0)
    for plates in dict.fromkeys(case.retrofit.plates or (installed, 2 * (3 * (installed - 1) // 4) + 1)):
        if plates > installed:
            yield _Replating(f"{plates} at {angle:g}°, {plates - installed} added", plates, angle, plates - installed)
        for new in (new for new in dict.fromkeys(case.retrofit.angles or usual_angles) if new != angle):
            # Old and new plates in turn make channels of their mean angle.
            if plates - plates // 2 <= installed:
                mean = (angle + new) / 2
                yield _Replating(f"{plates} at {mean:g}°, every other new at {new:g}°", plates, mean, plates // 2)
            yield _Replating(f"{plates} at {new:g}°, all new", plates, new, plates)


def _heat(history: tuple[Moment, ...]) -> float:
    pairs = pairwise(history)
    return sum((late.time_s - early.time_s) * (early.heat_load_W + late.heat_load_W) / 2 for early, late in pairs)


def _highest_drops(history: Sequence[Moment]) -> dict[str, float]:
    return {side: max(getattr(moment, f"{side}_pressure_drop_Pa") for moment in history) for side in SIDES}


def _assumptions(case: Case, today: float) -> Iterator[Notice]:
    if unsaid := [Key(f"retrofit.{key}") for key in EXAMPLE_PRICES if getattr(case.retrofit, key) is None]:
        message = "The published example's euros of 2019 stand in for {keys}. Give yours."
        yield Notice("prices_assumed", message, keys=joined(unsaid))
    if unsaid := [Key(f"{side}.max_pressure_drop") for side in SIDES if not getattr(case, side).max_pressure_drop]:
        message = "The installed pack's highest drop, {drop}, stands in for {keys}."
        yield Notice("limit_assumed", message, drop=units.PRESSURE_DROP.of(today), keys=joined(unsaid, " and "))


def keeps_pressure(case: Case, history: Sequence[Moment]) -> bool:
    """Whether each stream always loses less than the pressure that the case gives it."""
    drops, pressures = _highest_drops(history), {"hot": case.hot.pressure, "cold": case.cold.pressure}
    return all(pressure is None or drops[side] < pressure for side, pressure in pressures.items())


def option_notices(case: Case, options: Sequence[RetrofitOption]) -> Iterator[Notice]:
    """The ways to re-plate that cannot run to the end of the campaign."""
    for option in options[1:]:
        if not keeps_pressure(case, option.history):
            yield Notice(
                "outlet_pressure_too_low",
                'In the pack "{label}" a stream would lose more than its own pressure. It cannot run so.',
                label=option.label,
            )
        elif option.last_day.time_s < duration_of(case):
            yield Notice(
                "channel_blocked",
                'The pack "{label}" blocks, and is counted as recovering no more heat.',
                label=option.label,
            )
