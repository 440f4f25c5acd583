"""Standard sizes: the choice among them, their price, and the warning for a shape that nobody builds."""

import math
import re
import tomllib
from functools import cache
from statistics import geometric_mean

import pytest
from kinds import KINDS
from support import EXAMPLES, as_built, codes, rating_case, sinusoid_only, water_case

import phe_opt
from phe_opt.case.frames import frames_of
from phe_opt.duties.liquid.point import LiquidPoint
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from scripts.references import reference_sizes
from scripts.references.published import DATA

REAL = {"plate.material": "316L", "model.basis": "typical", "design.margin": "10 %"}
STANDARD = {"plate.size": "standard"}
TWO_SIZES = {"plate.size": ["DN100", "DN150"], "pack.units": 1}
CHECKS = tomllib.loads((DATA / "size-checks.toml").read_text(encoding="utf-8"))["duty"]
STORED = tomllib.loads((DATA / "reference-sizes.toml").read_text(encoding="utf-8"))["price"]


def substation(settings=None):
    return phe_opt.load_case(EXAMPLES / "design.toml", settings)


def frame_of(result):
    return result.plate.size, result.units


@pytest.mark.slow
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check["load"])
def test_the_check_figures(check):
    pressures = dict.fromkeys(("hot.design_pressure", "cold.design_pressure"), check.get("pressure", "16 barg"))
    as_worked_out = sinusoid_only(check.get("highest_gamma", 0.6862)) | check.get("settings", {})
    settings = REAL | STANDARD | pressures | as_worked_out
    result = phe_opt.design(water_case(check["hot"], check["cold"], check["load"], check["drop"], settings))
    if "free_area_m2" in check:
        assert result.free_area_m2 == pytest.approx(check["free_area_m2"], rel=0.02)
    assert result.free_area_m2 <= result.area_m2
    assert result.by_channel.shortfall <= 0
    if check.get("falls_short_by_channel"):
        assert frame_of(result) == tuple(check["best"][0][:2])
        assert result.area_m2 == pytest.approx(check["best"][0][2], rel=0.02)
        assert phe_opt.design(phe_opt.load_case(result.case, {"model.flow": "even"})).by_channel.shortfall > 0
        return
    for entry, (size, units, area) in zip(result.shortlist, check["best"], strict=False):
        assert (entry.size, entry.units) == (size, units) and entry.area_m2 == pytest.approx(area, rel=0.02)
    assert result.plates == pytest.approx(check["plates"], rel=0.02)


@cache
def free_design(seed):
    return phe_opt.design(phe_opt.load_case(reference_sizes.random_duty(seed)))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, reference_sizes.DUTIES, 25))
def test_no_search_over_all_sizes_and_counts_finds_a_cheaper_unit(first):
    for seed in range(first, first + 25):
        result = find_design(phe_opt.load_case(reference_sizes.random_duty(seed), STANDARD), choose_ipopt("embedded"))
        price = reference_sizes.price_of(result, int(result.plate.size[2:]), result.units)
        assert price == pytest.approx(STORED[seed], rel=0.01), seed
        assert result.by_channel.shortfall <= 1e-4, seed


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_the_stored_prices_are_those_of_the_search(seed):
    assert reference_sizes.cheapest_unit(reference_sizes.random_duty(seed)).price == pytest.approx(STORED[seed], 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 4])
def test_without_a_margin_the_answer_passes_its_load_with_the_area_of_a_design_by_channel(seed):
    case = phe_opt.load_case(reference_sizes.random_duty(seed), STANDARD | {"design.margin": "0 %"})
    result = phe_opt.design(case)
    frame = {"plate.size": result.plate.size, "pack.units": result.units}
    by_channel, even = (
        phe_opt.design(phe_opt.load_case(case, frame | {"model.flow": flow})) for flow in ("by channel", "even")
    )
    assert result.by_channel.shortfall <= 0 < even.by_channel.shortfall
    assert result.area_m2 == pytest.approx(by_channel.area_m2, rel=0.01)
    assert "design.margin" not in [limit.input for limit in result.binding]


