"""A record's class gives its layout."""

from typing import Annotated

import numpy as np

from scbf_safety.kernels.tables import Record, Table, layout, zero_table


class Fix(Record):
    valid: bool
    position: complex


class Buoy(Record):
    number: int
    fix: Fix
    depths: Annotated[Table[float], 3]


def test_fields_may_be_numbers_records_and_tables():
    fix = np.dtype([("valid", "?"), ("position", "c16")], align=True)
    expected = np.dtype([("number", "i8"), ("fix", fix), ("depths", "f8", 3)], align=True)
    assert zero_table(2, layout(Buoy)).dtype == expected
