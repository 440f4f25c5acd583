"""Sizes and steam go by the names that datasheets print."""

import pytest
from support import water_case

from phe_opt.case.schema.stream import Stream
from phe_opt.case.sizes import size_name


@pytest.mark.parametrize("name", ["Ду 65", "DN65 PN16", "NPS 2-1/2"])
def test_a_size_has_its_other_nominal_names(name):
    assert size_name(water_case((90, 55), (20, 40), settings={"plate.size": name})) == "DN65"


def test_steam_has_other_names():
    assert Stream(fluid="Пар насыщенный").is_steam and not Stream(fluid="superheated steam").is_steam