@pytest.mark.slow
def test_a_liquid_duty_that_shares_with_steam_passes_its_load_by_channel():
    liquid = {"fluid": "water", "max_pressure_drop": "50 kPa"}
    cold = liquid | {"inlet": "40 degC", "outlet": "70 degC"}
    hot_sides = (
        {"fluid": "steam", "pressure": "3 bara", "max_pressure_drop": "20 kPa"},
        liquid | {"inlet": "90 degC", "outlet": "60 degC"},
    )
    case = {"duty": [{"heat_load": "200 kW", "hot": hot, "cold": cold} for hot in hot_sides]}
    frame = {"plate.size": "DN65", "pack.units": 1, "plate.zones": 1, "design.share": "plate", "model.cells": 4}
    steam, liquids = phe_opt.design(phe_opt.load_case(case, frame)).duties
    assert steam.margin >= 0 and liquids.by_channel.shortfall <= 0
    assert "designed again" in " ".join(liquids.assumptions)


@pytest.mark.slow
def test_an_odd_shape_is_told_where_a_standard_unit_costs_much_less():
    shares = {seed: price / reference_sizes.price_of_free(free_design(seed)) for seed, price in enumerate(STORED)}
    costly = ["odd_shape" in codes(free_design(seed)) for seed, share in shares.items() if share < 0.5]
    fair = ["odd_shape" in codes(free_design(seed)) for seed, share in shares.items() if share > 0.8]
    assert min(len(costly), len(fair)) > 15
    assert sum(costly) >= 0.8 * len(costly) and sum(fair) <= 0.1 * len(fair)


def test_an_odd_shape_stands_above_the_figures_with_the_line_to_add():
    lines = str(phe_opt.design(water_case((46, 30), (5, 40), "367 kW", settings=REAL))).splitlines()
    assert lines[1].startswith("! This shape") and 'size = "standard"' in lines[1] and "Least area" in lines[2]


@pytest.mark.slow
def test_each_entry_is_the_design_of_its_size_at_its_price():
    prices = []
    shortlist = phe_opt.design(substation()).shortlist
    for entry in shortlist:
        alone = phe_opt.design(substation({"plate.size": entry.size.lower(), "pack.units": entry.units}))
        assert (alone.plates, alone.area_m2) == (entry.plates, pytest.approx(entry.area_m2))
        prices.append(reference_sizes.price_of(alone, int(entry.size[2:]), entry.units))
    assert [entry.relative_price for entry in shortlist] == pytest.approx([price / prices[0] for price in prices])
    assert len(prices) == 3 and prices == sorted(prices)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["purchase cost", "annual cost"])
def test_a_cost_is_least_among_all_sizes_and_counts(objective):
    settings = {"design.objective": objective, "plate.size": ["DN50", "DN65", "DN100", "DN150"], "pack.units": [1, 2]}
    result = phe_opt.design(substation(settings))
    frames = [("DN50", 2), ("DN65", 1), ("DN65", 2), ("DN100", 1), ("DN100", 2), ("DN150", 1)]
    costs = sorted(
        phe_opt.design(substation(settings | {"plate.size": size, "pack.units": units})).minimised
        for size, units in frames
    )
    assert [result.minimised * entry.relative_price for entry in result.shortlist] == pytest.approx(costs[:3])


def test_own_prices_scale_from_a_frame_of_dn100():
    result = phe_opt.design(substation({"cost.area_price": 100, "cost.frame_price": 5000, "pack.units": 2}))
    frame = 5000 * (int(result.plate.size[2:]) / 100) ** 1.72
    assert result.cost.purchase == pytest.approx(2 * 1.1 * (frame + 100 * result.plates * result.plate.area_m2))


@pytest.mark.slow
def test_a_frame_is_steel_whatever_its_plates():
    def frame_price(material, relative_price):
        result = phe_opt.design(substation({"plate.material": material, "plate.size": "DN100", "cost": {}}))
        sheets = result.plates * result.plate.area_m2 * result.plate.thickness_m / 0.5e-3
        return result.cost.purchase - relative_price * stainless_m2 * sheets

    stainless_m2 = 210 * 800 / 533
    assert [frame_price("316L", 1), frame_price("titanium", 1.6)] == pytest.approx([11 * stainless_m2] * 2)


def test_a_size_whose_ports_starve_its_channels_is_not_offered():
    fast_ports = {"pack.connection": "Z", "plate.max_port_velocity": "12 m/s", "model.flow": "even", "pack.units": 1}
    without_a_size = {"plate.size": None, "plate.width": "190 mm", "plate.port": "50 mm", "pack.plates": [3, 250]}
    assert "ports_starve_channels" in codes(phe_opt.design(substation(fast_ports | without_a_size)))
    result = phe_opt.design(substation(fast_ports | {"plate.size": ["DN50", "DN65", "DN100"]}))
    assert [entry.size for entry in result.shortlist] == ["DN65", "DN100"]


