"""What the search hands to a workspace, and the numbers that it gets back. Nothing here refers to a model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Start
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.limits import PricedLimit

# Two thicknesses are one sheet within this share.
SAME_SHEET = 1e-4
# In a pack of four plates one channel lies against two, which does the work of unequal gaps.
TINY_PACK = 4


@dataclass(frozen=True)
class Setup:
    """A problem, with what one solve holds fixed in it. Whatever is left out stays as free as the problem has it."""

    problem: DesignProblem
    thickness: float | None = None
    packs: tuple[Pack, ...] | None = None  # one for each point
    angle: float | None = None
    most_plates: int | None = None
    ignores_balance: bool = False  # whether to leave out the equation that balances the two pressure drops
    corrections: tuple[float, ...] = ()  # the values of the parameters that the simulations have adjusted
    reserve: float | None = None  # the share by which each limit is held inside its value, if not the usual one

    @property
    def reserve_in_force(self) -> float:
        return self.problem.usual_reserve if self.reserve is None else self.reserve


class ShadowPrices(NamedTuple):
    """How the objective changes as each bound moves. A price is about zero where its bound does not bind."""

    limits: tuple[PricedLimit, ...]  # the limits that the case's keys set
    own_limits: tuple[tuple[str, float], ...]  # the limits that no key sets, each with a sentence that describes it
    requirements: tuple[Mapping[str, float], ...]  # for each point, by the name of each requirement on its duty
    budgets: tuple[float, ...]  # for each limit on the total drop of a linked stream
    strength: float
    angle: float
    odd_channel: float  # for the rule that one side has at most one channel more than the other


@dataclass(frozen=True, eq=False)
class Optimum:
    """A local optimum of a setup. `objective` is the logarithm of what is minimised.

    Only a workspace can read `values` and `multipliers`. It starts later solves from them.
    """

    setup: Setup
    objective: float
    pressing: Pressing
    packs: tuple[Pack, ...]  # in fractions of plates, unless the setup holds them
    streams: Mapping[str, float] | None  # the loads, temperatures and flows, where the problem has free values
    prices: ShadowPrices
    values: tuple[float | None, ...]
    multipliers: tuple[float, ...]

    @property
    def problem(self) -> DesignProblem:
        return self.setup.problem

    def under(self, setup: Setup) -> "Optimum":
        """Return the same point, to be simulated and solved again under another setup."""
        return replace(self, setup=setup)


class Guess(NamedTuple):
    """A start at a given plate and given packs. All other variables start as they do in `rest`."""

    pressing: Pressing
    packs: tuple[Pack, ...]
    rest: Start | Optimum


class Freedom(NamedTuple):
    """What the model of a problem leaves open. In a user's model, that includes the user's own bounds."""

    is_small: bool  # whether a solve takes only milliseconds, even one that fails
    is_balanced: bool
    allows_tiny_pack: bool  # whether a small model has one pack, on a free plate, which may have `TINY_PACK` plates
    sheets: tuple[float, ...]  # the thicknesses to choose from, rising; there are none without a material
    longest: float  # m
    widest: float  # m
