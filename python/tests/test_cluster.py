"""A local cluster of separate processes gives the results of one process."""

import os
import signal

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pytest import approx

import freebound as fb
from closed_forms import black_scholes
from freebound import _cluster

TOLERANCE = 1e-3
SHOCKS = [fb.Shock(factor, shift, elapsed=0.01) for factor in (0.9, 1, 1.1) for shift in (0, 0.03)]


@pytest.fixture(scope="module")
def client():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        with Client(cluster) as opened:
            yield opened


def assert_same(spread, alone):
    assert np.array_equal(spread.status, alone.status) and (np.asarray(alone.status) == "ok").mean() > 0.9
    assert np.asarray(spread.value) == approx(np.asarray(alone.value), abs=TOLERANCE, nan_ok=True)


class Killer:
    """A function of progress that kills one of the cluster's workers when the first part is done."""

    def __init__(self, client):
        client.wait_for_workers(2)
        self.victim = min(client.run(os.getpid).values())
        self.share_done = None

    def __call__(self, done, total):
        if self.share_done is None:
            self.share_done = done / total
            os.kill(self.victim, signal.SIGKILL)


def test_rows_of_one_market_stay_together():
    groups = np.random.default_rng(3).integers(0, 40, 1000)
    parts = _cluster.split(groups, 8)
    assert len(parts) == 8 and sorted(np.concatenate(parts)) == list(range(1000))
    assert sum(len(set(groups[part])) for part in parts) == 40


def test_a_book(client, book):
    spread = fb.price_book(book, tolerance=TOLERANCE, greeks=True, client=client)
    alone = fb.price_book(book, tolerance=TOLERANCE, greeks=True)
    assert_same(spread, alone)
    assert spread.index.equals(book.index) and spread.columns.equals(alone.columns)


def test_scenarios_under_a_surface_and_from_arrays(client, book, surface):
    frame = book[["payoff", "exercise", "strike", "expiry"]].query("payoff == 'put'").head(12)
    puts = fb.Option(fb.Put(np.linspace(90, 110, 9)), fb.American(1))
    own = fb.Option(lambda spot: np.maximum(100 - spot, 0), fb.European([0.5, 1]))
    for given, reading in (
        ((frame,), {"surface": surface}),
        ((puts, surface), {}),
        ((own, fb.BlackScholes(100, vol=0.2)), {}),
    ):
        assert_same(
            *(fb.price_scenarios(*given, SHOCKS, tolerance=TOLERANCE, client=one, **reading) for one in (client, None))
        )


def test_a_worker_may_be_killed_midway(client, book):
    book = book.assign(spot=np.linspace(90, 110, len(book)))
    for call in (
        lambda **more: fb.price_scenarios(book, SHOCKS, tolerance=TOLERANCE, **more),
        lambda **more: fb.price_book(book, tolerance=TOLERANCE, greeks=True, **more),
    ):
        killer = Killer(client)
        assert_same(call(client=client, progress=killer), call())
        assert killer.share_done < 0.5 and killer.victim not in client.run(os.getpid, on_error="ignore").values()


def test_every_part_is_read_as_the_whole_book_is(client, surface):
    dated = pd.DataFrame(
        {
            "payoff": "put",
            "spot": [99, 100, 101],
            "strike": ["100,5", "1.234", "99,5"],
            "vol": "20%",
            "expiry": ["03/04/2026", "25/04/2026", "03/04/2026"],
        }
    )
    spread = fb.price_book(dated, date="2025-01-01", client=client)
    assert spread.equals(fb.price_book(dated, date="2025-01-01")) and list(spread["status"] == "ok") == [
        True,
        False,
        True,
    ]
    tickers = pd.DataFrame({"payoff": "put", "strike": 100, "expiry": 1, "ticker": ["A", "B"]})
    with pytest.warns(fb.Notice, match="names both"):
        fb.price_book(tickers, surface=surface, client=client)


def test_a_book_longer_than_one_reading(client):
    strikes = np.linspace(80, 120, 10_000)
    frame = pd.DataFrame({"payoff": "put", "spot": 100, "strike": strikes, "expiry": 1, "vol": 0.2})
    found = fb.price_book(frame, client=client)["value"].to_numpy()
    assert found == approx(black_scholes(-1, 100, strikes, 1, 0, 0, 0.2))
