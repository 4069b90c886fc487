"""The base of the package's plain values, which cannot be changed, and which print, compare and pickle."""
import dataclasses
import enum
import math
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeAlias, dataclass_transform

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Number: TypeAlias = "float | Sequence[float] | Sequence[Sequence[float]] | NDArray[Any] | pd.Series[Any] | pd.DataFrame"
"""One number, or an array of them with one for each row of a batch."""
Numbers: TypeAlias = "Sequence[Number] | NDArray[Any] | pd.Series[Any]"
"""A list, such as of dates or of assets. Each of its items may be an array."""
Found: TypeAlias = Any
"""A result: one value after a single call, and after a batch, an array, or a Series if an input was one."""
Function: TypeAlias = Callable[..., ArrayLike]
"""A function that takes an array for each state, and returns an array."""

UNSET = math.nan
PICKLE_VERSION = 1
MOST_SHOWN = 8


def same(first: object, second: object) -> bool:
    """Whether two fields are equal. NaN equals NaN, and a list equals a tuple or an array with the same items."""
    if isinstance(first, pd.Series | pd.DataFrame) or isinstance(second, pd.Series | pd.DataFrame):
        return type(first) is type(second) and bool(first.equals(second))  # type: ignore[attr-defined]
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        try:
            left, right = np.asarray(first), np.asarray(second)
        except ValueError:
            return False
        return left.shape == right.shape and bool(np.all((left == right) | ((left != left) & (right != right))))
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    return bool(first == second or (first != first and second != second))


def hashable(field: object) -> object:
    if isinstance(field, np.ndarray | pd.Series | pd.DataFrame):
        return hashable(np.asarray(field).tolist())
    if isinstance(field, list | tuple):
        return tuple(map(hashable, field))
    return None if isinstance(field, float) and math.isnan(field) else field


def shown(field: object) -> str:
    """A field as it would be typed, with the middle of a long list left out."""
    if isinstance(field, pd.Series):
        return f"Series({shown(field.to_numpy())})"
    if isinstance(field, pd.DataFrame):
        return f"DataFrame({field.shape[0]} by {field.shape[1]})"
    if isinstance(field, np.ndarray):
        words = np.array2string(field, separator=", ", threshold=MOST_SHOWN, formatter={"object": shown})
        return " ".join(words.split())
    if isinstance(field, list | tuple):
        rest = f", ... {len(field)} in all" if len(field) > MOST_SHOWN else ""
        return f"[{', '.join(map(shown, field[:2] if rest else field))}{rest}]"
    if isinstance(field, enum.Enum):
        return repr(field.value)
    return repr(field.item() if isinstance(field, np.generic) else field)


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
class Value:
    """Makes each subclass a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclasses.dataclass(frozen=True, eq=False, repr=False)(cls)

    def _fields(self) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(self)  # type: ignore[arg-type]

    def _items(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in self._fields() if field.compare}

    def replace(self, **changes: object) -> Self:
        """Returns a copy with some fields changed, as in `market.replace(vol=0.3)`."""
        return dataclasses.replace(self, **changes)  # type: ignore[type-var]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        return all(map(same, self._items().values(), other._items().values()))

    def __hash__(self) -> int:
        return hash((type(self), hashable(list(self._items().values()))))

    def __repr__(self) -> str:
        given = [field.name for field in self._fields()
                 if field.repr and not same(getattr(self, field.name), field.default)]
        return f"{type(self).__name__}({', '.join(f'{name}={shown(getattr(self, name))}' for name in given)})"

    # Fields are stored by name, so one that a later release adds takes its default.
    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, self.__dict__

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        version, fields = state
        if version > PICKLE_VERSION:
            raise ValueError(f"this {type(self).__name__} was pickled by a later release of freebound")
        self.__dict__.update(fields)
