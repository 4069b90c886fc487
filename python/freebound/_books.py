"""Prices a frame that has the columns of the program price_book, which docs/book-format.md describes."""
import contextlib
import datetime
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _cluster
from ._cells import cells_of, flags_of, in_own_words, text_of
from ._errors import InvalidInput, Notice
from ._methods import DEFAULT_MAX_WORK
from ._native import core
from ._progress import Progress, reporter
from ._results import price_columns
from ._surface_files import AnySurface, read_surface, text_of as surface_text
from ._values import shown

__all__ = ["price_book"]

GREEKS = ("delta", "gamma", "theta", "vega", "rho", "boundary")
MARKET_COLUMNS = ("model", "parameters", "spot", "rate", "yield", "vol", "dividends", "correlation")


class Reading(TypedDict, total=False):
    """How to read a frame. Each is the program's flag of that name, but `defaults` is --set."""

    date: datetime.date | str | None
    close: datetime.time | str | None
    date_order: Literal["day", "month"] | None
    columns: Mapping[str, str] | None
    defaults: Mapping[str, object] | None
    pass_through: Sequence[str]
    surface: "AnySurface | str | os.PathLike[str] | None"


class Book(NamedTuple):
    """All but the rows of a book, in a form that can be sent to a worker."""

    flags: list[str]
    surface: str | None
    renamed: Mapping[str, str]
    unread: Sequence[str]
    lead: pd.DataFrame | None = None
    """The whole book's first rows, if a part of it is to be read. They set its decimal mark and its order of dates."""

    @staticmethod
    def of(frame: object, reading: Reading, **settings: object) -> "Book":
        if not isinstance(frame, pd.DataFrame):
            raise InvalidInput(f"the book is {shown(frame)}, but must be a pandas DataFrame")
        for name in set(reading) - set(Reading.__annotations__):
            raise TypeError(f"there is no argument named {name!r}")
        single = settings | {name: reading.get(name) for name in ("date", "close", "date_order")}
        unread = reading.get("pass_through", ())
        unread = [unread] if isinstance(unread, str) else unread
        flags = flags_of(single, reading.get("columns"), reading.get("defaults"), unread)
        surface = reading.get("surface")
        if isinstance(surface, str | os.PathLike):
            surface = read_surface(surface)
        return Book(flags, None if surface is None else surface_text(surface), reading.get("columns") or {}, unread)

    def name_of(self, title: object) -> str | None:
        """Returns the column that a title may be read as."""
        def bare(name: object) -> str:
            return "".join(filter(str.isalnum, str(name).lower()))

        if bare(title) in map(bare, self.unread):
            return None
        ours = [name for theirs, name in self.renamed.items() if bare(theirs) == bare(title)]
        return core.column_named(ours[0] if ours else text_of(title))

    @contextlib.contextmanager
    def open(self, frame: pd.DataFrame) -> Iterator[core.Frame]:
        """Under a surface the other columns are read too, since a ticker may show that a row is on another asset."""
        skipped = 0 if self.lead is None else len(self.lead)
        frame = frame if self.lead is None else pd.concat([self.lead, frame])
        levels = [(name, frame.index.get_level_values(k).to_series()) for k, name in enumerate(frame.index.names)
                  if name is not None and name not in frame.columns and self.name_of(name)]
        columns = [*frame.items(), *levels]
        cells = [cells_of(column) if self.name_of(title) or (self.surface and column.dtype.kind in "OiuU") else None
                 for title, column in columns]
        try:
            yield core.Frame([text_of(title) for title, _ in columns], cells, skipped, len(frame) - skipped, self.flags,
                             self.surface)
        except InvalidInput as error:
            raise InvalidInput(in_own_words(str(error), frame.index), error.status) from None

    def for_parts(self, frame: pd.DataFrame) -> tuple["Book", list[str]]:
        """Reads the whole frame once, and returns how to read each part of it in the same way, and the notices."""
        with self.open(frame) as rows:
            rows.read_all()
        return self._replace(lead=frame.iloc[:core.rows_read_at_once]), notices_of(rows, frame)

    def markets(self, frame: pd.DataFrame) -> NDArray[Any]:
        """Returns a number for each row, which is the same for rows that have one market and so may share work."""
        keys = [cells_of(column)[0] for title, column in frame.items() if self.name_of(title) in MARKET_COLUMNS]
        table = pd.DataFrame(dict(enumerate([np.zeros(len(frame)), *keys])))
        return table.groupby(list(table.columns), sort=False, dropna=False).ngroup().to_numpy()


