import csv
import signal
import subprocess
import sys
import time

import openpyxl
import pandas as pd
import pytest
from support import CASES

import phe_opt
from phe_opt.studies.batch import run_batch
from scripts.benchmarks.sample_duties import substation_row
from scripts.references.published import case

DUTIES = CASES / "duties.csv"


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_row_gets_its_own_status_in_order(cli, tmp_path):
    outcome = cli("batch", DUTIES, "--out", "out.csv", "--json")
    rows = read(tmp_path / "out.csv")
    assert outcome.code == 0 and outcome.json["counts"] == {"optimal": 4, "invalid": 1} and "5/5 rows" in outcome.err
    assert [row["name"] for row in rows] == ["School", "Clinic", "Substation 7", "Impossible", "Boiler house"]
    assert float(rows[2]["area_m2"]) == phe_opt.design(case("district-heating")).area_m2 and rows[2]["plates"] == "58"
    assert "cross" in rows[3]["message"] and rows[3]["area_m2"] == ""
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


@pytest.mark.slow
def test_a_frame_on_a_base_case():
    frame = pd.DataFrame({"heat_load [kW]": [620, None, 620], "hot.max_pressure_drop [Pa]": [None, None, 1]})
    frame["name"] = ["a", "b", "c"]
    table = phe_opt.batch(frame, case("tap-water-parallel"))
    assert list(table["status"]) == ["optimal", "optimal", "infeasible"] and list(table["plates"][:2]) == [43, 43]
    assert "hot.max_pressure_drop" in table["message"][2]


def test_names_stay_text_in_csv_and_xlsx(tmp_path):
    names = ["=1+1", "@SUM(A1)", "two\nlines", 'Школа "7", №1']
    frame = pd.DataFrame({"name": names, "heat_load [kW]": 500})
    for out in ("out.csv", "out.xlsx"):
        assert list(phe_opt.batch(frame, case("district-heating"), out=tmp_path / out)["name"]) == names
    assert [row["name"] for row in read(tmp_path / "out.csv")] == ["'=1+1", "'@SUM(A1)", "two lines", names[3]]
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["D2"].data_type) == ("=1+1", "s", "n")


@pytest.fixture(scope="module")
def sixty(tmp_path_factory):
    """A table of sixty duties and its results from one undisturbed process."""
    folder = tmp_path_factory.mktemp("sixty")
    pd.DataFrame(map(substation_row, range(60))).to_csv(folder / "in.csv", index=False)
    phe_opt.batch(folder / "in.csv", out=folder / "out.csv", workers=1)
    return folder / "in.csv", (folder / "out.csv").read_text()


# A background shell starts pytest with SIGINT ignored, and its children would inherit that.
COMMAND_THAT_HEARS_CTRL_C = (
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); from phe_opt.cli.app import main; main()"
)


def stopped_run(table, out, how):
    command = [sys.executable, "-c", COMMAND_THAT_HEARS_CTRL_C, "batch", table, "--out", out, "--workers", "2"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not (out.exists() and len(out.read_text().splitlines()) > 4):
        time.sleep(0.005)
    process.send_signal(how)
    # Returns only when no worker holds the pipes any more.
    assert "Traceback" not in process.communicate(timeout=60)[1]


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_with_nothing_lost_or_doubled(cli, sixty, tmp_path, how):
    table, expected = sixty
    out = tmp_path / "out.csv"
    stopped_run(table, out, how)
    for path in (out, tmp_path / "out.csv.partial"):
        with path.open("a") as file:
            file.write('{"name": "cut sho')
    assert 4 <= cli("batch", table, "--out", out, "--json").json["resumed_rows"] < 60
    assert out.read_text() == expected


@pytest.mark.slow
def test_changed_work_is_not_resumed(cli, sixty, tmp_path):
    stopped_run(sixty[0], tmp_path / "out.csv", signal.SIGKILL)
    assert cli("batch", DUTIES, "--out", "out.csv", "--json").json["resumed_rows"] == 0
    assert len(read(tmp_path / "out.csv")) == 5


@pytest.mark.parametrize(("change", "resumed"), [({}, 1), ({"hot.max_pressure_drop": "10 kPa"}, 0)])
def test_rows_are_resumed_only_on_the_same_base_case(tmp_path, change, resumed):
    frame, out = pd.DataFrame({"heat_load [kW]": [500, 900]}), tmp_path / "out.csv"

    def interrupt(row, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batch(frame, case("district-heating"), out, 1, None, "embedded", interrupt)
    base = case("district-heating", change)
    summary = run_batch(frame, base, out, 1, None, "embedded", lambda row, total: None)
    assert [float(row["area_m2"]) for row in read(out)] == list(phe_opt.batch(frame, base)["area_m2"])
    assert summary.resumed_rows == resumed


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows(cli, sixty, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert cli("batch", sixty[0], "--out", "out.csv", "--scheduler", cluster.scheduler_address).code == 0
        assert cluster.scheduler.n_tasks > 0
    assert (tmp_path / "out.csv").read_text() == sixty[1]


def test_the_table_is_never_the_output(cli, tmp_path):
    (tmp_path / "d.csv").write_text(DUTIES.read_text())
    assert cli("batch", "d.csv", "--out", "./d.csv").code == 2
    assert cli("batch", "d.csv", "--out", "d.txt").code == 2
    assert (tmp_path / "d.csv").read_text() == DUTIES.read_text()


def test_a_named_index_is_a_column():
    frame = pd.DataFrame({"name": ["a", "b"], "hot.inlet [C]": [95, 99], "heat_load [kW]": 500})
    table = phe_opt.batch(frame.set_index(["name", "hot.inlet [C]"]), case("district-heating"))
    assert (list(table["name"]), list(table["hot.inlet_C"])) == (["a", "b"], [95, 99])


def test_a_setting_that_every_row_overrides_is_refused(cli):
    assert "every row" in cli("batch", DUTIES, "--out", "out.csv", "--set", "hot.max_pressure_drop=5 kPa").err


@pytest.mark.parametrize(("name", "mark"), [("Kühler 換熱", b"\xef\xbb\xbf"), ("cooler", b"")])
def test_a_csv_has_a_byte_order_mark_where_excel_needs_one(tmp_path, name, mark):
    base = phe_opt.load_case(CASES / "district-heating.toml", {"plate.type": "M6M", "heat_load": "200 kW"})
    phe_opt.batch(pd.DataFrame({"name": [name]}), base, out=tmp_path / "out.csv", workers=1)
    assert (tmp_path / "out.csv").read_bytes().startswith(mark + b"name,")
    assert list(pd.read_csv(tmp_path / "out.csv")["name"]) == [name]
