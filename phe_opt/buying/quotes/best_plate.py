"""The best pressable plate of a given area: the highest k within pressure drops, or the least drops for a k."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.buying.quotes.search_case import WIDEST_PORT
from phe_opt.case.design_space import Shape, has_free_port
from phe_opt.case.frames import frame_of
from phe_opt.case.packs import Layout, Pack, packs_of
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.duties.liquid.block import LiquidBlock
from phe_opt.duties.liquid.point import LiquidPoint
from phe_opt.duties.point import Start
from phe_opt.errors import SolverError
from phe_opt.model.blocks import hold, parameter, parameters
from phe_opt.model.design_model import DesignModel, Equations
from phe_opt.model.requirements import MARGIN, SECTION_RULES, TWO_LIQUIDS, Requirement, requirements_of
from phe_opt.physics import geometry
from phe_opt.physics.basis import Basis
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate
from phe_opt.simulation.pack import PackState
from phe_opt.sizing.continuous import ContinuousSearch
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.loading import load_problem
from phe_opt.sizing.solving.optimum import Optimum
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.limits import Limit, PricedLimit

# Two areas, or two coefficients, are the same within this share.
_SAME = 1e-4
_START_PLATES = 40


class Search(NamedTuple):
    """A search for the plate of this `area` with the highest k.

    If some sides are `unquoted`, it looks instead for their least pressure drops at the clean k that is `claimed`.
    """

    case: Case
    area: float
    basis: Basis
    ipopt: Ipopt
    unquoted: tuple[str, ...] = ()
    claimed: float = 1.0


@dataclass(frozen=True)
class ConfirmedPlate:
    """A plate that its simulation confirms. `gains` has the per cent that easing each limit by 1 % would gain."""

    shape: Shape
    state: PackState
    objective: float  # the lower, the better
    gains: tuple[tuple[PricedLimit, float], ...]


@dataclass(frozen=True)
class QuotedPoint(LiquidPoint):
    """The duty on a given area. Without a `pack`, the counts are free and may be fractions."""

    pack: Pack | None
    area: float
    basis: Basis

    # The starts with the most plates are the slowest. They serve `design.heights`, which a quote leaves out.
    further_starts = tuple(start for start in LiquidPoint.further_starts if not start.most_plates)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """The usual requirements without the margin, which is what the search looks for.

        Our rule of strength is only a screen, and our section is only one way to press unequal gaps. Neither must count
        against a vendor.
        """
        usual = requirements_of(self.case, TWO_LIQUIDS)
        return tuple(each for each in usual if each not in (MARGIN, *SECTION_RULES) and each.constraint != "strength")

    def plate_of(self, pressing: Pressing) -> Plate:
        return pressing.plate.with_basis(self.basis)

    def starting_shape(self, start: Start) -> Shape:
        shape, plates = super().starting_shape(start), self.plate_counts.clip(_START_PLATES)
        slenderness = self.case.plate.slenderness.clip(shape.length / shape.width)
        at_unit_width = geometry.plate_area(slenderness, 1.0, geometry.enlargement(shape.gamma))
        width = math.sqrt(self.area / self.case.pack.units.low / geometry.pack_area(plates, at_unit_width))
        return shape._replace(length=slenderness * width, width=width)

    def starting_plates(self, pressing: Pressing, start: Start) -> float:
        return self.plate_counts.clip(_START_PLATES)

    def starting_pack(self, plates: float, start: Start) -> Pack:
        return self.pack or super().starting_pack(plates, start)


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
        self.widest_port = parameter("The port's diameter over the plate's width.")
        if equations.plate.structure.port == "given":
            self.has_real_port = pyo.Constraint(
                expr=pyo.log(self.plate.port / self.plate.width / self.widest_port) <= 0
            )
        (duty,) = self.duties
        assert isinstance(duty, LiquidBlock)
        self.best = pyo.Objective(expr=self._minimised(duty))

    def _minimised(self, duty: LiquidBlock) -> Any:
        """Return the objective. The area is given, so the plate with the most NTU has the highest k."""
        return -pyo.log(duty.performance.area_ratio)


class LeastDropsModel(QuoteModel):
    """A quote's model in which k is given too. It minimises the sum of the drops that the quote leaves out."""

    def _minimised(self, duty: LiquidBlock) -> Any:
        self.claimed = parameter("The clean k, W/(m²K).")
        resistance = 1 / duty.overall_coefficient - duty.hot.fouling - duty.cold.fouling
        self.reaches_the_claim = pyo.Constraint(expr=pyo.log(resistance * self.claimed) <= 0)
        self.is_unquoted = parameters(SIDES, "1 for a side whose drop counts, and 0 for the other.")
        return pyo.log(sum(self.is_unquoted[side] * duty.performance.side(side).pressure_drop for side in SIDES))


