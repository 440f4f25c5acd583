"""Named limits on a model: what each costs at an optimum, and how far one must give for there to be a solution."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import pyomo.core as pyo

from phe_opt.solver.interface import Ipopt, Solution
from phe_opt.solver.values import Tape

End = Literal["low", "high"]
LimitName = tuple[str, End]
# Splits a fixed value into two limits that do not pinch the solver.
_TOLERANCE = 1e-7


class Limit(NamedTuple):
    """One end of a variable's or a constraint's range, set by the input `key` to `value`.

    The component measures the logarithm of what is limited unless `logarithmic` is false. `farthest` is the value
    beyond which it makes no sense to move it. `coupled` names equalities whose right side the limit's logarithm
    also moves, each with the factor by which it does.
    """

    key: str
    end: End
    value: float
    farthest: float
    component: Any
    logarithmic: bool = True
    coupled: tuple[tuple[Any, float], ...] = ()
    offset: float = 0.0  # the component measures `value` plus this

    @property
    def name(self) -> LimitName:
        return self.key, self.end

    @property
    def outwards(self) -> int:
        return 1 if self.end == "high" else -1

    @property
    def reach(self) -> float:
        """The logarithm of the factor by which it can move."""
        return max(0.0, self.outwards * math.log((self.farthest + self.offset) / (self.value + self.offset)))


def span_limits(
    key: str, span: tuple[float, float], farthest: tuple[float, float], component: Any, logarithmic: bool = True
) -> list[Limit]:
    """The two ends of a range."""
    low, high = span
    return [
        Limit(key, "low", low, min(low, farthest[0]), component, logarithmic),
        Limit(key, "high", high, max(high, farthest[1]), component, logarithmic),
    ]


class PricedLimit(NamedTuple):
    """A limit at an optimum. `elasticity` is the change of the objective with the logarithm of the limit's value."""

    key: str
    end: End
    value: float
    elasticity: float

    @property
    def name(self) -> LimitName:
        return self.key, self.end


def priced_limits(limits: Iterable[Limit], solution: Solution) -> tuple[PricedLimit, ...]:
    """Price each limit. One that bounds several components is listed once, with the sum of its effects."""
    by_name: dict[LimitName, PricedLimit] = {}
    for limit in limits:
        shadow_price = solution.shadow_price(limit.component) * (1.0 if limit.logarithmic else limit.value)
        shadow_price *= limit.value / (limit.value + limit.offset)
        # Both ends share one multiplier; its sign tells whose it is.
        elasticity = shadow_price if shadow_price * limit.outwards < 0 else 0.0
        elasticity += sum(sign * solution.shadow_price(equality) for equality, sign in limit.coupled)
        if earlier := by_name.get(limit.name):
            elasticity += earlier.elasticity
        by_name[limit.name] = PricedLimit(limit.key, limit.end, limit.value, elasticity)
    return tuple(by_name.values())


class Lagrangian:
    """The objective less each shadow price times its component's excess over its bound, at the present values."""

    def __init__(self, model: Any, solution: Solution) -> None:
        self._objective = next(model.component_data_objects(pyo.Objective, active=True)).expr
        constraints = [(each, each.body) for each in model.component_data_objects(pyo.Constraint, active=True)]
        variables = [(each, each) for each in model.component_data_objects(pyo.Var)]
        self._terms = [
            (component, body, shadow_price)
            for component, body in constraints + variables
            if abs(shadow_price := solution.shadow_price(component)) > 1e-7
        ]
        self._tape = Tape(model, [self._objective, *(body for _, body, _ in self._terms)])

    def __call__(self) -> float:
        value = self._tape.values()
        total = value(self._objective)
        for component, body, shadow_price in self._terms:
            bound = component.lb if shadow_price > 0 else component.ub
            if bound is not None:
                total -= shadow_price * (value(body) - bound)
        return total


class MovableLimit(NamedTuple):
    """Limits on one end of one constraint, such as two equal design pressures, share a `group` and move together."""

    value: float
    group: tuple[int, End]


class Stretch(NamedTuple):
    """The new values of the limits that have to move, and the share of that stretch which each limit could take over.

    The shares are judged by the shadow prices. In a convex problem, a limit whose share is below 1 cannot do it alone.
    """

    values: dict[LimitName, float]
    shares_within_reach: dict[LimitName, float]


class ElasticModel:
    """Rebuilds a model, in place, to find the least stretch of chosen limits that makes it feasible."""

    def __init__(self, model: Any, limits: Sequence[Limit], ipopt: Ipopt) -> None:
        self._limits = {limit.name: limit for limit in limits}
        self._places = {name: place for place, name in enumerate(self._limits)}
        model.stretch = self._stretch = pyo.Var(range(len(self._places)), bounds=(0, 0), initialize=0)
        model.stretched = pyo.ConstraintList()
        self._constraints: list[tuple[LimitName, Any]] = []
        self.movable = {
            limit.name: MovableLimit(limit.value, (id(limit.component), limit.end))
            for limit in limits
            if limit.farthest != limit.value
        }
        for limit in limits:
            component, stretch = limit.component, model.stretch[self._places[limit.name]]
            if component.ctype is pyo.Var:
                measure = component if limit.logarithmic else pyo.log(component)
                bound = math.log(limit.value + limit.offset)
                widest = math.log(limit.farthest + limit.offset) if limit.logarithmic else limit.farthest
                (component.setub if limit.end == "high" else component.setlb)(widest)
            else:
                measure, bound = component.body, component.ub if limit.end == "high" else component.lb
                component.deactivate()
            stretched = model.stretched.add(limit.outwards * (measure - bound) - stretch <= _TOLERANCE)
            self._constraints += [(limit.name, each) for each in (stretched, *(tie for tie, _ in limit.coupled))]
            for equality, sign in limit.coupled:
                equality.set_value(equality.body - sign * limit.outwards * stretch == equality.ub)
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        # A little of the old objective keeps the answer unique.
        objective.expr = sum(model.stretch.values()) + 1e-4 * objective.expr
        self._session = ipopt.open(model)

    def least_stretch(self, names: Iterable[LimitName]) -> Stretch | None:
        """Solve from the variables' present values, with only the named limits free to move."""
        for variable in self._stretch.values():
            variable.setub(0)
            variable.set_value(0)
        for name in names:
            variable = self._stretch[self._places[name]]
            variable.setub(self._limits[name].reach)
            variable.set_value(min(variable.ub / 2, 1.0))
        solution = self._session.solve()
        if solution is None:
            return None
        values = {
            name: (limit.value + limit.offset) * math.exp(limit.outwards * stretch) - limit.offset
            for name, limit in self._limits.items()
            if (stretch := self._stretch[self._places[name]].value) > 1e-5
        }
        needed = max(sum(variable.value for variable in self._stretch.values()), _TOLERANCE)
        shares = dict.fromkeys(self._limits, 0.0)
        for name, constraint in self._constraints:
            shares[name] += abs(solution.shadow_price(constraint)) * self._limits[name].reach / needed
        return Stretch(values, shares)
