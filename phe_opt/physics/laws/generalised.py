"""Arsenyeva's generalised correlation, the default.

Its formulas are in `friction` and `heat_transfer`, because the other laws take their wall shear from them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from phe_opt.message import Message
from phe_opt.physics import friction, heat_transfer
from phe_opt.physics.basis import PUBLISHED, Basis
from phe_opt.physics.channel import UNLIMITED, Channel, Coefficients, FittedRange
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.physics.ops import Num

FRICTION_RANGES = (
    FittedRange("friction", "angle", 14, 72),
    FittedRange("friction", "gamma", 0.52, 1.02),
    FittedRange("friction", "reynolds", 5, 25_000),
    FittedRange("friction", "height", 1.5e-3, 10e-3),
)
HEAT_TRANSFER_RANGES = (
    FittedRange("heat-transfer", "angle", 14, 65),
    FittedRange("heat-transfer", "gamma", 0.5, 1.5),
    FittedRange("heat-transfer", "enlargement", 1.14, 1.5),
    FittedRange("heat-transfer", "reynolds", 100, 25_000),
)
# Measured with water; the band takes in water from freezing to 200 °C.
REYNOLDS_ANALOGY_RANGES = (
    FittedRange(
        "heat-transfer",
        "prandtl",
        0.8,
        heat_transfer.WATERY_PRANDTL,
        advice=Message(
            'For a viscous liquid it promises too much heat transfer. Set {model.heat_transfer = "karman"}.'
        ),
        code="prandtl_far_from_water",
    ),
)
KARMAN_ANALOGY_RANGES = (
    FittedRange("Kármán", "prandtl", 0.5, 1e4),
    FittedRange("Kármán", "shear_reynolds", heat_transfer.KARMAN_LOWEST_R, UNLIMITED, words="shear Reynolds number R"),
)


@dataclass(frozen=True)
class GeneralisedLaw(Correlation):
    """Arsenyeva's friction, with heat transfer by the Reynolds analogy or, for a viscous liquid, the Kármán one.

    Formulas: `friction.darcy_factor` over the corrugated field, `friction.zone_loss` in each distribution zone, and
    `heat_transfer.reynolds_analogy` or `heat_transfer.karman_analogy`. Each gives its range and source.
    Conventions: d = 2b, the developed area, and the wall factor (μ/μ_wall)^0.14. A basis scales Nu, ζ and ζ_DZ. The
    wall shear stays the published law's, as no plate's was measured.

    Check values worked out from her equations, for β 65°, γ 0.58, Re 2700 and Pr 5:

    >>> channel = Channel(GeneralisedLaw(), 3e-3, 6e-4, 0.85, angle=65, gamma=0.58, enlargement=1.1852)
    >>> found = channel.law.coefficients(channel, 2700, 5)
    >>> round(found.friction, 4), round(found.zone_loss, 4), round(found.nusselt, 1)
    (2.4149, 38.0, 121.0)
    """

    name = "generalised"
    title = "the generalised correlation"
    settings = frozenset({"basis", "heat_transfer", "zone_loss", "steam_zone_loss"})
    uses_roughness = True

    analogy: str | None = None  # left out, by the Prandtl number
    zone_loss: Num = friction.ZONE_LOSS
    basis: Basis = PUBLISHED

    @classmethod
    def from_settings(cls, heat_transfer: str | None, zone_loss: Num) -> Self:
        return cls(analogy=heat_transfer, zone_loss=zone_loss)

    @classmethod
    def law_name(cls, heat_transfer: str | None) -> str:
        return heat_transfer or cls.name

    def karman_share(self, prandtl: Num) -> Num:
        return heat_transfer.karman_share(prandtl) if self.analogy is None else float(self.analogy == "karman")

    def coefficients(self, channel: Channel, reynolds: Num, prandtl: Num) -> Coefficients:
        field, wall = channel.generalised_friction(reynolds)
        share = self.karman_share(prandtl)
        nusselt = (1 - share) * heat_transfer.reynolds_analogy(reynolds, prandtl, wall)
        if not (isinstance(share, float) and share == 0):
            shear_reynolds = heat_transfer.shear_reynolds(reynolds, wall)
            nusselt = nusselt + share * heat_transfer.karman_analogy(shear_reynolds, prandtl)
        zone_loss = friction.zone_loss(reynolds, channel.gamma, self.zone_loss)
        on_film, on_friction = self.basis.factors(channel.angle)
        return Coefficients(on_friction * field, on_friction * zone_loss, wall, on_film * nusselt)

    def with_basis(self, basis: Basis) -> Self:
        return replace(self, basis=basis)

    def for_water(self) -> Self:
        return replace(self, analogy=self.analogy or "reynolds")

    def ranges(self) -> tuple[FittedRange, ...]:
        return FRICTION_RANGES + HEAT_TRANSFER_RANGES

    def ranges_with_values(
        self, channel: Channel, reynolds: float, prandtl: float
    ) -> Iterator[tuple[FittedRange, float]]:
        values = self.fitted_quantities(channel, reynolds, prandtl)
        of_analogy = KARMAN_ANALOGY_RANGES if self.karman_share(prandtl) else REYNOLDS_ANALOGY_RANGES
        return ((fitted, values[fitted.quantity]) for fitted in self.ranges() + of_analogy)

    def fitted_quantities(self, channel: Channel, reynolds: float, prandtl: float) -> dict[str, float]:
        _, wall = channel.generalised_friction(reynolds)
        usual = super().fitted_quantities(channel, reynolds, prandtl)
        return usual | {"shear_reynolds": heat_transfer.shear_reynolds(reynolds, wall)}
