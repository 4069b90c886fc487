import pathlib

import numpy as np
import pandas as pd
import pytest

import freebound as fb
from closed_forms import black_scholes


@pytest.fixture(scope="session")
def top():
    return pathlib.Path(__file__).parents[2]


@pytest.fixture(scope="session")
def chain():
    """European quotes a cent wide, made with a volatility of 25% and a yield of 1% that the chain does not state."""
    rows = [
        (right, strike, expiry, float(black_scholes(sign, 100, strike, expiry, 0.03, 0.01, 0.25)))
        for expiry in (0.25, 0.5, 1.0)
        for strike in range(75, 131, 5)
        for right, sign in (("C", 1), ("P", -1))
    ]
    frame = pd.DataFrame(rows, columns=["type", "strike", "expiry", "mid"])
    frame = frame.assign(bid=frame["mid"] - 0.005, ask=frame["mid"] + 0.005)
    return fb.OptionChain.from_frame(frame, fb.Underlying(100, rate=0.03), "european", is_spot_exact=True)


@pytest.fixture(scope="session")
def surface(chain):
    return fb.fit_surface(chain).surface


@pytest.fixture
def book():
    """Rows of many kinds on a few markets, in no order, and with labels of their own."""
    rng = np.random.default_rng(7)
    count = 240
    kind = rng.integers(0, 6, count)
    return pd.DataFrame(
        {
            "payoff": np.where(kind == 5, "asian_call", rng.choice(["call", "put"], count)),
            "exercise": np.where(kind < 3, "american", "european"),
            "spot": rng.choice([95.0, 100.0, 105.0], count),
            "strike": rng.uniform(85, 115, count),
            "expiry": rng.choice([0.25, 1.0], count),
            "rate": 0.04,
            "vol": np.where(np.arange(count) == 17, -1, 0.25),
            "dividends": np.where(kind == 1, "0.2:1.5", ""),
            "upper_barrier": np.where(kind == 4, 140, np.nan),
        },
        index=[f"trade {k}" for k in rng.permutation(count)],
    )
