"""One pack on all three bases of the generalised law."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from phe_opt.physics.basis import BASES
from phe_opt.physics.exchanger import Plate
from phe_opt.results.exchanger import Bases, OnBasis, Result
from phe_opt.simulation.pack import PackState, evaluate

AnyResult = TypeVar("AnyResult", bound=Result)


def takes_a_basis(plate: Plate) -> bool:
    """Whether both sides are on the generalised law, with no calibration."""
    channels = [channel for zone in plate.zones_or_whole() for channel in (zone.hot, zone.cold)]
    return all(
        "basis" in channel.law.settings and (channel.film_multiplier, channel.friction_multiplier) == (1, 1)
        for channel in channels
    )


def on_each_basis(result: AnyResult, on_another: Callable[[str], OnBasis]) -> AnyResult:
    own = OnBasis(result.margin, result.hot.pressure_drop_Pa, result.cold.pressure_drop_Pa)
    basis = result.case.model.basis
    figures = {name: own if name == basis else on_another(name) for name in BASES}
    return replace(result, basis=basis, bases=Bases(**figures))


def from_liquids(result: Result, state: PackState) -> OnBasis:
    margin = (1 + result.margin) * state.overall / result.overall_coefficient_W_m2K - 1
    return OnBasis(margin, state.hot.flow.pressure_drop, state.cold.flow.pressure_drop)


def with_clean_bases(result: Result, state: PackState) -> Result:
    """For two clean liquids, where it takes no time."""
    if not takes_a_basis(state.plate):
        return result

    def on_another(name: str) -> OnBasis:
        return from_liquids(result, evaluate(state.plate.with_basis(BASES[name]), state.pack, state.duty))

    return on_each_basis(result, on_another)
