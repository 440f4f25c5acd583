"""`check --save`: a stand-in gives the quoted point, follows the real pack, and shows nothing that is not known."""

import json
import re

import pytest
from pytest import approx
from support import EXAMPLES, codes

import phe_opt
from scripts.references import stand_in_errors
from scripts.references.stand_in_errors import DROPS, EVERYTHING, OIL, WATER, quote_for, real_pack, stand_in_for

STARTER = EXAMPLES / "check.toml"
HONEST = {"quote.overall_coefficient": "5500 W/(m2*K)", "quote.area": "15 m2"}
FREE_COUNT = {"pack.plates": None}


def stand_in(settings=None):
    return stand_in_for(phe_opt.load_case(STARTER, HONEST | (settings or {})))


def changed(case, settings):
    return phe_opt.load_case(case, settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"cold.fouling": "1e-5 m2*K/W", "plate.thickness": "0.6 mm", "plate.material": "titanium"},
        {"quote.passes": [2, 1], "hot.flow": None, "cold.flow": None, "cold.outlet": "55 degC"},
        {"pack.units": 2, "plate.port": "100 mm", "hot.connections": 2},
        {"plate.construction": "brazed", "hot.design_pressure": "25 barg"},
        {"pack.direction": "parallel", "cold.flow": None, "cold.outlet": "50 degC"},
        {"hot.flow": "11 kg/s", "hot.max_pressure_drop": "8 kPa", "quote.plates": 60},
        {"quote.plates": None},
    ],
    ids=["plain", "fouled", "passes", "units", "brazed", "parallel", "rounded", "no count"],
)
def test_it_gives_the_quoted_load_margin_and_drops(settings):
    checked = phe_opt.check(phe_opt.load_case(STARTER, HONEST | settings))
    rated = phe_opt.rate(stand_in(settings))
    assert (rated.heat_load_W, rated.clean_coefficient_W_m2K, rated.area_m2) == approx((1200e3, 5500, 15), rel=1e-4)
    assert rated.margin == approx(checked.margin, abs=1e-4)
    assert (rated.hot.pressure_drop_Pa, rated.cold.pressure_drop_Pa) == approx((8e3, 10e3), rel=1e-4)
    assert not codes(rated) - {"stand_in", "flow_adjusted", "uneven_passes"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["M6", "M6M"])
@pytest.mark.parametrize("known", [EVERYTHING, DROPS, ("plates",), ()], ids=["all", "drops", "count", "duty"])
def test_from_30_to_140_per_cent_of_the_flow_it_follows_a_published_plate(name, known):
    for together in (True, False):
        errors = stand_in_errors.at_other_flows(real_pack(name, WATER), known, together)
        assert errors.load < 0.01 and (errors.drop < 0.3 if known[-2:] == DROPS else errors.drop is None)


@pytest.mark.parametrize("name", stand_in_errors.KUMAR)
def test_with_oil_it_misses_by_no_more_than_its_results_say(name):
    real = real_pack(name, OIL)
    (caution,) = phe_opt.rate(stand_in_for(quote_for(real, DROPS))).cautions
    load, drop = (int(each) / 100 for each in re.findall(r"(\d+) %", caution)[-2:])
    errors = stand_in_errors.at_other_flows(real, EVERYTHING)
    assert errors.load < load and errors.drop < drop


def test_it_tells_how_many_plates_to_add_as_the_real_plate_does():
    real = real_pack("M6", WATER)
    more = {"hot.flow": None, "cold.flow": None, "hot.outlet": "30 degC", "cold.outlet": "60 degC"}
    more |= FREE_COUNT | {"heat_load": "950 kW", "hot.max_pressure_drop": "1 bar", "cold.max_pressure_drop": "1 bar"}
    true, found = (phe_opt.design(changed(case, more)) for case in (real, stand_in_for(quote_for(real, EVERYTHING))))
    assert true.plates > 60 and found.plates == approx(true.plates, abs=2)
    assert f"{found.plates - 53} more than were quoted" in found.warnings[0].message


@pytest.mark.slow
def test_from_a_duty_alone_no_size_and_no_drop_is_shown(cli, tmp_path):
    assert "undecided" in cli("check", STARTER, "--set", "quote=", "--save", "unit.toml").out
    rated = cli("rate", "unit.toml", "--json").json
    assert rated["margin"] == approx(0, abs=1e-4) and [each["code"] for each in rated["warnings"]] == ["stand_in"]
    figures = json.dumps(rated)
    assert not re.search(
        r'"(\w*drop_Pa|area_m2|plates|channels|\w*coefficient\w*|\w+_m|angle_deg|reynolds)": \d', figures
    )
    part_load = ["--set", "heat_load=", "--set", "hot.outlet=", "--set", "cold.outlet="]
    more = ["--set", "pack.plates=", "--set", "hot.flow=", "--set", "cold.flow=", "--set", "heat_load=1.5 MW"]
    for command in (
        ["rate", "unit.toml"],
        ["rate", "unit.toml", "--set", "hot.flow=", "--set", "hot.outlet="],
        ["rate", "unit.toml", "--set", 'duty=[{name="a"}, {name="b"}]', "--set", "design.share=exchanger"],
        ["sweep", "unit.toml", "--rate", "--vary", "hot.flow=4 kg/s:14 kg/s:3", *part_load],
        ["design", "unit.toml", *more],
    ):
        outcome = cli(*command, "--report", "r.html")
        page = re.sub(r"<(style|pre|svg)\b.*?</\1>", "", (tmp_path / "r.html").read_text("utf-8"), flags=re.DOTALL)
        for text in (outcome.out, page):
            assert outcome.code == 0 and re.search("stand.in", text), command
            assert not re.search(r"m²\b|\d mm|\d plates|Pressure drop,|None|Channels|β|W/\(m", text), command
    assert re.search(r"It has \d+ % more plates", " ".join(outcome.out.split()))


def test_one_quoted_drop_gives_only_that_one():
    rated = phe_opt.rate(stand_in({"quote.cold_pressure_drop": None, "cold.max_pressure_drop": "9 kPa"}))
    assert rated.hot.pressure_drop_Pa == approx(8e3, rel=1e-4)
    assert rated.cold.pressure_drop_Pa is rated.achieved.cold_pressure_drop_Pa is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        (["rate", "--set", "cold.max_pressure_drop=9 kPa"], "cold.max_pressure_drop"),
        (["rate", "--set", "hot.min_wall_shear=9 Pa"], "hot.min_wall_shear"),
        (["rate", "--set", "plate.cold_type=M6"], "plate.hot_type"),
        (["rate", "--datasheet", "d.xlsx"], "plate.hot_type"),
        (["design", "--prove"], "plate.hot_type"),
        (["sensitivity"], "plate.hot_type"),
        (["foul"], "plate.hot_type"),
    ],
)
def test_what_needs_the_real_plate_is_refused(cli, arguments, key):
    cli("check", STARTER, "--set", "quote.cold_pressure_drop=", "--save", "unit.toml")
    outcome = cli(*arguments, "unit.toml", "--json")
    assert outcome.code == 2 and key in [problem["input"] for problem in outcome.json["problems"]]


@pytest.mark.parametrize("setting", ["hot.flow=9 kg/s", "quote.overall_coefficient=90000 W/(m2*K)"])
def test_figures_that_no_pack_gives_write_no_file(cli, tmp_path, setting):
    outcome = cli("check", STARTER, "--set", setting, "--save", "unit.toml")
    assert outcome.code == 2 and "quote: no" in outcome.err and not list(tmp_path.iterdir())
