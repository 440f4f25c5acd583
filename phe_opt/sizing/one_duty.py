"""The design of a case with one duty, beside the options that it beat."""

from dataclasses import replace
from functools import partial
from typing import Any

from phe_opt.case import design_space
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws
from phe_opt.duties.campaign.simulation import campaign_of, watched_limits
from phe_opt.quantities import units
from phe_opt.results.exchanger import Alternative, Result
from phe_opt.results.fouling import CampaignResult, UsualDesign
from phe_opt.sizing.driver import Design, Option, best_of, designs_over_passes
from phe_opt.sizing.explanation import explained
from phe_opt.sizing.problem import pass_choices, problems_of
from phe_opt.solver.interface import Ipopt

_HIGHEST_FOULING = 0.02


def designs_for(case: Case, ipopt: Ipopt, every_option: bool = True) -> dict[Option, Design | None]:
    return designs_over_passes(case, partial(problems_of, case), pass_choices(case), ipopt, every_option)


def best_for(case: Case, ipopt: Ipopt) -> Design | None:
    return best_of(designs_for(case, ipopt, every_option=False).values())


def result_for(case: Case, designs: dict[Option, Design | None], best: Design) -> Result:
    result = explained(best)
    if case.plate.mix:
        result = replace(result, alternatives=_other_mixes(designs, best))
    elif len(design_space.type_choices(case.plate)) > 1:
        result = replace(result, alternatives=_catalogue_plates(designs))
    elif best.problem.free_zones > 1:
        constant = next(design for (_, _, is_tapered), design in designs.items() if not is_tapered)
        gain = 1 - best.minimised / constant.minimised if constant else None
        result = replace(result, taper_gain=gain, alternatives=(alternative("best constant section", constant),))
    if isinstance(result, CampaignResult):
        return replace(result, usual_design=_usual_design(result, best.loaded.ipopt))
    return result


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


def _catalogue_plates(designs: dict[Option, Design | None]) -> tuple[Alternative, ...]:
    """The best first."""
    options = [alternative("/".join(dict.fromkeys(types or ())), design) for (types, _, _), design in designs.items()]
    return tuple(sorted(options, key=lambda option: (option.area_m2 is None, option.cost or option.area_m2)))


def _usual_design(result: CampaignResult, ipopt: Ipopt) -> UsualDesign | None:
    """Designed for a fixed resistance on each fouling side, with no narrowing, and then run through the campaign."""
    case = result.case
    assert case.campaign is not None
    last_layers = {layer.side: layer.thickness_m for layer in result.deposit}
    settings: dict[str, Any] = dict.fromkeys(["campaign", *(f"{side}.deposit" for side in SIDES)])
    settings["pack.passes"] = [result.hot.passes, result.cold.passes]
    all_resistance = 0.0
    for side, law in deposit_laws(case).items():
        mean_thickness = sum(last_layers[side]) / len(last_layers[side])
        resistance = case.campaign.fixed_resistance or mean_thickness / law.conductivity
        with_stated = resistance + getattr(case, side).fouling
        if with_stated > _HIGHEST_FOULING:
            return None  # no case can state so much
        settings[f"{side}.fouling"] = units.write_quantity(with_stated, units.RESISTANCE)
        all_resistance += resistance
    usual = best_for(vary(case, settings), ipopt)
    if usual is None:
        return None
    (pack,) = usual.whole.packs
    run = campaign_of(case, usual.whole.pressing.plate, pack)
    last_day = run.moment(run.snapshots[-1])
    return UsualDesign(all_resistance, usual.area, pack.plates, last_day, run.breaches(watched_limits(case)))
