"""Imports that leave out slow work which nobody has asked for."""

import importlib
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from types import ModuleType

_LOCK = threading.RLock()


def import_alone(name: str, folders: Sequence[str] | None = None) -> ModuleType:
    """The module by itself: no import hook runs, nor the package in whose `folders` it lies.

    A later import of it takes it from `sys.modules`, so it is never loaded twice.
    """
    with _LOCK:
        if name in sys.modules:
            return sys.modules[name]
        spec = PathFinder.find_spec(name, folders)
        if spec is None or spec.loader is None:
            return importlib.import_module(name)
        module = sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
        return module


def scipy_part(name: str) -> ModuleType:
    """Import and return a part of SciPy, such as "optimize".

    A plain import would pass Pyomo's hook, which adds scipy.stats and doubles the wait.
    """
    import_alone("scipy")
    return importlib.import_module(f"scipy.{name}")
