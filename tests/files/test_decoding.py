import pytest
from support import CASES, codes

import phe_opt
from phe_opt.files.decoding import MEGABYTE, read_text

TABLE = "name,heat_load [kW]\n{},1250.5\nb,620\n"
NAMES = {
    "gbk": ["换热站一号", "锅炉房 二期", "北京", "热水", "东区 ℃", "板式换热器", "咖抠岛艾咖抠岛"],
    "shift_jis": ["第一熱交換器", "学校", "ボイラー室", "東京", "給湯", "工場"],
    "euc_kr": ["열교환기", "학교", "보일러실 2", "서울", "난방"],
    "big5": ["換熱站一號"],
    "cp1251": [
        "Школа №1",
        "ИТП 3",
        "[кВт]",
        "[°С]",
        "ГВС",
        "ТП",
        "м3/ч",
        "Котельная",
        "«Берёзка» №2 – «Ёлка»",
        "[кПа],[МВт]",
    ],
    "cp1252": [
        "Gewächshaus à Genève",
        "Århus",
        "Größe",
        "Préchauffeur n°2",
        "Kühler – “neu”",
        "l’école",
        "Öl",
        "«Süd» – “Ost” 20 °C m³",
    ],
}


def read(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    return read_text(tmp_path / "t.csv", MEGABYTE)


@pytest.mark.parametrize(("page", "name"), [(page, name) for page, names in NAMES.items() for name in names])
def test_a_code_page_is_read_and_the_guess_is_told(tmp_path, page, name):
    text, notices = read(tmp_path, TABLE.format(name).encode(page))
    assert text == TABLE.format(name)
    assert [notice.code for notice in notices] == ["encoding_guessed"]


def test_a_page_that_is_not_known_is_named_as_the_cause(tmp_path):
    text, (notice,) = read(tmp_path, TABLE.format("Węzeł cieplny Łódź").encode("cp1250"))
    assert text.endswith(",1250.5\nb,620\n") and "not UTF-8" in notice.message


def test_unit_signs_alone_need_no_guess(tmp_path):
    assert read(tmp_path, "a [°C],b [m³/h]".encode("cp1252")) == ("a [°C],b [m³/h]", ())


@pytest.mark.parametrize("good", ["°C", "Школа №1", "换热站一号", "\ufeff"])
def test_one_stray_byte_spoils_nothing_else(tmp_path, good):
    text, (notice,) = read(tmp_path, f"{good}\nCaf".encode() + b"\xe9\n")
    assert text == f"{good}\nCafé\n".lstrip("\ufeff") and "line 2" in notice.message


def test_a_case_file_s_guess_reaches_the_result(tmp_path):
    text = (CASES / "district-heating.toml").read_text().replace("District heating substation", "换热站一号")
    (tmp_path / "c.toml").write_bytes(text.encode("gbk"))
    result = phe_opt.design(phe_opt.load_case(phe_opt.load_case(tmp_path / "c.toml"), {"design.margin": "5 %"}))
    assert result.name == "换热站一号" and "encoding_guessed" in codes(result)


def test_zero_bytes_at_the_end_are_padding_and_elsewhere_damage(tmp_path):
    clean = TABLE.format("a")
    assert read(tmp_path, clean.encode() + bytes(500)).text == clean
    with pytest.raises(phe_opt.CaseError, match="zero byte on line 2"):
        read(tmp_path, TABLE.format("a\0").encode())


@pytest.mark.parametrize(("line", "words"), [('name =\xa0"a"', "no-break space"), ('name ＝ "a"', "fullwidth equals")])
def test_a_look_alike_in_a_case_file_is_named(tmp_path, line, words):
    (tmp_path / "c.toml").write_text(f"format = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(phe_opt.CaseError, match=f"line 2.*{words}"):
        phe_opt.load_case(tmp_path / "c.toml")


@pytest.mark.parametrize("page", ["gbk", "big5", "shift_jis", "euc_kr"])
@pytest.mark.parametrize("unit", ["℃", "°C", "（℃）"])
def test_a_table_whose_only_sign_is_a_unit(tmp_path, page, unit):
    text = f"name,hot.inlet [{unit}]\nA,90\n"
    (tmp_path / "t.csv").write_bytes(text.encode(page))
    assert read_text(tmp_path / "t.csv", MEGABYTE).text == text


@pytest.mark.parametrize("name", ["a\0b.toml", "a\ud800b.toml"], ids=["zero", "surrogate"])
def test_a_name_that_no_file_can_have_is_refused(name):
    with pytest.raises(phe_opt.CaseError, match="Check the path"):
        phe_opt.load_case(name)
