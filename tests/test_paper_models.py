"""The one-page models against the package and against the paper's equation (14)."""

import math

import pyomo.environ as pyo
import pytest
from paper_model import SIDES, Stream, paper_model, solve
from pytest import approx
from scipy.optimize import brentq
from unequal_heights import DUTIES, equal_heights, unequal_heights

import phe_opt
from scripts.references.published import case
from scripts.references.reference_design import WaterDuty, darcy
from scripts.references.reference_design import rate as reference_rate


def endless_pack(stated):
    """The package's own model, solved under the paper's assumptions."""
    model = phe_opt.build_model(stated)
    model.pack.idle_plates = 1  # every channel has two working walls
    model.pack.surplus.fix(0)
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    return model


def fixed_corrugation(duty, angle):
    plate = {"angle": angle, "gamma": 0.6, "height": "2.5 mm", "width": "213 mm", "length": ["0.1 m", "5 m"]}
    return phe_opt.load_case(duty.as_case(), {"plate": plate | {"port": "none"}})


def one_page(duty, angle):
    hot, cold = Stream(*duty.hot, duty.drops[0]), Stream(*duty.cold, duty.drops[1])
    return solve(paper_model(duty.load, hot, cold, angle, 0.6, 2.5e-3, 0.213, duty.fouling))


def assert_same_design(page, package):
    plate, duty = package.plate, package.duty
    pairs = [(page.area, package.area), (page.length, plate.length), (page.k, duty.overall_coefficient)]
    pairs += [(page.angle, plate.angle), (page.gamma, plate.gamma), (page.channels, package.pack.hot_channels)]
    for side in SIDES:
        pairs.append((page.height[side], plate.component(f"{side}_height")))
        pairs.append((page.velocity[side], duty.component(side).velocity))
        pairs.append((page.pressure_drop[side], duty.component(side).pressure_drop))
    assert [pyo.value(ours) for ours, _ in pairs] == approx([pyo.value(theirs) for _, theirs in pairs], rel=2e-4)


@pytest.mark.parametrize("angle", [30, 60])
def test_both_models_meet_the_root_of_equation_14(angle):
    duty = WaterDuty(620e3, (70, 30), (5, 60), (25e3, 25e3), ports=False)
    _, flow, (density, _, viscosity, _) = duty.streams[0]
    heat_capacity, required = 620e3 / flow / 40, 40 / duty.lmtd
    x2 = (0.3 * math.pi) ** 2
    fx = (1 + math.sqrt(1 + x2) + 4 * math.sqrt(1 + x2 / 2)) / 6

    def equation_14(w):
        channels, reynolds = flow / (density * w * 0.213 * 2.5e-3), density * w * 5e-3 / viscosity
        k = reference_rate(duty, [angle, 0.6, 1, 0.213, 2.5e-3, 2.5e-3], (channels, channels))[1]
        zones = 38 * darcy(reynolds, 65, 0.6) / darcy(2700, 65, 0.6)
        field = darcy(reynolds, angle, 0.6) * required * 0.85 * heat_capacity * w * density / (8 * k * fx)
        return w - math.sqrt(25e3 / density / (zones + field))

    root = brentq(equation_14, 0.05, 3)
    assert one_page(duty, angle).velocity["hot"].value == approx(root, rel=1e-4)
    assert pyo.value(endless_pack(fixed_corrugation(duty, angle)).duty.hot.velocity) == approx(root, rel=1e-4)


@pytest.mark.parametrize("angle", [30, 60])
@pytest.mark.parametrize(
    "duty",
    [
        WaterDuty(620e3, (70, 30), (5, 60), (25e3, 25e3)),
        # Equal end differences, fouling, and the cold side's limit binds.
        WaterDuty(2e6, (90, 60), (40, 70), (50e3, 20e3), fouling=1e-4),
    ],
)
def test_the_papers_model_gives_the_packages_answer(duty, angle):
    assert_same_design(one_page(duty, angle), endless_pack(fixed_corrugation(duty, angle)))


@pytest.mark.slow
@pytest.mark.parametrize("name", DUTIES)
@pytest.mark.parametrize(("heights", "build"), [("balanced", unequal_heights), ("equal", equal_heights)])
def test_the_model_of_two_heights_gives_the_packages_answer(name, heights, build):
    stated, page = case(f"tap-water-{name}", {"design.heights": heights}), solve(build(*DUTIES[name]))
    assert_same_design(page, endless_pack(stated))
    # A real pack has end plates and whole channels, which are worth about one plate.
    assert phe_opt.design(stated).area_m2 == approx(pyo.value(page.area), abs=page.plate_area.value)


@pytest.mark.parametrize("name", DUTIES)
def test_two_heights_use_both_pressure_drops_and_save_area(name):
    two, one = (solve(build(*DUTIES[name])) for build in (unequal_heights, equal_heights))
    assert [pyo.value(two.pressure_drop[side] / two.allowed_drop[side]) for side in SIDES] == approx([1, 1], rel=1e-5)
    assert pyo.value(two.area) < pyo.value(one.area)
