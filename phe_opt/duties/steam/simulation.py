"""A given condenser: on its stated duty, and without control. Its Pyomo model is solved with all sizes held."""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import SteamDuty, resolve_steam_duty
from phe_opt.duties.steam.block import CondenserBlock, condenser_equations
from phe_opt.duties.steam.failures import UNSOLVED, choking, fault_at_outlet, fault_in_cells, fault_in_march
from phe_opt.duties.steam.march import LONGEST, Marcher
from phe_opt.duties.steam.numbers import SteamPath, load_condenser, read_path, start_evenly, start_on_path, start_walls
from phe_opt.duties.steam.state import CondenserState, path_of, read_state
from phe_opt.errors import PheOptError, SolverError
from phe_opt.model.blocks import hold, start_at
from phe_opt.model.design_model import DesignModel, Equations, built_and_compiled, equations_of
from phe_opt.model.objectives import OBJECTIVES
from phe_opt.model.plate_numbers import load_plate, start_plate
from phe_opt.physics.condensation import MOST_ZONE_SHARE
from phe_opt.solver.interface import NO_SHADOW_PRICES, WORTH_A_TRY, Ipopt, Session, Solution
from phe_opt.solver.values import Values, check_constraints

MOST_ROUNDS = 12
# Shares of the plate's length, from 1/64 up to the whole.
_LENGTHS = [2 ** (step / 2) for step in range(-12, 1)]
# The share of its rise by which the coolant's outlet may still move.
_SETTLED = 3e-7
# The solution on the duty is a start for the real pack. Its dryness falls by so much behind where the duty is met.
_BEYOND_THE_DUTY = 0.003


class CondenserRun(NamedTuple):
    """`on_duty` is a plate just long enough for the stated duty, if there is one. `free` is the real pack."""

    duty: SteamDuty
    pressing: Pressing
    pack: Pack
    on_duty: CondenserState | None
    free: CondenserState
    ipopt: Ipopt
    needs_longer_plate: bool = False  # the search for `on_duty` ended at the longest plate that it tries


def run_condenser(
    case: Case, duty: SteamDuty, pressing: Pressing, pack: Pack, ipopt: Ipopt, near: SteamPath | None = None
) -> CondenserRun:
    """`near` is close to the steam's path on the duty. Raises InfeasibleError where the pack cannot run."""
    condenser = HeldCondenser(case, duty, pressing, pack, ipopt)
    on_duty = None if duty.outlet_dryness is None else condenser.on_duty(duty, near)
    entering = replace(on_duty.duty if on_duty else duty, outlet_dryness=None)
    start = _on_whole_plate(read_path(condenser.block)) if on_duty else None
    free = condenser.without_control(entering, start)
    return CondenserRun(duty, pressing, pack, on_duty, free, ipopt, condenser.needs_longer_plate)


def run_again(case: Case, duty: SteamDuty, run: CondenserRun) -> CondenserRun:
    """The same pack in a slightly changed case, on the model that is compiled already."""
    pressing = replace(run.pressing, case=case, thickness=run.pressing.plate.thickness)
    near = path_of(run.on_duty, run.duty.inlet.pressure) if run.on_duty else None
    return run_condenser(case, duty, pressing, run.pack, run.ipopt, near)


def _on_whole_plate(path: SteamPath) -> SteamPath:
    """The same states at the same distances from the inlet, with the nodes spread over the whole length."""
    nodes = np.linspace(0, 1, len(path.pressures))
    pressures = np.interp(nodes / path.usage, nodes, path.pressures)
    drynesses = np.interp(nodes / path.usage, nodes, path.drynesses, right=path.drynesses[-1] - _BEYOND_THE_DUTY)
    return SteamPath(pressures.tolist(), drynesses.tolist(), usage=1.0)


class _RatingModel(DesignModel):
    """A condenser's model with only the equations that describe any pack. The search for a design never sees it."""

    def __init__(self, equations: Equations) -> None:
        super().__init__(equations)
        (block,) = self.duties
        assert isinstance(block, CondenserBlock)
        for constraint in self.component_data_objects(pyo.Constraint):
            constraint.deactivate()
        for equation in block.equations:
            equation.activate()


@lru_cache(maxsize=32)
def _rating_model(equations: Equations, ipopt: Ipopt, thread: int) -> tuple[DesignModel, Session]:
    return built_and_compiled(_RatingModel, equations, ipopt)


