"""Warm designs and a cold command here against those of an earlier commit, timed in turn.

python -m scripts.benchmarks.benchmark_against COMMIT
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
PLAIN = (
    *(f"release-1.0/inputs/{name}.toml" for name in ("district-heating", "tap-water-parallel", "unequal-flows")),
    "release-1.2/inputs/example-design.toml",  # with a material and standard sizes
)
SLOW = ("plate-family", "vacuum-condenser", "example-mixed", "example-campaign", "example-condenser")
OTHERS = tuple(f"release-1.0/inputs/{name}.toml" for name in SLOW)
# Reads a case's path from each line, and prints how long its design takes.
TIMER = """
import sys, time, phe_opt
for line in sys.stdin:
    case = phe_opt.load_case(line.strip())
    start = time.perf_counter()
    phe_opt.design(case)
    print(time.perf_counter() - start, flush=True)
"""


def timer_in(folder: Path) -> "subprocess.Popen[str]":
    environment = os.environ | {"PYTHONPATH": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", TIMER], cwd=folder, env=environment, text=True, **pipes)


def seconds(timer: "subprocess.Popen[str]", name: str) -> float:
    print(FIXTURES / name, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def cold_seconds(folder: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "phe_opt", "design", str(FIXTURES / PLAIN[0])]
    subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def compare(name: str, pairs: list[tuple[float, float]], commit: str) -> None:
    """The first pair only warms the caches."""
    before, after = (median(column) for column in zip(*pairs[1:], strict=True))
    print(f"{name}: {1e3 * after:.1f} ms, {after / before:.2f}x the {1e3 * before:.1f} ms of {commit}")


def main(commit: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "phe_opt"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with timer_in(Path(folder)) as earlier, timer_in(ROOT) as now:
            for name in (*PLAIN, *OTHERS):
                pairs = [(seconds(earlier, name), seconds(now, name)) for _ in range(41 if name in PLAIN else 4)]
                compare(name, pairs, commit)
        compare("cold command", [(cold_seconds(Path(folder)), cold_seconds(ROOT)) for _ in range(12)], commit)


if __name__ == "__main__":
    main(sys.argv[1])
