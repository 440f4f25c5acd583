"""The rating of a case that states its plate and its pack."""

from dataclasses import replace

from phe_opt.case import design_space
from phe_opt.case.duty import entering_streams, refuse_outlets_out_of_range, states_duty
from phe_opt.case.packs import given_pack
from phe_opt.case.pressing import given_plate, given_pressing
from phe_opt.case.schema.sections import Case, deposit_laws
from phe_opt.case.steam import asks_steam_duty, entering_steam, resolve_steam_duty
from phe_opt.notice import Notice
from phe_opt.physics.exchanger import Plate
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.describe import achieved, describe, with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.rating.outlet_notices import free_outlet_notices
from phe_opt.rating.steam import describe_condenser
from phe_opt.results.exchanger import Result
from phe_opt.simulation.condenser import run_condenser
from phe_opt.simulation.pack import PackState, evaluate, run_free
from phe_opt.solver.interface import Ipopt


def rate_given_pack(case: Case, ipopt: Ipopt) -> Result:
    """`case` has one duty."""
    return with_given_sheet(_rate_condenser(case, ipopt) if case.hot.is_steam else _rate_liquids(case))


def _rate_condenser(case: Case, ipopt: Ipopt) -> Result:
    duty = resolve_steam_duty(case) if asks_steam_duty(case) else entering_steam(case)
    run = run_condenser(case, duty, given_pressing(case), given_pack(case), ipopt)
    result = describe_condenser(case, run, ipopt)
    return with_notices(result, broken_limits(result, run.pressing.plate, asks_steam_duty(case)), first=True)


def _rate_liquids(case: Case) -> Result:
    plate, pack, duty = given_plate(case), given_pack(case), entering_streams(case)
    free = run_free(plate, pack, duty)
    if not states_duty(case):
        refuse_outlets_out_of_range(free.duty)
        return describe_free_liquids(case, free)
    types = design_space.type_choices(case.plate)[0]
    result = describe(case, types, evaluate(plate, pack, duty), duty.correction(pack.passes))
    result = with_notices(replace(result, achieved=achieved(free)), free_outlet_notices(free.duty))
    return _with_case_notices(result, plate)


def describe_free_liquids(case: Case, free: PackState) -> Result:
    """`case` states the inlets and flows of `free`, and no duty."""
    types = design_space.type_choices(case.plate)[0]
    return _with_case_notices(describe(case, types, free, None, duty_stated=False), free.plate)


def _with_case_notices(result: Result, plate: Plate) -> Result:
    if deposit_laws(result.case):
        result = with_notices(
            result, [Notice("deposit_not_grown", "This is the clean pack; phe-opt foul grows its deposit.")]
        )
    return with_notices(result, broken_limits(result, plate, states_duty(result.case)), first=True)
