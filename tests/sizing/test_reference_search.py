"""The independent search with a material and a basis, and the least areas that are stored from it."""

import pytest

from scripts.references import store_reference_areas
from scripts.references.published import figures
from scripts.references.reference_design import WaterDuty, fractional_optima, random_pressed_duty
from scripts.references.reference_rules import BASES, MATERIALS, broken_rules, factors

CHECK_DESIGNS = [
    pytest.param(row, basis, id=f"{row['load'] / 1e3:.0f} kW, {row['heights']}, {basis}")
    for row in figures("plate-checks")["design"]
    for basis in row["areas"]
]
M6 = {"angle": 60, "pitch": 6.35e-3, "gaps": (2e-3, 2e-3), "thickness": 0.5e-3}
RERUN = "run python -m scripts.references.store_reference_areas"


@pytest.mark.slow
@pytest.mark.parametrize(("row", "basis"), CHECK_DESIGNS)
def test_the_search_meets_the_check_figures(row, basis):
    rules = {} if basis == "bare" else {"material": "316L", "design_pressures": (16, 16), "basis": basis}
    duty = WaterDuty(row["load"], row["hot"], row["cold"], row["drops"], row["heights"], **rules)
    best = fractional_optima(duty, starts=2, odd_channel=False)[0]
    assert best.area == pytest.approx(row["areas"][basis], rel=0.02 if basis in ("bare", "published") else 0.04)


def test_the_m6_keeps_the_rules_in_316l_at_16_barg():
    assert broken_rules("316L", 16e5, **M6) == []


@pytest.mark.parametrize(
    ("material", "pressure", "changes", "broken"),
    [
        # Φ is 1.215, and titanium takes 1.21.
        ("titanium", 16e5, {}, ["stretch"]),
        # 4π²·2·0.6 = 47.4 mm², and S² is 40.3 mm².
        ("316L", 16e5, {"thickness": 0.6e-3}, ["crest radius"]),
        # 3·220 MPa·sin 120°·(0.5/6.35)² = 35.4 bar.
        ("316L", 35e5, {}, []),
        ("316L", 36e5, {}, ["strength"]),
        ("316L", 16e5, {"gaps": (2.5e-3, 1.5e-3)}, ["hot gap over cold", "cold section", "least cold gamma"]),
        ("316L", 16e5, {"gaps": (1.6e-3, 2.4e-3)}, ["hot section", "least hot gamma"]),
        ("316L", 16e5, {"thickness": 0.45e-3}, ["standard sheet"]),
    ],
)
def test_each_broken_rule_is_named(material, pressure, changes, broken):
    assert broken_rules(material, pressure, **M6 | changes) == broken


def test_the_factors_are_held_level_outside_the_angles_of_the_evidence():
    assert factors("cautious", 14) == factors("cautious", 30) != factors("cautious", 31)
    assert factors("typical", 72) == factors("typical", 65) != factors("typical", 64)


def test_the_stored_areas_rest_on_the_packaged_lines():
    assert store_reference_areas.stored()["lines"] == store_reference_areas.lines(), RERUN


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 241])
def test_the_stored_areas_are_not_stale(seed):
    stored = store_reference_areas.stored_areas()[seed]
    assert stored is not None
    assert store_reference_areas.search(seed) == pytest.approx(stored, rel=1e-4), RERUN


def test_the_stored_designs_are_many_and_of_every_kind():
    duties = [random_pressed_duty(seed) for seed, area in store_reference_areas.stored_areas().items() if area]
    assert len(duties) >= 200
    assert {(duty.material, duty.basis) for duty in duties} == {(name, basis) for name in MATERIALS for basis in BASES}
    assert {duty.heights for duty in duties} == {"free", "equal", "balanced"}


def test_a_case_states_its_material_pressures_and_basis():
    duty = WaterDuty(1e5, (90, 60), (40, 70), (5e4, 5e4), material="304", design_pressures=(16, 6.5), basis="typical")
    case = duty.as_case()
    assert (case["plate"], case["model"]) == ({"material": "304"}, {"basis": "typical"})
    assert (case["hot"]["design_pressure"], case["cold"]["design_pressure"]) == ("16 barg", "6.5 barg")
