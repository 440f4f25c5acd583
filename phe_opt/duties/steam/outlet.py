"""The steam where it leaves the pack: behind the last cell and the distribution zone that follows it."""

from typing import NamedTuple

from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.numbers import HIGHEST_DRYNESS, wettest_dryness
from phe_opt.duties.steam.state import CondenserState
from phe_opt.physics.condensation import Mixture, vapour_fraction
from phe_opt.physics.fluids import steam

_HALVINGS = 45
# A stated outlet quality is shown as stated while that misplaces no more than this share of the heat.
_UNSEEN_FLASH = 1e-3


class Outlet(NamedTuple):
    """`temperature` includes any superheat, which the cells' states leave out."""

    steam: Mixture
    temperature: float


def outlet_of(state: CondenserState, pressure: float) -> Outlet:
    """The steam that leaves the last cell of `state`, brought to `pressure` with no heat passed."""
    duty = state.duty
    leaving = _with_enthalpy(duty, pressure, state.nodes[-1].steam.enthalpy)
    if duty.outlet_dryness is not None and leaving.dryness > 0:
        stated = max(duty.outlet_dryness, 0.0)
        if abs(leaving.dryness - stated) < _UNSEEN_FLASH * (duty.inlet.dryness - stated):
            leaving = duty.inlet.at(pressure, stated)
    if leaving.dryness <= 1:
        return Outlet(leaving, leaving.temperature)
    sensible = (leaving.dryness - 1) * leaving.saturation.latent_heat
    partial_pressure = pressure * vapour_fraction(1.0, leaving.air)
    return Outlet(leaving, leaving.temperature + steam.superheat_from(sensible, partial_pressure, leaving.air))


def _with_enthalpy(duty: SteamDuty, pressure: float, enthalpy: float) -> Mixture:
    """By halving, as the enthalpy rises with the dryness but has a sharp corner where the vapour ends."""
    low, high = wettest_dryness(duty), HIGHEST_DRYNESS
    for _ in range(_HALVINGS):
        middle = duty.inlet.at(pressure, (low + high) / 2)
        if middle.enthalpy < enthalpy:
            low = middle.dryness
        else:
            high = middle.dryness
    return middle
