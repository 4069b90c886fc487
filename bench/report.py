"""Turns one run of the benchmarks into tables, and into data for the figures: report.py FOLDER PRICE_BOOK BOOKS

FOLDER holds native.json and portable.json. The books are also timed through price_book, as whole processes.
"""
import csv
import json
import pathlib
import subprocess
import sys
import time

from peer_ways import Results, fastest_near, fastest_within, ways_of

# What is compared: a title, our benchmark, and the error asked for. QuantLib's ways are those of the same task.
COMPARISONS = [
    ("The listed chain with dividends and borrow, to 1e-4", "listed/borrow/book", 1e-4),
    ("The flat listed chain, to 1e-4", "listed/flat/book", 1e-4),
    ("Americans in a book, to 1e-4", "auto/book", 1e-4),
    ("Americans one at a time, to 1e-4", "auto/single", 1e-4),
    ("`Grid<>` in a book, to 1e-3", "grid/book", 1e-3),
    ("`Grid<>` one at a time, to 1e-3", "grid/single", 1e-3),
    ("Leisen-Reimer, 2001 steps", "leisen_reimer/2001", 1e-2),
    ("Cash dividends, to 1e-4", "dividends/book", 1e-4),
    ("Implied volatility, to 1e-6", "implied/book", 1e-6),
    ("A chain under a surface, to 1e-2", "surface_chain/book", 1e-2),
    ("A chain under Heston, to 1e-3", "heston_chain/book", 1e-3),
    ("Heston Americans, to 1e-3", "heston/book", 1e-3),
    ("Bates Americans, to 1e-3", "bates/book", 1e-3),
    ("Heston-Hull-White Americans, to 1e-2", "heston_hull_white/book", 1e-2),
    ("Two assets on the grid, to 1e-3", "baskets/book", 1e-3),
    ("American baskets of three assets, to 1e-2", "three_assets/book", 1e-2),
    ("Asians, to 1e-4", "asian/book", 1e-4),
    ("Heston's parameters, to 1e-4 of each", "calibration/single", 1e-4),
]

# The tasks on the listed chain. Each has a time in a book, and its rows' times alone.
LISTED = [
    ("Flat, to 1e-4", "flat"),
    ("With a rate curve", "curve"),
    ("With the curve and cash dividends", "dividends"),
    ("The same with all Greeks", "greeks"),
    ("Its implied volatility, to 1e-4", "implied_1e-4"),
    ("Its implied volatility, to 1e-6", "implied_1e-6"),
    ("With the curve, dividends and a negative borrow", "borrow"),
    ("The same with all Greeks", "borrow_greeks"),
    ("Its implied volatility, to 1e-4", "borrow_implied"),
]


def load(path: pathlib.Path) -> Results:
    """The fastest repetition of each benchmark."""
    best: Results = {}
    for entry in json.loads(path.read_text(encoding="utf-8"))["benchmarks"]:
        name = entry["name"].removesuffix("/real_time")
        if entry.get("error_occurred"):
            print(f"{name}: {entry['error_message']}")
        elif entry["run_type"] == "iteration" and entry["real_time"] < best.get(name, {}).get("real_time", float("inf")):
            best[name] = entry
    return best


