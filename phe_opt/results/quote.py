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
    """The verdict on a vendor's quote, as `check` returns it.

    A figure is None where the quote does not give it, or where the quote contradicts itself before the figure is
    reached. docs/results.md explains the codes of the reasons.

    Attributes
    ----------
    status : str
        Always "checked".
    name : str
        The name of the case.
    verdict : str
        "plausible", "undecided", "optimistic", "implausible" or "inconsistent".
    reasons : tuple of Notice
        The findings, each with a `code` and a `message`. The gravest comes first, and sets the verdict.
    questions : tuple of str
        What to ask the vendor.
    caveat : str
        Under "plausible", the reminder that this is no guarantee. Otherwise it is empty.
    units : int
        The number of identical units in parallel.
    plates : int or None
        The quoted number of plates.
    passes : tuple of two int, or None
        The quoted passes of the hot and the cold side.
    quoted_area_m2, area_m2 : float or None
        The area as quoted, and the heat-transfer area that the check uses, in m².
    counts_end_plates : bool or None
        Whether the quoted area counts the end plates. It is None without `quote.plate_area`.
    heat_loads_W : dict
        The load as "stated", and that of the "hot" and the "cold" stream, where the case gives them in full, in W.
    heat_load_W : float or None
        The load of the duty that is judged, in W.
    lmtd_K, lmtd_correction : float or None
        The logarithmic mean temperature difference in K, and the factor on it for unequal passes.
    fouling_m2K_W : float or None
        The fouling resistance of both sides together, in m²·K/W.
    quoted_coefficient_W_m2K, needed_coefficient_W_m2K : float or None
        The clean overall coefficient k as quoted, and the one that just meets the duty, in W/(m²·K).
    margin : float or None
        The share of spare area that the quoted k leaves after fouling.
    needed_pressure_drops_Pa : dict or None
        For "hot" or "cold", if its drop is not quoted: what the best typical plate loses at the claimed k, in Pa.
    typical, hopeful : BestPlate or None
        The plate of this size with the highest k within the quoted drops, on the typical basis and as the best real
        plate in ten. Each has its k, margin, sizes, passes, channels and drops, and the limits `binding` it.
    warnings, assumptions, solver, case
        These are as in a `Result`.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> checked = phe_opt.check(phe_opt.load_case(files("phe_opt") / "examples" / "check.toml"))
    >>> checked.verdict, checked.reasons[0].code
    ('implausible', 'k_above_hopeful')
    """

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
    needed_pressure_drops_Pa: dict[str, float] | None = optional()
    typical: BestPlate | None = None
    hopeful: BestPlate | None = None
