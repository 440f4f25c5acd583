import itertools

import pytest
from pytest import approx
from support import CASES

import phe_opt
from phe_opt.case.parse import single_duties
from scripts.benchmarks.sample_duties import substation_family
from scripts.references.published import case


def assert_every_duty_is_met(result, tmp_path):
    phe_opt.save(result, tmp_path / "saved.toml")
    rated = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml"))
    assert rated.area_m2 == approx(result.area_m2) and len(rated.duties) == len(result.duties)
    for duty in rated.duties:
        assert duty.margin >= 0 and duty.achieved.heat_load_W >= duty.heat_load_W
        assert all(side.pressure_drop_Pa <= side.max_pressure_drop_Pa for side in (duty.hot, duty.cold))


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"design.heights": "equal"}, {"plate": {"type": ["M6", "M6M"]}}])
@pytest.mark.parametrize("share", ["plate", "exchanger"])
def test_every_duty_is_met_and_none_beats_its_own_optimum(share, settings, tmp_path):
    family = case("plate-family", {"design.share": share} | settings)
    result = phe_opt.design(family)
    assert_every_duty_is_met(result, tmp_path)
    for duty, single in zip(result.duties, single_duties(family), strict=True):
        alone = phe_opt.design(single).area_m2
        assert duty.area_m2 >= alone * (1 - 1e-9) and duty.sharing_cost == approx(duty.area_m2 / alone - 1)
    assert len({(duty.plate, duty.hot.height_m, duty.cold.height_m) for duty in result.duties}) == 1
    assert result.area_m2 == approx(sum(w * d.area_m2 for w, d in zip((0.4, 0.25, 0.35), result.duties, strict=True)))
    assert share == "plate" or len({(duty.hot.channels, duty.cold.channels) for duty in result.duties}) == 1


@pytest.mark.slow
def test_the_shared_plate_beats_each_duty_s_own_plate_used_for_all():
    family = case("plate-family")
    singles, shared = single_duties(family), phe_opt.design(family)
    for own in map(phe_opt.design, singles):
        plate = {key: value for key, value in own.decided.items() if key.startswith("plate.")}
        plate |= {"plate.max_port_velocity": "20 m/s", "pack.plates": [3, 5000]}
        areas = [phe_opt.design(phe_opt.load_case(single, plate)).area_m2 for single in singles]
        assert shared.area_m2 < sum(w * area for w, area in zip((0.4, 0.25, 0.35), areas, strict=True))
    assert shared.continuous_area_m2 <= shared.area_m2 < 1.01 * shared.continuous_area_m2


@pytest.mark.parametrize("share", ["plate", "exchanger"])
def test_one_duty_is_a_plain_design(share):
    one = phe_opt.design(case("tap-water-parallel", {"duty": [{"weight": 40}], "design.share": share}))
    plain = phe_opt.design(case("tap-water-parallel"))
    assert (one.area_m2, one.plates, one.plate) == (plain.area_m2, plain.plates, plain.plate)


def test_one_exchanger_says_which_duty_sets_which_limit():
    result = phe_opt.design(case("plate-family", {"design.share": "exchanger"}))
    assert {"heat transfer", "hot.max_pressure_drop"} <= {limit for duty in result.duties for limit in duty.sets}
    for duty in result.duties:
        assert ("heat transfer" in duty.sets) == (duty.margin < 1e-3)
        assert ("hot.max_pressure_drop" in duty.sets) == (
            duty.hot.pressure_drop_Pa > 0.999 * duty.hot.max_pressure_drop_Pa
        )


def test_as_many_pressings_as_duties_costs_nothing():
    result = phe_opt.design(case("plate-family", {"design.plate_types": 3}))
    areas = [entry.area_m2 for entry in result.by_plate_types]
    assert areas[0] > areas[1] > areas[2] == approx(result.area_m2)
    assert [duty.sharing_cost for duty in result.duties] == [0, 0, 0]


@pytest.mark.slow
def test_two_pressings_for_many_duties(tmp_path):
    result = phe_opt.design(phe_opt.load_case(substation_family(9), {"design.plate_types": 2}))
    assert_every_duty_is_met(result, tmp_path)
    assert len({duty.plate for duty in result.duties}) == len({duty.pressing for duty in result.duties}) == 2
    assert result.area_m2 < 0.99 * result.by_plate_types[0].area_m2


@pytest.mark.slow
def test_a_large_family(tmp_path):
    result = phe_opt.design(phe_opt.load_case(substation_family(32)))
    assert_every_duty_is_met(result, tmp_path)
    assert result.area_m2 < 1.02 * result.continuous_area_m2


@pytest.mark.slow
def test_the_duty_at_fault_is_named():
    family = case("plate-family", {"duty.2.hot.max_pressure_drop": "0.01 Pa"})
    with pytest.raises(phe_opt.InfeasibleError, match="first stage") as caught:
        phe_opt.design(family)
    assert "space heating" not in str(caught.value)
    assert "duty.2.hot.max_pressure_drop" in set(itertools.chain(*(o.settings for o in caught.value.relaxations)))
    with pytest.raises(phe_opt.CaseError, match=r"duty\.3\.cold\.outlet.*cross.*space heating"):
        case("plate-family", {"duty.3.cold.outlet": "140 degC"})


@pytest.mark.slow
def test_duties_that_cannot_share_are_named_with_a_way_out():
    part_load = {"name": "night", "heat_load": "50 kW", "hot": {"min_wall_shear": "20 Pa"}}
    clash = case("district-heating", {"design.share": "exchanger", "duty": [{"name": "day"}, part_load]})
    with pytest.raises(phe_opt.InfeasibleError, match="'night' cannot share with 'day'") as caught:
        phe_opt.design(clash)
    assert phe_opt.design(phe_opt.load_case(clash, caught.value.relaxations[0].settings)).status == "optimal"


def test_duties_from_a_table(tmp_path, cli):
    rows = [line for line in (CASES / "duties.csv").read_text().splitlines() if "Impossible" not in line]
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "d.csv").write_text("\n".join(rows))
    (tmp_path / "sub" / "c.toml").write_text('duties = "d.csv"\n[design]\nshare = "plate"\n')
    document = cli("design", "sub/c.toml", "--json").json
    assert [duty["name"] for duty in document["duties"]] == ["School", "Clinic", "Substation 7", "Boiler house"]
    assert document["area_m2"] == approx(sum(duty["area_m2"] for duty in document["duties"]) / 4)
