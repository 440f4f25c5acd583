"""CoolProp's compiled core, without the wait for its pure fluids.

`import CoolProp` lists every pure fluid, and so loads all their equations of state. That takes three seconds, and a
glycol needs none of them. Loaded alone, the core reads them when the first one is asked for, with their full accuracy.
"""

import importlib
import sys
import threading
from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec, module_from_spec
from typing import Any

from phe_opt import progress

_CORE = "CoolProp.CoolProp"
_LOCK = threading.Lock()


@cache
def coolprop() -> Any:
    """The module `CoolProp.CoolProp`."""
    with _LOCK:
        if _CORE not in sys.modules and _core_stands_alone():
            _load_core()
        return sys.modules.get(_CORE) or importlib.import_module(_CORE)


@cache
def with_pure_fluids() -> Any:
    """The same module, once it has read the pure fluids. The user is told of that wait."""
    progress.announce("Loading CoolProp's pure fluids")
    coolprop().get_global_param_string("FluidsList")
    return coolprop()


def _core_stands_alone() -> bool:
    """In earlier releases the core imports its package. Later ones get the usual import until they are tried."""
    try:
        return version("CoolProp").startswith("8.")
    except PackageNotFoundError:
        return False


def _load_core() -> None:
    package = find_spec("CoolProp")
    core = PathFinder.find_spec(_CORE, package.submodule_search_locations) if package else None
    if core and core.loader:
        module = module_from_spec(core)
        core.loader.exec_module(module)
        # A later `import CoolProp` takes it from here. It must not be loaded twice.
        sys.modules[_CORE] = module
