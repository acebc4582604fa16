"""What a recording shows of one quantity."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A `value`, or None where the recording cannot show one, and the `basis` of either in words.

    A value that is only a `bound` was reached, but nothing showed that it is the vehicle's limit.
    """

    value: float | None
    basis: str
    bound: bool = False
