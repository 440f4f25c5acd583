"""The highest k that any pressable plate reaches with a given area, plate count and pressure drops."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pyomo.core as pyo

from phe_opt.case.design_space import Shape
from phe_opt.case.packs import Layout, Pack, packs_of
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import Case
from phe_opt.duties.liquid.point import LiquidPoint
from phe_opt.duties.point import Start
from phe_opt.errors import SolverError
from phe_opt.model.blocks import parameter
from phe_opt.model.design_model import DesignModel, Equations, compiled
from phe_opt.model.requirements import MARGIN, TWO_LIQUIDS, Requirement, requirements_of
from phe_opt.physics import geometry
from phe_opt.physics.basis import Basis
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate
from phe_opt.simulation.pack import PackState
from phe_opt.sizing.continuous import ContinuousSearch
from phe_opt.sizing.loaded_model import LoadedModel, load_problem
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.interface import Ipopt, Solution
from phe_opt.solver.limits import Limit, elasticities

# Two areas are the same within this share.
_SAME = 1e-4
# An optimum this close to a standard sheet needs no further solve.
_ON_A_SHEET = 1e-6


@dataclass(frozen=True)
class ConfirmedPlate:
    """A plate that its simulation confirms. `gains` has the per cent of k for easing each limit by 1 %."""

    shape: Shape
    state: PackState
    gains: tuple[tuple[Limit, float], ...]


@dataclass(frozen=True)
class QuotedPoint(LiquidPoint):
    """The duty on a given pack of a given area. Its margin is what is sought, so that is no requirement."""

    pack: Pack
    area: float
    basis: Basis

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        return tuple(each for each in requirements_of(self.case, TWO_LIQUIDS) if each is not MARGIN)

    def plate_of(self, pressing: Pressing) -> Plate:
        return pressing.plate.with_basis(self.basis)

    def starting_shape(self, start: Start) -> Shape:
        shape = super().starting_shape(start)
        slenderness = self.case.plate.slenderness.clip(shape.length / shape.width)
        at_unit_width = geometry.plate_area(slenderness, 1.0, geometry.enlargement(shape.gamma))
        width = math.sqrt(self.area / self.case.pack.units.low / geometry.pack_area(self.pack.plates, at_unit_width))
        return shape._replace(length=slenderness * width, width=width)

    def starting_plates(self, pressing: Pressing, start: Start) -> float:
        return self.pack.plates

    def starting_pack(self, plates: float, start: Start) -> Pack:
        return self.pack


class QuoteModel(DesignModel):
    """The design model turned round: the area is given, and the heat transfer is the objective."""

    def __init__(self, equations: Equations) -> None:
        super().__init__(equations)
        for objective in list(self.component_data_objects(pyo.Objective)):
            self.del_component(objective.name)
        self.quoted_area = parameter("The quote's heat-transfer area, m².")
        self.has_quoted_area = pyo.Constraint(
            expr=pyo.log(self.area / self.quoted_area) == 0, doc="The pack has the quote's area."
        )
        self.highest_coefficient = pyo.Objective(
            expr=-pyo.log(self.duties[0].performance.area_ratio), doc="With the area given, the most NTU is the best k."
        )


def best_plate(
    case: Case, area: float, passes: Passes, basis: Basis, ipopt: Ipopt, insist: bool
) -> ConfirmedPlate | None:
    """`case` fixes the plate count and limits both drops. None if no start leads to a plate that keeps them.

    A solve that fails is slow. So where the usual starts find nothing, the further ones are tried only if we `insist`.
    """
    found: list[ConfirmedPlate] = []
    for pack in _packs(int(case.pack.plates.low), passes):
        point = QuotedPoint(case, Layout(passes), pack, area, basis)
        loaded = _loaded(point, ipopt)
        search = ContinuousSearch(loaded)
        if not search.starts_agree and (search.optima or insist):
            search.search_further()
        for optimum in search.optima:
            found += _on_standard_sheets(point, loaded, optimum)
    return max(found, key=lambda each: each.state.overall, default=None)


def _packs(plates: int, passes: Passes) -> list[Pack]:
    """Either side may have the odd channel. Channels that do not divide into equal passes take their mean."""
    uneven = (pack._replace(passes=passes) for pack in packs_of(plates, (1, 1)))
    possible = [pack for pack in uneven if pack.hot_channels >= passes[0] and pack.cold_channels >= passes[1]]
    return list(packs_of(plates, passes)) or possible


def _loaded(point: QuotedPoint, ipopt: Ipopt) -> LoadedModel:
    problem = DesignProblem((point,))
    model, session = compiled(QuoteModel, problem.equations, ipopt)

    def load() -> list[Limit]:
        limits = load_problem(model, problem)
        model.quoted_area.set_value(point.area)
        model.plate.evidence.set_value(point.basis.evidence)
        model.plate.caution.set_value(point.basis.caution)
        for variable, value in model.packs[0].values_for(point.pack):
            variable.bounds = value, value
        return [limit for limit in limits if limit.key != "pack.plates"]

    return LoadedModel(problem, ipopt, model, session, load)


def _on_standard_sheets(point: QuotedPoint, loaded: LoadedModel, optimum: Solution) -> Iterator[ConfirmedPlate]:
    """The optimum's thickness is a fraction. On each side of it, the nearest sheet that gives a plate is tried."""
    thicker, thinner, is_on_a_sheet = loaded.sheets_around(optimum, _ON_A_SHEET)
    if is_on_a_sheet:
        yield _confirmed(point, loaded, optimum)
        return
    for walk in (thicker, thinner):
        for thickness in walk:
            if solution := loaded.solve_on_sheet(thickness, optimum):
                yield _confirmed(point, loaded, solution)
                break


def _confirmed(point: QuotedPoint, loaded: LoadedModel, solution: Solution) -> ConfirmedPlate:
    """A plate that fails here must not pass for "no plate", which would count against the vendor."""
    pressing = loaded.pressing()
    check = point.check(pressing, point.pack, loaded.ipopt, None)
    if not (point.passes_check(check) and math.isclose(check.simulated.area, point.area, rel_tol=_SAME)):
        raise SolverError(
            "The best plate for this quote broke a limit when it was rated again, so there is no verdict."
        )
    costs = elasticities(loaded.limits, solution)
    limits = {limit.name: limit for limit in loaded.limits_on(check.plate.thickness)}
    assert pressing.shape is not None
    return ConfirmedPlate(
        pressing.shape, check.simulated, tuple((limit, abs(costs[name])) for name, limit in limits.items())
    )
