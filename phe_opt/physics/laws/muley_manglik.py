"""Muley and Manglik's correlation for turbulent flow of water (1999).

Source: "Experimental study of turbulent flow heat transfer and pressure drop in a plate heat exchanger with chevron
plates". Only its abstract was consulted; the formulas are those that the `ht` and `fluids` libraries quote from it.
Conventions: β is in degrees from the flow direction, and their Φ is Fx. Re, Nu and the friction factor are on twice
the gap, and the area is the developed one. Friction acts over the whole plate, so it includes the distribution zones,
but not the ports.
Range: β 30–60°, Re 1000–10,000 and Pr 2–6. The cubics in Φ are given for 1 to 1.5, and are 1 at the Φ of the tested
plates, 1.29.

Nu's cubic is used as printed. `ht` takes its 10.51 for a misprint of 10.15, and so gives 1.77 times this Nu at Φ 1.29.
The printed form is 1 on the tested plates, as the friction's cubic nearly is (0.97), and it gives the larger area.
"""

from dataclasses import dataclass

from phe_opt.physics.channel import Channel, Coefficients, FittedRange
from phe_opt.physics.geometry import FIELD_SHARE
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.physics.ops import Num, polynomial, radians, sin, smooth_max

# Polynomials, lowest power first.
NUSSELT_BY_ANGLE = (0.2668, -0.006967, 7.244e-5)
NUSSELT_BY_ENLARGEMENT = (20.78, -50.94, 41.16, -10.51)
FANNING_BY_ANGLE = (2.917, -0.1277, 2.016e-3)
FANNING_BY_ENLARGEMENT = (5.474, -19.02, 18.93, -5.341)

ANGLES = (30, 60)
END_OF_THE_CUBICS = 1.5
# From usual commercial plates to the tested one. Above it the cubic promises up to half as much heat transfer again,
# which an optimiser always takes. Below it the friction falls towards zero.
ENLARGEMENTS = (1.15, 1.29)
RANGES = (
    FittedRange("Muley–Manglik", "angle", *ANGLES),
    FittedRange("Muley–Manglik", "reynolds", 1000, 10_000, advice="Below that range it gives too little friction."),
    FittedRange(
        "Muley–Manglik", "enlargement", *ENLARGEMENTS, advice="Its steep cubics in Fx rest on tests at 1.29 only."
    ),
    # As for the generalised law, the band takes in water from freezing to 200 °C.
    FittedRange("Muley–Manglik", "prandtl", 0.8, 15, advice="It was measured with water only."),
)


def _held(enlargement: Num) -> Num:
    """Φ, held at the end of the cubics. Beyond it they turn over, and go negative near Φ = 2."""
    return -smooth_max(-enlargement, -END_OF_THE_CUBICS, 1e-4)


def darcy_factor(reynolds: Num, angle: Num, enlargement: Num) -> Num:
    """The Darcy factor ζ = 4·f.

        f = (2.917 − 0.1277·β + 2.016e-3·β²)·(5.474 − 19.02·Φ + 18.93·Φ² − 5.341·Φ³)·Re^-p
        p = 0.2 + 0.0577·sin(π·β/45 + 2.1)

    `fluids.friction_plate_Muley_Manglik` gives:

    >>> round(darcy_factor(2000, 45, 1.2), 5)
    1.08809
    """
    exponent = 0.2 + 0.0577 * sin(4 * radians(angle) + 2.1)
    constant = polynomial(FANNING_BY_ANGLE, angle) * polynomial(FANNING_BY_ENLARGEMENT, _held(enlargement))
    return 4 * constant * reynolds**-exponent


def nusselt(reynolds: Num, prandtl: Num, angle: Num, enlargement: Num) -> Num:
    """Nu, before the wall factor (μ/μ_wall)^0.14.

        Nu = (0.2668 − 0.006967·β + 7.244e-5·β²)·(20.78 − 50.94·Φ + 41.16·Φ² − 10.51·Φ³)·Re^m·Pr^(1/3)
        m = 0.728 + 0.0543·sin(π·β/45 + 3.7)

    The cubic is the printed one. `ht` takes its 10.51 for a misprint of 10.15, but its cubic is then 1.77 at the
    tested Φ, where the printed one is 1.00 and the friction's is 0.97. The printed one is also the more cautious.

    `ht.Nu_plate_Muley_Manglik`, divided by its own cubic, gives:

    >>> round(nusselt(2000, 4, 45, 1.29), 1)
    50.0
    """
    exponent = 0.728 + 0.0543 * sin(4 * radians(angle) + 3.7)
    constant = polynomial(NUSSELT_BY_ANGLE, angle) * polynomial(NUSSELT_BY_ENLARGEMENT, _held(enlargement))
    return constant * reynolds**exponent * prandtl ** (1 / 3)


@dataclass(frozen=True)
class MuleyManglikLaw(Correlation):
    """Muley and Manglik's correlation, converted to the field's length. The wall shear is Arsenyeva's."""

    name = "muley-manglik"
    title = "Muley and Manglik's correlation"
    measured_angles = ANGLES
    trusted_enlargements = ENLARGEMENTS

    def coefficients(self, channel: Channel, reynolds: Num, prandtl: Num) -> Coefficients:
        return Coefficients(
            friction=darcy_factor(reynolds, channel.angle, channel.enlargement) / FIELD_SHARE,
            zone_loss=0.0,
            wall_friction=channel.generalised_friction(reynolds)[1],
            nusselt=nusselt(reynolds, prandtl, channel.angle, channel.enlargement),
        )

    def ranges(self) -> tuple[FittedRange, ...]:
        return RANGES
