import math

import pytest
from iapws import IAPWS97
from support import ROOT, codes, constant_liquid, water_case

import phe_opt
from scripts.references.published import figures
from scripts.references.reference_quote import highest_k, quote_case

QUOTES = figures("plate-checks")["quote"]
M6, _, TOO_GOOD = QUOTES
STARTER = ROOT / "phe_opt" / "examples" / "check.toml"
each_quote = pytest.mark.parametrize("row", QUOTES, ids=lambda row: row["name"])
# The k that M6's duty needs on its area: 10 K at the hot end and 25 K at the cold one.
M6_NEEDS = 620e3 / 7.65 / (15 / math.log(2.5))


def checked(row=M6, settings=None):
    return phe_opt.check(phe_opt.load_case(quote_case(row), settings))


def claiming(k):
    return {"quote.overall_coefficient": f"{k} W/(m2*K)"}


def sheet(millimetres, barg):
    return {"plate.thickness": f"{millimetres} mm", "hot.design_pressure": f"{barg} barg"}


def eased(row):
    return row | {"drops": [1.05 * drop for drop in row["drops"]]}


def reasons(result):
    return [reason.code for reason in result.reasons]


def refused(settings):
    with pytest.raises(phe_opt.CaseError) as caught:
        checked(M6, settings)
    return {problem.key: problem.message for problem in caught.value.problems}


@each_quote
def test_the_real_quotes_are_plausible_and_the_overstated_one_is_not(row):
    assert checked(row).verdict == row["verdict"]


@pytest.mark.parametrize("row", QUOTES[:2], ids=lambda row: row["name"])
def test_the_check_figures_are_met_with_the_proportions_of_a_design(row, monkeypatch):
    monkeypatch.setattr("phe_opt.buying.quotes.best_plate.WIDEST_PORT", 0.3)
    result = checked(row, {"plate.slenderness": [1.5, 5]})
    # They rest on other lines, which differ from ours by up to 2 % on the film coefficient.
    assert result.typical.clean_coefficient_W_m2K == pytest.approx(row["best"], rel=0.02)


@pytest.mark.slow
@each_quote
@pytest.mark.parametrize(("material", "millimetres", "barg"), [("316L", 0.4, 6), ("titanium", 0.7, 10)])
def test_the_best_k_is_that_of_the_independent_search(row, material, millimetres, barg):
    result = checked(row, sheet(millimetres, barg) | {"plate.material": material, "quote.passes": [1, 1]})
    for basis in ("typical", "hopeful"):
        rest = basis, millimetres / 1e3, material
        best, expected = getattr(result, basis), highest_k(row, *rest) or highest_k(eased(row), *rest)
        assert (best.clean_coefficient_W_m2K if best else 0) == pytest.approx(expected or 0, rel=2e-3)


def test_a_silent_quote_gets_the_proportions_of_real_plates_and_is_told_so():
    result = checked(TOO_GOOD)
    best = result.typical
    assert (best.thickness_m, best.port_m / best.width_m, best.length_m / best.width_m) == pytest.approx(
        (4e-4, 0.43, 1), 1e-4
    )
    assert all(words in " ".join(result.assumptions) for words in ("316L", "0.4 mm", "0.43", "quote.passes"))
    assert any(limit.input == "plate.slenderness" and limit.is_assumed for limit in best.binding)


@pytest.mark.parametrize("row", QUOTES[:2], ids=lambda row: row["name"])
def test_the_real_m6_is_plausible_and_a_design_pressure_only_raises_a_question(row):
    real, strong = checked(row, sheet(0.5, 10)), checked(row, sheet(0.5, 60))
    assert real.verdict == strong.verdict == "plausible" and real.typical == strong.typical
    assert "strength_in_question" in reasons(strong) and "strength_in_question" not in reasons(real)


def test_the_caveat_stands_only_under_plausible():
    assert "no guarantee" in checked().caveat and "no guarantee" in str(checked())
    assert not checked(TOO_GOOD).caveat and "no guarantee" not in str(checked(TOO_GOOD))


