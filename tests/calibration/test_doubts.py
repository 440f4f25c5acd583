from dataclasses import replace

from support import rating_case

from phe_opt.calibration.doubts import rating_notices
from phe_opt.case.duty import entering_streams
from phe_opt.case.packs import given_pack
from phe_opt.case.pressing import given_plate
from phe_opt.rating.notices import pack_notices
from phe_opt.simulation.pack import evaluate


def test_the_median_flow_of_a_log_is_not_called_adjusted():
    case = rating_case({"hot.flow": "5 kg/s"})
    first_row = entering_streams(case)
    median = replace(first_row, hot=replace(first_row.hot, flow=5.5))
    state = evaluate(given_plate(case), given_pack(case), median)
    rated = list(dict.fromkeys(pack_notices(case, state)))
    others = [notice for notice in rated if notice.code != "flow_adjusted"]
    assert others != rated
    assert list(rating_notices(case, [("day 1", state)])) == others
