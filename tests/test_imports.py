import json
import subprocess
import sys

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

HOST = """
import json, sys, phe_opt
case = phe_opt.load_case("data/cases/district-heating.toml", {"cold.fluid": "ethylene glycol 30% by mass"})
area, has_package = phe_opt.design(case).area_m2, "CoolProp" in sys.modules
import CoolProp.CoolProp
boiling = CoolProp.CoolProp.PropsSI("P", "T", 400, "Q", 0, "Ammonia")
print(json.dumps([area, has_package, boiling, "Ammonia" in CoolProp.__fluids__]))
"""


def test_a_glycol_leaves_out_the_pure_fluids_and_a_host_program_still_gets_them_whole():
    import CoolProp.CoolProp

    import phe_opt

    run = subprocess.run([sys.executable, "-c", HOST], cwd=ROOT, capture_output=True, text=True, check=True)
    glycol = {"cold.fluid": "ethylene glycol 30% by mass"}
    area = phe_opt.design(phe_opt.load_case(ROOT / "data" / "cases" / "district-heating.toml", glycol)).area_m2
    boiling = CoolProp.CoolProp.PropsSI("P", "T", 400, "Q", 0, "Ammonia")
    found_area, has_package, found_boiling, lists_fluids = json.loads(run.stdout)
    assert abs(found_area / area - 1) < 1e-9 and found_boiling == boiling and lists_fluids and not run.stderr
    assert has_package is not CoolProp.__version__.startswith("8.")


SCIPY_HOST = """
import sys, phe_opt
phe_opt.foul(phe_opt.load_case("phe_opt/examples/foul.toml", {"campaign.duration": "1 day", "campaign.steps": 2}))
had_statistics = "scipy.stats" in sys.modules
from pyomo.common.dependencies import scipy
print(had_statistics, scipy.stats.norm.cdf(0))
"""


def test_a_campaign_leaves_out_scipys_statistics_and_pyomo_still_gets_them():
    run = subprocess.run([sys.executable, "-c", SCIPY_HOST], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout == "False 0.5\n"


MATPLOTLIB_HOST = """
import sys, phe_opt
phe_opt.write_report(phe_opt.rate(phe_opt.load_case("phe_opt/examples/rate.toml")), sys.argv[1])
loaded = [name in sys.modules for name in ("matplotlib.figure", "matplotlib.pyplot")]
from pyomo.common.dependencies import matplotlib
print(loaded, matplotlib.pyplot.figure().number)
"""


def test_a_report_leaves_out_pyplot_and_pyomo_still_gets_it(tmp_path):
    command = [sys.executable, "-c", MATPLOTLIB_HOST, tmp_path / "report.html"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout == "[True, False] 1\n"
