"""Which duties share which pressing, when a maker can afford several."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product

Partition = tuple[tuple[int, ...], ...]
# Up to so many duties, every way to group them is solved.
EXHAUSTIVE = 5
MOST_SEEDS = 12
ROUNDS = 3


def partition_of(labels: Sequence[int]) -> Partition:
    """Return the groups of duties that have the same label. `labels` has one entry for each duty."""
    groups: dict[int, list[int]] = {}
    for duty, label in enumerate(labels):
        groups.setdefault(label, []).append(duty)
    return tuple(map(tuple, groups.values()))


def all_partitions(duties: int, most_groups: int) -> list[Partition]:
    """Return every way to put so many duties into at most `most_groups` groups."""
    return list(dict.fromkeys(map(partition_of, product(range(min(most_groups, duties)), repeat=duties))))


def nearest(columns: Sequence[Sequence[float]]) -> Partition:
    """Group the duties by the plate that costs each the least. A column holds all duties' costs on one plate."""
    return partition_of([min(range(len(row)), key=row.__getitem__) for row in zip(*columns, strict=True)])


def cheapest_columns(columns: Sequence[Sequence[float]], count: int) -> list[Sequence[float]]:
    """Return the columns of the `count` plates that together serve all duties for the least.

    The plates are picked greedily, and then swapped for others while that helps.
    """

    def total(chosen: Sequence[int]) -> tuple[int, float]:
        costs = [min(row) for row in zip(*(columns[place] for place in chosen), strict=True)]
        return costs.count(math.inf), sum(filter(math.isfinite, costs))

    def best_addition(chosen: list[int]) -> list[int]:
        return min(([*chosen, place] for place in range(len(columns))), key=total)

    chosen: list[int] = []
    for _ in range(count):
        chosen = best_addition(chosen)
    while True:
        swapped = min((best_addition(chosen[:gap] + chosen[gap + 1 :]) for gap in range(count)), key=total)
        if total(swapped) >= total(chosen):
            return [columns[place] for place in chosen]
        chosen = swapped


def refined_partitions(
    seeds: Sequence[Sequence[float]], count: int, column_for: Callable[[tuple[int, ...]], Sequence[float] | None]
) -> Iterator[Partition]:
    """Yield the groupings met while choosing, in turn, a plate for each group and a group for each duty.

    The `seeds` are the columns of the first plates. `column_for` designs a plate for a group, and returns its column.
    """
    partition = nearest(cheapest_columns(seeds, count))
    seen: set[Partition] = set()
    while partition not in seen and len(seen) < ROUNDS:
        seen.add(partition)
        yield partition
        columns = [column for group in partition if (column := column_for(group))]
        partition = nearest(columns) if columns else partition
