"""Written by python/tools/model_stub.py, from the library's list of models."""
from collections.abc import Sequence

from ._models import Dividend, Model, NumberOrCurve
from ._values import Number

__all__ = [
    "Bachelier",
    "Bates",
    "Black",
    "Cev",
    "Cgmy",
    "Equity",
    "Escrowed",
    "Heston",
    "HestonHullWhite",
    "HullWhite",
    "Kou",
    "Leland",
    "Merton",
    "Sabr",
    "UncertainVol",
    "VarianceGamma",
]

class Bachelier(Model):
    """Bachelier's normal model of a forward or futures price F:

        dF = sigma(t) dW.

    The forward, strikes and barriers may be negative. Vega is the derivative for a parallel shift of `sigma`. Rho holds
    the forward fixed, so only the discounting changes.

    spot: Today's forward or futures price, F. Required.
    rate: The discount rate, annual and continuously compounded. The default is 0. It may be a Curve.
    sigma: The normal volatility, in units of price per square root of a year. Required. It may be a Curve.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    sigma: NumberOrCurve = ...

class Bates(Model):
    """Bates' model, which is Heston's with Merton's jumps in the spot:

        dS / S = (rate - yield - intensity E[e^J - 1]) dt + sqrt(v) dW + (e^J - 1) dN.

    The variance v moves as in Heston, N is a Poisson process, and each jump J in ln S is normal. Vega is the derivative
    with respect to sqrt(v0).

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    v0: Today's annual variance, so 0.04 is a volatility of 20%. Required.
    kappa: The variance's speed of mean reversion, per year, from 0 to 10,000. Required.
    theta: The long-run variance, in the units of `v0`. Required.
    xi: The volatility of the variance, 0 or more. Required.
    rho: The correlation of the spot and its variance, from -1 to 1. Required.
    lambda_: The market price of volatility risk, per year. If it is negative it must be above `-kappa`, so that
        the variance still reverts. The default is 0.
    intensity: The expected number of jumps a year, from 0 to 1e6. Required.
    jump_mean: The mean of a jump in ln S, from -10 to 10. Required.
    jump_vol: The standard deviation of a jump in ln S, from 0 to 5. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    v0: Number = ...
    kappa: Number = ...
    theta: Number = ...
    xi: Number = ...
    rho: Number = ...
    lambda_: Number = 0.0
    intensity: Number = ...
    jump_mean: Number = ...
    jump_vol: Number = ...
    dividends: Sequence[Dividend] = ()

class Black(Model):
    """Black's model of a lognormal forward or futures price F, which has no drift:

        dF = vol(t) F dW.

    Vega is the derivative for a parallel shift of `vol`. Rho holds the futures price fixed, so only the discounting
    changes.

    spot: Today's forward or futures price, F. Required.
    rate: The discount rate, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The instantaneous annual volatility, so 0.2 is 20%. Required. It may be a Curve.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...

class Cev(Model):
    """The constant elasticity of variance (CEV) model:

        dS = (rate(t) - yield(t)) S dt + vol(t) (S / spot)^(beta - 1) S dW.

    The spot stays at zero once it gets there. Delta and gamma hold the local volatility fixed as a function of S while
    the spot moves. Vega is the derivative for a parallel shift of `vol`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The annual local volatility at today's spot, so 0.2 is 20%. Required. It may be a Curve.
    beta: The exponent of S in the coefficient of dW, from -5 to 2; 1 is Black-Scholes. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    beta: Number = ...
    dividends: Sequence[Dividend] = ()

class Cgmy(Model):
    """The CGMY model, in which ln S moves only by jumps and a drift. Jumps of size x arrive with the Levy density

        C e^(-G |x|) / |x|^(1 + Y)  for x < 0,   and   C e^(-M x) / x^(1 + Y)  for x > 0.

    The drift makes the forward grow at the rate less the yield. The model has no volatility, so vega is zero.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    C: C, the overall annual rate of jumps, from 0 to 1e6. Required.
    G: G, the rate of decay of the downward tail, above 0. Required.
    M: M, the rate of decay of the upward tail, above 1 so that the forward is finite. Required.
    Y: Y, which sets how frequent small jumps are: at least -10, and below 2. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    C: Number = ...
    G: Number = ...
    M: Number = ...
    Y: Number = ...
    dividends: Sequence[Dividend] = ()

class Equity(Model):
    """The Black-Scholes model with term structures and discrete dividends. The spot drops on each dividend's ex-date, and
    between those dates follows

        dS = (rate(t) - yield(t)) S dt + vol(t) S dW.

    Each Curve holds instantaneous values, not zero rates or implied volatilities, and may be given as one number. Vega
    and rho are the derivatives for parallel shifts of the curves `vol` and `rate`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The instantaneous annual volatility, so 0.2 is 20%. Required. It may be a Curve.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    dividends: Sequence[Dividend] = ()

