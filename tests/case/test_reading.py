"""Tables as people save and type them: the same values, or a message that names the cause."""

import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gridwright import GridwrightError, load_case, write_case
from gridwright.case.reading import limits
from gridwright.case.tables import TABLES
from tests.helpers import write_tables

BUSES = "bus,demand_mw\nNA,5\n"


def generators(tmp_path, text):
    return load_case(write_tables(tmp_path, buses=BUSES, generators=text))["generators"]


HEAD = "generator,bus,capacity_mw,renewable\n"
PLAIN = HEAD + "Ñuñoa,NA,1200.5,true\n007,NA,3,\n"


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        PLAIN.replace("Ñuñ", "N\u0303un\u0303").replace("007", '="007"'),
        "sep=;\n" + PLAIN.replace(",", ";").replace("1200.5", "1.200,5").replace("true", "Sí"),
        PLAIN.replace("1200.5", '"1,200.5"').replace("true", "YES"),
        PLAIN.replace("1200.5", '"1\u00a0200,5 MW"').replace("true", "VERDADERO"),
        "Plants, 2030\n\n"
        + PLAIN.replace(HEAD, "Generator,BUS,Capacity (MW), Renewable \n")
        + ",,,\n\n",
        "".join(f",{line},\n" for line in PLAIN.splitlines()),
        "".join(f"{n},{line}\n" for n, line in zip(("", 0, 1), PLAIN.splitlines(), strict=True)),
    ],
)
def test_saved_forms_give_the_same_table(tmp_path, saved):
    table = generators(tmp_path, saved)
    assert table[["bus", "capacity_mw", "renewable"]].reset_index().values.tolist() == [
        ["Ñuñoa", "NA", 1200.5, True],
        ["007", "NA", 3, False],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "generator;bus;capacity_mw\ng;NA;1.200\n",
            "row 2, column 'capacity_mw': '1.200' could be 1.2 or 1200",
        ),
        ('generator,bus,capacity_mw\ng,NA,"1,200"\n', "could be 1200 or 1.2"),
        (HEAD + "g,NA,1,5,\nh,NA,2,\n", "row 2: this row has 5 cells under 4 headings"),
        (HEAD + "g,NA,n/a,\n", "'n/a' is not a number"),
        (HEAD + "g,NA,nan,\n", "'nan' is not a number"),
        (HEAD + "g,NA,inf,\n", "'inf' is not a number"),
        (HEAD + "g,NA,5 kW,\n", "'5 kW' is not a number"),
        (HEAD + "g,NA,50%,\n", "is a percentage"),
        (HEAD + "g,NA,5,maybe\n", "neither yes nor no"),
        (HEAD + 'g,NA,5,\n"h,NA,5,\ni,NA,5,\n', "row 3: a quotation mark"),
        (HEAD + "g,NA,5,\nh,NA,1", "row 3: the file ends in the middle"),
        (HEAD + "g,NA,5,\nTotal,NA,5,\n", "row of totals"),
        (HEAD + "g,NA,5,\n,NA,5,\n", "row 3, column 'generator': it is blank"),
        ("generator,bus,capacity_mw,marginal_cst\ng,NA,1,2\n", "Did you mean 'marginal_cost'"),
        ("generator,bus,capacity_mw,Capacity MW\ng,NA,1,2\n", "given twice"),
        ("generator,bus,capacity_mw,\ng,NA,1,7\n", "has no heading"),
        ("name,bus,capacity_mw\ng,NA,1\n", "column 'generator': this column is missing"),
        ("", "it is empty"),
        (b"\x00\x00\x01\x02\x00\x00\x00\xff" * 9, "it is not text"),
    ],
)
def test_doubtful_forms_are_refused_with_their_cause(tmp_path, text, message):
    with pytest.raises(GridwrightError, match=message):
        generators(tmp_path, text)