def duration(seconds: float) -> str:
    unit, size = next(pair for pair in [("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)] if seconds >= pair[1])
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):g}×"


def compare(native: Results, portable: Results) -> None:
    heading("Task", "Time a row", "Worst error", "QuantLib", "Its worst error", "Ratio", "Without native flags", "To our error", "Its way")
    for title, ours, tolerance in COMPARISONS:
        ways = ways_of(native, ours.rpartition("/")[0])
        if ours not in native or not ways:
            continue
        seconds, error = native[ours]["per_row"], native[ours]["worst_error"]
        way, closer = fastest_near(ways, tolerance), fastest_within(ways, 1.01 * error)
        row(title, duration(seconds), f"{error:.0e}", duration(way.seconds), f"{way.error:.0e}", f"**{times(way.seconds / seconds)}**",
            times(way.seconds / portable[ours]["per_row"]) if ours in portable else "",
            ("over " if closer.error > 1.01 * error else "") + times(closer.seconds / seconds), way.name)


def compare_listed(native: Results, portable: Results) -> None:
    if "listed/flat/quantlib/QdFp, default" not in native:
        return
    yardstick = native["listed/flat/quantlib/QdFp, default"]["per_row"]
    heading("Task", "Time a row", "Worst error", "Times faster than Q", "Without native flags", "Median row alone", "Slowest row alone")
    for title, name in LISTED:
        book, alone = native[f"listed/{name}/book"], native[f"listed/{name}/alone"]
        row(title, duration(book["per_row"]), f"{book['worst_error']:.0e}", f"**{times(yardstick / book['per_row'])}**",
            times(yardstick / portable[f"listed/{name}/book"]["per_row"]), duration(alone["median_row"]), duration(alone["slowest_row"]))


def through_price_book(native: Results, program: str, books: pathlib.Path, scratch: pathlib.Path) -> None:
    heading("Through price_book", "Rows", "Time a row", "Ratio")
    tasks = [("events", "dividends", 40, ["--tolerance", "1e-4"]), ("implied", "implied", None, ["--vol-tolerance", "1e-6"]),
             ("heston", "heston", 12, ["--tolerance", "1e-3"]), ("baskets", "baskets", 10, ["--tolerance", "1e-3", "--method", "grid"])]
    for book, peer, count, flags in tasks:
        with open(books / f"{book}.csv", encoding="utf-8") as file:
            rows = [r for r in csv.DictReader(file) if book not in ("heston", "implied") or r["exercise"] == "american"][:count]
        with open(scratch, "w", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        runs = []
        for _ in range(9):
            start = time.perf_counter()
            subprocess.run([program, scratch, "--threads", "1", *flags], capture_output=True, check=False)
            runs.append((time.perf_counter() - start) / len(rows))
        ways, tolerance = ways_of(native, peer), float(flags[1])
        row(f"{book}.csv", len(rows), duration(min(runs)), times(fastest_near(ways, tolerance).seconds / min(runs)) if ways else "")


def list_others(native: Results) -> None:
    compared = {name for _, name, _ in COMPARISONS}
    compared |= {f"listed/{name}/{way}" for _, name in LISTED for way in ("book", "alone")}
    heading("Benchmark", "Time", "Worst error", "Bytes a node")
    for name, entry in native.items():
        if name not in compared and not name.startswith("curve/"):
            seconds = next(entry[key] for key in ("per_row", "per_node_step", "per_register") if key in entry)
            row(name, duration(seconds), f"{entry['worst_error']:.0e}" if "worst_error" in entry else "",
                f"{entry['bytes_per_node']:.0f}" if "bytes_per_node" in entry else "")


def write_curves(native: Results, folder: pathlib.Path) -> None:
    """A file for each method, with the points that no other of its own beats in both time and error."""
    curves: dict[str, list[tuple[float, float]]] = {}
    for name, entry in native.items():
        if name.startswith("curve/"):
            curves.setdefault(name.split("/")[1], []).append((entry["per_row"] * 1e6, entry["worst_error"]))
    for name, points in curves.items():
        best = [point for point in sorted(points) if not any(other < point and other[1] <= point[1] for other in points)]
        (folder / f"curve_{name}.dat").write_text("".join(f"{time} {error}\n" for time, error in best), encoding="utf-8")


def main() -> None:
    folder = pathlib.Path(sys.argv[1])
    native = load(folder / "native.json")
    portable = load(folder / "portable.json")
    compare_listed(native, portable)
    compare(native, portable)
    through_price_book(native, sys.argv[2], pathlib.Path(sys.argv[3]), folder / "timed_book.csv")
    list_others(native)
    write_curves(native, folder)


if __name__ == "__main__":
    main()
