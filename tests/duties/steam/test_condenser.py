import math
from itertools import pairwise

import ht
import numpy as np
import pytest
from iapws import IAPWS97
from pytest import approx
from support import BARE_STARTERS, CASES, as_built, codes, water_heat

import phe_opt
from phe_opt.physics import condensation
from phe_opt.physics.channel import Channel
from phe_opt.physics.fluids.steam import fit_saturation, saturation
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.physics.laws.power import PowerLaw
from scripts.references.published import case, figures
from scripts.references.reference_condenser import march
from scripts.references.reference_design import darcy

PAPER = figures("four-zone")
FREE = BARE_STARTERS / "example-condenser.toml"
HEATER = {"model": None} | {
    "hot.pressure": "3 bar",
    "hot.max_pressure_drop": "20 kPa",
    "cold.inlet": "60 C",
    "cold.outlet": "90 C",
}


def running(plates, settings=None):
    """The vacuum condenser's pack, without control."""
    free = {"pack.plates": plates, "cold.outlet": None, "cold.flow": "28.5 kg/s"}
    return phe_opt.rate(case("vacuum-condenser", free | (settings or {})))


def test_film_coefficients_match_ht_in_their_limits():
    state = saturation(15e3)
    liquid, vapour = state.liquid, state.vapour
    nusselt = ht.Nusselt_laminar(
        state.temperature,
        state.temperature - 8,
        vapour.density,
        liquid.density,
        liquid.conductivity,
        liquid.viscosity,
        state.latent_heat,
        0.9,
    )
    gravity = condensation.gravity_film(liquid, vapour.density, 0.0, nusselt * 8 * 0.9 / state.latent_heat)
    assert condensation.condensing_film(gravity, 1e-3) == approx(nusselt, rel=1e-6)
    tube = {
        "m": 0.05,
        "rhog": vapour.density,
        "rhol": liquid.density,
        "kl": liquid.conductivity,
        "mul": liquid.viscosity,
        "Cpl": liquid.heat_capacity,
        "D": 0.02,
    }
    shear = condensation.shear_film(ht.Boyko_Kruzhilin(x=0, **tube), 0.6, liquid.density / vapour.density)
    assert condensation.condensing_film(1e-3, shear) == approx(ht.Boyko_Kruzhilin(x=0.6, **tube))


@pytest.mark.parametrize(("pressure", "lowest"), [(15e3, 1.8e3), (3e5, 1e3)])
def test_saturation_fits_follow_iapws(pressure, lowest):
    for local in np.geomspace(lowest, pressure, 7):
        fitted = fit_saturation(pressure, lowest).at(math.log(local / pressure))
        liquid, vapour = (IAPWS97(P=local / 1e6, x=x) for x in (0, 1))
        assert fitted.temperature == approx(liquid.T, abs=0.01)
        found = fitted.latent_heat, fitted.vapour.density, fitted.liquid.viscosity
        assert found == approx((1e3 * (vapour.h - liquid.h), vapour.rho, liquid.mu), rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("plates", "cold_flow"), [(62, 28.5), (140, 28.5), (120, 9.0)])
def test_an_independent_march_agrees(plates, cold_flow):
    result = running(plates, {"cold.flow": f"{cold_flow} kg/s"})
    load, drop = march(15e3, 0.5, 25, cold_flow, plates)
    assert result.heat_load_W == approx(load, rel=0.01)
    assert 15e3 - result.hot.pressure_drop_Pa == approx(15e3 - drop, rel=0.01)
    assert result.hot.pressure_drop_Pa == approx(drop, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plates", "settings"),
    [
        (62, {}),
        (120, {"cold.flow": "9 kg/s"}),
        (300, {}),
        (70, {"hot.air": "2 %"}),
        (62, {"hot.inlet": "75 C"}),
        (50, {"hot.quality": "70 %"}),
    ],
)
def test_balances_close_and_doubling_the_cells_changes_little(plates, settings):
    result, fine = running(plates, settings), running(plates, settings | {"model.cells": 48})
    assert result.hot.flow_kg_s == approx(0.5, rel=1e-9) and water_heat(result.cold) == approx(
        result.heat_load_W, rel=1e-6
    )
    assert result.heat_load_W == approx(fine.heat_load_W, rel=5e-3)
    assert all(station.hot_C >= station.cold_C for station in result.profile)


