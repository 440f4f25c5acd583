"""The margin and the pressure drops of one pack on all three bases of the generalised law."""

from collections.abc import Callable
from dataclasses import replace

from phe_opt import progress
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.errors import PheOptError
from phe_opt.physics.basis import BASES
from phe_opt.physics.exchanger import Plate, margin_of
from phe_opt.results.exchanger import Bases, OnBasis, Result
from phe_opt.simulation.pack import PackState

# The figures of a basis on which the pack cannot run, as when it chokes or blocks.
DOES_NOT_RUN = OnBasis(None, None, None)


def takes_a_basis(plate: Plate) -> bool:
    """Return whether `model.basis` applies to the plate: both sides are on the generalised law, and not calibrated."""
    channels = [channel for zone in plate.zones_or_whole() for channel in (zone.hot, zone.cold)]
    return all(
        "basis" in channel.law.settings and (channel.film_multiplier, channel.friction_multiplier) == (1, 1)
        for channel in channels
    )


def _with_all_bases(result: Result, rate_on_basis: Callable[[str], OnBasis]) -> Result:
    """Add the figures on every basis. The result has those of its own basis, and `rate_on_basis` gives the others."""
    stated_figures = OnBasis(result.margin, result.hot.pressure_drop_Pa, result.cold.pressure_drop_Pa)
    basis = result.case.model.basis
    figures = {name: stated_figures if name == basis else rate_on_basis(name) for name in BASES}
    return replace(result, basis=basis, bases=Bases(**figures))


def from_liquids(result: Result, state: PackState) -> OnBasis:
    """Return the margin and the pressure drops that a pack on two liquids, `state`, has on the result's duty."""
    margin = margin_of(state.overall, result.needed_coefficient)
    return OnBasis(margin, state.hot.flow.pressure_drop, state.cold.flow.pressure_drop)


def with_clean_bases(result: Result, state: PackState) -> Result:
    """Add the figures on every basis for two clean liquids, whose pack takes hardly any time to evaluate again."""
    if not takes_a_basis(state.plate):
        return result

    def rate_on_basis(name: str) -> OnBasis:
        return from_liquids(result, state.again(plate=state.plate.with_basis(BASES[name])))

    return _with_all_bases(result, rate_on_basis)


def with_bases_by(simulate: Callable[[Case], OnBasis], result: Result) -> Result:
    """Add the figures on every basis for a kind of duty that needs a full simulation for each.

    `simulate` is given a case that states the result's pack on another basis. If that simulation fails, the basis gets
    no figures.
    """
    rating_case = vary(result.case, result.decided)
    if not takes_a_basis(given_plate(rating_case)):
        return result

    def rate_on_basis(name: str) -> OnBasis:
        progress.tell(f"Rating on the {name} basis")
        try:
            return simulate(vary(rating_case, {"model.basis": name}))
        except PheOptError:
            return DOES_NOT_RUN

    return _with_all_bases(result, rate_on_basis)
