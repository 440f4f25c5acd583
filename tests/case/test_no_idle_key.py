"""On every kind of case, a key that is stated changes the result, or is refused, or is named in a warning."""

import re

import pytest
from support import EXAMPLES, PLATE, constant_liquid, rating_case, water_case

import phe_opt
from phe_opt.case.keys import all_keys, lookup
from phe_opt.case.schema.sections import source_of

# Each differs from what the cases below state, and is tight enough to bind where it is a limit.
OF_A_STREAM = {
    "fluid": "ethylene glycol 20% by mass",
    "fluid.name": "brine",
    "fluid.temperature": ["1 degC", "2 degC"],
    "fluid.density": "900 kg/m3",
    "fluid.heat_capacity": "3.5 kJ/(kg*K)",
    "fluid.viscosity": "1.5 cP",
    "fluid.conductivity": "0.4 W/(m*K)",
    "flow": "3.1 kg/s",
    "pressure": "7 bar",
    "design_pressure": "24 barg",
    "max_pressure_drop": "4 kPa",
    "max_total_pressure_drop": "4 kPa",
    "heat_value": 0.04,
    "heat_price": 0.03,
    "volume_price": 0.02,
    "fouling": "1.3e-4 m2*K/W",
    "shear_fouling": "2e-3 Pa*m2*K/W",
    "deposit": {"conductivity": "0.4 W/(m*K)"},
    "deposit.preset": "scale",
    "deposit.transport": 3e6,
    "deposit.reaction": 0.3,
    "deposit.removal": 1e-12,
    "deposit.activation_energy": "55 kJ/mol",
    "deposit.molecule_radius": "2e-10 m",
    "deposit.conductivity": "0.5 W/(m*K)",
    "min_wall_shear": "70 Pa",
    "connections": 2,
    "quality": "90 %",
    "outlet_quality": "10 %",
    "air": "1 %",
}
VALUES = {f"{side}.{key}": value for side in ("hot", "cold") for key, value in OF_A_STREAM.items()} | {
    "format": 2,
    "name": "another",
    "heat_load": "410 kW",
    "hot.inlet": "127 degC",
    "hot.outlet": "51 degC",
    "cold.inlet": "11 degC",
    "cold.outlet": "38 degC",
    "plate.size": "DN100",
    "plate.construction": "brazed",
    "plate.angle": 41,
    "plate.gamma": 0.61,
    "plate.height": "2.9 mm",
    "plate.hot_height": "2.9 mm",
    "plate.cold_height": "2.9 mm",
    "plate.length": "710 mm",
    "plate.area": "0.2 m2",
    "plate.width": "330 mm",
    "plate.slenderness": [3.5, 4],
    "plate.port": "90 mm",
    "plate.steam_port": "95 mm",
    "plate.max_port_velocity": "0.3 m/s",
    "plate.max_vapour_velocity": "9 m/s",
    "plate.material": "titanium",
    "plate.material.name": "bronze",
    "plate.material.conductivity": "40 W/(m*K)",
    "plate.material.density": "5000 kg/m3",
    "plate.material.yield_strength": "90 MPa",
    "plate.material.max_enlargement": 1.17,
    "plate.material.relative_price": 2,
    "plate.material.stainless": True,
    "plate.thickness": "0.7 mm",
    "plate.conductivity": "40 W/(m*K)",
    "plate.max_enlargement": 1.17,
    "plate.min_crest_radius": 4,
    "plate.max_height_ratio": 1,
    "plate.channel_gamma": [0.52, 0.55],
    "plate.profile": "triangular",
    "plate.type": "M6M",
    "plate.hot_type": "M6M",
    "plate.cold_type": "M6M",
    "plate.mix": [35, 55],
    "plate.zones": 2,
    "plate.zone_order": [1, 2],
    "pack.plates": 43,
    "pack.hot_channels": 19,
    "pack.passes": [2, 2],
    "pack.direction": "parallel",
    "pack.channels.H": 3,
    "pack.channels.M": 4,
    "pack.channels.L": 5,
    "pack.connection": "z",
    "pack.units": 2,
    "design.objective": "annual cost",
    "design.heights": "equal",
    "design.margin": "35 %",
    "design.min_approach": "9 K",
    "design.share": "exchanger",
    "design.plate_types": 2,
    "model.correlation": "martin",
    "model.basis": "cautious",
    "model.heat_transfer": "karman",
    "model.zone_loss": 70,
    "model.steam_zone_loss": 9,
    "model.port_loss": 3,
    "model.heat_transfer_factor": 0.8,
    "model.friction_factor": 1.3,
    "model.chisholm": 15,
    "model.flow": "by channel",
    "model.cells": 5,
    "cost.currency": "EUR",
    "cost.frame_price": 900,
    "cost.area_price": 130,
    "cost.electricity_price": 0.3,
    "cost.hours": 3000,
    "cost.pump_efficiency": "50 %",
    "cost.interest": "4 %",
    "cost.years": 6,
    "campaign.duration": "40 day",
    "campaign.steps": 3,
    "campaign.fixed_resistance": "2e-4 m2*K/W",
    "campaign.min_heat_load": "1700 kW",
    "retrofit.plates": [180],
    "retrofit.angles": [55],
    "retrofit.currency": "GBP",
    "retrofit.plate_price": 70,
    "retrofit.work_cost": 900,
    "retrofit.fuel_price": 0.5,
    "retrofit.heating_value": "30 MJ/m3",
    "retrofit.boiler_efficiency": "90 %",
    "retrofit.campaigns": 100,
    "quote.plates": 47,
    "quote.area": "9 m2",
    "quote.hot_pressure_drop": "17 kPa",
    "quote.cold_pressure_drop": "17 kPa",
    "quote.overall_coefficient": "4100 W/(m2*K)",
    "quote.margin": "90 %",
    "quote.passes": [2, 2],
    "quote.plate_area": "0.12 m2",
}
METAL = {"conductivity": "15 W/(m*K)", "density": "8000 kg/m3", "yield_strength": "200 MPa", "max_enlargement": 1.3}
# A plate with a factor of its own is not rated on the other bases.
QUICK = {"model.cells": 4, "campaign.steps": 2, "campaign.duration": "2 day", "model.friction_factor": 1.1}
STEAM = {"hot.fluid": "steam", "hot.inlet": None, "hot.pressure": "3 bar", "hot.flow": "0.1 kg/s", "model.cells": 4}
DUTIES = {"duty": [{"name": "a"}, {"name": "b", "hot": {"fouling": "1e-4 m2*K/W"}}], "design.share": "plate"}
OWN_PLATE = PLATE | {"law": "reynolds", "zone_loss": 30, "heat_transfer_factor": 1.3}
NO_SHAPE = dict.fromkeys(f"plate.{key}" for key in PLATE)


