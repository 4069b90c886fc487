"""The calls that give a price's risk. docs/risk.md says what each number means."""
from typing import Any, Literal

import numpy as np

from ._contracts import Contract
from ._models import Model, VolSurface
from ._native import core
from ._pricing import AnyTolerance, Demand, MethodOrTolerance, trades_of
from ._progress import Progress
from ._results import Buckets, GreekErrors, Parameter, Risk, Sensitivity, SmileRisk, VegaBuckets, price_fields

__all__ = ["parameters", "risk", "smile_risk", "vega_buckets"]

GREEKS = ("delta", "gamma", "theta", "vega", "rho")


def parameters(model: Model) -> list[Parameter]:
    """Lists a model's numbers, under the names that `risk` gives their sensitivities."""
    return [Parameter(*number) for number in core.parameters(model)]


def risk(contract: Contract, model: Model, method: MethodOrTolerance = None, tolerance: AnyTolerance = None, *,
         max_work: float | None = None, threads: int = 0, progress: Progress = None) -> Risk:
    """Returns the price, its Greeks, and its sensitivity to each of the model's numbers. See `price`."""
    demand = Demand.of(method, tolerance, max_work)
    trades, layout = trades_of(contract, model, demand.tolerance)
    columns = core.risk(trades, demand.method, demand.settings(threads, progress))
    return Risk(**price_fields(columns, layout, *GREEKS, "boundary", "vanna", "volga", "vanna_error", "volga_error"),
                errors=GreekErrors(*(layout.shaped(columns[f"{name}_error"]) for name in GREEKS)),
                sensitivities=tuple(Sensitivity(name, index, layout.shaped(values), layout.shaped(errors))
                                    for name, index, values, errors in columns["sensitivities"]))


def bucket_fields(contract: Contract, surface: VolSurface, sticky: str | None, buckets: Buckets, demand: Demand,
                  settings: core.Settings, *others: str) -> dict[str, Any]:
    trades, layout = trades_of(contract, surface, demand.tolerance)
    columns = core.smile_risk(trades, sticky, buckets, settings)
    columns["has_settled"] = columns["has_settled"] == 1
    fields = price_fields(columns, layout, "total", "total_error", "has_settled", *others)
    table = (max(len(buckets.expiries), 1), max(len(buckets.strikes), 1))
    for name in ("vegas", "errors"):
        found = columns[name] if columns[name].size else np.full(layout.shape + table, np.nan)
        fields[name] = layout.shaped(found, table)
    return fields | {"buckets": buckets}


def vega_buckets(contract: Contract, surface: VolSurface, buckets: Buckets, tolerance: AnyTolerance = None, *,
                 max_work: float | None = None, threads: int = 0, progress: Progress = None) -> VegaBuckets:
    """Returns the price under a surface, and its vega by expiry and strike. The cost does not grow with the buckets."""
    demand = Demand.of(None, tolerance, max_work)
    return VegaBuckets(**bucket_fields(contract, surface, None, buckets, demand, demand.settings(threads, progress)))


def smile_risk(contract: Contract, surface: VolSurface, sticky: Literal["strike", "moneyness"] = "strike",
               buckets: Buckets = Buckets(), tolerance: AnyTolerance = None, *, max_work: float | None = None,
               threads: int = 0, progress: Progress = None) -> SmileRisk:
    """Returns the vega buckets, and delta, gamma and theta if each strike, or each moneyness, keeps its volatility."""
    demand = Demand.of(None, tolerance, max_work)
    greeks = [name + suffix for name in GREEKS[:3] for suffix in ("", "_error")]
    settings = demand.settings(threads, progress)
    return SmileRisk(**bucket_fields(contract, surface, sticky or "", buckets, demand, settings, *greeks))
