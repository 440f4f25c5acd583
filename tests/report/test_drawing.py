"""The drawing is read back, and measured as a draughtsman would."""

import math
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from kinds import KINDS
from pytest import approx
from support import CASES, EXAMPLES, least_radius, rating_case, water_case

import phe_opt
from phe_opt.report.display import Display
from phe_opt.report.documents import brief_page_of
from phe_opt.report.render.page import render_sections

PRESSED = {"plate.material": "316L", "plate.thickness": "0.5 mm", "plate.gamma": 0.55}
SVG = "{http://www.w3.org/2000/svg}"


def gaps(hot, cold):
    return {"plate.height": None, "plate.hot_height": f"{hot} mm", "plate.cold_height": f"{cold} mm"}


@pytest.fixture
def drawn(tmp_path):
    def read_back(result, units="si"):
        phe_opt.write_drawing(result, tmp_path / "plate.dxf", units)
        document = ezdxf.readfile(tmp_path / "plate.dxf")
        assert not document.audit().has_errors
        return document

    return read_back


def lines(document, layer):
    return [np.array(each.get_points("xy")) for each in document.modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')]


def words(document):
    return " ".join(each.dxf.text for each in document.modelspace().query("TEXT"))


def enclosed(points):
    x, y = points.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hot", "cold", "more"),
    [
        (2.5, 2.5, {}),
        (2.55, 2.45, {}),
        (3, 2, {}),
        (2, 3, {}),
        (4.5, 1.5, {"plate.gamma": 1.0}),
        (2.5, 2.5, {"plate.profile": "triangular"}),
    ],
)
def test_the_profile_gives_both_gaps_and_the_figures_printed_beside_it(drawn, hot, cold, more):
    result = phe_opt.rate(rating_case(PRESSED | gaps(hot, cold) | more))
    document = drawn(result)
    (profile,) = lines(document, "PROFILE")
    x, z = (profile - profile.min(axis=0)).T
    depth = (hot + cold) / 2
    assert z.max() == approx(depth) and x.max() == approx(3 * 2 * depth / result.plate.gamma)
    assert np.all(np.diff(x) > -1e-9), "a press cannot make an undercut"
    below = 2 * np.sum(np.diff(x) * (z[1:] + z[:-1]) / 2) / x.max()
    assert (2 * depth - below, below) == approx((hot, cold), rel=1e-6)
    stretch, radius = re.search(r"stretched by ([\d.]+) Least inner radius ([\d.]+)", words(document)).groups()
    # A sinusoid's printed stretch is that of the model, by Simpson's rule.
    assert np.hypot(np.diff(x), np.diff(z)).sum() / x.max() == approx(float(stretch), rel=5e-3)
    assert least_radius(profile) - 0.25 == approx(float(radius), rel=0.01)


