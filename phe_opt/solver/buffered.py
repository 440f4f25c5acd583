"""CasADi functions that are called many times."""

from typing import Any

import casadi
import numpy as np

Arguments = dict[str, np.ndarray]


class Buffered:
    """A CasADi function with its arguments and results in fixed arrays, which spares the conversions."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self._buffer, self.run = function.buffer()
        self.given = {name: np.zeros(function.nnz_in(name)) for name in function.name_in()}
        self.found = {name: np.zeros(function.nnz_out(name)) for name in function.name_out()}
        for place, array in enumerate(self.given.values()):
            self._buffer.set_arg(place, array.data)
        for place, array in enumerate(self.found.values()):
            self._buffer.set_res(place, array.data)

    def status(self) -> str:
        return str(self._buffer.stats()["return_status"])


def column(entries: list[Any]) -> Any:
    return casadi.densify(casadi.SX(casadi.vertcat(*entries))) if entries else casadi.SX(0, 1)
