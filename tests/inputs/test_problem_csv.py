"""Problem files as people save them."""

import math

import pytest

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.problem_csv import MAX_BUSES, read_buses
from sumo_busberth.inputs.text import MAX_BYTES
from sumo_busberth.scheduling import Bus

HEADER = "bus,service,passengers,earliest,latest,scheduled\n"
CLEAN = HEADER + "Süd,18.5,17,11,1087.5,-12\n2,5,16,14,108,0\n"
BUSES = (Bus("Süd", 18.5, 17, 11, 1087.5, -12), Bus("2", 5, 16, 14, 108, 0))
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "buses.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_buses(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    assert read(GERMAN.replace("\n", "\r\n").encode(encoding)) == BUSES


def test_a_code_page_is_not_guessed_silently(read, caplog):
    read(CLEAN.encode("cp1252"))
    assert "buses.csv: not UTF-8" in caplog.text


SPELLINGS = {
    "semicolons with points": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "separator line": "sep=;\n" + GERMAN,
    "letter case": CLEAN.replace(HEADER, HEADER.title()),
    "units": CLEAN.replace("service", "Service (s)"),
    "spaces": CLEAN.replace(",", " , "),
    "quotes and spaces": CLEAN.replace("Süd,", ' "Süd" ,'),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "title": 'Each bus, by "service\n\n' + CLEAN,
    "comment": CLEAN + "# the end\n",
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "column order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "old line ends": CLEAN.replace("\n", "\r"),
    "quoted decimal comma": CLEAN.replace("18.5", '"18,5"'),
    "thousands": GERMAN.replace("1087", "1.087"),
    "minus sign": CLEAN.replace("-", "\u2212"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(read, name):
    assert read(SPELLINGS[name]) == BUSES


def test_optional_cells_and_columns(read, caplog):
    (bus,) = read(HEADER.strip() + ",boarding,alighting,driver\na,5,16,14,,,4,2,Kim\n")
    assert bus == Bus("a", 5, 16, 14, math.inf, None, boarding=4, alighting=2)
    assert "ignored columns: driver" in caplog.text


@pytest.mark.parametrize("text", [CLEAN.replace("18.5", "18.125"), GERMAN.replace("18,5", "18,125")])
def test_three_decimals_with_the_files_own_mark(read, text):
    assert read(text)[0].service == 18.125


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("3,NaN,1,0,9,0", "service must be a plain number, not 'NaN'"),
        ("3,5,1,0,inf,0", "latest must be a plain number"),
        ("3,5,1,0,1e999,0", "latest must be between"),
        ("3,5,1,08:00,9,0", "earliest must be a plain number"),
        ("3,-5,1,0,9,0", "service must not be negative"),
        ("3,5,1,-1,9,0", "earliest must not be negative"),
        ("3,5,1,10,9,0", r"latest \(9\) is before earliest \(10\)"),
        ("2,5,1,0,9,0", "bus '2' is already on line 3"),
        (",5,1,0,9,0", "bus is empty"),
        ("3,5,,0,9,0", "passengers is empty"),
        ("3,5,1,0", "the header has 6 columns, but this row has 4"),
        ("3,5,5,1,0,9,0", "the header has 6 columns, but this row has 7"),
        ('3,5,1,0,"1,200",0', "latest 1,200 has two readings"),
        ('3,5,1,0,9,"0\n4,5,1,0,9,0', "not valid CSV"),
        ("Total,23.5,33,25,1195.5,-12", "'Total' looks like a summary row"),
    ],
)
def test_a_bad_row_is_refused_with_file_and_line(read, row, cause):
    with pytest.raises(InputError, match=rf"buses\.csv, line 5: {cause}"):
        read(f"{CLEAN}\n{row}\n")


BAD_FILES = {
    "the file is empty": "",
    "no row below the header": HEADER,
    "line 1: no header found": CLEAN.replace(HEADER, ""),
    "line 1: unknown column 'lastest'. Did you mean 'latest'": CLEAN.replace("latest", "lastest"),
    "line 1: the header lacks scheduled": CLEAN.replace(",scheduled", ""),
    "line 1: the column 'bus' occurs twice": CLEAN.replace("scheduled", "scheduled,Bus"),
    "line 3: latest 1.080 has two readings": GERMAN.replace("108;", "1.080;"),
    "line 2: alighting .* is more than": HEADER.strip() + ",alighting\na,5,1,0,9,0,2",
    "neither Unicode nor Windows-1252": CLEAN.encode() + b"\x81,5,1,0,9,0",
    "workbook": b"PK\x03\x04",
    f"limit of {MAX_BUSES} rows": HEADER + "".join(f"{i},5,1,0,9,0\n" for i in range(MAX_BUSES + 1)),
    "limit of 2 MB": " " * (MAX_BYTES + 1),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_is_refused(read, cause):
    with pytest.raises(InputError, match=rf"buses\.csv.*{cause}"):
        read(BAD_FILES[cause])


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read"):
        read_buses(tmp_path / "absent.csv")
