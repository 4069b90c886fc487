"""Spreads a call over the workers of a Dask cluster."""
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._progress import Progress, reporter

Client: TypeAlias = Any
"""A `distributed.Client`. Dask is imported only if one is given."""
Places: TypeAlias = NDArray[np.intp]
Whole = TypeVar("Whole")
Part = TypeVar("Part")
Done = TypeVar("Done")

# With several parts for each thread, slow rows even out, and a worker that dies loses little.
PARTS_A_THREAD = 4
# The engine shares work among no more rows than this, so a longer run of like rows may be cut.
MOST_SHARING = 4096
# A larger part would hold back the progress, and its results a worker's memory.
MOST_PRICES = 250_000


def part_count(client: Client, prices: int) -> int:
    threads: int = sum(client.nthreads().values())
    return max(PARTS_A_THREAD * max(threads, 1), -(-prices // MOST_PRICES))


def split(groups: NDArray[Any], parts: int) -> list[Places]:
    """Returns the places of each part. They are about as many as asked for, and a group's places stay together."""
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=groups[order[:1]] - 1))
    within = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
    allowed = np.append(np.flatnonzero(within % MOST_SHARING == 0), len(order))
    cuts = np.unique(allowed[np.searchsorted(allowed, np.linspace(0, len(order), parts + 1)[1:-1])])
    return [places for places in np.split(order, cuts) if len(places)]


def itself(whole: Whole) -> Whole:
    return whole


def run_parts(client: Client, work: Callable[[Whole, Part], Done], whole: Whole, parts: Sequence[Part],
              sizes: Sequence[int], progress: Progress) -> list[Done]:
    """Returns work(whole, part) for each part. If a worker dies, Dask gives its parts to the others."""
    from distributed import as_completed

    report = reporter(progress)
    # Data that is scattered dies with its worker, whereas the result of a task can be made again.
    shared = client.submit(itself, whole, pure=False)
    futures = client.map(work, [shared] * len(parts), parts, pure=False)
    places = {future.key: place for place, future in enumerate(futures)}
    results: dict[int, Done] = {}
    done = 0
    try:
        for future in as_completed(futures, loop=client.loop):  # type: ignore[no-untyped-call]
            results[places[future.key]] = future.result()
            done += sizes[places[future.key]]
            if report is not None:
                report(done, sum(sizes))
    finally:
        client.cancel([shared, *futures])
    return [results[place] for place in range(len(parts))]
