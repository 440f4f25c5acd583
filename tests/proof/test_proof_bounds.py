"""The bounds are true: against ratings in plain numbers, and against the independent search."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import PLATE, water_case

import phe_opt
from phe_opt.case.packs import packs_of
from phe_opt.model import requirements
from phe_opt.physics.geometry import END_PLATES
from phe_opt.physics.laws import correlations
from phe_opt.proof.bounding import bounded
from phe_opt.proof.enclosure import BoxRating
from phe_opt.proof.prove import prove
from phe_opt.proof.search import BranchAndBound
from phe_opt.proof.space import SURPLUS, TOLERANCE, WORKING, Boxes, Space, coordinate
from phe_opt.sizing.one_duty import best_for
from phe_opt.sizing.problem import design_problems
from phe_opt.solver.choice import choose_ipopt
from scripts.benchmarks.benchmark_proof import least_area_with_rounded_bend
from scripts.references.reference_design import least_area, random_duty, random_pressed_duty
from scripts.references.store_reference_areas import stored_areas

IPOPT = choose_ipopt("embedded")
VARIANTS = {
    **{name: {"model.correlation": name} for name in correlations()},
    "material": {"plate.material": "titanium", "hot.design_pressure": "25 barg", "model.basis": "typical"},
    "one height": {"design.heights": "equal", "model.basis": "cautious", "plate.profile": "triangular"},
    "balanced": {"design.heights": "balanced", "plate.port": "none", "design.margin": "15 %"},
    "oil": {"hot.fluid": "ISO VG 460", "model.heat_transfer": "karman", "heat_load": "50 kW"},
    "passes": {"pack.passes": [3, 3], "plate.port": "120 mm", "hot.connections": 2, "model.friction_factor": 1.4},
    "parallel": {"pack.direction": "parallel", "cold.fouling": "5e-5 m2*K/W", "model.heat_transfer_factor": 0.8},
    "shear": {"hot.shear_fouling": "0.003 Pa*m2*K/W", "cold.min_wall_shear": "90 Pa"},
    "ports": {"plate.port": ["30 mm", "200 mm"], "design.heights": "balanced"},
    "few plates": {"heat_load": "12 kW", "pack.plates": [3, 12]},
    "catalogue": {"plate.type": "M6"},
    "zones": {"plate.type": "four-zone", "heat_load": "30 kW"},
}


def place_of(space, pressing, pack):
    values = pressing.shape._asdict() if pressing.shape else {}
    values |= {"thickness": pressing.plate.thickness, WORKING: pack.plates - END_PLATES, SURPLUS: pack.surplus}
    values["port"] = pressing.port
    return np.array([coordinate(name, values[name]) for name in space.axes])


every_variant = pytest.mark.parametrize("name", VARIANTS)


def case_of(settings):
    return water_case((90, 55), (20, 40), settings=settings)


def boxes_around(places, space, generator):
    """From the whole space down to a point."""
    whole = space.whole()
    size = (whole.high - whole.low) * 10 ** generator.uniform(-4, 0.5, places.shape[1])
    size[:, ::10] = 0.0
    low, high = (places + sign * size * generator.random(places.shape) for sign in (-1, 1))
    return Boxes(np.maximum(low, whole.low), np.minimum(high, whole.high), np.full(places.shape[1], -np.inf))


@pytest.mark.slow
@every_variant
@np.errstate(all="ignore")
def test_sampled_packs_lie_inside_their_boxes_bounds(name):
    (problem,) = design_problems(case_of(VARIANTS[name]))
    space, point, generator = Space(problem), problem.lead, np.random.default_rng(0)
    whole = space.whole()
    designs = [space.design_near(generator.uniform(whole.low[:, 0], whole.high[:, 0])) for _ in range(150)]
    places = np.array([place_of(space, *design) for design in designs]).T
    boxes = boxes_around(places, space, generator)
    _, _, area, performance = BoxRating(space).rate(boxes)
    checks = [point.check(pressing, pack, IPOPT, None) for pressing, pack in designs]
    rated = [check.performance.by_name() | {"area": check.simulated.area} for check in checks]
    within = (places - (boxes.low + boxes.high) / 2) / ((boxes.high - boxes.low) / 2 + TOLERANCE)
    for figure, interval in (performance.by_name() | {"area": area}).items():
        values = np.array([each[figure] for each in rated])
        if isinstance(interval, float):
            assert (values == interval).all()
            continue
        # A rating settles its wall temperatures only to a millionth of a kelvin.
        found, values, tolerance = interval.logarithm, np.log(values), 1e-7 if figure == "area_ratio" else 0.0
        assert (found.low - tolerance <= values).all() and (values <= found.high + tolerance).all(), figure
        off_plane = np.abs(values - found.centre - (found.slopes * within).sum(axis=0))
        assert (off_plane <= found.error + tolerance).all() and np.median(found.error) < 0.01, figure


@pytest.mark.slow
@every_variant
def test_no_box_loses_the_optimum(name):
    """It lies on several limits, and the target is a hair above it, so any bound that is too high cuts it off."""
    design = best_for(case_of(VARIANTS[name]), IPOPT)
    space = Space(design.problem)
    place = place_of(space, design.whole.pressing, design.whole.packs[0])[:, None]
    boxes = boxes_around(np.tile(place, 400), space, np.random.default_rng(1))
    found = bounded(boxes, BoxRating(space).enclose(boxes), math.log(design.area) + 1e-9).boxes
    left = space.trimmed(found)
    assert left.number == 400 and (left.low - TOLERANCE <= place).all() and (place <= left.high + TOLERANCE).all()
    assert left.bound.max() == pytest.approx(math.log(design.area), abs=1e-9)
    assert left.bound.max() <= math.log(design.area)


@pytest.mark.slow
def test_the_open_boxes_always_hold_every_design(monkeypatch):
    monkeypatch.setattr("phe_opt.proof.search._MOST_BATCH", 200)  # so that some boxes have to wait
    (problem,) = design_problems(case_of({"plate.slenderness": [0.05, 100], "pack.plates": [3, 60]}))
    search, point, generator = BranchAndBound(problem), problem.lead, np.random.default_rng(2)
    space, whole = search.space, search.open
    sampled = (space.design_near(generator.uniform(whole.low[:, 0], whole.high[:, 0])) for _ in range(1500))
    checks = ((place_of(space, *design)[:, None], point.check(*design, IPOPT, None)) for design in sampled)
    designs = [(place, check.simulated.area) for place, check in checks if point.passes_check(check)]
    for _ in range(10):
        search.step(math.inf)
    assert len(designs) > 100 and search.open.number > 500
    for place, area in designs:
        holds_it = ((search.open.low - TOLERANCE <= place) & (place <= search.open.high + TOLERANCE)).all(axis=0)
        assert search.open.bound[holds_it].min(initial=math.inf) <= math.log(area)


@cache
def independent(seed, has_material):
    if has_material:
        return random_pressed_duty(seed), stored_areas()[seed]
    return random_duty(seed), least_area(random_duty(seed), starts=4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "has_material"), [(0, False), (4, False), (8, False), (1, True), (3, True), (50, True)]
)
def test_from_no_design_the_bound_closes_on_the_independent_area(seed, has_material):
    duty, area = independent(seed, has_material)
    result, proof = prove(phe_opt.load_case(duty.as_case()), None, IPOPT, gap=0.001, time_limit=600)
    assert proof.proven and 0.998 * area < proof.lower_bound_m2 <= area
    assert result.area_m2 == pytest.approx(area, rel=0.0015)


@pytest.mark.slow
def test_on_the_bend_of_a_basis_the_bound_is_that_of_the_rounded_bend():
    duty = random_pressed_duty(21)
    area = least_area_with_rounded_bend(duty)
    result, proof = prove(phe_opt.load_case(duty.as_case()), None, IPOPT, gap=0.001, time_limit=600)
    assert result.plate.angle_deg == pytest.approx(30, abs=0.5) and 0.998 * area < proof.lower_bound_m2 <= area


@pytest.mark.slow
def test_the_search_alone_never_confirms_a_poor_design():
    duty, area = independent(4, False)
    search = BranchAndBound(*design_problems(phe_opt.load_case(duty.as_case())))
    for _ in range(20):
        search.step(math.log(1.05 * area))
        assert search.open.number and search.bound <= math.log(area)
    assert search.bound > math.log(0.98 * area)


@pytest.mark.slow
def test_a_given_plate_has_the_bound_that_rating_every_pack_gives():
    plate = {f"plate.{key}": value for key, value in PLATE.items()} | {"heat_load": "250 kW"}
    accepted = []
    for pack in (pack for plates in range(3, 30) for pack in packs_of(plates, (1, 1))):
        rating = phe_opt.rate(case_of(plate | {"pack.plates": pack.plates, "pack.hot_channels": pack.hot_channels}))
        if rating.margin >= 0 and max(side.pressure_drop_Pa for side in rating.sides.values()) <= 50e3:
            accepted.append(rating.area_m2)
    result, proof = prove(case_of(plate), None, IPOPT, gap=0.001, time_limit=600)
    assert result.area_m2 == pytest.approx(min(accepted)) and proof.proven and proof.lower_bound_m2 <= min(accepted)


def test_a_limit_added_later_is_honoured_or_else_left_out(monkeypatch):
    case = case_of({})
    least = phe_opt.design(case)
    narrow = replace(
        requirements.MARGIN,
        end="high",
        offset=0.0,
        measure=lambda plate, performance: plate.hot.angle,
        value=lambda case: 20.0,
    )
    branching = replace(narrow, measure=lambda plate, performance: max(plate.hot.angle, 10.0))
    closes = []
    for added in (narrow, branching):
        monkeypatch.setattr(requirements, "REQUIREMENTS", [*requirements.REQUIREMENTS, added])
        search = BranchAndBound(*design_problems(case))
        for _ in range(8):
            search.step(math.log(1.05 * least.area_m2))
        closes.append(search.open.number == 0)
        monkeypatch.undo()
    assert closes == [True, False]
