"""What the calls return. After a batch each field is an array, or a Series if an input was one."""
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InvalidInput, NotConverged, Status
from ._layout import Layout
from ._models import Departure
from ._values import UNSET, Array, Found, Value

__all__ = ["Buckets", "GreekErrors", "Greeks", "ImpliedVol", "Parameter", "Price", "Risk", "ScenarioPrices",
           "Sensitivity", "SmileRisk", "VegaBuckets"]

STATUSES = np.array(list(Status), dtype=object)


class Result(Value):
    """The base of the results that have a status for each row."""

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each result, and a column for each field that has one value a row."""
        status = self._items()["status"]
        columns = {name: np.ravel(field) for name, field in self._items().items()
                   if not isinstance(field, Value | tuple) and np.shape(field) == np.shape(status)}
        if isinstance(status, pd.DataFrame):
            return pd.DataFrame(columns, index=status.stack(future_stack=True).index)
        return pd.DataFrame(columns, index=status.index if isinstance(status, pd.Series) else None)


class Price(Result):
    """A value, an estimate of its error, and the method that found it. `reason` explains a status that is not ok."""

    value: Found = UNSET
    error: Found = UNSET
    status: Found = Status.ok
    method: Found = ""
    reason: Found = ""

    def __float__(self) -> float:
        return float(self.value)


class Greeks(Price):
    """A price and its Greeks. Theta is for a year, and vega and rho are for a whole unit, not a point.

    `boundary` is today's exercise boundary, or NaN. On several assets, delta is a vector and gamma a matrix.
    """

    delta: Found = UNSET
    gamma: Found = UNSET
    theta: Found = UNSET
    vega: Found = UNSET
    rho: Found = UNSET
    boundary: Found = UNSET


class ImpliedVol(Result):
    """The volatility that gives a quote. If several do, `lowest` and `highest` are the outermost found."""

    vol: Found = UNSET
    error: Found = UNSET
    vega: Found = UNSET
    status: Found = Status.ok
    reason: Found = ""
    lowest: Found = UNSET
    highest: Found = UNSET

    @property
    def value(self) -> Found:
        """The same as `vol`."""
        return self.vol

    def __float__(self) -> float:
        return float(self.vol)


class Parameter(Value):
    """One number of a model. `index` says which step of a curve, dividend, asset or knot it is."""

    name: str
    index: int
    value: float


class Sensitivity(Value):
    """The derivative by one number of the model, with the others held fixed."""

    name: str
    index: int
    value: Found
    error: Found


class GreekErrors(Value):
    """An estimate of the error in each Greek."""

    delta: Found
    gamma: Found
    theta: Found
    vega: Found
    rho: Found


class Risk(Greeks):
    """A price, its Greeks, and its sensitivity to every number of the model."""

    vanna: Found = UNSET
    volga: Found = UNSET
    errors: GreekErrors = GreekErrors(UNSET, UNSET, UNSET, UNSET, UNSET)
    vanna_error: Found = UNSET
    volga_error: Found = UNSET
    sensitivities: Sequence[Sensitivity] = ()

    def to(self, name: str, index: int = 0) -> Sensitivity:
        """Returns one sensitivity, as in `risk.to("rate", 1)`."""
        for one in self.sensitivities:
            if one.name == name.rstrip("_") and one.index == index:
                return one
        raise InvalidInput(f"there is no sensitivity named {name!r} with the index {index}")

    def table(self) -> pd.DataFrame:
        """Returns a column for each sensitivity, and a row for each result."""
        columns = {(one.name, one.index): np.ravel(one.value) for one in self.sensitivities}
        labels = self.value.index if isinstance(self.value, pd.Series) else None
        table = pd.DataFrame(columns, index=labels)
        return table.rename_axis(columns=["name", "index"]) if columns else table


class Buckets(Value):
    """The increasing expiries and strikes among which vega is shared. An empty list makes one bucket."""

    expiries: Sequence[float] | Array = ()
    strikes: Sequence[float] | Array = ()


class VegaBuckets(Price):
    """A price under a surface, and its vega for a unit of Black volatility. `vegas[expiry, strike]` is one bucket's."""

    total: Found = UNSET
    total_error: Found = UNSET
    vegas: Found = UNSET
    errors: Found = UNSET
    has_settled: Found = False
    buckets: Buckets = Buckets()

    def table(self) -> pd.DataFrame:
        """Returns the vegas of one result, with a row for each expiry and a column for each strike."""
        if np.ndim(self.vegas) != 2:
            raise InvalidInput("a table is of one result, but this is a batch; sum `vegas` over its rows")
        expiries, strikes = (axis if len(axis) else ["all"] for axis in (self.buckets.expiries, self.buckets.strikes))
        return pd.DataFrame(self.vegas, pd.Index(expiries, name="expiry"), pd.Index(strikes, name="strike"))


class SmileRisk(VegaBuckets):
    """The vega buckets, and the Greeks for a smile that follows the spot by a rule."""

    delta: Found = UNSET
    gamma: Found = UNSET
    theta: Found = UNSET
    delta_error: Found = UNSET
    gamma_error: Found = UNSET
    theta_error: Found = UNSET


class ScenarioPrices(Price):
    """Prices whose last axis runs over the shocks, and each shock's largest departure from what it asked for."""

    departures: Sequence[Departure] = ()


def price_columns(columns: dict[str, Any]) -> dict[str, Any]:
    """Returns the flat arrays of a Price's fields, from the engine's columns."""
    reasons = np.full(len(columns["value"]), "", dtype=object)
    reasons[list(columns["reasons"])] = list(columns["reasons"].values())
    return {"value": columns["value"], "error": columns["error"], "status": STATUSES[columns["status"]],
            "method": np.array(columns["methods"], dtype=object)[columns["method"]], "reason": reasons}


def price_fields(columns: dict[str, Any], layout: Layout, *others: str) -> dict[str, Found]:
    """Returns a Price's fields, and the other columns named, in their shapes. A single call that has failed raises."""
    flat = price_columns(columns) | {name: columns[name] for name in others}
    fields = {name: layout.shaped(column) for name, column in flat.items()}
    if not layout.shape and fields["status"] != Status.ok:
        best = Price(**{name: fields[name] for name in ("value", "error", "status", "method", "reason")})
        if best.status == Status.not_converged:
            raise NotConverged(best.reason, best)
        raise InvalidInput(best.reason, best.status)
    return fields
