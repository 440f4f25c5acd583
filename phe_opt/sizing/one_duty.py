"""The design of a case with one duty, beside the options that it beat."""

from dataclasses import replace
from functools import partial

from phe_opt.case import design_space
from phe_opt.case.frames import Frame
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kind_of
from phe_opt.message import joined
from phe_opt.model.requirements import NOT_RATED, requirements_of
from phe_opt.physics.exchanger import Plate
from phe_opt.rating.notices import breach_of
from phe_opt.results.exchanger import Alternative, Result
from phe_opt.sizing.design import Design, best_of
from phe_opt.sizing.driver import Option, designs_over_passes
from phe_opt.sizing.explanation import explained
from phe_opt.sizing.frames.offers import Offer
from phe_opt.sizing.problem import design_problems, pass_choices
from phe_opt.solver.interface import Ipopt


def designs_for(
    case: Case, ipopt: Ipopt, frame: Frame | None = None, every_option: bool = True
) -> dict[Option, Design | None]:
    """Return the best design of each option. A case with several frames must be given one."""
    problems_for = partial(design_problems, case, frame=frame)
    return designs_over_passes(case, problems_for, pass_choices(case), ipopt, every_option)


def best_for(case: Case, ipopt: Ipopt, frame: Frame | None = None) -> Design | None:
    return best_of(designs_for(case, ipopt, frame, every_option=False).values())


def offer_for_one(case: Case, ipopt: Ipopt, frame: Frame) -> Offer | None:
    designs = designs_for(case, ipopt, frame)
    best = best_of(designs.values())
    return Offer([best], [1.0], best.whole.packs[0].plates, partial(result_for, designs, best, ipopt)) if best else None


def result_for(designs: dict[Option, Design | None], best: Design, ipopt: Ipopt) -> Result:
    """Return the result of the `best` design, with the other options that it beat."""
    case, result = best.problem.case, explained(best, ipopt)
    if best.problem.lead.layout.kinds:
        result = replace(result, alternatives=_other_mixes(designs, best))
    elif len(design_space.type_choices(case.plate)) > 1:
        result = replace(result, alternatives=_catalogue_plates(case, designs))
    elif best.problem.free_zones > 1:
        constant = next(design for (_, _, is_tapered), design in designs.items() if not is_tapered)
        gain = 1 - best.minimised / constant.minimised if constant else None
        result = replace(result, taper_gain=gain, alternatives=(alternative("best constant section", constant),))
    return kind_of(case).with_comparison(result, partial(_plate_and_pack, ipopt))


def _plate_and_pack(ipopt: Ipopt, case: Case) -> tuple[Plate, Pack] | None:
    design = best_for(case, ipopt)
    return (design.whole.pressing.plate, design.whole.packs[0]) if design else None


def alternative(label: str, design: Design | None) -> Alternative:
    if design is None:
        return Alternative(label, None, None)
    return Alternative(label, design.area, design.whole.packs[0].plates, design.cost)


def _other_mixes(designs: dict[Option, Design | None], best: Design) -> tuple[Alternative, ...]:
    others = []
    for (_, (kinds,), _), design in designs.items():
        names = [kind.name for kind in kinds]
        if design is not best:
            others.append(alternative(" + ".join(names) if len(names) > 1 else f"{names[0]} only", design))
    return tuple(others)


def _catalogue_plates(case: Case, designs: dict[Option, Design | None]) -> tuple[Alternative, ...]:
    """Return the designs of the catalogue plates, the best first."""
    options = []
    for (types, _, _), design in designs.items():
        option = alternative("/".join(dict.fromkeys(types or ())), design)
        options.append(option if design else replace(option, reason=_why_not_on_plate(case, types)))
    for types, fault in design_space.misfits(case).items():
        options.append(Alternative("/".join(types), None, None, reason=joined([fault, "."], "")))
    return tuple(sorted(options, key=lambda option: (option.area_m2 is None, option.cost or option.area_m2)))


def _why_not_on_plate(case: Case, types: design_space.TypeNames | None) -> str:
    """Return a sentence that says why this catalogue plate has no design."""
    plate = Pressing(case, types).plate
    for rule in requirements_of(case, ()):
        if rule.is_of_the_plate and not rule.is_met(case, plate):
            return breach_of(rule, case, plate, NOT_RATED).message
    low, high = map(int, case.pack.plates)
    each = f" in each of {plate.units:g} units" if plate.units > 1 else ""
    return f"No pack of {low} to {high} plates{each} meets the duty within the limits on its flows."
