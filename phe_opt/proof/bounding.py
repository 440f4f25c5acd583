"""From the enclosure of some boxes to the least area in each, and to the part of each that may hold a small design."""

from typing import NamedTuple

import numpy as np

from phe_opt.proof import simplex
from phe_opt.proof.affine import ROUNDING
from phe_opt.proof.enclosure import Enclosure
from phe_opt.proof.space import TOLERANCE, Boxes

_SHRINKING_TURNS = 3
# In the choice of where to cut, a limit that may be broken counts like one that binds with this elasticity.
_WEIGHT_OF_A_RISK = 0.3


class Bounded(NamedTuple):
    """`boxes` are shrunk and have their new bounds. An empty one has an endless bound. The rest is only advice."""

    boxes: Boxes
    best_place: np.ndarray  # where the planes promise the least area
    doubt: np.ndarray  # how far the planes may be off there, as a share
    error_by_axis: np.ndarray  # each axis's part in that


@np.errstate(all="ignore")
def bounded(boxes: Boxes, enclosure: Enclosure, target: float) -> Bounded:
    """Whatever is cut away breaks a limit, or has a logarithm of its area above `target`.

    A design within the limits has no negative slack. So for any weights that are not negative,

        ln(area) ≥ ln(area) − Σ weight·slack,

    and the right side is at least a plane, whose lowest corner is plain to see.
    """
    area, slacks = enclosure
    slopes = np.array([slack.slopes for slack in slacks])  # [row, axis, box]
    errors = np.array([slack.error for slack in slacks])
    is_known = errors < np.inf
    offsets = np.where(is_known, np.array([slack.centre for slack in slacks]) + errors, 1.0)
    sizes = np.where(is_known, np.array([slack.size for slack in slacks]), 1.0)
    weights, place = _weights(area.slopes, slopes, offsets)
    plane_slopes = area.slopes - np.einsum("rb,rab->ab", weights, slopes)
    plane_centre = area.centre - area.error - (weights * offsets).sum(axis=0)
    plane_centre -= ROUNDING * (area.size + (weights * sizes).sum(axis=0))
    bound = np.fmax(np.fmax(boxes.bound, area.low), plane_centre - np.abs(plane_slopes).sum(axis=0))
    # No design is larger than the box's largest pack, so a bound above that shows that there is none.
    ceiling = np.fmin(target, area.high)
    least, most = _shrunk(
        np.concatenate([slopes, [-plane_slopes], [-area.slopes]]),
        np.concatenate([offsets, [ceiling - plane_centre], [ceiling - area.centre + area.error]]),
    )
    is_empty = (bound > ceiling) | (least > most).any(axis=0) | np.any([slack.high < 0 for slack in slacks], axis=0)
    middle, half = (boxes.low + boxes.high) / 2, (boxes.high - boxes.low) / 2 + TOLERANCE
    low, high = (np.clip(middle + half * end, boxes.low, boxes.high) for end in (least, most))

    # A limit that the planes keep may yet be broken, by as much as its error exceeds its slack.
    slack_left = offsets + np.einsum("rab,ab->rb", slopes, place)
    at_risk = np.where(is_known, np.clip(1 - slack_left / (2 * errors), 0.0, 1.0), 1.0)
    importance = weights + _WEIGHT_OF_A_RISK * at_risk
    error_by_axis = area.error_by_axis + np.einsum(
        "rb,rab->ab", importance, np.array([slack.error_by_axis for slack in slacks])
    )
    doubt = np.where(at_risk > 0, at_risk * errors, 0.0).max(axis=0)
    return Bounded(Boxes(low, high, np.where(is_empty, np.inf, bound)), middle + half * place, doubt, error_by_axis)


def _weights(costs: np.ndarray, slopes: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows that hold throughout every box are left out of the programme."""
    may_bind = (offsets < np.abs(slopes).sum(axis=1)).any(axis=1)
    found, place = simplex.solve(costs.T, slopes[may_bind].transpose(2, 0, 1), offsets[may_bind].T)
    weights = np.zeros_like(offsets)
    weights[may_bind] = np.where(np.isfinite(found) & (found > 0), found, 0.0).T
    return weights, np.nan_to_num(place.T)


def _shrunk(slopes: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends, from −1 to 1 on each axis, beyond which some row's offset + slopes·u is negative."""
    least, most = -np.ones(slopes.shape[1:]), np.ones(slopes.shape[1:])
    offsets = offsets + ROUNDING * (np.abs(offsets) + np.abs(slopes).sum(axis=1))
    rising, falling = np.maximum(slopes, 0.0), np.maximum(-slopes, 0.0)
    for _ in range(_SHRINKING_TURNS):
        # A row is highest in one corner. Along each axis it can afford only so long a way from there.
        highest = offsets + np.einsum("rab,ab->rb", rising, most) - np.einsum("rab,ab->rb", falling, least)
        inverse = 1 / np.maximum(highest, 1e-100)
        down, up = (1 / (part * inverse[:, None]).max(axis=0) for part in (rising, falling))
        least, most = np.fmax(least, most - np.abs(down) - ROUNDING), np.fmin(most, least + np.abs(up) + ROUNDING)
    return least, most
