"""From a design to its results: each pack's rating, the limits that bind, and the case keys that state it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from phe_opt.case.design_space import Shape
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.fields import MOST_PASSES
from phe_opt.errors import SolverError
from phe_opt.message import Notice
from phe_opt.model.design_model import DesignModel
from phe_opt.model.plate_numbers import LONGEST_ZONE
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import Binding, Result
from phe_opt.sizing.choices import with_choices
from phe_opt.sizing.correction import MOST_ROUNDS
from phe_opt.sizing.design import Design
from phe_opt.solver.interface import Solution
from phe_opt.solver.limits import Limit, elasticities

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
    designs: list[Design]


class PricedLimits(NamedTuple):
    """Limits, the optimum that gives their shadow prices, and that optimum's share of the whole objective."""

    limits: Sequence[Limit]
    optimum: Solution
    share: float = 1.0


def rated_packs(design: Design, taper_name: str = "taper") -> list[Result]:
    """Each point's result. Its own figures are held against every limit once more."""
    whole, ipopt, results = design.whole, design.loaded.ipopt, []
    of_the_plate = plate_decisions(whole.pressing, taper_name)
    own_limits = list(own_limit_notices(design))
    for point, pack, check in zip(design.problem.points, whole.packs, whole.checks, strict=True):
        rating = point.describe(whole.pressing, check, ipopt)
        if broken := next(broken_limits(rating, check.plate, point.stream_requirements), None):
            raise SolverError(
                "The solver's answer failed its re-rating, so it is withheld. {cause}", cause=broken.message
            )
        solver = SolverInfo(ipopt.name, ipopt.version)
        rating = with_notices(rating, own_limits)
        if point.allowance:
            rating = replace(rating, assumptions=(_DESIGNED_AGAIN, *rating.assumptions))
        results.append(replace(rating, status="optimal", solver=solver, decided=of_the_plate | point.decisions(pack)))
    return results


def explained(design: Design) -> Result:
    """The result of a design for one duty."""
    (result,) = rated_packs(design)
    area, cost = design.continuous_figures()
    binding = binding_limits([PricedLimits(design.limits, design.continuous)])
    return with_choices(replace(result, binding=binding, continuous_area_m2=area, continuous_cost=cost), design)


def every_limit(parts: Iterable[PricedLimits]) -> list[Binding]:
    """Every limit with its elasticity, the largest first. A fixed value counts once."""
    by_key: dict[tuple[str, str], Binding] = {}
    for limits, optimum, share in parts:
        values = {limit.name: limit.value for limit in limits}
        for (key, end), elasticity in elasticities(limits, optimum).items():
            is_fixed = values.get((key, "low")) == values.get((key, "high"))
            bound = "fixed" if is_fixed else {"low": "min", "high": "max"}[end]
            earlier = by_key[key, bound].elasticity if (key, bound) in by_key else 0.0
            total = round(earlier + share * elasticity, 6) + 0.0  # adding zero turns -0.0 into 0.0
            by_key[key, bound] = Binding(key, total, bound, values[key, end])
    return sorted(by_key.values(), key=lambda entry: -abs(entry.elasticity))


def binding_limits(parts: Iterable[PricedLimits]) -> tuple[Binding, ...]:
    return tuple(entry for entry in every_limit(parts) if abs(entry.elasticity) > SMALLEST_ELASTICITY)


def plate_decisions(pressing: Pressing, taper_name: str = "taper") -> dict[str, Any]:
    """The case keys that state this plate."""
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
    """A tapered plate has no six sizes to state, so it becomes a catalogue plate of its own."""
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
    for components, sentence in _own_limits(design.loaded.model, design.problem.is_tapered):
        price = sum(abs(design.continuous.shadow_price(component)) for component in components)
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


def _own_limits(model: DesignModel, is_tapered: bool) -> Iterator[tuple[list[Any], str]]:
    plate = model.plate
    for name, ports in (("ports_fit", "two ports"), ("steam_port_fits", "the steam port and the coolant's")):
        if (constraint := plate.component(name)) is not None:
            yield [constraint], f"The plate is as narrow as it can be with {ports} side by side."
    if is_tapered:
        yield (
            list(plate.log_zone_length.values()),
            f"Each zone's length is kept within a factor of {LONGEST_ZONE:.2g} of the first zone's.",
        )
    for block in model.duties:
        yield from block.own_limits()
