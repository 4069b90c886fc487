"""Moves in a market, and prices under many of them."""
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypeVar, Unpack, overload

import numpy as np
import pandas as pd

from . import _cluster
from ._books import Book, Reading, notices_of, threads_for, warn_of
from ._cells import in_own_words
from ._contracts import Contract, Option, Rainbow
from ._errors import InvalidInput
from ._layout import Layout, broadcast, check_rows
from ._models import Departure, Model
from ._native import core
from ._pricing import AnyTolerance, Demand, unbound_trades
from ._progress import Progress
from ._results import ScenarioPrices, price_columns
from ._values import UNSET, Array, Function, Number, Value, shown

__all__ = ["Shock", "aged", "price_scenarios", "shocked"]

SomeModel = TypeVar("SomeModel", bound=Model)
SomeContract = TypeVar("SomeContract", bound=Contract)


class Shock(Value):
    """A move in a market. By default nothing moves.

    `vol_shift` is added to the volatility, so 0.01 is a point, and `elapsed` is the years that pass. Under a surface
    each strike keeps its volatility, or each moneyness if `sticky` says so, and `vol_shift_at(strikes, expiry)` may
    add a shift of its own to each.
    """

    spot_factor: Number = 1.0
    vol_shift: Number = 0.0
    rate_shift: Number = 0.0
    elapsed: Number = 0.0
    yield_shift: Number = 0.0
    dividend_factor: Number = 1.0
    sticky: Literal["strike", "moneyness"] = "strike"
    vol_shift_at: Function | None = None


def shocked(model: SomeModel, shock: Shock) -> SomeModel:
    """Returns the model after a shock. A surface is fitted again, and its `departure` says how closely."""
    moved: SomeModel
    moved, departure = core.shocked(model, shock)
    object.__setattr__(moved, "departure", departure)
    return moved


def aged(contract: SomeContract, elapsed: float, spot: float = UNSET) -> SomeContract:
    """Returns a built-in contract as it will be after so many years, in which the spot stays where it is.

    A continuous Asian needs the `spot`, and so does a lookback that has no `extreme`.
    """
    payoff = contract.payoff if isinstance(contract, Option) else None
    assets = 1 if not isinstance(payoff, Rainbow) else 2 if payoff.weights is None else len(payoff.weights)
    older: SomeContract = core.aged(contract, assets, elapsed, spot)
    return older


def listed(shocks: object) -> tuple[list[Shock], Layout]:
    """One Shock whose numbers are arrays stands for a shock at each of their elements."""
    if isinstance(shocks, Shock):
        numbers = {name: value for name, value in shocks._items().items() if name not in ("sticky", "vol_shift_at")}
        layout, columns = broadcast(numbers.items())
        return [shocks.replace(**dict(zip(numbers, row))) for row in zip(*map(np.ndarray.tolist, columns))], layout
    if not isinstance(shocks, Iterable):
        raise InvalidInput(f"shocks is {shown(shocks)}, but must be a Shock or a list of them")
    each = list(shocks)
    return each, Layout((len(each),), shocks.index if isinstance(shocks, pd.Series) else None)


class Done(NamedTuple):
    columns: dict[str, Any]
    departures: Sequence[Departure]
    notices: Sequence[str] = ()


class FrameJob(NamedTuple):
    book: Book
    demand: Demand
    threads: int

    def run(self, part: tuple[pd.DataFrame, list[Shock]], progress: Progress = None) -> Done:
        frame, shocks = part
        with self.book.open(frame) as rows:
            found = rows.price_scenarios(shocks, self.demand.settings(self.threads, progress))
        found["reasons"] = {row: in_own_words(reason, ()) for row, reason in found["reasons"].items()}
        return Done(price_columns(found), found["departures"], notices_of(rows, frame))


class ArrayJob(NamedTuple):
    contract: object
    model: object
    demand: Demand
    threads: int

    def trades(self) -> core.Trades:
        return unbound_trades(self.contract, self.model, self.demand.tolerance)

    def run(self, part: tuple[tuple[list[Array], int], list[Shock]], progress: Progress = None) -> Done:
        (arrays, count), shocks = part
        trades = self.trades()
        trades.bind(arrays, count)
        found = core.price_scenarios(trades, shocks, self.demand.settings(self.threads, progress))
        return Done(price_columns(found), found["departures"])


