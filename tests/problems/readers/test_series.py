"""A series reads the same however a spreadsheet saved it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cirqcool.errors import InputError
from cirqcool.problems.readers.series import read_series

PART = st.integers(-99, 99).map(lambda hundredths: hundredths / 100)


@given(
    st.lists(st.tuples(PART, PART, PART, st.integers(1, 10**6)), min_size=1, max_size=5),
    st.sampled_from([(",", "."), ("\t", "."), (";", ","), (";", ".")]),
    st.sampled_from(["", "Run of Monday\n\n", "# comment\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.permutations(range(4)),
)
def test_any_saved_form(tmp_path, rows, marks, title, encoding, order):
    delimiter, decimal = marks
    table = [("Time", "REAL", "imag ", "shots"), *rows]
    lines = [delimiter.join(str(row[i]).replace(".", decimal) for i in order) for row in table]
    (tmp_path / "s.csv").write_text(title + "\r\n".join(lines), encoding=encoding)
    columns, _ = read_series(tmp_path / "s.csv")
    assert list(zip(*columns.values(), strict=True)) == rows


@pytest.mark.parametrize(
    "row",
    ['1.5;(0.25);0;"2,000"', "1,5;0,25-;0;2.000", "1.5;−0.25;0;2 000", "1.5;-25%;0;２０００"],
)
def test_numbers_as_spreadsheets_format_them(tmp_path, row):
    (tmp_path / "s.csv").write_text(f"t;real;imag;shots\n{row}", encoding="utf-8")
    columns, _ = read_series(tmp_path / "s.csv")
    assert columns == {"t": [1.5], "real": [-0.25], "imag": [0], "shots": [2000]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,real,imag\n1,0,0", "has t, real, imag"),
        ("1,0,0,5", "names its columns"),
        ("t,real,imag,shots\n1,0,,5", "line 2: imag is empty"),
        ("t,real,imag,shots\n1,0,5,0,5,100", "line 2: the header has 4"),
        ("t;real;imag;shots\n1;0,5;0;1,000", "ambiguous"),
        ("t,phase,zeros,ones\n1,0.5,1.000,3", "ambiguous"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_series(tmp_path / "s.csv")
