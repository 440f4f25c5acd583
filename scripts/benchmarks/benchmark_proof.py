"""Time `design(prove=True)` on the seeded random duties, and hold its bounds against the independent search.

python -m scripts.benchmarks.benchmark_proof [COUNT] [GAP]

COUNT duties are run bare and as many with a material. It ends with 1 if a bound is false, or if under 90 % of either
kind are proven within 3 s and 500 MB. Times are CPU times of the design and its proof together, in one warm process.

A proof that starts from a good design only has to reach a bound below that, which would hide one that is too high.
So the bounds are checked by a second proof, which starts from no design and must come within 0.1 %.
"""

import math
import statistics
import sys
import time
from collections.abc import Callable
from typing import NamedTuple
from unittest.mock import patch

import phe_opt
from phe_opt.proof.prove import prove
from phe_opt.results.exchanger import Proof
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from scripts.references.reference_design import WaterDuty, least_area, random_duty, random_pressed_duty
from scripts.references.reference_rules import ANGLES, factors
from scripts.references.store_reference_areas import SEEDS, stored_areas

SECONDS, MEGABYTES, SHARE_WANTED = 3.0, 500, 0.9
TIME_LIMIT = 20.0
CLOSE_GAP = 0.001
BEND_DEGREES = 0.45


class Run(NamedTuple):
    proof: Proof
    seconds: float
    megabytes: float  # the most that the process has held so far
    has_design: bool
    is_improved: bool
    unaided: Proof


def run(duty: WaterDuty, gap: float) -> Run:
    """The steps of `design`, less the advice on a case that has none."""
    case, ipopt = phe_opt.load_case(duty.as_case()), choose_ipopt("embedded")
    start = time.process_time()
    found = find_design(case, ipopt)
    best, proof = prove(case, found, ipopt, gap, TIME_LIMIT)
    seconds = time.process_time() - start
    import resource  # Unix only, and the tests import this file

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(
        proof, seconds, peak, best is not None, best is not found, prove(case, None, ipopt, CLOSE_GAP, TIME_LIMIT)[1]
    )


def least_area_with_rounded_bend(duty: WaterDuty) -> float | None:
    """The independent search on the very equations that the proof is of.

    Its bases turn level at 30° in a sharp corner, which the package rounds. An optimum that rests there has up to 0.5 %
    more area in the package, so the two are then optima of different models.
    """

    def rounded(basis: str, angle: float) -> tuple[float, float]:
        return factors(basis, (angle + ANGLES[0] + math.hypot(angle - ANGLES[0], BEND_DEGREES)) / 2)

    with patch("scripts.references.reference_design.factors", rounded):
        return least_area(duty)


def bound_of(proof: Proof) -> float:
    return math.inf if proof.lower_bound_m2 is None else proof.lower_bound_m2


def report(
    title: str, runs: list[Run], duty_of: Callable[[int], WaterDuty], independent_area: Callable[[int], float | None]
) -> bool:
    """True if all is well."""
    quick = sum(each.proof.proven and each.seconds <= SECONDS and each.megabytes <= MEGABYTES for each in runs)
    seconds = sorted(each.seconds for each in runs)
    bounds = [max(bound_of(each.proof), bound_of(each.unaided)) for each in runs]
    areas = {seed: area for seed in range(len(runs)) if (area := independent_area(seed))}
    above = {seed: bounds[seed] / area - 1 for seed, area in areas.items() if bounds[seed] > area}
    areas |= {seed: least_area_with_rounded_bend(duty_of(seed)) or areas[seed] for seed in above}
    ratios = {seed: bounds[seed] / area for seed, area in areas.items()}
    false = [seed for seed, ratio in ratios.items() if ratio > 1]
    without = [each for each in runs if not each.has_design]
    print(f"{title}: {quick} of {len(runs)} ({quick / len(runs):.0%}) proven within {SECONDS:g} s and {MEGABYTES} MB")
    print(
        f"  median {statistics.median(seconds):.2f} s, longest {seconds[-1]:.2f} s, {runs[-1].megabytes:.0f} MB at most"
    )
    print(f"  no design: {len(without)}, of which {sum(each.proof.proven for each in without)} are proven to have none")
    print(f"  not proven in {TIME_LIMIT:g} s: {[seed for seed, each in enumerate(runs) if not each.proof.proven]}")
    print(f"  better designs met: {[seed for seed, each in enumerate(runs) if each.is_improved]}")
    print(f"  proven to {CLOSE_GAP:.1%} from no design: {sum(each.unaided.proven for each in runs)}")
    if above:
        print(f"  up to {max(above.values()):.2%} above, so searched again with the bend rounded: {list(above)}")
    print(f"  bound over {len(ratios)} independent areas: at most {max(ratios.values()):.5f}; false bounds: {false}")
    return not false and quick >= SHARE_WANTED * len(runs)


def main(count: int = 108, gap: float = 0.02) -> int:
    seeds = range(min(count, SEEDS))
    bare = [run(random_duty(seed), gap) for seed in seeds]
    pressed = [run(random_pressed_duty(seed), gap) for seed in seeds]
    verdicts = [
        report("Bare", bare, random_duty, lambda seed: least_area(random_duty(seed))),
        report("With a material", pressed, random_pressed_duty, stored_areas().get),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*(read(word) for read, word in zip((int, float), sys.argv[1:], strict=False))))