def run_job(job: FrameJob | ArrayJob, rows_at: Any, groups: Any, by_shock: bool, shocks: list[Shock],
            client: _cluster.Client, progress: Progress) -> Done:
    """Rows that share each shock's model are split `by_shock`. Any other row's shocks share its solves."""
    every_row, every_shock = np.arange(len(groups)), np.arange(len(shocks))
    check_rows(len(groups) * len(shocks))
    if client is None or not len(groups) or not shocks:
        return job.run((rows_at(every_row), shocks), progress)
    wanted = _cluster.part_count(client, len(groups) * len(shocks))
    if by_shock:
        columns = _cluster.split(every_shock, wanted)
        rows = _cluster.split(np.zeros(len(groups)), max(wanted // len(columns), 1))
    else:
        rows = _cluster.split(groups, wanted)
        columns = _cluster.split(every_shock, max(wanted // len(rows), 1))
    blocks = [(some_rows, some_shocks) for some_rows in rows for some_shocks in columns]
    parts = [(rows_at(some_rows), [shocks[place] for place in some_shocks]) for some_rows, some_shocks in blocks]
    work: Callable[..., Done] = type(job).run
    done = _cluster.run_parts(client, work, job, parts, [len(a) * len(b) for a, b in blocks], progress)
    order = np.argsort(np.concatenate([np.add.outer(a * len(shocks), b).ravel() for a, b in blocks]))
    departures = [Departure()] * len(shocks)
    for (_, some_shocks), part in zip(blocks, done):
        for place, departure in zip(some_shocks, part.departures):
            departures[place] = max(departures[place], departure, key=lambda one: one.vol)
    joined = {name: np.concatenate([part.columns[name] for part in done])[order] for name in done[0].columns}
    return Done(joined, departures)


@overload
def price_scenarios(book: pd.DataFrame, shocks: Iterable[Shock] | Shock, /, *, tolerance: float | None = None,
                    max_work: float | None = None, threads: int | None = None, progress: Progress = None,
                    client: _cluster.Client = None, **reading: Unpack[Reading]) -> ScenarioPrices:
    ...


@overload
def price_scenarios(contract: Contract, model: Model, shocks: Iterable[Shock] | Shock, /, *,
                    tolerance: AnyTolerance = None, max_work: float | None = None, threads: int | None = None,
                    progress: Progress = None, client: _cluster.Client = None) -> ScenarioPrices:
    ...


def price_scenarios(*given: Any, tolerance: AnyTolerance = None, max_work: float | None = None,
                    threads: int | None = None, progress: Progress = None, client: _cluster.Client = None,
                    **reading: Any) -> ScenarioPrices:
    """Prices every row under every shock: `price_scenarios(frame, shocks)`, or `(contract, model, shocks)`.

    The shocks are a list, or one Shock whose numbers are arrays. The results' axes are the rows' and then the shocks';
    for a frame each is a frame with a column for each shock. A price that fails gets a status, and raises nothing.

    Shocks that differ only in the spot and the volatility share a few solves. The other arguments are those of
    `price_book`, and with a Dask `client` the work is split so that what is shared stays together.
    """
    if len(given) not in (2, 3) or (len(given) == 3 and reading):
        raise TypeError("price_scenarios takes (frame, shocks) and how to read the frame, or (contract, model, shocks)")
    shocks, by_shocks = listed(given[-1])
    demand = Demand.of(None, tolerance, max_work)
    if len(given) == 2:
        frame = given[0]
        book = Book.of(frame, Reading(**reading), tolerance=demand.tolerance)  # type: ignore[typeddict-item]
        layout = Layout((len(frame),), frame.index)
        if client is not None and len(frame) and shocks:
            book, notices = book.for_parts(frame)
            warn_of(notices)
        done = run_job(FrameJob(book, demand, threads_for(threads, client)), lambda rows: frame.iloc[rows],
                       np.zeros(len(frame)) if client is None else book.markets(frame), book.surface is not None,
                       shocks, client, progress)
    else:
        job = ArrayJob(given[0], given[1], demand, threads_for(threads, client))
        trades = job.trades()
        layout, arrays = broadcast(trades.arrays())
        done = run_job(job, lambda rows: ([array[rows] for array in arrays], len(rows)), np.arange(layout.rows),
                       trades.shares_rows(), shocks, client, progress)
    warn_of(done.notices)
    fields = {name: layout.shaped(column, by_shocks.shape) if layout.shape else by_shocks.shaped(column)
              for name, column in done.columns.items()}
    for field in fields.values():
        if isinstance(field, pd.DataFrame) and by_shocks.labels is not None:
            field.columns = by_shocks.labels
    return ScenarioPrices(**fields, departures=tuple(done.departures))
