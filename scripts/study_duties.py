"""What one, two and three pressings cost for a range of substations, and one exchanger for all of them."""

from pathlib import Path

import phe_opt

CASE = Path(__file__).resolve().parents[1] / "data" / "cases" / "plate-family.toml"

if __name__ == "__main__":
    for pressings in (1, 2, 3):
        result = phe_opt.design(phe_opt.load_case(CASE, {"design.plate_types": pressings})).to_dict()
        costs = ", ".join(f"{duty['name']} {duty['sharing_cost']:+.0%}" for duty in result["duties"])
        print(f"{pressings} pressing(s): {result['area_m2']:.2f} m2 on average; against its own plate, {costs}")
    result = phe_opt.design(phe_opt.load_case(CASE, {"design.share": "exchanger"})).to_dict()
    print(f"One exchanger: {result['area_m2']:.2f} m2")
    for duty in result["duties"]:
        print(f"  {duty['name']} sets: {', '.join(duty['sets']) or 'nothing'}")