@pytest.mark.parametrize(
    ("settings", "inlet"),
    [({}, {"x": 1}), ({"hot.inlet": "75 C"}, {"T": 348.15}), ({"hot.quality": "90 %"}, {"x": 0.9})],
)
def test_the_steam_gives_up_its_iapws_enthalpy(settings, inlet):
    result = running(120, settings | {"cold.flow": "9 kg/s"})
    leaving = IAPWS97(P=result.profile[-1].pressure_Pa / 1e6, x=result.hot.outlet_quality)
    assert 0.05 < result.hot.outlet_quality < 0.5
    assert result.heat_load_W == approx(500 * (IAPWS97(P=0.015, **inlet).h - leaving.h), rel=1e-6)


def test_an_oversized_pack_subcools():
    result = running(300)
    assert result.hot.outlet_quality == 0 and 25 < result.hot.outlet_C < 35
    assert result.heat_load_W == approx(
        500 * (IAPWS97(P=0.015, x=1).h - IAPWS97(P=0.015, T=273.15 + result.hot.outlet_C).h), rel=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize(("plates", "flow"), [(56, 28.5), (80, 28.5), (300, 28.5), (120, 9)])
def test_air_always_lowers_the_duty(plates, flow):
    loads = [
        running(plates, {"hot.air": f"{air} %", "cold.flow": f"{flow} kg/s"}).heat_load_W for air in (0, 0.1, 1, 5)
    ]
    assert all(less < more for more, less in pairwise(loads))


def test_the_heat_that_cools_vapour_and_air_crosses_the_gas_film():
    pressure, quality, air, flow, section, diameter = 15e3, 0.1, 0.05, 0.015, 2e-3, 0.015

    def saturated(x):
        """Condensate and vapour at the vapour's partial pressure, and the enthalpy of the whole."""
        partial = pressure * (x / 18.015) / (x / 18.015 + air / 28.965)
        liquid, vapour = (IAPWS97(P=partial / 1e6, x=end) for end in (0, 1))
        return liquid, vapour, 1e3 * ((1 - x) * liquid.h + x * vapour.h) + air * 1007 * liquid.T

    def film(phase, heat_capacity, share):
        reynolds, prandtl = share * flow / section * diameter / phase.mu, heat_capacity * phase.mu / phase.k
        return 0.12 * reynolds**0.73 * prandtl**0.43 * phase.k / diameter

    (liquid, vapour, _), drier, wetter = (saturated(quality + step) for step in (0, 1e-4, -1e-4))
    kelvin_per_joule = (drier[0].T - wetter[0].T) / (drier[2] - wetter[2])
    gas_heat, liquid_heat = quality * 1e3 * vapour.cp + air * 1007, (1 - quality) * 1e3 * liquid.cp
    gas_resistance = gas_heat * kelvin_per_joule / film(vapour, gas_heat / (quality + air), quality + air)
    liquid_share = liquid_heat * kelvin_per_joule

    channel = Channel(PowerLaw(0.12, 0.73, 2.25, 0.17), diameter / 2, section, 0.223, 45, 0.55, 1.0)
    state = condensation.mixture(fit_saturation(pressure, 2e3), 0.0, quality, air, 0.0)
    cell = condensation.cell_flow(channel, channel, state, state, state, flow, 12)
    others = (1 - liquid_share) / cell.condensing + liquid_share / film(liquid, 1e3 * liquid.cp, 1)
    assert 1 / cell.film_and_glide(0.0, quality, quality)[0] - others == approx(gas_resistance, rel=0.01)


@pytest.mark.parametrize("analogy", [None, "reynolds", "karman"])
def test_the_law_for_water_is_the_whole_law_at_every_steam_pressure(analogy):
    law = GeneralisedLaw(analogy)
    channel = Channel(law, 3e-3, 6e-4, 0.85, angle=45, gamma=0.6, enlargement=1.2)
    for pressure in np.geomspace(620, 4e6, 12):
        for phase in (0, 1):
            prandtl = IAPWS97(P=pressure / 1e6, x=phase).Prandt
            assert law.for_water().coefficients(channel, 3000, prandtl) == law.coefficients(channel, 3000, prandtl)


@pytest.mark.slow
def test_the_steam_crosses_one_distribution_zone_on_entering_and_one_on_leaving():
    plate = {"angle": 45, "gamma": 0.6, "height": "6 mm", "length": "900 mm", "width": "400 mm", "zones": 1}
    result = running(120, {"plate": plate, "hot.quality": "80 %", "model.steam_zone_loss": 10, "cold.flow": "6 kg/s"})
    flux = 0.5 / result.hot.channels / (0.4 * 6e-3)

    def one_zone(pressure, quality):
        alone = []
        for end, share in ((0, 1 - quality), (1, quality)):
            phase = IAPWS97(P=pressure / 1e6, x=end)
            heads = 10 * darcy(share * flux * 12e-3 / phase.mu, 65, 0.6) / darcy(2700, 65, 0.6)
            alone.append(heads * (share * flux) ** 2 / (2 * phase.rho))
        return sum(alone) + 12 * math.sqrt(math.prod(alone))

    entering, leaving = one_zone(15e3, 0.8), one_zone(result.profile[-1].pressure_Pa, result.hot.outlet_quality)
    assert leaving > 0.05 * entering
    assert result.hot.zone_pressure_drop_Pa == approx(entering + leaving, rel=5e-3)


@pytest.mark.slow
def test_the_taper_needs_less_area_than_a_constant_section_and_its_reverse_most():
    areas = [
        phe_opt.design(case("vacuum-condenser", {"plate.zone_order": row["order"]})).area_m2
        for row in PAPER["rough_areas"]
    ]
    assert areas == sorted(set(areas)) and areas == approx([row["area"] for row in PAPER["rough_areas"]], rel=0.1)


@pytest.mark.slow
def test_the_catalogue_design_has_the_fewest_plates(cli):
    designed = cli(
        "design", CASES / "vacuum-condenser.toml", "--save", "saved.toml", "--json", "--report", "r.html"
    ).json
    rated = cli("rate", "saved.toml", "--json").json
    assert rated["margin"] >= 0 and rated["hot"]["pressure_drop_Pa"] <= 2e3 and rated["hot"]["outlet_quality"] == 0
    assert running(designed["plates"] - 1).hot.pressure_drop_Pa > 2e3
    assert designed["plate"]["least_steam_port_m"] == approx(
        math.sqrt(0.5 / IAPWS97(P=0.015, x=1).rho / 50 * 4 / math.pi), rel=3e-3
    )


def test_steam_by_its_saturation_temperature():
    by_temperature = running(70, {"hot.pressure": None, "hot.inlet": f"{IAPWS97(P=0.015, x=1).T} K"})
    assert by_temperature.heat_load_W == approx(running(70).heat_load_W, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"hot.air": "1 %"}, HEATER])