def best_plate(search: Search, passes: Passes, insist: bool) -> ConfirmedPlate | None:
    """Return the best plate for these passes, or None if no start leads to one that keeps the limits on both drops.

    A solve that fails is slow. So where the usual starts find nothing, the further ones are tried only if we `insist`.
    """
    model_type = LeastDropsModel if search.unquoted else QuoteModel
    found: list[ConfirmedPlate] = []
    for pack in _packs(search.case, passes):
        point = QuotedPoint(search.case, Layout(passes), pack, search.area, search.basis)
        workspace = Workspace(search.ipopt, model_type, partial(_load_quote, search, pack))
        solved = ContinuousSearch(workspace, DesignProblem((point,), frame_of(search.case)))
        if not solved.starts_agree and (solved.optima or insist):
            solved.search_further()
        found += [_confirmed(search, point, optimum) for optimum in solved.optima[:1]]
    return min(found, key=lambda each: each.objective, default=None)


def _packs(case: Case, passes: Passes) -> Sequence[Pack | None]:
    """Return the packs that the quoted count of plates may stand for, or [None] if the quote gives no count.

    Either side may have the odd channel. If the channels do not divide into equal passes, each pass takes their mean.
    """
    if not case.pack.plates.is_fixed:
        return [None]
    plates = int(case.pack.plates.low)
    uneven = (pack._replace(passes=passes) for pack in packs_of(plates, (1, 1)))
    possible = [pack for pack in uneven if pack.hot_channels >= passes[0] and pack.cold_channels >= passes[1]]
    return list(packs_of(plates, passes)) or possible


def _load_quote(search: Search, pack: Pack | None, model: QuoteModel, problem: DesignProblem) -> list[Limit]:
    """Put the problem and the quote's own figures into the model, and hold the quoted pack if there is one."""
    limits = load_problem(model, problem)
    model.quoted_area.set_value(search.area)
    model.widest_port.set_value(WIDEST_PORT if has_free_port(search.case) else 1.0)
    model.plate.evidence.set_value(search.basis.evidence)
    model.plate.caution.set_value(search.basis.caution)
    if isinstance(model, LeastDropsModel):
        model.claimed.set_value(search.claimed)
        model.is_unquoted.store_values({side: float(side in search.unquoted) for side in SIDES})
    for variable, count in model.counts_for([pack] if pack else []):
        hold(variable, count)
    return [limit for limit in limits if limit.key != "pack.plates"]


def _confirmed(search: Search, point: QuotedPoint, optimum: Optimum) -> ConfirmedPlate:
    """Rate the optimum's plate again. A failure raises, because "no plate" would count against the vendor."""
    pressing = optimum.pressing
    check = point.check_on(point.duty, point.lmtd_correction, pressing, point.pack or optimum.packs[0])
    state = check.simulated
    has_its_figures = (
        math.isclose(state.area, point.area, rel_tol=_SAME) and state.clean_overall > (1 - _SAME) * search.claimed
    )
    if not (has_its_figures and point.passes_check(check)):
        raise SolverError(
            "The best plate for this quote broke a limit when it was rated again, so there is no verdict."
        )
    gains = tuple((limit, abs(limit.elasticity)) for limit in optimum.prices.limits)
    assert pressing.shape is not None
    return ConfirmedPlate(pressing.shape, state, optimum.objective, gains)
