"""Quotes that lack figures, that are rounded, or that lie beyond the published plates."""

from collections import Counter
from itertools import combinations

import pytest
from pytest import approx

import phe_opt
from scripts.references.published import figures
from scripts.references.reference_quote import highest_k, quote_case
from scripts.references.true_quotes import true_quotes

M6, _, TOO_GOOD = figures("plate-checks")["quote"]
DROPS = ("hot_pressure_drop", "cold_pressure_drop")
ROUNDED = {
    "heat_load": "155 kW",
    "hot": {"fluid": "water", "inlet": "52 C", "outlet": "22 C", "flow": "1.2 l/s"},
    "cold": {"fluid": "water", "inlet": "6 C", "outlet": "15 C", "flow": "4.1 l/s"},
    "quote": {"plates": 13, "area": "2.42 m2", "overall_coefficient": "3500 W/(m2*K)"}
    | {"hot_pressure_drop": "4 kPa", "cold_pressure_drop": "40 kPa"},
}
OIL_COOLER = {
    "heat_load": "200 kW",
    "hot": {"fluid": "ISO VG 68", "inlet": "70 C", "outlet": "50 C"},
    "cold": {"fluid": "water", "inlet": "25 C", "outlet": "35 C"},
    "quote": {
        "plates": 81,
        "area": "20 m2",
        "hot_pressure_drop": "50 kPa",
        "cold_pressure_drop": "30 kPa",
        "passes": [1, 1],
    },
}


def checked(case, settings=None):
    return phe_opt.check(phe_opt.load_case(case, settings))


def without(row, *names, settings=None):
    return checked(quote_case(row), {f"quote.{name}": None for name in names} | (settings or {}))


@pytest.mark.slow
@pytest.mark.parametrize(
    "missing",
    [each for count in (1, 2, 4, 5) for each in combinations(quote_case(M6)["quote"], count)],
    ids=" ".join,
)
def test_a_true_quote_is_never_accused_for_what_it_lacks_and_that_is_asked_for(missing):
    result = without(M6, *missing, settings={"quote.passes": [1, 1]})
    can_be_judged = not set(DROPS) & set(missing) and not {"area", "overall_coefficient"} <= set(missing)
    assert result.verdict == ("plausible" if can_be_judged else "undecided")
    words = {"plates": "number of plates", "area": "heat-transfer area", "overall_coefficient": "clean k"}
    assert all(words.get(name, "What is the pressure drop") in " ".join(result.questions) for name in missing)
    assert str(result) and (result.area_m2 is None) == ("area" in missing)


def test_a_case_without_a_quote_is_undecided():
    assert checked(quote_case(M6), {"quote": None}).verdict == "undecided"


def test_an_overstated_k_is_caught_without_the_area_or_the_count_too():
    assert without(TOO_GOOD, "area").verdict == without(TOO_GOOD, "plates").verdict == "implausible"


def test_the_area_of_one_plate_gives_the_count_or_the_area():
    each = {"quote.plate_area": "0.15 m2"}
    assert without(M6, "plates", settings=each).plates == 53
    assert without(M6, "area", settings=each).area_m2 == approx(7.65)


@pytest.mark.parametrize("missing", [DROPS, DROPS[:1]], ids=["both", "hot"])
def test_the_drops_that_a_claim_needs_give_the_independent_search_just_that_k(missing):
    needed = without(M6, *missing, settings={"quote.passes": [1, 1]}).needed_pressure_drops_Pa
    assert len(needed) == len(missing)
    drops = [needed["hot"], needed.get("cold", M6["drops"][1])]
    assert highest_k(M6 | {"drops": drops}, "typical") == approx(M6["claimed"], rel=2e-3)


def test_a_k_that_no_drop_gives_is_implausible():
    assert without(M6, *DROPS, settings={"quote.overall_coefficient": "25000 W/(m2*K)"}).verdict == "implausible"


def test_figures_are_held_to_their_printed_precision():
    result = checked(ROUNDED)
    assert result.verdict == "plausible" and "heat_balance_rounded" in [reason.code for reason in result.reasons]
    assert result.heat_load_W == 155e3 and result.typical.hot_pressure_drop_Pa == approx(4500, rel=1e-3)
    precise = {"hot.flow": "1.200 l/s", "hot.inlet": "52.0 C", "hot.outlet": "22.0 C"}
    assert checked(ROUNDED, precise).verdict == checked(ROUNDED, {"hot.flow": "1.1 l/s"}).verdict == "inconsistent"


def test_a_coarse_load_gives_way_to_a_precise_stream():
    result = checked(ROUNDED, {"heat_load": "0.2 MW", "hot.flow": "1.250 l/s"})
    assert result.heat_load_W == result.heat_loads_W["hot"]


def test_whole_degrees_at_a_close_approach_settle_nothing():
    close = {"hot": [13, 7], "cold": [6, 12], "load": 50e3}
    assert without(M6 | close, "overall_coefficient").reasons[0].code == "k_within_rounding"
    precise = close | {"hot": ["13.00", "7.00"], "cold": ["6.00", "12.00"]}
    assert without(M6 | precise, "overall_coefficient").verdict in ("optimistic", "implausible")


@pytest.mark.slow
def test_with_oil_a_high_k_is_undecided_until_it_is_beyond_every_correlation():
    ours = checked(OIL_COOLER).hopeful.clean_coefficient_W_m2K
    generous = checked(OIL_COOLER, {"model.heat_transfer": "reynolds"}).hopeful.clean_coefficient_W_m2K
    assert generous > 1.3 * ours
    claims = 0.5 * ours, 0.9 * ours, 1.2 * ours, 1.1 * generous
    verdicts = [checked(OIL_COOLER, {"quote.overall_coefficient": f"{k} W/(m2*K)"}).verdict for k in claims]
    assert verdicts == ["plausible", "undecided", "undecided", "implausible"]


def test_slow_water_is_beyond_the_evidence_too():
    slow = {"heat_load": "40 kW", "quote.passes": [1, 1], "quote.overall_coefficient": None}
    best = checked(quote_case(M6), slow).typical.clean_coefficient_W_m2K
    result = checked(quote_case(M6), slow | {"quote.overall_coefficient": f"{1.15 * best} W/(m2*K)"})
    assert result.verdict == "undecided" and "laminar" in result.reasons[0].message


@pytest.mark.slow
def test_no_true_quote_of_a_published_plate_is_accused():
    assert Counter(checked(case).verdict for case in true_quotes(1)) == {"plausible": 15}