def test_free_geometry_keeps_its_limits_on_a_finer_mesh_too(settings, tmp_path):
    result = phe_opt.design(phe_opt.load_case(FREE, settings))
    phe_opt.save(result, tmp_path / "saved.toml")
    rated = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml"))
    assert rated.area_m2 == approx(result.area_m2) and 0 <= rated.margin < 0.01
    assert all(side.pressure_drop_Pa <= side.max_pressure_drop_Pa for side in rated.sides.values())
    assert 6 < rated.hot.port_velocity_m_s <= 50
    fine = phe_opt.rate(as_built(result, {"model.cells": 64}))
    assert fine.achieved.heat_load_W == approx(rated.achieved.heat_load_W, rel=5e-3)
    if settings is HEATER:
        assert not result.zones
        return
    constant = phe_opt.design(phe_opt.load_case(FREE, settings | {"plate.zones": 1}))
    assert result.taper_gain == approx(1 - result.area_m2 / constant.area_m2, abs=5e-3) and result.taper_gain > 0.02
    assert result.zones[0].hot_section_m2 > 1.2 * result.zones[-1].hot_section_m2
    assert [zone.hot_section_m2 + zone.cold_section_m2 for zone in result.zones] == approx(
        [result.zones[0].hot_section_m2 + result.zones[0].cold_section_m2] * 4
    )


@pytest.mark.slow
def test_a_cross_that_the_pressure_drop_makes_is_never_a_success():
    close = {"hot.pressure": "10 kPa", "cold.inlet": "40 C", "cold.outlet": "43 C", "hot.max_pressure_drop": "3 kPa"}
    designed = phe_opt.design(case("vacuum-condenser", close))
    assert min(station.hot_C - station.cold_C for station in designed.profile) > 0
    short = phe_opt.rate(case("vacuum-condenser", close | {"pack.plates": 170}))
    assert "duty_not_met" in codes(short) and min(station.hot_C - station.cold_C for station in short.profile) > 0
    with pytest.raises(phe_opt.InfeasibleError, match=r"cross.*45\.8"):
        phe_opt.rate(case("vacuum-condenser", close | {"pack.plates": 140}))
    with pytest.raises(phe_opt.CaseError, match=r"cold\.outlet.*cross"):
        case("vacuum-condenser", close | {"cold.outlet": "46 C"})


