"""The estimate of one parameter."""

from typing import NamedTuple


class Finding(NamedTuple):
    """An estimated `value`, or None if it could not be measured. `basis` says how, or why not.

    `bound` is true if the vehicle reached the value, but its true limit may lie beyond it.
    """

    value: float | None
    basis: str
    bound: bool = False
