"""A long call lets other threads run, reports its progress, and stops on Ctrl-C."""

import signal
import threading

import numpy as np
import pytest

import freebound as fb

HESTON = fb.Heston(100, 0.05, v0=0.04, kappa=1.5, theta=0.04, xi=0.5, rho=-0.7)
MARKET = fb.BlackScholes(100, 0.05, vol=0.2)
PUT = fb.Option(fb.Put(100), fb.American(1))
ENDLESS = {"max_work": 1e15}

# Each takes far longer than a test waits before it stops the call.
CALLS = {
    "grid": lambda **more: fb.price(PUT, MARKET, fb.Grid(space_steps=10**5, time_steps=10**6), **ENDLESS, **more),
    "tree": lambda **more: fb.price(PUT, MARKET, fb.Binomial(steps=400_000), **ENDLESS, **more),
    "dates": lambda **more: fb.price(
        fb.Option(fb.Put(100), fb.Bermudan(1, np.linspace(0.01, 1, 20_000))),
        MARKET,
        "integral",
        1e-9,
        **ENDLESS,
        **more,
    ),
    "plane": lambda **more: fb.solve(PUT, HESTON, fb.GridNd(space_steps=500, time_steps=10**5), **ENDLESS, **more),
    "book": lambda **more: fb.greeks(PUT, HESTON.replace(xi=np.linspace(0.3, 0.6, 10**5)), threads=2, **more),
    "function": lambda **more: fb.price(
        fb.Option(lambda x: np.maximum(100 - x, 0), fb.American(1)),
        MARKET,
        fb.Grid(space_steps=10**5, time_steps=10**6),
        **ENDLESS,
        **more,
    ),
    "scenarios": lambda **more: fb.price_scenarios(
        PUT, HESTON, fb.Shock(rate_shift=np.linspace(0, 0.1, 10**5)), **more
    ),
}


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize("name", CALLS)
def test_another_thread_runs_and_can_send_ctrl_c(name):
    has_started, seen = threading.Event(), []

    def watch(done, total):
        seen.append(done < total)
        has_started.set()
        assert len(seen) < 200, "the call goes on after Ctrl-C"

    def press():
        has_started.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        CALLS[name](progress=watch)
    assert all(seen), "the call ran to its end"
    assert fb.price(PUT, MARKET).status == "ok"


def test_progress_counts_up_and_may_end_the_call():
    seen = []

    def watch(done, total):
        seen.append((done, total))
        if len({done for done, _ in seen}) == 3:
            raise StopIteration

    with pytest.raises(StopIteration):
        CALLS["book"](progress=watch)
    assert seen == sorted(seen) and {total for _, total in seen} == {10**5}


def test_progress_ends_at_the_total():
    seen = []
    fb.price(PUT, MARKET.replace(vol=[0.1, 0.2, -1]), progress=lambda *counts: seen.append(counts))
    assert seen[-1] == (3, 3)
