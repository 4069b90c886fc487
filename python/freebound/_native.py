"""Loads the compiled engine.

A build from source has one, for the machine that built it. A wheel for others has three, of which this takes the
fastest that the processor can run. The environment variable FREEBOUND_ENGINE may name a slower one.
"""
import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

__all__ = ["core", "engine"]

LEVELS = ("x86_64", "avx2", "avx512")


def chosen_level() -> str | None:
    if importlib.util.find_spec("freebound._processor") is None:
        return None
    best: str = importlib.import_module("freebound._processor").best_level
    wanted = os.environ.get("FREEBOUND_ENGINE") or best
    runnable = LEVELS[:LEVELS.index(best) + 1]
    if wanted not in runnable:
        raise ImportError(f"FREEBOUND_ENGINE is {wanted!r}, but on this processor must be one of {', '.join(runnable)}")
    return wanted


level = chosen_level()
engine: str = level or "native"

if TYPE_CHECKING:
    from . import _core as core
else:
    core = importlib.import_module("freebound._core" + (f"_{level}" if level else ""))