def test_two_units_are_judged_as_one_on_half_the_duty():
    doubled = checked(M6, {"pack.units": 2, "heat_load": "1240000.0 W", "quote.area": "15.3 m2"})
    assert doubled.typical.clean_coefficient_W_m2K == pytest.approx(checked().typical.clean_coefficient_W_m2K, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"pack.passes": [2, 2], "cold.outlet": "82 degC", "hot.outlet": "48 degC"},
        {"pack.passes": [1, 2], "hot.outlet": "78 degC"},
        {"cold.fouling": "5e-5 m2*K/W", "plate.material": "titanium", "hot.design_pressure": "16 barg"},
        {"cold.shear_fouling": "3.5e-3 Pa*m2*K/W"},
        {"hot.fluid": constant_liquid(2000, 8), "model.heat_transfer": "karman"},
    ],
    ids=["plain", "two passes", "unequal passes", "fouled titanium", "shear fouling", "oil"],
)
def test_our_own_design_is_a_plausible_quote(settings):
    usual = {"plate.material": "316L", "model.basis": "typical", "design.margin": "10 %"}
    usual |= {"plate.thickness": "0.6 mm", "cold.design_pressure": "10 barg"}
    design = phe_opt.design(water_case((90, 60), (40, 70), settings=usual | settings))
    quote = {
        "plates": design.plates,
        "area": f"{design.area_m2} m2",
        "hot_pressure_drop": f"{design.hot.pressure_drop_Pa} Pa",
        "cold_pressure_drop": f"{design.cold.pressure_drop_Pa} Pa",
        "overall_coefficient": f"{design.clean_coefficient_W_m2K} W/(m2*K)",
        "passes": [design.hot.passes, design.cold.passes],
    }
    result = phe_opt.check(phe_opt.load_case(design.case, {"quote": quote}))
    assert result.verdict == "plausible"
    if "cold.shear_fouling" not in settings:  # that is taken from the best plate, which is not this one
        assert result.margin == pytest.approx(design.margin, abs=2e-3)
    # The search has wider ports and squatter plates than the design had.
    assert 1 <= result.typical.overall_coefficient_W_m2K / design.overall_coefficient_W_m2K < 1.15
    assert ("evidence_is_for_water" in codes(result)) == ("hot.fluid" in settings)


def test_drops_just_below_the_least_that_a_given_port_allows_are_eased():
    """A port of 40 mm loses 1.3 velocity heads, and no plate can make up for that."""
    in_the_port = 1.3 * (3.706 / (math.pi / 4 * 0.04**2)) ** 2 / (2 * 988.4)
    result = checked(M6, {"plate.port": "40 mm", "quote.hot_pressure_drop": f"{in_the_port:.1f} Pa"})
    assert "drops_eased" in codes(result) and result.typical.hot_pressure_drop_Pa < 1.051 * in_the_port


def test_the_verdict_turns_at_five_per_cent_over_typical_and_at_hopeful():
    typical, hopeful = (highest_k(M6, basis) for basis in ("typical", "hopeful"))
    claims = (1.04 * typical, 1.06 * typical, 0.99 * hopeful, 1.01 * hopeful)
    verdicts = [checked(M6, claiming(k) | {"quote.passes": [1, 1]}).verdict for k in claims]
    assert verdicts == ["plausible", "optimistic", "optimistic", "implausible"]


@pytest.mark.slow
def test_unstated_passes_favour_the_vendor():
    slow = {"heat_load": "60 kW"}
    silent, single = checked(M6, slow), checked(M6, slow | {"quote.passes": [1, 1]})
    assert silent.typical.passes[0] > 1
    assert silent.typical.clean_coefficient_W_m2K > single.typical.clean_coefficient_W_m2K


def test_without_a_k_the_one_that_the_duty_needs_is_judged():
    no_k = {"quote.overall_coefficient": None}
    result = checked(M6, no_k)
    assert (result.verdict, result.margin) == ("plausible", None)
    assert result.needed_coefficient_W_m2K == pytest.approx(M6_NEEDS)
    assert checked(TOO_GOOD, no_k).verdict == "implausible"
    assert reasons(checked(M6, no_k | {"cold.fouling": "1e-3 m2*K/W"}))[0] == "fouling_too_high"


def test_fouling_comes_off_the_margin():
    result = checked(M6, {"cold.fouling": "5e-5 m2*K/W"})
    assert result.margin == pytest.approx(1 / (1 / 5598 + 5e-5) / M6_NEEDS - 1)
    assert (result.verdict, reasons(result)[0]) == ("inconsistent", "duty_not_met")


