"""The local optima of a problem with fractions of plates allowed."""

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from phe_opt.case import design_space
from phe_opt.duties.point import Start
from phe_opt.model.blocks import start_at
from phe_opt.model.pack_block import UniformPackBlock
from phe_opt.model.requirements import MARGIN
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.solver.interface import Solution
from phe_opt.solver.search import SAME_OPTIMUM, distinct

# In a pack of four plates one channel lies against two, which does the work of unequal gaps.
TINY_PACK = 4
# Such a pack is tried where the optimum has at most so many plates,
_MOST_PLATES_TO_SHRINK = 100
# where its odd channel is worth more than this share of one plate's area,
_LEAST_WORTH_OF_ODD_CHANNEL = 0.05
# and where the plate can grow to within this factor of the size that four plates would need.
_SHORTFALL_IN_SIZE = 1.5
# A constraint binds where its shadow price is above this.
_BINDS = 1e-3

# Where duties trade heat or pressure, this often leads to a better branch, with few plates in the easy duties.
_LONG_AND_SOFT = Start(0.0, 0.0, length=4.0, most_plates=True)

_last_optima: ContextVar[dict[Hashable, Solution] | None] = ContextVar("last_optima", default=None)


@contextmanager
def warm_starts() -> Iterator[None]:
    """Within this block each optimum is a start for the next case with the same equations."""
    token = _last_optima.set({})
    try:
        yield
    finally:
        _last_optima.reset(token)


def solve_from(loaded: LoadedModel, starts: Iterable[Start]) -> Iterator[Solution | None]:
    for start in starts:
        loaded.start(start)
        yield loaded.session.solve()


@contextmanager
def _kept_tiny(pack: UniformPackBlock) -> Iterator[None]:
    highest = pack.log_plates.ub
    pack.log_plates.setub(math.log(TINY_PACK))
    try:
        yield
    finally:
        pack.log_plates.setub(highest)


class ContinuousSearch:
    """`optima` holds those found so far, the best first."""

    def __init__(self, loaded: LoadedModel, seed: Solution | None = None) -> None:
        """Solve from the usual starts, or only from `seed` if that leads to an optimum."""
        self.loaded = loaded
        self.is_thorough = False
        loaded.reset()
        reached = self._from_seed(seed) or self._from_usual_starts()
        self.optima = distinct(reached)
        self.starts_agree = len(self.optima) == 1 and all(reached)
        if self.optima and (tiny := self._tiny_pack_optimum(self.optima[0])):
            self.optima.insert(0, tiny)
        if self.optima and (memory := _last_optima.get()) is not None:
            memory[self._memory_key] = self.optima[0]

    @property
    def _memory_key(self) -> Hashable:
        return id(self.loaded.model), tuple(point.layout for point in self.loaded.problem.points)

    def _from_seed(self, seed: Solution | None) -> list[Solution | None]:
        if seed is None:
            return []
        seed.restore()
        solution = self.loaded.session.solve()
        return [solution] if solution else []

    def _from_usual_starts(self) -> list[Solution | None]:
        loaded, lead = self.loaded, self.loaded.problem.lead
        if loaded.problem.has_fixed_plate:
            return list(solve_from(loaded, lead.usual_starts[:1]))
        last = (_last_optima.get() or {}).get(self._memory_key) if loaded.is_small else None
        if last:
            last.restore()
            if warm := loaded.session.solve(last):
                # It stands in for the nearest start only. The others still look for a better branch.
                angle = loaded.model.plate.angle.value
                starts = sorted(lead.usual_starts, key=lambda start: abs(lead.starting_shape(start).angle - angle))
                return [warm, *solve_from(loaded, starts[1:])]
        is_system = loaded.problem.system or loaded.problem.budgets
        return list(solve_from(loaded, [*lead.usual_starts, *([_LONG_AND_SOFT] if is_system else [])]))

    def search_further(self) -> None:
        """Solve from the further starts. A large model stops at the first that leads to an optimum."""
        self.is_thorough = True
        self.loaded.reset()
        for solution in solve_from(self.loaded, self.loaded.problem.lead.further_starts):
            self.optima = distinct([*self.optima, solution])
            if solution and not self.loaded.is_small:
                return
        # Where the gaps cannot balance the two sides, one channel against two may.
        if self.loaded.model.balance and not self._is_sized_by_heat() and (pack := self._pack_that_may_be_tiny()):
            lead = self.loaded.problem.lead
            with _kept_tiny(pack):
                tiny = list(solve_from(self.loaded, [*lead.usual_starts, *lead.further_starts]))
            self.optima = distinct([*self.optima, *tiny])

    def _is_sized_by_heat(self) -> bool:
        """Whether there is an optimum, and the best one has no area to spare."""
        margins = [
            each.constraint for duty in self.loaded.model.duties for each in duty.imposed if each.requirement is MARGIN
        ]
        return any(abs(best.shadow_price(margin)) > _BINDS for best in self.optima[:1] for margin in margins)

    def _pack_that_may_be_tiny(self) -> UniformPackBlock | None:
        loaded, pack = self.loaded, self.loaded.model.packs[0]
        if loaded.problem.has_fixed_plate or not loaded.problem.has_one_pack or not loaded.is_small:
            return None
        if not isinstance(pack, UniformPackBlock) or pack.log_plates.fixed:
            return None
        return pack if (pack.log_plates.lb or 0.0) <= math.log(TINY_PACK) < (pack.log_plates.ub or math.inf) else None

    def _tiny_pack_optimum(self, best: Solution) -> Solution | None:
        """A better optimum among the smallest packs, which the usual starts do not reach."""
        loaded, plate, pack = self.loaded, self.loaded.model.plate, self._pack_that_may_be_tiny()
        if pack is None:
            return None
        best.restore()
        count, sizes = pack.log_plates, (plate.log_length, plate.log_width)
        plates = math.exp(count.value)
        growth = math.log(plates / TINY_PACK)
        longest, widest = (size.ub or 0.0 for size in sizes)
        if slenderness := design_space.slenderness_bounds(loaded.problem.case.plate):
            longest = min(longest, widest + math.log(slenderness.high))
        growth_left = longest + widest - sum(size.value for size in sizes)
        if (
            not TINY_PACK + 1 < plates < _MOST_PLATES_TO_SHRINK
            or abs(best.shadow_price(pack.surplus)) * plates <= _LEAST_WORTH_OF_ODD_CHANNEL
            or growth_left <= growth - math.log(_SHORTFALL_IN_SIZE)
        ):
            return None
        for size in sizes:
            start_at(size, size.value + growth / 2)
        with _kept_tiny(pack):
            start_at(count, count.ub)
            tiny = loaded.session.solve()
        if tiny is None or tiny.objective >= best.objective:
            return None
        freed = loaded.session.solve(tiny)
        return freed if freed and freed.objective < best.objective - SAME_OPTIMUM else None
