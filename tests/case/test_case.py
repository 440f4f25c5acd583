import pytest
from pytest import approx
from support import CASES, as_built, codes, other_warnings, rating_case, water_case

import phe_opt
from scripts.references.published import case

M6 = {"height": "2 mm", "length": "0.694 m", "section": "4.32 cm2", "area": "0.15 m2"}
M6 |= {"nusselt_constant": 0.25, "friction_constant": 2.4}


def complaint(settings, name="tap-water-parallel", verb=phe_opt.design):
    with pytest.raises(phe_opt.CaseError) as caught:
        verb(case(name, settings))
    return str(caught.value)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cold.outlet": "75 degC"}, ["cold.outlet", "cross"]),
        ({"hot.outlet": "5 degC"}, ["hot.outlet", "cross"]),
        ({"cold.outlet": None, "cold.flow": "2 kg/s"}, ["cold.outlet", "cross"]),
        ({"hot.outlet": "75 degC"}, ["hot.outlet", "must cool"]),
        ({"hot.flow": "5 kg/s"}, ["heat balance", "620 kW", "835"]),
        ({"hot.flow": "0 kg/s"}, ["hot.flow", "zero"]),
        ({"plate.angle": 1.047}, ["plate.angle", "radians", "60"]),
        ({"hot.inlet": "130 degC", "hot.pressure": "2 bar"}, ["hot.inlet", "boil", "120.2"]),
        ({"cold.inlet": "-3 degC"}, ["cold.inlet", "freeze"]),
        ({"hot.max_presure_drop": "1 bar"}, ["hot.max_presure_drop", '"max_pressure_drop"']),
        ({"plate.margin": "5 %"}, ["plate.margin", "design.margin"]),
        ({"hot.inlet": 70}, ["hot.inlet", "needs a unit", '"70 degC"']),
        ({"hot.inlet": "70 kPa"}, ["hot.inlet", "temperature"]),
        ({"design.margin": 10}, ["design.margin", '"10 %"']),
        ({"design.margin": 2}, ["design.margin", '"2 %"']),
        ({"design.heights": "equall"}, ["design.heights", '"equal"']),
        ({"plate.length": ["2 m", "1 m"]}, ["plate.length", "backwards"]),
        ({"pack.plates": 30.5}, ["pack.plates", "whole"]),
        ({"pack.plates": 30, "pack.hot_channels": 10}, ["pack.hot_channels", "20 to 22"]),
        ({"plate": {"type": "M7"}}, ["plate.type", "M6"]),
        ({"plate.type": "M6"}, ["plate.width", "catalogue"]),
        ({"hot.max_pressure_drop": None}, ["hot.max_pressure_drop", "needed"]),
        ({"heat_load": None}, ["heat_load", "not determined"]),
        ({"hot": "water"}, ["hot", "table"]),
        ({"format": 99}, ["format", "Upgrade"]),
        ({"catalogue.mine": {"height": "2 mm"}, "plate": {"type": "mine"}}, ["catalogue.mine", "needs"]),
    ],
)
def test_bad_input_names_its_cause(settings, words):
    message = complaint(settings)
    assert all(word in message for word in words), message


def test_all_faults_come_at_once_and_none_is_an_echo():
    faults = {"plate.angle": 1.047, "hot.inlett": "3 K", "cold.outlet": "80 degC", "hot.max_pressure_drop": "5 kg"}
    keys = {line.split(":")[0] for line in complaint(faults).splitlines()}
    assert keys == set(faults)


def test_rating_needs_a_whole_pack():
    message = complaint({}, verb=phe_opt.rate)
    assert (
        all(key in message for key in ("pack.plates", "plate.angle", "plate.length")) and "plate.width" not in message
    )


def test_an_outlet_that_would_boil_in_a_rating_is_refused():
    with pytest.raises(phe_opt.CaseError, match=r"cold\.outlet.*boil"):
        phe_opt.rate(rating_case({"hot.inlet": "160 degC", "cold.pressure": "1 atm"}))


@pytest.mark.parametrize("unknown", ["heat_load", "hot.inlet", "hot.outlet", "cold.inlet", "cold.outlet"])
def test_any_sufficient_subset_gives_the_same_duty(unknown):
    whole = phe_opt.design(water_case((90, 60), (30, 70)))
    flows = {"hot.flow": f"{whole.hot.flow_kg_s} kg/s", "cold.flow": f"{whole.cold.flow_kg_s} kg/s"}
    result = phe_opt.design(water_case((90, 60), (30, 70), settings=flows | {unknown: None}))
    assert result.area_m2 == approx(whole.area_m2, rel=1e-6) and not other_warnings(result)


def test_surplus_values_that_nearly_agree_are_reconciled_aloud():
    assert "flow_adjusted" in codes(phe_opt.design(case("tap-water-parallel", {"hot.flow": "13.8 m3/h"})))


