"""Two catalogue plates form one pack only if they fit one frame."""

from itertools import product

import pytest
from support import water_case

import phe_opt
from phe_opt.case.design_space import fitting_types

BY_SHAPE = {"height": "2.5 mm", "width": "240 mm", "length": "650 mm", "port": "65 mm", "angle": 60, "gamma": 0.6}
BY_CONSTANTS = BY_SHAPE | {"area": "0.2 m2", "nusselt_constant": 0.29, "friction_constant": 3.0}


def paired(first, second, hot="first", cold="second"):
    settings = {"catalogue": {"first": first, "second": second}, "plate": {"hot_type": hot, "cold_type": cold}}
    return water_case((90, 60), (40, 70), settings=settings)


@pytest.mark.parametrize(
    "first, second, size",
    [
        (BY_CONSTANTS, BY_CONSTANTS | {"width": "600 mm"}, r"width \(240 mm and 600 mm\)"),
        (BY_CONSTANTS, BY_CONSTANTS | {"width": None, "section": "15 cm2"}, r"width \(240 mm and 600 mm\)"),
        (BY_CONSTANTS, BY_CONSTANTS | {"port": "100 mm"}, r"port \(65 mm and 100 mm\)"),
        (BY_CONSTANTS, BY_CONSTANTS | {"area": "0.4 m2"}, "area"),
        (BY_CONSTANTS, BY_SHAPE | {"length": "1300 mm"}, "area"),
        (BY_SHAPE, BY_SHAPE | {"length": "800 mm"}, r"length \(650 mm and 800 mm\)"),
    ],
)
def test_plates_of_unlike_sizes_are_refused(first, second, size):
    with pytest.raises(phe_opt.CaseError, match=f"'first' and 'second' cannot form one pack, as they differ in {size}"):
        paired(first, {key: value for key, value in second.items() if value})


def test_every_pairing_of_the_papers_plates_is_kept():
    names = ["M6", "M6M", "M10M"]
    assert fitting_types(paired(BY_SHAPE, BY_SHAPE, names, names)) == list(product(names, names))


def test_lists_keep_only_the_pairings_that_fit():
    case = paired(BY_SHAPE, BY_SHAPE | {"width": "600 mm"}, ["first", "second"], ["first", "second"])
    assert fitting_types(case) == [("first", "first"), ("second", "second")]


@pytest.mark.slow
def test_a_design_leaves_out_the_pairings_that_do_not_fit_and_says_why():
    case = paired(BY_SHAPE, BY_SHAPE | {"width": "600 mm"}, ["first", "second"], ["first", "second"])
    options = {option.label: option for option in phe_opt.design(case).alternatives}
    assert options["first"].area_m2 and options["second"].area_m2
    assert all("cannot form one pack" in options[label].reason for label in ("first/second", "second/first"))
