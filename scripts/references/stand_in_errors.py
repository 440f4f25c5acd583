"""How far a stand-in lies from the pack whose one operating point it was fitted to."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import phe_opt

SIDES = ("hot", "cold")
WATER = {"hot": ("water", 70, 3.7), "cold": ("water", 5, 2.7)}
OIL = {"hot": ("ISO VG 68", 70, 3.0), "cold": ("water", 25, 3.0)}
# The constants of the M6 and the M6M end at Re 400. Kumar's law also holds in laminar flow.
_SIZES = {"gamma": 0.6, "height": "3 mm", "length": "700 mm", "width": "250 mm", "port": "80 mm", "law": "kumar"}
KUMAR = {f"Kumar {angle}°": _SIZES | {"angle": angle} for angle in (30, 60)}
FLOW_SHARES = (0.3, 0.6, 1.4)
EVERYTHING = ("plates", "area", "overall_coefficient", "hot_pressure_drop", "cold_pressure_drop")
DROPS = EVERYTHING[-2:]


class Errors(NamedTuple):
    """The largest, as shares. `drop` is None where the stand-in gives none."""

    load: float
    drop: float | None


def real_pack(name: str, streams: dict[str, tuple[str, float, float]]) -> phe_opt.Case:
    sides = {
        side: {"fluid": fluid, "inlet": f"{inlet} degC", "flow": f"{flow} kg/s"}
        for side, (fluid, inlet, flow) in streams.items()
    }
    return phe_opt.load_case(sides | {"plate": {"type": name}, "pack": {"plates": 53}, "catalogue": KUMAR})


def quote_for(real: phe_opt.Case, known: tuple[str, ...]) -> phe_opt.Case:
    """Its datasheet, with only these figures beside the duty."""
    rated = phe_opt.rate(real)
    figures = {"plates": rated.plates, "area": f"{rated.area_m2} m2"}
    figures["overall_coefficient"] = f"{rated.clean_coefficient_W_m2K} W/(m2*K)"
    figures |= {f"{name}_pressure_drop": f"{side.pressure_drop_Pa} Pa" for name, side in rated.sides.items()}
    quote = {name: figures[name] for name in known}
    return phe_opt.load_case(real, {"plate": None, "pack": None, "quote": quote, "heat_load": f"{rated.heat_load_W} W"})


def stand_in_for(quoted: phe_opt.Case) -> phe_opt.Case:
    with TemporaryDirectory() as folder:
        phe_opt.save(phe_opt.check(quoted), path := Path(folder) / "unit.toml")
        return phe_opt.load_case(path)


def at_other_flows(real: phe_opt.Case, known: tuple[str, ...], together: bool = True) -> Errors:
    """Both flows move `together`, or each on its own."""
    shares = [(each, each) for each in FLOW_SHARES] if together else product(FLOW_SHARES[::2], repeat=2)
    flows = [
        {
            f"{side}.flow": f"{share * getattr(real, side).flow.value} kg/s"
            for side, share in zip(SIDES, pair, strict=True)
        }
        for pair in shares
    ]
    return _errors(real, known, flows)


def with_added_plates(real: phe_opt.Case, known: tuple[str, ...]) -> Errors:
    """With a quarter more, and with half as many again."""
    return _errors(real, known, [{"pack.plates": round(factor * real.pack.plates.low)} for factor in (1.25, 1.5)])


def _errors(real: phe_opt.Case, known: tuple[str, ...], changes: list[dict[str, Any]]) -> Errors:
    stand_in = phe_opt.load_case(stand_in_for(quote_for(real, known)), {"heat_load": None})
    loads, drops = [], []
    for settings in changes:
        true, found = (phe_opt.rate(phe_opt.load_case(case, settings)) for case in (real, stand_in))
        loads.append(abs(found.heat_load_W / true.heat_load_W - 1))
        for name, side in found.sides.items():
            if side.pressure_drop_Pa is not None:
                drops.append(abs(side.pressure_drop_Pa / true.sides[name].pressure_drop_Pa - 1))
    return Errors(max(loads), max(drops, default=None))
