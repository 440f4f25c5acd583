"""The sections of docs/validation.md on published plates, and on the designs that rest on them."""

import math
from collections.abc import Iterator
from statistics import geometric_mean, median

import fluids

from phe_opt.physics import evidence
from scripts.docs.markdown_tables import table
from scripts.references.derive_evidence import Quantity, fit, left_out, scatter
from scripts.references.published import figures
from scripts.references.published_plates import REYNOLDS_NUMBERS, Plate, Ratios, measured, plates, ratios
from scripts.references.reference_design import WaterDuty, fractional_optima, least_area
from scripts.references.reference_rules import DEVIATIONS, factors

HARD_ANGLE = 55
QUANTITIES: tuple[Quantity, Quantity] = ("film", "friction")
FIGURE_NAMES = {
    "angle": "β",
    "diameter": "diameter",
    "prandtl_exponent": "power of Pr",
    "friction_factor": "Fanning's factor",
    "friction_length": "length in the factor",
    "enlargement": "Φ",
    "gamma": "γ",
    "length_over_diameter": "length/d",
}


def _marked(plate: Plate, mark: str) -> str:
    return ", ".join(sorted(FIGURE_NAMES[key] for key, given in plate.marks.items() if given == mark)) or "–"


def _friction_over_martin(plate: Plate) -> float:
    """Martin's factor is on d = 2b/Φ, and includes the distribution zones."""
    found = []
    for reynolds in REYNOLDS_NUMBERS:
        if own := measured(plate, reynolds):
            martin = fluids.friction_plate_Martin_1999(reynolds / plate.enlargement, plate.angle)
            found.append(own[1] / (martin * plate.enlargement))
    return geometric_mean(found)


def published_plates() -> Iterator[str]:
    yield f"""## Published plates

The `typical` and `cautious` bases rest on {evidence.PLATES} plates from {evidence.SOURCES} sources.
Each ratio below is the plate's published figure divided by that of the generalised law, at the plate's own geometry.
The ratio is taken at Pr 4 and at Re 500, 1000, 2000, 5000 and 10,000, as far as these lie in the plate's range, and
the table gives the geometric mean. Both figures are based on d = 2b and the developed area, with the distribution zones
and without the ports. The last two columns name the inputs that are from memory or assumed.
`data/published/plates.toml` has every constant, and says how it is known."""
    rows = []
    for plate in plates():
        found = ratios(plate)
        name = plate.source if plate.name.endswith("°") else f"{plate.source}, {plate.name}"
        marks = _marked(plate, "recalled"), _marked(plate, "assumed")
        rows.append([name, f"{plate.angle:g}°", f"{found.film:.2f}", f"{found.friction:.2f}", *marks])
    yield table(["Plate", "β", "Nu", "Friction", "From memory", "Assumed"], rows)
    rows = [[source["name"], source["opened"]] for source in figures("plates")["source"]]
    yield table(["Source", "Its constants are taken from"], rows)
    yield "![The ratios of Nu and of friction against the angle, with the three bases](published-plates.png)"
    hard = [plate for plate in plates() if plate.angle > HARD_ANGLE]
    over_law = median(ratios(plate).friction for plate in hard)
    over_martin = median(_friction_over_martin(plate) for plate in hard)
    yield (
        "The law mostly gives too little heat transfer, and too little friction for hard plates. At the median, the "
        f"{len(hard)} plates above {HARD_ANGLE}° lose {over_law:.1f} times the pressure that it predicts. Martin's "
        f"correlation has the same fault: they lose {over_martin:.1f} times what it predicts."
    )


def two_lines() -> Iterator[str]:
    low, high = evidence.ANGLES
    yield f"""### The two lines

`python -m scripts.references.derive_evidence` fits a straight line through the logarithms of each ratio, with the same
weight for each source. The scatter σ is the weighted root mean square about the line. `typical` follows the lines, and
is held constant outside {low:g}–{high:g}°. `cautious` is {DEVIATIONS["cautious"]} σ worse than both lines. The factors
apply to the film coefficients and to the friction of the channel and its zones, but not to the ports."""
    angles = (low, 45, high)
    rows = []
    for position, (name, line) in enumerate((("Film", evidence.FILM), ("Friction", evidence.FRICTION))):
        formula = f"{line.intercept:.3f} {'−' if line.slope < 0 else '+'} {abs(line.slope):.4f}·β".replace("-", "−")
        row = [name, formula, f"{line.scatter:.2f}"]
        for basis in ("typical", "cautious"):
            row.append(", ".join(f"{factors(basis, angle)[position]:.2f}" for angle in angles))
        rows.append(row)
    at = ", ".join(f"{angle:g}°" for angle in angles)
    yield table(["Factor", "Its logarithm", "σ", f"Typical at {at}", f"Cautious at {at}"], rows)


