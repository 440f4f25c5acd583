"""What the ports would add to a plate that is rated without them."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case.duty import StreamDuty
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.case.schema.sections import Case
from phe_opt.notice import Notice
from phe_opt.physics.exchanger import Plate, port_flow
from phe_opt.quantities import units

# Ports matter where they would add more than this share to a pressure drop.
_NOTABLE = 0.1


def liquid_port_notices(
    case: Case, plate: Plate, side: str, stream: StreamDuty, passes: int, drop: float
) -> Iterator[Notice]:
    if plate.port is not None:
        return
    usual = replace(plate, port=PORT_OVER_WIDTH * plate.width)
    velocity, added = port_flow(usual, stream.liquid, stream.flow, passes, stream.stated.connections)
    if added > _NOTABLE * drop or velocity > case.plate.max_port_velocity:
        yield Notice(
            "ports_not_counted",
            f"Ports are not counted. Through ports of {PORT_OVER_WIDTH:g} of the width, "
            f"{roughly(PORT_OVER_WIDTH * plate.width, units.LENGTH)}, the {side} stream would run at "
            f"{roughly(velocity, units.VELOCITY)} and lose {roughly(drop + added, units.PRESSURE_DROP)} in place of "
            f"{roughly(drop, units.PRESSURE_DROP)}. Give plate.port.",
        )


def roughly(value: float, dimension: units.Dimension) -> str:
    return units.describe(float(f"{value:.3g}"), dimension)
