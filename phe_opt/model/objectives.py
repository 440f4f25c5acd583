"""What a design minimises."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from phe_opt.case.schema.sections import Case
from phe_opt.model.requirements import Performance
from phe_opt.physics import cost, geometry
from phe_opt.physics.cost import Rates
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.ops import Num


class PlateCount(Protocol):
    """A pack, in symbols or in numbers."""

    @property
    def plates(self) -> Num: ...

    @property
    def idle_plates(self) -> Num: ...


class Objective(NamedTuple):
    """`measure` is a positive figure for one duty on its pack. Several duties minimise its weighted mean."""

    component: str  # its name in the model
    doc: str
    measure: Callable[[Plate, PlateCount, Performance, Rates], Num]
    is_priced: bool = False  # whether it reads the rates
    counts_pumping: bool = False  # whether it reads the pressure drops, so that more plates may pay


def heat_transfer_area(plate: Plate, pack: PlateCount) -> Num:
    return geometry.pack_area(pack.plates, plate.area, pack.idle_plates)


def _purchase(plate: Plate, pack: PlateCount, performance: Performance, rates: Rates) -> Num:
    return cost.purchase_cost(rates, pack.plates, plate.area_of_one, plate.thickness)


def _annual(plate: Plate, pack: PlateCount, performance: Performance, rates: Rates) -> Num:
    pumping = cost.pumping_cost(rates, performance.hot.pressure_drop, performance.cold.pressure_drop)
    return cost.annual_cost(rates, _purchase(plate, pack, performance, rates), pumping)


OBJECTIVES = {
    "area": Objective(
        component="least_area",
        doc="Least area. In logarithms, so that the multipliers are elasticities.",
        measure=lambda plate, pack, performance, rates: heat_transfer_area(plate, pack),
    ),
    "purchase cost": Objective(
        component="least_purchase_cost",
        doc="Least frame_price + area_price·(N·F)^area_exponent·t/0.5 mm.",
        measure=_purchase,
        is_priced=True,
    ),
    "annual cost": Objective(
        component="least_annual_cost",
        doc="Least annuity·purchase + hot_pumping·Δp_hot + cold_pumping·Δp_cold.",
        measure=_annual,
        is_priced=True,
        counts_pumping=True,
    ),
}


def objective_of(case: Case) -> Objective:
    return OBJECTIVES[case.design.objective]