def test_only_the_winner_of_a_shortlist_is_described(monkeypatch):
    described, describe = [], LiquidPoint.describe
    monkeypatch.setattr(LiquidPoint, "describe", lambda *given: described.append(given[0].case) or describe(*given))
    result = phe_opt.design(substation())
    assert len(result.shortlist) == 3 and described == [result.case]


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"pack.hot_channels": 140}, {"pack.passes": [12, 12]}])
def test_a_size_that_holds_too_few_plates_for_the_stated_pack_is_left_out(settings):
    sizes = {"sizes.short": {"port": "100 mm", "width": "320 mm", "max_plates": 20}, "plate.size": ["short", "DN200"]}
    result = phe_opt.design(substation(settings | sizes | {"pack.units": 1}))
    assert [entry.size for entry in result.shortlist] == ["DN200"]


def test_the_calibrated_price_of_usual_units_agrees_with_the_published_law():
    """Frames that are half full of plates 2.5 times as long as wide, within the law's range of areas."""
    ratios = []
    for dn in (32, 50, 65, 100, 150, 200):
        width, most = reference_sizes.LADDER[dn]
        plate = {"plate.width": f"{width} mm", "plate.length": f"{2.5 * width} mm", "plate.port": f"{dn} mm"}
        case = rating_case(plate | {"pack.plates": most // 2, "cost": {}})
        sized = phe_opt.rate(phe_opt.load_case(case, {"plate.size": f"DN{dn}"}))
        ratios.append(sized.cost.purchase / phe_opt.rate(case).cost.purchase)
    assert geometric_mean(ratios) == pytest.approx(1, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("passes", TWO_SIZES),
        ("mix, free sizes", TWO_SIZES | {"plate.width": None, "plate.port": None}),
        ("campaign", {"plate.size": "DN150", "pack.units": [1, 2]}),
        ("condenser", {"plate.size": "DN300", "pack.units": [1, 2], "plate.height": ["2 mm", "10 mm"]}),
        ("duties", {}),
        ("duties, one exchanger", TWO_SIZES),
    ],
)
def test_every_kind_gets_a_size_that_its_saved_design_keeps(name, settings, tmp_path):
    result = phe_opt.design(KINDS[name].case(STANDARD | settings))
    width, most = reference_sizes.LADDER[dn := int(result.plate.size[2:])]
    assert (result.plate.width_m, result.plate.port_m) == pytest.approx((width / 1e3, dn / 1e3))
    assert result.plates <= most and result.plate.steam_port_m in (None, result.plate.port_m)
    phe_opt.save(result, tmp_path / "saved.toml")
    rated = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml"))
    assert frame_of(rated) == frame_of(result) and rated.area_m2 == pytest.approx(result.area_m2)
    assert rated.margin > -1e-3 and "setting_unused" not in codes(rated)


@pytest.mark.slow
def test_steam_passes_the_port_of_its_size_within_its_velocity():
    case = KINDS["condenser"].case({"plate.size": "DN300", "plate.zones": 1, "plate.height": ["2 mm", "10 mm"]})
    result = phe_opt.design(phe_opt.load_case(case, {"pack.units": [1, 2]}))
    assert result.units == 2 and result.hot.port_velocity_m_s <= 50


@pytest.mark.slow
def test_what_the_case_states_wins():
    result = phe_opt.design(substation({"plate.height": "5 mm", "plate.slenderness": [6, 7], "plate.width": "300 mm"}))
    assert (result.plate.size, result.plate.width_m, result.hot.height_m) == ("DN100", 0.3, 5e-3)
    assert result.plate.length_m >= 6 * 0.3
    crowded = phe_opt.design(substation({"plate.size": "DN65", "pack.plates": [320, 400], "pack.units": 1}))
    assert "frame_overfilled" in codes(crowded)


def tap_water(settings=None):
    """A duty whose least area in a DN32 would fill that frame's 120 plates."""
    return water_case((67, 23), (10, 53), "416 kW", "20 kPa", REAL | STANDARD | (settings or {}))


def room_on_the_tender_sheet(result, tmp_path):
    phe_opt.write_report(result, tmp_path / "sheet.html")
    row = (tmp_path / "sheet.html").read_text(encoding="utf-8").split("Room for more plates")[1].split("</tr>")[0]
    return "≥ 20" in row


ONE_DN32 = {"plate.size": "DN32", "pack.units": 1}
OWN_SIZE = {"sizes.P": {"port": "32 mm", "width": "110 mm", "max_plates": 120}, "plate.size": "P", "pack.units": 1}


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"pack.plates": [3, 300]}, OWN_SIZE])
def test_a_new_unit_keeps_the_room_that_its_tender_sheet_demands(settings, tmp_path):
    result = phe_opt.design(tap_water(settings))
    assert result.plate.port_m == 0.032 and 1.2 * result.plates <= 120
    assert room_on_the_tender_sheet(result, tmp_path) and "frame_overfilled" not in codes(result)
    assert ("pack.plates", 100) in [(limit.input, round(limit.value)) for limit in result.binding]
    assert "room for 20 % more, so it has at most 100" in " ".join(result.assumptions)
    assert tuple(phe_opt.load_case(result.case).pack.plates) == (3, 100)


