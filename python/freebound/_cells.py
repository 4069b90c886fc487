"""Puts a frame's cells, and the arguments that say how to read them, in the words of the program price_book."""
import datetime
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._models import Curve, Dividend
from ._values import Array


def text_of(cell: object) -> str:
    """Returns a cell as a book's file would have it."""
    if isinstance(cell, str):
        return re.sub(r"[\r\n\0]", " ", cell)
    if isinstance(cell, Curve):
        steps = (":".join(map(text_of, step)) if np.iterable(step) else "no pair" for step in cell.steps)
        return " ".join(steps) or "an empty curve"
    if isinstance(cell, Dividend):
        if any(np.ndim(number) for number in cell._items().values()):
            return "a dividend of arrays"
        amounts = [f"{100 * float(cell.share)!r}%"] if cell.share else []  # type: ignore[arg-type]
        amounts += [text_of(cell.cash)] if cell.cash or not amounts else []
        return " ".join(f"{text_of(cell.time)}:{amount}" for amount in amounts)
    if isinstance(cell, Mapping):
        return " ".join(f"{str(name).rstrip('_')}={text_of(value)}" for name, value in cell.items())
    if isinstance(cell, np.ndarray) and cell.ndim == 0:
        return text_of(cell[()])
    if isinstance(cell, Collection) and not isinstance(cell, bytes | pd.DataFrame):
        # A gap in a list must not close up, so there it is written out, to be refused.
        return " ".join(text_of(item) or "nan" for item in cell)
    if pd.isna(cell) is True:  # type: ignore[call-overload]
        return ""
    if isinstance(cell, datetime.datetime | np.datetime64):
        return pd.Timestamp(cell).isoformat(timespec="seconds")
    return text_of(str(cell))


def cells_of(column: "pd.Series[Any]") -> tuple[Array, list[str] | None]:
    """Returns the numbers; or else the place of each cell in a list of texts, and that list."""
    if pd.api.types.is_any_real_numeric_dtype(column.dtype):
        return np.ascontiguousarray(column.to_numpy(np.float64, na_value=np.nan)), None
    # Equal objects may be written differently, as 1 and True are, and a list has no hash.
    if column.dtype == object:
        written: dict[int, str] = {}
        column = pd.Series([written.get(id(cell)) or written.setdefault(id(cell), text_of(cell)) for cell in column])
    places, distinct = pd.factorize(column)
    return places.astype(np.float64), [text_of(cell) for cell in distinct]


def flags_of(single: Mapping[str, object], columns: Mapping[str, str] | None, defaults: Mapping[str, object] | None,
             pass_through: Sequence[str]) -> list[str]:
    flags = ["-"]
    for name, value in single.items():
        flags += [] if value is None else ["--" + name.replace("_", "-"), text_of(value)]
    for theirs, ours in (columns or {}).items():
        flags += ["--column", f"{theirs}={text_of(ours).rstrip('_')}"]
    for name, value in (defaults or {}).items():
        flags += ["--set", f"{name.rstrip('_')}={text_of(value)}"]
    for name in pass_through:
        flags += ["--pass-through", name]
    return flags


def in_own_words(message: str, labels: "pd.Index[Any] | Sequence[Hashable]") -> str:
    """Rewrites a message of the program's, which speaks of flags and of a file's lines."""
    def row(line: re.Match[str]) -> str:
        place = int(line[1]) - 2
        return f"row {labels[place]}: " if 0 <= place < len(labels) else ""

    def argument(flag: re.Match[str]) -> str:
        return "`" + {"column": "columns", "set": "defaults"}.get(flag[1], flag[1]).replace("-", "_") + "`"

    message = re.sub(r"^line (\d+): ", row, re.sub(r" \(line \d+\)$", "", message))
    return re.sub(r"(?<!\S)--([a-z][a-z-]+)", argument, message)