def test_the_stacked_sheets_touch_and_enclose_both_channels(drawn):
    document = drawn(phe_opt.rate(rating_case(PRESSED | gaps(3, 2))))
    scale = float(re.search(r"crests, ([\d.]+):1", words(document))[1])
    faces = [(sheet[: len(sheet) // 2], sheet[len(sheet) // 2 :][::-1]) for sheet in lines(document, "SHEET")]
    for (_, roof), (floor, _), gap in zip(faces[:-1], faces[1:], (3, 2), strict=True):
        assert np.min(roof[:, 1] - floor[:, 1]) == approx(0, abs=1e-9)
        assert enclosed(np.vstack([roof, floor[::-1]])) / np.ptp(roof[:, 0]) / scale == approx(gap)


@pytest.mark.slow
@pytest.mark.parametrize(("units", "millimetres", "code"), [("si", 1, 4), ("us", 25.4, 1)])
def test_the_face_is_at_its_true_size_and_weighs_what_the_result_says(drawn, units, millimetres, code):
    result = phe_opt.rate(rating_case(PRESSED))
    document = drawn(result, units)
    (field,), (outline,), crests = (
        [millimetres * line for line in lines(document, layer)] for layer in ("FIELD", "OUTLINE", "CREST")
    )
    assert document.units == code and np.ptp(field, axis=0) == approx([600, 213])
    ports = document.modelspace().query('CIRCLE[layer ? "HOT|COLD"]')
    assert [millimetres * port.dxf.radius for port in ports] == approx([30] * 4)
    for port in ports:
        assert 300 / 0.85 + 30 < millimetres * abs(port.dxf.center.x) < outline[:, 0].max() - 30
    assert all(np.all(np.abs(crest) <= [300.001, 106.501]) for crest in crests)
    one, next_one = crests[40], crests[42]
    run, rise = np.abs(one[1] - one[0])
    assert math.degrees(math.atan2(rise, run)) == approx(60)
    assert (next_one[1, 0] - one[1, 0]) * math.sin(math.radians(60)) == approx(2 * 2.5 / 0.55)
    blank = enclosed(outline) - 4 * math.pi * 30**2
    assert result.plate.mass_kg == approx(blank * 0.5 * 7980e-9, rel=1e-3)
    on_the_face = list(document.modelspace().query("DIMENSION"))[:-2]
    assert [each.get_measurement() for each in on_the_face] == approx(
        [float(each.dxf.text.strip("()")) for each in on_the_face], rel=1e-3
    )
    exact = [millimetres * each.get_measurement() for each in on_the_face if "(" not in each.dxf.text]
    assert exact == approx([600, 213]) and "indicative" in words(document)


def test_a_stated_section_that_passes_the_materials_limit_is_warned_of_and_still_designed_for(drawn):
    stated = gaps(3.6, 2.4) | {"plate.gamma": 0.68, "plate.material": "316L"}
    result = phe_opt.design(phe_opt.load_case(CASES / "unequal-flows.toml", stated))
    assert result.plate.enlargement <= 1.25 and "hard_to_press" in [each.code for each in result.warnings]
    assert "where 1.25 is the most" in words(drawn(result)) and "plate.gamma" not in words(drawn(result))


def test_a_chosen_section_is_drawn_at_the_limit_of_its_material(drawn):
    result = phe_opt.design(water_case((46, 30), (5, 40), "367 kW", settings={"plate.material": "316L"}))
    assert result.hot.height_m > 1.2 * result.cold.height_m
    (profile,) = lines(drawn(result), "PROFILE")
    assert np.linalg.norm(np.diff(profile, axis=0), axis=1).sum() / np.ptp(profile[:, 0]) == approx(1.25, rel=2e-4)
    assert least_radius(profile) == approx(2 * 1e3 * result.plate.thickness_m)


def test_a_chosen_section_leaves_room_for_its_arcs(drawn):
    free_rules = {"plate.max_height_ratio": 4, "plate.max_enlargement": 1.6, "plate.channel_gamma": [0.1, 2]}
    sizes = {"plate.material": "316L", "plate.height": ["0.8 mm", "6 mm"], "plate.thickness": "0.6 mm"}
    result = phe_opt.design(phe_opt.load_case(CASES / "unequal-flows.toml", free_rules | sizes))
    (profile,) = lines(drawn(result), "PROFILE")
    assert result.hot.height_m > 2 * result.cold.height_m and least_radius(profile) > 0.999 * 2 * 0.6


def test_arcs_that_must_be_tighter_than_the_sinusoids_crest_are_warned_of():
    limits = {
        "plate.max_height_ratio": 4,
        "plate.max_enlargement": 1.6,
        "plate.gamma": 0.6,
        "plate.thickness": "0.6 mm",
    }
    warnings = phe_opt.rate(rating_case(PRESSED | gaps(4, 1) | limits)).warnings
    assert any(
        "thicknesses, where 1.5 is the least" in each.message for each in warnings if each.code == "hard_to_press"
    )


@pytest.mark.slow
def test_the_svg_file_has_its_true_size_and_is_the_drawing_of_the_report(cli, tmp_path):
    assert cli("design", EXAMPLES / "design.toml", "--drawing", "plate.svg").code == 0
    text = (tmp_path / "plate.svg").read_text(encoding="utf-8")
    root = ElementTree.fromstring(text)
    assert root.get("width") == root.get("viewBox").split()[2] + "mm"
    assert [float(port.get("r")) for port in root.findall(f"{SVG}g[@class='hot']/{SVG}circle")] == [32.5, 32.5]
    page = brief_page_of(phe_opt.design(phe_opt.load_case(EXAMPLES / "design.toml")), Display())
    assert text[text.index("viewBox") :] in render_sections(page)


@pytest.mark.slow
def test_each_plate_is_drawn_and_named_and_a_name_stays_text(drawn, tmp_path):
    duties = [
        {"name": name, "plate": {"angle": angle}} for name, angle in (("<b>5%%d\a", 30), ("two", 60), ("three", 60))
    ]
    result = phe_opt.rate(rating_case({"duty": duties, "design.share": "plate"}))
    titles = [each.plain_text() for each in drawn(result).modelspace().query("TEXT") if "°" in each.dxf.text]
    assert titles[1:] == ["Plate 2, for two, three: corrugations at 60° from the flow direction"]
    assert "°" not in titles[0][:22]
    phe_opt.write_drawing(result, tmp_path / "plates.svg")
    assert "Plate 1, for <b>5%%d\\x07" in "".join(ElementTree.parse(tmp_path / "plates.svg").getroot().itertext())
    mixed = drawn(phe_opt.design(phe_opt.load_case(EXAMPLES / "mixed.toml")))
    assert re.findall(r"the (\w+) one: corrugations at (\d+)", words(mixed)) == [("soft", "30"), ("hard", "62")]


@pytest.mark.slow
def test_a_taper_has_a_section_for_each_zone_and_its_steam_port(drawn):
    result = phe_opt.design(KINDS["condenser"].case())
    document = drawn(result)
    hot_gaps = list(dict.fromkeys(round(1e3 * zone.hot_height_m, 2) for zone in result.zones))
    found = [
        2 * np.trapezoid(each[:, 1].max() - each[:, 1], each[:, 0]) / np.ptp(each[:, 0])
        for each in lines(document, "PROFILE")
    ]
    assert len(found) > 1 and found == approx(hot_gaps, abs=0.01)
    inlet = document.modelspace().query('CIRCLE[layer=="HOT"]').first
    assert 2 * inlet.dxf.radius == approx(1e3 * (result.plate.steam_port_m or result.plate.least_steam_port_m))


@pytest.mark.parametrize(("units", "paper"), [("si", (420, 297)), ("us", (17, 11))])
def test_the_dxf_suits_a_cad_that_reads_only_the_header_and_the_names_of_styles(drawn, units, paper):
    """LibreCAD is such a program. The names of the line types are from its reader of DXF."""
    document = drawn(phe_opt.rate(rating_case(PRESSED)), units)
    header, texts = document.header, document.modelspace().query("TEXT")
    style = document.dimstyles.get(header["$DIMSTYLE"])
    assert {each.dxf.dimstyle for each in document.modelspace().query("DIMENSION")} == {style.dxf.name}
    assert header["$DIMTXT"] * header["$DIMSCALE"] == approx(texts.first.dxf.height)
    for name in ("dimasz", "dimgap", "dimexe", "dimexo", "dimtsz", "dimtad", "dimtih"):
        assert header[f"${name.upper()}"] == approx(style.dxf.get(name))
    assert header["$PLIMMAX"] == approx(paper)
    assert max(words(document)) <= "ÿ", "the standard font has no other letters"
    for layer, name in (("INDICATIVE", "DASHED2"), ("CENTRE", "CENTER2")):
        assert document.layers.get(layer).dxf.linetype == name
        pattern = document.linetypes.get(name).simplified_line_pattern()
        assert 0.5 < sum(pattern) * header["$LTSCALE"] / texts.first.dxf.height < 3


@pytest.mark.slow
def test_a_name_in_another_script_gets_a_font_that_librecad_has_for_it(drawn):
    fonts = {"Müller": "Standard", "Łódź": "lc_opengost-ar", "Школа β": "lc_opengost-ar", "中央": "azomix"}
    duties = [{"name": name, "plate": {"angle": 40 + place}} for place, name in enumerate(fonts)]
    document = drawn(phe_opt.rate(rating_case({"duty": duties, "design.share": "plate"})))
    titles = [each for each in document.modelspace().query("TEXT") if each.dxf.text.startswith("Plate")]
    assert [each.dxf.style for each in titles] == list(fonts.values())
    assert {document.styles.get(each.dxf.style).dxf.font for each in titles} == {"arial.ttf"}


@pytest.mark.parametrize("units", ["si", "us"])
def test_the_depths_figure_stands_clear_of_its_lines(drawn, tmp_path, units):
    result = phe_opt.rate(rating_case(PRESSED))
    depth = drawn(result, units).modelspace().query("DIMENSION").last
    parts = {kind: [each for each in depth.virtual_entities() if each.dxftype() == kind] for kind in ("LINE", "MTEXT")}
    (figure,) = parts["MTEXT"]
    assert figure.dxf.insert.x + figure.dxf.char_height / 2 < min(line.dxf.end.x for line in parts["LINE"])

    phe_opt.write_drawing(result, tmp_path / "plate.svg", units)
    groups = list(ElementTree.parse(tmp_path / "plate.svg").getroot())
    last = max(place for place, group in enumerate(groups) if group.get("class") == "dimension")
    baseline = float(re.search(r"translate\((\S+) .*rotate", groups[last + 1][0].get("transform"))[1])
    assert baseline < min(float(point.split(",")[0]) for line in groups[last] for point in line.get("points").split())


def test_a_friction_laws_length_is_not_drawn_as_the_fields(drawn):
    document = drawn(phe_opt.rate(rating_case({"plate": {"type": "M6"}})))
    (outline,), field = lines(document, "OUTLINE"), document.modelspace().query("DIMENSION").first
    assert field.dxf.text.startswith("(") and field.get_measurement() < 694
    assert np.ptp(outline, axis=0) == approx([750, 250], rel=0.05)  # the maker's overall size, from memory


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"plate.thickness": 0},
        {"plate.length": "100 mm", "plate.width": "1.5 m", "plate.angle": 80},
        {
            "plate.length": "8 m",
            "plate.width": "50 mm",
            "plate.angle": 5,
            "hot.flow": "0.1 kg/s",
            "cold.flow": "0.1 kg/s",
        },
    ],
    ids=["no sheet", "squat", "slender"],
)
def test_any_plate_that_can_be_rated_can_be_drawn(drawn, settings):
    result = phe_opt.rate(rating_case(settings))
    (field,) = lines(drawn(result), "FIELD")
    assert np.ptp(field, axis=0) == approx([1e3 * result.plate.length_m, 1e3 * result.plate.width_m])


def test_bad_requests_write_nothing(cli, tmp_path):
    for arguments, said in (
        ([EXAMPLES / "design.toml", "--drawing", "plate.pdf"], "must end in .dxf or .svg"),
        ([EXAMPLES / "design.toml", "--drawing", "no/plate.dxf"], "folder"),
        ([CASES / "catalogue-mixed.toml", "--drawing", "plate.dxf", "--datasheet", "s.xlsx"], "ask the maker"),
    ):
        outcome = cli("design", *arguments)
        assert outcome.code == 2 and said in outcome.err
    assert not list(tmp_path.iterdir())
