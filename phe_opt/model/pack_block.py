"""A pack as a Pyomo block. Its counts may be fractions until they are held at those of a whole pack."""

import math
from typing import Any

import pyomo.core as pyo

from phe_opt.case.packs import Layout, Pack
from phe_opt.case.schema import fields
from phe_opt.case.schema.fields import Span
from phe_opt.model.blocks import Block, named, parameter
from phe_opt.physics import geometry
from phe_opt.solver.limits import Limit, span_limits

ANY_COUNT = Span(3, fields.PLATES.most)


class PackBlock(Block):
    """What every pack offers."""

    plates: Any
    hot_channels: Any
    cold_channels: Any
    variables: list[Any]

    def __init__(self) -> None:
        super().__init__()
        self.idle_plates = parameter("Plates that pass no heat: 2, or 1 for an endless pack.", geometry.END_PLATES)

    def load(self, plates: Span, layout: Layout) -> list[Limit]:
        """Let the counts be fractions within `plates`."""
        raise NotImplementedError

    def values_for(self, pack: Pack) -> list[tuple[Any, float]]:
        """Return each variable with the value that gives `pack`."""
        raise NotImplementedError

    def read(self, layout: Layout) -> Pack:
        """The pack that the variables hold. Its counts are fractions."""
        raise NotImplementedError


class UniformPackBlock(PackBlock):
    """A pack whose channels are all of one kind."""

    def __init__(self) -> None:
        super().__init__()
        self.log_plates = pyo.Var(doc="Logarithm of N, the number of plates.")
        self.surplus = pyo.Var(bounds=(-1, 1), doc="Hot less cold channels; they alternate, so it lies within ±1.")
        self.plates = named(pyo.exp(self.log_plates), "N.")
        self.hot_channels = named((self.plates - 1 + self.surplus) / 2, "n_hot = (N − 1 + surplus)/2.")
        self.cold_channels = named((self.plates - 1 - self.surplus) / 2, "n_cold = N − 1 − n_hot.")
        self.variables = [self.log_plates, self.surplus]

    def load(self, plates: Span, layout: Layout) -> list[Limit]:
        self.log_plates.bounds = math.log(plates.low), math.log(plates.high)
        self.surplus.bounds = -1, 1
        return span_limits("pack.plates", plates, ANY_COUNT, self.log_plates)

    def values_for(self, pack: Pack) -> list[tuple[Any, float]]:
        return [(self.log_plates, math.log(pack.plates)), (self.surplus, pack.surplus)]

    def read(self, layout: Layout) -> Pack:
        return Pack(pyo.value(self.hot_channels), pyo.value(self.cold_channels), layout.passes)
