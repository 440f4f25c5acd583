"""The effect of the scatter of real plates on one designed pack."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

from phe_opt import progress
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kind_of
from phe_opt.errors import PheOptError
from phe_opt.physics import evidence
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.rating.bases import takes_a_basis
from phe_opt.results.exchanger import Result
from phe_opt.results.studies import Uncertainty
from phe_opt.solver.interface import Ipopt

# A correlation fitted to one plate is usually stated within this share, which is read as two standard deviations.
OWN_LAW_ERROR = 0.15


class _Scatter(NamedTuple):
    """The standard deviations of the logarithms of the film coefficient and of the friction.

    The scatter lies about the case with the settings `centre`. `ground` tells the user what it rests on.
    """

    centre: dict[str, Any]
    film: float
    friction: float
    plates: int | None
    ground: str


def _scatter_of(as_built: Case) -> _Scatter:
    plate = given_plate(as_built)
    channel = plate.zones_or_whole()[0].hot
    has_no_factors = (channel.film_multiplier, channel.friction_multiplier) == (1, 1)
    is_unknown = isinstance(channel.law, Correlation) and has_no_factors
    if not is_unknown:
        ground = (
            "This plate has its own constants or factors. Their error is not known here, and is assumed to be "
            f"{100 * OWN_LAW_ERROR:g} % at two standard deviations."
        )
        deviation = math.log(1 + OWN_LAW_ERROR) / 2
        return _Scatter({}, deviation, deviation, None, ground)
    about = "the typical basis" if takes_a_basis(plate) else "the generalised law, taken here about this correlation"
    ground = (
        f"The spread is that of published plates about {about}: one standard deviation is a factor of "
        f"{math.exp(evidence.FILM.scatter):.2f} on the film coefficient and {math.exp(evidence.FRICTION.scatter):.2f} "
        f"on friction. It rests on only {evidence.PLATES} plates from {evidence.SOURCES} sources, all measured with "
        "water, so the figures are rough and the confidence is nominal."
    )
    centre = {"model.basis": "typical"} if takes_a_basis(plate) else {}
    return _Scatter(centre, evidence.FILM.scatter, evidence.FRICTION.scatter, evidence.PLATES, ground)


def spread_of(result: Result, confidence: float, ipopt: Ipopt) -> Uncertainty:
    """Rate the designed pack with poor and with good plates, and return the ranges that hold at `confidence`."""
    progress.tell("Rating poor and good plates")
    as_built = vary(result.case, result.decided)
    scatter, kind = _scatter_of(as_built), kind_of(as_built)

    def rated(name: str, log_factor: float) -> Result | None:
        factor = getattr(as_built.model, name) * math.exp(log_factor)
        try:
            return kind.rate_again(result, scatter.centre | {f"model.{name}": factor}, ipopt)
        except PheOptError:
            return None

    one_sided, two_sided = (NormalDist().inv_cdf(share) for share in (confidence, (1 + confidence) / 2))
    films = [rated("heat_transfer_factor", sign * two_sided * scatter.film) for sign in (-1, 1)]
    frictions = [rated("friction_factor", sign * two_sided * scatter.friction) for sign in (-1, 1)]
    least, most = ((each.achieved or each).heat_load_W if each else None for each in films)
    hot_low, hot_high = (each.hot.pressure_drop_Pa if each else None for each in frictions)
    cold_low, cold_high = (each.cold.pressure_drop_Pa if each else None for each in frictions)
    poor = rated("heat_transfer_factor", -one_sided * scatter.film)
    margin_needed = None
    if poor and poor.margin > -1:
        margin_needed = max((1 + kind.rate_again(result, {}, ipopt).margin) / (1 + poor.margin) - 1, 0.0)
    assumptions = [
        scatter.ground,
        "Both sides err alike, as they share one plate. Inlets and flows are held.",
        "Fouling, ports, properties, uneven flow and pressing tolerances add no error here.",
        "The margin needed is one-sided, and is on this case's own basis: with it, the duty is met at this confidence. "
        "No margin covers the pressure drop.",
    ]
    if result.history:
        assumptions.append("These figures are for the clean pack.")
    return Uncertainty(
        confidence=confidence,
        heat_load_W=(least, most),
        hot_pressure_drop_Pa=(hot_low, hot_high),
        cold_pressure_drop_Pa=(cold_low, cold_high),
        margin_needed=margin_needed,
        assumptions=tuple(assumptions),
        published_plates=scatter.plates,
    )
