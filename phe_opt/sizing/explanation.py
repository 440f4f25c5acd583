"""Turn a design into its results: each pack's rating, the limits that bind, and the case keys that state it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from phe_opt.case.design_space import Shape
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.fields import MOST_PASSES
from phe_opt.errors import SolverError
from phe_opt.message import Notice
from phe_opt.quantities import units
from phe_opt.rating.construction import with_spare_room
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import Binding, Result
from phe_opt.sizing.choices import with_choices
from phe_opt.sizing.correction import MOST_ROUNDS
from phe_opt.sizing.design import Design
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.limits import PricedLimit

SMALLEST_ELASTICITY = 5e-4
# A limit binds where easing it by 1 % would save more than 0.005 % of the area.
_LEAST_SHADOW_PRICE = 5e-3
_DESIGNED_AGAIN = (
    "With its end plates and its uneven flow, the first design fell short of its load. So it was designed again, with "
    "enough margin to pass it channel by channel (model.flow)."
)


class Designed(NamedTuple):
    """A result, and the design of each pressing in it."""

    result: Result
    designs: Sequence[Design]


def rated_packs(design: Design, ipopt: Ipopt, taper_name: str = "taper") -> list[Result]:
    """Return each point's result, after its own figures have been held against every limit once more."""
    whole, results = design.whole, []
    plate_settings = plate_decisions(whole.pressing, taper_name)
    own_limits = list(own_limit_notices(design))
    for point, pack, check in zip(design.problem.points, whole.packs, whole.checks, strict=True):
        rating = point.describe(whole.pressing, check, ipopt)
        if broken := next(broken_limits(rating, check.plate, point.stream_requirements), None):
            raise SolverError(
                "The solver's answer failed its re-rating, so it is withheld. {cause}", cause=broken.message
            )
        solver = SolverInfo(ipopt.name, ipopt.version)
        rating = with_notices(with_spare_room(rating), own_limits)
        if point.allowance:
            rating = replace(rating, assumptions=(_DESIGNED_AGAIN, *rating.assumptions))
        results.append(replace(rating, status="optimal", solver=solver, decided=plate_settings | point.decisions(pack)))
    return results


def explained(design: Design, ipopt: Ipopt) -> Result:
    """Return the result of a design for one duty."""
    (result,) = rated_packs(design, ipopt)
    area, cost = design.continuous_figures()
    binding = binding_limits([design.limits])
    return with_choices(replace(result, binding=binding, continuous_area_m2=area, continuous_cost=cost), design)


def every_limit(limits_by_design: Sequence[Sequence[PricedLimit]], shares: Sequence[float] = (1.0,)) -> list[Binding]:
    """Return every limit with its elasticity, the largest first. The two ends of a fixed value count as one limit.

    `shares` holds each design's share of the whole objective.
    """
    by_key: dict[tuple[str, str], Binding] = {}
    for limits, share in zip(limits_by_design, shares, strict=True):
        values = {limit.name: limit.value for limit in limits}
        for key, end, value, elasticity in limits:
            is_fixed = values.get((key, "low")) == values.get((key, "high"))
            bound = "fixed" if is_fixed else {"low": "min", "high": "max"}[end]
            earlier = by_key[key, bound].elasticity if (key, bound) in by_key else 0.0
            total = round(earlier + share * elasticity, 6) + 0.0  # adding zero turns -0.0 into 0.0
            by_key[key, bound] = Binding(key, total, bound, value)
    return sorted(by_key.values(), key=lambda entry: -abs(entry.elasticity))


def binding_limits(
    limits_by_design: Sequence[Sequence[PricedLimit]], shares: Sequence[float] = (1.0,)
) -> tuple[Binding, ...]:
    limits = every_limit(limits_by_design, shares)
    return tuple(limit for limit in limits if abs(limit.elasticity) > SMALLEST_ELASTICITY)


def plate_decisions(pressing: Pressing, taper_name: str = "taper") -> dict[str, Any]:
    """Return the case keys that state this plate."""
    sheet = {"plate.thickness": _length(pressing.plate.thickness)} if pressing.case.plate.material else {}
    port = {"plate.port": _length(pressing.port)} if pressing.port else {}
    settled = dict.fromkeys(("design.heights", "plate.channel_gamma"))
    return _corrugation_decisions(pressing, taper_name) | sheet | port | settled


def _corrugation_decisions(pressing: Pressing, taper_name: str) -> dict[str, Any]:
    if pressing.types:
        return {"plate.type": None, "plate.hot_type": pressing.types[0], "plate.cold_type": pressing.types[1]}
    assert pressing.shape is not None
    settings: dict[str, Any] = dict.fromkeys(("plate.height", "plate.area", "plate.slenderness", "plate.zones"))
    if pressing.zones:
        return settings | _as_catalogue_entry(pressing, pressing.shape, taper_name)
    for name, size in pressing.shape._asdict().items():
        settings[f"plate.{name}"] = size if name in ("angle", "gamma") else _length(size)
    return settings


def _as_catalogue_entry(pressing: Pressing, shape: Shape, name: str) -> dict[str, Any]:
    """Return the keys that state a tapered plate. It has no six sizes, so it becomes a catalogue plate of its own."""
    plate = pressing.plate
    zones = [
        {
            "length": _length(zone.hot.length),
            "diameter": _length(zone.hot.diameter),
            "section": _area(zone.hot.section / plate.units),
            "area": _area(zone.area / plate.units),
        }
        for zone in plate.zones
    ]
    entry = {
        "angle": shape.angle,
        "gamma": shape.gamma,
        "profile": pressing.case.plate.profile,
        "width": _length(shape.width),
        "pair_section": _area((plate.hot.section + plate.cold.section) / plate.units),
        "zone": zones,
    }
    settings: dict[str, Any] = dict.fromkeys(f"plate.{key}" for key in (*Shape._fields, "profile"))
    settings |= {"plate.type": name, f"catalogue.{name}": entry}
    ports = {"plate.port": plate.port, "plate.steam_port": plate.steam_port}
    return settings | {key: _length(diameter) for key, diameter in ports.items() if diameter}


def _length(metres: float) -> str | float:
    return units.write_quantity(metres, units.LENGTH)


def _area(square_metres: float) -> str | float:
    return units.write_quantity(square_metres, units.AREA)


def own_limit_notices(design: Design) -> Iterator[Notice]:
    """Yield a warning for each limit of our own that holds the design back."""
    for sentence, price in design.continuous.prices.own_limits:
        if price > _LEAST_SHADOW_PRICE:
            message = "{limit} Easing that by 1 % would save {price:.2g} % of the {objective}."
            objective = design.problem.case.design.objective
            yield Notice("own_limit_binds", message, limit=sentence, price=price, objective=objective)
    if not design.whole.is_settled:
        yield Notice(
            "own_limit_binds",
            "The model and the full simulation did not come to agree in the {most_rounds} rounds allowed. The design "
            "keeps every limit, but a slightly smaller one may too.",
            most_rounds=MOST_ROUNDS,
        )
    if design.problem.case.pack.passes == "best" and max(design.whole.packs[0].passes) == MOST_PASSES:
        yield Notice(
            "passes_at_limit",
            "The search ends at {most_passes} passes, and this design has as many. A longer plate, or two exchangers "
            "in series, may need less area.",
            most_passes=MOST_PASSES,
        )
