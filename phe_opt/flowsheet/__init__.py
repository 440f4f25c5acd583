"""A plate exchanger for IDAES flowsheets, and a property package for the fluids of a case."""

from importlib.util import find_spec

if find_spec("idaes") is None:
    raise ImportError('phe_opt.flowsheet needs IDAES. Run pip install ".[idaes]" in a clone of phe-opt.')

from phe_opt.flowsheet.initializer import PlateExchangerInitializer, use_embedded_ipopt
from phe_opt.flowsheet.properties import LiquidParameters, LiquidParametersData  # type: ignore[attr-defined]
from phe_opt.flowsheet.unit import PlateExchanger, PlateExchangerData  # type: ignore[attr-defined]

# IDAES makes these two classes from the data classes, and gives them a general docstring in place of ours.
LiquidParameters.__doc__ = LiquidParametersData.__doc__
PlateExchanger.__doc__ = PlateExchangerData.__doc__

__all__ = ["LiquidParameters", "PlateExchanger", "PlateExchangerInitializer", "use_embedded_ipopt"]
