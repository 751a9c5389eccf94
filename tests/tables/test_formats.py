"""Every kind of file gives the cells that its user sees, or a clear message."""

import datetime
import io
import re
import shutil
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import xlsxwriter

import saving
from rdsa import InputError
from rdsa.base.notes import collected_notes
from rdsa.files import Notice, read_demand, read_table
from rdsa.tables.formats import xlsx
from rdsa.tables.reader import Loaded

pytestmark = pytest.mark.filterwarnings("ignore::rdsa.files.Notice")

CASES = Path(__file__).parent / "cases"
DAY = datetime.date(2025, 3, 31)
ROWS = [["model", "qty"], ["A", 3], ["B", 2]]


def file_of(content):
    return Loaded("book", content)


def with_sheet(workbook, change):
    return file_of(
        saving.edited(workbook, lambda name, xml: change(xml) if "sheet1" in name else xml)
    )


def prefixed(xml):
    return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def without_places(xml):
    return re.sub(rb' r="\w+"|<dimension[^>]*>', b"", xml)


def reordered(xml):
    return re.sub(rb'<c (r="\w+")([^>]*)>', rb"<c \2 \1>", xml)


@pytest.mark.parametrize("save", saving.EVERY_FORMAT)
def test_codes_dates_and_errors_are_kept(save):
    rows = [["model", "qty", "due"], [saving.Code(7, 3), 2, DAY], ["Süd <&>", 1, saving.Failed()]]
    table = read_table(file_of(save(rows)))
    assert table.rows == [["007", "2", "2025-03-31"], ["Süd <&>", "1", "#N/A"]]
    with pytest.raises(InputError, match='"due": a formula has failed with #N/A'):
        read_demand(file_of(save(rows)), where="due=2025-03-31")


@pytest.mark.parametrize("save", saving.WITH_MERGED_CELLS)
def test_a_merged_cell_holds_for_all_its_rows(save):
    rows = [["model", "line", "qty"], ["A", 1, 3], ["B", None, 2], ["C", 2, 1]]
    assert read_demand(file_of(save(rows, [(1, 2, 1, 1)])), where="line=1") == {"A": 3, "B": 2}


@pytest.mark.parametrize("save", saving.WITH_MERGED_CELLS)
def test_a_merged_quantity_is_not_counted_twice(save):
    rows = [["model", "qty"], ["A", 3], ["B", None], ["C", 1]]
    with pytest.raises(InputError, match=r"row 3.*merged cell"):
        read_demand(file_of(save(rows, [(1, 2, 1, 1)])))


@pytest.mark.parametrize("change", [prefixed, without_places, reordered])
def test_xlsx_as_other_programs_write_it(change):
    rows = [["model", "due"], [saving.Code(7, 3), DAY], ["B", saving.Failed()]]
    table = read_table(with_sheet(saving.xlsx(rows), change))
    assert table.rows == [["007", "2025-03-31"], ["B", "#N/A"]]


def test_dates_that_count_from_1904_and_truth_values():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"date_1904": True, "default_date_format": "d/m/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["due", "rush", "qty"])
        sheet.write_row(1, 0, [DAY, True, 1])
    assert read_table(file_of(buffer.getvalue())).rows == [["2025-03-31", "TRUE", "1"]]


def with_formulas(*results):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["model", "A", "B"])
        sheet.write(0, 1, "qty")
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 1, f"=C{row}*2", None, result)
    return file_of(buffer.getvalue())


def test_formulas_count_only_once_they_have_been_calculated():
    with pytest.raises(InputError, match=r'row 2.*"=C1\*2" has never been calculated'):
        read_demand(with_formulas(0, 0))
    assert read_demand(with_formulas(4, 0)) == {"A": 4, "B": 0}


def test_the_formulas_of_polars():
    frame = pl.DataFrame({"model": ["A", "B"], "qty": [3, 2]})
    frame.write_excel("totals.xlsx", column_totals=True)
    assert read_demand("totals.xlsx") == {"A": 3, "B": 2}
    frame.write_excel("twice.xlsx", formulas={"twice": "=[@qty]*2"})
    assert read_demand("twice.xlsx") == {"A": 3, "B": 2}
    with pytest.raises(InputError, match="never been calculated"):
        read_demand("twice.xlsx", quantity="twice")


def test_a_formula_that_gives_empty_text_is_no_fault():
    with collected_notes() as notes:
        assert read_demand(CASES / "emptyresult.xlsx") == {"A": 3, "B": 2, "C": 1}
    assert notes == []


@pytest.mark.parametrize("mark", ["formula", "bold"])
def test_a_total_in_unknown_words_shows_in_its_formula_or_its_type(mark):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["model", "qty"], ["Sedan", 4], ["Van", 3]]):
            sheet.write_row(index, 0, row)
        if mark == "bold":
            sheet.write_row(3, 0, ["Samtals", 7], book.add_format({"bold": True}))
        else:
            sheet.write_row(3, 0, ["Samtals", "=SUM(B2:B3)"])
    assert read_demand(file_of(buffer.getvalue())) == {"Sedan": 4, "Van": 3}


