"""A deposit along the plate and through time."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from phe_opt import progress
from phe_opt.case.duty import Duty, entering_streams, states_duty
from phe_opt.case.keys import limits_a_drop
from phe_opt.case.packs import Pack, given_pack
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, Case, deposit_laws
from phe_opt.errors import SolverError
from phe_opt.imports import scipy_part
from phe_opt.physics import exchanger
from phe_opt.physics.bracket import root_between
from phe_opt.physics.deposit import BLOCKED_GAP, DepositLaw, growth_terms, with_deposit
from phe_opt.physics.effectiveness import passed_share
from phe_opt.physics.exchanger import Plate, SideFlow
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.results.exchanger import Moment
from phe_opt.results.fouling import Breach
from phe_opt.simulation.pack import (
    MOST_SUBSTITUTIONS,
    UNSETTLED,
    PackState,
    SideState,
    evaluate,
    passed_heat,
    run_free,
    side_state,
    with_load,
)

CELLS = 30
TOLERANCE = 1e-5
MOST_EVALUATIONS = 20_000  # an ordinary campaign takes about a hundred


class Snapshot(NamedTuple):
    """The pack at one time. `thickness` and `growth` have a row for each fouling side and a column for each cell."""

    time: float
    state: PackState
    thickness: np.ndarray
    growth: np.ndarray


class FoulingPack:
    """A pack in cells of equal area. Properties are taken at the streams' means, as in a rating."""

    def __init__(self, plate: Plate, pack: Pack, laws: Mapping[str, DepositLaw], cells: int, duty: Duty) -> None:
        self.plate, self.pack, self.laws, self.cells = plate, pack, laws, cells
        self.thickest = np.array([[getattr(plate, side).gap * (1 - BLOCKED_GAP) / 2] for side in laws])
        # Each solve starts from the one before.
        self._last = self.clean = run_free(evaluate(plate, pack, duty))

    def snapshot(self, time: float, entering: Duty, thickness: np.ndarray, tolerance: float = TOLERANCE) -> Snapshot:
        """The last round changes the load by less than `tolerance`, and leaves an error far below that."""
        layers = dict(zip(self.laws, thickness, strict=True))
        share = self._last.duty.heat_load / self._last.duty.inlet_difference
        duty = with_load(
            _at_last_outlets(entering, self._last.duty), min(share, _least_rate(entering)) * entering.inlet_difference
        )
        walls = {name: side.wall for name, side in self._last.sides.items()}
        for _ in range(MOST_SUBSTITUTIONS):
            sides = {name: self._side(name, duty, walls[name], layers.get(name)) for name in SIDES}
            hot, cold = sides.values()
            local = exchanger.overall_coefficient(
                hot.film, cold.film, self.plate.wall_resistance, hot.fouling + cold.fouling
            )
            overall = _mean(local)
            before, duty = duty, with_load(duty, passed_heat(duty, overall * self._last.area, self.pack.passes))
            bulk = self._temperatures(duty, local)
            surfaces = {
                name: exchanger.surface_temperature(bulk[name], bulk[other], local, sides[name].film)
                for name, other in OTHER_SIDE.items()
            }
            means = {name: stream.mean_temperature for name, stream in duty.streams.items()}
            new_walls = {
                name: exchanger.surface_temperature(means[name], means[other], overall, _mean(sides[name].film))
                for name, other in OTHER_SIDE.items()
            }
            change = abs(duty.heat_load / before.heat_load - 1) + max(abs(new_walls[n] - walls[n]) for n in SIDES) / 1e3
            walls = new_walls
            if change < tolerance:
                break
        else:
            raise SolverError(f"The temperatures along the fouled plate {UNSETTLED}. Check the fluids' properties.")
        growth = []
        for name, law in self.laws.items():
            side = sides[name]
            shear = side.flow.channel.wall_shear
            laying, stripping = growth_terms(
                law, side.stream.liquid, side.channel.diameter, side.film, shear, surfaces[name]
            )
            growth.append(laying - stripping * layers[name])
        hot, cold = (self._mean_side(name, sides[name], duty) for name in SIDES)
        self._last = self._last._replace(duty=duty, hot=hot, cold=cold, overall=overall)
        return Snapshot(time, self._last, thickness, np.array(growth))

    def _side(self, name: str, duty: Duty, wall: float, layer: np.ndarray | None) -> SideState:
        """A side's state with one value for each cell, as if the whole channel were like that cell."""
        clean, stream = self._last.sides[name], duty.streams[name]
        channel = getattr(self.plate, name)
        channel = channel if layer is None else with_deposit(channel, layer, self.laws[name].conductivity)
        return side_state(self.plate, channel, stream, clean.channels, clean.passes).with_wall(wall)

    def _temperatures(self, duty: Duty, local: np.ndarray) -> dict[str, np.ndarray]:
        """Return the temperature of each stream in the middle of each cell, from the hot inlet on."""
        hot, cold = duty.hot, duty.cold
        conductance = _mean(local) * self._last.area
        behind = (np.cumsum(local) - local / 2) / local.sum()
        cold_warms_along = 1 if duty.direction == "parallel" else -1
        passed = passed_share(behind, -conductance * (1 / hot.capacity_rate + cold_warms_along / cold.capacity_rate))
        first, last = duty.cold_ends
        return {"hot": hot.inlet + passed * (hot.outlet - hot.inlet), "cold": first + passed * (last - first)}

    def _mean_side(self, name: str, side: SideState, duty: Duty) -> SideState:
        flow, local = side.flow, side.flow.channel
        # The distribution zones lie at the two ends, where the deposit is as the end cells' trend gives it.
        zones = flow.zone_drop
        if np.ndim(zones):
            zones = zones[[0, -1, 1, -2]] @ [0.75, 0.75, -0.25, -0.25]
        each = local._replace(
            velocity=_mean(local.velocity),
            reynolds=_mean(local.reynolds),
            wall_shear=_mean(local.wall_shear),
            coefficients=local.coefficients._replace(wall_friction=_mean(local.coefficients.wall_friction)),
        )
        whole = SideFlow(each, flow.port_velocity, _mean(flow.field_drop), float(zones), flow.port_drop)
        stream, channel = duty.streams[name], getattr(self.plate, name)
        return side._replace(
            stream=stream, channel=channel, flow=whole, fouling=_mean(side.fouling), film=_mean(side.film)
        )


