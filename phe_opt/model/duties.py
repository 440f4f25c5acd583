"""Several duties in one model: one pressing with a pack for each, or one pack for all."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.model import duty as duty_model
from phe_opt.model import plate as plate_model
from phe_opt.model import starts
from phe_opt.model.exchanger import Structure, Task, add_duty, add_plate
from phe_opt.solver.limits import Limit


class Group(NamedTuple):
    """Duties that share a pressing. `numbers` count from 1 in the case; `weights` add up to 1."""

    tasks: tuple[Task, ...]
    numbers: tuple[int, ...]
    weights: tuple[float, ...]
    one_pack: bool

    @property
    def structure(self) -> tuple[tuple[Structure, ...], bool]:
        return tuple(task.structure for task in self.tasks), self.one_pack


def duties_model(structure: tuple[tuple[Structure, ...], bool]) -> Any:
    structures, one_pack = structure
    model = pyo.ConcreteModel(name="Several duties")
    places = range(len(structures))
    model.plate, model.pack, model.duty = pyo.Block(), pyo.Block(places[:1] if one_pack else places), pyo.Block(places)
    add_plate(model.plate, structures[0])
    for pack in model.pack.values():
        plate_model.pack_block(pack)
    for place, each in enumerate(structures):
        add_duty(model.duty[place], model.plate, pack_of(model, place), each)
    model.weight = pyo.Param(places, mutable=True, initialize=1.0, within=pyo.Reals, doc="Each duty's share.")
    area = sum(model.weight[place] * plate_model.pack_area(pack_of(model, place), model.plate) for place in places)
    model.area = pyo.Expression(expr=area, doc="The weighted mean area, m².")
    model.typical_area = plate_model.parameter("Brings the objective near 1.")
    # The logarithm of a sum would couple every pack with every other, and the time would grow with the square.
    model.least_area = pyo.Objective(expr=model.area / model.typical_area, doc="Least weighted mean area.")
    return model


def pack_of(model: Any, place: int) -> Any:
    return model.pack[min(place, len(model.pack) - 1)]


def load_group(model: Any, group: Group) -> list[Limit]:
    first = group.tasks[0]
    limits = plate_model.load_plate(model.plate, first.case, first.structure.pattern)
    for pack in model.pack.values():
        limits += plate_model.load_pack(pack, first.plate_counts)
    for place, (task, number, weight) in enumerate(zip(group.tasks, group.numbers, group.weights, strict=True)):
        model.weight[place].set_value(weight)
        own = duty_model.load_duty(model.duty[place], task.case, task.duty, task.passes, task.correction or 1.0)
        limits += [
            limit if limit.key.startswith("plate.") else limit._replace(key=f"duty.{number}.{limit.key}")
            for limit in own
        ]
    return limits


def _apply_start(model: Any, group: Group, start: starts.Start) -> None:
    largest = max(group.tasks, key=lambda task: task.duty.hot.flow + task.duty.cold.flow)
    shape = None if largest.types else starts.starting_shape(largest, start)
    if shape:
        plate_model.set_shape(model.plate, shape)
    plate = design_space.plate_of(largest.case, largest.types, shape)
    counts = [starts.starting_plates(task, plate, start) for task in group.tasks]
    for place, plates in enumerate(counts):
        starts.start_duty(pack_of(model, place), model.duty[place], max(counts) if group.one_pack else plates)
    model.typical_area.set_value(pyo.value(model.area))


def group_starts(model: Any, group: Group, which: Sequence[starts.Start]) -> Iterator[Callable[[], None]]:
    return (partial(_apply_start, model, group, start) for start in (which[:1] if group.tasks[0].types else which))
