import json
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from support import CASES, as_built

import phe_opt
from phe_opt.case.keys import all_keys
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from scripts.references.published import case
from scripts.references.reference_design import least_area, random_duty

quick = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
NUMBERS = st.sampled_from([0, 1, 2, -1, 0.5, 7, 45, 300, 1e-9, 1e12, float("nan"), float("inf")])
UNITS = st.sampled_from(["mm", "m", "kPa", "bar", "degC", "kW", "kg/s", "m3/h", "%", "m2*K/W", "day", "m/s"])
SCALARS = (
    NUMBERS
    | st.builds("{} {}".format, NUMBERS, UNITS)
    | st.sampled_from([None, True, "", "none", "best", "M6", "steam"])
)
VALUES = (
    SCALARS
    | st.lists(SCALARS, max_size=3)
    | st.dictionaries(st.sampled_from(["H", "density", "x"]), SCALARS, max_size=2)
)


def find(stated):
    """The design without the diagnosis of a failure, which is slow."""
    return find_design(stated, choose_ipopt("embedded"))


@pytest.mark.slow
@settings(quick, max_examples=600)
@given(
    st.sampled_from(sorted(CASES.glob("[!o]*.toml"))),
    st.dictionaries(st.sampled_from([*all_keys(), "hot", "duty", "catalogue"]), VALUES, max_size=3),
)
def test_any_input_loads_or_gives_a_case_error(path, changes):
    assume(not any(key.endswith(".fluid") for key in changes))
    try:
        assert isinstance(phe_opt.load_case(path, changes), phe_opt.Case)
    except phe_opt.CaseError as error:
        assert error.problems and all(problem.key and problem.message for problem in error.problems)


def within(low, high, unit):
    return st.floats(0, 1).map(lambda share: f"{low * (high / low) ** share:.4g} {unit}".strip())


OPTIONS = {
    "plate.angle": within(5, 80, ""),
    "plate.gamma": within(0.2, 1.6, ""),
    "plate.height": within(0.3, 50, "mm"),
    "plate.length": within(0.01, 20, "m"),
    "plate.port": st.just("none") | within(2, 5000, "mm"),
    "hot.fouling": within(1e-6, 0.02, "m2K/W"),
    "cold.shear_fouling": within(1e-5, 10, "Pa*m2*K/W"),
    "hot.min_wall_shear": within(0.1, 500, "Pa"),
    "cold.max_pressure_drop": within(1, 1e7, "Pa"),
    "design.margin": within(0.1, 500, "%"),
    "pack.passes": st.lists(st.integers(1, 5), min_size=2, max_size=2),
    "pack.plates": st.integers(3, 900),
    "model": st.sampled_from([{"heat_transfer": "karman"}, {"correlation": "martin"}, {"zone_loss": 0}]),
}


@pytest.mark.slow
def test_any_case_ends_in_a_checked_result_or_a_case_error():
    has_design = []

    @settings(quick, max_examples=50)
    @given(
        st.integers(0, 10_000),
        st.lists(st.sampled_from(list(OPTIONS)), max_size=3).flatmap(
            lambda keys: st.fixed_dictionaries({key: OPTIONS[key] for key in keys})
        ),
    )
    def check(seed, changes):
        duty = random_duty(seed)
        try:
            result = find(phe_opt.load_case(duty.as_case(), changes))
        except phe_opt.CaseError:
            result = None
        has_design.append(result is not None)
        if result is None:
            # The SciPy search knows none of the options, so it can judge only a plain duty.
            assert changes or least_area(duty) is None
            return
        json.dumps(result.to_dict(), allow_nan=False)
        rated = phe_opt.rate(as_built(result))
        assert rated.margin >= result.case.design.margin
        assert all(side.pressure_drop_Pa <= side.max_pressure_drop_Pa for side in rated.sides.values())

    check()
    assert sum(has_design) > len(has_design) / 2, "most cases had no design, so little was checked"


@pytest.mark.slow
@settings(quick, max_examples=40)
@given(
    st.integers(0, 10_000),
    st.sampled_from(
        [
            {"hot.max_pressure_drop": "160 kPa"},
            {"cold.max_pressure_drop": "300 kPa"},
            {"plate.height": ["1 mm", "12 mm"]},
            {"plate.slenderness": [1, 8]},
            {"plate.angle": [14, 70]},
            {"plate.max_port_velocity": "8 m/s"},
            {"plate.width": ["0.05 m", "2 m"]},
            {"pack.plates": [3, 1000]},
        ]
    ),
)
def test_loosening_a_limit_never_raises_the_least_area(seed, looser):
    duty = replace(random_duty(seed), heights="free")
    tight = phe_opt.load_case(duty.as_case())
    before = find(tight)
    if before is None:
        assert least_area(duty) is None
        return
    assert find(phe_opt.load_case(tight, looser)).area_m2 <= 1.005 * before.area_m2


SAME_QUANTITIES = {
    "heat_load": ["2 MW", "6.824283266 MMBtu/h", "1.7196904557 Gcal/h", "6824.283266 MBH"],
    "hot.inlet": ["90C", "194 °F", "363.15 K"],
    "cold.outlet": ["70 °C", "158 °F", "343,15 K"],
    "hot.max_pressure_drop": ["0.5 bar", "7.2518868865 psi", "5.098581065 mH2O", "0.5098581065 kgf/cm2"],
    "hot.pressure": ["10 bar", "130.3418249 psig", "8.98675 barg"],
}


@pytest.mark.slow
@settings(quick, max_examples=25)
@given(st.fixed_dictionaries({key: st.sampled_from(spellings) for key, spellings in SAME_QUANTITIES.items()}))
def test_changing_units_changes_nothing(spellings):
    expected, result = (phe_opt.design(case("district-heating", changes)) for changes in ({}, spellings))
    assert (result.area_m2, result.plates, result.hot.height_m) == approx(
        (expected.area_m2, expected.plates, expected.hot.height_m), rel=1e-6
    )


@pytest.mark.parametrize("words", ["6824 MBH", "194", "112.2 ft²", "7.252", "Btu/(h·ft²·°F)"])
def test_us_units_print_the_duty_back(cli, words):
    text = cli("design", CASES / "district-heating.toml", "--units", "us").out
    assert words in text and "kPa" not in text
