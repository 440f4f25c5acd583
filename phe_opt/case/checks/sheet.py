"""The checks of what a case states about its sheet and about the basis of its correlation."""

import math
from collections.abc import Iterator

from phe_opt.case import design_space, sheet
from phe_opt.case.keys import is_stated
from phe_opt.case.schema.catalogue import PlateType
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, plate_types, stream_of
from phe_opt.errors import Problem
from phe_opt.message import joined
from phe_opt.physics import geometry
from phe_opt.quantities import units

_RULES_OF_PRESSING = (
    "plate.max_height_ratio",
    "plate.max_enlargement",
    "plate.min_crest_radius",
    "plate.channel_gamma",
)
_DESIGN_PRESSURES = ("hot.design_pressure", "cold.design_pressure")
_ADD_A_MATERIAL = 'needs plate.material. Add, for example, material = "316L" under [plate], or remove it.'


def sheet_problems(case: Case, is_for_design: bool) -> Iterator[Problem]:
    """Yield the faults of the case's material, sheet thickness and design pressures.

    For a design, also yield the stated sizes that break a rule of pressing.
    """
    thickness = case.plate.thickness
    if case.plate.material is None:
        # A brazed unit's design pressure is only passed on to its maker, so it needs no material.
        keys = _RULES_OF_PRESSING if case.plate.is_brazed else (*_RULES_OF_PRESSING, *_DESIGN_PRESSURES)
        yield from (Problem(key, _ADD_A_MATERIAL, absent=True) for key in keys if is_stated(case, key))
        if isinstance(thickness, Span) and not thickness.is_fixed:
            yield Problem("plate.thickness", f"is a pair, which {_ADD_A_MATERIAL}", absent=True)
        return
    choices = sheet.thickness_choices(case, None)
    if not choices:
        standard = joined(map(units.LENGTH.of, sheet.standard_sheets(case)))
        yield Problem(
            "plate.thickness",
            "holds none of the standard sheets, {standard}. Widen it, or give one value.",
            standard=standard,
        )
    elif not choices[0]:
        yield Problem("plate.thickness", "is zero, and such a sheet holds no pressure. Give a positive value.")
    for side in SIDES:
        stated, working = stream_of(case, side).design_pressure, sheet.working_pressure(case, side)
        if stated and stated < working * (1 - 1e-9):
            yield Problem(
                f"{side}.design_pressure",
                "is below the {side} stream's working pressure of {working}. Raise it.",
                side=side,
                working=units.GAUGE_PRESSURE.of(working),
            )
    for name, entry in _named_plates(case).items():
        if not (entry.angle and entry.gamma):
            message = f"{name!r} has no angle or no gamma, so the rules of plate.material cannot be checked. Add both."
            yield Problem(f"catalogue.{name}", message)
    if is_for_design:
        yield from _pressing_rule_problems(case)


def _named_plates(case: Case) -> dict[str, PlateType]:
    """Return the catalogue plates that the case names on either side. Unknown names are left out."""
    catalogue = plate_types(case)
    return {name: catalogue[name] for side in SIDES for name in case.plate.types(side) if name in catalogue}


def _pressing_rule_problems(case: Case) -> Iterator[Problem]:
    """Yield a problem for each stated size that breaks a rule of pressing, whatever the optimiser chooses."""
    material, max_enlargement = sheet.material_of(case), sheet.max_enlargement(case)
    assert material is not None

    def overstretch_clause(enlargement: float) -> str:
        stretch, limit = units.told_apart(units.NUMBER, enlargement, max_enlargement)
        return f"stretches the sheet by {stretch}, more than the {limit} that {material.name} can be pressed to"

    if case.plate.from_catalogue:
        entries = _named_plates(case).values()
        enlargements = [geometry.enlargement(entry.gamma, entry.profile) for entry in entries if entry.gamma]
        if enlargements and min(enlargements) > max_enlargement:
            yield Problem("plate.type", f"{overstretch_clause(min(enlargements))}. Take another plate or material.")
        return
    bounds, profile = design_space.shape_bounds(case), case.plate.profile
    least_enlargement = geometry.enlargement(bounds.gamma.low, profile)
    if least_enlargement > max_enlargement:
        yield Problem(
            "plate.gamma",
            f"{bounds.gamma.low:g} {overstretch_clause(least_enlargement)}. Lower it to "
            f"{math.floor(1000 * geometry.gamma_of(max_enlargement, profile)) / 1000:g} or less.",
        )
    hot, cold = bounds.hot_height, bounds.cold_height
    least_ratio = max(hot.low / cold.high, cold.low / hot.high)
    if least_ratio > case.plate.max_height_ratio * (1 + sheet.SAVED_ROUNDING):
        ratio, limit = units.told_apart(units.NUMBER, least_ratio, case.plate.max_height_ratio, 3)
        yield Problem(
            "plate.max_height_ratio",
            f"is {limit}, but one stated gap is {ratio} times the other. Bring the gaps closer, or raise it.",
        )


def basis_problems(case: Case, purpose: str) -> Iterator[Problem]:
    """Yield a problem if `model.basis` is stated with a correlation or with factors that contradict it.

    A basis says how an unknown plate is likely to depart from the generalised correlation. It therefore fits neither
    another correlation nor a plate whose factors the user knows.
    """
    model = case.model
    if model.basis == "published":
        return
    fix = f'Remove model.basis = "{model.basis}"'
    correlation = design_space.correlation_of(model)
    if "basis" not in correlation.settings:
        yield Problem("model.basis", f"belongs to the generalised correlation, not to {correlation.title}. {fix}.")
    elif purpose != "any" and (model.heat_transfer_factor, model.friction_factor) != (1, 1):
        yield Problem("model.basis", f"is not for a plate with factors of its own. {fix}, or the factors.")
