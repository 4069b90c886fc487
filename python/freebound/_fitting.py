"""From quotes to forwards, a surface and calibrated models. docs/chains.md and docs/surfaces.md say how it is done."""
import datetime
from collections.abc import Sequence
from dataclasses import field
from functools import partial
from typing import Any, Generic, Literal, TypeVar

import numpy as np
import pandas as pd

from ._contracts import AnyRight
from ._errors import InvalidInput
from ._layout import at_points, numbers_in
from ._listed_models import Bates, Heston
from ._models import StochasticLocalVol, Underlying, VolSurface
from ._native import core
from ._progress import Progress, reporter
from ._results import Price
from ._values import UNSET, Array, Found, Number, Value, shown

__all__ = ["Calibration", "FittedQuote", "ImpliedForward", "OptionChain", "OptionQuote", "ParameterRule", "Smile",
           "SurfaceFit", "VolQuote", "black_vol", "calibrate", "calibrate_leverage", "european_value", "fit_surface",
           "implied_forwards", "local_vol", "smile_at", "smiles_at"]

Calibrated = TypeVar("Calibrated", Heston, Bates)
RIGHTS: dict[str, AnyRight] = {"call": "call", "c": "call", "put": "put", "p": "put"}
USUAL_CLOSE = pd.Timedelta(hours=16)
NO_QUOTE = ("", "-", "--")
MOST_QUOTES = 200_000


class OptionQuote(Value):
    """The bid and ask of one listed option. Either may be NaN or 0, if there is none."""

    right: AnyRight
    strike: float
    expiry: float
    bid: float = UNSET
    ask: float = UNSET


def column_of(frame: pd.DataFrame, *names: str) -> "pd.Series[float]":
    places = [place for place, title in enumerate(frame.columns) if str(title).strip().lower() in names]
    if len(places) != 1:
        raise InvalidInput(f"the frame must have one column named {' or '.join(names)}, but has {len(places)}")
    return frame.iloc[:, places[0]]


def prices_in(frame: pd.DataFrame, name: str) -> list[float]:
    """A file with a dash for a missing bid gives pandas a column of text."""
    column = column_of(frame, name)
    if pd.api.types.is_numeric_dtype(column):
        return list(numbers_in(name, column).tolist())
    texts = column.astype("string").str.strip()
    numbers = pd.to_numeric(texts, errors="coerce")
    for label, text in texts[numbers.isna() & texts.notna() & ~texts.isin(NO_QUOTE)].items():
        raise InvalidInput(f"{name} is {text!r} in row {label}, but must be a number")
    return list(numbers_in(name, numbers).tolist())


def years_in(expiries: "pd.Series[float]", date: datetime.date | str | None) -> Array:
    if pd.api.types.is_numeric_dtype(expiries):
        if date is not None:
            raise InvalidInput("date is given, but the column expiry holds years, and not dates")
        return numbers_in("expiry", expiries)
    if date is None:
        raise InvalidInput("expiry holds dates, so date must be given, to say what day it is today")
    try:
        if not isinstance(date, str | datetime.date | np.datetime64):
            raise TypeError
        now, ends = pd.to_datetime(date, format="ISO8601"), pd.to_datetime(expiries, format="ISO8601")
        if now.tz is not None and ends.dt.tz is None:
            now = now.tz_localize(None)
        bare = ends.dt.normalize()
        ends = bare if now == now.normalize() else ends.mask(ends == bare, bare + USUAL_CLOSE)
        days = (ends - now) / pd.Timedelta(days=1)
    except (TypeError, ValueError) as error:
        raise InvalidInput("expiry and date must be dates like 2025-03-14; "
                           "if expiry has a zone, so must date") from error
    return days.to_numpy(np.float64) / 365


class OptionChain(Value):
    """The quotes on one underlying at one moment. Unless `is_spot_exact`, they may correct the spot by up to 1%."""

    underlying: Underlying
    style: Literal["american", "european"] = "american"
    quotes: Sequence[OptionQuote] = ()
    is_spot_exact: bool = False
    labels: "pd.Index[Any] | None" = field(default=None, repr=False, compare=False)

    @staticmethod
    def from_frame(frame: pd.DataFrame, underlying: Underlying, style: Literal["american", "european"] = "american", *,
                   date: datetime.date | str | None = None, is_spot_exact: bool = False) -> "OptionChain":
        """Reads the columns `payoff` (or `right` or `type`), `strike`, `expiry`, `bid` and `ask`.

        The expiries are in years, or with today's `date`, are dates, which count as days / 365. If `date` has a time of
        day, an expiry without one is at 16:00. The fit's `to_frame` has this frame's index.
        """
        if len(frame) > MOST_QUOTES:
            raise InvalidInput(f"the frame has {len(frame):,} quotes, but may have at most {MOST_QUOTES:,}")
        rights = []
        for label, word in column_of(frame, "payoff", "right", "type").items():
            if str(word).strip().lower() not in RIGHTS:
                raise InvalidInput(f"payoff is {shown(word)} in row {label}, but must be call or put")
            rights.append(RIGHTS[str(word).strip().lower()])
        strikes, bids, asks = (prices_in(frame, name) for name in ("strike", "bid", "ask"))
        expiries = years_in(column_of(frame, "expiry"), date).tolist()
        return OptionChain(underlying, style, tuple(map(OptionQuote, rights, strikes, expiries, bids, asks)),
                           is_spot_exact, frame.index)


