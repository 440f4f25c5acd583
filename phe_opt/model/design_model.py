"""The whole design problem as one Pyomo model: a plate, its packs, their duties and an objective."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from phe_opt.case.design_space import TypeNames, gap_rule
from phe_opt.case.packs import Pack
from phe_opt.case.schema.sections import Case
from phe_opt.case.system.links import Passage
from phe_opt.case.system.network import Topology
from phe_opt.model.balance_block import BalanceBlock
from phe_opt.model.blocks import Part, PyomoModel, add_numbered, named, parameter, parameters
from phe_opt.model.duty_block import DutyBlock
from phe_opt.model.objectives import Objective, heat_transfer_area, objective_of
from phe_opt.model.pack_block import PackBlock
from phe_opt.model.plate_block import PlateBlock, PlateEquations, plate_equations
from phe_opt.model.requirements import Requirement, total_drop
from phe_opt.physics.cost import NO_RATES
from phe_opt.solver.interface import Ipopt, Session
from phe_opt.solver.translate import keep_translation


class DutyEquations(NamedTuple):
    """The blocks that state a duty and its pack. `build` takes the plate, the pack and the `arguments`."""

    build: Callable[..., DutyBlock]
    pack_type: type[PackBlock]
    arguments: tuple[Hashable, ...]
    requirements: tuple[Requirement, ...]


class Equations(NamedTuple):
    """All that decides which equations a model has. Cases that agree in it share one compiled model."""

    plate: PlateEquations
    duties: tuple[DutyEquations, ...]
    has_one_pack: bool
    is_balanced: bool
    objective: Objective
    free_values: Topology | None = None
    budgets: tuple[tuple[Passage, ...], ...] = ()  # the passages that share each limit on a total drop


def equations_of(
    case: Case, types: TypeNames | None, free_zones: int, duties: Sequence[DutyEquations], has_one_pack: bool = True
) -> Equations:
    """`case` gives what the duties share. `free_zones` is the number of zones that a free plate may taper in."""
    return Equations(
        plate=plate_equations(case, types, free_zones),
        duties=tuple(duties),
        has_one_pack=has_one_pack or len(duties) == 1,
        is_balanced=gap_rule(case) == "balanced",
        objective=objective_of(case),
    )


class DesignModel(PyomoModel):
    """The equations, without any case's numbers. `packs` and `duties` have an entry for each duty."""

    origin: Any  # for a model that is handed to a user, what it was built from

    def __init__(self, equations: Equations) -> None:
        super().__init__(name="Plate heat exchanger")
        self.plate = PlateBlock(equations.plate)
        plate = self.plate.symbols
        with_own_pack = equations.duties[:1] if equations.has_one_pack else equations.duties
        self.distinct_packs = self._add_blocks("pack", [duty.pack_type() for duty in with_own_pack])
        self.packs = self.distinct_packs * len(equations.duties) if equations.has_one_pack else self.distinct_packs
        self.streams = BalanceBlock(equations.free_values) if equations.free_values else None
        blocks = []
        for duty, pack in zip(equations.duties, self.packs, strict=True):
            blocks.append(duty.build(plate, pack, *duty.arguments, *([self.streams] if equations.free_values else [])))
            blocks[-1].impose(plate, [each for each in duty.requirements if not each.is_of_the_plate])
        self.duties = self._add_blocks("duty", blocks)
        rules = {
            each.constraint: each for duty in equations.duties for each in duty.requirements if each.is_of_the_plate
        }
        self.plate.impose(rules.values(), blocks[0].performance)
        if equations.budgets:
            self._add_budgets(equations.budgets)
        if len(self.duties) > 1:
            self.weight = parameters(range(len(self.duties)), "Each duty's share of the weighted mean.")
        self.area = named(
            self._mean([heat_transfer_area(plate, pack) for pack in self.packs]),
            "(N − 2)·F, times the units in parallel: the heat-transfer area, m².",
        )
        self._add_objective(equations.objective)
        # In a list, since a component can be the attribute of one block only.
        self.balance = [self._add_pressure_drop_ratio()] if equations.is_balanced else []
        self.variables = list(self.component_data_objects(pyo.Var))

    def counts_for(self, packs: Sequence[Pack]) -> list[tuple[Any, float]]:
        """Return each variable of the packs with the value that gives these packs, of which each duty has one."""
        pairs = zip(self.distinct_packs, packs, strict=False)
        return [entry for block, pack in pairs for entry in block.values_for(pack)]

    def _add_blocks(self, name: str, blocks: list[Part]) -> list[Part]:
        """One block gets the name itself. Several are reached as name[1], name[2] and so on."""
        if len(blocks) == 1:
            self.add_component(name, blocks[0])
        else:
            setattr(self, name, dict(enumerate(add_numbered(self, name, blocks), start=1)))
        return blocks

    def _add_budgets(self, paths: Sequence[Sequence[Passage]]) -> None:
        places, performances = range(len(paths)), [duty.performance for duty in self.duties]
        self.max_total_pressure_drop = parameters(places, "Of each stream that has one, Pa.")
        self.total_pressure_limit = pyo.Constraint(
            places,
            rule=lambda _, place: (
                pyo.log(total_drop(paths[place], performances) / self.max_total_pressure_drop[place])
                <= -self.duties[0].reserve
            ),
            doc="A stream's drops over linked duties add up to at most its `max_total_pressure_drop`.",
        )

    def _mean(self, figures: Sequence[Any]) -> Any:
        if len(figures) == 1:
            return figures[0]
        return sum(weight * figure for weight, figure in zip(self.weight.values(), figures, strict=True))

    def _add_objective(self, objective: Objective) -> None:
        measures = []
        for pack, duty in zip(self.packs, self.duties, strict=True):
            rates = duty.add_rates() if objective.is_priced else NO_RATES
            measures.append(objective.measure(self.plate.symbols, pack, duty.performance, rates))
        self.minimised = named(self._mean(measures), "What the design minimises, in SI or in the case's currency.")
        if len(self.duties) == 1:
            expression = pyo.log(self.minimised)
        else:
            # The logarithm of a sum would couple every pack with every other, and the time would grow with the square.
            self.objective_scale = parameter("A typical value of `minimised`, which brings the objective near 1.")
            expression = self.minimised / self.objective_scale
        self.add_component(objective.component, pyo.Objective(expr=expression, doc=objective.doc))

    def _add_pressure_drop_ratio(self) -> Any:
        """With several duties the ratio holds in the weighted geometric mean, as one pair of gaps serves all."""
        imbalances = []
        for duty in self.duties:
            hot, cold = (duty.component(side).pressure_limit.body for side in ("hot", "cold"))
            imbalances.append(hot - cold)
        constraint = pyo.Constraint(
            expr=self._mean(imbalances) == 0,
            doc='With `design.heights = "balanced"`: Δp_hot/Δp_cold = allowed_hot/allowed_cold (Khavin and Babak (4)).',
        )
        owner = self.duties[0] if len(self.duties) == 1 else self
        owner.add_component("pressure_drop_ratio", constraint)
        return constraint


Model = TypeVar("Model", bound=DesignModel)


def built_and_compiled(model_type: type[Model], equations: Equations, ipopt: Ipopt) -> tuple[Model, Session]:
    """Return a new model with these equations, and the session that solves it. Its expressions must never change."""
    # Building makes many objects and frees none; collecting meanwhile takes a quarter of the time.
    with PauseGC():
        model = model_type(equations)
        keep_translation(model)
        return model, ipopt.open(model)