def _worse_than_cautious(points: list[Ratios], quantity: Quantity) -> int:
    """How many plates are beyond the cautious basis that the other sources give."""
    bad_side = -1 if quantity == "film" else 1
    count = 0
    for point, miss in zip(points, left_out(points, quantity), strict=True):
        others = [other for other in points if other.source != point.source]
        if bad_side * math.log(miss) > DEVIATIONS["cautious"] * fit(others, quantity).scatter:
            count += 1
    return count


def one_source_left_out() -> Iterator[str]:
    yield """### One source left out

Here the lines are fitted without one source, and then predict its plates. The middle columns are each plate's figure
divided by that prediction, in the order of the first table. The last two columns show how far the lines move."""
    points = [ratios(plate) for plate in plates()]
    misses = {quantity: left_out(points, quantity) for quantity in QUANTITIES}
    rows = []
    for source in dict.fromkeys(point.source for point in points):
        own = [index for index, point in enumerate(points) if point.source == source]
        others = [point for point in points if point.source != source]
        row = [source]
        for quantity in QUANTITIES:
            row.append(", ".join(f"{misses[quantity][index]:.2f}" for index in own))
        for quantity in QUANTITIES:
            line = fit(others, quantity)
            row.append(f"{math.exp(line.intercept + line.slope * 60):.2f}")
        rows.append(row)
    yield table(["Left out", "Nu", "Friction", "Film factor at 60°", "Friction factor at 60°"], rows)
    rows = [
        [
            name,
            f"{median(getattr(point, quantity) for point in points):.2f}",
            f"{median(misses[quantity]):.2f}",
            f"{scatter(points, [math.log(miss) for miss in misses[quantity]]):.2f}",
            f"{_worse_than_cautious(points, quantity)} of {len(points)}",
        ]
        for name, quantity in zip(("Nu", "Friction"), QUANTITIES, strict=True)
    ]
    header = ["", "Median over the law", "Median over the prediction", "σ of the prediction", "Worse than cautious"]
    yield table(header, rows)
    yield "The lines remove the bias, but not the scatter. For a source that is not in the fit, σ is larger."


def how_thin() -> Iterator[str]:
    vendors = figures("plate-checks")["vendor_ratings"]
    published, typical = ("{:.1f}–{:.1f}".format(*vendors[key]) for key in ("over_published", "over_typical"))
    yield f"""### How thin the evidence is

- There are only {evidence.SOURCES} sources, and the plates of one source are not independent of each other. The
  data are fitted formulas and not readings, and none comes from the original report of the tests.
- Most of the geometry and many conventions are from memory or assumed. A source that left its port loss in overstates
  the friction.
- The sources disagree by a factor of four on the friction at 60°. No plate in the fit is softer than 30°.
- No plate has unequal gaps, and only the M6 and M6M have a pitch that is taken from a source.
- **The evidence is for water**, at Re 500–10,000. It says nothing of oils, laminar flow or condensation.
- In four vendors' ratings, with guessed geometry, the pressure drop is {published} times that of the law, and
  {typical} times that of the typical basis. In one it is {vendors["most_over_cautious"]} times that of the cautious
  basis. The ratings are not in this repository, so these figures cannot be reproduced here.

**`cautious` is therefore no guarantee.** Have the maker rate the plate, or test one and `calibrate`."""


def pressed_designs() -> Iterator[str]:
    yield """### Least areas with a material

`scripts/references/reference_design.py` searches with the rules of a material and a basis, and shares no code with the
package. The table compares it with check figures from a third, separate calculation, for 316L at 16 barg. The check
figures rest on slightly different lines, which take the M6 and M6M at Φ 1.17 and not at their own pitch. Areas are in
m²."""
    rows = []
    for row in figures("plate-checks")["design"]:
        for basis, expected in row["areas"].items():
            rules = {} if basis == "bare" else {"material": "316L", "design_pressures": (16, 16), "basis": basis}
            duty = WaterDuty(row["load"], row["hot"], row["cold"], row["drops"], row["heights"], **rules)
            even = fractional_optima(duty, starts=2, odd_channel=False)[0].area
            rows.append(
                [
                    f"{row['load'] / 1e3:.0f} kW, {row['heights']}",
                    "no material" if basis == "bare" else basis,
                    f"{expected:.2f} / {even:.2f} ({round(100 * (even / expected - 1), 1) + 0:+.1f} %)",
                    f"{least_area(duty, starts=2):.2f}",
                ]
            )
    yield table(["Duty, gaps", "Basis", "Fractions of plates, equal channel counts", "Whole plates"], rows)
    yield (
        "Whole plates can need less area, because one side may have a channel more than the other. That eases the "
        "limits on unequal gaps, and it favours a few large plates."
    )


def sections() -> Iterator[str]:
    for section in (published_plates, two_lines, one_source_left_out, how_thin, pressed_designs):
        yield from section()
