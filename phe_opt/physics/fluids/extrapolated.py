"""A solution in water, carried a little beyond its data."""

from phe_opt.physics.fluids.liquid import Edge, Fluid, Liquid, Water

# The slopes are those of the last so many kelvin of the data.
_BASELINE = 5.0


class Extrapolated(Fluid):
    """`inner` within its range. Beyond it each property keeps its slope, but for the viscosity.

    Colder, the viscosity keeps its slope in logarithms. Hotter, it falls in step with water's: its own slope flattens
    there, and keeping that would promise too much heat transfer.
    """

    def __init__(self, inner: Fluid, coldest: Edge, hottest: Edge) -> None:
        self.name, self.coldest, self.hottest = inner.name, coldest, hottest
        self.data_range = inner.coldest.temperature, inner.hottest.temperature
        self._inner, self._water = inner, Water()

    def vapour_pressure(self, temperature: float) -> float:
        return self._inner.vapour_pressure(temperature)

    def _properties(self, temperature: float) -> Liquid:
        low, high = self.data_range
        if low <= temperature <= high:
            return self._inner.at(temperature)
        edge, inward = (low, _BASELINE) if temperature < low else (high, -_BASELINE)
        at_edge, inside = self._inner.at(edge), self._inner.at(edge + inward)
        baselines = abs(temperature - edge) / _BASELINE
        linear = Liquid(*(last + baselines * (last - before) for last, before in zip(at_edge, inside, strict=True)))
        if temperature < low:
            change = (at_edge.viscosity / inside.viscosity) ** baselines
        else:
            change = self._water.at(temperature).viscosity / self._water.at(edge).viscosity
        return linear._replace(viscosity=at_edge.viscosity * change)