@pytest.mark.slow
def test_a_count_that_is_stated_for_one_size_may_use_the_room_and_is_told_so(tmp_path):
    result = phe_opt.design(tap_water(ONE_DN32 | {"pack.plates": [3, 120]}))
    assert result.plates > 100 and "frame_overfilled" in codes(result)
    assert not room_on_the_tender_sheet(result, tmp_path)
    assert "DN32" not in [entry.size for entry in phe_opt.design(tap_water({"pack.plates": 110})).shortlist]


@pytest.mark.slow
def test_plates_that_are_added_to_a_saved_design_may_use_the_room(tmp_path):
    phe_opt.save(phe_opt.design(tap_water(ONE_DN32)), tmp_path / "unit.toml")
    more = {"pack.plates": None, "pack.hot_channels": None, "design.margin": "15 %"}
    result = phe_opt.design(phe_opt.load_case(tmp_path / "unit.toml", more))
    assert 100 < result.plates <= 120 and "frame_overfilled" not in codes(result)
    assert "taken to be installed" in " ".join(result.assumptions)


def test_a_brazed_unit_needs_no_room():
    assert tap_water({"plate.construction": "brazed", "plate.size": "DN25"}).pack.plates.high == 140


def test_a_size_of_ones_own_joins_the_ladder():
    own = {"sizes": {"P60": {"port": "60 mm", "width": "260 mm", "max_plates": 200}}}
    assert "P60" in [entry.size for entry in phe_opt.design(substation(own)).shortlist]
    result = phe_opt.design(substation(own | {"plate.size": "P60"}))
    assert (result.plate.width_m, result.plate.port_m) == (0.26, 0.06)
    assert phe_opt.rate(as_built(result)).plate.size == "P60"


def test_the_headline_claims_the_least_area_only_within_its_size():
    result = phe_opt.design(substation())
    assert min(entry.area_m2 for entry in result.shortlist) < result.area_m2
    assert "\nLeast area in the cheapest size: " in str(result) and "cheapest found" not in str(result)
    assert "cheaper_design" not in codes(result)
    assert "\nLeast area: " in str(phe_opt.design(substation({"plate.size": "DN65", "pack.units": 1})))


@pytest.mark.slow
def test_a_much_cheaper_design_than_that_of_the_least_area_is_named():
    """The covers of a brazed unit cost as much as ten plates, so a few long plates are dear."""
    settings = REAL | STANDARD | {"plate.construction": "brazed", "cost": {}, "cold.max_pressure_drop": "65 kPa"}
    case = water_case((69, 29), (8, 60), "634 kW", "50 kPa", settings)
    result = phe_opt.design(case)
    cheapest = phe_opt.design(phe_opt.load_case(case, {"design.objective": "purchase cost"}))
    saving = 1 - cheapest.cost.purchase / result.cost.purchase
    (warning,) = (each for each in result.warnings if each.code == "cheaper_design")
    assert saving > 0.03 and f"costs {100 * saving:.0f} % less" in warning.message
    assert f"{cheapest.plates} plates" in warning.message and "cheaper_design" not in codes(cheapest)


