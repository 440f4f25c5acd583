"""An offer is the design of a whole case in one frame. Offers are compared by price before any becomes a result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from phe_opt.case.frames import Frame
from phe_opt.results.exchanger import Result
from phe_opt.sizing.design import Design


@dataclass(frozen=True)
class Offer:
    """The design of each pressing in a case, with the summed `weights` of the duties that it serves.

    `plates` is the count in the pack that the result shows. `describe` builds that result, which takes time.
    """

    designs: Sequence[Design]
    weights: Sequence[float]
    plates: int
    describe: Callable[[], Result]

    @property
    def frame(self) -> Frame:
        return self.designs[0].problem.frame

    @property
    def area(self) -> float:
        return self.total(lambda design: design.area)

    @property
    def price(self) -> float:
        return self.total(lambda design: design.price)

    @property
    def purchase_price(self) -> float:
        return self.total(lambda design: design.purchase_price)

    @property
    def starves_channels(self) -> bool:
        return any(design.starves_channels for design in self.designs)

    def total(self, figure_of: Callable[[Design], float]) -> float:
        """Return a figure for the whole case: the weighted mean over its duties, or the sum if they are linked."""
        return sum(weight * figure_of(design) for design, weight in zip(self.designs, self.weights, strict=True))
