"""Times QuantLib's Python package on American puts, for python_book.py: python_peer.py TOLERANCE < rows.json

It prints its most precise values, and the time a row of its fastest scheme that is within 1.5 tolerances of them.
The options and engines are built before the clock starts, which favours it.
"""
import itertools
import json
import math
import sys
import time
from typing import Any

import QuantLib as ql  # type: ignore[import-not-found]

TODAY = ql.Date(3, 3, 2025)
ql.Settings.instance().evaluationDate = TODAY
DAYS = ql.Actual365Fixed()


def timed(rows: list[list[float]], scheme: Any) -> tuple[float, list[float]]:
    options = []
    for spot, strike, expiry, rate, yield_, vol in rows:
        curves = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, level, DAYS)) for level in (yield_, rate))
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(spot)), *curves,
            ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, DAYS)))
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike),
                                  ql.AmericanExercise(TODAY, TODAY + round(365 * expiry)))
        option.setPricingEngine(ql.QdFpAmericanEngine(process, scheme))
        options.append(option)
    start = time.perf_counter()
    values = [option.NPV() for option in options]
    return (time.perf_counter() - start) / len(rows), values


def main() -> None:
    rows = json.load(sys.stdin)
    _, reference = timed(rows, ql.QdFpAmericanEngine.highPrecisionScheme())
    best = (math.inf, math.nan, "")
    for sizes in itertools.product((7, 11, 15, 25), (3, 4, 6), (5, 7, 9), (27, 41)):
        seconds, values = timed(rows, ql.QdFpLegendreScheme(*sizes))
        error = max(abs(value - right) for value, right in zip(values, reference))
        if error <= 1.5 * float(sys.argv[1]):
            best = min(best, (seconds, error, f"QuantLib {ql.__version__}, QdFp {sizes}"))
    json.dump({"reference": reference, "seconds": best[0], "error": best[1], "way": best[2]}, sys.stdout)


main()
