import ht
import pytest
from pytest import approx
from support import BARE_STARTERS, as_built, constant_liquid

import phe_opt

MIXED = BARE_STARTERS / "example-mixed.toml"


def is_met(result):
    return result.margin >= 0 and max(result.hot.pressure_drop_Pa, result.cold.pressure_drop_Pa) <= 40e3


@pytest.fixture(scope="module")
def best():
    return phe_opt.design(phe_opt.load_case(MIXED))


@pytest.mark.slow
def test_the_mix_needs_fewer_plates_than_any_one_kind(best):
    assert [kind.kind for kind in best.channel_kinds] == ["H", "M"] and is_met(phe_opt.rate(as_built(best)))
    for angle in (30, 46, 62):
        assert best.plates < phe_opt.design(phe_opt.load_case(MIXED, {"plate.mix": None, "plate.angle": angle})).plates


@pytest.mark.slow
def test_no_smaller_mix_meets_the_duty(best):
    total = best.hot.channels - 1
    for hard in range(total + 1):
        for other in "ML":
            assert not is_met(
                phe_opt.rate(phe_opt.load_case(MIXED, {"pack.channels": {"H": hard, other: total - hard}}))
            )


def test_each_kind_is_an_exchanger_of_its_own_at_one_pressure_drop():
    free = {"heat_load": None, "plate.port": "none"}
    for side in ("hot", "cold"):
        free |= {f"{side}.outlet": None, f"{side}.flow": "12 kg/s", f"{side}.fluid": constant_liquid()}
    whole = phe_opt.rate(phe_opt.load_case(MIXED, free | {"pack.channels": {"H": 10, "M": 8, "L": 6}}))
    heat = 0
    for kind in whole.channel_kinds:
        own = {"plate.mix": None, "plate.angle": kind.angle_deg, "pack.plates": 2 * kind.hot_channels + 1}
        flows = {"hot.flow": f"{12 * kind.hot_flow_share} kg/s", "cold.flow": f"{12 * kind.cold_flow_share} kg/s"}
        part = phe_opt.rate(phe_opt.load_case(MIXED, free | own | flows))
        assert part.hot.pressure_drop_Pa == approx(whole.hot.pressure_drop_Pa, rel=1e-6)
        rate = 4000 * part.hot.flow_kg_s
        units = part.overall_coefficient_W_m2K * whole.area_m2 * kind.hot_channels / 24 / rate
        heat += rate * 45 * ht.effectiveness_from_NTU(units, 1.0, "counterflow")
    assert whole.heat_load_W == approx(heat, rel=1e-6)
    assert whole.by_channel.heat_load_W == approx(heat, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"plate.length": ["0.65 m", "1 m"], "plate.height": ["2.4 mm", "2.6 mm"], "design.margin": "5 %"},
        {"pack.passes": [2, 2], "plate.length": "300 mm", "hot.min_wall_shear": "10 Pa"},
    ],
)
def test_mixes_with_free_sizes_or_passes_meet_their_limits(settings):
    result = phe_opt.design(phe_opt.load_case(MIXED, settings))
    rated = phe_opt.rate(as_built(result))
    assert len(result.channel_kinds) == 2 and is_met(rated) and rated.margin >= result.case.design.margin


def test_one_kind_wins_where_mixing_buys_nothing():
    loose = {"hot.max_pressure_drop": "200 kPa", "cold.max_pressure_drop": "200 kPa"}
    result = phe_opt.design(phe_opt.load_case(MIXED, loose))
    assert [kind.kind for kind in result.channel_kinds] == ["H"] and phe_opt.rate(as_built(result)).margin >= 0


@pytest.mark.slow
def test_an_infeasible_mix_says_what_to_relax():
    with pytest.raises(phe_opt.InfeasibleError, match=r"pack\.plates"):
        phe_opt.design(phe_opt.load_case(MIXED, {"pack.plates": [3, 30]}))


def test_counts_that_disagree_are_refused():
    for key in ("pack.hot_channels", "pack.plates"):
        with pytest.raises(phe_opt.CaseError, match=key):
            phe_opt.load_case(MIXED, {"pack.channels": {"H": 15, "L": 15}, key: 10})