def test_the_buyers_own_limits_are_reasons_but_change_no_verdict():
    result = checked(M6, {"design.margin": "20 %", "hot.max_pressure_drop": "20 kPa"})
    assert result.verdict == "plausible" and {"margin_not_met", "pressure_drop_exceeded"} <= set(reasons(result))


def test_an_open_heat_balance_is_a_verdict_here_and_a_fault_elsewhere():
    limits = {"hot.max_pressure_drop": "50 kPa", "cold.max_pressure_drop": "50 kPa"}
    case = phe_opt.load_case(quote_case(M6), {"hot.flow": "4.2 kg/s"} | limits)
    result = phe_opt.check(case)
    assert (result.verdict, reasons(result)) == ("inconsistent", ["heat_balance_open"])
    carried = 4.2e3 * (IAPWS97(P=1.0, T=343.15).h - IAPWS97(P=1.0, T=303.15).h)
    assert result.heat_loads_W == pytest.approx({"stated": 620e3, "hot": carried}, rel=1e-4)
    with pytest.raises(phe_opt.CaseError, match="heat balance"):
        phe_opt.design(case)


def test_end_plates_are_taken_off_where_the_quote_shows_them():
    all_53 = {"quote.area": "7.95 m2"}
    counted = checked(M6, all_53 | {"quote.plate_area": "0.15 m2"})
    assert counted.counts_end_plates and counted.area_m2 == pytest.approx(7.65)
    assert counted.margin == pytest.approx(5598 / M6_NEEDS - 1)
    suspected = checked(M6, all_53)
    assert "end_plates_suspected" in reasons(suspected) and suspected.area_m2 == 7.95
    assert checked(M6, {"quote.plate_area": "0.15 m2"}).counts_end_plates is False
    assert checked(M6, {"quote.plate_area": "0.20 m2"}).verdict == "inconsistent"


def test_passes_that_cannot_reach_the_temperatures_are_inconsistent():
    result = checked(M6, {"quote.passes": [1, 2]})
    assert (result.verdict, reasons(result)) == ("inconsistent", ["passes_cannot_reach"])


@pytest.mark.slow
def test_drops_that_no_plate_keeps_are_a_verdict():
    row = TOO_GOOD | {"drops": [500.0, 500.0]}
    assert highest_k(eased(row), "hopeful") is None
    result = checked(row)
    assert (result.verdict, reasons(result)[0], result.hopeful) == ("implausible", "no_plate_keeps_drops", None)
    assert "plate.port" in result.warnings[0].message
    assert checked(TOO_GOOD, {"plate.port": "none"}).hopeful.port_m is None


def test_a_catalogue_plate_in_the_case_is_not_taken_for_the_vendors():
    result = checked(M6, {"plate.type": "M6M", "model.basis": "cautious"})
    assert "setting_unused" in codes(result) and result.typical == checked().typical


@pytest.mark.parametrize(
    ("settings", "key", "words"),
    [
        ({"quote.plates": None, "quote.plate_area": "9 m2"}, "quote.plate_area", "all plates"),
        ({"quote.area": "0.01 m2"}, "quote.area", "all plates and units"),
        ({"quote.plates": 5, "quote.passes": [4, 4]}, "quote.passes", "too few channels"),
        ({"hot.pressure": "2 bar", "quote.hot_pressure_drop": "3 bar"}, "quote.hot_pressure_drop", "below"),
        ({"hot": {"fluid": "steam", "pressure": "2 bar"}}, "hot.fluid", "condensation"),
        ({"cold.deposit": "thin juice"}, "cold.deposit", "cold.fouling"),
        ({"duty": [{"name": "winter"}]}, "duty", "one duty"),
        ({"heat_load": None}, "heat_load", "not determined"),
    ],
)
def test_what_cannot_be_checked_is_refused_with_the_reason(settings, key, words):
    assert words in refused(settings)[key]


def test_the_command_lists_every_fault_at_once(cli):
    outcome = cli("check", STARTER, "--json", "--set", "quote.plates=many", "--set", "cold.deposit=thin juice")
    assert outcome.code == 2
    assert {problem["input"] for problem in outcome.json["problems"]} == {"quote.plates", "cold.deposit"}


