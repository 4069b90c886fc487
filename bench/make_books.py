"""Writes the benchmarks' books, with reference values: make_books.py PRICE_BOOK FOLDER

The rows are seeded random draws. Every reference is price_book's own value, at a far tighter tolerance than any that
is timed.
"""
import csv
import io
import math
import pathlib
import random
import subprocess
import sys

Row = dict[str, object]
draw = random.Random(2026)


def log_uniform(low: float, high: float) -> float:
    return low * (high / low) ** draw.random()


def vanilla(exercise: str, fewest_days: int = 5, most_days: int = 1090, deviations: float = 2) -> Row:
    expiry = round(log_uniform(fewest_days, most_days)) / 365
    vol = round(log_uniform(0.1, 0.9), 4)
    payoff = "call" if draw.random() < 0.3 else "put"
    spot = round(100 * math.exp(draw.uniform(-deviations, deviations) * min(vol * math.sqrt(expiry), 0.5)), 2)
    dividend_yield = 0 if payoff == "put" and draw.random() < 0.5 else round(draw.uniform(0.001, 0.08), 4)
    terms: Row = {"payoff": payoff, "exercise": exercise, "spot": spot, "strike": 100, "expiry": expiry}
    return terms | {"rate": round(draw.uniform(0.005, 0.08), 4), "yield": dividend_yield, "vol": vol}


def with_dividends(exercise: str, deviations: float = 2) -> Row:
    row = vanilla(exercise, 60, 730, deviations)
    expiry = float(str(row["expiry"]))
    first, amount = round(draw.uniform(0.01, min(0.25, expiry) - 0.01), 3), round(draw.uniform(0.2, 1.5), 2)
    times = [first + quarter / 4 for quarter in range(8) if first + quarter / 4 < expiry]
    dividends = " ".join(f"{time:.3f}:{amount}" for time in times)
    return row | {"payoff": draw.choice(["call", "put"]), "yield": 0, "vol": round(log_uniform(0.1, 0.6), 4), "dividends": dividends}


def pair(k: int) -> Row:
    def two(low: float, high: float) -> str:
        return " ".join(f"{draw.uniform(low, high):.3f}" for _ in range(2))

    payoff, weights, strike = [("basket_put", "0.5 0.5", 100), ("basket_call", "0.3 0.7", 100), ("basket_call", "1 -1", 5),
                               ("max_call", "", 100), ("min_put", "", 100)][k % 5]
    return {"payoff": payoff, "spot": two(85, 115), "strike": strike, "expiry": round(draw.uniform(0.4, 2), 2),
            "rate": round(draw.uniform(0.01, 0.07), 4), "yield": two(0.01, 0.08), "vol": two(0.15, 0.45), "weights": weights,
            "correlation": round(draw.uniform(-0.7, 0.75), 2)}


def index_put(days: int) -> Row:
    """Heston's parameters are drawn as equity indices calibrate: a strong skew, and mostly with Feller's condition broken."""
    ranges = {"v0": (0.02, 0.07), "kappa": (1, 3), "theta": (0.035, 0.07), "xi": (0.5, 0.9), "rho": (-0.8, -0.6)}
    strike = round(100 * math.exp(draw.uniform(-1, 0.4) * 0.22 * math.sqrt(days / 365)), 2)
    return {"payoff": "put", "exercise": "american", "spot": 100, "strike": strike, "expiry": days / 365, "rate": 0.043, "yield": 0.013,
            "model": "heston", "parameters": " ".join(f"{name}={draw.uniform(*ends):.3f}" for name, ends in ranges.items())}


def as_text(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def with_references(program: str, rows: list[Row], tolerance: float, *flags: str) -> list[Row]:
    command = [program, "-", "--tolerance", str(tolerance), "--max-work", "1e10", *flags]
    done = subprocess.run(command, input=as_text(rows), capture_output=True, text=True, check=True)
    results = csv.DictReader(io.StringIO(done.stdout))
    return [row | {"ref_value": result["value"]} | ({"ref_vega": result["vega"]} if "vega" in result else {})
            for row, result in zip(rows, results)]


def as_quotes(rows: list[Row]) -> list[Row]:
    """Only rows with some vega determine their volatility."""
    return [{name: value for name, value in row.items() if not name.startswith("ref_") and name != "vol"}
            | {"quote": row["ref_value"], "ref_implied_vol": row["vol"]} for row in rows if float(str(row["ref_vega"])) > 1]


def main() -> None:
    program, folder = sys.argv[1], pathlib.Path(sys.argv[2])
    books = {
        "american": with_references(program, [vanilla("american") for _ in range(2000)], 1e-8),
        "events": with_references(program, [with_dividends("european" if k % 5 == 0 else "american") for k in range(40)], 2e-6),
        "implied": as_quotes(with_references(program, [vanilla("american", deviations=1.5) for _ in range(320)], 1e-8, "--greeks")),
        "baskets": with_references(program, [pair(k) for k in range(10)], 2e-5),
        "heston": with_references(program, [index_put(days) for days in (60, 95, 123, 186, 240, 277, 368, 430, 490, 550, 640, 730)], 1e-4),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in books.items():
        (folder / f"{name}.csv").write_text(as_text(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
