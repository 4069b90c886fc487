"""Curves, dividends, and the models that hold lists or functions. _listed_models.py has the other models."""
from collections.abc import Sequence
from dataclasses import field
from typing import TypeAlias

import numpy as np
import pandas as pd

from ._errors import InvalidInput
from ._layout import shared_index
from ._values import UNSET, Function, Number, Numbers, Value

__all__ = ["Assets", "BlackScholes", "Correlated", "Curve", "Departure", "Diffusion", "Dividend", "Factor", "Leverage",
           "LocalVol", "Model", "StochasticLocalVol", "TwoFactor", "Underlying", "VolSlice", "VolSurface"]


class Curve(Value):
    """An instantaneous rate, yield or volatility, as pairs (until, value).

    `Curve([(0.25, 0.02), (1, 0.03)])` is 2% for three months and 3% from then on. These are not zero rates.
    """

    steps: "Sequence[tuple[Number, Number]] | Numbers"


NumberOrCurve: TypeAlias = "Number | Curve"


class Dividend(Value):
    """On its ex-date the spot drops by the proportion `share`, and then by `cash`."""

    time: Number
    cash: Number = 0.0
    share: Number = 0.0


class Departure(Value):
    """How far a shocked model is from what was asked: its largest miss in a volatility, and a sentence on where."""

    vol: float = 0.0
    notice: str = ""


class Model(Value):
    """The base of every model. One that `shocked` has returned says in `departure` how faithful it is."""

    departure: Departure = field(default=Departure(), init=False, repr=False, compare=False)


class BlackScholes(Model):
    """dS = (rate - yield) S dt + vol S dW, with annual decimals, so 0.2 is 20%. Equity adds curves and dividends."""

    spot: Number = UNSET
    rate: Number = 0.0
    yield_: Number = 0.0
    vol: Number = UNSET


class Underlying(Value):
    """An asset's spot, curves and dividends, without a volatility."""

    spot: Number = UNSET
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    dividends: Sequence[Dividend] = ()


class LocalVol(Model):
    """A local volatility that is your own function `vol(spots, time)`."""

    underlying: Underlying
    vol: "Function | Number"


class VolSlice(Value):
    """A surface's local volatility up to the time `until`, as a spline. docs/surfaces.md describes the fields."""

    until: Number
    width: Number
    lowest: Number
    highest: Number
    vols: Numbers


class VolSurface(Model):
    """A smile at every expiry, without arbitrage. `fit_surface` makes one from quotes."""

    underlying: Underlying
    slices: Sequence[VolSlice]


class Leverage(Value):
    """Heston's variance, and what makes it reprice a surface. `error` estimates its worst miss in volatility."""

    v0: Number
    kappa: Number
    theta: Number
    xi: Number
    rho: Number
    conditional_vols: Sequence[VolSlice]
    error: float = 0.0


class StochasticLocalVol(Model):
    """A surface's European prices, with a volatility that is itself random. `calibrate_leverage` makes one."""

    surface: VolSurface
    leverage: Leverage


def upper_triangle(correlation: "Number | Numbers", assets: object) -> "Number | Numbers":
    """Returns a whole matrix of correlations as the list that the engine takes, and anything else as it is."""
    try:
        count = len(assets)  # type: ignore[arg-type]
        matrix = np.asarray(correlation, np.float64)
    except (TypeError, ValueError):
        return correlation
    if matrix.shape != (count, count):
        return correlation
    if not np.allclose(matrix, matrix.T, rtol=0, atol=1e-12) or not np.allclose(np.diag(matrix), 1, rtol=0, atol=1e-12):
        raise InvalidInput("correlation is a square matrix, but is not symmetric with ones on its diagonal")
    return tuple(matrix[np.triu_indices(count, 1)].tolist())


class Assets(Model):
    """Two to ten Black-Scholes assets, with a `spot`, `yield_` and `vol` for each.

    `correlation` is their matrix, or its upper triangle by rows, so a batch on two assets takes `[array]`. `yields` may
    give each asset a curve, in place of `yield_`.
    """

    spot: Numbers
    rate: NumberOrCurve = 0.0
    yield_: Numbers = ()
    vol: Numbers = ()
    correlation: "Number | Numbers" = ()
    yields: Sequence[NumberOrCurve] = ()

    def _by_asset(self) -> list[tuple[str, object]]:
        return [(name, getattr(self, name)) for name in ("spot", "yield_", "vol", "yields")]

    def __post_init__(self) -> None:
        if np.iterable(self.yield_) and np.iterable(self.yields) and len(self.yield_) and len(self.yields):
            raise InvalidInput("yield_ and yields are both given, but only one may be")
        matrix = self.correlation if isinstance(self.correlation, pd.DataFrame) else None
        shared_index([*self._by_asset(), ("correlation", matrix)])
        object.__setattr__(self, "correlation", upper_triangle(self.correlation, self.spot))


class Correlated(Model):
    """Two or three assets, each under its own VolSurface, LocalVol, Cev, Equity or BlackScholes.

    `correlation` is as in Assets. `vol_shift` may list an amount to add to each one's local volatility.
    """

    assets: Sequence[Model]
    correlation: "Number | Numbers"
    vol_shift: Numbers = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "correlation", upper_triangle(self.correlation, self.assets))


class Diffusion(Model):
    """Your own model of one state: dx = drift(x, t) dt + vol(x, t) dW, discounted at the rate discount(x, t).

    Each of the three may also be a number. `lowest` and `highest` are the ends of the state's range, if it has any.
    """

    start: Number
    drift: "Function | Number | None" = None
    vol: "Function | Number | None" = None
    discount: "Function | Number | None" = None
    lowest: "Number | None" = None
    highest: "Number | None" = None


class Factor(Value):
    """One state of a TwoFactor. Its `drift` and `vol` are numbers, or functions of (x, y, t)."""

    start: Number
    drift: "Function | Number | None" = None
    vol: "Function | Number | None" = None
    lowest: "Number | None" = None
    highest: "Number | None" = None


class TwoFactor(Model):
    """Your own model of two correlated states, discounted at the rate discount(x, y, t)."""

    first: Factor
    second: Factor
    correlation: Number
    discount: "Function | Number | None" = None
