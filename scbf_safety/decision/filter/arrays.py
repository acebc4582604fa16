"""Copy the caller's arrays into internal tables, checking their shapes and values."""

import numpy as np
from numpy.typing import ArrayLike

from scbf_safety.errors import InputError
from scbf_safety.kernels.tables import Floats


def stage(column: Floats, value: ArrayLike, name: str, ids: tuple[str, ...]) -> None:
    """Copy `value` into `column`, or raise an `InputError` if it has another shape."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numbers of shape {column.shape}, not {value!r}") from None
    if array.shape == column.shape:
        column[...] = array
    elif array.size or column.size:
        listed = ", ".join(map(repr, ids[:5])) + (", …" if len(ids) > 5 else "")
        raise InputError(
            f"{name} must have shape {column.shape} for ids ({listed}), not {array.shape}"
        )


def refuse(wrong: np.ndarray, table: Floats, names: tuple[str, ...], ids: tuple[str, ...]) -> None:
    """Raise an `InputError` for the first value of `table` that is marked as `wrong`."""
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(f"{ids[row]!r}: {names[column]} cannot be {table[row, column]}")