@pytest.mark.parametrize(
    ("top", "other", "mw"),
    [
        ("# decimal: comma\n", "2", 1200),
        ("# decimal: point\n", "2", 1.2),
        ("", "2,5", 1200),
        ("", "2.5", 1.2),
    ],
)
def test_decimal_mark_is_stated_or_shown_by_another_number(tmp_path, top, other, mw):
    table = generators(
        tmp_path, f"{top}generator;bus;capacity_mw;marginal_cost\ng;NA;1.200;{other}\n"
    )
    assert table.at["g", "capacity_mw"] == mw


def test_percent_money_and_own_columns(tmp_path):
    table = generators(
        tmp_path,
        "generator,bus,capacity_mw,capacity_credit,startup_cost,x_Owner\ng,NA,1,35 %,$40,Acme\n",
    )
    assert list(table.loc["g", ["capacity_credit", "startup_cost", "x_Owner"]]) == [
        0.35,
        40,
        "Acme",
    ]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook_numbers_stay_numbers_beside_text_with_decimal_commas(tmp_path):
    rows = [
        ["Title"],
        [],
        ["generator", "bus", "capacity_mw"],
        [7, 101, 1.234],
        ["h", 101.0, "2,5"],
    ]
    case = load_case(
        workbook(tmp_path / "c.xlsx", Buses=[["bus"], [101]], Generators=rows, Notes=[["hello"]])
    )
    assert case["generators"]["capacity_mw"].to_dict() == {"7": 1.234, "h": 2.5}


def test_merged_cells_hold_for_all_their_rows(tmp_path):
    path = workbook(
        tmp_path / "c.xlsx",
        buses=[["bus", "zone"], ["a", "z"], ["b"]],
        generators=[["generator", "bus", "capacity_mw"], ["g", "a", 1]],
    )
    book = openpyxl.load_workbook(path)
    book["buses"].merge_cells("B2:B3")
    book.save(path)
    assert load_case(path).zones == ["z"]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_broken_formula_is_not_taken_for_a_blank(tmp_path, cell):
    rows = [["generator", "bus", "capacity_mw", "marginal_cost"], ["g", "a", 1, cell]]
    with pytest.raises(GridwrightError, match="sheet 'generators', row 2, column 'marginal_cost'"):
        load_case(workbook(tmp_path / "c.xlsx", buses=[["bus"], ["a"]], generators=rows))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("storage.xlsx", "as a workbook"),
        ("storage.parquet", "as parquet"),
        ("storag.csv", "Did you mean 'storage'"),
        ("Buses.tsv", "holds the same table"),
    ],
)
def test_stray_and_broken_files(tmp_path, name, message):
    (tmp_path / name).write_text(BUSES)
    with pytest.raises(GridwrightError, match=message):
        generators(tmp_path, PLAIN)


def test_size_limits_refuse_before_reading(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 5000)
    with zipfile.ZipFile(tmp_path / "storage.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/big.xml", " " * 9000)
    with pytest.raises(
        GridwrightError, match=r"(?s)6,000 bytes, and the limit is 5,000.*9,000 bytes"
    ):
        generators(tmp_path, "x" * 6000)


