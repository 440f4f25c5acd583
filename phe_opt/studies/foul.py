"""`foul`: a pack through an operating campaign."""

from phe_opt import progress
from phe_opt.case import design_space
from phe_opt.case.duty import refuse_outlets_out_of_range
from phe_opt.case.keys import limits_a_drop
from phe_opt.case.parse import require
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.duties.campaign.result import with_campaign
from phe_opt.duties.campaign.simulation import campaign_of
from phe_opt.duties.choice import with_simulated_bases
from phe_opt.duties.liquid.result import describe_liquids
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.model.requirements import TWO_LIQUIDS
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.describe import with_input_notices, with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.results.fouling import CampaignResult
from phe_opt.solver.choice import choose_ipopt


@withholds_impossible
def foul(case: Case) -> CampaignResult:
    """Grow the case's deposits on its pack, at steady inlets and flows, through its campaign.

    Parameters
    ----------
    case : Case
        A case from `load_case` with one duty between two liquids. It gives the plate and the pack, each stream's inlet
        and flow, a `deposit` on at least one side, and `campaign.duration`. Its values carry their own units.

    Returns
    -------
    CampaignResult
        The rating of the pack on the last day that it reaches, in the units that end the names of the fields. `history`
        holds the heat load (W), the fouling resistance (m²·K/W), the pressure drops (Pa) and the outlets (°C) against
        time (s). `breaches` says when each limit on the load or on a pressure drop is first broken. `blocked` says
        whether the deposit closed a channel, which ends the history early. `deposit` holds the deposit's thickness (m)
        along the plate.

    Raises
    ------
    CaseError
        If the case lacks something that a campaign needs, has several duties, or has a clean pack that would freeze
        or boil a stream.
    InfeasibleError
        If a stream would lose all of its stated pressure.
    SolverError
        If the deposit's growth cannot be integrated, or if the result fails the check of its own physics.

    Examples
    --------
    The packaged starter is a juice heater that runs for 120 days. Its load falls below the limit in the seventh week.

    >>> import phe_opt
    >>> from importlib.resources import files
    >>> result = phe_opt.foul(phe_opt.load_case(files("phe_opt") / "examples/foul.toml"))
    >>> print(f"{result.history[0].heat_load_W / 1e6:.1f} MW clean, {result.heat_load_W / 1e6:.1f} MW fouled")
    1.5 MW clean, 1.2 MW fouled
    >>> breach = result.breaches[0]
    >>> print(f"{breach.input} is broken after {breach.time_s / 86_400:.0f} days")
    campaign.min_heat_load is broken after 43 days
    """
    require(case, "foul")
    progress.tell("Running the campaign")
    campaign = campaign_of(case)
    refuse_outlets_out_of_range(campaign.snapshots[0].state.duty)
    types = design_space.type_choices(case.plate)[0]
    first, last = (
        describe_liquids(case, types, campaign.snapshots[end].state, None, duty_stated=False, cross_checks=False)
        for end in (0, -1)
    )
    # Duty and pressure drop are followed through time; the other limits are hardest on the clean pack.
    other_limits = [requirement for requirement in TWO_LIQUIDS if not limits_a_drop(requirement.key)]
    broken_when_clean = broken_limits(first, given_plate(case), other_limits, duty_stated=False)
    result = with_campaign(with_notices(with_given_sheet(last), broken_when_clean), campaign)
    return with_input_notices(with_simulated_bases(result, choose_ipopt("embedded")), case, "foul")
