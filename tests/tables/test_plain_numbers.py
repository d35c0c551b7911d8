"""The quick way to read a table must agree with the general one."""

import numpy as np
import pytest

from calibrate.tables import table

ROWS = [
    "1,2",
    "+1.5e3,-.25",
    "1, 2",
    "1,",
    ",",
    "",
    "1,2,3",
    "1",
    "1,-",
    "1,9.9e37",
    "1,1e999",
    "1,e",
]


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("row", ROWS)
def test_plain_numbers_read_as_any_others(row, separator, monkeypatch):
    lines = ["Strain,Stress", *(f"{k / 8},{k * 1.5}" for k in range(30)), row, "4.5,50"]
    text = "\n".join(lines).replace(",", separator).encode()
    quick = table.parse_table(text)
    monkeypatch.setattr(table, "plain_numbers", lambda *_: None)
    general = table.parse_table(text)
    np.testing.assert_equal((quick.values, quick.words), (general.values, general.words))
