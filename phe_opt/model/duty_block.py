"""What the block of every duty has: its performance, corrections to that, and the constraints that hold it."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.case.schema.sections import Case
from phe_opt.model.blocks import Block, PyomoBlock, parameter, parameters
from phe_opt.model.requirements import FIGURES, Performance, Requirement
from phe_opt.physics.cost import Rates
from phe_opt.physics.exchanger import Plate
from phe_opt.solver.limits import Limit

# Each limit is held this share inside its value, so that the solver's tolerance never puts a design over it.
RESERVE = 1e-5


class Imposed(NamedTuple):
    """`stated` is the parameter that holds the requirement's value."""

    requirement: Requirement
    stated: Any
    constraint: Any


def impose(
    owner: PyomoBlock, requirement: Requirement, plate: Plate, performance: Performance, reserve: Any
) -> Imposed | None:
    """Add the constraint to `owner`. None where the model cannot change what is measured, or does not count it."""
    if isinstance(requirement.measure(plate, performance), float):
        return None
    stated = parameter(f"The case's `{requirement.key}`, in SI.")
    name = requirement.key.rpartition(".")[2]
    owner.add_component(name if owner.component(name) is None else f"{requirement.constraint}_{name}", stated)
    slack = requirement.slack(plate, performance, stated)
    least_slack = -requirement.tolerance / 10 if requirement.tolerance else reserve
    # Written so that the body rises with what is limited, which gives its shadow price the usual sign.
    inequality = -slack <= -least_slack if requirement.end == "high" else slack >= least_slack
    constraint = pyo.Constraint(expr=inequality, doc=requirement.doc)
    owner.add_component(requirement.constraint, constraint)
    return Imposed(requirement, stated, constraint)


def limit_of(requirement: Requirement, case: Case, constraint: Any) -> Limit | None:
    """The limit that this case sets on the constraint, unless it is one that is neither priced nor relaxed."""
    if requirement.farthest is None:
        return None
    value, outermost = requirement.stated(case), max if requirement.end == "high" else min
    farthest = outermost(value, requirement.farthest(case))
    return Limit(requirement.key, requirement.end, value, farthest, constraint, offset=requirement.offset)


class DutyBlock(Block):
    """One duty on a plate and a pack. A subclass states its equations, and sets `hot`, `cold` and `predicted`."""

    hot: Block
    cold: Block
    predicted: Performance

    def __init__(self) -> None:
        super().__init__()
        self.correction = parameters(FIGURES, "The full simulation's figure over this block's.")
        self.reserve = parameter("Each limit is held this share inside its value.", RESERVE)
        self.imposed: list[Imposed] = []
        # Every parameter that a simulation may adjust, with the value that it has until then.
        self.adjustable = [(factor, 1.0) for factor in self.correction.values()]

    def impose(self, plate: Plate, requirements: Iterable[Requirement]) -> None:
        """Add a constraint for each requirement. They hold the corrected figures, which become `performance`."""
        corrected = {
            name: figure if isinstance(figure, float) else self.correction[name] * figure
            for name, figure in self.predicted.by_name().items()
        }
        self.performance = Performance.from_names(corrected)
        for requirement in requirements:
            owner = self if requirement.side is None else self.component(requirement.side)
            if imposed := impose(owner, requirement, plate, self.performance, self.reserve):
                self.imposed.append(imposed)

    def own_limits(self) -> Iterator[tuple[list[Any], str]]:
        """Components that hold a design although no key sets them, each group with a sentence that says so."""
        return iter(())

    def add_rates(self) -> Rates:
        self.rate = parameters(Rates._fields, "Prices, the annuity, and each side's yearly cost of one Pa.")
        return Rates(*(self.rate[name] for name in Rates._fields))

    def load_rates(self, rates: Rates) -> None:
        self.rate.store_values(rates._asdict())

    def load_requirements(self, case: Case) -> list[Limit]:
        limits = []
        for requirement, stated, constraint in self.imposed:
            stated.set_value(requirement.stated(case))
            limits.append(limit_of(requirement, case, constraint))
        return list(filter(None, limits))
