"""The least-area search for one duty: the continuous optimum from several starts, then whole packs around it."""

import math
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from phe_opt.case import design_space
from phe_opt.case.design_space import Pack, Shape
from phe_opt.case.duty import resolve_duty
from phe_opt.case.schema import Case
from phe_opt.model import starts
from phe_opt.model.duty import anchor_viscosity_fits
from phe_opt.model.exchanger import Task, exchanger_model, load_task
from phe_opt.model.plate import hold_pack, read_shape
from phe_opt.physics.exchanger import Plate
from phe_opt.solver.limits import Limit
from phe_opt.solver.route import Route, Session, Solution
from phe_opt.solver.search import best_whole, local_optima
from phe_opt.studies.pack import PackState, evaluate

MOST_PASSES = 4
# Below this many plates, rounding the pack can change which corrugation is best.
SMALL_PACK = 9


class Workspace(NamedTuple):
    """A model and its solver. A user's model keeps the numbers and bounds that are in it."""

    model: Any
    session: Session
    load: Callable[[Task], list[Limit]]


@lru_cache(maxsize=64)
def _compiled(build: Callable[[Any], Any], structure: Hashable, route: Route, thread: int) -> tuple[Any, Session]:
    model = build(structure)
    return model, route.open(model)


def compiled(build: Callable[[Any], Any], structure: Hashable, route: Route) -> tuple[Any, Session]:
    """This thread's model of that structure, built and compiled on first use."""
    return _compiled(build, structure, route, threading.get_ident())


def workspace_for(task: Task, route: Route) -> Workspace:
    model, session = compiled(exchanger_model, task.structure, route)
    return Workspace(model, session, lambda task: load_task(model, task))


@dataclass(frozen=True)
class Relaxed:
    """The optima of a task with fractions of plates allowed, best first."""

    task: Task
    workspace: Workspace
    limits: list[Limit]
    optima: list[Solution]


@dataclass(frozen=True)
class Optimum:
    """A whole pack, with the continuous optimum that explains it."""

    relaxed: Relaxed
    pack: Pack
    shape: Shape | None
    solution: Solution

    @property
    def task(self) -> Task:
        return self.relaxed.task

    def state(self) -> PackState:
        task = self.task
        return evaluate(design_space.plate_of(task.case, task.types, self.shape), self.pack, task.duty)


def tasks_of(case: Case) -> list[Task]:
    """Every choice of plates and passes that can reach the duty's temperatures."""
    duty, counts = resolve_duty(case), range(1, MOST_PASSES + 1)
    passes = [(hot, cold) for hot in counts for cold in counts] if case.pack.passes == "best" else [case.pack.passes]
    tasks = [Task(case, duty, *choice) for choice in product(design_space.type_choices(case.plate), passes)]
    return [task for task in tasks if task.correction]


def relax(task: Task, workspace: Workspace, which: Sequence[starts.Start] = starts.USUAL) -> Relaxed:
    limits = workspace.load(task)
    return Relaxed(
        task, workspace, limits, local_optima(workspace.session, starts.starts(workspace.model, task, which))
    )


def relax_thoroughly(task: Task, workspace: Workspace) -> Relaxed:
    """From the usual starts, and from further ones if those find nothing or disagree."""
    relaxed = relax(task, workspace)
    if len(relaxed.optima) == 1 or task.types:
        return relaxed
    more = local_optima(workspace.session, starts.starts(workspace.model, task, starts.FURTHER), relaxed.optima)
    return Relaxed(task, workspace, relaxed.limits, more)


def fixed_plate(task: Task) -> Plate | None:
    """The plate, if the task leaves only the count open."""
    if task.types or all(span.is_fixed for span in design_space.shape_bounds(task.case.plate)):
        return design_space.plate_of(task.case, task.types, design_space.given_shape(task.case))
    return None


