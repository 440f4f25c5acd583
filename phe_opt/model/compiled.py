"""Compiled models, kept for every later case that has the same equations."""

import threading
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

from pyomo.common.gc_manager import PauseGC

from phe_opt.model.design_model import DesignModel, Equations
from phe_opt.solver.interface import Ipopt, Session
from phe_opt.solver.translate import keep_translation

Model = TypeVar("Model", bound=DesignModel)


class Compiled(NamedTuple, Generic[Model]):
    model: Model
    session: Session


def compiled(model_type: type[Model], equations: Equations, ipopt: Ipopt) -> Compiled[Model]:
    """This thread's model with these equations, built and compiled on first use."""
    key: Any = model_type, equations  # mypy does not see that these can be hashed
    return _compiled(*key, ipopt, threading.get_ident())


@lru_cache(maxsize=64)
def _compiled(model_type: type[DesignModel], equations: Equations, ipopt: Ipopt, thread: int) -> Compiled[Any]:
    # Building makes many objects and frees none; collecting meanwhile takes a quarter of the time.
    with PauseGC():
        model = model_type(equations)
        keep_translation(model)
        return Compiled(model, ipopt.open(model))
