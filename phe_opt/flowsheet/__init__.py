"""A plate exchanger for IDAES flowsheets, and a property package for the fluids of a case."""

from importlib.util import find_spec

if find_spec("idaes") is None:
    raise ImportError('phe_opt.flowsheet needs IDAES. Run pip install ".[idaes]" in a clone of phe-opt.')

from phe_opt.flowsheet.initializer import PlateExchangerInitializer, use_embedded_ipopt
from phe_opt.flowsheet.properties import LiquidParameters  # type: ignore[attr-defined]
from phe_opt.flowsheet.unit import PlateExchanger  # type: ignore[attr-defined]

__all__ = ["LiquidParameters", "PlateExchanger", "PlateExchangerInitializer", "use_embedded_ipopt"]
