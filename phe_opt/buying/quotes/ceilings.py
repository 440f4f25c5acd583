"""The two best plates that a quote is judged by, and what holds them back."""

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
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.fluids.liquid import Water
from phe_opt.physics.heat_transfer import WATERY_PRANDTL
from phe_opt.physics.laws import correlations
from phe_opt.physics.laws.correlation import ANALOGIES
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.quantities import units
from phe_opt.rating.notices import pack_notices
from phe_opt.results.quote import BestPlate, HeldBy
from phe_opt.sizing.problem import FIRST_PASSES

# The best real plate in ten, in heat transfer and in friction at once. It is for judging, never for designing.
BEST_IN_TEN = Basis(1.0, -ONE_IN_TEN)
# Most of the published plates were not measured below this.
_LOWEST_REYNOLDS = 400
# A limit is named where easing it by one per cent would add this per cent to k.
_LEAST_GAIN = 5e-3
# An assumed limit gets a warning where it would add this much.
_NOTABLE_GAIN = 0.3
# Ports that take this share of a drop make their assumed size matter.
_NOTABLE_PORT_SHARE = 0.25
_GIVE_THE_PORT = Message('Give {plate.port} of the offer, or "none" if the quoted drops leave the ports out.')


class Ceilings(NamedTuple):
    typical: ConfirmedPlate | None
    best_in_ten: ConfirmedPlate | None

    @property
    def likeliest(self) -> ConfirmedPlate | None:
        return self.typical or self.best_in_ten


def ceilings(search: Search, passes: Passes | None) -> Ceilings:
    return Ceilings(best_found(search, passes), best_found(search._replace(basis=BEST_IN_TEN), passes))


def best_found(search: Search, passes: Passes | None) -> ConfirmedPlate | None:
    """Without stated `passes`, both sides get one more for as long as that gains."""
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
    """How this quote departs from the tests of the published plates, if it does."""
    for side, stream in duty.streams.items():
        if stream.liquid.prandtl > WATERY_PRANDTL:
            return Message("the {side} stream is viscous (Pr {prandtl:.0f})", side=side, prandtl=stream.liquid.prandtl)
        reynolds = best.likeliest.state.sides[side].flow.channel.reynolds if best.likeliest else math.inf
        if reynolds < _LOWEST_REYNOLDS:
            return Message("the {side} flow is laminar (Re {reynolds:.0f})", side=side, reynolds=reynolds)
    return None


def highest_by_any_correlation(search: Search, passes: Passes | None, best: Ceilings, enough: float) -> float:
    """The highest clean k. The search ends as soon as it has found `enough`."""
    best_state = best.best_in_ten.state if best.best_in_ten else None
    highest, passes = (best_state.clean_overall, best_state.pack.passes) if best_state else (0.0, passes)
    if highest >= enough:
        return highest
    cleared_keys = dict.fromkeys(("model.basis", "model.heat_transfer", "model.zone_loss"))
    choices = [cleared_keys | {"model.correlation": name} for name in correlations() if name != GeneralisedLaw.name]
    choices += [{"model.heat_transfer": analogy} for analogy in ANALOGIES]
    for settings in choices:
        with suppress(CaseError):  # a stated angle may be one that this correlation was not measured on
            if plate := best_found(search._replace(case=vary(search.case, settings), basis=BEST_IN_TEN), passes):
                highest = max(highest, plate.state.clean_overall)
        if highest >= enough:
            break
    return highest


def _may_gain_by_a_pass(found: ConfirmedPlate) -> bool:
    """A pass lengthens the path and adds ports. That cannot help a plate that would rather be shorter and wider."""
    return not any(limit.name == ("plate.slenderness", "low") and gain > _LEAST_GAIN for limit, gain in found.gains)


def described(plate: ConfirmedPlate | None, case: Case) -> BestPlate | None:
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
    binding = []
    for limit, gain in sorted(found.gains, key=lambda pair: -pair[1]):
        side = limit.key.partition(".")[0]
        key = f"quote.{side}_pressure_drop" if limits_a_drop(limit.key) else limit.key
        if gain > _LEAST_GAIN:
            bound = "max" if limit.end == "high" else "min"
            binding.append(HeldBy(key, bound, limit.value, gain, is_assumed=not is_stated(case, key)))
    return tuple(binding)


def evidence_notices(duty: Duty) -> Iterator[Notice]:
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
    """Reasons to trust the best plates less."""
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
    for notice in pack_notices(searched, likeliest.state):
        if notice.code == "uneven_passes" and not searched.pack.plates.is_fixed:
            continue
        is_of_our_plate = notice.code.endswith("_out_of_range")
        yield (
            Notice(notice.code, "In the best plate found: {cause}", cause=notice.message) if is_of_our_plate else notice
        )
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
