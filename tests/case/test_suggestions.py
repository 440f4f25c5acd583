"""What we suggest is accepted when followed, and keeps the user's meaning."""

import re

import pytest
from support import codes, rating_case, water_case
from test_no_idle_key import NO_SHAPE, OWN_PLATE, VALUES

import phe_opt
from phe_opt.case.keys import all_keys, field_at, reader_of, unknown_key_advice
from phe_opt.case.schema.fields import Choice
from phe_opt.physics.fluids.coolprop_core import coolprop
from phe_opt.rating.advice import advised_settings

CHOICES = {key: reader.options for key in all_keys() if isinstance(reader := reader_of(field_at(key)), Choice)}


def slips(word):
    """A letter left out, doubled, or swapped with the next."""
    for place in range(1, len(word) - 1):
        yield word[:place] + word[place + 1 :]
        yield word[:place] + word[place] + word[place:]
        yield word[:place] + word[place + 1] + word[place] + word[place + 2 :]


def refusal(settings):
    try:
        rating_case({"hot.inlet": "38 degC"} | settings)
    except phe_opt.CaseError as error:
        return str(error)
    return ""


def suggested(text):
    found = re.search(r'Did you mean "?(.*?)"?\?', text)
    return found and found[1]


@pytest.mark.slow
def test_a_misspelt_key_is_led_back_to_itself_or_to_the_list():
    outcomes = []
    for key, value in VALUES.items():
        *table, name = key.split(".")
        for typed in (each for each in slips(name) if field_at(".".join([*table, each])) is None):
            outcomes.append(suggested(unknown_key_advice([*table, typed], value)))
            assert outcomes[-1] in (name, None) or typed in ("plate", "angle", "unit"), (key, typed)
    assert sum(map(bool, outcomes)) > 0.85 * len(outcomes)


def test_a_key_in_the_wrong_table_is_sent_only_where_its_value_is_taken():
    for key, value in VALUES.items():
        for table in ("hot", "plate", "pack", "design", "model"):
            name = key.rpartition(".")[2]
            if field_at(f"{table}.{name}") is None and "wrong table" in (
                advice := unknown_key_advice([table, name], value)
            ):
                for meant in suggested(advice).split(" or "):
                    assert meant.endswith(name) and not meant.startswith("quote.")
                    if reader := reader_of(field_at(meant)):
                        reader.read(value)


@pytest.mark.parametrize("key", CHOICES)
def test_a_misspelt_choice_is_led_back_to_itself_or_to_the_list(key):
    reader = reader_of(field_at(key))
    for option in CHOICES[key]:
        for typed in slips(option):
            try:
                assert reader.read(typed) == option
            except ValueError as error:
                assert suggested(str(error)) in (option, None)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("hot.min_pressure_drop", "5 kPa"),
        ("hot.max_pressure", "16 bar"),
        ("hot.design_temperature", "120 degC"),
        ("hot.conductivity", "0.6 W/(m*K)"),
        ("hot.type", "oil"),
        ("pack.area", "12 m2"),
        ("design.heights", "unequal"),
        ("model.flow", "uneven"),
        ("pack.direction", "cross flow"),
        ("plate.material", "904L"),
        ("plate.material", "titanium grade 2"),
        ("plate.type", "M6B"),
        *(
            ("cold.fluid", name)
            for name in ("MEA", "MDEA 40%", "diethylene glycol 30%", "ethanal", "sodium chlorite 9%")
        ),
    ],
)
def test_what_only_looks_alike_is_refused_without_a_suggestion(key, value):
    text = refusal({key: value})
    assert text and not suggested(text) and "INCOMP" not in text


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("ethylen glycol 45 mass%", "ethylene glycol 45 % by mass"), ("seawatr 4.2%", "seawater 4.2 % salt")],
)
def test_a_fluid_keeps_its_strength(typed, meant):
    followed = rating_case({"cold.fluid": suggested(refusal({"cold.fluid": typed}))})
    assert phe_opt.rate(followed).cold.fluid == meant


def test_every_code_of_a_solution_names_its_substance_and_a_strength_that_it_has():
    for code in coolprop().get_global_param_string("incompressible_list_solution").split(","):
        text = refusal({"cold.fluid": code})
        example = re.search(r'such as "(.*)"', text)
        assert " is None" not in text and (example or "give a property table" in text), code
        assert not example or "composition" not in refusal({"cold.fluid": example[1]}), code


def test_an_amine_is_told_that_it_got_ethanol():
    result = phe_opt.rate(rating_case({"hot.inlet": "38 degC", "hot.fluid": "INCOMP::MEA[0.3]"}))
    assert result.hot.fluid == "INCOMP::MEA[0.3] (ethanol in water)"
    assert "not monoethanolamine" in str(result).partition("Rated pack")[0].replace("\n", " ")


OIL = {"hot.fluid": "ISO VG 46", "hot.flow": "1 kg/s"}
STEAM_TOO = {
    "duty": [{"name": "water"}, {"name": "steam", "hot": {"fluid": "steam", "pressure": "2 bar", "inlet": "130 degC"}}],
    "design.share": "plate",
    "model.cells": 4,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("verb", "make_case", "code"),
    [
        (phe_opt.rate, lambda: rating_case(OIL | {"model.heat_transfer": "reynolds"}), "prandtl_far_from_water"),
        (
            phe_opt.rate,
            lambda: rating_case(OIL | NO_SHAPE | {"plate.type": "mine", "catalogue.mine": OWN_PLATE}),
            "prandtl_far_from_water",
        ),
        (phe_opt.design, lambda: water_case((90, 55), (20, 40)), "not_pressable"),
        (
            phe_opt.design,
            lambda: water_case(
                (46, 30), (5, 40), "367 kW", settings={"plate.material": "316L", "model.basis": "typical"}
            ),
            "odd_shape",
        ),
        (
            phe_opt.design,
            lambda: water_case((90, 55), (20, 40), "100 kW", settings={"pack.plates": 9}),
            "channel_shortfall",
        ),
        (
            phe_opt.design,
            lambda: water_case((90, 55), (20, 40), "100 kW", settings=STEAM_TOO | {"pack.plates": 9}),
            "channel_shortfall",
        ),
        (
            phe_opt.design,
            lambda: water_case((60, 40), (20, 30), settings={"cold.fluid": "seawater", "plate.material": "316L"}),
            "stainless_in_seawater",
        ),
        (
            phe_opt.design,
            lambda: water_case(
                (46, 30), (5, 40), settings={"design.heights": "balanced", "plate.height": ["2 mm", "2.5 mm"]}
            ),
            "balanced_costs_area",
        ),
    ],
)
def test_the_setting_that_a_warning_advises_is_taken_and_ends_it(verb, make_case, code):
    warning = next(each for each in verb(make_case()).warnings if each.code == code)
    after = verb(phe_opt.load_case(make_case(), advised_settings(warning)))
    assert not codes(after) & {code, "setting_ignored"}


def test_advice_that_would_be_refused_says_what_else_it_takes():
    case = water_case((90, 55), (20, 40), settings={"plate.gamma": 0.9})
    (warning,) = (each for each in phe_opt.design(case).warnings if each.code == "not_pressable")
    gamma = float(re.search(r"also mend plate\.gamma: .* Lower it to ([\d.]+) or less", warning.message)[1])
    assert "not_pressable" not in codes(
        phe_opt.design(phe_opt.load_case(case, advised_settings(warning) | {"plate.gamma": gamma}))
    )
