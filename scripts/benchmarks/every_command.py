"""Run each command once in another environment: python -m scripts.benchmarks.every_command PYTHON"""

import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "phe_opt" / "examples"
# The last argument of each of these commands names a file that the command must write.
WRITING_RUNS = (
    ["design", EXAMPLES / "design.toml", "--prove", "--save", "saved.toml"],
    ["rate", "saved.toml", "--datasheet", "sheet.xlsx"],
    ["rate", "saved.toml", "--drawing", "plate.dxf"],
    ["design", EXAMPLES / "design.toml", "--set", "cold.fluid=PG25", "--report", "report.html"],
    ["design", EXAMPLES / "condenser.toml", "--save", "condenser.toml"],
    ["check", EXAMPLES / "check.toml", "--report", "check.html"],
    ["sensitivity", EXAMPLES / "sensitivity.toml", "--report", "sensitivity.html"],
    ["sweep", EXAMPLES / "sweep.toml", "--vary", "plate.angle=30:60:3", "--plot", "angle.png"],
    ["batch", EXAMPLES / "batch.csv", "--out", "batch.csv"],
    ["batch", EXAMPLES / "batch.csv", "--workers", "2", "--out", "batch.xlsx"],
    ["calibrate", EXAMPLES / "calibrate.toml", EXAMPLES / "calibrate-readings.csv", "--save", "plate.toml"],
)
PRINTING_RUNS = (
    ["foul", EXAMPLES / "foul.toml"],
    ["retrofit", EXAMPLES / "retrofit.toml"],
    ["example"],
    ["plates"],
    ["doctor"],
)


def run_every_command(python: str | Path) -> None:
    """Exit with a message at the first command that fails, or that makes Python warn of something such as a leak."""
    with tempfile.TemporaryDirectory() as folder:
        for arguments in (*WRITING_RUNS, *PRINTING_RUNS):
            run = subprocess.run([python, "-m", "phe_opt", *arguments], cwd=folder, capture_output=True, text=True)
            has_output = Path(folder, arguments[-1]).exists() if arguments in WRITING_RUNS else run.stdout
            if run.returncode or not has_output or "Warning:" in run.stderr:
                sys.exit(f"phe-opt {arguments[0]} failed on {python}:\n{run.stderr}")
    subprocess.run([sys.executable, "-m", "scripts.benchmarks.served_page", python], check=True)


if __name__ == "__main__":
    run_every_command(sys.argv[1])
