"""CoolProp's compiled core, without the wait for its pure fluids.

`import CoolProp` lists every pure fluid, and so loads all their equations of state. That takes three seconds, and a
glycol needs none of them. Loaded alone, the core reads them when the first one is asked for, with their full accuracy.
"""

import importlib
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import Any

from phe_opt import progress
from phe_opt.imports import import_alone

_CORE = "CoolProp.CoolProp"


@cache
def coolprop() -> Any:
    """The module `CoolProp.CoolProp`."""
    package = find_spec("CoolProp")
    if package and _core_stands_alone():
        return import_alone(_CORE, package.submodule_search_locations)
    return importlib.import_module(_CORE)


@cache
def with_pure_fluids() -> Any:
    """The same module, once it has read the pure fluids. The user is told of that wait."""
    progress.announce("Loading CoolProp's pure fluids")
    coolprop().get_global_param_string("FluidsList")
    return coolprop()


def _core_stands_alone() -> bool:
    """Return whether the installed CoolProp is a release whose core can be imported without its package.

    In releases before 8 the core imports its package. Later ones get the usual import until they are tried.
    """
    try:
        return version("CoolProp").startswith("8.")
    except PackageNotFoundError:
        return False