@pytest.fixture(scope="module")
def every_table(tmp_path_factory):
    starter = load_case("shipped:starter/case")
    bus, hours = starter["buses"].index[0], starter["demand"].index
    extra = write_tables(
        tmp_path_factory.mktemp("extra"),
        cost_curves="generator,no_load_cost,marginal_cost\nold coal,1234.5,3\nold coal,-20,9.25\n",
        fuel_prices="fuel,zone,year,price\ngas,south,3,10.5\n",
        fuel_correlations="fuel,coal,gas\ngas,0.4,1\n",
        fuel_history="year,gas\n2000,3.5\n2001,1234.25\n",
        hydrology_classes="class,probability,wind\nseco,0.25,0.2\nhúmedo,0.75,0.4\n",
        inflow_history="year,month,wind\n2000,1,0.5\n",
        costs="technology,year,capital_cost_per_kw\nwind,2030,1250.5\nwind,2040,1100\n",
        demand_forecast="year,south\n2030,12345.5\n2040,15000\n",
        periods="start,hours,weight\n0,24,2.5\n",
        reservoirs="reservoir,max_hm3\nlago,1234.5\n",
        inflows=pd.DataFrame({"lago": 12.5}, hours).to_csv(),
        waterways="waterway,from_reservoir,min_m3s\nriego,lago,2.5\n",
        reserves="reserve,mw,demand_share\nspin,12.5,0.03\n",
        loads=f"load,bus,capacity_mw,value\ncars,{bus},12.5,1234.5\n",
        markets=f"market,bus,import_mw,export_mw\nabroad,{bus},1234.5,10\n",
        market_prices=pd.DataFrame({"abroad": -12.5}, hours).to_csv(),
        constraints="constraint,max\nland,1234.5\n",
        constraint_terms="constraint,quantity,technology\nland,capacity_mw,wind; coal\n",
    )
    folder = tmp_path_factory.mktemp("clean") / "case"
    write_case(load_case("shipped:starter/case", overlay=extra), folder)
    write_tables(folder, technologies="technology,age_years\ncoal,12.5\n")
    assert {file.stem for file in folder.glob("*.csv")} == {*TABLES}
    return folder


def resave(source, target, rng):
    """One table, as a random mix of programs and settings would save it."""
    frame = pd.read_csv(source, keep_default_na=False, na_values=[""])
    if "time" in frame:
        frame["time"] = pd.to_datetime(frame["time"])
    frame = frame[rng.sample(list(frame), len(frame.columns))].rename(
        columns=rng.choice([str, str.upper, str.title])
    )
    kind = rng.choice(["csv", "csv", "csv", "xlsx", "parquet"])
    if kind == "xlsx":
        frame.to_excel(
            target.with_suffix(".xlsx"),
            index=False,
            startrow=rng.randrange(3),
            startcol=rng.randrange(2),
        )
    elif kind == "parquet":
        frame.to_parquet(target.with_suffix(".parquet"))
    else:
        separator, decimal = rng.choice([",.", ";,", "\t,", "\t.", ",,", "|."])
        dates = rng.choice(
            ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%dT%H:%M:%S", "%d-%b-%y %H:%M"]
        )
        text = frame.to_csv(
            sep=separator,
            decimal=decimal,
            date_format=dates,
            index=rng.random() < 0.2,
            lineterminator=rng.choice(["\n", "\r\n"]),
        )
        target.write_bytes(
            (rng.choice(["", "Año 2030\n\n"]) + text).encode(
                rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
            )
        )


@pytest.mark.parametrize("seed", range(6))
def test_every_table_survives_any_way_of_saving(every_table, tmp_path, seed):
    rng = random.Random(seed)
    for file in sorted(every_table.glob("*.csv")):
        resave(file, tmp_path / file.name, rng)
    clean, saved = load_case(every_table), load_case(tmp_path)
    for name in TABLES:
        pd.testing.assert_frame_equal(saved[name], clean[name], check_like=True)


@pytest.mark.slow
def test_damage_never_gives_a_traceback(every_table, tmp_path):
    rng, refused = np.random.default_rng(0), 0
    files = sorted(every_table.glob("*.csv"))
    for file in files:
        (tmp_path / file.name).write_bytes(file.read_bytes())
    for file in [*files, *files[::2]]:
        data = bytearray(file.read_bytes())
        for _ in range(3):
            at = rng.integers(min(len(data), 300))
            data[at : at + rng.integers(8)] = rng.choice(
                [b",", b'"', b"\n", b";", b"-", b"\xff", b"1e999", b"", b"%", b"{0}"]
            )
        (tmp_path / file.name).write_bytes(data)
        try:
            load_case(tmp_path)
        except GridwrightError:
            refused += 1
        (tmp_path / file.name).write_bytes(file.read_bytes())
    assert refused > len(files) / 2