class Escrowed(Model):
    """The escrowed dividend model of a stock. The spot is S = X + D, where D is the present value of the
    cash dividends still to be paid up to the contract's expiry, and only X is lognormal. Between dividends,

        dX = (rate - yield) X dt + vol X dW,

    and D grows at the rate less the yield. Today's D must be below the spot. Payoffs and barriers depend on the whole
    spot S. Vega is the derivative for a parallel shift of the volatility of X.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The instantaneous annual volatility, so 0.2 is 20%. Required. It may be a Curve.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    dividends: Sequence[Dividend] = ()

class Heston(Model):
    """Heston's model, in which the spot's variance v is stochastic:

        dS = (rate - yield) S dt + sqrt(v) S dW,
        dv = (kappa (theta - v) - lambda v) dt + xi sqrt(v) dZ,   with dW dZ = rho dt.

    Feller's condition, 2 kappa theta >= xi^2, need not hold. Vega is the derivative with respect to sqrt(v0), and delta
    and gamma hold `v0` fixed.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    v0: Today's annual variance, so 0.04 is a volatility of 20%. Required.
    kappa: The variance's speed of mean reversion, per year, from 0 to 10,000. Required.
    theta: The long-run variance, in the units of `v0`. Required.
    xi: The volatility of the variance, 0 or more. Required.
    rho: The correlation of the spot and its variance, from -1 to 1. Required.
    lambda_: The market price of volatility risk, per year. If it is negative it must be above `-kappa`, so that
        the variance still reverts. The default is 0.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    v0: Number = ...
    kappa: Number = ...
    theta: Number = ...
    xi: Number = ...
    rho: Number = ...
    lambda_: Number = 0.0
    dividends: Sequence[Dividend] = ()

class HestonHullWhite(Model):
    """Heston's model with Hull and White's short rate r in place of its constant rate:

        dS = (r - yield) S dt + sqrt(v) S dW,
        dr = (theta(t) - reversion r) dt + rate_vol dZ,   with dW dZ = rate_rho dt.

    The variance v moves as in Heston, and is independent of the rate. The library chooses theta(t) so that bond prices
    match today's rate, or its curve. Vega is the derivative with respect to sqrt(v0).

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    v0: Today's annual variance, so 0.04 is a volatility of 20%. Required.
    kappa: The variance's speed of mean reversion, per year, from 0 to 10,000. Required.
    theta: The long-run variance, in the units of `v0`. Required.
    xi: The volatility of the variance, 0 or more. Required.
    rho: The correlation of the spot and its variance, from -1 to 1. Required.
    lambda_: The market price of volatility risk, per year. If it is negative it must be above `-kappa`, so that
        the variance still reverts. The default is 0.
    reversion: The short rate's speed of mean reversion, per year, from 0 to 10,000. Required.
    rate_vol: The short rate's normal volatility, from 0 to 1, so 0.01 is 100 basis points over a year. Required.
    rate_rho: The correlation of the rate and the stock. The sum of its square and that of `heston.rho` must be at
        most 1. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    v0: Number = ...
    kappa: Number = ...
    theta: Number = ...
    xi: Number = ...
    rho: Number = ...
    lambda_: Number = 0.0
    reversion: Number = ...
    rate_vol: Number = ...
    rate_rho: Number = ...
    dividends: Sequence[Dividend] = ()

class HullWhite(Model):
    """A lognormal stock under Hull and White's short rate r:

        dS = (r - yield) S dt + vol S dW,
        dr = (theta(t) - reversion r) dt + rate_vol dZ,   with dW dZ = rho dt.

    The library chooses theta(t) so that bond prices match the equity's rate curve, whose first value is today's short
    rate. Vega is the derivative for a parallel shift of the stock's volatility, and leaves `rate_vol` alone.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The instantaneous annual volatility, so 0.2 is 20%. Required. It may be a Curve.
    dividends: The discrete dividends, in any order. The default is none.
    reversion: The short rate's speed of mean reversion, per year, from 0 to 10,000. Required.
    rate_vol: The short rate's normal volatility, from 0 to 1, so 0.01 is 100 basis points over a year. Required.
    rho: The correlation of the rate and the stock, from -1 to 1. Required.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    dividends: Sequence[Dividend] = ()
    reversion: Number = ...
    rate_vol: Number = ...
    rho: Number = ...