def test_own_plates_in_the_case_or_in_a_file(tmp_path):
    expected = phe_opt.design(case("tap-water-parallel", {"plate": {"type": "M6"}})).plates
    assert (
        phe_opt.design(case("tap-water-parallel", {"plate": {"type": "own"}, "catalogue.own": M6})).plates == expected
    )
    (tmp_path / "plates.toml").write_text("[catalogue.own]\n" + "\n".join(f"{k} = {v!r}" for k, v in M6.items()))
    text = (CASES / "tap-water-parallel.toml").read_text().split("[plate]")[0]
    (tmp_path / "case.toml").write_text(text + '[plate]\ntype = "own"\ncatalogue = "plates.toml"\n')
    result = phe_opt.design(phe_opt.load_case(tmp_path / "case.toml"))
    phe_opt.save(result, tmp_path / "saved.toml")
    (tmp_path / "plates.toml").unlink()
    assert phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml")).plates == result.plates == expected


def test_one_height_or_type_replaces_both_sides_of_a_saved_design():
    rated = phe_opt.rate(as_built(phe_opt.design(case("tap-water-parallel"))))
    assert phe_opt.rate(phe_opt.load_case(rated.case, {"plate.height": "5 mm"})).cold.height_m == 5e-3
    assert phe_opt.rate(case("catalogue-mixed", {"plate.type": "M6M"})).plate.cold_type == "M6M"


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("plate-family", {"hot.inlet": "150 C"}, "duty.1.hot.inlet"),
        ("plate-family", {"duty.9.weight": 1}, "duty.9.weight"),
        ("district-heating", {"hot.fuoling": None}, '"fouling"'),
        ("district-heating", {"plate": {"height": "2 mm", "hot_height": "3 mm", "cold_height": "4 mm"}}, "both sides"),
        ("district-heating", {"design.margin": 1}, '"1 %"'),
        ("district-heating", {"hot.pressure": "1 bar", "hot.max_pressure_drop": "2 bar"}, "below hot.pressure"),
    ],
)
def test_a_setting_that_would_do_nothing_or_mislead_is_refused(name, settings, words):
    assert words in complaint(settings, name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "printed", "plain", "is_assumed"),
    [
        ("plate.material", "ALLOY 316", "316L", True),
        ("plate.material", "AISI 316L", "316L", False),
        ("plate.material", "SUS316L", "316L", False),
        ("plate.material", 1.4404, "316L", False),
        ("plate.material", "304 stainless steel", "304", False),
        ("plate.material", "Ti", "titanium", True),
        ("plate.material", "Titanium Gr. 1", "titanium", False),
        ("plate.material", "Hastelloy C276", "C-276", False),
        ("plate.port", "DN80", "80 mm", True),
        ("pack.direction", "Co-current flow", "parallel", False),
        ("pack.direction", "Counterflow", "counter", False),
        ("hot.flow", "3000 gallons/hour", "50 gpm", True),
        ("hot.max_pressure_drop", "20 ft", "20 ftH2O", True),
        ("hot.fluid", "DI water", "water", False),
        ("cold.fluid", "Chilled Water", "water", True),
        ("cold.fluid", "ethylene glycol 45 mass%", "INCOMP::MEG[0.45]", False),
        ("cold.fluid", "30 vol-% propylene glycol/water", "INCOMP::APG[0.3]", False),
        ("cold.fluid", "ethanol 25% by mass", "INCOMP::MEA[0.25]", False),
        ("cold.fluid", "20% CaCl2 brine", "INCOMP::MCA[0.2]", True),
    ],
)
def test_what_sheets_and_schedules_print_is_read(key, printed, plain, is_assumed):
    found, expected = (phe_opt.rate(rating_case({"hot.inlet": "38 degC", key: each})) for each in (printed, plain))
    assert found.heat_load_W == pytest.approx(expected.heat_load_W, rel=1e-9)
    assert found.hot.pressure_drop_Pa == pytest.approx(expected.hot.pressure_drop_Pa, rel=1e-9)
    assert found.hot.max_pressure_drop_Pa == pytest.approx(expected.hot.max_pressure_drop_Pa)
    assert (len(found.assumptions) > len(expected.assumptions) or "fluid_assumed" in codes(found)) == is_assumed


def test_a_balance_that_takes_a_cubic_metre_for_a_tonne_names_the_density():
    stream = {"hot.inlet": "95 degC", "hot.outlet": "70 degC", "heat_load": "500000 kcal/h", "cold.flow": "8 kg/s"}
    with pytest.raises(phe_opt.CaseError, match="Density is the likely cause"):
        rating_case(stream | {"hot.flow": "20 m3/h"})
    with pytest.raises(phe_opt.CaseError, match="Correct a value"):
        rating_case(stream | {"hot.flow": "18 m3/h"})
    assert phe_opt.rate(rating_case(stream | {"hot.flow": "20 t/h"})).heat_load_W == pytest.approx(581.5e3)
