import io
import subprocess
import sys

import pytest
from support import CASES

import phe_opt
from phe_opt.cli.app import run
from phe_opt.report.render.terminal import harmless

PARALLEL = CASES / "tap-water-parallel.toml"
SIDE_KEYS = """channels passes height_m flow_kg_s inlet_C outlet_C velocity_m_s reynolds film_coefficient_W_m2K
wall_shear_Pa pressure_drop_Pa port_pressure_drop_Pa"""


def test_json_keeps_the_contract_and_equals_the_python_result(cli):
    document = cli("design", PARALLEL, "--json").json
    assert document == phe_opt.design(phe_opt.load_case(PARALLEL)).to_dict()
    assert document["status"] == "optimal"
    assert {"area_m2", "plates", "heat_load_W", "overall_coefficient_W_m2K", "lmtd_K", "margin", "warnings"} <= set(
        document
    )
    assert {"angle_deg", "gamma", "length_m", "width_m", "port_m", "enlargement"} <= set(document["plate"])
    assert set(SIDE_KEYS.split()) <= set(document["hot"]) & set(document["cold"])
    assert {"input", "elasticity"} <= set(document["binding"][0]) and set(document["solver"]) == {"name", "version"}


def test_datasheet_leads_with_the_decision(cli):
    text = cli("design", PARALLEL).out
    assert "5.354 m² in 43 plates" in text.partition("\n\n")[0]
    for words in (
        "k clean / fouled",
        "Margin",
        "distribution zones",
        "Wall shear",
        "plate.angle",
        "from the flow direction",
    ):
        assert words in text


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["tap-water-parallel", "district-heating", "unequal-flows", "catalogue-mixed", "oil-cooler"]
)
def test_a_saved_design_rates_as_met(cli, name):
    designed = cli("design", CASES / f"{name}.toml", "--save", "saved.toml", "--json").json
    rated = cli("rate", "saved.toml", "--json").json
    assert rated["status"] == "rated" and rated["area_m2"] == pytest.approx(designed["area_m2"])
    assert rated["margin"] >= 0 and rated["achieved"]["heat_load_W"] >= designed["heat_load_W"]
    assert all(rated[side]["pressure_drop_Pa"] <= rated[side]["max_pressure_drop_Pa"] for side in ("hot", "cold"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        (["design", "absent.toml"], 2, "invalid"),
        (["design", PARALLEL, "--set", "nonsense"], 2, "invalid"),
        (["design", PARALLEL, "--units", "cubits"], 2, "invalid"),
        (["design"], 2, "invalid"),
        (["design", PARALLEL, "--set", "plate.angle=30,60"], 2, "invalid"),
        (["example", "nothing"], 2, "invalid"),
        (["design", PARALLEL, "--set", "pack.plates=[3, 5]"], 3, "infeasible"),
        (["rate", CASES / "catalogue-mixed.toml", "--solver", "absent/ipopt"], 4, "solver_error"),
    ],
)
def test_failures_have_their_exit_code_in_both_forms(cli, arguments, code, status):
    plain, as_json = cli(*arguments), cli(*arguments, "--json")
    assert (plain.code, plain.out) == (code, "") and plain.err and "Traceback" not in plain.err
    assert (as_json.code, as_json.json["status"]) == (code, status) and as_json.json["message"]


def test_set_takes_words_quantities_and_lists(cli):
    settings = ["design.heights=equal", "hot.inlet=75 degC", "plate.angle=[30, 50]", "plate.length=[0.5 m, 1 m]"]
    document = cli("design", PARALLEL, "--json", *(f"--set={setting}" for setting in settings)).json
    assert (document["hot"]["inlet_C"], document["plate"]["angle_deg"], document["plate"]["length_m"]) == (
        75,
        50,
        pytest.approx(0.5, rel=0.02),
    )
    assert document["hot"]["height_m"] == pytest.approx(document["cold"]["height_m"])


@pytest.mark.slow
def test_outputs_never_replace_an_input_and_a_failure_leaves_the_old_file(cli, tmp_path):
    own, saved = tmp_path / "case.toml", tmp_path / "saved.toml"
    own.write_text(PARALLEL.read_text())
    (tmp_path / "link.toml").symlink_to(own)
    saved.write_text("old")
    for target in ("case.toml", "link.toml", "absent/x.toml", "."):
        assert cli("design", own, "--save", target).code == 2
    assert cli("design", own, "--save", saved, "--set", "pack.plates=4").code == 3
    assert own.read_text() == PARALLEL.read_text() and saved.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 3


def test_names_stay_text_in_the_terminal(cli):
    text = cli("design", PARALLEL, "--set", 'name="[bold]A[/x] \\u001b[31m :smile:"').out
    assert text.startswith("[bold]A[/x] \\x1b[31m :smile:")
    assert "\x1b" not in cli("design", PARALLEL, "--set", "\x1b[2J=1").err


@pytest.mark.slow
def test_plates(cli):
    assert {"M6", "M6M", "M10M"} <= {plate["name"] for plate in cli("plates", "--json").json["plates"]}
    assert "M10M" in cli("plates").out


@pytest.mark.slow
def test_doctor(cli, executable):
    routes = {
        ipopt["solver"]: ipopt["works"] for ipopt in cli("doctor", "--json", "--solver", executable).json["routes"]
    }
    assert routes["embedded"] and routes[executable]


@pytest.mark.slow
def test_a_cold_design_loads_no_heavy_library_and_suits_an_ascii_terminal():
    script = (
        "import sys; from phe_opt.cli.app import run; sys.stdout.reconfigure(encoding='ascii');"
        f"code = run(['design', {str(PARALLEL)!r}]);"
        "print(code, [name for name in ('pandas', 'scipy', 'matplotlib', 'CoolProp.CoolProp') if name in sys.modules])"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "beta 65" in printed and printed.endswith("0 []\n")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("cp1252", ["90° - beta", "m²"]), ("cp866", ["90° - beta", "m2"]), ("ascii", ["90deg - beta"])],
)
def test_a_datasheet_stays_readable_on_a_narrow_console(monkeypatch, encoding, words):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    assert run(["design", str(PARALLEL)]) == 0
    console.seek(0)
    text = " ".join(console.read().split())
    assert all(each in text for each in words) and "?" not in text and "\\" not in text


def test_symbols_are_spelt_out_and_no_letter_of_a_name_is_lost():
    console = io.TextIOWrapper(io.BytesIO(), "cp1252")
    assert harmless("Re·√(ζψ) ≥ 2 µ, Müller, Győr, Ж", console) == "Re·sqrt(zetapsi) >= 2 µ, Müller, Gyor, \\u0416"
