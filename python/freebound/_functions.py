"""Calls a user's function for the engine, on a whole mesh of points."""
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidInput
from ._values import Array, Function, shown


def on_mesh(result: object, count: int, what: str) -> Array:
    """Makes one number for each point. A single number stands for all of them."""
    numbers = np.asarray(result)
    if numbers.dtype.kind not in "fiub" or numbers.shape not in ((), (count,)):
        raise InvalidInput(f"{what} {shown(result)}, but that must be one number, or one for each of {count} points")
    return np.ascontiguousarray(numbers, np.float64) if numbers.ndim else np.full(count, numbers, np.float64)


def call(function: Function, name: str, count: int, states: Array, time: float,
         read_held: Callable[[Array], Array] | None) -> Array:
    """`states` has the first state of every point, then the second, and so on. The time is NaN if there is none."""
    arguments: list[object] = list(states.reshape(-1, count))
    state_count = len(arguments)
    if not math.isnan(time):
        arguments.append(time)

    def held(*at: ArrayLike) -> Array:
        assert read_held is not None
        if len(at) != state_count:
            raise InvalidInput(f"held is given {len(at)} arguments, but must be given {state_count}")
        return read_held(np.concatenate([on_mesh(state, count, "held is given") for state in at]))

    if read_held is not None:
        arguments.append(held)
        name = "an event's value"
    try:
        # The engine probes far-off states, and itself refuses a result that matters and is not finite.
        with np.errstate(all="ignore"):
            result = function(*arguments)
    except (TypeError, ValueError) as error:
        if not isinstance(error, InvalidInput):
            error.add_note(f"freebound calls {name} with {len(arguments)} argument(s), and each state is an array. "
                           "Use np.maximum and np.where in place of max and if.")
        raise
    return on_mesh(result, count, f"{name} returned")
