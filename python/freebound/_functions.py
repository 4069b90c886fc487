"""Calls a user's function for the engine, on a whole mesh of points."""
import inspect
import math
import types
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidInput
from ._values import Array, Function, shown


def on_mesh(result: object, count: int, what: str) -> Array:
    """Makes one number for each point. A single number stands for all of them."""
    numbers = np.asarray(np.ma.filled(result * 1.0, np.nan) if isinstance(result, np.ma.MaskedArray) else result)
    if numbers.dtype.kind not in "fiub" or numbers.shape not in ((), (count,)):
        raise InvalidInput(f"{what} {shown(result)}, but that must be one number, or one for each of {count} points")
    return np.ascontiguousarray(numbers, np.float64) if numbers.ndim else np.full(count, numbers, np.float64)


def takes_time(function: Function, states: int) -> bool:
    """An argument after the states is the time if it has no default, or if it is named so."""
    if isinstance(function, np.ufunc):
        return function.nin > states
    # A signature takes longer to find than a small function takes to run.
    if isinstance(function, types.FunctionType) and not function.__defaults__:
        return function.__code__.co_argcount != states or bool(function.__code__.co_flags & inspect.CO_VARARGS)
    try:
        further = list(inspect.signature(function).parameters.values())[states:]
    except ValueError:
        return True
    return any(one.kind not in (one.KEYWORD_ONLY, one.VAR_KEYWORD)
               and (one.default is one.empty or one.name in ("t", "time")) for one in further[:1])


def is_constant(function: Function, points: Array, others: list[object], result: object) -> bool:
    """Whether a few points, each taken alone, give the one number that the whole mesh gave."""
    count = points.shape[1]
    return all(np.allclose(function(*points[:, [k]], *others), np.asarray(result), rtol=1e-9, atol=0, equal_nan=True)
               for k in (0, count // 2, count - 1))


def call(function: Function, name: str, count: int, states: Array, time: float,
         read_held: Callable[[Array], Array] | None) -> Array:
    """`states` has the first state of every point, then the second, and so on. The time is NaN if there is none."""
    points = states.reshape(-1, count)
    others: list[object] = [time] if not math.isnan(time) and takes_time(function, len(points)) else []
    has_read = False

    def held(*at: ArrayLike) -> Array:
        nonlocal has_read
        assert read_held is not None
        if len(at) != len(points):
            raise InvalidInput(f"held is given {len(at)} arguments, but must be given {len(points)}")
        has_read = True
        return read_held(np.concatenate([on_mesh(state, count, "held is given") for state in at]))

    if read_held is not None:
        others.append(held)
        name = "an event's value"
    try:
        # The engine probes far-off states, and itself refuses a result that matters and is not finite.
        with np.errstate(all="ignore"):
            result = function(*points, *others)
            numbers = on_mesh(result, count, f"{name} returned")
            if count > 1 and np.ndim(result) == 0 and (has_read or not is_constant(function, points, others, result)):
                raise InvalidInput(f"{name} returned one number for many points, but is not a constant; "
                                   "np.max takes the largest of a whole mesh, where np.maximum compares at each point")
    except (TypeError, ValueError) as error:
        if not isinstance(error, InvalidInput):
            error.add_note(f"freebound calls {name} with {len(points) + len(others)} argument(s), and each state is an "
                           "array. Use np.maximum and np.where in place of max and if.")
        raise
    return numbers