@pytest.mark.slow
def test_the_cost_of_balanced_gaps_is_their_price_against_free_gaps_in_any_size():
    """The ports of the cheapest frame lose too much of the larger flow's drop for the gaps to balance that."""
    case = water_case((90, 60), (40, 62), "300 kW", "30 kPa", REAL | {"plate.size": ["DN32", "DN50"], "cost": {}})
    free = phe_opt.design(case)
    balanced = phe_opt.design(phe_opt.load_case(case, {"design.heights": "balanced"}))
    share = balanced.cost.purchase / free.cost.purchase - 1
    (warning,) = (each for each in balanced.warnings if each.code == "balanced_costs_area")
    assert share > 0.01 and f"{share:.1%} more money" in warning.message and free.plate.size in warning.message


@pytest.mark.slow
@pytest.mark.parametrize(("cold_outlet", "size"), [(52, "DN100"), (58, "DN350")])
def test_neither_the_odd_channel_nor_creeping_flow_balances_the_drops(cold_outlet, size):
    """The cold flow is 2.5 or 1.7 times the hot one, which is more than gaps that can be pressed will balance."""
    settings = REAL | {"design.heights": "balanced", "plate.size": size, "pack.units": 1}
    with pytest.raises(phe_opt.InfeasibleError) as caught:
        phe_opt.design(water_case((90, 60), (40, cold_outlet), "300 kW", "30 kPa", settings))
    assert {"design.heights": "free"} in [option.settings for option in caught.value.relaxations]


@pytest.mark.slow
def test_a_real_plate_with_balanced_gaps_has_equal_channels_and_its_proof_closes():
    settings = REAL | {"design.heights": "balanced", "plate.size": "DN50", "pack.units": 1}
    result = phe_opt.design(water_case((90, 60), (40, 64), "300 kW", "30 kPa", settings), prove=True, time_limit=600)
    assert result.hot.channels == result.cold.channels and result.proof.proven
    assert result.hot.pressure_drop_Pa == pytest.approx(result.cold.pressure_drop_Pa, rel=1e-3)


def seawater_cooler(settings=None):
    """A duty that is cheapest in several units, whose plates are shorter and have wider ports than a free one's."""
    titanium = {"cold.fluid": "seawater", "plate.material": "titanium", "cold.max_pressure_drop": "30 kPa"}
    return water_case((42, 29), (24, 30), "13.5 MW", "50 kPa", REAL | STANDARD | titanium | (settings or {}))


@pytest.mark.slow
def test_a_plate_of_any_shape_may_have_the_units_and_the_proportions_of_the_sized_one():
    result = phe_opt.design(seawater_cooler({"plate.size": "DN250", "pack.units": 3}))
    one_free_unit = phe_opt.design(seawater_cooler({"plate.size": None}))
    assert result.free_area_m2 < 0.99 * result.area_m2 < one_free_unit.area_m2


@pytest.mark.slow
def test_where_several_units_win_the_best_single_one_is_listed_and_priced_in_the_headline():
    result = phe_opt.design(seawater_cooler({"cost": {}}))
    single = phe_opt.design(seawater_cooler({"cost": {}, "pack.units": 1}))
    assert [entry.units > 1 for entry in result.shortlist] == [True, True, True, False]
    assert (result.shortlist[-1].size, result.shortlist[-1].plates) == (single.plate.size, single.plates)
    more = re.search(rf"A single {single.plate.size} costs (\d+) % more", str(result).splitlines()[1])
    assert int(more[1]) == round(100 * (single.cost.purchase / result.cost.purchase - 1))


def test_a_range_of_units_needs_no_size():
    result = phe_opt.design(substation({"plate.size": None, "plate.port": "50 mm", "pack.units": [1, 3]}))
    assert [(entry.size, entry.units) for entry in result.shortlist] == [(None, 2), (None, 3)]


@pytest.mark.parametrize("size", ["standard", "DN65", "DN500"])
def test_a_catalogue_plate_has_its_size_already(size):
    result = phe_opt.design(substation({"plate.type": "M6M", "plate.size": size}))
    (warning,) = (each for each in result.warnings if "plate.size" in each.message)
    assert "a catalogue plate has its size already" in warning.message
    assert not result.shortlist and result.plate.size is None


def frame_price_in_m2(result):
    """The price of the frame alone, where a DN100 frame costs 11 and a square metre of sheet 0.5 mm thick costs 1."""
    return result.cost.purchase - result.plates * result.plate.area_m2 * result.plate.thickness_m / 0.5e-3


