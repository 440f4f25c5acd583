import csv

import pytest
from pytest import approx
from support import CASES

import phe_opt
from scripts.references.published import case

PARALLEL = CASES / "tap-water-parallel.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "key", "span", "unit"),
    [
        ("unequal-flows", "hot.max_pressure_drop", "5:200 kPa:12", "Pa"),
        ("unequal-flows", "hot.max_pressure_drop", "200 kPa:5 kPa:12", "Pa"),
        ("tap-water-parallel", "plate.angle", "20:65:6", ""),
        ("tap-water-parallel", "plate.height", "2 mm:6 mm:5", "m"),
    ],
)
def test_warm_starts_give_what_separate_designs_do(name, key, span, unit):
    for point in phe_opt.sweep(case(name), {key: span}).points:
        alone = phe_opt.design(case(name, {key: f"{point[key]} {unit}"}))
        assert point["area_m2"] == approx(alone.area_m2, rel=1e-3)


def test_points_without_a_design_are_marked():
    frame = phe_opt.sweep(
        case("tap-water-parallel"), {"cold.outlet": ["50 C", "75 C"], "pack.plates": [5, 60]}
    ).to_frame()
    assert list(frame["status"]) == ["infeasible", "optimal", "invalid", "invalid"]
    assert list(frame["area_m2"].notna()) == [False, True, False, False]


def test_table_and_plot(cli, tmp_path):
    both = "hot.max_pressure_drop,cold.max_pressure_drop"
    outcome = cli("sweep", PARALLEL, "--vary", f"{both}=10:50 kPa:3", "--out", "t.csv", "--plot", "p.png")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert outcome.code == 0 and (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert [float(row[f"{both} [Pa]"]) for row in rows] == [1e4, 3e4, 5e4]
    assert [float(row["cold.pressure_drop_Pa"]) for row in rows] == approx([1e4, 3e4, 5e4], rel=1e-3)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["plate.angel=30:60:3"], '"angle"'),
        (["plate.angle=30:60"], "FROM:TO:COUNT"),
        (["plate.angle=30:60:0"], "1 to 2500"),
        (["plate.angle=30:60:99999999999"], "1 to 2500"),
        (["plate.angle=30:60:60", "plate.gamma=0.6:1:60"], "2500 points"),
        (["plate.height=2:6:3"], "needs a unit"),
        (["design.heights=1:2:2"], "not a quantity"),
        (["hot.inlet=70:80 C:2", "hot.inlet,cold.outlet=50:60 C:2"], "twice"),
        (["hot.flow=3 kg/s:15 m3/h:2"], "by mass or by volume"),
        (["cold.outlet=80:90 degC:2"], "cross"),
    ],
)
def test_bad_sweeps_are_refused(cli, vary, words):
    outcome = cli("sweep", PARALLEL, *(f"--vary={entry}" for entry in vary))
    assert outcome.code == 2 and words in outcome.err