@pytest.mark.parametrize(("plates", "settings"), [(7, {}), (30, {}), (80, {"plate.steam_port": "100 mm"})])
def test_sonic_vapour_is_refused_by_name(plates, settings):
    with pytest.raises(phe_opt.InfeasibleError, match="sonic"):
        running(plates, settings)


def test_an_undersized_pack_shows_the_vapour_it_leaves():
    result = phe_opt.rate(case("vacuum-condenser", {"pack.plates": 100, "cold.fouling": "4e-4 m2K/W"}))
    assert result.margin < 0 < result.hot.outlet_quality and "duty_not_met" in codes(result)


@pytest.mark.slow
def test_an_infeasible_condenser_says_what_to_relax():
    stated = case("vacuum-condenser", {"pack.plates": [3, 55]})
    with pytest.raises(phe_opt.InfeasibleError) as caught:
        phe_opt.design(stated)
    assert phe_opt.design(phe_opt.load_case(stated, caught.value.relaxations[0].settings)).status == "optimal"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"hot.inlet": "40 C"}, "below saturation"),
        ({"hot.inlet": "200 C"}, "Desuperheat"),
        ({"heat_load": "600 kW"}, "outlet_quality"),
        ({"hot.max_pressure_drop": "20 kPa"}, "steam's own"),
        ({"pack.passes": [1, 2]}, r"pack\.passes"),
        ({"cold.fluid": "steam"}, r"cold\.fluid"),
        ({"plate.zone_order": [1, 5]}, "zone_order"),
    ],
)
def test_faults_of_a_steam_case(settings, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        case("vacuum-condenser", settings)


def test_each_zone_reproduces_the_paper_for_liquids():
    result = phe_opt.rate(case("district-heating", {"plate": {"type": "four-zone"}, "pack.plates": 150}))
    resistances, drops = [], {"hot": 0, "cold": 0}
    for zone, hot_row, cold_row in zip(result.zones, PAPER["zones"], PAPER["zones"][::-1], strict=True):
        resistance = 0.5e-3 / 16
        for name, (d, section, _, b, a) in (("hot", hot_row), ("cold", cold_row)):
            side, flow = result.sides[name], getattr(zone, name)
            bulk, wall = (
                IAPWS97(P=1, T=273.15 + celsius) for celsius in ((side.inlet_C + side.outlet_C) / 2, side.wall_C)
            )
            flux = side.flow_kg_s / side.channels / section
            reynolds = flux * d / bulk.mu
            nusselt = a * reynolds**0.73 * bulk.Prandt**0.43
            assert (flow.reynolds, flow.friction_factor, flow.nusselt) == approx(
                (reynolds, b * reynolds**-0.17, nusselt), rel=1e-3
            )
            resistance += d / (nusselt * bulk.k * (bulk.Prandt / wall.Prandt) ** 0.25)
            drops[name] += b * reynolds**-0.17 * 0.223 / d * flux**2 / 2 / bulk.rho
        resistances.append(resistance)
    assert result.overall_coefficient_W_m2K == approx(np.mean(1 / np.array(resistances)), rel=2e-3)
    assert [result.hot.pressure_drop_Pa, result.cold.pressure_drop_Pa] == approx(list(drops.values()), rel=1e-3)
    assert result.plate.area_m2 == approx(sum(row[2] for row in PAPER["zones"]) / 2)


def test_a_zone_area_that_counts_both_walls_is_refused():
    zone = {"length": "0.223 m", "diameter": "16.48 mm", "section": "21.875 cm2", "area": "0.1198 m2"}
    with pytest.raises(phe_opt.CaseError, match="both walls"):
        case("vacuum-condenser", {"catalogue.own.zone": [zone | {"nusselt_constant": 0.12, "friction_constant": 2.25}]})


def test_condensate_that_would_freeze_is_refused():
    with pytest.raises(phe_opt.CaseError, match=r"hot\.outlet.*freeze"):
        running(62, {"cold.fluid": "ethylene glycol 40%", "cold.inlet": "-15 C"})


def test_settings_that_the_plate_s_own_law_replaces_are_flagged():
    assert "setting_unused" in codes(running(62, {"model.steam_zone_loss": 5}))
    with pytest.raises(phe_opt.CaseError, match=r"model\.chisholm"):
        case("district-heating", {"model.chisholm": 5})


@pytest.mark.slow
@pytest.mark.parametrize("plates", [62, [3, 64]])
def test_a_bound_just_above_the_answer_does_not_hide_it(plates):
    assert phe_opt.design(case("vacuum-condenser", {"pack.plates": plates})).plates == 62
