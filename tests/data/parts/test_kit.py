import sys

import openpyxl
import pytest

import outlast as ol
from outlast._data.parts.kit import read_parts
from outlast._data.sheets.options import Options

PARTS = [
    ol.Part("Kühler", ol.Weibull(2.2, 12000), operating=4, cost=1850.5),
    ol.Part("00123", ol.Weibull(1.125, 900), operating=1, cost=42),
]
HEADER = "name,shape,scale,operating,cost\n"
CLEAN = HEADER + "Kühler,2.2,12000,4,1850.5\n00123,1.125,900,1,42\n"


@pytest.fixture
def read(tmp_path):
    def reader(content, **stated):
        path = tmp_path / "parts"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_parts(path, Options(**stated))

    return reader


def workbook(*titles):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title in titles:
        sheet = book.create_sheet(title)
        sheet.append(["Spares list"])
        sheet.append([])
        sheet.append([None, "Name", "Shape", "Scale", "Operating", "Cost"])
        sheet.append([1, "Kühler", 2.2, 12000, 4, "1,850.50"])
        sheet.append([2, "00123", 1.125, 900, 1, 42])
    return book


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", " | ", "   ", ", ")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("cost\n", "cost\n,-,hours,pcs,(EUR)\n"),
        CLEAN.replace("\n", ",\r\n\r\n"),
        CLEAN.replace("00123", "\x1b[32m00123\x1b[0m"),
        f"```csv\n{CLEAN}```\n",
        "Name and cost of spares\n\n;PART;Beta;Eta [h];Qty;Unit cost (€);Notes\n"
        "0;Kühler;2,2;12.000;4;1.850,50 €;x\n;;;\n1;00123;1,125;900;1;42 €\n",
        'name,life,operating,cost\nKühler,Weibull(2.2, 12000),4,"$1,850.50"\n'
        '00123,"weibull(1.125, 900)",1,$42\n',
        "name,life,shape,scale,operating,cost\nKühler,Weibull,2.2,12 000,4,1850.5\n"
        "00123,Weibull(1.125,900),,,1,42\n",
    ],
)
def test_files_as_people_save_them(read, content):
    parts, reading = read(content)
    assert (parts, reading.warnings) == (PARTS, [])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.encode("cp1252"), "read as cp1252"),
        (CLEAN + "Total,,,5,1892.5\n", "row 4 was skipped: it is a total"),
        (CLEAN + "Total,3.325,12900,5,1892.5\n", "row 4 was skipped: it is a total"),
        (CLEAN + HEADER, "row 4 was skipped: it repeats"),
        (CLEAN + "# from the supplier\n", "row 4 was skipped: it is a comment"),
        (CLEAN.replace("12000", "12 000 h"), "row 3, column 'scale': the life has no unit"),
        (
            CLEAN.replace("cost", "cost,Each")
            .replace("50.5", "50.5,462.625")
            .replace("42", "42,42"),
            "'Each' times the units",
        ),
        (
            CLEAN.replace("cost", "cost,Cur").replace("50.5", "50.5,USD").replace("42", "42,JPY"),
            "several currencies",
        ),
        (
            CLEAN.replace("cost", "cost,Price unit")
            .replace("50.5", "50.5,1")
            .replace("42", "42,100"),
            "price of several",
        ),
        (CLEAN + "Yhteensä,3.325,12900,5,1892.5\n", "row 4 was skipped: it gives the sum"),
        (CLEAN + "\nPrices, as of March\n", "row 5 was skipped: 'Prices' is a note"),
        (CLEAN.replace("00123", "Seals,,,,\n00123"), "row 3 was skipped: 'Seals' is a note, or"),
    ],
)
def test_what_is_assumed_or_skipped_is_noted(read, content, note):
    parts, reading = read(content)
    assert parts == PARTS
    assert [note in text for text in reading.warnings] == [True]


def test_encodings(read):
    text = CLEAN.replace("Kühler", "Насосы")
    assert read(text.encode("cp1251"), encoding="cp1251")[0][0].name == "Насосы"
    parts, reading = read(text.encode().replace(b"00123", b"\xe9"))
    assert [part.name for part in parts] == ["Насосы", r"\xe9"]
    assert "stray bytes" in reading.warnings[0]


def test_workbooks(read, monkeypatch):
    parts, reading = read(workbook("Plant"))
    assert (parts, reading.worksheet) == (PARTS, "Plant")
    assert read(workbook("A", "B"), worksheet="b")[1].worksheet == "B"
    with pytest.raises(ValueError, match="choose one with --sheet"):
        read(workbook("A", "B"))
    with pytest.raises(ValueError, match="sheet must be one of"):
        read(workbook("A"), worksheet="C")
    content = workbook("A")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="xlsx extra: pip install openpyxl"):
        read(content)


@pytest.mark.parametrize(("decimal", "cost"), [("point", 1200), ("comma", 1.2)])
def test_an_ambiguous_number_needs_the_decimal_mark(read, decimal, cost):
    content = "name;life;cost\na;Fixed(1);1,200\n"
    with pytest.raises(ValueError, match=r"could be 1\.2 or 1200; give --decimal"):
        read(content)
    assert read(content, decimal=decimal)[0][0].cost == cost


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no parts"),
        ("a,2,100,1,5\n", "no column is headed name or cost or life"),
        (CLEAN.replace("42", "n/a"), "row 3, column 'cost': 'n/a' is not a number"),
        (CLEAN.replace("42", "5%"), "row 3, column 'cost': '5%' is in %, which is no unit of cost"),
        (CLEAN.replace(",4,", ",4 h,"), "row 2, column 'operating': '4 h' is in hours"),
        (CLEAN.replace("12000", "9 days").replace("900", "9 km"), "km cannot be converted to days"),
        (CLEAN.replace("42", "0"), "row 3, column 'cost': cost must be"),
        (CLEAN.replace(",4,", ",,"), "row 2, column 'operating': the cell is empty"),
        (CLEAN.replace(",4,", ",2.5,"), "row 2, column 'operating': .* whole"),
        (CLEAN.replace("1850.5", "1,850.5"), "row 2 has 6 cells under 5 headings"),
        (CLEAN.replace("1850.5", "$5").replace("42", "€42"), "use one unit"),
        (CLEAN.replace("00123", "Kühler"), "also the name in row 2"),
        (CLEAN.replace("operating", "opertaing"), "may hold the units in service"),
        (CLEAN.replace("operating", "price"), "could each be the cost"),
        (CLEAN + "gasket\n", "row 4, column 'shape'"),
        ('name,life,cost,notes\na,Fixed(1),2,"open\nb,Fixed(1),3,x\n', "quotation mark"),
        ("name,life,cost\na,Weibul(2, 1),3\n", "row 2, column 'life': .*did you mean"),
        ("name,life,shape,cost\na,Fixed(1),2,3\n", "give only one"),
        (b"PK\x03\x04 damaged", "not a readable XLSX"),
        (
            b"PK\x03\x04 mimetypeapplication/vnd.oasis.opendocument.spreadsheet",
            "not a readable ODS",
        ),
        (b"\xd0\xcf\x11\xe0", "not a readable XLS .* has a password"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)
