"""The verdict on a vendor's quote."""

from dataclasses import dataclass
from typing import Literal

from phe_opt.message import Notice
from phe_opt.results.base import CaseRecord, optional

Verdict = Literal["plausible", "undecided", "optimistic", "implausible", "inconsistent"]
NO_GUARANTEE = (
    '"Plausible" is no guarantee. It says that some plate of this size could do what is quoted, not that the plate '
    "on offer does. Have the vendor guarantee the duty and both pressure drops."
)


@dataclass(frozen=True)
class HeldBy:
    """A limit that holds a best plate back. `gain` is the per cent of k for easing it by one per cent."""

    input: str
    bound: str
    value: float
    gain: float
    is_assumed: bool


@dataclass(frozen=True, kw_only=True)
class BestPlate:
    """The plate with the highest k among all that have the quote's size and keep its pressure drops."""

    clean_coefficient_W_m2K: float
    overall_coefficient_W_m2K: float
    margin: float
    angle_deg: float
    gamma: float
    length_m: float
    width_m: float
    port_m: float | None
    thickness_m: float
    hot_height_m: float
    cold_height_m: float
    passes: tuple[int, int]
    hot_channels: int
    cold_channels: int
    hot_pressure_drop_Pa: float
    cold_pressure_drop_Pa: float
    binding: tuple[HeldBy, ...]


@dataclass(frozen=True, kw_only=True)
class QuoteResult(CaseRecord):
    """A figure is None where the quote does not give it, or contradicts itself before it is reached."""

    status: str = "checked"
    verdict: Verdict
    reasons: tuple[Notice, ...]
    questions: tuple[str, ...]
    caveat: str = ""
    units: int
    plates: int | None
    quoted_area_m2: float | None
    area_m2: float | None
    counts_end_plates: bool | None
    heat_loads_W: dict[str, float]
    heat_load_W: float | None = None
    lmtd_K: float | None = None
    lmtd_correction: float | None = None
    passes: tuple[int, int] | None = None
    fouling_m2K_W: float | None = None
    quoted_coefficient_W_m2K: float | None = None
    needed_coefficient_W_m2K: float | None = None
    margin: float | None = None
    needed_pressure_drops_Pa: dict[str, float] | None = optional()  # of each side whose drop is not quoted
    typical: BestPlate | None = None
    hopeful: BestPlate | None = None
