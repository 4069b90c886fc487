"""Times a million Americans from Python, beside C++ and QuantLib: python_book.py PLAIN_BOOK PEER_PYTHON

PLAIN_BOOK is the program of plain_book.cpp, and PEER_PYTHON an interpreter that has QuantLib's package.
"""
import json
import math
import pathlib
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import freebound as fb

ROWS, SAMPLE, TOLERANCE, ROUNDS = 1_000_000, 1000, 1e-4, 5


def listed_puts() -> pd.DataFrame:
    """Puts from a week to two years, within two deviations of the money, each with a market of its own."""
    rng = np.random.default_rng(1)
    expiry = np.round(np.exp(rng.uniform(math.log(7), math.log(730), ROWS))) / 365
    vol = rng.uniform(0.12, 0.6, ROWS)
    strike = 100 * np.exp(rng.uniform(-2, 2, ROWS) * vol * np.sqrt(expiry))
    return pd.DataFrame({"spot": np.full(ROWS, 100.0), "strike": strike, "expiry": expiry,
                         "rate": rng.uniform(0.01, 0.06, ROWS), "yield": rng.uniform(0, 0.04, ROWS), "vol": vol})


def output_of(given: bytes, *command: object) -> bytes:
    return subprocess.run(list(map(str, command)), input=given, stdout=subprocess.PIPE, check=True).stdout


def timed(call: Callable[[], Any]) -> tuple[float, float]:
    """Returns the seconds, and the sum of the prices."""
    start = time.perf_counter()
    values = call()
    return time.perf_counter() - start, float(np.asarray(values).sum())


def main() -> None:
    plain_book, peer_python = sys.argv[1:]
    rows = listed_puts()
    spot, strike, expiry, rate, yield_, vol = (rows[name].to_numpy() for name in rows)
    frame = rows.assign(payoff="put", exercise="american")

    def from_arrays(threads: int) -> Any:
        return fb.price(fb.Option(fb.Put(strike), fb.American(expiry)), fb.BlackScholes(spot, rate, yield_, vol),
                        tolerance=TOLERANCE, threads=threads).value

    def in_cpp(threads: int) -> tuple[float, float]:
        seconds, total = output_of(rows.to_numpy().tobytes(), plain_book, TOLERANCE, threads).split()
        return float(seconds), float(total)

    print(f"The engine is {fb.engine}.\n\n| Threads | C++ | From arrays | From a frame |\n|---|---|---|---|")
    least = {}
    for threads in (1, 2):
        # The three take turns, so that a change in the machine's speed touches all of them.
        runs = np.array([[in_cpp(threads), timed(lambda: from_arrays(threads)),
                          timed(lambda: fb.price_book(frame, tolerance=TOLERANCE, threads=threads)["value"])]
                         for _ in range(ROUNDS)])
        if not np.ptp(runs[..., 1]) < TOLERANCE * math.sqrt(ROWS):
            sys.exit("the three ways give different prices")
        cpp, *ours = least[threads] = runs[..., 0].min(axis=0)
        print(f"| {threads} | {cpp:.2f} s |", *(f"{seconds:.2f} s, {seconds / cpp:.2f}× |" for seconds in ours))

    peer = json.loads(output_of(json.dumps(rows.to_numpy()[:SAMPLE].tolist()).encode(), peer_python,
                                pathlib.Path(__file__).with_name("python_peer.py"), TOLERANCE))
    error = np.abs(from_arrays(0)[:SAMPLE] - peer["reference"]).max()
    print(f"\n{peer['way']} takes {1e6 * peer['seconds']:.0f} µs a row, for a worst error of {peer['error']:.0e}. "
          f"Ours is {error:.0e}, and {peer['seconds'] * ROWS / least[1][1]:.0f} times faster on one thread.")


main()
