"""Our own answers keep our own rules, on seeded duties of every kind, and every command takes what we save."""

import math
import random
import tomllib
from functools import cache

import ezdxf
import numpy as np
import openpyxl
import pytest
from kinds import FEW_CELLS, QUICK_CAMPAIGN
from support import CASES, EXAMPLES, least_radius

import phe_opt
from phe_opt.results.duties import duties_of
from scripts.references.reference_rules import MATERIALS, broken_rules
from scripts.references.reference_sizes import LADDER, random_duty

pytestmark = pytest.mark.slow

# Each of these warnings says that a pack breaks a rule or a limit, or that it cannot be built.
BREACHES = {"not_pressable", "hard_to_press", "too_weak", "port_too_wide", "frame_overfilled", "ports_starve_channels"}
BREACHES |= {"duty_not_met", "margin_not_met", "pressure_drop_exceeded", "port_velocity_exceeded", "uneven_passes"}
STANDARD = {"plate.size": "standard"}


def liquids(settings):
    return lambda seed: phe_opt.load_case(random_duty(seed), settings)


def two_duties(share):
    def case(seed):
        duty = random_duty(seed)
        smaller = f"{0.6 * float(duty['heat_load'].split()[0]):.4g} kW"
        entries = [{"name": "winter"}, {"name": "summer", "heat_load": smaller}]
        return phe_opt.load_case(duty, STANDARD | {"design.share": share, "duty": entries})

    return case


def scaled(path, key, low, high, unit, settings):
    def case(seed):
        return phe_opt.load_case(path, settings | {key: f"{random.Random(seed).uniform(low, high):.3g} {unit}"})

    return case


# Each kind has a case for any seed, and the number of seeds that are tried.
KINDS = {
    "any shape": (liquids({}), 12),
    "standard": (liquids(STANDARD), 8),
    "brazed": (liquids({"plate.construction": "brazed", "heat_load": "150 kW"} | STANDARD), 2),
    "triangular": (liquids({"plate.profile": "triangular"}), 2),
    "by channel": (liquids({"model.flow": "by channel"}), 1),
    "passes": (liquids({"pack.passes": [2, 2]}), 2),
    "annual cost": (liquids({"design.objective": "annual cost"} | STANDARD), 2),
    "mix": (liquids({"plate.mix": [30, 60]}), 2),
    "one plate": (two_duties("plate"), 1),
    "one exchanger": (two_duties("exchanger"), 1),
    "campaign": (scaled(EXAMPLES / "campaign.toml", "heat_load", 800, 1500, "kW", QUICK_CAMPAIGN), 1),
    "taper": (scaled(EXAMPLES / "condenser.toml", "hot.flow", 0.3, 0.5, "kg/s", FEW_CELLS | {"plate.size": None}), 2),
    "free value": (scaled(CASES / "heat-recovery.toml", "hot.flow", 2, 6, "kg/s", {}), 1),
    "linked": (scaled(CASES / "pasteuriser.toml", "duty.1.cold.flow", 2, 2.6, "kg/s", {}), 1),
}


def runs(most_seeds):
    """One process takes all tests of a kind, so that each design is found once."""
    return [
        pytest.param(kind, seed, marks=pytest.mark.xdist_group(f"own rules, {kind}"))
        for kind, (_, seeds) in KINDS.items()
        for seed in range(min(seeds, most_seeds))
    ]


@cache
def designed(kind, seed):
    material = {"plate.material": ("316L", "titanium", "254 SMO")[seed % 3]} if kind != "brazed" else {}
    return phe_opt.design(phe_opt.load_case(KINDS[kind][0](100 + seed), material))


def drawn_sections(result, path):
    """Each zone's mid-plane, in mm, as a press shop would read it from the drawing."""
    phe_opt.write_drawing(result, path)
    profiles = ezdxf.readfile(path).modelspace().query('LWPOLYLINE[layer=="PROFILE"]')
    return [np.array(profile.get_points("xy")) for profile in profiles]


@pytest.mark.parametrize(("kind", "seed"), runs(100))
def test_a_design_keeps_every_rule_that_its_papers_state(kind, seed, tmp_path):
    result = designed(kind, seed)
    phe_opt.save(result, tmp_path / "saved.toml")
    rated = phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml"))
    assert not BREACHES & {warning.code for each in (result, rated) for warning in each.warnings}

    plate = result.plate
    sections = drawn_sections(result, tmp_path / "plate.dxf")
    assert sections
    for section in sections:
        stretch = np.linalg.norm(np.diff(section, axis=0), axis=1).sum() / np.ptp(section[:, 0])
        assert stretch <= MATERIALS[plate.material].max_enlargement * (1 + 1e-5)
        assert least_radius(section) >= 2 * 1e3 * plate.thickness_m * (1 - 1e-3)
    for duty in duties_of(result):
        if duty.plate.max_pressure_Pa:
            assert duty.plate.max_pressure_Pa >= max(side.design_pressure_Pa for side in duty.sides.values())
    if kind in ("any shape", "standard"):
        gaps = result.hot.height_m, result.cold.height_m
        assert not broken_rules(plate.material, 16e5, plate.angle_deg, plate.pitch_m, gaps, plate.thickness_m)

    phe_opt.write_datasheet(result, tmp_path / "sheet.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "sheet.xlsx").worksheets[0].iter_rows(values_only=True)
    rooms = [row for row in rows if row[0] == "Room for more plates"]
    assert bool(rooms) == (kind != "brazed")
    for row in rooms:
        (per_cent,) = (cell for cell in row if isinstance(cell, int | float))
        _, most_plates = LADDER[int(plate.size.removeprefix("DN"))] if plate.size else (None, math.inf)
        assert all(duty.plates * (1 + per_cent / 100) <= most_plates for duty in duties_of(result))


@pytest.mark.parametrize(("kind", "seed"), runs(1) + runs(4)[1:4])
def test_every_command_takes_a_saved_design(kind, seed, cli, tmp_path):
    result = designed(kind, seed)
    phe_opt.save(result, tmp_path / "saved.toml")
    saved = tomllib.loads((tmp_path / "saved.toml").read_text(encoding="utf-8"))
    commands = [["rate", "--datasheet", "r.xlsx", "--drawing", "r.svg"]]
    if "duty" not in saved:
        commands.append(["sweep", "--rate", "--vary", "cold.fouling=0 m2*K/W:1e-5 m2*K/W:2"])
        another_count = ["--set", "pack.plates=[3,700]", "--set", "pack.hot_channels=", "--set", "pack.channels="]
        commands += [["design", *another_count], ["sensitivity", *another_count]]
    if "campaign" in saved:
        commands += [["foul"], ["retrofit"]]
    for command, *options in commands:
        outcome = cli(command, "saved.toml", *options)
        assert outcome.code == 0, (command, outcome.err)
