"""Broadcasts the arrays of a call to one list of rows, and gives its results their shape back."""
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import InvalidInput
from ._values import Array, Found, shown

MOST_ROWS = 200_000_000
NO_NUMBERS = (str, bytes, bool, np.bool_, np.timedelta64, np.datetime64)


class Layout(NamedTuple):
    shape: tuple[int, ...] = ()
    labels: "pd.Index[Any] | None" = None
    """The index of the Series among the inputs, if the results are to have it."""

    @property
    def rows(self) -> int:
        return math.prod(self.shape)

    def shaped(self, flat: NDArray[Any], inner: tuple[int, ...] = ()) -> Found:
        """`inner` is the shape of one row's own result."""
        whole = flat.reshape(self.shape + inner)
        if self.labels is not None and len(inner) < 2:
            kind = pd.DataFrame if inner else pd.Series
            return kind(whole, index=self.labels, dtype=whole.dtype, copy=False)
        return whole if whole.ndim else whole.item()


def numbers_in(name: str, given: object) -> Array:
    """A missing value becomes NaN. Text, dates and truth values are refused, though NumPy would convert them."""
    try:
        if isinstance(given, pd.Series | pd.Index) and pd.api.types.is_any_real_numeric_dtype(given.dtype):
            return given.to_numpy(np.float64, na_value=np.nan)
        if isinstance(given, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(given), np.nan, numbers_in(name, given.data))
        numbers = np.asarray(given)
        if numbers.dtype == object and not any(isinstance(item, NO_NUMBERS) for item in numbers.flat):
            numbers = np.where(pd.isna(numbers), np.nan, numbers).astype(np.float64)
        if numbers.dtype.kind in "fiu":
            return numbers.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    raise InvalidInput(f"{name} is {shown(given)}, but must be a number, or an array of numbers")


def shared_index(named: Iterable[tuple[str, object]], axis: int = -1) -> "pd.Index[Any] | None":
    """Returns the labels of the Series and frames along an axis, counted from the last as NumPy pairs them.

    They must be the same in all, since to pair them by place could match a strike with the wrong expiry.
    """
    indexes = [(name, given.axes[axis]) for name, given in named
               if isinstance(given, pd.Series | pd.DataFrame) and given.ndim >= -axis]
    for name, index in indexes[1:]:
        if not index.equals(indexes[0][1]):
            raise InvalidInput(f"the index of {name} is not that of {indexes[0][0]}; align them, or pass arrays")
    return indexes[0][1] if indexes else None


def broadcast(named: Iterable[tuple[str, object]]) -> tuple[Layout, list[Array]]:
    named = list(named)
    shared_index(named, -2)
    index = shared_index(named)
    shape: tuple[int, ...] = ()
    arrays: list[Array] = []
    for name, given in named:
        if isinstance(given, list) and given and isinstance(given[0], tuple) and len(given[0]) == 2:
            raise InvalidInput(f"{name} is a list of pairs; write Curve(pairs) for a curve, or an array for a batch")
        arrays.append(numbers_in(name, given))
        try:
            shape = np.broadcast_shapes(shape, arrays[-1].shape)
        except ValueError:
            raise InvalidInput(f"{name} has the shape {arrays[-1].shape}, "
                               f"which does not broadcast with the {shape} of the arrays before it") from None
    layout = Layout(shape, index if index is not None and shape == index.shape else None)
    check_rows(layout.rows)
    return layout, [np.ascontiguousarray(np.broadcast_to(array, shape)).reshape(-1) for array in arrays]


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InvalidInput(f"the call has {rows:,} rows, but may have at most {MOST_ROWS:,}")


def at_points(read: Callable[[Array], Array], inner: tuple[int, ...] = (), /, **coordinates: object) -> Found:
    """Calls read(table), where the table has a row for each point and a column for each coordinate."""
    layout, columns = broadcast(coordinates.items())
    return layout.shaped(read(np.column_stack(columns)), inner)