class ImpliedForward(Value):
    """The forward that put-call parity gives at one expiry, from so many `pairs`, and the `borrow` that it implies."""

    expiry: float
    forward: float
    borrow: float
    error: float
    pairs: int


class FittedQuote(Value):
    """What the fit made of one quote. `use` is "fitted", or says why not. `under_surface` is the option's price."""

    use: str
    forward: float
    implied_vol: float
    fitted_vol: float
    fitted: Price
    under_surface: Price


class Smile(Value):
    """A surface's European prices at one expiry. Read it with `black_vol` and `european_value`."""

    expiry: float
    forward: float
    discount: float
    floor: float
    log_strikes: Sequence[float]
    log_values: Sequence[float]


class SurfaceFit(Value):
    """A fitted surface, the forward and smile of each expiry, and a result for each quote in the chain's order."""

    surface: VolSurface
    forwards: Sequence[ImpliedForward]
    smiles: Sequence[Smile]
    quotes: Sequence[FittedQuote]
    has_settled: bool
    labels: "pd.Index[Any] | None" = field(default=None, repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each quote, with its price under the surface as `value`."""
        return pd.DataFrame([(one.use, one.forward, one.implied_vol, one.fitted_vol, one.under_surface.value,
                              one.fitted.reason) for one in self.quotes], self.labels,
                            columns=["use", "forward", "implied_vol", "fitted_vol", "value", "reason"])


class VolQuote(Value):
    """Black's volatility of one European option, and the weight of its miss in a calibration."""

    strike: float
    expiry: float
    vol: float
    weight: float = 1.0


class ParameterRule(Value):
    """Fixes or bounds a parameter, or draws it to a `prior`. A move of `leeway` costs as much as a point of vol."""

    name: str
    fixed: float | None = None
    lowest: float | None = None
    highest: float | None = None
    prior: float | None = None
    leeway: float | None = None


class Calibration(Value, Generic[Calibrated]):
    """A calibrated model. `misfit` is the root mean square of its misses in volatility."""

    model: Calibrated
    misfit: float
    worst_miss: float
    iterations: int
    has_converged: bool


def implied_forwards(chain: OptionChain, *, threads: int = 0, progress: Progress = None) -> list[ImpliedForward]:
    """Returns the forward of each expiry after today, as the calls and puts near the money imply it."""
    return list(core.implied_forwards(chain, threads, reporter(progress)))


def fit_surface(chain: OptionChain, *, threads: int = 0, progress: Progress = None) -> SurfaceFit:
    """Fits a surface without arbitrage, under which the options' prices lie between their bids and asks."""
    fit: SurfaceFit = core.fit_surface(chain, threads, reporter(progress))
    is_labelled = chain.labels is not None and len(chain.labels) == len(chain.quotes)
    return fit.replace(labels=chain.labels) if is_labelled else fit


def smiles_at(surface: VolSurface, expiries: Number) -> list[Smile]:
    """Returns the smile at each expiry, from one solve of Dupire's equation."""
    return list(core.smiles_at(surface, np.ravel(numbers_in("expiries", expiries))))


def smile_at(surface: VolSurface, expiry: float) -> Smile:
    """Returns the smile at one expiry, which need not have been quoted."""
    if np.ndim(expiry) != 0:
        raise InvalidInput("expiry is an array, but must be one number; smiles_at takes several")
    return smiles_at(surface, expiry)[0]


def black_vol(smile: Smile, strike: Number) -> Found:
    """Returns Black's implied volatility of the forward at a strike."""
    return at_points(partial(core.black_vol, smile), strike=strike)


def european_value(smile: Smile, right: AnyRight, strike: Number) -> Found:
    """Returns today's price of the European call or put with the smile's expiry."""
    return at_points(partial(core.european_value, smile, right), strike=strike)


def local_vol(surface: VolSurface, spot: Number, time: Number) -> Found:
    """Returns the local volatility of the spot itself."""
    return at_points(partial(core.local_vol, surface), spot=spot, time=time)


def calibrate(kind: type[Calibrated], market: VolSurface | Underlying, quotes: Sequence[VolQuote] | None = None, *,
              start: Calibrated | None = None, rules: Sequence[ParameterRule] = ()) -> Calibration[Calibrated]:
    """Calibrates Heston or Bates to a surface, or to an Underlying's quotes, as in `calibrate(Heston, surface)`."""
    if kind is not Heston and kind is not Bates:
        raise InvalidInput(f"kind is {shown(kind)}, but must be Heston or Bates")
    search = core.calibrate_heston if kind is Heston else core.calibrate_bates
    found: Calibration[Calibrated] = search(market, quotes, start, rules)
    return found


def calibrate_leverage(surface: VolSurface, heston: Heston, *, tolerance: float = 2e-4,
                       horizon: float | None = None) -> StochasticLocalVol:
    """Returns the model under which Heston's variance, times a leverage, reprices the surface's Europeans.

    The tolerance is in Black volatility. `horizon` is the latest expiry to be priced, by default the surface's last.
    """
    model: StochasticLocalVol = core.calibrate_leverage(surface, heston, tolerance, horizon)
    return model