def starter(name, settings=None):
    return phe_opt.load_case(EXAMPLES / f"{name}.toml", settings)


def duty(settings=None):
    return water_case((90, 55), (20, 40), settings=settings)


def calibrate(case):
    return phe_opt.calibrate(case, EXAMPLES / "calibrate-readings.csv")


KINDS = {
    "design": (phe_opt.design, duty),
    "design, own tables": (
        phe_opt.design,
        lambda: duty({"plate.material": METAL, "hot.fluid": constant_liquid(), "cold.fluid": "seawater"}),
    ),
    "design, catalogue": (phe_opt.design, lambda: duty({"plate.type": "M6"})),
    "design, size": (phe_opt.design, lambda: duty({"plate.size": "DN150", "pack.units": 1})),
    "design, duties": (phe_opt.design, lambda: duty(DUTIES)),
    "design, mix": (
        phe_opt.design,
        lambda: duty(
            {
                "plate.mix": [30, 60],
                "pack.plates": [15, 41],
                **{f"plate.{key}": PLATE[key] for key in PLATE if key != "angle"},
            }
        ),
    ),
    "design, campaign": (
        phe_opt.design,
        lambda: starter(
            "campaign",
            QUICK
            | {
                "plate.size": None,
                "plate.material": None,
                "hot.design_pressure": None,
                "cold.design_pressure": None,
                "model.basis": None,
            },
        ),
    ),
    "design, steam": (phe_opt.design, lambda: duty(STEAM | {"hot.outlet": None, "hot.flow": None})),
    "rate": (phe_opt.rate, rating_case),
    "rate, material": (
        phe_opt.rate,
        lambda: rating_case({"plate.material": "316L", "plate.port": "none", "plate.hot_height": "2.7 mm"}),
    ),
    "rate, catalogue": (phe_opt.rate, lambda: rating_case(NO_SHAPE | {"plate.type": "M6"})),
    "rate, own plate": (
        phe_opt.rate,
        lambda: rating_case(NO_SHAPE | {"plate.type": "mine", "catalogue.mine": OWN_PLATE}),
    ),
    "rate, steam": (phe_opt.rate, lambda: rating_case(STEAM)),
    "foul": (phe_opt.foul, lambda: starter("foul", QUICK)),
    "retrofit": (
        phe_opt.retrofit,
        lambda: starter(
            "retrofit",
            QUICK
            | {
                "retrofit.plates": [151],
                "retrofit.angles": [60],
                "retrofit.plate_price": 5,
                "retrofit.work_cost": 2000,
            },
        ),
    ),
    "check": (phe_opt.check, lambda: starter("check")),
    "calibrate": (calibrate, lambda: starter("calibrate")),
}
# These kinds leave out the keys that reach every kind through the same code. The quick ones try those.
SLOW = (
    "design, size",
    "design, duties",
    "design, mix",
    "design, campaign",
    "design, steam",
    "rate, steam",
    "foul",
    "retrofit",
)
SHARED = re.compile(
    r"name|heat_load|(hot|cold)\.(fluid|inlet|outlet|flow|pressure|max_pressure_drop|\w+_price|heat_value|fouling|deposit\..*)|cost\.[^a].*"
    r"|plate\.(angle|gamma|\w*height|length|area|width|port|\w*type|material|thickness|conductivity|profile|construction|size)"
    r"|pack\.(plates|hot_channels|units)|model\.(correlation|basis|\w+_factor)|design\.objective"
)


def figures(result):
    """Stating a default takes its sentence out of the assumptions, which is no effect."""
    return re.sub(r"'assumptions': \[.*?\](?=[,}])", "", repr(result.to_dict()))


def test_every_key_has_a_value_to_try():
    assert set(VALUES) == set(all_keys())


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_no_stated_key_is_without_effect_in_silence(name, monkeypatch):
    # That there is no design is an effect, and finding out why takes long.
    monkeypatch.setattr("phe_opt.studies.design.why_infeasible", lambda *_: phe_opt.InfeasibleError("none"))
    verb, make_case = KINDS[name]
    case, silent = make_case(), []
    before = figures(verb(case))
    for key, value in VALUES.items():
        if name in SLOW and SHARED.fullmatch(key):
            continue
        if lookup(source_of(case), key) == value:
            value = 1  # the one such key is a count of connections
        try:
            if figures(verb(phe_opt.load_case(case, {key: value}))) == before:
                silent.append(key)
        except (phe_opt.CaseError, phe_opt.InfeasibleError):
            continue
    assert not silent, " ".join(silent)
