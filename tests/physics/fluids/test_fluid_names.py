"""Fluids' names as datasheets print them. CoolProp, asked directly, gives the values."""

import random
from itertools import permutations

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.stream import Stream
from phe_opt.physics.fluids.names import means_steam

# CoolProp's code is M and these letters for a share by mass, and A and these letters for one by volume.
SUBSTANCES = {
    "EG": "ethylene glycol|Eth.glycol|E.G.|MEG|mono ethylene glycol|glycol, ethylene|этиленгликоль|этиленгликоля|ЭГ",
    "PG": "propylene glycol|Prop. glycol|P.G.|PG|propyleneglycol|monopropylene glycol|пропиленгликоль",
    "CA": "calcium chloride|CaCl2|CaCl₂|хлорид кальция|кальций хлористый",
    "NA": "sodium chloride|NaCl|хлорида натрия",
}
BASES = {"M": "|by mass|by weight|wt.|(w/w)|масс.|по массе", "A": "by volume|vol|(v/v)|об.|по объёму"}
SHARES = ["21.5%", "21,5 %", "(21.5 %)", "21.5 per cent"]
SOLVENTS = ["", "", "solution", "aqueous", "водный раствор"]


def fluid(name):
    return fluid_of(Stream(fluid=name))


def density(source):
    return PropsSI("D", "T", 300, "P", 1e6, f"INCOMP::{source}")


@pytest.mark.slow
@pytest.mark.parametrize("code", ["MEG", "AEG", "MPG", "APG", "MCA", "MNA"])
def test_the_parts_of_a_name_stand_in_any_order(code):
    rng, expected = random.Random(code), density(f"{code}[0.215]")
    for _ in range(12):
        parts = [rng.choice(each) for each in (SUBSTANCES[code[1:]].split("|"), BASES[code[0]].split("|"), SHARES)]
        for order in permutations([*parts, rng.choice(SOLVENTS)]):
            name = rng.choice([str, str.upper, str.title])(rng.choice([" ", ", "]).join(filter(None, order)))
            assert fluid(name).at(300).density == approx(expected), name


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("Ethylene Glycol - Water (30.0 mass%)", "MEG[0.3]"),
        ("ethylene glycol/water 30%", "MEG[0.3]"),
        ("30.0% Eth.glycol", "MEG[0.3]"),
        ("30 vol.-% MEG in water", "AEG[0.3]"),
        ("water + 30% PG", "MPG[0.3]"),
        ("CHW w/ 30% P.G. by vol.", "APG[0.3]"),
        ("60% water / 40% PG", "MPG[0.4]"),
        ("PG 40% water 60%", "MPG[0.4]"),
        ("40/60 EG/water", "MEG[0.4]"),
        ("water/EG 40/60", "MEG[0.6]"),
        ("1,2-propylene glycol, р-р 30%", "MPG[0.3]"),
        ("PG25 by mass", "MPG[0.25]"),
        ("40%-ный раствор пропиленгликоля в воде", "MPG[0.4]"),
        ("Морская вода", "MITSW[0.035]"),
        ("4.2% sea water", "MITSW[0.042]"),
        ("water, sea", "MITSW[0.035]"),
    ],
)
def test_names_from_datasheets(name, source):
    assert fluid(name).at(300).density == approx(density(source))


@pytest.mark.parametrize("name", ["CHW", "LTHW", "Recirculated cooling water", "water (chilled)", "Вода сетевая"])
def test_water_that_is_named_for_its_use_is_said_to_be_taken_as_plain(name):
    assert fluid(name).at(300) == fluid("water").at(300) and "plain water" in fluid(name).assumption


def test_pure_water_oil_and_steam_have_other_names():
    assert {fluid(name).name for name in ("De-ionized water", "water, DI", "вода обессоленная")} == {
        "demineralised water"
    }
    assert {fluid(name).name for name in ("Hydraulic oil, ISO VG46", "масло ISOVG46")} == {fluid("ISO VG 46").name}
    assert all(map(means_steam, ["Steam", "saturated steam", "steam (sat.)", "Пар водяной насыщенный"]))
    assert not any(map(means_steam, ["superheated steam", "wet steam", "steam condensate", "water", "steam 5 bar"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "glycol 30%",
        "water/glycol 70/30",
        "di ethylene glycol 30%",
        "polyethylene glycol 30%",
        "диэтиленгликоль 30%",
        "PG 40% water",
        "water 60%, ethylene glycol",
        "ethylene glycol, water 40%",
        "30% EG 20% PG",
        "30% EG 50% water",
        "EG 20-30%",
        "PG 60/40",
        "ethylene propylene glycol 30%",
        "EG 30 mol%",
        "EG 30% w/v",
        "30% PG by mass by volume",
        "PG >30%",
        "CaCl2 20% by volume",
        "хлорит натрия 9%",
        "heavy water",
        "salt water",
        "waste water",
        "water 30%",
        "CHW 30%",
        "chilled",
        "sea",
        "brine",
        "solution",
        "%",
        "вода+этанол",
        "synthetic oil ISO VG 46",
        "ISO VG 46 68",
        "water ISO VG 46",
        "oil 46",
        "seawater 35 ppt",
        "glycerol ethanol 20%",
    ],
)
def test_a_name_that_could_be_misread_is_refused(name):
    with pytest.raises(ValueError, match=r"\w"):
        fluid(name)