def test_the_command_gives_text_json_and_a_report(cli, tmp_path):
    assert cli("check", STARTER, "--json").json == phe_opt.check(phe_opt.load_case(STARTER)).to_dict()
    outcome = cli("check", STARTER, "--units", "us", "--report", "r.html", "--set", "name=<b>Acme</b>")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for text in (outcome.out, page):
        assert "Verdict: implausible" in text
        assert "1585" in text and "W/(m" not in text.partition("Assumed")[0]  # 9000 W/(m²·K) in US units
    assert outcome.code == 0 and "<svg" in page and "<b>Acme" not in page
    assert "inconsistent" in cli("check", STARTER, "--set", "hot.flow=9 kg/s", "--report", "open.html").out


@pytest.mark.slow
def test_an_executable_gives_the_same_best_plate(executable):
    case = phe_opt.load_case(quote_case(M6), sheet(0.4, 6) | {"quote.passes": [1, 1]})
    ours, theirs = (phe_opt.check(case, solver).typical for solver in ("embedded", executable))
    assert theirs.clean_coefficient_W_m2K == pytest.approx(ours.clean_coefficient_W_m2K, rel=1e-4)


def test_a_quote_does_not_change_a_design():
    plain = water_case((70, 30), (5, 60), "620 kW")
    with_quote = phe_opt.load_case(plain, {"quote": quote_case(M6)["quote"]})
    found, expected = phe_opt.design(with_quote).to_dict(), phe_opt.design(plain).to_dict()
    assert found["warnings"].pop()["code"] == "setting_ignored" and found == expected


def test_a_liquid_by_assumption_is_warned_of_above_the_verdict(cli):
    starter = ROOT / "phe_opt" / "examples" / "check.toml"
    text = cli("check", starter, "--set", "hot.fluid=R134a", "--set", "hot.flow=").out
    assert "Give the hot working pressure (hot.pressure)" in " ".join(text.partition("Verdict:")[0].split())


def test_a_range_that_only_the_best_plate_leaves_is_told_apart_from_one_that_the_liquid_leaves():
    oil = {"hot.fluid": constant_liquid(2000, 30), "hot.flow": None, "quote.hot_pressure_drop": "80 kPa"}
    result = phe_opt.check(phe_opt.load_case(STARTER, oil | {"model.heat_transfer": "reynolds", "plate.angle": 70}))
    is_of_the_plate = {each.code: each.message.startswith("In the best plate found") for each in result.warnings}
    assert is_of_the_plate["angle_out_of_range"] and not is_of_the_plate["prandtl_far_from_water"]


@pytest.mark.parametrize("plates", [62, None])
def test_only_a_quoted_count_of_plates_can_give_uneven_passes(plates):
    drops = {"quote.hot_pressure_drop": "80 kPa", "quote.cold_pressure_drop": "80 kPa"}
    result = phe_opt.check(phe_opt.load_case(STARTER, drops | {"quote.plates": plates, "quote.passes": [2, 2]}))
    assert ("uneven_passes" in codes(result)) == bool(plates)


@pytest.mark.slow
def test_a_printed_margin_is_judged_by_the_k_that_it_claims():
    without_k = {"quote.overall_coefficient": None, "design.margin": "20 %"}
    modest, boastful = (checked(M6, without_k | {"quote.margin": margin}) for margin in ("12.0 %", "200 %"))
    assert (modest.verdict, boastful.verdict) == ("plausible", "implausible")
    assert f"claims a clean k of {1.12 * M6_NEEDS:.0f} W" in " ".join(reason.message for reason in modest.reasons)
    assert "margin_not_met" in reasons(modest)


@pytest.mark.slow
def test_a_printed_margin_is_held_against_the_quoted_k_before_fouling():
    own = 100 * (5598 / M6_NEEDS - 1)
    true, inflated = (
        checked(M6, {"quote.margin": f"{margin:.1f} %", "hot.fouling": "1e-5 m2*K/W"}) for margin in (own, own + 10)
    )
    assert "margin_overstated" not in reasons(true)
    assert (inflated.verdict, reasons(inflated)[0]) == ("inconsistent", "margin_overstated")
