"""Warn where the least area of each size is not the cheapest design, as its end plates and its sheet cost money too."""

from collections.abc import Callable, Iterator, Sequence

from phe_opt import progress
from phe_opt.case import sheet
from phe_opt.case.frames import Frame, frame_in_words, in_frame
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import PheOptError
from phe_opt.message import Notice
from phe_opt.quantities import units
from phe_opt.sizing.frames.estimates import NeededArea, estimated_price
from phe_opt.sizing.frames.offers import Offer
from phe_opt.sizing.frames.shortlist import SHORTLISTED, plate_areas

# A saving of more than this share of the price gets a warning.
NOTABLE_SAVING = 0.03


def cheaper_design_notices(
    case: Case, offers: Sequence[Offer], designer: Callable[[Case, Frame], Offer | None]
) -> Iterator[Notice]:
    """Warn if the objective "purchase cost" finds a much cheaper design than the first of these least-area offers.

    Only the few frames whose least area leaves room for such a saving are designed again. Mostly there is none.
    """
    winner = cheapest = offers[0]
    if case.design.objective != "area" or winner.frame.size is None:
        return
    to_beat = (1 - NOTABLE_SAVING) * winner.price
    least_prices = {offer.frame: _least_price(case, offer) for offer in offers}
    for frame in sorted(least_prices, key=least_prices.__getitem__)[:SHORTLISTED]:
        if least_prices[frame] >= to_beat:
            break
        progress.tell("Designing for the least price")
        try:
            offer = designer(vary(case, {"design.objective": "purchase cost"}, "design"), frame)
        except PheOptError:
            return  # It is only a comparison, so its failure must not withhold the answer.
        if offer and offer.purchase_price < to_beat and not offer.starves_channels:
            cheapest, to_beat = offer, offer.purchase_price
    if cheapest is not winner:
        yield Notice(
            "cheaper_design",
            'The least area is not the least price. With {design.objective = "purchase cost"}, a design costs '
            "{saving:.0f} % less: {frame} with {plates} plates{each} and {area}.",
            saving=100 * (1 - cheapest.purchase_price / winner.price),
            frame=frame_in_words(cheapest.frame.name, cheapest.frame.units),
            plates=cheapest.plates,
            each=" in each" if cheapest.frame.units > 1 else "",
            area=units.AREA.of(cheapest.area),
        )


def _least_price(case: Case, offer: Offer) -> float:
    """Return the price that the offer's area would have in the smallest plates and on the thinnest sheet."""
    packs, framed = sum(offer.weights), in_frame(case, offer.frame)
    thickness = sheet.thickness_choices(case, None)[0] or offer.designs[0].priced_thickness
    needed = NeededArea(packs, offer.area / packs, offer.area / packs, thickness)
    return estimated_price(offer.frame, needed, plate_areas(framed), framed.pack.plates.high)
