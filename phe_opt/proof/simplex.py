"""Many small linear programmes at once, by the dual simplex method.

No bound rests on this file. Any weights that are not negative give a true bound, and these only make it a good one.
A general solver would take longer over each box than all the rest of the search does.
"""

import numpy as np

_MOST_PIVOTS = 30
_MET, _SMALLEST_PIVOT = 1e-9, 1e-9
# Where no place meets the rows the weights may grow without end. They stop here.
_LARGEST_STEP = 1e5


def solve(costs: np.ndarray, slopes: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least costs·u with offsets + slopes·u ≥ 0 and −1 ≤ u ≤ 1. Returns the rows' weights and the place u.

    The indices are [box, axis] for `costs`, [box, row, axis] for `slopes` and [box, row] for `offsets`.
    """
    count, rows, axes = slopes.shape
    # Each line of the table is a row, or a face of the box, in terms of the `tight` ones. Its last entry is its value
    # where those are zero. The search starts at the cheapest corner.
    inward = np.where(costs >= 0, 1.0, -1.0)
    table = np.zeros((count, rows + 2 * axes, axes + 1))
    table[:, :rows, :axes] = slopes * inward[:, None]
    table[:, :rows, axes] = offsets - table[:, :rows, :axes].sum(axis=2)
    table[:, rows : rows + axes, :axes] = np.eye(axes)
    table[:, rows + axes :] = np.column_stack([-np.eye(axes), np.full(axes, 2.0)])
    tight, prices = np.tile(rows + np.arange(axes), (count, 1)), np.abs(costs)
    weights, from_corner = np.zeros((count, rows + 2 * axes)), np.zeros((count, axes))
    boxes = np.arange(count)
    for pivots in range(1, _MOST_PIVOTS + 1):
        each = np.arange(len(boxes))
        worst = table[:, :, axes].argmin(axis=1)
        line = table[each, worst]
        ratios = np.full_like(prices, np.inf)
        np.divide(prices, line[:, :axes], out=ratios, where=line[:, :axes] > _SMALLEST_PIVOT)
        loosened = ratios.argmin(axis=1)
        is_met = line[:, axes] > -_MET
        step = np.where(is_met, 0.0, np.minimum(ratios[each, loosened], _LARGEST_STEP))
        prices = np.maximum(prices - step[:, None] * line[:, :axes], 0.0)
        done = is_met | (step == _LARGEST_STEP) | (pivots == _MOST_PIVOTS)
        if done.any():
            weights[boxes[done, None], tight[done]] = prices[done]
            weights[boxes[done], worst[done]] += step[done]
            from_corner[boxes[done]] = table[done, rows : rows + axes, axes]
            if done.all():
                break
            boxes, table, tight, prices, worst, line, loosened, step = (
                array[~done] for array in (boxes, table, tight, prices, worst, line, loosened, step)
            )
            each = np.arange(len(boxes))
        column = table[each, :, loosened] / line[each, loosened][:, None]
        table -= np.einsum("br,ba->bra", column, line)
        table[each, :, loosened] = column
        prices[each, loosened], tight[each, loosened] = step, worst
    return weights[:, :rows], inward * (np.clip(from_corner, 0.0, 2.0) - 1)