def _mean(cells: Any) -> float:
    # NumPy's own mean takes four times as long on so few values.
    return cells if isinstance(cells, float) else sum(cells.tolist()) / len(cells)


def _least_rate(duty: Duty) -> float:
    return min(duty.hot.capacity_rate, duty.cold.capacity_rate)


def _at_last_outlets(entering: Duty, last: Duty) -> Duty:
    hot, cold = entering.hot.leaving_at(last.hot.outlet), entering.cold.leaving_at(last.cold.outlet)
    return Duty(0.0, hot, cold, entering.direction)


@dataclass(frozen=True)
class Campaign:
    """A finished integration. `at` gives the pack at any time up to `end`."""

    at: Callable[[float], Snapshot]
    times: Sequence[float]
    blocked: bool
    sides: tuple[str, ...]

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        return [self.at(time) for time in self.times]

    def history(self) -> tuple[Moment, ...]:
        return tuple(map(self.moment, self.snapshots))

    def moment(self, snapshot: Snapshot) -> Moment:
        state, duty = snapshot.state, snapshot.state.duty
        drops = {name: side.flow.pressure_drop for name, side in state.sides.items()}
        return Moment(
            time_s=snapshot.time,
            heat_load_W=duty.heat_load,
            fouling_m2K_W=state.hot.fouling + state.cold.fouling,
            pressure_drop_Pa=max(drops[side] for side in self.sides),
            hot_pressure_drop_Pa=drops["hot"],
            cold_pressure_drop_Pa=drops["cold"],
            hot_outlet_C=to_celsius(duty.hot.outlet),
            cold_outlet_C=to_celsius(duty.cold.outlet),
        )

    def breaches(self, limits: Mapping[str, float], since: float = 0.0) -> tuple[Breach, ...]:
        """The first time from `since` on at which each limit is broken, earliest first."""
        found = []
        snapshots = [snapshot for snapshot in self.snapshots if snapshot.time >= since]
        for key, limit in limits.items():

            def slack(snapshot: Snapshot, key: str = key, limit: float = limit) -> float:
                state = snapshot.state
                if limits_a_drop(key):
                    return 1 - state.sides[key.partition(".")[0]].flow.pressure_drop / limit
                return state.duty.heat_load / limit - 1

            place = next((place for place, snapshot in enumerate(snapshots) if slack(snapshot) < 0), None)
            if place is not None:
                early, late = snapshots[max(place - 1, 0)].time, snapshots[place].time
                between = slack(self.at(early)) > 0 > slack(self.at(late))
                found.append(
                    Breach(key, root_between(lambda t: slack(self.at(t)), early, late, 1.0) if between else late)
                )
        return tuple(sorted(found, key=lambda breach: breach.time_s))


