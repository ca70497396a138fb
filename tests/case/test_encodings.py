"""Code pages: names come out as they were typed, and alike in every file of a case."""

import pytest

from gridwright import load_case
from gridwright.common.text import decode
from gridwright.config.cases import CaseOrigin, Changes
from gridwright.config.read import read_case
from tests.helpers import YEAR, run, write_tables


def saved(folder, encoding, **tables):
    return write_tables(folder, **{name: text.encode(encoding) for name, text in tables.items()})


@pytest.mark.parametrize(
    "name", ["北京", "深圳", "东莞", "南", "风电A", "220kV变电站", "内蒙古（西）"]
)
def test_chinese_is_read_as_gbk(name):
    text = f"bus,zone\n{name},1\n"
    assert decode(text.encode("gbk")) == (text, "GBK")


@pytest.mark.parametrize(
    "name",
    [
        *("Ñuñoa", "Größe", "Conceição", "CONCEIÇÃO", "UHEConceição", "Hämeenkyrö", "Pyhäjärvi"),
        *("Ääne", "Þórshöfn", "Åå", "Zürich", "Besançon", "Ærø", "25°C", "m³", "a\u00a0\u00a0b"),
    ],
)
def test_western_names_stay_western(name):
    text = f"bus,zone\n{name},1\n"
    assert decode(text.encode("cp1252")) == (text, "Windows-1252")


def test_a_gbk_case_has_the_same_names_in_every_file(tmp_path):
    # Alone, the buses would pass as Western, and the fuels and the overlay as UTF-8.
    base = saved(
        tmp_path / "base",
        "gbk",
        buses="bus\nA区\n",
        fuels="fuel,price\n煤,3\n",
        generators="generator,bus,capacity_mw,fuel,heat_rate\n华能一厂,A区,9,煤,2\n",
    )
    write_tables(base, demand="time,A区\n0,5\n")
    case = load_case(base, overlay=saved(tmp_path / "dear", "gbk", fuels="fuel,price\n煤,4\n"))
    assert case["generators"]["bus"].to_dict() == {"华能一厂": "A区"}
    assert case["fuels"]["price"].to_dict() == {"煤": 4}
    assert "read as GBK, which gives 'A区'" in case.warnings[0]


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Урал"), ("shift_jis", "東京")])
def test_one_line_names_the_code_page_of_a_case(tmp_path, encoding, name):
    units = f"generator,bus,capacity_mw\ng,{name},9\n"
    saved(tmp_path, encoding, buses=f"# encoding: {encoding}\nbus\n{name}\n", generators=units)
    assert load_case(tmp_path).zones == [name]


def test_names_in_an_unknown_code_page_still_match(tmp_path):
    units = "generator,bus,capacity_mw\nГЭС,Урал,9\n"
    case = load_case(saved(tmp_path, "cp1251", buses="bus\nУрал\n", generators=units))
    assert "read as Windows-1252" in case.warnings[0]
    assert "# encoding:" in case.warnings[0]


def test_a_variants_overlay_shares_the_code_page_of_its_case(tmp_path):
    # Alone, the overlay would pass as UTF-8, and its price would go to a fuel that nothing burns.
    base = saved(
        tmp_path / "base",
        "gbk",
        buses="bus,demand_mw\nA区,5\n",
        fuels="fuel,price\n煤,3\n",
        generators="generator,bus,capacity_mw,fuel,heat_rate\n华能一厂,A区,9,煤,2\n",
    )
    dear = saved(tmp_path / "dear", "gbk", fuels="fuel,price\n煤,4\n")
    case = read_case(CaseOrigin(path=str(base), changes=Changes(overlay=[str(dear)])))
    assert case["fuels"]["price"].to_dict() == {"煤": 4}
    result = run(load_case(base), "valuation", what_if={"dear": {"overlay": str(dear)}})
    assert result.summary["what_if"]["dear"]["base_cost"] == pytest.approx(5 * 2 * 4 * YEAR)
