"""The call `solve`, which gives a contract's value as a function of the model's states."""
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from ._contracts import Contract
from ._errors import InvalidInput
from ._layout import at_points
from ._methods import Tolerance
from ._models import Model
from ._native import core
from ._pricing import Demand, MethodOrTolerance, unbound_trades
from ._progress import Progress
from ._values import Array, Found, Number, Value, shown

__all__ = ["GridStep", "Solution", "solve"]


class GridStep(Value):
    """What an observer of `solve` is shown: the values at expiry, and then after each step back in time."""

    time: float
    nodes: Array
    values: Array
    iterations: int
    residual: float


class Solution:
    """The value and Greeks at any states, each of which may be an array. It pickles as the call that made it.

    The states are the spot; or the spot and the variance or short rate; or each asset's spot.
    """

    def __init__(self, solved: core.WholeSolution, arguments: tuple[Any, ...]) -> None:
        self._solved = solved
        self._arguments = arguments

    def _read(self, quantity: str, states: tuple[Number, ...], order: int = 0) -> Found:
        if self._solved.kind() == "one" and len(states) != 1 or not states:
            raise InvalidInput(f"{quantity} is given {len(states)} states, but needs one for each of the model's")
        inner = (len(states),) * order if self._solved.kind() == "assets" else ()
        named = {f"state {k + 1}" if k else "spot": state for k, state in enumerate(states)}
        return at_points(partial(self._solved.read, quantity), inner, **named)

    def _needs_one_state(self, what: str) -> None:
        if self._solved.kind() != "one":
            raise InvalidInput(f"only a solution in one state has {what}", "unsupported")

    def value(self, *states: Number, time: "Number | None" = None) -> Found:
        """Returns today's value. A later `time` needs a model of one state, and `keep="surface"`."""
        if time is None:
            return self._read("value", states)
        self._needs_one_state("values at later times")
        if len(states) != 1:
            raise InvalidInput(f"value is given {len(states)} states, but must be given one")
        return at_points(partial(self._solved.read, "value"), spot=states[0], time=time)

    def delta(self, *states: Number) -> Found:
        """Returns today's derivative by the first state, or on several assets, by each."""
        return self._read("delta", states, 1)

    def gamma(self, *states: Number) -> Found:
        """Returns today's second derivative by the first state, or on several assets, by each pair."""
        return self._read("gamma", states, 2)

    def theta(self, *states: Number) -> Found:
        """Returns the change in today's value for a year of time."""
        return self._read("theta", states)

    def exercise_boundary(self, time: Number = 0.0, *, second: "Number | None" = None) -> Found:
        """Returns the spot at which early exercise starts, or NaN.

        A model of two states needs the `second`, and then only FrontTracking gives it at a later time.
        """
        kind = self._solved.kind()
        if kind == "assets" or (second is None) != (kind == "one"):
            raise InvalidInput("second must be given under a model of two states, and only there; "
                               "several assets have no one boundary")
        read = partial(self._solved.read, "boundary")
        return at_points(read, time=time) if second is None else at_points(read, second=second, time=time)

    def exercise_boundaries(self, time: Number = 0.0) -> Found:
        """Returns the lowest and the highest exercise boundary, along a last axis of two."""
        self._needs_one_state("two boundaries")
        return at_points(partial(self._solved.read, "boundaries"), (2,), time=time)

    def covers(self, spot: Number) -> Found:
        """Returns whether a spot can be read without solving again."""
        self._needs_one_state("spots that it solves for again")
        return self._read("covers", (spot,)) == 1

    def error(self) -> float:
        """Returns the estimated error at today's states. It is NaN after one solve of a fixed size."""
        return self._solved.error()

    def nodes(self, axis: int = 0) -> Array:
        """Returns a grid's nodes along one axis. Another method has none."""
        return self._solved.nodes(axis)

    def values(self) -> Array:
        """Returns today's value at each node of a Grid."""
        self._needs_one_state("a list of values")
        return self._solved.mesh()[0]

    def times(self) -> Array:
        """Returns the times at which a Grid's steps begin and end."""
        self._needs_one_state("a list of times")
        return self._solved.mesh()[1]

    def iterations(self) -> int:
        """Returns the iterations that a Grid's solver of early exercise took in all."""
        self._needs_one_state("a count of iterations")
        return self._solved.mesh()[2]

    def __eq__(self, other: object) -> bool:
        return self._arguments == other._arguments if isinstance(other, Solution) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._arguments)

    def __repr__(self) -> str:
        return f"<Solution of {shown(self._arguments[0])} under {shown(self._arguments[1])}>"

    def __reduce__(self) -> tuple[Any, ...]:
        contract, model, method, tolerance, max_work, keep = self._arguments
        return partial(solve, max_work=max_work, keep=keep), (contract, model, method, tolerance)


def solve(contract: Contract, model: Model, method: MethodOrTolerance = None,
          tolerance: float | Tolerance | None = None, *, keep: Literal["today", "surface"] = "today",
          observer: Callable[[GridStep], object] | None = None, max_work: float | None = None, threads: int = 0,
          progress: Progress = None) -> Solution:
    """Returns the whole solution, by the model's usual grid unless a method is named. No number may be an array.

    `keep="surface"` also stores the values at later times. An `observer` is shown each step of a Grid.
    """
    if keep not in ("today", "surface"):
        raise InvalidInput(f"keep is {shown(keep)}, but must be 'today' or 'surface'")
    demand = Demand.of(method, tolerance, max_work)
    trades = unbound_trades(contract, model, demand.tolerance)
    for name, _ in trades.arrays():
        raise InvalidInput(f"{name} is an array, but for solve must be one number")

    def show(time: float, nodes: Array, values: Array, iterations: int, residual: float) -> None:
        assert observer is not None
        observer(GridStep(time, nodes, values, iterations, residual))

    solved = core.WholeSolution(trades, demand.method, demand.settings(threads, progress), keep == "surface",
                                None if observer is None else show)
    return Solution(solved, (contract, model, demand.method, demand.tolerance, demand.max_work, keep))
