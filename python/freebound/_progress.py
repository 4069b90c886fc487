"""Shows how far a long call has come."""
import sys
import time
from collections.abc import Callable
from typing import TypeAlias

from ._errors import InvalidInput
from ._values import shown

Progress: TypeAlias = bool | Callable[[int, int], object] | None
"""True writes a line on standard error. A function is called with the rows done and their total, twenty times a
second; whatever it raises ends the call."""


class ProgressLine:
    """Rewrites one line. A call that ends within half a second shows nothing."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.next_time = self.start + 0.5
        self.is_open = False

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        ends = self.is_open and done == total
        if ends or (now >= self.next_time and done < total):
            self.is_open, self.next_time = not ends, now + 0.2
            print(f"\r{done:,} of {total:,} in {now - self.start:.0f} s", end="\n" if ends else "", file=sys.stderr,
                  flush=True)


def reporter(progress: Progress) -> Callable[[int, int], object] | None:
    if callable(progress):
        return progress
    if progress not in (None, False, True):
        raise InvalidInput(f"progress is {shown(progress)}, but must be True, or a function of (done, total)")
    return ProgressLine() if progress else None
