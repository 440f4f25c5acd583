"""A campaign's history and warnings, added to the rating of its last day."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case.schema.sections import Case, has_own_growth_law
from phe_opt.duties.campaign.simulation import Campaign, watched_limits
from phe_opt.message import Notice
from phe_opt.physics.deposit import BLOCKED_GAP
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import pack_notices
from phe_opt.results.base import extend
from phe_opt.results.exchanger import Result
from phe_opt.results.fouling import CampaignResult, DepositProfile

_PROFILES = 4


def with_campaign(result: Result, campaign: Campaign) -> CampaignResult:
    case, snapshots = result.case, campaign.snapshots
    shown = dict.fromkeys(round(step * (len(snapshots) - 1) / _PROFILES) for step in range(1, _PROFILES + 1))
    result = with_notices(result, campaign_notices(case, campaign), first=True)
    # The clean pack may leave a correlation's range where the fouled one does not.
    # A warning that both states have, with other figures but in the same words, is shown for the last day only.
    told = {warning.message.wording for warning in result.warnings}
    of_clean_pack = pack_notices(case, snapshots[0].state)
    result = with_notices(result, (each for each in of_clean_pack if each.message.wording not in told))
    if result.cost and result.cost.annual is not None:
        pumping = "Pumping is priced at the pressure drops shown, for the whole year."
        result = replace(result, assumptions=(*result.assumptions, pumping))
    return extend(
        result,
        CampaignResult,
        history=campaign.history(),
        breaches=campaign.breaches(watched_limits(case)),
        limits=watched_limits(case),
        blocked=campaign.blocked,
        deposit=tuple(
            DepositProfile(side, snapshots[place].time, tuple(layer.tolist()))
            for place in shown
            for side, layer in zip(campaign.sides, snapshots[place].thickness, strict=True)
        ),
    )


def campaign_notices(case: Case, campaign: Campaign, is_fitted: bool = False) -> Iterator[Notice]:
    last = campaign.snapshots[-1]
    if campaign.blocked:
        gaps = {
            side: layer.max() / last.state.sides[side].channel.gap
            for side, layer in zip(campaign.sides, last.thickness, strict=True)
        }
        side = max(gaps, key=gaps.__getitem__)
        yield Notice(
            "channel_blocked",
            "The {side} channels are blocked after {time}: the deposit leaves {blocked_gap:.0%} of the gap. The "
            "history ends there, and its last pressure drops are rough: they depend on {model.cells}.",
            side=side,
            time=units.TIME.of(last.time),
            blocked_gap=BLOCKED_GAP,
        )
    if not all(last.state.sides[side].channel.law.uses_roughness for side in campaign.sides):
        yield Notice(
            "roughness_left_out", "This friction law has no roughness, so the fouled pressure drop is too low."
        )
    if is_fitted or has_own_growth_law(case):
        advice = "and has this case's own constants. Trust it less at flows and temperatures other than theirs."
    else:
        advice = (
            "and its preset constants are for one sugar factory's thin juice. "
            "Fit it to your plant's readings (phe-opt calibrate) before you rely on it."
        )
    yield Notice("growth_law_reconstructed", "The growth law is reconstructed, {advice}", advice=advice)