PRICED_IN_M2 = {"cost.area_price": 1, "cost.frame_price": 11, "pack.units": 1, "heat_load": "200 kW"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "name", "port"),
    [
        ({"plate.size": "DN40"}, "DN40", 40),
        ({"plate.size": "dn 125"}, "DN125", 125),
        ({"plate.port": "DN80"}, "DN80", 80),
        ({"plate.port": "3 in"}, "DN80", 76.2),
        ({"plate.port": ["75 mm", "88 mm"]}, "DN80", 80),
        ({"plate.size": "DN65", "plate.port": "80 mm"}, "DN80", 80),
        ({"plate.port": "25 mm"}, "DN25", 25),
        ({"plate.port": "40 mm", "plate.construction": "brazed"}, "DN40", 40),
    ],
)
def test_name_and_price_follow_the_real_port(settings, name, port):
    result = phe_opt.design(substation(PRICED_IN_M2 | settings))
    for each in (result, phe_opt.rate(as_built(result))):
        assert (each.plate.size, each.plate.port_m) == (name, pytest.approx(port / 1e3))
        assert frame_price_in_m2(each) == pytest.approx(reference_sizes.price(port, 1))


@pytest.mark.parametrize("dn", [40, 80, 125])
def test_a_size_on_request_follows_the_law_of_widths_and_is_not_standard(dn):
    assert substation({"plate.size": f"DN{dn}"}).plate.width.low == pytest.approx(0.318 * (dn / 100) ** 0.86, abs=5e-4)
    assert [frame.name for frame in frames_of(substation({"pack.units": 1}))] == [
        f"DN{each}" for each in reference_sizes.LADDER
    ]


@pytest.mark.slow
def test_a_wide_plate_does_not_get_the_price_of_a_narrow_frame():
    result = phe_opt.design(substation(PRICED_IN_M2 | {"plate.size": "DN32", "plate.width": "450 mm"}))
    assert frame_price_in_m2(result) == pytest.approx(reference_sizes.price(150, 1), rel=0.01)
    assert "wider than a usual DN32" in " ".join(result.assumptions)


@pytest.mark.slow
def test_a_sweep_chooses_the_size_at_each_point():
    points = phe_opt.sweep(substation(), {"heat_load": ["300 kW", "8 MW"]}).points
    designs = [phe_opt.design(substation({"heat_load": load})) for load in ("300 kW", "8 MW")]
    assert [(point["plate.size"], point["units"]) for point in points] == list(map(frame_of, designs))
    assert points[0]["plate.size"] != points[1]["plate.size"]


@pytest.mark.slow
def test_a_proof_and_a_model_are_of_the_size_shown():
    result = phe_opt.design(substation(), prove=True)
    assert result.proof.proven and "only: 1 × DN65;" in result.proof.coverage
    assert frame_of(phe_opt.solve(phe_opt.build_model(substation()))) == frame_of(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"heat_load": "900 MW"}, "4 × DN500, is stopped by its ports, which break plate.max_port_velocity"),
        ({"plate.size": "DN65", "pack.units": 1, "pack.plates": [3, 12]}, "1 × DN65, is stopped by pack.plates"),
    ],
)
def test_where_no_size_fits_the_limit_is_named_and_each_change_works(settings, words):
    with pytest.raises(phe_opt.InfeasibleError, match=words) as caught:
        phe_opt.design(substation(settings))
    assert caught.value.relaxations
    for option in caught.value.relaxations:
        assert math.isclose(
            phe_opt.design(substation(settings | option.settings)).area_m2, option.area_m2, rel_tol=1e-3
        )


@pytest.mark.parametrize(
    ("verb", "settings", "words"),
    [
        (phe_opt.design, {"plate.size": "DN90"}, r"plate\.size: 'DN90' is not a gasketed size.*DN65, DN80, DN100"),
        (phe_opt.design, {"plate.size": "DN65", "plate.construction": "brazed"}, "not a brazed size"),
        (phe_opt.design, {"plate.size": "P", "sizes.P.port": "60 mm"}, r"^sizes\.P\.width: is missing\.\n.*missing\.$"),
        (phe_opt.design, {"pack.units": 0}, r"pack\.units"),
        (phe_opt.rate, {}, r"plate\.size: needs one size"),
    ],
)
def test_a_wrong_size_is_named(verb, settings, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        verb(substation(settings))
