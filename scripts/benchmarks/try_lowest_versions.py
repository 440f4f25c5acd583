"""Run the commands on the lowest versions that pyproject.toml allows: python -m scripts.benchmarks.try_lowest_versions

What those libraries need in turn is installed at its newest, as it is for a user. Python 3.11 has wheels for all.
"""

import os
import subprocess
import tempfile
import tomllib
import venv
from pathlib import Path

from scripts.benchmarks.every_command import run_every_command

ROOT = Path(__file__).resolve().parents[2]


def main() -> None:
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    lowest = [requirement.replace(">=", "==") for requirement in needed]
    with tempfile.TemporaryDirectory() as folder:
        venv.create(Path(folder, "venv"), with_pip=True)
        python = Path(folder, "venv", "Scripts" if os.name == "nt" else "bin", "python")
        subprocess.run([python, "-m", "pip", "install", "--quiet", ROOT, *lowest], check=True)
        run_every_command(python)
    print(f"All commands ran on {', '.join(lowest)}.")


if __name__ == "__main__":
    main()
