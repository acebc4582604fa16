"""Records and tables: NumPy's structured arrays, with types that mypy can check.

A record is declared once, as a class of annotated fields, and `layout` derives its dtype::

    class Buoy(Record):
        position: complex
        recent_depths: Annotated[Table[float], 8]

    BUOY = layout(Buoy)
    buoys = zero_table(3, BUOY)  # a Table[Buoy]

These classes are never instantiated. At run time a table is a structured array. Kernels read its
fields as attributes (`buoys[0].position`), and plain Python reads them by name
(`buoys["position"]`). A record taken from a table is a view: writing to it changes the table.
"""

from collections.abc import Iterator
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Generic,
    Protocol,
    TypeVar,
    cast,
    get_args,
    get_origin,
    get_type_hints,
    overload,
)

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger]

Item = TypeVar("Item")


class Record:
    """One entry of a table. A field is a number, a record, or a table of fixed length."""

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...
        def tobytes(self) -> bytes: ...


class Table(Generic[Item]):
    """A one-dimensional array of records or numbers."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, line: int) -> Item: ...
        @overload
        def __getitem__(self, lines: slice | NDArray[Any]) -> "Table[Item]": ...
        @overload
        def __getitem__(self, field: str) -> NDArray[Any]: ...
        def __getitem__(self, key: Any) -> Any: ...
        @overload
        def __setitem__(self, line: int, item: Item) -> None: ...
        @overload
        def __setitem__(self, lines: slice | NDArray[Any], items: "Table[Item]") -> None: ...
        @overload
        def __setitem__(self, field: str, values: Any) -> None: ...
        def __setitem__(self, key: Any, value: Any) -> None: ...
        def __iter__(self) -> Iterator[Item]: ...
        def __len__(self) -> int: ...
        def copy(self) -> "Table[Item]": ...
        def tobytes(self) -> bytes: ...


class Layout(Generic[Item]):
    """The dtype of one kind of record."""


def layout(record: type[Item]) -> Layout[Item]:
    """The dtype that a record's annotations describe."""
    return cast(Layout[Item], _dtype(record))


def _dtype(kind: Any) -> "np.dtype[Any]":
    if get_origin(kind) is Annotated:
        table, length = get_args(kind)
        return np.dtype((_dtype(get_args(table)[0]), (length,)))
    if issubclass(kind, Record):
        fields = get_type_hints(kind, include_extras=True)
        return np.dtype([(name, _dtype(field)) for name, field in fields.items()], align=True)
    return np.dtype(np.int64 if kind is int else kind)


class _TableMaker(Protocol):
    def __call__(self, lines: int, layout: Layout[Item], /) -> Table[Item]: ...


# NumPy's own functions, so that allocating kernels can call them too.
empty_table = cast(_TableMaker, np.empty)
zero_table = cast(_TableMaker, np.zeros)
