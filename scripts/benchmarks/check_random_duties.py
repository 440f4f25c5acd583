"""Hold `design` against the multi-start SciPy search on seeded random duties.

python -m scripts.benchmarks.check_random_duties [COUNT]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import phe_opt
from scripts.references.reference_design import least_area, random_duty

ALLOWED_EXCESS = 0.005


def compare(seed: int) -> tuple[float | None, float | None]:
    """The least area by phe-opt and by SciPy; None where one finds no design."""
    duty = random_duty(seed)
    try:
        ours = phe_opt.design(phe_opt.load_case(duty.as_case())).area_m2
    except phe_opt.InfeasibleError:
        ours = None
    return ours, least_area(duty, starts=20)


def main(count: int) -> int:
    with ProcessPoolExecutor() as pool:
        pairs = list(pool.map(compare, range(count)))
    excess = {seed: ours / theirs - 1 for seed, (ours, theirs) in enumerate(pairs) if ours and theirs}
    missed = [seed for seed, (ours, theirs) in enumerate(pairs) if theirs and not ours]
    worse = {seed: f"{share:.2%}" for seed, share in excess.items() if share > ALLOWED_EXCESS}
    print(f"{count} duties: both solve {len(excess)}, neither {pairs.count((None, None))}")
    print(f"only phe-opt solves {sum(bool(ours and not theirs) for ours, theirs in pairs)}; only SciPy solves {missed}")
    print(f"area against SciPy: {min(excess.values()):+.3%} to {max(excess.values()):+.3%}; over 0.5 % worse: {worse}")
    return 1 if missed or worse else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 300))
