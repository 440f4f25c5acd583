"""Pyomo blocks as classes, so that a type checker knows which components each one has."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import pyomo.core as pyo
from pyomo.core.base.block import ScalarBlock

Part = TypeVar("Part", bound="Block")

if TYPE_CHECKING:
    # Pyomo has no type information, and a class derived from an untyped one would accept any attribute.
    class PyomoBlock:
        def __init__(self, **options: Any) -> None: ...
        def add_component(self, name: str, component: Any) -> None: ...
        def del_component(self, name: str) -> None: ...
        def model(self) -> Any: ...
        def component(self, name: str) -> Any: ...
        def component_data_objects(self, ctype: Any, active: bool | None = None) -> Iterator[Any]: ...
        def block_data_objects(self) -> Iterator[Any]: ...

    PyomoModel = PyomoBlock
else:
    PyomoBlock, PyomoModel = ScalarBlock, pyo.ConcreteModel


class Block(PyomoBlock):
    """A block that builds its own components."""

    def __init__(self) -> None:
        super().__init__(concrete=True)


def add_numbered(parent: PyomoBlock, name: str, blocks: Iterable[Part]) -> list[Part]:
    """Add the blocks to `parent` as name_1, name_2 and so on."""
    added = list(blocks)
    for number, block in enumerate(added, start=1):
        parent.add_component(f"{name}_{number}", block)
    return added


def parameter(doc: str, value: float = 1.0) -> Any:
    return pyo.Param(mutable=True, initialize=value, within=pyo.Reals, doc=doc)


def parameters(index: Iterable[Any], doc: str, value: float = 1.0) -> Any:
    return pyo.Param(list(index), mutable=True, initialize=value, within=pyo.Reals, doc=doc)


def named(expression: Any, doc: str) -> Any:
    return pyo.Expression(expr=expression, doc=doc)


def start_at(variable: Any, value: float) -> None:
    """Start a variable at `value`, unless the user has fixed it."""
    if not variable.fixed:
        variable.set_value(value, skip_validation=True)


def hold(variable: Any, value: float) -> None:
    """Hold a variable by its bounds, so that the compiled model stays the same."""
    variable.bounds = value, value
    start_at(variable, value)
