"""The two best plates that a quote is judged by, and the limits that hold them back.

Both plates have the quote's area and keep its pressure drops, so their overall coefficients k are ceilings on the k
that the quote can claim. One performs like a typical published plate, and the other like the best one in ten.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from phe_opt.buying.quotes.best_plate import ConfirmedPlate, Search, best_plate
from phe_opt.buying.quotes.search_case import DROP_ALLOWANCE, with_eased_drops
from phe_opt.case.duty import Duty
from phe_opt.case.keys import is_stated, limits_a_drop
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.message import Key, Message, Notice
from phe_opt.physics.basis import ONE_IN_TEN, Basis
from phe_opt.physics.channel import outside_ranges
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.fluids.liquid import Water
from phe_opt.physics.heat_transfer import WATERY_PRANDTL
from phe_opt.physics.laws import correlations
from phe_opt.physics.laws.correlation import ANALOGIES
from phe_opt.physics.laws.generalised import REYNOLDS_ANALOGY_RANGES, GeneralisedLaw
from phe_opt.quantities import units
from phe_opt.rating import notices
from phe_opt.rating.stream_notices import liquid_notices
from phe_opt.results.quote import BestPlate, HeldBy
from phe_opt.simulation.pack import PackState
from phe_opt.sizing.problem import FIRST_PASSES

# This basis stands for the best real plate in ten, in heat transfer and in friction at once. It serves to judge a
# quote, and never to design a plate.
BEST_IN_TEN = Basis(1.0, -ONE_IN_TEN)
# Most of the published plates were not measured below this Reynolds number.
_LOWEST_REYNOLDS = 400
# A limit counts as binding if easing it by 1 % would raise k by more than this many per cent.
_LEAST_GAIN = 5e-3
# An assumed limit gets a warning if easing it by 1 % would raise k by more than this many per cent.
_NOTABLE_GAIN = 0.3
# Ports of an assumed size get a warning if they take more than this share of a pressure drop.
_NOTABLE_PORT_SHARE = 0.25
_GIVE_THE_PORT = Message('Give {plate.port} of the offer, or "none" if the quoted drops leave the ports out.')


class Ceilings(NamedTuple):
    """The best plate on the typical basis and on that of the best plate in ten. A field is None if none was found."""

    typical: ConfirmedPlate | None
    best_in_ten: ConfirmedPlate | None

    @property
    def likeliest(self) -> ConfirmedPlate | None:
        """The typical plate, or the best-in-ten plate if no typical one was found."""
        return self.typical or self.best_in_ten


def ceilings(search: Search, passes: Passes | None) -> Ceilings:
    """Find the best plate on the basis of `search`, which is the typical one, and again on `BEST_IN_TEN`."""
    return Ceilings(best_found(search, passes), best_found(search._replace(basis=BEST_IN_TEN), passes))


def best_found(search: Search, passes: Passes | None) -> ConfirmedPlate | None:
    """Return the best plate for the search, or None if no plate was found.

    If no plate keeps the pressure drops, a search for the highest k is repeated with slightly eased ones. If the quote
    states no `passes`, both sides get one more pass for as long as that improves the plate, up to `FIRST_PASSES`.
    """
    best = best_plate(search, passes or (1, 1), insist=False)
    if best is None and not search.unquoted:
        search = search._replace(case=with_eased_drops(search.case))
        best = best_plate(search, passes or (1, 1), insist=True)
    for count in range(2, FIRST_PASSES + 1):
        # One pass may be too slow for a claimed k, but more passes never lower a drop that is too high already.
        if passes or not (_may_gain_by_a_pass(best) if best else search.unquoted):
            break
        with_more_passes = best_plate(search, (count, count), insist=False)
        if best and (with_more_passes is None or with_more_passes.objective >= best.objective):
            break
        best = with_more_passes
    return best


def beyond_the_evidence(duty: Duty, best: Ceilings) -> Message | None:
    """Return a clause that says how the duty departs from the tests of the published plates, or None if it does not.

    A duty departs from those tests if a stream is viscous, or if it flows too slowly in the best plate.
    """
    for side, stream in duty.streams.items():
        if stream.liquid.prandtl > WATERY_PRANDTL:
            return Message("the {side} stream is viscous (Pr {prandtl:.0f})", side=side, prandtl=stream.liquid.prandtl)
        reynolds = best.likeliest.state.sides[side].flow.channel.reynolds if best.likeliest else math.inf
        if reynolds < _LOWEST_REYNOLDS:
            return Message("the {side} flow is laminar (Re {reynolds:.0f})", side=side, reynolds=reynolds)
    return None


def highest_by_any_correlation(search: Search, passes: Passes | None, best: Ceilings, enough: float) -> float:
    """Return the highest clean k, in W/(m²K), that any correlation gives the best plate in ten.

    The correlations are tried in turn until one reaches the k that is `enough`. The result is zero if none finds a
    plate.
    """
    best_state = best.best_in_ten.state if best.best_in_ten else None
    highest, passes = (best_state.clean_overall, best_state.pack.passes) if best_state else (0.0, passes)
    if highest >= enough:
        return highest
    cleared_keys = dict.fromkeys(("model.basis", "model.heat_transfer", "model.zone_loss"))
    choices = [cleared_keys | {"model.correlation": name} for name in correlations() if name != GeneralisedLaw.name]
    choices += [{"model.heat_transfer": analogy} for analogy in ANALOGIES]
    for settings in choices:
        with suppress(CaseError):  # This correlation may not have been measured at the stated angle.
            if plate := best_found(search._replace(case=vary(search.case, settings), basis=BEST_IN_TEN), passes):
                highest = max(highest, plate.state.clean_overall)
        if highest >= enough:
            break
    return highest


def _may_gain_by_a_pass(found: ConfirmedPlate) -> bool:
    """Return whether one more pass could improve the plate.

    A pass lengthens the flow path and adds port losses. That cannot help a plate that is held by its lowest
    slenderness, because such a plate would be better if it were shorter and wider.
    """
    return not any(limit.name == ("plate.slenderness", "low") and gain > _LEAST_GAIN for limit, gain in found.gains)


def described(plate: ConfirmedPlate | None, case: Case) -> BestPlate | None:
    """Return the plate's figures as a result shows them, or None if there is no plate."""
    if plate is None:
        return None
    state, shape = plate.state, plate.shape
    return BestPlate(
        clean_coefficient_W_m2K=state.clean_overall,
        overall_coefficient_W_m2K=state.overall,
        margin=state.margin(state.duty.correction(state.pack.passes)),
        angle_deg=shape.angle,
        gamma=shape.gamma,
        length_m=shape.length,
        width_m=shape.width,
        port_m=state.plate.port,
        thickness_m=state.plate.thickness,
        hot_height_m=shape.hot_height,
        cold_height_m=shape.cold_height,
        passes=state.pack.passes,
        hot_channels=round(state.pack.hot_channels),
        cold_channels=round(state.pack.cold_channels),
        hot_pressure_drop_Pa=state.hot.flow.pressure_drop,
        cold_pressure_drop_Pa=state.cold.flow.pressure_drop,
        binding=_binding(plate, case),
    )


