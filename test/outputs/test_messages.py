"""The record of a change, as it is written to a message and read back."""

from types import SimpleNamespace

import pytest

from scbf_safety import ControlChange
from scbf_safety.outputs.messages import change_fields, read_change


@pytest.mark.parametrize("value", [None, True, 12.5, "12.5", "Læsø", ["a", "b"], [0.0, 1.0]])
def test_a_change_is_read_back_as_it_was_written(value):
    change = ControlChange(3.0, "x", None, value)
    assert read_change(3.0, SimpleNamespace(**change_fields(change))) == change


@pytest.mark.parametrize(
    "text", ["", "loiter", "[1, 2", "NaN", "[1e999]", "[" * 100_000], ids=lambda text: text[:9]
)
def test_a_value_that_is_not_plain_json_is_kept_as_text(text):
    message = SimpleNamespace(name="x", old_value="10", new_value=text)
    assert read_change(3.0, message) == ControlChange(3.0, "x", 10, text)