def simulate(
    pack: FoulingPack,
    operating: Callable[[float], Duty],
    times: Sequence[float],
    longest_step: float = math.inf,
    tolerance: float = TOLERANCE,
) -> Campaign:
    """Integrate from a clean pack at time zero to the last of `times`, or until a channel blocks."""
    progress.still_working()
    snapshot, clean = partial(_snapshot, pack, operating, tolerance), np.zeros(len(pack.laws) * pack.cells)
    calls, most_calls = count(), MOST_EVALUATIONS + 10 * len(times)

    def rate(time: float, shares: np.ndarray) -> np.ndarray:
        if next(calls) > most_calls:
            raise SolverError(
                f"The deposit changes too fast to follow in the {most_calls} steps that are allowed. Check the flows "
                "and the deposit's constants."
            )
        return (snapshot(time, shares).growth / pack.thickest).ravel()

    def slopes(time: float, shares: np.ndarray) -> np.ndarray:
        """A cell's growth depends mostly on its own deposit. LSODA's own steps would drown in a snapshot's error."""
        nudge = 0.01 * np.abs(shares) + tolerance / 100
        return np.diag((rate(time, shares + nudge) - rate(time, shares)) / nudge)

    def blocking(_: float, shares: np.ndarray) -> float:
        return 1 - shares.max()

    blocking.terminal = True  # type: ignore[attr-defined]
    run = scipy_part("integrate").solve_ivp(
        rate,
        (0, times[-1]),
        clean,
        method="LSODA",
        jac=slopes,
        dense_output=True,
        events=blocking,
        rtol=tolerance,
        atol=tolerance / 100,
        max_step=longest_step,
    )
    if not run.success:
        raise SolverError(f"The deposit's growth could not be integrated ({run.message}). Check its constants.")
    end, blocked = float(run.t[-1]), run.status == 1
    reached = [*(time for time in times if time < end), end] if blocked else times
    return Campaign(partial(_interpolated, snapshot, run.sol, clean), reached, blocked, tuple(pack.laws))


# A design holds its campaign and must be fit to pickle, so the next three functions are not local ones.
def _snapshot(
    pack: FoulingPack, operating: Callable[[float], Duty], tolerance: float, time: float, shares: np.ndarray
) -> Snapshot:
    # A trial step may overshoot; the channel must stay open for it.
    thickness = shares.reshape(len(pack.laws), pack.cells).clip(0, 1.15) * pack.thickest
    return pack.snapshot(time, operating(time), thickness, tolerance)


def _interpolated(snapshot: Callable[..., Snapshot], shares_at: Any, clean: np.ndarray, time: float) -> Snapshot:
    return snapshot(time, shares_at(time) if time else clean)


def _steady(duty: Duty, time: float) -> Duty:
    return duty


def duration_of(case: Case) -> float:
    assert case.campaign is not None
    return case.campaign.duration


def campaign_of(case: Case, plate: Plate | None = None, pack: Pack | None = None) -> Campaign:
    """The case's campaign at its steady inlets and flows, on its own pack or the one given."""
    assert case.campaign is not None
    duty, steps = entering_streams(case), case.campaign.steps
    plate, pack = plate or given_plate(case), pack or given_pack(case)
    fouling = FoulingPack(plate, pack, deposit_laws(case), case.model.cells or CELLS, duty)
    times = np.linspace(0, case.campaign.duration, steps + 1).tolist()
    return simulate(fouling, partial(_steady, duty), times, 2 * times[1])


def watched_limits(case: Case) -> dict[str, float]:
    limits = {f"{side}.max_pressure_drop": drop for side in SIDES if (drop := getattr(case, side).max_pressure_drop)}
    if case.campaign and case.campaign.min_heat_load:
        limits["campaign.min_heat_load"] = case.campaign.min_heat_load
    elif states_duty(case):
        limits["heat_load"] = entering_streams(case).heat_load
    return limits
