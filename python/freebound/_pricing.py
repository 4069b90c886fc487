"""The calls that price. Each has the form verb(contract, model, method, tolerance), and the last two are optional."""
from typing import NamedTuple, TypeAlias

from ._contracts import Contract, Option, Rainbow
from ._errors import InvalidInput
from ._layout import Layout, broadcast, shared_index
from ._methods import DEFAULT_MAX_WORK, Method, Tolerance
from ._models import Assets, Model
from ._native import core
from ._progress import Progress, reporter
from ._results import Greeks, ImpliedVol, Price, price_fields
from ._surface_files import SavedSurface
from ._values import Number

__all__ = ["greeks", "implied_vol", "method_names", "price"]

MethodOrTolerance: TypeAlias = Method | Tolerance | float | None
AnyTolerance: TypeAlias = "Number | Tolerance | None"


class Demand(NamedTuple):
    method: object
    tolerance: object
    max_work: float

    @staticmethod
    def of(method: object, tolerance: object, max_work: float | None) -> "Demand":
        """As in C++, the tolerance may stand where the method would."""
        if tolerance is None and isinstance(method, Tolerance | float):
            method, tolerance = None, method
        if not isinstance(tolerance, Tolerance):
            return Demand(method, tolerance, DEFAULT_MAX_WORK if max_work is None else max_work)
        if max_work is not None and tolerance.max_work != DEFAULT_MAX_WORK:
            raise InvalidInput("max_work is given twice, but must be in the Tolerance or beside it")
        return Demand(method, tolerance.absolute, tolerance.max_work if max_work is None else max_work)

    def settings(self, threads: int, progress: Progress) -> core.Settings:
        return core.Settings(self.max_work, threads, reporter(progress))


def unbound_trades(contract: object, model: object, tolerance: object, quote: object = None) -> core.Trades:
    if isinstance(model, SavedSurface):
        raise InvalidInput("model is a SavedSurface, but must be its `surface`, or a StochasticLocalVol of its parts")
    if isinstance(model, Assets) and isinstance(contract, Option) and isinstance(contract.payoff, Rainbow):
        shared_index([*model._by_asset(), ("weights", contract.payoff.weights)])
    return core.Trades(contract, model, quote, tolerance)


def trades_of(contract: object, model: object, tolerance: object, quote: object = None) -> tuple[core.Trades, Layout]:
    trades = unbound_trades(contract, model, tolerance, quote)
    layout, arrays = broadcast(trades.arrays())
    trades.bind(arrays, layout.rows)
    return trades, layout


def method_names() -> list[str]:
    """Returns the names that may stand for a method, such as "grid" and "binomial"."""
    return core.method_names()


def price(contract: Contract, model: Model, method: MethodOrTolerance = None, tolerance: AnyTolerance = None, *,
          max_work: float | None = None, threads: int = 0, progress: Progress = None) -> Price:
    """Returns the price, refined until its estimated error is within the tolerance.

    The default method is the fastest that applies, and the default tolerance is usually 1e-6 of the strike. `max_work`
    limits each row, and `threads` is by default one for each core.

    If any number is an array, the arrays broadcast, and each row gets a status. Otherwise a failure raises InvalidInput
    or NotConverged.
    """
    demand = Demand.of(method, tolerance, max_work)
    trades, layout = trades_of(contract, model, demand.tolerance)
    return Price(**price_fields(core.price(trades, demand.method, demand.settings(threads, progress), False), layout))


def greeks(contract: Contract, model: Model, method: MethodOrTolerance = None, tolerance: AnyTolerance = None,
           *, max_work: float | None = None, threads: int = 0, progress: Progress = None) -> Greeks:
    """Returns the price and its Greeks, refined until each has settled. The arguments are those of `price`."""
    demand = Demand.of(method, tolerance, max_work)
    trades, layout = trades_of(contract, model, demand.tolerance)
    columns = core.price(trades, demand.method, demand.settings(threads, progress), True)
    if "boundary" in columns:
        return Greeks(**price_fields(columns, layout, "delta", "gamma", "theta", "vega", "rho", "boundary"))
    assets = columns["assets"]
    return Greeks(**price_fields(columns, layout, "theta", "vega", "rho"),
                  delta=layout.shaped(columns["delta"], (assets,)),
                  gamma=layout.shaped(columns["gamma"], (assets, assets)))


def implied_vol(contract: Contract, model: Model, quote: Number, tolerance: float | Tolerance | None = None, *,
                method: Method | None = None, max_work: float | None = None, threads: int = 0,
                progress: Progress = None) -> ImpliedVol:
    """Returns the constant volatility at which an option is worth the quote. The model's own is not read.

    The model is BlackScholes, Equity, Black, Escrowed or Bachelier. The tolerance is in volatility, and is 1e-6 by
    default. Arrays and failures are as for `price`.
    """
    if quote is None:
        raise InvalidInput("quote is None, but must be a number")
    demand = Demand.of(method, tolerance, max_work)
    trades, layout = trades_of(contract, model, None, quote)
    columns = core.implied_vol(trades, demand.method, demand.tolerance, demand.settings(threads, progress))
    fields = price_fields(columns, layout, "vega", "lowest", "highest")
    del fields["method"]
    return ImpliedVol(fields.pop("value"), **fields)
