"""The plate as a Pyomo block. Sizes are solved for in logarithms, where the problem is nearly linear."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.case.design_space import Shape
from phe_opt.case.pressing import PlateConstants, PlateStructure, ZoneShape, make_plate, structure_of
from phe_opt.case.schema.sections import Case
from phe_opt.model.blocks import Block, named, parameter, parameters
from phe_opt.model.duty_block import RESERVE, impose
from phe_opt.model.requirements import PROPORTIONS, Performance, Proportion, Requirement
from phe_opt.physics.basis import Basis


class PlateEquations(NamedTuple):
    """All that decides which equations a plate block has. `free_zones` is 1 for a plate that cannot taper."""

    structure: PlateStructure
    proportions: tuple[Proportion, ...]
    has_equal_gaps: bool
    free_zones: int


def plate_equations(case: Case, types: design_space.TypeNames | None, free_zones: int) -> PlateEquations:
    return PlateEquations(
        structure=structure_of(case, types),
        proportions=tuple(each for each in PROPORTIONS if each.bounds(case)),
        has_equal_gaps=design_space.gap_rule(case) == "equal",
        free_zones=free_zones,
    )


class PlateBlock(Block):
    """`symbols` is the plate as the physics takes it. A catalogue plate has no `shape`."""

    def __init__(self, equations: PlateEquations) -> None:
        super().__init__()
        self.equations = equations
        structure = equations.structure
        self.constants = self._add_constants(structure)
        self.shape = None if structure.types else self._add_shape()
        self.zone_shapes = self._add_taper(equations.free_zones) if equations.free_zones > 1 else ()
        self.symbols = make_plate(structure, self.constants, self.shape, self.zone_shapes)
        self.area = named(self.symbols.area_of_one, "(12) F = L·W·Fx/0.85, the area of one plate, m².")
        for proportion in equations.proportions:
            self._add_proportion(proportion)
        if equations.has_equal_gaps:
            self.equal_heights = pyo.Constraint(
                expr=self.log_hot_height == self.log_cold_height, doc='With `design.heights = "equal"`: one gap.'
            )

    def impose(self, rules: Iterable[Requirement], performance: Performance) -> None:
        self.reserve = parameter("Each rule is held this share inside its value.", RESERVE)
        imposed = (impose(self, rule, self.symbols, performance, self.reserve) for rule in rules)
        self.imposed = [each for each in imposed if each]

    def _add_constants(self, structure: PlateStructure) -> PlateConstants:
        least_bend = 0.0
        if structure.has_material:
            # This is a variable held by its bounds, as a given port is, so that it has a shadow price.
            self.log_least_bend = pyo.Var(doc="Logarithm of the least radius of the mid-plane over t.")
            least_bend = pyo.exp(self.log_least_bend)
            self.log_thickness = pyo.Var(doc="Logarithm of t. The search then holds it at each standard sheet near it.")
            self.thickness = named(pyo.exp(self.log_thickness), "t, the sheet's thickness, m.")
        else:
            self.thickness = parameter("t, the sheet's thickness, m.")
        self.conductivity = parameter("Of the sheet, W/(m·K).")
        self.yield_strength = parameter("σ_y, Pa.")
        self.evidence = parameter("1 where the basis follows the published plates, and 0 for the bare law.")
        self.caution = parameter("Standard deviations that the basis lies to the bad side.")
        self.zone_loss = parameter("Velocity heads in one distribution zone.")
        self.port_loss = parameter("Velocity heads in the ports, for each pass.")
        self.heat_transfer_factor = parameter("Multiplies both film coefficients.")
        self.friction_factor = parameter("Multiplies the channels' pressure drops.")
        self.unit_count = parameter("Identical units in parallel.", 1)
        # A given port is a variable held by its bounds, so that it has a shadow price and a diagnosis can move it.
        port = steam_port = 0.0
        if structure.port == "given":
            self.log_port = pyo.Var(doc="Logarithm of the port's diameter, where that is given.")
            self.port = port = named(pyo.exp(self.log_port), "Diameter of a port, m.")
        if structure.steam_port == "given":
            self.log_steam_port = pyo.Var(doc="Logarithm of the steam port's diameter, where that is given.")
            self.steam_port = steam_port = named(pyo.exp(self.log_steam_port), "Diameter of the steam port, m.")
        return PlateConstants(
            thickness=self.thickness,
            conductivity=self.conductivity,
            yield_strength=self.yield_strength,
            basis=Basis(self.evidence, self.caution),
            port=port,
            steam_port=steam_port,
            zone_loss=self.zone_loss,
            port_loss=self.port_loss,
            film_multiplier=self.heat_transfer_factor,
            friction_multiplier=self.friction_factor,
            units=self.unit_count,
            least_bend=least_bend,
        )

    def _add_shape(self) -> Shape:
        self.angle = pyo.Var(doc="β, degrees from the flow direction.")
        self.gamma = pyo.Var(doc="γ = 2·depth/pitch.")
        self.log_length = pyo.Var(doc="Logarithm of L, length of the corrugated field, m.")
        self.length = named(pyo.exp(self.log_length), "L, length of the corrugated field, m.")
        self.log_width = pyo.Var(doc="Logarithm of W, width of the channel, m.")
        self.width = named(pyo.exp(self.log_width), "W, width of the channel, m.")
        self.log_hot_height = pyo.Var(doc="Logarithm of b on the hot side, m.")
        self.hot_height = named(pyo.exp(self.log_hot_height), "b on the hot side, m.")
        self.log_cold_height = pyo.Var(doc="Logarithm of b on the cold side, m.")
        self.cold_height = named(pyo.exp(self.log_cold_height), "b on the cold side, m.")
        self.shape_variables = Shape(
            self.angle, self.gamma, self.log_length, self.log_width, self.log_hot_height, self.log_cold_height
        )
        return Shape(self.angle, self.gamma, self.length, self.width, self.hot_height, self.cold_height)

    def _add_taper(self, count: int) -> tuple[ZoneShape, ...]:
        """Zones in which the hot gap narrows by as much as the cold one widens."""
        later_zones = range(1, count)
        self.narrowing = pyo.Var(later_zones, doc="Logarithm of the hot gap before a zone over its own.")
        self.log_zone_length = pyo.Var(later_zones, doc="Logarithm of a zone's length over the first zone's.")
        log_gaps: list[Any] = [self.log_hot_height]
        for narrowing in self.narrowing.values():
            log_gaps.append(log_gaps[-1] - narrowing)
        lengths = [1.0, *map(pyo.exp, self.log_zone_length.values())]
        whole_length = sum(lengths)
        widest_cold_gap = self.hot_height + self.cold_height - pyo.exp(log_gaps[-1])
        self.least_hot_gap = parameter("The lower bound of the hot gap, m.")
        self.most_cold_gap = parameter("The upper bound of the cold gap, m.")
        self.last_hot_gap = pyo.Constraint(
            expr=log_gaps[-1] - pyo.log(self.least_hot_gap) >= -1e-7, doc="The narrowest hot gap keeps its lower bound."
        )
        self.last_cold_gap = pyo.Constraint(
            expr=pyo.log(widest_cold_gap / self.most_cold_gap) <= 1e-7, doc="The widest cold gap keeps its upper bound."
        )
        return tuple(
            ZoneShape(pyo.exp(log_gap), length / whole_length)
            for log_gap, length in zip(log_gaps, lengths, strict=True)
        )

    def _add_proportion(self, proportion: Proportion) -> None:
        assert self.shape is not None
        name, ratios = proportion.name, proportion.ratios(self.shape, self.symbols)
        ends = parameters(("low", "high"), f"The case's `plate.{proportion.key}`.")
        self.add_component(f"{name}_bounds", ends)
        rows = [(pyo.log(ends["low"]), pyo.log(ratio), pyo.log(ends["high"])) for ratio in ratios]
        if len(rows) == 1:
            self.add_component(name, pyo.Constraint(expr=rows[0], doc=proportion.doc))
        else:
            self.add_component(name, pyo.Constraint(range(len(rows)), rule=dict(enumerate(rows)), doc=proportion.doc))