class HeldCondenser:
    """Rates one pack, on a model whose plate and counts are held. Raises InfeasibleError if the inlet chokes.

    All condensers with the same equations share that model, so finish with one before you make the next.
    """

    def __init__(self, case: Case, duty: SteamDuty, pressing: Pressing, pack: Pack, ipopt: Ipopt) -> None:
        without_limits = condenser_equations(case)._replace(requirements=())
        equations = equations_of(case, pressing.types, len(pressing.zones) or 1, [without_limits])
        # mypy does not see that the equations can be hashed.
        key: Any = equations._replace(is_balanced=False, objective=OBJECTIVES["area"])
        self.model, self.session = _rating_model(key, ipopt, threading.get_ident())
        (block,) = self.model.duties
        assert isinstance(block, CondenserBlock)
        self.case, self.plate, self.pack, self.block = case, pressing.plate, pack, block
        self.needs_longer_plate = False
        load_plate(self.model.plate, case)
        start_plate(self.model.plate, pressing)
        for variable in self.model.plate.component_data_objects(pyo.Var):
            hold(variable, variable.value)
        for variable, value in self.model.packs[0].values_for(pack):
            hold(variable, value)
        for zone in block.cold.zones:
            start_at(zone.wall_share, 0.5)
        self._refuse_sonic_inlet(duty)

    def _refuse_sonic_inlet(self, duty: SteamDuty) -> None:
        load_condenser(self.block, self.case, duty)
        hot, inlet, value = self.block.hot, duty.inlet.state, self.block.tape.values()
        if value(hot.port_velocity) >= inlet.speed_of_sound:
            raise choking("in the steam port", inlet)
        if value(hot.channel_flow) * inlet.volume / self.plate.hot.section >= inlet.speed_of_sound:
            raise choking("as it enters the channels", inlet)
        if value(hot.entry_drop) > MOST_ZONE_SHARE * inlet.pressure:
            raise choking("as the port and the distribution zone take its pressure", inlet)

    def on_duty(self, duty: SteamDuty, near: SteamPath | None) -> CondenserState | None:
        solution = self._solve_from(near, WORTH_A_TRY) if near else None
        if solution is None:
            march = Marcher(self.block, self.plate, self.pack, duty).on_duty()
            if march.stop:
                return None
            if march.usage >= LONGEST:
                self.needs_longer_plate = march.crossed is None
                return None
            solution = self._solve_from(march.path)
        state = self._settled(duty) if solution else None
        return None if state is None or fault_in_cells(state) else state

    def on_duty_by_newton(self, duty: SteamDuty, near: SteamPath | None) -> CondenserState | None:
        """Quick whether or not it succeeds. Without a path, it starts from even condensation."""
        if near is None:
            start_evenly(self.block, self.case, duty)
        solution = self._solve_from(near or read_path(self.block), WORTH_A_TRY)
        state = self._settled(duty, WORTH_A_TRY) if solution else None
        return None if state is None or fault_in_cells(state) else state

    def without_control(self, duty: SteamDuty, near: SteamPath | None) -> CondenserState:
        load_condenser(self.block, self.case, duty)
        if near and self._solve_from(near, WORTH_A_TRY):
            # A rough start may lead to a false solution, so only the march may say that the pack cannot run.
            with suppress(PheOptError):
                return self._sound_state(duty)
            load_condenser(self.block, self.case, duty)
        return self._sound_state(self._solve_from_march(duty))

    def _sound_state(self, duty: SteamDuty) -> CondenserState:
        state = self._settled(duty)
        if state is None:
            raise fault_in_cells(read_state(self.block, duty, Values())) or SolverError(UNSOLVED)
        channel_flow = duty.flow / self.pack.hot_channels
        if fault := fault_in_cells(state) or fault_at_outlet(state, self.plate, channel_flow):
            raise fault
        return state

    def _solve_from_march(self, duty: SteamDuty) -> SteamDuty:
        """Solve from a march along the plate, and return the duty for which the model then holds a solution."""
        for _ in range(2):
            march = Marcher(self.block, self.plate, self.pack, duty).without_control()
            if not march.stop and self._solve_from(march.path):
                return duty
            # Try again with the coolant's properties at the outlet that the march found.
            outlet = duty.cold.inlet + march.heat_load / duty.cold.capacity_rate
            duty = replace(duty, cold=replace(duty.cold, outlet=outlet))
            load_condenser(self.block, self.case, duty)
        fault = fault_in_march(duty, march)
        if isinstance(fault, SolverError) and self._solve_by_lengthening(duty):
            return duty
        raise fault

    def _solve_by_lengthening(self, duty: SteamDuty) -> Solution | None:
        """A march is lost where the coolant leaves at the steam's temperature. A short plate has no such pinch."""
        path = Marcher(self.block, self.plate, self.pack, duty).without_control(_LENGTHS[0]).path
        for usage in _LENGTHS:
            hold(self.block.hot.log_usage, math.log(usage))
            solution = self._solve_from(path._replace(usage=usage))
            if solution is None:
                return None
            path = read_path(self.block)
        return solution

    def _solve_from(self, path: SteamPath, effort: Solution = NO_SHADOW_PRICES) -> Solution | None:
        start_on_path(self.block, path)
        start_walls(self.block)
        return self.session.solve(effort)

    def _settled(self, duty: SteamDuty, effort: Solution = NO_SHADOW_PRICES) -> CondenserState | None:
        """Solve again until the flows and the coolant's properties belong to the model's own outlets."""
        for _ in range(MOST_ROUNDS):
            value = self.block.tape.values()
            outlet = value(self.block.nodes[0].coolant_temperature)
            if abs(outlet - duty.cold.outlet) < _SETTLED * abs(outlet - duty.cold.inlet):
                check_constraints(self.block.equations, value)
                return read_state(self.block, duty, value)
            if duty.outlet_dryness is None:
                duty = replace(duty, cold=replace(duty.cold, outlet=outlet))
            else:
                duty = resolve_steam_duty(self.case, duty.inlet.pressure - read_path(self.block).pressures[-1])
            load_condenser(self.block, self.case, duty)
            path = read_path(self.block)
            if not (self.session.solve(WORTH_A_TRY) or self._solve_from(path, effort)):
                return None
        raise SolverError(f"The coolant's outlet did not settle in the {MOST_ROUNDS} rounds that are allowed.")