def _binding(found: ConfirmedPlate, case: Case) -> tuple[HeldBy, ...]:
    """Return the limits that hold the plate back, with the largest gain first.

    A limit on a pressure drop is named by its key in [quote], because the search took the limit from there.
    """
    binding = []
    for limit, gain in sorted(found.gains, key=lambda pair: -pair[1]):
        side = limit.key.partition(".")[0]
        key = f"quote.{side}_pressure_drop" if limits_a_drop(limit.key) else limit.key
        if gain > _LEAST_GAIN:
            bound = "max" if limit.end == "high" else "min"
            binding.append(HeldBy(key, bound, limit.value, gain, is_assumed=not is_stated(case, key)))
    return tuple(binding)


def evidence_notices(duty: Duty) -> Iterator[Notice]:
    """Warn of each stream that is not water, because the published plates were measured with water."""
    for side, stream in duty.streams.items():
        if not isinstance(stream.fluid, Water):
            yield Notice(
                "evidence_is_for_water",
                "The published plates behind this verdict were measured with water. With {fluid} on the {side} side "
                "it is less sure.",
                fluid=stream.fluid.name,
                side=side,
            )


def ceiling_notices(case: Case, searched: Case, duty: Duty, best: Ceilings) -> Iterator[Notice]:
    """Yield the reasons to trust the best plates less.

    `case` is the user's case with the quote, and `searched` is the design case that `search_case` made from it.
    """
    yield from evidence_notices(duty)
    for basis, plate in (("typical", best.typical), ("best-in-ten", best.best_in_ten)):
        if plate and (plate.state.duty.hot.stated, plate.state.duty.cold.stated) != (searched.hot, searched.cold):
            yield Notice(
                "drops_eased",
                "No {basis} plate was found within the quoted pressure drops. In the vendor's favour, the one shown "
                "may lose {drop_allowance} more.",
                basis=basis,
                drop_allowance=units.FRACTION.of(DROP_ALLOWANCE),
            )
    likeliest = best.likeliest
    if likeliest is None:
        if not is_stated(case, "plate.port"):
            yield Notice(
                "own_limit_binds", "The assumed ports may be why no plate was found. {fix}", fix=_GIVE_THE_PORT
            )
        return
    yield from _best_plate_notices(searched, likeliest.state)
    port_share = max(side.flow.port_drop / side.flow.pressure_drop for side in likeliest.state.sides.values())
    if port_share > _NOTABLE_PORT_SHARE and not is_stated(case, "plate.port"):
        yield Notice(
            "own_limit_binds",
            "The assumed ports take {share:.0f} % of a pressure drop, and larger ones would allow a higher k. {fix}",
            share=100 * port_share,
            fix=_GIVE_THE_PORT,
        )
    for limit in _binding(likeliest, case):
        if limit.is_assumed and limit.gain > _NOTABLE_GAIN:
            yield Notice(
                "own_limit_binds",
                "What is assumed for {input} holds the best plate back: easing it by 1 % would add {gain:.2g} % to "
                "its k. Give the vendor's figure if you know it.",
                input=Key(limit.input),
                gain=limit.gain,
            )
    if likeliest.state.pack.passes == (FIRST_PASSES, FIRST_PASSES) and not is_stated(case, "quote.passes"):
        yield Notice("own_limit_binds", "At most {most} passes were tried. Give {quote.passes}.", most=FIRST_PASSES)


