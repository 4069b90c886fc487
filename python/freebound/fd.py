"""The parts of a finite-difference method, for use alone. docs/toolkit.md has their mathematics."""
from collections.abc import Callable
from functools import partial

import numpy as np

from ._errors import InvalidInput
from ._layout import at_points
from ._methods import BrennanSchwartz, End, ExerciseSolver, FiniteDifferences, SpaceScheme, TimeScheme
from ._models import BlackScholes
from ._native import core
from ._values import Array, Found, Function, Number, Numbers, Value, shown

__all__ = ["End", "HeatVariables", "LcpResult", "Parabolic", "Stepper", "Tridiagonal", "dirichlet", "even_nodes",
           "integrate", "linearity", "neumann", "solve_lcp", "thomas"]


class Tridiagonal(Value):
    """A matrix of n rows, with n - 1 entries below its diagonal and n - 1 above."""

    lower: Numbers
    diagonal: Numbers
    upper: Numbers


class LcpResult(Value):
    """The solution u, the iterations that it took, and the largest of |min(A u - b, u - g)|."""

    values: Array
    iterations: int
    residual: float


def thomas(a: Tridiagonal, b: Numbers) -> Array:
    """Solves A u = b. It does not pivot, so the matrix should be diagonally dominant."""
    return core.thomas(a, b)


def solve_lcp(a: Tridiagonal, b: Numbers, g: Numbers, solver: ExerciseSolver = BrennanSchwartz(),
              guess: Numbers = ()) -> LcpResult:
    """Solves A u >= b and u >= g, with equality in one of the two in every row."""
    return LcpResult(*core.solve_lcp(a, b, g, solver, guess))


class HeatVariables(Value):
    """Converts to and from the heat equation: x = ln(S/K), tau = vol^2 (T - t)/2, V = K exp(alpha x + beta tau) u."""

    market: BlackScholes
    strike: float
    expiry: float

    def _native(self) -> core.HeatVariables:
        return core.HeatVariables(self.market, self.strike, self.expiry)

    def _converted(self, name: str, /, **coordinates: Number) -> Found:
        return at_points(partial(self._native().convert, name), **coordinates)

    def x(self, spot: Number) -> Found:
        """Returns the x of a spot."""
        return self._converted("x", spot=spot)

    def tau(self, time: Number) -> Found:
        """Returns the tau of a time."""
        return self._converted("tau", time=time)

    def u(self, value: Number, spot: Number, time: Number) -> Found:
        """Returns the u that stands for an option's value."""
        return self._converted("u", value=value, spot=spot, time=time)

    def spot(self, x: Number) -> Found:
        """Returns the spot at x."""
        return self._converted("spot", x=x)

    def time(self, tau: Number) -> Found:
        """Returns the time at tau."""
        return self._converted("time", tau=tau)

    def value(self, u: Number, x: Number, tau: Number) -> Found:
        """Returns the option's value for which u stands."""
        return self._converted("value", u=u, x=x, tau=tau)

    def alpha(self) -> float:
        """Returns the factor of x in the exponent."""
        return self._native().alpha()

    def beta(self) -> float:
        """Returns the factor of tau in the exponent."""
        return self._native().beta()


class Parabolic(Value):
    """u_t = diffusion u_xx + drift u_x - decay u + source, with u >= obstacle, forwards from t = 0.

    Each part is a number, a function of the array x, or a function of (x, t).
    """

    initial: Function | float
    diffusion: Function | float
    drift: Function | float | None = None
    decay: Function | float | None = None
    source: Function | float | None = None
    obstacle: Function | float | None = None


def dirichlet(value: float | Callable[[float], float]) -> End:
    """Returns the condition that u has this value at an end. It is a number, or a function of t."""
    return End("dirichlet", value)


def neumann(slope: float | Callable[[float], float]) -> End:
    """Returns the condition that u_x has this value at an end. It is a number, or a function of t."""
    return End("neumann", slope)


def linearity() -> End:
    """Returns the condition that u_xx is zero beside an end."""
    return End("linearity")


def even_nodes(low: float, high: float, cells: int) -> Array:
    """Returns `cells + 1` evenly spaced nodes."""
    return core.even_nodes(low, high, cells)


class Stepper:
    """Takes a Parabolic forwards one step at a time. It does what the textbook says, and no more."""

    def __init__(self, problem: Parabolic, nodes: Numbers, scheme: TimeScheme, low: End, high: End,
                 solver: ExerciseSolver = BrennanSchwartz(), space: SpaceScheme = FiniteDifferences()) -> None:
        self._stepper = core.Stepper(problem, nodes, scheme, low, high, solver, space)

    def step(self, dt: float) -> None:
        """Advances by `dt`. If that raises, the stepper is left as it was."""
        self._stepper.step(dt)

    def time(self) -> float:
        """Returns the time that the steps have reached."""
        return self._stepper.time()

    def nodes(self) -> Array:
        """Returns the nodes."""
        return self._stepper.nodes()

    def values(self) -> Array:
        """Returns a copy of the value at each node."""
        return self._stepper.values()

    def iterations(self) -> int:
        """Returns the iterations that the last step took to keep u above the obstacle."""
        return self._stepper.iterations()

    def residual(self) -> float:
        """Returns the residual that those iterations left."""
        return self._stepper.residual()

    def __reduce__(self) -> str:
        raise TypeError("a Stepper cannot be copied or pickled")

    def __repr__(self) -> str:
        return f"<Stepper on {len(self.nodes())} nodes, at the time {self.time():g}>"


def integrate(stepper: Stepper, until: float, steps: int, observer: Callable[[Stepper], object] | None = None) -> None:
    """Takes equal steps from the stepper's time to `until`, and calls `observer(stepper)` after each."""
    if not stepper.time() < until < np.inf:
        raise InvalidInput(f"until is {shown(until)}, but must be after the stepper's time, {stepper.time():g}")
    if not isinstance(steps, int | np.integer) or steps < 1:
        raise InvalidInput(f"steps is {shown(steps)}, but must be a whole number, 1 or more")
    dt = (until - stepper.time()) / steps
    for left in range(steps, 0, -1):
        stepper.step(dt if left > 1 else until - stepper.time())
        if observer is not None:
            observer(stepper)