def notices_of(rows: core.Frame, frame: pd.DataFrame) -> list[str]:
    return [in_own_words(notice, frame.index) for notice in rows.notices()]


def warn_of(notices: Iterable[str]) -> None:
    for notice in notices:
        warnings.warn(notice, Notice, stacklevel=3)


class BookJob(NamedTuple):
    book: Book
    greeks: bool
    details: bool
    max_work: float
    threads: int

    def run(self, frame: pd.DataFrame, progress: Progress = None) -> tuple[pd.DataFrame, list[str]]:
        """Returns the columns of the results alone, and the notices."""
        with self.book.open(frame) as rows:
            found = rows.price(core.Settings(self.max_work, self.threads, reporter(progress)))
        prices = price_columns(found)
        status = np.full(len(frame), "ok", dtype=object)
        for row, reason in found["reasons"].items():
            status[row] = f"{prices['status'][row]}: {in_own_words(reason, ())}"
        results = {"value": prices["value"], "error": prices["error"], "status": status}
        if self.greeks:
            results |= {name: found[name] for name in GREEKS}
        if found["asset_greeks"]:
            results |= {name: found[name].astype(object) for name in ("delta", "gamma")}
        for row, (deltas, gammas) in found["asset_greeks"].items():
            results["delta"][row], results["gamma"][row] = deltas, gammas.reshape(len(deltas), -1)
        if found["has_quotes"]:
            results |= {name: found[name] for name in ("implied_vol", "implied_vol_error")[:1 + self.details]}
        if self.details:
            results["method"] = prices["method"]
        return pd.DataFrame(results), notices_of(rows, frame)


def price_book(frame: pd.DataFrame, *, method: str = "auto", tolerance: float | None = None,
               vol_tolerance: float | None = None, greeks: bool = False, details: bool = False,
               max_work: float = DEFAULT_MAX_WORK, threads: int | None = None, progress: Progress = None,
               client: _cluster.Client = None, **reading: Unpack[Reading]) -> pd.DataFrame:
    """Returns the frame with the columns `value`, `error` and `status`, and any others that are asked for.

    A cell may be a number, text as in a file, a date, a list, a Curve, a list of Dividend, or for `parameters` a dict.
    A row that fails gets a status and spoils no other. A doubt that changes no result is a Notice, which is a warning.

    `date` is today's, if the book has dates. `columns` maps your titles to the program's, `defaults` fills empty cells,
    and `pass_through` lists titles that only look like known ones. A `surface` prices the rows that have no vol.

    With a Dask `client` the rows are priced on its workers, and those of one market stay together. `threads` is then by
    default one for each part, and otherwise one for each core.
    """
    book = Book.of(frame, reading, method=method, tolerance=tolerance, vol_tolerance=vol_tolerance)
    book.flags.extend(["--greeks"] if greeks else [])
    job = BookJob(book, bool(greeks), bool(details), max_work, threads_for(threads, client))
    if client is None or frame.empty:
        results, notices = job.run(frame, progress)
    else:
        parts = _cluster.split(book.markets(frame), _cluster.part_count(client, len(frame)))
        book, notices = book.for_parts(frame)
        done = _cluster.run_parts(client, BookJob.run, job._replace(book=book), [frame.iloc[rows] for rows in parts],
                                  [len(rows) for rows in parts], progress)
        results = pd.concat([part for part, _ in done]).iloc[np.argsort(np.concatenate(parts))]
    taken = set(frame.columns) | set(results.columns)
    moved = {}
    for name in (name for name in results.columns if name in frame.columns):
        moved[name] = name + "_given"
        while moved[name] in taken:
            moved[name] += "_given"
        notices.append(f"the book has its own column {name!r}, which is kept as {moved[name]!r}")
    warn_of(notices)
    return frame.rename(columns=moved).assign(**{name: results[name].to_numpy() for name in results.columns})


def threads_for(threads: int | None, client: _cluster.Client) -> int:
    """A worker runs one part on each of its own threads."""
    return int(client is not None) if threads is None else threads
