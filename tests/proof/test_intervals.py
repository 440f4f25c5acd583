"""The proof's arithmetic, against the same functions on plain numbers."""

import numpy as np
import pytest
from scipy.optimize import linprog
from support import water_case

from phe_opt.case.duty import resolve_duty
from phe_opt.physics import friction, heat_transfer, ops
from phe_opt.proof import simplex
from phe_opt.proof.affine import along_axis
from phe_opt.proof.intervals import Interval
from phe_opt.proof.wall import WallRatio

# x may have either sign, and p is positive and held by its logarithm.
FUNCTIONS = {
    "sums": lambda x, p: 3 - x + 2 * p - 0.5 - (x - p),
    "sum of positives": lambda x, p: p + 1 / p + 0.3 + ops.exp(x),
    "product": lambda x, p: x * (x - 1) * p,
    "quotient": lambda x, p: p / x - 2 / (x + 1),
    "even powers": lambda x, p: x**2 + (x - p) ** 16 + x**-2,
    "odd powers": lambda x, p: x**3 - x**-3,
    "roots": lambda x, p: ops.sqrt(x) * x**-0.3,
    "power of an interval": lambda x, p: p**x * 2.0**x,
    "logarithm": lambda x, p: ops.log(x) + ops.log(p),
    "sin": lambda x, p: ops.sin(3 * x),
    "cos": lambda x, p: ops.cos(x + p),
    "tan": lambda x, p: ops.tan(x),
    "tanh": lambda x, p: ops.tanh(2 * x),
    "atan": lambda x, p: ops.atan(2 * x),
    "smooth_max": lambda x, p: ops.smooth_max(x, p, 0.02),
    "overflow": lambda x, p: 1 / (1 + ops.exp(400 * x) - p**300),
    "NumPy's numbers": lambda x, p: np.float64(2) * x + np.float64(3) / p - (np.float64(1) - x),
    "friction": lambda x, p: friction.darcy_factor(30 * p**3, 40 + 6 * x, 0.7),
    "Kármán": lambda x, p: heat_transfer.karman_analogy(200 * p, 5 + x),
}


def boxes_and_places(seed, count=3000):
    """Widths from nothing to the whole range, and a place in each box: some on its faces."""
    generator = np.random.default_rng(seed)
    middle = generator.uniform(-2, 2, (2, count))
    half = np.minimum(10 ** generator.uniform(-4, 1, (2, count)), 2) * (generator.random(count) > 0.1)
    return middle - half, middle + half, np.clip(generator.uniform(-1.3, 1.3, (2, count)), -1, 1)


def enclosed(function, low, high):
    with np.errstate(all="ignore"):
        return function(Interval(along_axis(0, low, high)), Interval(along_axis(1, low, high), True)).plain


def assert_inside(found, values, places):
    has_value = np.isfinite(values.astype(float))
    off_plane = np.abs(values - found.centre - (found.slopes * places.astype(values.dtype)).sum(axis=0))
    assert ((found.low <= values) & (values <= found.high) & (off_plane <= found.error))[has_value].all()
    assert (has_value & np.isfinite(found.error)).mean() > 0.2


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_value_lies_inside_its_bounds(name):
    """With no tolerance, and against longer floats, so boxes without width test the outward rounding."""
    low, high, places = boxes_and_places(1)
    x, log_p = low + (places.astype(np.longdouble) + 1) * (high.astype(np.longdouble) - low) / 2
    with np.errstate(all="ignore"):
        assert_inside(enclosed(FUNCTIONS[name], low, high), FUNCTIONS[name](x, np.exp(log_p)), places)


@pytest.mark.parametrize("name", ["product", "sum of positives", "sin", "tan", "friction", "Kármán"])
def test_a_tenth_of_the_width_gives_a_hundredth_of_the_error(name):
    half = np.array([[1e-2, 1e-3]] * 2)
    wide, narrow = enclosed(FUNCTIONS[name], 0.7 - half, 0.7 + half).error
    assert wide / narrow == pytest.approx(100, rel=0.1)


def test_no_branch_can_depend_on_an_interval():
    low, high, _ = boxes_and_places(2, count=1)
    x = Interval(along_axis(0, low, high))
    for misuse in (bool, lambda x: max(x, 1.0), float, np.floor):
        with pytest.raises(TypeError):
            misuse(x)


SPIKED = {
    "temperature": ["10 degC", "50 degC", "50.01 degC", "50.02 degC", "60 degC", "100 degC"],
    "viscosity": ["9 cP", "4 cP", "0.4 cP", "4 cP", "6 cP", "2 cP"],
    "density": "900 kg/m3",
    "heat_capacity": "2 kJ/(kg*K)",
    "conductivity": "0.2 W/(m*K)",
}


@pytest.mark.parametrize("fluid", ["water", "ISO VG 680", SPIKED], ids=["water", "oil", "table with a narrow dip"])
@pytest.mark.parametrize("by_prandtl", [False, True])
def test_the_wall_ratio_lies_inside_its_bounds(fluid, by_prandtl):
    duty = resolve_duty(water_case((90, 70), (10, 30), settings={"hot.fluid": fluid}))
    generator = np.random.default_rng(3)
    shares = np.append(generator.random(1000), np.linspace(29.97, 30.01, 200) / 60)  # the dip is 30 K below the mean
    low, high = (np.clip(shares + sign * 10 ** generator.uniform(-6, 0, (1, 1200)), 0, 1) for sign in (-1, 1))
    with np.errstate(all="ignore"):
        found = WallRatio(duty.hot, duty.cold.mean_temperature, by_prandtl).at(along_axis(0, low, high)).logarithm
    values = np.log([duty.hot.wall_ratio(273.15 + 80 - 60 * share, by_prandtl) for share in shares])
    assert_inside(found, values, (2 * shares - low - high) / (high - low))


def test_the_weights_give_the_bound_of_scipys_linear_programme():
    generator = np.random.default_rng(4)
    costs, slopes = generator.normal(size=(60, 5)), generator.normal(size=(60, 8, 5))
    offsets = generator.normal(size=(60, 8))
    weights, places = simplex.solve(costs, slopes, offsets)
    bounds = -(weights * offsets).sum(axis=1) - np.abs(costs - np.einsum("br,bra->ba", weights, slopes)).sum(axis=1)
    answers = [linprog(c, -a, b, bounds=(-1, 1)) for c, a, b in zip(costs, slopes, offsets, strict=True)]
    assert {answer.success for answer in answers} == {True, False} and (weights >= 0).all()
    for answer, bound, place in zip(answers, bounds, places, strict=True):
        if answer.success:
            assert (bound, *place) == pytest.approx((answer.fun, *answer.x), abs=1e-6)
        else:
            assert bound > 50
