"""The figures of docs/speed.md: python -m scripts.benchmarks.benchmark [PART ...]

The parts are design, material, sizes, cost, part_load, cold, commands, quotes, systems, studies, duties and batch.
Left out, all are run. Each ratio comes from timings taken in turn within one run. Keep the machine otherwise idle.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import median

import pandas as pd
import tomli_w

import phe_opt
from phe_opt.case.schema.material import packaged_materials
from scripts.benchmarks.sample_duties import substation_family, substation_row
from scripts.references import reference_sizes
from scripts.references.published import DATA, case
from scripts.references.reference_design import WaterDuty, least_area, random_duty, random_pressed_duty
from scripts.references.store_reference_areas import stored_areas

EXAMPLES = Path(phe_opt.__file__).parent / "examples"
ANY_SHAPE = {"plate.size": None}
PAPER_PLATE = {"length": (0.35, 1.2), "width": (0.213, 0.213), "height": (2e-3, 6e-3), "ports": False}
DUTIES = {
    "tap-water-parallel": WaterDuty(620e3, (70, 30), (5, 60), (25e3, 25e3), "balanced", **PAPER_PLATE),
    "district-heating": WaterDuty(2e6, (90, 60), (40, 70), (50e3, 50e3)),
    "unequal-flows": WaterDuty(500e3, (90, 82), (10, 60), (20e3, 60e3), **PAPER_PLATE),
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def warm_medians(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    timings = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*timings[1:], strict=True)]


def process(*arguments: object) -> tuple[float, float]:
    """Wall seconds and peak megabytes of the largest process of one Python run."""
    # Started from a small process, as a child inherits its parent's peak.
    meter = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "code = subprocess.run(sys.argv[1:], capture_output=True).returncode;"
        "assert code in (0, 3), code;"  # 3 is an infeasible case
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    elapsed, peak = subprocess.check_output([sys.executable, "-c", meter, sys.executable, *map(str, arguments)]).split()
    return float(elapsed), float(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def design() -> None:
    executable = shutil.which("ipopt") or "idaes"
    for name, duty in DUTIES.items():
        stated = case(name)
        best = phe_opt.load_case(stated, {"pack.passes": "best"})
        ours, scipy, passes = warm_medians(
            lambda stated=stated: phe_opt.design(stated),
            lambda duty=duty: least_area(duty),
            lambda best=best: phe_opt.design(best),
        )
        (outside,) = warm_medians(lambda stated=stated: phe_opt.design(stated, executable), rounds=1)
        print(
            f"{name}: {1e3 * ours:.0f} ms for {phe_opt.design(stated).area_m2:.3f} m2; SciPy {scipy / ours:.1f}x for "
            f"{least_area(duty):.3f} m2; executable {outside / ours:.0f}x; best passes {passes / ours:.1f}x"
        )


def material() -> None:
    """Each duty with every material and a free thickness, against the same duty bare."""
    for name in DUTIES:
        bare = case(name)
        pressed = [
            case(name, {"plate.material": metal, "hot.design_pressure": "16 barg", "model.basis": "typical"})
            for metal in packaged_materials()
        ]
        base, *others = warm_medians(*(partial(phe_opt.design, each) for each in (bare, *pressed)))
        print(f"{name}: a material takes {min(others) / base:.1f}x to {max(others) / base:.1f}x")
    ratios = []
    for seed in [seed for seed, area in stored_areas().items() if area][:60]:
        duty = random_pressed_duty(seed)
        cases = [phe_opt.load_case(each.as_case()) for each in (random_duty(seed), duty)]
        base, with_material = warm_medians(*(partial(phe_opt.design, each) for each in cases), rounds=1)
        ratios.append(with_material / base)
    over = sum(ratio > 3 for ratio in ratios)
    print(f"{len(ratios)} random duties: median {median(ratios):.1f}x, most {max(ratios):.1f}x, {over} over 3x")


def cost() -> None:
    for name in DUTIES:
        cases = [case(name, {"design.objective": objective}) for objective in ("area", "purchase cost", "annual cost")]
        area, purchase, annual = warm_medians(*(partial(phe_opt.design, each) for each in cases))
        print(f"{name}: purchase cost takes {purchase / area:.1f}x, annual cost {annual / area:.1f}x")


def part_load() -> None:
    """One rating for each way of searching, against a warm design."""
    unknowns = {
        "a flow": {},
        "an inlet": {"hot.inlet": None, "hot.flow": "2 kg/s"},
        "both flows": {"cold.flow": None, "hot.outlet": "40 degC"},
        "both inlets": {"hot.inlet": None, "cold.inlet": None, "hot.flow": "1.3 kg/s", "hot.outlet": "40 degC"},
        "steam's pressure": {"hot.fluid": "steam", "hot.inlet": None, "cold.flow": "1 kg/s"},
    }
    ratings = [phe_opt.load_case(EXAMPLES / "part-load.toml", settings) for settings in unknowns.values()]
    base, *others = warm_medians(
        partial(phe_opt.design, case("district-heating")), *(partial(phe_opt.rate, each) for each in ratings)
    )
    for name, taken in zip(unknowns, others, strict=True):
        print(f"part load, {name} unknown: {1e3 * taken:.0f} ms, {taken / base:.2f}x a warm design")


def cold() -> None:
    commands = (
        ["-c", "import pyomo.environ, casadi"],
        ["-m", "phe_opt", "design", DATA / "cases" / "district-heating.toml"],
    )
    imports, designs = zip(*([process(*command) for command in commands] for _ in range(7)), strict=True)
    base, whole = (median(elapsed for elapsed, _ in runs) for runs in (imports, designs))
    print(
        f"cold design: {whole:.2f} s, {whole / base:.2f}x the imports' {base:.2f} s, "
        f"{max(peak for _, peak in designs):.0f} MB"
    )


def commands() -> None:
    """Whole commands on the starters, without their size unless it is named, each against the plain design."""
    starter, condenser, campaign = (EXAMPLES / f"{name}.toml" for name in ("design", "condenser", "campaign"))
    bare = ["--set", "plate.material=", "--set", "model.basis=", "--set", "design.margin="]
    bare += ["--set", "hot.design_pressure=", "--set", "cold.design_pressure="]
    with tempfile.TemporaryDirectory() as folder:
        lines = {
            "design": ["design", starter],
            "design with a glycol": ["design", starter, "--set", "cold.fluid=ethylene glycol 30% by mass"],
            "design --prove": ["design", starter, "--prove"],
            "design --report": ["design", starter, "--report", Path(folder, "report.html")],
            "design --drawing": ["design", starter, "--drawing", Path(folder, "plate.dxf")],
            "infeasible design": ["design", starter, "--set", "plate.port=40 mm"],
            "design of the condenser": ["design", condenser],
            "design of the condenser, bare": ["design", condenser, *bare],
            "design of the condenser --report": ["design", condenser, "--report", Path(folder, "report.html")],
            "design of the campaign": ["design", campaign],
            "design with a thick deposit": ["design", DATA / "slow-cases" / "campaign.toml"],
            "balanced gaps without a design": ["design", DATA / "slow-cases" / "refusal.toml"],
            "sensitivity of the condenser": ["sensitivity", condenser],
            "sensitivity of the campaign": ["sensitivity", campaign],
            "calibrate on the log": ["calibrate", EXAMPLES / "foul.toml", EXAMPLES / "foul-readings.csv"],
        }
        lines = {name: [*line, *_setting("plate.size=")] for name, line in lines.items()}
        lines["the sized condenser"] = ["design", condenser]
        lines["the sized condenser --report"] = ["design", condenser, "--report", Path(folder, "report.html")]
        lines["sensitivity of the sized condenser"] = ["sensitivity", condenser]
        rounds = [[process("-m", "phe_opt", *line)[0] for line in lines.values()] for _ in range(7)]
    _print_ratios(lines, rounds)


def _print_ratios(names: Iterable[str], rounds: list[list[float]]) -> None:
    medians = [median(column) for column in zip(*rounds, strict=True)]
    for name, elapsed in zip(names, medians, strict=True):
        print(f"{name}: {elapsed:.2f} s, {elapsed / medians[0]:.2f}x")


def quotes() -> None:
    """Whole commands, each against the plain design."""
    quote, no_drops = EXAMPLES / "check.toml", ["quote.hot_pressure_drop=", "quote.cold_pressure_drop="]
    oil = ["hot.fluid=ISO VG 68", "hot.flow=", "quote.hot_pressure_drop=90 kPa", "quote.area=80 m2", "quote.plates=201"]
    with tempfile.TemporaryDirectory() as folder:
        unit = Path(folder, "unit.toml")
        lines = {
            "design": ["design", EXAMPLES / "design.toml", *_setting("plate.size=")],
            "check --save": ["check", quote, "--save", unit],
            "check without drops": ["check", quote, *_setting(*no_drops)],
            "check of an oil, beyond every correlation": ["check", quote, *_setting(*oil)],
            "rate a stand-in": ["rate", unit],
            "design on a stand-in": ["design", unit, *_setting("pack.plates=", "design.margin=20 %")],
            "rate a known area": ["rate", EXAMPLES / "rate.toml", *_setting("plate.area=0.15 m2")],
        }
        _print_ratios(lines, [[process("-m", "phe_opt", *line)[0] for line in lines.values()] for _ in range(3)])


def systems() -> None:
    """Whole commands with free values, each against the plain design."""
    lines = {"design": ["design", EXAMPLES / "design.toml", *_setting("plate.size=")]}
    for name in ("heat-recovery", "cooling-water", "two-stage-heater", "pasteuriser"):
        lines[name] = ["design", DATA / "cases" / f"{name}.toml"]
    _print_ratios(lines, [[process("-m", "phe_opt", *line)[0] for line in lines.values()] for _ in range(3)])


def _setting(*assignments: str) -> list[str]:
    return [part for each in assignments for part in ("--set", each)]


def sizes() -> None:
    """Without a margin nearly every unit falls short channel by channel, and is designed again."""
    for margin in ("10 %", "0 %"):
        ratios = []
        for seed in range(40):
            plain = phe_opt.load_case(reference_sizes.random_duty(seed), {"design.margin": margin})
            sized = phe_opt.load_case(plain, {"plate.size": "standard"})
            times = warm_medians(partial(phe_opt.design, plain), partial(phe_opt.design, sized), rounds=1)
            ratios.append(times[1] / times[0])
        print(f"a shortlist with {margin} of margin: {median(ratios):.1f}x a plain design, at most {max(ratios):.0f}x")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.toml") for seed in range(21)]
        for seed, path in enumerate(paths):
            path.write_text(tomli_w.dumps(reference_sizes.random_duty(seed)), encoding="utf-8")
        print(f"the whole command on random duties: {median(map(_sized_over_plain, paths)):.2f}x that without a size")
    for name in ("campaign", "condenser"):
        print(f"on the {name} starter: {_sized_over_plain(EXAMPLES / f'{name}.toml'):.2f}x")


def _sized_over_plain(path: Path) -> float:
    plain, sized = (
        process("-m", "phe_opt", "design", path, "--set", f"plate.size={size}")[0] for size in ("", "standard")
    )
    return sized / plain


def studies() -> None:
    by_channel = phe_opt.load_case(EXAMPLES / "rate.toml", {"pack.plates": 700, "model.flow": "by channel"})
    works = {
        "700 plates, channel by channel": lambda: phe_opt.rate(by_channel),
        "check of a quote": lambda: phe_opt.check(phe_opt.load_case(EXAMPLES / "check.toml")),
        "120 days of fouling": lambda: phe_opt.foul(case("juice-heater")),
        "design for the last day": lambda: phe_opt.design(phe_opt.load_case(EXAMPLES / "campaign.toml", ANY_SHAPE)),
        "four-zone condenser": lambda: phe_opt.design(case("vacuum-condenser")),
        "condenser with a free taper": lambda: phe_opt.design(
            phe_opt.load_case(EXAMPLES / "condenser.toml", ANY_SHAPE)
        ),
    }
    for name, work in works.items():
        first = seconds(work)
        print(f"{name}: {first:.2f} s the first time, then {warm_medians(work, rounds=3)[0]:.2f} s")


def duties() -> None:
    few, many = (
        seconds(lambda count=count: phe_opt.design(phe_opt.load_case(substation_family(count)))) for count in (20, 200)
    )
    print(f"one plate for 20 duties: {few:.2f} s; for 200: {many:.2f} s, {many / few:.1f}x")


def batch() -> None:
    with tempfile.TemporaryDirectory() as folder:

        def run(rows: int, workers: int) -> float:
            table = Path(folder, f"{rows}.csv")
            pd.DataFrame(map(substation_row, range(rows))).to_csv(table, index=False)
            elapsed, peak = process(
                "-m", "phe_opt", "batch", table, "--out", Path(folder, "out.csv"), "--workers", workers
            )
            print(f"batch of {rows} on {workers} core(s): {elapsed:.1f} s, {peak:.0f} MB", flush=True)
            return elapsed

        print(f"two cores against one: {run(1000, 1) / run(1000, 2):.2f}x")
        run(10_000, 2)


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (design, material, sizes, cost, part_load, cold, commands, quotes, systems, studies, duties, batch)
    }
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or parts:
        parts[name]()