class Kou(Model):
    """Kou's jump diffusion, which is Black-Scholes with double-exponential jumps J in ln S:

        dS / S = (rate - yield - intensity E[e^J - 1]) dt + vol dW + (e^J - 1) dN,

    where N is a Poisson process. A jump is upward with probability `p_up`, and otherwise downward, and its size is
    exponentially distributed. Vega is the derivative with respect to `vol`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The annual volatility between jumps, so 0.2 is 20%. Required. It may be a Curve.
    intensity: The expected number of jumps a year, from 0 to 1e6. Required.
    p_up: The probability that a jump is upward, from 0 to 1. Required.
    up_rate: One over the mean size of an upward jump in ln S. If such jumps can occur it must be above 1, or the
        forward is infinite. Required.
    down_rate: One over the mean size of a downward jump in ln S, above 0. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    intensity: Number = ...
    p_up: Number = ...
    up_rate: Number = ...
    down_rate: Number = ...
    dividends: Sequence[Dividend] = ()

class Leland(Model):
    """Leland's model of transaction costs. It gives the price for a writer who adjusts the hedge every `interval` years,
    and pays the proportion `cost` on each round trip. The price solves the Black-Scholes equation with the variance

        vol^2 (1 + A sign(gamma)),   where A = sqrt(2/pi) cost / (vol sqrt(interval)).

    Leland's number A must be at most 1, or the variance could be negative, unless the option is a plain call, or a
    plain put without cash dividends. Vega is the derivative with respect to `vol`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The annual volatility before costs, so 0.2 is 20%. Required. It may be a Curve.
    cost: The cost of a round trip, as a proportion of the value traded, from 0 to 1. Required.
    interval: The time between adjustments of the hedge, in years, from 1e-9 up. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    cost: Number = ...
    interval: Number = ...
    dividends: Sequence[Dividend] = ()

class Merton(Model):
    """Merton's jump diffusion, which is Black-Scholes with normally distributed jumps J in ln S:

        dS / S = (rate - yield - intensity E[e^J - 1]) dt + vol dW + (e^J - 1) dN,

    where N is a Poisson process. Vega is the derivative with respect to `vol`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol: The annual volatility between jumps, so 0.2 is 20%. Required. It may be a Curve.
    intensity: The expected number of jumps a year, from 0 to 1e6. Required.
    jump_mean: The mean of a jump in ln S, from -10 to 10. Required.
    jump_vol: The standard deviation of a jump in ln S, from 0 to 5. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol: NumberOrCurve = ...
    intensity: Number = ...
    jump_mean: Number = ...
    jump_vol: Number = ...
    dividends: Sequence[Dividend] = ()

class Sabr(Model):
    """The SABR model of a forward or futures price F, whose volatility a starts at `alpha`:

        dF = a F^beta dW,   da = nu a dZ,   with dW dZ = rho dt.

    The forward stays at zero once it gets there. Prices come from solving the PDE, so they differ from Hagan's
    expansion at long expiries and low strikes. Vega is the derivative with respect to `alpha`. Delta and gamma hold
    `alpha` fixed, and the Greek rho holds the forward fixed.

    spot: Today's forward or futures price, F. Required.
    rate: The discount rate, annual and continuously compounded. The default is 0. It may be a Curve.
    alpha: Today's value of a, which is about the annual lognormal volatility times F^(1 - beta). Required.
    beta: The exponent of F, from 0 (normal) to 1 (lognormal). Required.
    nu: The annual volatility of a, 0 or more. Required.
    rho: The correlation of F and a, from -1 to 1. If `beta` is 1 and `nu` is positive it must be 0 or less, or
        the forward is not a martingale. Required.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    alpha: Number = ...
    beta: Number = ...
    nu: Number = ...
    rho: Number = ...

class UncertainVol(Model):
    """Uncertain volatility: dS = (rate - yield) S dt + vol S dW, where the volatility may follow any path between
    `vol_min` and `vol_max`. The price is the holder's worst case, which takes `vol_min` where gamma is positive and
    `vol_max` where it is negative. Vega is the derivative for a parallel shift of both ends of the range.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    vol_min: The lowest annual volatility, so 0.15 is 15%. Required.
    vol_max: The highest annual volatility, at least `vol_min`. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    vol_min: Number = ...
    vol_max: Number = ...
    dividends: Sequence[Dividend] = ()

class VarianceGamma(Model):
    """The variance gamma model, in which ln S is a Brownian motion with drift that runs on a random clock G:

        ln S(t) = ln spot + (rate - yield + omega) t + theta G(t) + sigma W(G(t)).

    G is a gamma process with mean t and variance nu t, and the constant omega makes the forward grow at the rate less
    the yield. Vega is the derivative with respect to `sigma`.

    spot: Today's price of the asset. Required.
    rate: The interest rate, annual and continuously compounded. The default is 0. It may be a Curve.
    yield_: The dividend yield, annual and continuously compounded. The default is 0. It may be a Curve.
    sigma: The annual volatility of the Brownian motion, so 0.2 is 20%. Required.
    theta: The annual drift of the Brownian motion, which sets the skew. Required.
    nu: The variance of the clock over one year; 0 gives Black-Scholes. The product nu (theta + sigma^2/2) must be
        below 1, or the forward is infinite. Required.
    dividends: The discrete dividends, in any order. The default is none.
    """
    spot: Number = ...
    rate: NumberOrCurve = 0.0
    yield_: NumberOrCurve = 0.0
    sigma: Number = ...
    theta: Number = ...
    nu: Number = ...
    dividends: Sequence[Dividend] = ()
