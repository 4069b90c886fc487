"""Closed forms that the tests compare with, written without the library."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def normal_cdf(x: ArrayLike) -> Array:
    return np.asarray(np.vectorize(math.erfc)(np.divide(x, -math.sqrt(2)))) / 2


def black_scholes(
    sign: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    rate: ArrayLike,
    yield_: ArrayLike,
    vol: ArrayLike,
) -> Array:
    """A European call if `sign` is 1, and a put if it is -1."""
    w, s, k, t, r, q, v = (np.asarray(one, np.float64) for one in (sign, spot, strike, expiry, rate, yield_, vol))
    forward, width = s * np.exp((r - q) * t), v * np.sqrt(t)
    d1 = np.log(forward / k) / width + width / 2
    return np.asarray(w * np.exp(-r * t) * (forward * normal_cdf(w * d1) - k * normal_cdf(w * (d1 - width))))