def meets_limits(task: Task, state: PackState) -> bool:
    case = task.case
    return state.margin(task.correction) >= case.design.margin and all(
        side.flow.pressure_drop <= (side.stream.stated.max_pressure_drop or math.inf)
        and side.flow.channel.wall_shear >= side.stream.stated.min_wall_shear
        and side.flow.port_velocity <= case.plate.max_port_velocity
        for side in state.sides.values()
    )


def pack_steps(task: Task, first: int, step: int) -> Iterator[list[Pack]]:
    """The task's whole packs, one plate count at a time, from `first` up or down."""
    low, high = map(int, task.plate_counts)
    for plates in range(max(first, low), high + 1) if step > 0 else range(min(first, high), low - 1, -1):
        if packs := list(design_space.packs_of(plates, task.passes, task.case.pack.hot_channels)):
            yield packs


def make_whole(relaxed: Relaxed, allowed: Callable[[Pack], bool] = lambda pack: True) -> Optimum | None:
    task, (model, session, load) = relaxed.task, relaxed.workspace
    load(task)
    best: tuple[Pack, Solution] | None = None
    for optimum in relaxed.optima:
        if best is None or optimum.objective < best[1].objective:
            found = _whole_near(task, relaxed.workspace, optimum, allowed)
            best = found if found and (best is None or found[1].objective < best[1].objective) else best
    if best is None:
        return None
    pack, solution = best
    hold_pack(model.pack, pack)
    solution.restore()
    for _ in range(3):
        if anchor_viscosity_fits(model.duty, task.duty):
            solution = session.solve(solution) or solution
    return Optimum(relaxed, pack, read_shape(model.plate, task.case), solution)


def _whole_near(
    task: Task, workspace: Workspace, optimum: Solution, allowed: Callable[[Pack], bool]
) -> tuple[Pack, Solution] | None:
    model, session, _ = workspace
    optimum.restore()
    plates, surplus = math.exp(model.pack.log_plates.value), model.pack.surplus.value
    plate = fixed_plate(task)

    def attempt(pack: Pack) -> Solution | None:
        if not allowed(pack) or (plate and not meets_limits(task, evaluate(plate, pack, task.duty))):
            return None
        optimum.restore()
        hold_pack(model.pack, pack)
        solution = session.solve(optimum)
        if plate or pack.plates >= SMALL_PACK:
            return solution
        others = local_optima(session, starts.starts(model, task), [solution] if solution else [])
        return others[0] if others else None

    def floor(pack: Pack) -> float:
        return optimum.objective + max(0.0, optimum.price(model.pack.surplus) * (pack.surplus - surplus))

    if plate:
        # Area grows with the count, so the first count that works is the answer.
        for step in pack_steps(task, math.floor(plates) - 1, 1):
            step.sort(key=lambda pack: -evaluate(plate, pack, task.duty).overall)
            if found := next(((pack, solution) for pack in step if (solution := attempt(pack))), None):
                return found
        return None
    below = math.floor(plates + 1e-6)
    walks = [pack_steps(task, below, -1), pack_steps(task, below + 1, 1)]
    return best_whole(walks if plates - below < 0.5 else walks[::-1], attempt, floor, patience=4)


def optimise(case: Case, route: Route, every_choice: bool = False) -> list[Optimum]:
    """Whole-pack optima, best first. Choices that cannot win are left out unless `every_choice` is set."""
    tasks = tasks_of(case)
    choosing_passes = case.pack.passes == "best"
    candidates = [(relax if choosing_passes else relax_thoroughly)(task, workspace_for(task, route)) for task in tasks]
    if choosing_passes and not any(relaxed.optima for relaxed in candidates):
        candidates = [relax(task, workspace_for(task, route), starts.FURTHER) for task in tasks]
    found: list[Optimum] = []
    for relaxed in sorted((c for c in candidates if c.optima), key=lambda c: c.optima[0].objective):
        if found and not every_choice and relaxed.optima[0].objective >= found[0].solution.objective:
            break
        if optimum := make_whole(relaxed):
            found.append(optimum)
            found.sort(key=lambda entry: (round(entry.solution.objective, 7), sum(entry.pack.passes)))
    return found
