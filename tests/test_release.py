"""What released versions answered. The recordings are never edited: a wrong value is named in corrections.toml."""

import json
import re
import tomllib

import pytest
from pytest import approx
from support import ROOT

from scripts.references.record_release import answer_to, interface, runs_in

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("release-*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
each_run = pytest.mark.parametrize(
    ("release", "name"),
    [pytest.param(release, name, id=f"{release.name}-{name}") for release in RELEASES for name in runs_in(release)],
)
# An optimum is flat: a plate that differs in its last figures, or by a plate, is the same answer if its area is.
HELD_IN_A_DESIGN = re.compile(r"exit code|(.*\.)?(status|name|label|share|\w*area_m2|inlet_C|kind)|heat_load_W")
PROSE_AND_VERSIONS = re.compile(r".*(message|version|description|assumptions\[-?\d+\])")


def corrections_of(release):
    return tomllib.loads((release / "corrections.toml").read_text(encoding="utf-8")).get("correction", [])


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def like(value):
    return approx(value, rel=0.005, abs=1e-9) if isinstance(value, float) else value


def without_places(keys):
    return {re.sub(r"\[-?\d+\]", "", key) for key in keys}


def warning_codes(answer):
    return {value for key, value in answer.items() if re.fullmatch(r"warnings\[-?\d+\]\.code", key)}


def is_held(key, command):
    if PROSE_AND_VERSIONS.fullmatch(key) or "warnings" in key:
        return False
    if command in ("design", "sensitivity", "sweep"):
        return bool(HELD_IN_A_DESIGN.fullmatch(key)) and not key.endswith("plate.area_m2") and "zones[" not in key
    return True


@pytest.mark.slow
@each_run
def test_every_recorded_run_gives_its_keys_and_values(release, name):
    arguments = runs_in(release)[name]
    before, now = recorded(release, f"answers/{name}"), answer_to(arguments, release)
    filled = [key for key, value in before.items() if value != []]
    assert without_places(filled) <= without_places(now)
    ended = {code for each in corrections_of(release) for code in each.get("ended_warnings", {}).get(name, ())}
    assert warning_codes(before) - warning_codes(now) == ended
    expected = {key: before[key] for key in filled if is_held(key, arguments[0])}
    for correction in corrections_of(release):
        replaced = tuple(correction.get("replaced", {}).get(name, ()))
        expected = {key: value for key, value in expected.items() if not key.startswith(replaced)}
        expected |= correction["runs"].get(name, {})
    assert {key: now.get(key) for key in expected} == {key: like(value) for key, value in expected.items()}


@each_release
def test_every_correction_says_why_and_changes_a_recorded_value(release):
    for correction in corrections_of(release):
        assert correction["why"]
        for name, values in correction["runs"].items():
            before = recorded(release, f"answers/{name}")
            assert all(before[key] != like(value) for key, value in values.items())
    assert sorted(path.stem for path in (release / "answers").iterdir()) == sorted(runs_in(release))


@each_release
def test_names_parameters_options_and_model_components_stay(release):
    before, now = recorded(release, "interface"), interface(release)
    assert set(before["names"]) <= set(now["names"])
    for name, parameters in before["functions"].items():
        added = now["functions"][name][len(parameters) :]
        assert now["functions"][name][: len(parameters)] == parameters and all("=" in each for each in added)
    for name, options in before["commands"].items():
        assert set(options) <= set(now["commands"][name])
    for name, (component_type, value) in before["components"].items():
        assert now["components"][name] == [component_type, like(value)], name
