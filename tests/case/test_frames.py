"""A frame is data, and putting a case into one gives what writing its keys into the case would."""

import pytest
from support import EXAMPLES

import phe_opt
from phe_opt.case.frames import frames_of, in_frame


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"plate.size": None, "pack.units": [2, 4]},
        {"plate.size": ["dn 50", "DN100"], "plate.port": ["60 mm", "120 mm"], "pack.plates": [3, 90]},
        {"plate.construction": "brazed", "plate.size": "standard", "pack.units": 1},
    ],
)
def test_a_case_in_a_frame_is_the_case_with_that_frames_keys(settings):
    case = phe_opt.load_case(EXAMPLES / "design.toml", settings)
    frames = frames_of(case)
    assert len(frames) > 1
    for frame in frames:
        framed, written = in_frame(case, frame), phe_opt.load_case(case, frame.settings)
        assert framed == written
        assert framed.plate.model_fields_set == written.plate.model_fields_set
        assert frames_of(framed) == [frame]
