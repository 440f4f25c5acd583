"""The share of a pack's area that its end plates and its ports cost, by the channel-by-channel rating."""

import math
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.case.packs import Pack
from phe_opt.duties.liquid.block import TwoLiquidsBlock
from phe_opt.duties.liquid.by_channel import rate_by_channel
from phe_opt.duties.point import Point
from phe_opt.simulation.pack import PackState


class Loss(NamedTuple):
    """The logarithm of the conductance with even flow over the true one, for this whole pack."""

    of_both: float
    pack: Pack


def least_loss(point: Point[Any, Any], state: PackState) -> Loss:
    """The pack's own loss. For fractions of plates, the least among the whole packs nearest to it."""
    if isinstance(state.pack.plates, int):
        return Loss(_loss_of(point, state), state.pack)
    below = math.floor(state.pack.plates)
    steps = [*islice(point.steps(below, -1, state.pack), 1), *islice(point.steps(below + 1, 1, state.pack), 1)]
    losses = [Loss(_loss_of(point, state.again(pack=pack)), pack) for step in steps for pack in step]
    return min(losses, key=lambda loss: loss.of_both, default=Loss(0.0, state.pack))


def _loss_of(point: Point[Any, Any], state: PackState) -> float:
    try:
        rating = rate_by_channel(state, point.case.pack.connection, required=state.conductance)
    except ArithmeticError:
        return 0.0  # the ports starve some channels; the result opens with that warning
    return max(-math.log1p(rating.margin), 0.0)


def fit_losses(point: Point[Any, Any], block: TwoLiquidsBlock, state: PackState) -> None:
    """Set the block's two coefficients so that it loses what the rating does, for the same causes."""
    of_both, pack = least_loss(point, state)
    if not of_both:
        return
    of_ends = min(_loss_of(point, state.again(replace(state.plate, port=None), pack)), of_both)
    influence = pyo.value(block.port_influence)
    block.end_loss.set_value(of_ends * pack.plates)
    block.port_unevenness.set_value((of_both - of_ends) / influence if influence > 1e-9 else 0.0)
