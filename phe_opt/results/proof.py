"""What `design --prove` has shown."""

from dataclasses import dataclass
from typing import Literal

from phe_opt.results.base import Record, unlisted

Obstacle = Literal["time", "memory", "uneven flow"]
_WHY_NOT: dict[Obstacle, str] = {
    "time": "The time ran out; a longer time limit may settle it.",
    "memory": "The search filled the memory that it is allowed; narrower bounds on the plate may settle it.",
    "uneven flow": 'The bound is for even flow, and leaves out the area that model.flow = "by channel" adds.',
}


@dataclass(frozen=True, kw_only=True)
class Proof(Record):
    """No whole pack within the case's limits has less area than `lower_bound_m2`. That holds even if not `proven`.

    With a design, `gap` is 1 − bound/area, and `proven` says that it is within the gap asked for.
    Without one there is no gap, and `proven` says that none exists. There is then no bound either.
    """

    lower_bound_m2: float | None
    gap: float | None
    proven: bool
    asked_gap: float = unlisted()
    # The sheets and the packs that were searched, as a sentence. It is empty where there was no choice.
    coverage: str = unlisted(default="")
    obstacle: Obstacle | None = unlisted(default=None)

    @property
    def why_not(self) -> str:
        """Why it is not proven, as a sentence."""
        return _WHY_NOT[self.obstacle] if self.obstacle else ""
