"""The sections of docs/validation.md on the check of a quote, and on stand-ins."""

from collections import Counter
from collections.abc import Iterator

import phe_opt
from scripts.docs.markdown_tables import table
from scripts.references import stand_in_errors as errors
from scripts.references.published import figures
from scripts.references.reference_quote import quote_case
from scripts.references.true_quotes import true_quotes, with_k_times

REAL_SHEET = {"plate.thickness": "0.5 mm", "hot.design_pressure": "10 barg"}
VERDICTS = ("plausible", "undecided", "optimistic", "implausible")


def sections() -> Iterator[str]:
    yield """## Quotes

The M6 is a real plate, and its k comes from its published constants. Each quote states 0.5 mm and 10 barg. k is in
W/(m²·K)."""
    rows = []
    for row in figures("plate-checks")["quote"]:
        result = phe_opt.check(phe_opt.load_case(quote_case(row), REAL_SHEET))
        best = (f"{each.clean_coefficient_W_m2K:.0f}" for each in (result.typical, result.hopeful))
        rows.append([row["name"], str(row["claimed"]), *best, result.verdict])
    yield table(["Quote", "k claimed", "Best typical", "Best in ten", "Verdict"], rows)
    yield """Seeded random quotes, four by each published plate's own law. These are the plates behind the verdict, so
others will be accused more often. A raised k passes where the true plate is far from the best for its duty."""
    cases, rows = true_quotes(4), []
    for label, factor in (("True", 1.0), ("k raised by half", 1.5)):
        counts = Counter(phe_opt.check(phe_opt.load_case(with_k_times(case, factor))).verdict for case in cases)
        rows.append([label, *(str(counts[verdict]) for verdict in VERDICTS)])
    yield table(["Quotes", *VERDICTS], rows)
    yield from _stand_ins()


def _stand_ins() -> Iterator[str]:
    yield """## Stand-ins

Each is fitted to one point of a pack of 53 plates, and then rated beside it. These are the largest errors of the load
and of a drop, in per cent. Both flows go from 30 to 140 % together."""
    packs = [(name, "water", errors.WATER) for name in ("M6", "M6M")]
    packs += [(name, *each) for each in (("water", errors.WATER), ("ISO VG 68", errors.OIL)) for name in errors.KUMAR]
    rows = []
    for name, fluid, streams in packs:
        real = errors.real_pack(name, streams)
        found = [errors.at_other_flows(real, known) for known in (errors.EVERYTHING, ())]
        found.append(errors.with_added_plates(real, errors.EVERYTHING))
        cells = [f"{100 * load:.1f}" + (f" / {100 * drop:.0f}" if drop else "") for load, drop in found]
        rows.append([f"{name}, {fluid}", *cells])
    yield table(["Real pack", "Other flows, whole quote", "Other flows, duty alone", "Up to 50 % more plates"], rows)
