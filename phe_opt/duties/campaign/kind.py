"""A growing deposit as a kind of duty. `rate` gives its clean pack, and `foul` its campaign."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from phe_opt.case.packs import Layout
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws
from phe_opt.duties.campaign.point import CampaignPoint
from phe_opt.duties.campaign.simulation import campaign_of, duration_of, watched_limits
from phe_opt.duties.kind import Designer
from phe_opt.duties.liquid.kind import Liquids, has_two_liquids
from phe_opt.duties.point import Point
from phe_opt.quantities import units
from phe_opt.rating.bases import DOES_NOT_RUN, from_liquids, with_bases_by
from phe_opt.results.exchanger import OnBasis, Result
from phe_opt.results.fouling import CampaignResult, UsualDesign
from phe_opt.solver.interface import Ipopt

_HIGHEST_FOULING = 0.02
_DEPOSIT_INPUTS = ("transport", "reaction", "removal", "conductivity")


class Fouling(Liquids):
    is_quick = compares_gap_rules = False
    inputs = ("campaign.duration",)
    no_design = "No design found that lasts the campaign."

    @staticmethod
    def claims(case: Case) -> bool:
        return has_two_liquids(case) and not case.plate.mix and bool(deposit_laws(case))

    def point(self, layout: Layout) -> Point[Any, Any]:
        return CampaignPoint(self.case, layout)

    def beyond_the_proof(self) -> Iterator[tuple[str, str, str]]:
        for side in deposit_laws(self.case):
            yield f"{side}.deposit", "a growing deposit", f"Give a fixed {side}.fouling in its place"

    def with_bases(self, result: Result, ipopt: Ipopt) -> Result:
        def last_day(case: Case) -> OnBasis:
            campaign = campaign_of(case)
            return DOES_NOT_RUN if campaign.blocked else from_liquids(result, campaign.snapshots[-1].state)

        return with_bases_by(last_day, result) if result.history else result

    def with_comparison(self, design: Result, designer: Designer) -> Result:
        assert isinstance(design, CampaignResult)
        return replace(design, usual_design=_usual_design(design, designer))

    def easier_cases(self) -> Iterator[dict[str, Any]]:
        yield {"campaign.duration": units.write_quantity(duration_of(self.case) / 4, units.TIME, digits=3)}

    @staticmethod
    def implied_inputs(case: Case) -> dict[str, float]:
        laws = deposit_laws(case).items()
        return {f"{side}.deposit.{name}": getattr(law, name) for side, law in laws for name in _DEPOSIT_INPUTS}


def _usual_design(result: CampaignResult, designer: Designer) -> UsualDesign | None:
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
    usual = designer(vary(case, settings))
    if usual is None:
        return None
    plate, pack = usual
    run = campaign_of(case, plate, pack)
    last_day = run.moment(run.snapshots[-1])
    return UsualDesign(all_resistance, pack.area(plate), pack.plates, last_day, run.breaches(watched_limits(case)))
