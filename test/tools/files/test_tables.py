import csv
import io
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.files.names import number
from scbf_safety.tools.files.tables import find_table, text_cell

names = st.text(st.sampled_from('ab ,;"|é'), min_size=1).map(lambda text: f"x{text}x")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(names, min_size=1, max_size=4), st.sampled_from(",;\t|"), st.booleans())
def test_what_a_spreadsheet_writes_is_read_back(cells, delimiter, quote_all):
    text = io.StringIO(newline=None)
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    header = ["# Name", "Speed (kn)"]
    rows = [["Title, with; marks"], [], header, *([cell, 1] for cell in cells), ["", ""], header]
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    table = find_table(text.getvalue().splitlines(), lambda found: found == header)
    assert list(table.rows) == [(4 + k, [cell, "1"]) for k, cell in enumerate(cells)]


def test_a_stray_quote_spoils_only_its_own_row():
    table = find_table(["a,b\n", '1,"OPEN\n', "2,x\n"], lambda found: found == ["a", "b"])
    assert [cells[0] for _, cells in table.rows] == ["1", "2"]


def test_numbers_take_a_decimal_comma_and_nothing_infinite():
    assert number("57,25") == number("5.725e1") == -number("\N{MINUS SIGN}57.25") == 57.25
    assert all(math.isnan(number(cell)) for cell in ("", "N/A", "inf", "1,2,3"))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\tx"])
def test_a_formula_stays_text(text):
    assert text_cell(text) == "'" + text


def test_an_ordinary_id_is_left_alone():
    assert [text_cell(text) for text in ("usv-1", "219000734", "")] == ["usv-1", "219000734", ""]