def test_durations_and_numbers_that_are_no_dates_are_written_back(cli):
    shutil.copy(CASES / "duration.xlsx", ".")
    cli("solve duration.xlsx -o plan.xlsx -o plan.csv")
    _, first, _ = openpyxl.load_workbook("plan.xlsx")["Sequence"].values
    assert first[-2:] == (datetime.timedelta(hours=30), 20250301)
    assert "30:00:00,20250301" in Path("plan.csv").read_text("utf-8")


@pytest.mark.parametrize("change", [bytes, prefixed, without_places])
@pytest.mark.parametrize("columns", [1, 2])
def test_a_long_workbook_is_refused_before_it_is_parsed(monkeypatch, change, columns):
    book = with_sheet(saving.xlsx([row[:columns] for row in ROWS + ROWS[1:] * 600]), change)
    parse, heights = xlsx.Xlsx._parsed, []

    def watched(self, xml):
        heights.append(xml.count(b"</row>"))
        return parse(self, xml)

    monkeypatch.setattr(xlsx.Xlsx, "_parsed", watched)
    for module in ("reader", "formats.xlsx", "kinds.orders"):
        monkeypatch.setattr(f"rdsa.tables.{module}.LONG_ROWS", 900)
    with pytest.raises(InputError, match="about 1,000 units"):
        read_demand(book)
    monkeypatch.setattr(xlsx, "MAX_ROWS", 1000)
    with pytest.raises(InputError, match="too large"):
        read_demand(book, where="model=A")
    assert heights == [500]


def test_repeated_rows_of_ods_count_toward_the_limit():
    repeated = b'<table:table-row table:number-rows-repeated="900000">'
    book = saving.edited(
        saving.ods(ROWS), lambda _, xml: xml.replace(b"<table:table-row>", repeated)
    )
    with pytest.raises(InputError, match="too large"):
        read_demand(file_of(book))


@pytest.mark.parametrize(
    "save", [saving.xlsx, saving.xls, saving.xlsb, saving.ods, saving.xml_2003]
)
def test_a_workbook_that_is_cut_short_gets_a_message(save):
    content = save(ROWS)
    with pytest.raises(InputError, match="cannot be read"):
        read_demand(file_of(content[: len(content) // 2]))


@pytest.mark.parametrize(
    "text",
    [
        "| model | qty |\n|---|--:|\n| A b | 3 |\n| B | 2 |\n",
        " model | qty\n-------+-----\n A b   |   3\n B     |   2\n(2 rows)\n",
        "model  qty\n------ ---\nA b      3\nB        2\n\n(2 rows affected)\n",
        "List  1\n----------------\n|model|text|qty|\n|A b  |x|y |  3|\n----------------\n\f"
        "List  2\n----------------\n|model|text|qty|\n|B    |z   |  2|\n|*         |  5|\n",
        "A b=3\nB = 2\n",
        "Today\nA b=3, B=2\n",
    ],
)
def test_lists_for_a_terminal_or_a_printer(save, text):
    assert read_demand(save(text)) == {"A b": 3, "B": 2}


def test_stray_quotes_swallow_no_rows(save):
    start = "order,model,remark\n1,A,"
    with pytest.warns(Notice, match="rows 2, 4: a quote that encloses nothing"):
        assert read_demand(save(start + '"rush\n2,B,ok\n3,C,"late\n')) == dict.fromkeys("ABC", 1)
    with pytest.raises(InputError, match="row 2: a quote opens here"):
        read_demand(save(start + '"rush\n2,B,ok\n3,C,late"\n'))
    assert read_demand(save(start + '"call first,\nthen ship"\n2,B,ok\n')) == {"A": 1, "B": 1}


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("货车 皮卡", "gb18030"),
        ("奔驰 客车", "gb18030"),
        ("セダン バン", "cp932"),
        ("白 Van", "cp932"),
        ("Kolečko Dveře", "cp1250"),
        ("Kanał Stół", "cp1250"),
        ("Masă Roată", "cp1250"),
        ("А1 Van", "cp1251"),
        ("Kapı Yeşil", "cp1254"),
    ],
)
def test_a_doubtful_code_page_is_offered_among_the_choices(save, names, encoding):
    file = save("".join(f"{name},2\n" for name in ["model", *names.split()]).encode(encoding))
    with pytest.raises(InputError) as doubt:
        read_demand(file)
    readings = [list(read_demand(file, encoding=name))[1:] for name, _ in doubt.value.choices]
    assert doubt.value.keyword == "encoding"
    assert names.split() in readings


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("型号,数量\n货车,2\n", "gb18030"),
        ("品番,数量\nセダン,2\n", "cp932"),
        ("Модель,Количество\nНива,2\n", "cp1251"),
        ("Model,Ilość\nPręt,2\n", "cp1250"),
        ("model,qty\nCrème Fenêtre Año Coração Più Rød m³,2\n", "cp1252"),
    ],
)
def test_a_header_or_a_spelling_shows_the_code_page(save, text, encoding):
    assert read_demand(save(text.encode(encoding))) == {text.split("\n")[1][:-2]: 2}
