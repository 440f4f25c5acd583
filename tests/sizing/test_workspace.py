"""A design is data: later work on the shared models cannot change it, and it depends on no earlier work."""

import pickle
from dataclasses import FrozenInstanceError, replace

import pytest
from kinds import KINDS
from pytest import approx
from support import CASES, EXAMPLES

import phe_opt
from phe_opt.sizing.explanation import rated_packs
from phe_opt.sizing.find import best_offers
from phe_opt.sizing.solving.optimum import Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.choice import choose_ipopt

IPOPT = choose_ipopt("embedded")


def design_of(case):
    return best_offers(case, IPOPT)[0].designs[0]


def figures_of(design):
    """All that a user would be told of it, and what the workspace makes of it now."""
    results = [result.to_dict() for result in rated_packs(design, IPOPT)]
    return results, design.limits, design.price, Workspace(IPOPT).area_and_minimised(design.continuous)


def test_designing_further_cases_leaves_each_earlier_design_unchanged():
    # All of these share one compiled model, as do the sizes that lose in each.
    changes = [{}, {"heat_load": "200 kW"}, {"plate.material": "titanium"}, {"hot.max_pressure_drop": "10 kPa"}]
    earlier = []
    for settings in changes:
        design = design_of(phe_opt.load_case(EXAMPLES / "design.toml", settings))
        earlier.append((design, figures_of(design)))
        assert all(figures_of(each) == figures for each, figures in earlier)
    assert len({design.area for design, _ in earlier}) == len(changes)
    for design, _ in earlier:
        assert design.continuous.pressing.shape.width == design.problem.frame.size.width


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        lambda: KINDS["material"].case({"cold.fluid": "PG25", "hot.fluid": "INCOMP::T66"}),
        lambda: KINDS["campaign"].case(),
        lambda: KINDS["condenser, catalogue"].case(),
        lambda: KINDS["duties, mix"].case(),
        lambda: phe_opt.load_case(CASES / "two-stage-heater.toml"),
    ],
    ids=["CoolProp", "campaign", "steam", "several mixed", "linked"],
)
def test_a_design_is_immutable_and_can_be_pickled(case):
    design = design_of(case())
    pickled = pickle.dumps(design)
    assert b"pyomo" not in pickled and b"casadi" not in pickled
    assert figures_of(pickle.loads(pickled)) == figures_of(design)
    with pytest.raises(FrozenInstanceError):
        design.continuous.objective = 0.0


def test_what_one_solve_holds_is_free_again_in_the_next():
    # A design for annual cost would choose its two drops freely, so their balance costs something.
    balanced = {"design.heights": "balanced", "design.objective": "annual cost", "hot.max_pressure_drop": "35 kPa"}
    case = KINDS["liquid"].case(balanced | {"plate.material": "316L"})
    design, workspace = design_of(case), Workspace(IPOPT)
    free, start = Setup(design.problem), design.problem.lead.usual_starts[0]
    before = workspace.solve(free, start)
    holds = {"thickness": 1e-3, "angle": 40.0, "most_plates": 20, "ignores_balance": True, "reserve": 0.01}
    for name, value in (holds | {"packs": (design.whole.packs[0].scaled(0.7),)}).items():
        held = workspace.solve(replace(free, **{name: value}), before)
        assert held.objective != approx(before.objective, abs=1e-6), name
        assert workspace.solve(free, start).values == before.values, name