def _best_plate_notices(searched: Case, state: PackState) -> Iterator[Notice]:
    """Yield the warnings that a rating would give for a best plate, in the same order.

    A warning that a channel or a wall is out of range says that it is about our plate, which is not the vendor's.
    """
    for name, side in state.sides.items():
        outside = dict(outside_ranges(side.channel, side.flow.channel, side.stream.liquid.prandtl))
        # A liquid that is too unlike water for Reynolds' analogy is so in any plate, the vendor's included.
        liquid_ranges = [(fitted, outside.pop(fitted)) for fitted in REYNOLDS_ANALOGY_RANGES if fitted in outside]
        yield from map(_about_the_best_plate, notices.range_notices(name, outside.items()))
        yield from notices.range_notices(name, liquid_ranges)
        yield from liquid_notices(searched, state.plate, name, side.stream, side.passes, side.flow.pressure_drop)
        # If the quote gives no count of plates, the search leaves fractions of channels, which never divide evenly.
        if searched.pack.plates.is_fixed:
            yield from notices.uneven_pass_notices(state, name)
    yield from map(_about_the_best_plate, notices.extreme_wall_notices(state))
    yield from notices.shape_notices(searched, state.plate)
    yield from notices.variation_notices(state)


def _about_the_best_plate(notice: Notice) -> Notice:
    return Notice(notice.code, "In the best plate found: {cause}", cause=notice.message)
