import math

import pytest
from scipy.optimize import brentq

from phe_opt.physics.bracket import root_between

FUNCTIONS = {
    "smooth": (lambda x: math.cos(x) - x, 0, 2),
    "steep": (lambda x: math.exp(30 * x) - 5, -1, 4),
    "flat at the root": (lambda x: (x - 0.3) ** 3, -5, 1),
    "a corner": (lambda x: max(x - 1, 1e-3 * (x - 1)), -40, 3),
    "a jump": (lambda x: 1.0 if x < 0.7 else -1.0, 0, 1),
    "at an end": (lambda x: x, 0, 1),
    "far from zero": (lambda x: x - 1e9 - 0.25, 0, 1e10),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_root_is_scipys(name):
    function, low, high = FUNCTIONS[name]
    expected = brentq(function, low, high, xtol=1e-13, maxiter=500)
    assert root_between(function, low, high) == pytest.approx(expected, rel=1e-14, abs=2e-12)


def test_ends_of_one_sign_are_refused():
    with pytest.raises(ValueError, match="one sign"):
        root_between(math.exp, 0, 1)
